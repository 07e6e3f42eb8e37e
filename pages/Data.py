"""The case's data: edit it, import a region, or move it in and out as files."""

import streamlit as st

from pages._shared.parts.common.messages import plain
from pages._shared.parts.common.widgets import chooser
from pages._shared.parts.data.editor import editor
from pages._shared.parts.data.importing import import_region
from pages._shared.parts.data.uploads import case_files
from pages._shared.parts.frame.frame import page
from pages._shared.state.link import View
from pages._shared.state.workspace import OWN

_TASKS = {"edit": "Edit", "import": "Import my region", "files": "Excel and zip"}


def body(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("Data", anchor=False, width="stretch")
        task = chooser(view, "task", _TASKS)
    if task == "import":
        import_region(view)
    elif task == "files":
        case_files(view)
    else:
        saving = "Your first change makes a copy of it."
        if view.case_key.startswith(OWN):
            saving = "Changes are saved as you go."
        st.markdown(f"**{plain(view.base.name)}.** {plain(view.base.description)} {saving}")
        editor(view)


page("Data", body)
