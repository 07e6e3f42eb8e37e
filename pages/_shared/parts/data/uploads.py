"""Bringing a case in from a file, and taking one away. A failed upload changes nothing."""

import hashlib
from functools import partial
from typing import Any

import streamlit as st

from model.case.case import Case
from model.files.store import case_zip, read_case_bytes
from model.files.workbook import write_workbook
from model.parallel.jobs import unwatched
from model.tables.opening.archive import file_stem
from model.tables.opening.encoding import CODE_PAGES, CodePageGuess

from ...state.link import View
from ...state.visitor import workspace
from ..common import progress
from ..common.messages import plain, show_warnings
from ..results.render import download


def plan_button(case: Case) -> None:
    if st.button(plain(f"Plan {case.name}"), type="primary", icon=":material/arrow_forward:"):
        st.switch_page("app.py", query_params={"case": workspace().key_for(case)})


def ask_encoding(label: str, key: str, **more: Any) -> None:
    names = {page: f"{language} ({page})" for page, language in CODE_PAGES.items()}
    st.selectbox(label, list(names), None, names.__getitem__, key, placeholder="As guessed", **more)


def case_files(view: View) -> None:
    st.subheader("Download this case", anchor=False)
    st.markdown("The workbook has notes and drop-downs. Edit it in Excel, and open it again below.")
    applied = bool(view.values) and st.checkbox("With the sidebar's settings")
    case = view.case if applied else view.base
    stem = file_stem(case.name)
    with st.container(horizontal=True):
        icon = ":material/download:"
        download("Excel workbook", partial(write_workbook, case), f"{stem}.xlsx", icon=icon)
        download("Zip of CSV files", partial(case_zip, case), f"{stem}.zip", icon=icon)
    st.subheader("Open a case", anchor=False)
    if upload := st.file_uploader("A workbook, or a zip of a case folder", key="case_file"):
        data = upload.getvalue()
        digest = hashlib.sha256(data).hexdigest()
        encoding = st.session_state.get(f"encoding_{digest}")
        key, arguments = (digest, upload.name, encoding), (data, upload.name, encoding)
        reading = progress.compute(
            "case_file", key, "Reading the file", unwatched, read_case_bytes, *arguments
        )
        warnings = reading.warnings if reading else ()
        show_warnings(warnings)
        may_be_misread = not reading and upload.name.lower().endswith(".zip")
        if encoding or may_be_misread or any(isinstance(w, CodePageGuess) for w in warnings):
            label = "Encoding of the files that are not UTF-8"
            ask_encoding(label, f"encoding_{digest}", width=380)
            if reading:
                names = ", ".join(tech.technology for tech in reading.case.technologies)
                st.caption(plain(f"The technologies now read: {names}"))
        if reading:
            plan_button(reading.case)
        else:
            st.caption("Your present case is as it was.")
