"""Saved runs, side by side."""

import json

import streamlit as st

from model.reporting.compare_views import MOST_RUNS
from model.reporting.words import settings_text
from model.studies.runs import Run
from pages._shared import link, work
from pages._shared.actions import action, restore, save_button
from pages._shared.comparing import comparison, run_names
from pages._shared.exports import document_buttons
from pages._shared.frame import page
from pages._shared.link import View
from pages._shared.messages import plain
from pages._shared.render import show
from pages._shared.widgets import bound
from pages._shared.workspace import workspace


@action
def rename(run: Run, key: str) -> None:
    workspace().rename_run(run, st.session_state[key])
    link.change(runs="", reference="")


@action
def duplicate(run: Run) -> str:
    return f"Saved a copy as {workspace().save_run(run, run.name)}."


@action
def delete(run: Run) -> None:
    workspace().delete_run(run)
    st.session_state["deleted"] = run
    link.change(runs="", reference="")


@action
def undelete() -> None:
    run = st.session_state.pop("deleted")
    workspace().save_run(run, run.name)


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
                for label, callback in (
                    ("Restore", restore),
                    ("Duplicate", duplicate),
                    ("Delete", delete),
                ):
                    st.button(label, key=f"{label}_{id(run)}", on_click=callback, args=(run,))
            st.caption(plain(f"{run.base.name}. Settings: {settings_text(run.base, run.values)}."))
    if deleted := st.session_state.get("deleted"):
        st.button(plain(f"Bring back {deleted.name}"), icon=":material/undo:", on_click=undelete)


def body(view: View) -> None:
    heading = st.container(horizontal=True, vertical_alignment="bottom")
    heading.title("Compare runs", anchor=False, width="stretch")
    st.markdown(
        "A run is a set of settings. Least cost, Balanced and Deep cuts are ready-made: the "
        "sidebar's case at its defaults, with only the weight on cost changed."
    )
    every, chosen = run_names(view)
    with st.container(horizontal=True):
        st.multiselect(
            "Runs",
            every,
            max_selections=MOST_RUNS,
            select_all=False,
            **bound("runs", chosen, lambda names: link.change(runs=json.dumps(names))),
        )
        reference = view.get("reference")
        st.selectbox(
            "Reference",
            chosen,
            width=240,
            **bound("reference", reference if reference in chosen else chosen[0]),
        )
    if section := comparison(view, chosen):
        show(section.items, section.basis)
        with st.container(horizontal=True):
            document_buttons(section.title, [section])
    saved_runs()
    if run := work.solved(view.base, view.values):
        with heading:
            save_button(run)


page("Compare", body)
