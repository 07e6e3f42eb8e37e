"""Rolls the case in hand forward to a later first year."""

import datetime

import streamlit as st

from model.case.errors import CaseError
from model.case.roll_forward.rolling import LAST_YEAR, rolled_forward
from model.files.reading.document import checked

from ...state import link
from ...state.link import View
from ...state.visitor import workspace
from ..common.actions import action
from ..common.messages import bullets, show_error


def plan_from(view: View) -> None:
    base = view.base
    latest = LAST_YEAR - (base.last_year - base.first_year)
    if base.first_year >= latest:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        year = st.number_input(
            "Plan from…",
            base.first_year + 1,
            latest,
            min(max(datetime.date.today().year, base.first_year + 1), latest),
            help="Makes a copy of the case that starts in this year and runs as long, branches "
            "and all.",
            width=160,
        )
        try:
            rolled = rolled_forward(base, year)
        except CaseError as error:
            show_error(error)
            return

        @action
        def roll() -> str:
            case = checked(rolled.case)
            link.go(workspace().key_for(case))
            reset = " The sidebar is back at the case's own settings." if view.values else ""
            return f"Made the case {case.name}.{reset}"

        st.button(f"Roll forward to {year}", icon=":material/fast_forward:", on_click=roll)
    with st.expander(f"What rolling forward to {year} assumes"):
        st.markdown(bullets(rolled.assumptions))
