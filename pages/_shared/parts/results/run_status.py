"""How well a run is solved, and what to do where it has no plan."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.reporting.topics.solver import convergence, solver_detail
from model.reporting.words import basis_of, cut_short_text
from model.results.bound import SMALL_GAP, Bound, bound_of
from model.runs.controls import SOLVER
from model.runs.run import Run

from ...state import link, work
from ...state.link import View
from ..common import progress
from ..common.messages import plain
from ..common.widgets import control
from .render import show


def planned(view: View, waits_for_refined: bool = True) -> Run | None:
    """The sidebar's run, if it has a plan. Otherwise the page is told why not."""
    run = progress.solved(view.base, view.values, waits_for_refined=waits_for_refined)
    if run and run.plan.found:
        return run
    if run is None or run.plan.status == "no_plan":
        solver_menu(view, None)
    if run is None:
        return None
    if run.plan.status == "no_plan":
        st.warning(plain(run.plan.message), icon=":material/hourglass_bottom:")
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
    work.forget("refine")  # one that failed
    work.refine(run)


def solver_menu(view: View, run: Run | None) -> None:
    """The one place for how the plan was solved, and for the solver's settings."""
    menu = st.popover("Solver detail", type="tertiary", key="solver", on_change="rerun")
    if not menu.open:
        return
    with menu:
        if run:
            st.markdown("\n\n".join(map(plain, solver_detail(run.plan))))
        for name in SOLVER:
            control(view, name)
        if run and len(run.plan.history) > 1:
            show([convergence(run.plan.history, run.base.currency)], basis_of(run))


def status(view: View, run: Run) -> DeltaGenerator:
    """How well it is solved, in a few words. Gives `finish_refining`'s place."""
    plan, bound = run.plan, bound_of(run.plan)
    is_good = plan.status == "optimal" or (plan.gap is not None and plan.gap <= SMALL_GAP)
    claim = {Bound.OPTIMAL: "Optimal", Bound.ESTIMATED: "Likely near the best"}
    with st.container(horizontal=True, vertical_alignment="center", key="status", gap="small"):
        if is_good:
            st.badge(claim.get(bound, "Near the best"), icon=":material/check:", color="green")
        else:
            st.badge("May be improved", icon=":material/timelapse:", color="orange")
        if (hours := plan.case.hours_in_use) and hours.is_synthetic:
            st.badge("Synthetic weather", color="gray")
        solver_menu(view, run)
        if work.can_refine(run):
            work.refinement(run)  # starts it, if the link asks for it
            st.button(
                "Refine",
                type="tertiary" if is_good else "secondary",
                on_click=_refine,
                disabled=work.is_running("refine"),
                args=(run,),
                help=f"Search for up to {work.options(run.values).time_limit:g} s more. The orders "
                "may change. You can stop at any time.",
            )
    if plan.cut_short:
        st.caption(cut_short_text(plan))
    return st.container()


def provisional_status(run: Run) -> DeltaGenerator:
    """Gives the place for `finish_checking`."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="status"):
        st.badge("Provisional", icon=":material/hourglass_top:", color="blue")
        text = "Being checked on every hour." if run.plan.case.hours_in_use else "Still searching."
        st.caption(text, width="stretch")
    return st.container()


def finish_checking(view: View, place: DeltaGenerator) -> None:
    """Waits for the checked plan, once the provisional one has been drawn."""
    with place:
        progress.solved(view.base, view.values, waits_for_refined=False)
    st.rerun()


def finish_refining(run: Run, place: DeltaGenerator) -> None:
    """Follows a refinement, once the rest of the page has been drawn."""
    was_running = work.is_running("refine")
    with place:
        if progress.refined(run) or (was_running and not work.is_running("refine")):
            st.rerun()  # also after a failure, so that Refine is offered again
