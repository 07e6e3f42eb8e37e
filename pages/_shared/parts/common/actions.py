"""Buttons that change the workspace. A refusal is shown at the top of the page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from model.case.errors import CaseError
from model.runs.run import Run

from ...state import link, work
from ...state.edits import RowGone
from ...state.visitor import refusals, workspace
from ...state.workspace import LONGEST_NAME


def action(function: Callable[..., str | None]) -> Callable[..., None]:
    """A callback that may raise CaseError, and may give a word of confirmation."""

    def callback(*arguments: Any) -> None:
        try:
            st.session_state["done"] = function(*arguments)
            refusals().pop(function.__qualname__, None)
        except RowGone as error:  # an edit of another column does not make up for it
            refusals()[error.problems[0].column] = error
        except CaseError as error:
            refusals()[function.__qualname__] = error

    return callback


@action
def restore(run: Run) -> str:
    """Puts a run's settings in the sidebar, with its very plan."""
    work.show_instead(run)
    known = len(workspace().project.cases)
    link.go(workspace().key_for(run.base), run.values, refine=run.is_refined)
    done = f"The sidebar now has the settings of {run.name}."
    if len(workspace().project.cases) > known:
        done += " Its case has changed since, so the case as it was is now a copy of its own."
    return done


def save_button(run: Run) -> None:
    @action
    def save() -> str:
        st.session_state["save_menu"] = False
        name = st.session_state["run_name"] or f"Run {len(workspace().project.runs) + 1}"
        name = workspace().save_run(run, name)
        link.change(runs="")
        kept = "Kept only until the app stops," if workspace().is_temporary else "Saved"
        return f"{kept} as {name}. See it on the Compare page."

    menu = st.popover(
        "Save this run",
        icon=":material/bookmark_add:",
        key="save_menu",
        on_change="rerun",
        disabled=run.plan.provisional,
    )
    with menu, st.form("save_run", clear_on_submit=True, border=False):
        st.text_input("Name of the run", key="run_name", max_chars=LONGEST_NAME)
        st.form_submit_button("Save", type="primary", on_click=save)
