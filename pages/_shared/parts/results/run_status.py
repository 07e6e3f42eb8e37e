"""How well a run is solved, and what to do where it has no plan."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.case.units import capitalised
from model.plan.plan import PROVEN_GAP
from model.reporting.words import (
    CHOICES,
    SMALL_GAP,
    closeness,
    cut_short_text,
    dispatches_text,
    percent,
)
from model.results.bound import Bound, bound_of
from model.runs.run import Run

from ...state import link, work
from ...state.link import View
from ..common import progress
from ..common.messages import plain


def planned(view: View, waits_for_refined: bool = True) -> Run | None:
    """The sidebar's run, if it has a plan. Otherwise the page is told why not."""
    run = progress.solved(view.base, view.values, waits_for_refined=waits_for_refined)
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


def _refine(run: Run) -> None:
    link.change(refine=True)
    work.refine(run)


def status(run: Run) -> DeltaGenerator:
    """How well it is solved, with the detail a click away. Gives `finish_refining`'s place."""
    plan, gap = run.plan, run.plan.gap
    close = gap is not None and gap <= SMALL_GAP
    hours = plan.case.hours_in_use
    each = "synthetic hour" if hours and hours.is_synthetic else "hour"
    checked = f"Checked on every {each}. " if hours else ""
    with st.container(horizontal=True, vertical_alignment="center", key="status", gap="small"):
        bound, is_good = bound_of(plan), close or plan.status == "optimal"
        claim = {Bound.NONE: "not proven optimal", Bound.OPTIMAL: "optimal"}.get(bound)
        claim = claim or f"{'only ' * (not close)}{closeness(gap or 0, bound)}"
        st.badge(
            f"{checked}{capitalised(claim)}",
            icon=":material/check:" if is_good else ":material/timelapse:",
            color="green" if is_good else "orange",
        )
        with st.popover("Solver detail", type="tertiary"):
            facts = (
                f"{plan.message} Scenarios: {len(plan.scenarios):,}. "
                f"Method: {CHOICES['method'][plan.method]}, {plan.seconds:.2f} s. "
                f"{dispatches_text(plan)}"
            )
            st.markdown(plain(facts))
        if work.can_refine(run):
            st.button(
                "Refine",
                type="tertiary" if close else "secondary",
                on_click=_refine,
                disabled=work.refinement(run) is not None,
                args=(run,),
                help=f"Search for up to {work.options(run.values).time_limit:g} s more. The orders "
                "may change. You can stop at any time.",
            )
    place = st.container()
    if work.refinement(run):
        place.info("This plan is being refined. Its orders and costs may still change.")
    elif plan.is_outdated:
        place.warning(plain(plan.message))
    elif not plan.is_proven:
        place.warning("This plan may be far from the best. Refine it before you rely on it.")
    elif not is_good:
        place.caption("A better plan may order other things. Refine before you rely on the orders.")
    if plan.cut_short:
        place.caption(cut_short_text(plan))
    return place


def provisional_status(run: Run) -> DeltaGenerator:
    """Gives the place for `finish_checking`."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="status"):
        st.badge("Provisional", icon=":material/hourglass_top:", color="blue")
        text = "Being checked on every hour. The checked plan will replace it."
        if not run.plan.case.hours_in_use:
            text = f"The search goes on until a plan is proven within {percent(PROVEN_GAP)}."
        st.caption(text, width="stretch")
    return st.container()


def finish_checking(view: View, place: DeltaGenerator) -> None:
    """Waits for the checked plan, once the provisional one has been drawn."""
    with place:
        progress.solved(view.base, view.values, waits_for_refined=False)
    st.rerun()


def finish_refining(run: Run, place: DeltaGenerator) -> None:
    """Follows a refinement, once the rest of the page has been drawn."""
    with place:
        if progress.refined(run):
            st.rerun()
