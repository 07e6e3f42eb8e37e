"""One run: what it costs, and how the years unfold."""

from functools import partial

import numpy as np
import pandas as pd

from ....case.units import megawatts, spans
from ....plan.plan import Plan, Remark
from ....reliability.nodes import can_simulate
from ....runs.questions.cards import answers_to, asked
from ....runs.questions.standard import as_controls
from ....runs.run import Run
from ....tables.opening.archive import file_stem
from ... import series
from ...board.actions import action_table, recommendation, timeline
from ...board.beside import beside_cost
from ...board.bills import USUAL, Household, bills
from ...board.capacity import capacity_charts
from ...board.headline import headline
from ...content import Chart, Item, Note, Section, Trace, year_chart
from ...costs import PENALTIES_TITLE, penalty_parts
from ...palette import BLUE, LIMIT, LINE_COLOUR, MOST_LINES, RED, SOLD_COLOUR, UNSERVED
from ...series import ARRIVES, BOUGHT, LEAVES, SOLD, average, by_scenario, fan_of, names_of, stack
from ...trade import assumed_supply, flattered, trades
from ...words import Units, basis_of, change, money_unit, percent, range_text
from .network_views import network
from .order_views import order_tables
from .outcome_views import branch_outcomes, scenario_outcomes
from .policy_views import policy_charts
from .reality_views import reality_check
from .trade_views import trade_charts

_MOST_PRINTED = 36  # scenarios
_NEAR_CAP, _NEAR_CAP_WITH_HOURS = 1e-6, 2e-3  # of the cap; hours are solved less finely


def replaced_inputs(run: Run) -> list[Note]:
    """Without this, a new load that is smaller than the case's own would seem to lower the cost."""
    each = ((card.question, answers_to(run.base, card, run.values)) for card in asked(run.values))
    gone = [text for question, answers in each if (text := question.replaces(run.base, answers))]
    gone = gone if run.plan.case != run.base else []
    text = (
        f"The questions replace, and do not add to, the case's own {'; and its '.join(gone)}. "
        "The percentages above include taking that away."
    )
    return [Note(text, "info")] if gone else []


def remark_note(remark: Remark) -> Note:
    changes = as_controls(remark.changes) if remark.is_missed_standard else remark.changes
    return Note(remark.text, "warning" if remark.serious else "plain", changes)


def cautions(plan: Plan) -> list[Note]:
    """What a reader of the headline must not miss."""
    if plan.provisional:  # its shortfalls are a guess until the hours are dispatched
        return []
    notes = list(map(remark_note, plan.remarks))
    notes += [Note(f"{text} Give the figures on Data.", "warning") for text in flattered(plan)]
    notes += assumed_supply(plan)
    if not any(remark.is_shortfall for remark in plan.remarks):
        span = "in every hour of" if plan.case.hours_in_use else "as yearly totals, in"
        lead = "With no breakdowns, all" if can_simulate(plan.case) else "All"
        notes.append(Note(f"{lead} demand is served, {span} every scenario.", "small"))
    if plan.case.settings.foresight and len(plan.scenarios) > 1:
        text = (
            "Perfect foresight is on: each scenario has a plan of its own, and nothing is hedged."
        )
        notes.append(Note(text, "info"))
    return notes


def _exchanges(plan: Plan, scenario: str | None, zone: str) -> list[Trace]:
    """Sales, savings, and for one zone what its lines carry. What leaves stands below 0."""
    table, parts = plan.dispatch, []
    each = partial(series.by_technology, plan, table, scenario=scenario, zone=zone)
    if zone and "sent_mwh" in table:
        arrives, leaves = series.by_line(plan.case, zone, each("sent_mwh"), each("sent_back_mwh"))
        parts += [(ARRIVES, arrives, LINE_COLOUR, "-"), (LEAVES, -leaves, LINE_COLOUR, "/")]
    if trades(plan):
        parts.append((SOLD, -each("sold_mwh").sum(axis=1).to_numpy(), SOLD_COLOUR, "/"))
    years, size = plan.case.years, Units.of(plan.case).energy.size
    traces = [
        Trace(name, years, mwh / size, colour, "bar", pattern=pattern)
        for name, mwh, colour, pattern in parts
        if mwh.any()
    ]
    if "saved_mwh" in table and (saved := each("saved_mwh").sum(axis=1).to_numpy()).any():
        wanted = average(plan, "demand_mwh", scenario, zone)
        traces += series.demand_lines(years, (wanted - saved) / size, wanted / size)
    return traces


def mixes(plan: Plan, scenario: str | None = None, zone: str = "") -> list[Chart]:
    """Power, heat and orders by technology: for one scenario or on average, in one zone or all."""
    case, units = plan.case, Units.of(plan.case)
    several = len(plan.scenarios) > 1
    which = f" in {zone}" * bool(zone) + f": {scenario or 'average'}" * several
    suffix = f"_{names_of(plan).index(scenario) + 1}_{file_stem(scenario)}" if scenario else ""
    charts = []
    for key, column in ("power", "generation_mwh"), ("heat", "heat_supplied_mwh"):
        if key == "heat" and case.series("heat_demand") is None:
            continue
        made = series.by_technology(plan, plan.dispatch, column, scenario, zone)
        made = series.supply_by_kind(case, made) / units.energy.size
        traces = stack(series.without_slivers(made)) if made.size else []
        traces += _exchanges(plan, scenario, zone) if key == "power" else []
        unserved = average(plan, f"unserved_{key}_mwh", scenario, zone) / units.energy.size
        if unserved.any():
            traces.append(Trace("Not served", case.years, unserved, UNSERVED, "bar", pattern="x"))
        last = made.iloc[-1]
        takeaway = f"No {key} is made in {case.last_year}."
        if last.sum() > 0:
            first = made.iloc[0][last.idxmax()] / (made.iloc[0].sum() or 1)
            takeaway = (
                f"{'Buying' if last.idxmax() == BOUGHT else last.idxmax()} is the largest single "
                f"source{' there' * bool(zone)} in {case.last_year}, with "
                f"{percent(last.max() / last.sum())}"
            )
            takeaway += f", from {percent(first)} in {case.first_year}." if len(made) > 1 else "."
        title, unit = f"{key.capitalize()} by kind of plant{which}", f"{units.energy.name} a year"
        charts.append(year_chart(f"{key}_mix{suffix}", title, takeaway, unit, traces, stacked=True))
    ordered = series.by_technology(plan, plan.orders, "capacity_mw", scenario, zone)
    total = series.summed_by_kind(case, ordered).sum()
    takeaway = "Nothing is ordered."
    if total.any():
        most = f"{total.idxmax()} has most, with {megawatts(total.max())}"
        takeaway = f"{megawatts(total.sum())} in all; {most}."
    traces = stack(ordered / units.power.size)
    title, unit = f"Orders by year{which}", f"{units.power.name} ordered"
    return [*charts, year_chart(f"orders{suffix}", title, takeaway, unit, traces, stacked=True)]


def fans(plan: Plan) -> list[Chart]:
    """Demand, cost and CO₂ in every scenario."""
    case, units = plan.case, Units.of(plan.case)
    charts = []
    for key, title, column, unit in (
        ("demand", "Power demand", "demand_mwh", units.energy),
        ("heat_demand", "Heat demand", "heat_demand_mwh", units.energy),
        ("cost", "Yearly cost", "spending", units.money),
        ("emissions", "Yearly CO₂", "emissions_t", units.mass),
        ("penalties", PENALTIES_TITLE, "shortfall_cost", units.money),
    ):
        if key == "heat_demand" and case.series(key) is None:
            continue
        if key == "penalties" and not penalty_parts(plan):
            continue
        values = by_scenario(plan, column)
        traces = fan_of(plan, values / unit.size)
        low, high = unit.text(values[:, -1].min()), unit.text(values[:, -1].max())
        takeaway = f"In {case.last_year}: {range_text(low, high)}."
        cap = by_scenario(plan, "emission_cap_t")[0]
        if key == "emissions" and len(case.years) > 1:
            first, last = (series.weights(plan) @ values)[[0, -1]]
            takeaway += f" On average that is {change(last, first)} than in {case.first_year}."
        if key == "emissions" and trades(plan):
            theirs = unit.text(average(plan, "imported_emissions_t")[-1])
            takeaway += f" It includes imported CO₂: {theirs} in {case.last_year}, on average."
        if key == "cost" and trades(plan):
            earned = unit.text(average(plan, "sales")[-1])
            takeaway += f" That is after sales, which earn {earned} on average."
        if key == "emissions" and np.isfinite(cap).any():
            traces.insert(0, Trace("Cap", case.years, cap / unit.size, LIMIT, "limit"))
            near = _NEAR_CAP_WITH_HOURS if case.hours_in_use else _NEAR_CAP
            binds = case.years[(values >= cap - near * np.abs(cap)).any(axis=0)]
            when = f"first binds in {binds[0]}" if len(binds) else "never binds"
            takeaway += f" The cap {when}."
            missed = case.years[series.over_cap(plan).any(axis=0)]
            takeaway += f" It is missed in {spans(missed.tolist())}." if len(missed) else ""
        charts.append(year_chart(key, title, takeaway, f"{unit.name} a year", traces))
    return charts


def convergence(history: pd.DataFrame, currency: str) -> Chart:
    """The best plan and the bound, over the seconds of a solve."""
    title = "Plan and bound converging"
    plans, bounds = history["objective"].dropna(), history["bound"].dropna()
    if plans.empty and bounds.empty:
        return Chart("convergence", title, "No record of the search was kept.")
    final = (plans if len(plans) else bounds).iloc[-1]
    unit = money_unit(final / 10, currency)
    traces = []
    for name, values, colour in ("Best plan", plans, BLUE), ("Bound", bounds, RED):
        # Wild early values would flatten the rest.
        near = values[((values - final).abs() <= 0.1 * abs(final)) | values.isin(values.tail(1))]
        near = near.reindex(history.index).ffill().dropna()
        traces.append(Trace(name, history["seconds"][near.index], near / unit.size, colour, "step"))
    takeaway = "The best possible plan lies between the two lines."
    return Chart("convergence", title, takeaway, "Seconds", f"Objective ({unit.name})", traces)


def plan_sections(
    run: Run, reference: Plan | None = None, against: str = "defaults", home: Household = USUAL
) -> list[Section]:
    """The whole run, for a report."""
    plan, rests_on = run.plan, basis_of(run)
    if not plan.found:
        return [Section("No plan", [Note(plan.message, "warning")], rests_on)]
    each = names_of(plan) if 1 < len(plan.scenarios) <= MOST_LINES else []
    parts: dict[str, list[Item]] = {
        "The plan": [
            Note(recommendation(plan)),
            headline(plan, reference, against, home=home),
            *(replaced_inputs(run) if reference else []),
            Note(plan.message),
            *cautions(plan),
            *beside_cost(plan),
            timeline(plan),
            action_table(plan),
            *order_tables(plan),
        ],
        "Bills, capacity and investment": [*bills(plan, home), *capacity_charts(plan)],
        "How the years unfold": [
            *mixes(plan),
            *fans(plan),
            *policy_charts(plan),
            *reality_check(plan),
        ],
        "Trade and zones": [*trade_charts(plan), *network(plan)],
        "Each scenario": [
            *branch_outcomes(plan),
            *scenario_outcomes(plan, _MOST_PRINTED),
            *(chart for scenario in each for chart in mixes(plan, scenario)),
        ],
    }
    return [Section(title, items, rests_on) for title, items in parts.items() if items]
