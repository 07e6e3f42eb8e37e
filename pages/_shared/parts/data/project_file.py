"""Downloading and opening the project file."""

from dataclasses import replace

import streamlit as st

from model.runs.project import SUFFIX, read_project, write_project

from ...state.link import View
from ...state.visitor import workspace
from ..common.actions import action
from ..results.render import fallible_download


def download_project(view: View) -> None:
    space, name = workspace(), f"project{SUFFIX}"

    def write() -> bytes:  # at the click, so that it has what other tabs have saved since
        return write_project(replace(space.project, link=view.query))

    fallible_download("Download the project", write, name, icon=":material/download:")


def open_project(place: str, go_to_its_view: bool = True) -> None:
    key = f"project_{place}"

    @action
    def merge() -> str | None:
        if (upload := st.session_state[key]) is None:
            return None
        project = read_project(upload.getvalue(), upload.name)
        workspace().merge(project)
        if go_to_its_view:
            st.query_params.from_dict(project.link)
        return f"Opened the project. Runs: {len(project.runs)}. Cases: {len(project.cases)}."

    st.file_uploader(
        "Open a project", key=key, on_change=merge, help="Its cases and runs are added to yours."
    )
