"""What each question changes, which takes a solve without each of them."""

from functools import partial

import streamlit as st

from model.plan.plan import Plan
from model.reporting.content import Grid
from model.reporting.topics.compare.dry_year import with_dry_year
from model.reporting.topics.compare.questions import EFFECTS_TITLE, question_effects
from model.runs.controls import Values, without_each_question
from model.runs.questions.cards import CARDS, card_text
from model.runs.run import Run
from model.studies.dry_year import dry_year

from ...state import work
from ..common import progress
from ..common.alarm import alarm
from ..common.messages import plain
from .render import show

_DRAWING_SECONDS = 0.5  # left to the browser, which may share the server's cores
_PATIENCE = 0.6  # seconds of waiting for one solve, in which the page's menus cannot open


def _wanted(run: Run) -> dict[str, tuple[str, Values]]:
    """By the name of its job, each card's words and the values without it."""
    each = without_each_question(run.base, run.values)
    return {f"without_{number}": pair for number, pair in enumerate(each.items())}


def _effects(run: Run, plans: dict[str, Plan]) -> Grid:
    """From the plans without each question. It waits for the answer on any dry year."""
    grid, plan = question_effects(run.plan, plans), run.plan
    words = card_text(run.base, CARDS["dry"], run.values) if run.values.get("dry") else ""
    if not (words in plans and plans[words].found and plan.found):
        return grid
    key, options = (
        (plan.case.digest, plan.objective, plans[words].objective),
        work.options(run.values),
    )
    found = progress.compute(
        "dry_year", key, "Dispatching the dry year", dry_year, plan, plans[words], options
    )
    return with_dry_year(grid, found) if found else grid


def effects_of_questions(run: Run) -> Grid | None:
    """Waits for the solves."""
    others = {
        text: progress.solved(run.base, values, name)
        for name, (text, values) in _wanted(run).items()
    }
    plans = {text: other.plan for text, other in others.items() if other}
    return _effects(run, plans) if plans else None


def _set_stage(stage: str) -> None:
    st.session_state["effects"] = st.session_state["stamp"], stage


def _stage() -> str:
    """At the sidebar's settings: `drawing`, `solving` or `stopped`."""
    stamp, stage = st.session_state.get("effects", (None, ""))
    return stage if stamp == st.session_state["stamp"] else "drawing"


def _solve_on() -> None:
    if _stage() != "stopped":
        _set_stage("solving")


def _stop(name: str) -> None:
    work.forget(name)
    _set_stage("stopped")


def _waiting(name: str, text: str, done: int, count: int) -> None:
    with st.container(border=True, key="effects_waiting", gap="xsmall"):
        st.markdown(f"**{EFFECTS_TITLE}**")
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            if _stage() == "stopped":
                st.caption("Stopped before there was a result.", width="stretch")
                st.button("Try again", key="effects_again", on_click=partial(_set_stage, "solving"))
                return
            st.progress(done / count, plain(f"Plan {done + 1} of {count}, without: {text}"))
            st.button(
                "Stop", key="effects_stop", icon=":material/stop:", on_click=partial(_stop, name)
            )
        alarm("effects_alarm", _DRAWING_SECONDS, _solve_on)


@st.fragment
def effects_card(run: Run, basis: str) -> None:
    """The table, or how far it has come. Its solves start once the plan has been drawn."""
    wanted, plans = _wanted(run), {}
    for done, (name, (text, values)) in enumerate(wanted.items()):
        if not work.known_run(run.base, values) and not (
            _stage() == "solving" and work.prepare(name, run.base, values).wait(_PATIENCE)
        ):
            _waiting(name, text, done, len(wanted))
            return
        if other := progress.solved(run.base, values, name):
            plans[text] = other.plan
    key = st.session_state["stamp"]
    if run.values.get("standard") and st.session_state.get("standard_costed") != key:
        st.session_state["standard_costed"] = key
        st.rerun()  # so that its card says what it costs
    if plans:
        show([_effects(run, plans)], basis)
