"""Buttons that change the workspace. A refusal is shown at the top of the page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from model.case.errors import CaseError
from model.runs.run import Run

from ...state import link, work
from ...state.visitor import workspace


def action(function: Callable[..., str | None]) -> Callable[..., None]:
    """A callback that may raise CaseError, and may give a word of confirmation."""

    def callback(*arguments: Any) -> None:
        try:
            st.session_state["done"] = function(*arguments)
        except CaseError as error:
            st.session_state["refused"] = error

    return callback


@action
def restore(run: Run) -> str:
    """Puts a run's settings in the sidebar, with its very plan."""
    work.show_instead(run)
    known = len(workspace().project.cases)
    link.go(workspace().key_for(run.base), run.values)
    copied = " Its case has changed since, so the case as it was is now a copy of its own."
    return f"The sidebar now has the settings of {run.name}." + copied * (
        len(workspace().project.cases) > known
    )


def save_button(run: Run) -> None:
    @action
    def save() -> str:
        name = workspace().save_run(
            run, st.session_state["run_name"] or f"Run {len(workspace().project.runs) + 1}"
        )
        st.session_state["save_menu"] = False
        link.change(runs="")
        return f"Saved as {name}. See it on the Compare page."

    menu = st.popover(
        "Save this run",
        icon=":material/bookmark_add:",
        key="save_menu",
        on_change="rerun",
        disabled=run.plan.provisional,
    )
    with menu, st.form("save_run", clear_on_submit=True, border=False):
        st.text_input("Name of the run", key="run_name", max_chars=60)
        st.form_submit_button("Save", type="primary", on_click=save)
