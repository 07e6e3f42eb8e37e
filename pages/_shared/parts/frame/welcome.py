"""The three ways in, for a visit that names no case and no settings."""

import streamlit as st

from ...state import link

_TODAY = "city-2027-2045"


def welcome() -> None:
    if st.query_params:
        return
    with st.container(
        horizontal=True, vertical_alignment="center", border=True, gap="small", key="welcome"
    ):
        st.markdown("**Start from**", width="content")
        st.page_link("pages/Hindsight.py", label="The paper's figures", icon=":material/menu_book:")
        st.button(
            "A utility of today",
            type="tertiary",
            icon=":material/public:",
            on_click=link.go,
            args=(_TODAY,),
            help="A made-up city. The sidebar has every country and US state too.",
        )
        st.page_link(
            "pages/Data.py",
            label="My own region",
            icon=":material/upload:",
            query_params={"task": "import"},
        )
