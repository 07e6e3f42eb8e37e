"""Saved runs, side by side."""

import json

import streamlit as st

from model.reporting.topics.compare.runs import MOST_RUNS
from model.reporting.words import settings_text
from model.runs.run import Run
from pages._shared.parts.common import progress
from pages._shared.parts.common.actions import action, restore, save_button
from pages._shared.parts.common.messages import plain
from pages._shared.parts.common.widgets import bound
from pages._shared.parts.frame.frame import page
from pages._shared.parts.results.comparing import asked_runs, comparison, run_names
from pages._shared.parts.results.exports import document_buttons
from pages._shared.parts.results.render import show
from pages._shared.state import link
from pages._shared.state.link import View
from pages._shared.state.visitor import workspace


def _relink(old: str, new: str = "") -> None:
    """Keeps the chosen runs and the reference as they were, after one is renamed or deleted."""
    view = link.current()
    names = [new if name == old else name for name in asked_runs(view) if new or name != old]
    reference = new if view.get("reference") == old else view.get("reference")
    link.change(runs=json.dumps(names) if names else "", reference=reference)


@action
def rename(run: Run, key: str) -> None:
    _relink(run.name, workspace().rename_run(run, st.session_state[key]))


@action
def duplicate(run: Run) -> str:
    return f"Saved a copy as {workspace().save_run(run, run.name)}."


@action
def delete(run: Run) -> None:
    workspace().delete_run(run)
    st.session_state.setdefault("deleted", []).append(run)
    _relink(run.name)


@action
def undelete(run: Run) -> None:
    workspace().save_run(run, run.name)
    st.session_state["deleted"].remove(run)


_ACTIONS = {"Restore": restore, "Duplicate": duplicate, "Delete": delete}


def saved_runs() -> None:
    st.header("Saved runs", anchor=False)
    if not workspace().project.runs:
        st.markdown("None yet. Set the sidebar as you like, then choose Save this run.")
    for run in workspace().project.runs:
        key = f"name_{id(run)}"
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.text_input(
                    "Name",
                    run.name,
                    60,
                    key,
                    on_change=rename,
                    args=(run, key),
                    label_visibility="collapsed",
                )
                for label, callback in _ACTIONS.items():
                    st.button(label, key=f"{label}_{id(run)}", on_click=callback, args=(run,))
            st.caption(plain(f"{run.base.name}. Settings: {settings_text(run.base, run.values)}."))
    for run in st.session_state.get("deleted", ()):
        label = plain(f"Bring back {run.name}")
        st.button(label, f"back_{id(run)}", icon=":material/undo:", on_click=undelete, args=(run,))


def body(view: View) -> None:
    heading = st.container(horizontal=True, vertical_alignment="bottom")
    heading.title("Compare runs", anchor=False, width="stretch")
    st.markdown("A run is a case with its settings. Choose up to six.")
    every, chosen = run_names(view)
    with st.container(horizontal=True):
        st.multiselect(
            "Runs",
            every,
            max_selections=MOST_RUNS,
            select_all=False,
            help=(
                "Saved runs keep their own case and settings. Least cost, Balanced and Deep cuts "
                "are ready-made: the sidebar's case at its defaults, with only "
                "the weight on cost changed."
            ),
            **bound("runs", chosen, lambda names: link.change(runs=json.dumps(names))),
        )
        reference = view.get("reference") if view.get("reference") in chosen else chosen[0]
        st.selectbox("Reference", chosen, width=240, **bound("reference", reference))
    if section := comparison(view, chosen):
        show(section.items, section.basis)
        with st.container(horizontal=True):
            document_buttons(f"{view.base.name}: runs compared", [section])
    saved_runs()
    if run := progress.solved(view.base, view.values):
        with heading:
            save_button(run)


page("Compare", body)
