"""The first page: what to order now, and what it costs."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.case.history import has_history
from model.files.store import builtin_cases
from model.importers.named_regions import linked_region
from model.plan.plan import Plan
from model.reporting.content import Item, Note
from model.reporting.paper.paper_figures import paper_finding
from model.reporting.topics.plan.actions import order_now, timeline
from model.reporting.topics.plan.assumptions import assumptions
from model.reporting.topics.plan.bills import bills
from model.reporting.topics.plan.capacity import capacity_charts
from model.reporting.topics.plan.cautions import cautions, replaced_inputs, warnings
from model.reporting.topics.plan.costs import beside_cost
from model.reporting.topics.plan.headline import headline, scenario_line
from model.reporting.topics.plan.mix import fans, mixes
from model.reporting.topics.plan.orders import order_tables
from model.reporting.topics.plan.origins import origin_items, origins_notes
from model.reporting.topics.plan.outcomes import branch_outcomes, scenario_outcomes
from model.reporting.topics.plan.policy import policy_charts
from model.reporting.topics.plan.reality import reality_check
from model.reporting.topics.plan.reasons import firmness, reason_items
from model.reporting.topics.plan.signposts import action_table, watch_list
from model.reporting.topics.plan.trade import trade_charts
from model.reporting.topics.solver import basis_note
from model.reporting.words import basis_of, listed
from model.results.averages import names_of
from model.results.bills import USUAL
from model.results.supply import trades
from model.runs.run import Run
from model.studies.paper import paper_study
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
from pages._shared.parts.results.studies import (
    influence_on,
    network_items,
    reasons_for,
    remedy_notes,
)
from pages._shared.state import link, work
from pages._shared.state.link import SHOWN, View

_PARTS = {
    "actions": "Orders and why",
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
            format_func=lambda name: name or "Average of scenarios",
            width=240,
            label_visibility="collapsed",
            **bound("scenario", asked),
        )
    return asked or None


def household(view: View) -> None:
    usual, use, retail = USUAL.of(view.base), SHOWN["household"], SHOWN["retail"]
    with st.container(horizontal=True):
        st.number_input(
            f"{retail.label} ({view.base.currency}/kWh)",
            0.0,
            float(retail.maximum or 0),
            None,
            format="%g",
            help=retail.help,
            placeholder=f"{usual.retail / 1000:g}, the case's" if usual.retail else "Not given",
            width=260,
            **bound("retail", view.get("retail") or None, lambda x: link.change(retail=x or 0.0)),
        )
        st.number_input(
            f"{use.label} ({use.unit})",
            1,
            int(use.maximum or 1),
            None,
            step=500,
            help=use.help,
            placeholder=f"{1000 * usual.use:,.0f}, assumed",
            width=260,
            **bound(
                "household", view.get("household") or None, lambda n: link.change(household=n or 0)
            ),
        )


def finding(view: View) -> str:
    """A case of the past opens on how the model did against what really happened."""
    if view.values or not has_history(view.base):
        return ""
    base, options = view.base, work.study_options(view.base, {})
    study = progress.compute(
        "finding", base.digest, "Solving", paper_study, base, options, weighted=False, sweep=False
    )
    return paper_finding(study) if study else ""


@dataclass(frozen=True)
class Places:
    """For what takes longer than the plan: a check or a refinement, the range, a missed target."""

    waiting: DeltaGenerator
    firmness: DeltaGenerator
    target: DeltaGenerator
    origins: DeltaGenerator


def lead(view: View) -> None:
    """For a case of the past: its finding, and the way to the paper's figures."""
    with st.container():
        text = finding(view)
    if has_history(view.base):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if text:
                st.markdown(f"##### {plain(text)}", anchors=False, width="stretch")
            label, icon = "Figures 2–13", ":material/menu_book:"
            st.page_link("pages/Hindsight.py", label=label, icon=icon, query_params=view.query)


def answers(plan: Plan, rests_on: str) -> DeltaGenerator:
    """What to order, and what to watch. Gives the place for how firm the orders are."""
    with st.container(key="first_answers"):
        left, right = st.columns(2)
        with left, st.container(gap="xsmall"):
            show([order_now(plan)], rests_on)
            firm = st.container()
        with right, st.container():
            show([watch_list(plan)], rests_on)
    return firm


def first_screen(
    view: View, run: Run, reference: Run | None, against: str
) -> tuple[Places, str | None, str]:
    """Also gives the scenario and the zone."""
    plan, rests_on = run.plan, basis_of(run)
    with st.container(gap="xsmall"):
        lead(view)
    other = reference.plan if reference else None
    show([headline(plan, other, against, awaits_verdict(plan), view.home)], rests_on)
    with st.container(horizontal=True, vertical_alignment="center"):
        status = st.container(width="stretch")
        with st.container(width="content", horizontal=True):
            scenario = chosen_scenario(view, plan)
            zone = chosen_zone(view, label_visibility="collapsed")
    with status:
        waiting = (
            run_status.provisional_status(run) if plan.provisional else run_status.status(view, run)
        )
    with st.container(gap="xsmall"):
        own = [Note(scenario_line(plan, scenario), "info")] if scenario else []
        show([*own, *(replaced_inputs(run) if reference else []), *warnings(plan)], rests_on)
        target, origins = st.container(), st.empty()
        with origins:
            show(origins_notes(view.base, linked_region(view.case_key), None), "")
    firm, (power, *heat, orders) = answers(plan, rests_on), mixes(plan, scenario, zone)
    show([power, orders], rests_on)
    with st.container():
        show([*cautions(plan), *heat], rests_on)
    return Places(waiting, firm, target, origins), scenario, zone


def zones_and_lines(view: View, plan: Plan, scenario: str | None) -> list[Item]:
    if not plan.case.zones_in_use:
        return []
    years = plan.case.years.tolist()
    year = view.get("year") if view.get("year") in years else years[-1]
    st.selectbox("Year", years, width=110, **bound("year", year))
    return network_items(plan, year, scenario)


def chosen_part(view: View, plan: Plan) -> str:
    """One at a time, because every chart on the page slows the slider."""
    linked = listed(
        n for n, has in (("trade", trades(plan)), ("zones", plan.case.zones_in_use)) if has
    )
    parts = _PARTS | ({"trade": linked.capitalize()} if linked else {})
    return chooser(view, "part", parts | {"assumptions": "Assumptions"})


def further(view: View, part: str, run: Run, scenario: str | None, zone: str) -> list[Item]:
    plan = run.plan
    match part:
        case "assumptions":
            if not (region := linked_region(view.case_key)):
                return assumptions(run)[1]
            label, query = "Replace figures with your own files", view.query | {"task": "import"}
            st.page_link("pages/Data.py", label=label, icon=":material/upload:", query_params=query)
            return origin_items(region)
        case "trade":
            return [*zones_and_lines(view, plan, scenario), *trade_charts(plan, scenario)]
        case "bills":
            household(view)
            return bills(plan, view.home)
        case "capacity":
            return [*capacity_charts(plan, zone), *order_tables(plan)]
        case "scenarios":
            outcomes = branch_outcomes(plan) or scenario_outcomes(plan)
            return [*outcomes, *fans(plan), *reality_check(plan)]
    steps = action_table(plan), *branch_outcomes(plan)
    return [timeline(plan), *steps, *beside_cost(plan), *policy_charts(plan)]


def explain(run: Run, places: Places, why: DeltaGenerator, is_shown: bool) -> None:
    """Fills in the reasons, and what it would cost to meet a target that is missed."""
    with why:
        reasons = reasons_for(run)
        if is_shown:
            show(reason_items(reasons) if reasons else order_tables(run.plan)[:1], basis_of(run))
    with places.firmness:
        show(firmness(reasons) if reasons else [], "")
    with places.target:
        show(remedy_notes(run), "")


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
        places, scenario, zone = first_screen(view, run, reference, against)
    head_start((view.key, plan.provisional, view.get("scenario"), zone))
    if plan.provisional:
        st.empty()  # in place of the last plan's table
    else:
        effects_card(run, rests_on)

    part, why = chosen_part(view, plan), st.container()
    with st.container():
        show(further(view, part, run, scenario, zone), rests_on)
    is_changed = view.values and view.base.description
    before = "The case, before the sidebar's changes: " if is_changed else ""
    st.caption(plain(f"{before}{view.base.description}"))
    show([basis_note(rests_on)], "")
    if plan.provisional:
        run_status.finish_checking(view, places.waiting)
    run_status.finish_refining(run, places.waiting)
    if awaits_verdict(plan) and judged(run) is not None:
        st.rerun()
    explain(run, places, why, part == "actions")
    if view.case_key not in builtin_cases() and (found := influence_on(run)):
        with places.origins:
            show(origins_notes(view.base, linked_region(view.case_key), found), "")
    if plan.case.hours_in_use and not view.values:
        work.prepare_sliders(view.base)
    if reference is None:
        progress.solved(standard, {}, "defaults")
        if work.known_run(standard, {}):
            st.rerun()


page("Plan", body, needs_plan=True)
