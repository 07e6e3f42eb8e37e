"""How well a run is solved, and what to do where it has no plan."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.reporting.words import CHOICES, SMALL_GAP, WIDE_GAP, percent
from model.runs.run import Run

from ...state import link, work
from ...state.link import View
from ..common import progress
from ..common.messages import plain


def planned(view: View) -> Run | None:
    """The sidebar's run, if it has a plan. Otherwise the page is told why not."""
    run = progress.solved(view.base, view.values)
    if run is None or run.plan.found:
        return run
    if run.plan.status == "no_plan":
        st.warning(plain(run.plan.message), icon=":material/hourglass_bottom:")
        st.caption("The time limit is in the sidebar, under Advanced.")
        st.button("Try again", on_click=work.forget, args=("plan",))
        return None
    cause = run.cause or run.plan.message
    st.error(f"**No plan is possible at these settings.** {plain(cause)}", icon=":material/block:")
    for number, remedy in enumerate(run.remedies):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button(
                "Apply", key=f"remedy_{number}", on_click=partial(link.change, **remedy.changes)
            )
            st.markdown(plain(remedy.text), width="stretch")
    return None


def status(run: Run) -> DeltaGenerator:
    """The verdict, with the solver's detail a click away. Gives `finish_refining`'s place."""
    plan, gap = run.plan, run.plan.gap
    close = gap is not None and gap <= SMALL_GAP
    checked = "Checked on every hour. " if plan.case.hours_in_use else ""
    with st.container(horizontal=True, vertical_alignment="center", key="status", gap="small"):
        if plan.status == "optimal":
            st.badge(f"{checked}Optimal", icon=":material/check:", color="green")
        elif gap is None:
            st.badge(f"{checked}Not proven optimal", icon=":material/timelapse:", color="orange")
        else:
            st.badge(
                f"{checked}{'Proven' if close else 'Only proven'} within {percent(gap)} of "
                "the best",
                icon=":material/check:" if close else ":material/timelapse:",
                color="green" if close else "orange",
            )
        with st.popover("Solver detail", type="tertiary"):
            facts = (
                f"{plan.message} Scenarios: {len(plan.scenarios):,}. "
                f"Method: {CHOICES['method'][plan.method]}, {plan.seconds:.2f} s."
            )
            st.markdown(plain(facts))
            st.caption(
                "Plans of nearly the same cost can order different things. Why this plan, under "
                "Room to choose, shows how different."
            )
        if plan.status != "optimal":
            st.button(
                "Refine",
                type="tertiary" if close else "secondary",
                on_click=work.refine,
                disabled=work.job_of("refine") is not None,
                args=(run,),
                help=f"Search for up to {work.options(run.values).time_limit:g} s more. The orders "
                "may change. You can stop at any time.",
            )
    place = st.container()
    if gap is None or gap > WIDE_GAP:
        place.warning("This plan may be far from the best. Refine it before you rely on it.")
    elif not close and plan.status != "optimal":
        place.caption("A better plan may order other things. Refine before you rely on the orders.")
    return place


def provisional_status() -> DeltaGenerator:
    """Gives the place for `finish_checking`."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="status"):
        st.badge("Provisional", icon=":material/hourglass_top:", color="blue")
        st.caption(
            "Being checked on every hour. The checked plan will replace it.", width="stretch"
        )
    return st.container()


def finish_checking(view: View, place: DeltaGenerator) -> None:
    """Waits for the checked plan, once the provisional one has been drawn."""
    with place:
        progress.solved(view.base, view.values)
    st.rerun()


def finish_refining(run: Run, place: DeltaGenerator) -> None:
    """Follows a refinement, once the rest of the page has been drawn."""
    if job := work.job_of("refine"):
        with place:
            better = progress.follow(
                "refine", job, "Refining", work.options(run.values).time_limit, run.base.currency
            )
        if better:
            work.keep_refined(better, job)
            st.rerun()
