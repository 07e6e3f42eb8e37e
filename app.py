"""The first page: what to order now, and what it costs."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.plan.plan import Plan
from model.reporting.board.actions import action_table, recommendation, timeline
from model.reporting.board.bills import bills, household_use
from model.reporting.board.capacity import capacity_charts
from model.reporting.board.headline import headline, scenario_line
from model.reporting.content import Item, Note
from model.reporting.series import names_of
from model.reporting.trade import trades
from model.reporting.views.plan import plan_views
from model.reporting.views.plan.order_views import order_tables
from model.reporting.views.plan.outcome_views import branch_outcomes, scenario_outcomes
from model.reporting.views.plan.policy_views import policy_charts
from model.reporting.views.plan.reality_views import reality_check
from model.reporting.views.plan.trade_views import trade_charts
from model.reporting.words import basis_of, listed
from model.runs.run import Run
from pages._shared.parts.common import progress
from pages._shared.parts.common.actions import save_button
from pages._shared.parts.common.messages import plain
from pages._shared.parts.common.widgets import bound, chooser, chosen_zone
from pages._shared.parts.frame.frame import page
from pages._shared.parts.frame.welcome import welcome
from pages._shared.parts.results import run_status
from pages._shared.parts.results.comparing import reference_case
from pages._shared.parts.results.question_effects import effects_card
from pages._shared.parts.results.reliability import awaits_verdict, judged
from pages._shared.parts.results.render import head_start, show
from pages._shared.parts.results.studies import network_items
from pages._shared.state import link, work
from pages._shared.state.link import SHOWN, View

_PARTS = {
    "actions": "Action plan",
    "bills": "Bills",
    "capacity": "Capacity and investment",
    "scenarios": "Scenarios, CO₂ and reality",
}


def chosen_scenario(view: View, plan: Plan) -> str | None:
    names, asked = names_of(plan), view.get("scenario")
    if asked not in ("", *names):
        st.warning(plain(f"The link's scenario '{asked}' is not in this run, so it was ignored."))
        asked = ""
    if len(names) > 1:
        st.selectbox(
            "Scenario",
            ["", *names],
            format_func=lambda name: name or "Average of all scenarios",
            width=300,
            label_visibility="collapsed",
            **bound("scenario", asked),
        )
    return asked or None


def household(view: View) -> float:
    """MWh a year, or 0 for the assumed figure."""
    spec = SHOWN["household"]
    st.number_input(
        f"{spec.label} ({spec.unit})",
        1,
        int(spec.maximum or 1),
        None,
        step=500,
        help=spec.help,
        placeholder=f"{1000 * household_use(view.base):,.0f}, assumed",
        width=260,
        **bound(
            "household", view.get("household") or None, lambda n: link.change(household=n or 0)
        ),
    )
    return float(view.get("household") / 1000)


def first_screen(
    view: View, run: Run, reference: Run | None, against: str
) -> tuple[DeltaGenerator, str | None, str]:
    """Gives the place in which a check or a refinement is followed, the scenario and the zone."""
    plan, rests_on = run.plan, basis_of(run)
    st.markdown(f"##### {plain(recommendation(plan))}", anchors=False)
    figures = headline(plan, reference.plan if reference else None, against, awaits_verdict(plan))
    show([figures], rests_on)
    cautions = plan_views.cautions(plan)
    with st.container(horizontal=True, vertical_alignment="center"):
        verdict = st.container(width="stretch")
        with st.container(width="content", horizontal=True):
            scenario = chosen_scenario(view, plan)
            zone = chosen_zone(view, label_visibility="collapsed")
    with verdict:
        waiting = run_status.provisional_status(run) if plan.provisional else run_status.status(run)
    power, *heat, orders = plan_views.mixes(plan, scenario, zone)
    with st.container():
        own = [Note(scenario_line(plan, scenario), "info")] if scenario else []
        own += plan_views.replaced_inputs(run) if reference else []
        show([*own, *(note for note in cautions if note.tone == "warning")], rests_on)
    show([power, orders], rests_on)
    with st.container():
        show([*(note for note in cautions if note.tone != "warning"), *heat], rests_on)
    return waiting, scenario, zone


def zones_and_lines(view: View, plan: Plan, scenario: str | None) -> list[Item]:
    if not plan.case.zones_in_use:
        return []
    years = plan.case.years.tolist()
    year = view.get("year") if view.get("year") in years else years[-1]
    st.selectbox("Year", years, width=110, **bound("year", year))
    return network_items(plan, year, scenario)


def further(view: View, plan: Plan, scenario: str | None, zone: str) -> list[Item]:
    """One part at a time, because every chart on the page slows the slider."""
    linked = listed(["trade"] * trades(plan) + ["zones"] * bool(plan.case.zones_in_use))
    match chooser(view, "part", _PARTS | ({"trade": linked.capitalize()} if linked else {})):
        case "trade":
            return [*zones_and_lines(view, plan, scenario), *trade_charts(plan, scenario)]
        case "bills":
            return bills(plan, household(view))
        case "capacity":
            return [*capacity_charts(plan, zone), *order_tables(plan)[1:]]
        case "scenarios":
            outcomes = branch_outcomes(plan) or scenario_outcomes(plan)
            return [*outcomes, *plan_views.fans(plan), *reality_check(plan)]
    return [timeline(plan), action_table(plan), *order_tables(plan)[:1], *policy_charts(plan)]


def body(view: View) -> None:
    top = st.container(gap="xsmall")
    with top.container():
        welcome()
    heading = top.container(horizontal=True, vertical_alignment="center")
    heading.title(plain(view.base.name), anchor=False, width="stretch")
    standard, against = reference_case(view)
    differs = bool(view.values) or standard != view.base
    # With hours, one solve keeps every core busy, so the reference waits its turn.
    if differs and not view.base.hours and not work.known_run(standard, {}):
        work.prepare("defaults", standard, {})
    with top.container():
        run = progress.provisional(view.base, view.values)
        run = run or run_status.planned(view, waits_for_refined=False)
    if run is None:
        return
    plan, rests_on = run.plan, basis_of(run)
    reference = work.known_run(standard, {}) if differs else run
    if reference is None and not standard.hours:
        reference = progress.solved(standard, {}, "defaults")
    with heading:
        st.page_link(
            "pages/Export.py", label="Slides", icon=":material/slideshow:", query_params=view.query
        )
        save_button(run)
    with top:
        waiting, scenario, zone = first_screen(view, run, reference, against)
    head_start((view.key, plan.provisional, view.get("scenario"), zone))
    if plan.provisional:
        st.empty()  # in place of the last plan's table
    else:
        effects_card(run, rests_on)

    with st.container():
        show(further(view, plan, scenario, zone), rests_on)
    is_changed = view.values and view.base.description
    lead = "The case, before the sidebar's changes: " if is_changed else ""
    st.caption(plain(f"{lead}{view.base.description} {rests_on}"))
    if plan.provisional:
        run_status.finish_checking(view, waiting)
    run_status.finish_refining(run, waiting)
    if plan.case.hours_in_use and not view.values:
        work.prepare_sliders(view.base)
    is_news = awaits_verdict(plan) and judged(run) is not None
    if reference is None and not is_news:
        progress.solved(standard, {}, "defaults")
        is_news = work.known_run(standard, {}) is not None
    if is_news:
        st.rerun()


page("Plan", body, needs_plan=True)
