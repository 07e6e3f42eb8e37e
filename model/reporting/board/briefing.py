"""A briefing for a board: a Section for each slide, whose title is a finding."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...case.plants import never_failing_text
from ...case.schema import Floats
from ...case.units import ENERGY, amount, fitting_unit, megawatts, significant, spans, tonnes
from ...plan.plan import Plan
from ...plan.remarks import NEAR_TARGET
from ...results.verdict import Verdict, verdict_of
from ...runs.run import Run
from ...studies.reasons import Reasons
from .. import series
from ..content import Chart, Grid, Item, Note, Section, Trace, is_warning, year_chart
from ..costs import cost_label
from ..palette import BLUE, GREEN, RED, UNSERVED
from ..series import by_scenario, clean_target_year, energy_noise, weights
from ..trade import assumed_supply, flattered
from ..views.plan.outcome_views import branch_outcomes
from ..views.plan.plan_views import fans, mixes
from ..views.plan.policy_views import clean_share_chart
from ..words import Units, basis_of, listed, money, percent
from .actions import WAIT, action_table, advice, steps, timeline
from .alternatives import alternatives
from .assumptions import assumptions
from .beside import beside_cost, cost_of_meeting
from .bills import (
    LEFT_OUT,
    USUAL,
    Household,
    bill_text,
    bills_chart,
    monthly_text,
    price_rise,
    share_text,
    yearly_price,
)
from .capacity import capacity_chart
from .headline import headline
from .reasons import reasons_chart, reasons_finding, reasons_table
from .verdict import explanation, finding, standard_cost

MOST_PARTS = 9  # with the cover, ten slides
_MOST_LINES = 3
_ROOM_BESIDE_CHART = 330  # letters
_SHOWN_SHARE = 5e-4  # a smaller miss is lost when the share is rounded for the title


Part = tuple[str, list[Item]]


def _bare(chart: Chart) -> Chart:
    return replace(chart, takeaway="")


def _fan(plan: Plan, key: str) -> Chart:
    chart, units = next(chart for chart in fans(plan) if chart.key == key), Units.of(plan.case)
    column, unit = ("spending", units.money) if key == "cost" else ("emissions_t", units.mass)
    return _few_lines(plan, chart, by_scenario(plan, column) / unit.size)


def _few_lines(plan: Plan, chart: Chart, each: Floats) -> Chart:
    """Where there are many scenarios, only each year's highest, average and lowest."""
    if len(plan.scenarios) <= _MOST_LINES:
        return chart
    years = plan.case.years
    traces = [
        *(trace for trace in chart.traces if trace.kind == "limit"),
        Trace("Average", years, weights(plan) @ each, BLUE),
        Trace("Highest", years, each.max(axis=0), RED, dash="dash"),
        Trace("Lowest", years, each.min(axis=0), GREEN, dash="dash"),
    ]
    return replace(chart, traces=traces)


def _moves(first: float, last: float) -> str:
    """`rises 12 %`."""
    if abs(last - first) <= 5e-3 * abs(first):
        return "holds steady"
    verb = "rises" if last > first else "falls"
    return f"{verb} {percent(abs(last / first - 1))}" if first > 0 else verb


def _on_average(plan: Plan) -> str:
    return " on average" if len(plan.scenarios) > 1 else ""


def warnings(plan: Plan) -> list[Note]:
    """What must stand beside the headline figures, without the remedies that a page offers."""
    texts = [remark.fact or remark.text for remark in plan.remarks if remark.serious]
    texts += flattered(plan)
    if not plan.is_proven:
        size = "by an unknown margin" if plan.gap is None else f"by up to {percent(plan.gap)}"
        texts.append(f"The search stopped early: another plan may be better {size}.")
    return [Note(text, "warning") for text in texts]


def _recommendation(plan: Plan, home: Household, met: Plan | None) -> Part:
    items: list[Item] = [headline(plan, home=home), *warnings(plan)]
    items += [cost_of_meeting(plan, met)] if met else []
    if sum(len(item.text) for item in items if isinstance(item, Note)) < _ROOM_BESIDE_CHART:
        items.append(_bare(mixes(plan)[0]))
    small = [replace(note, tone="small") for note in assumed_supply(plan)]
    return advice(plan), [*items, *small]


def _reasons(reasons: Reasons) -> Part:
    chart = reasons_chart(reasons, is_brief=True)
    items: list[Item] = [_bare(chart), reasons_table(reasons, is_brief=True)]
    return reasons_finding(reasons), [*items, Note(chart.takeaway, "small")]


def _actions(plan: Plan) -> list[Part]:
    """The timeline and, where something waits, the signposts."""
    chart, table, found = timeline(plan), action_table(plan), steps(plan)
    if not chart.traces:
        title = f"No plant needs to be ordered or closed by {plan.case.last_year}"
        return [(title, [Note("The plan runs the plant that the case already has.")])]
    waits = [step for step in found if step.when == WAIT]
    sure = [move for step in found if step.when != WAIT for move in step.moves]
    parts = [
        f"{verb} {megawatts(size)}"
        for verb, closes in (("order", False), ("close", True))
        if (size := sum(move.megawatts for move in sure if move.closes == closes))
    ]
    title = "No order or closure is common to all scenarios"
    if parts:
        lead = "In every scenario we" if len(plan.scenarios) > 1 else "The plan is to"
        title = f"{lead} {listed(parts)} by {max(move.last for move in sure)}"
        title += "; the rest can wait" if waits else ""
    if not waits:
        return [(title, [chart, table] if found else [chart])]
    year = min(move.first for step in waits for move in step.moves)
    signs = f"What else we order or close from {year} depends on these signposts"
    return [(title, [chart]), (signs, [table])]


def _bills(plan: Plan, home: Household) -> Part:
    case, rise = plan.case, price_rise(plan)
    title = f"A MWh costs {significant(yearly_price(plan)[0])} {case.currency} in {case.first_year}"
    items: list[Item] = [_bare(bills_chart(plan)), Note(LEFT_OUT, "small")]
    if len(case.years) > 1:
        share = share_text(rise, case, home)
        title = (
            f"A household's bill changes by {monthly_text(rise, case, home)}"
            f"{f' ({share})' * bool(share)} by {case.last_year}{_on_average(plan)}"
        )
        items.insert(0, Note(bill_text(plan, home)))
    return title, [*items, *beside_cost(plan)]


def _emissions(plan: Plan) -> Part:
    case, each = plan.case, by_scenario(plan, "emissions_t")
    first, last = (weights(plan) @ each)[[0, -1]]
    if not each.any():
        return "The plan emits no CO₂", [Note("Only what the plants emit as they run counts.")]
    title = f"CO₂ comes to {tonnes(last)}{_on_average(plan)} in {case.last_year}"
    if len(case.years) > 1:
        title = (
            f"Yearly CO₂ {_moves(first, last)}{_on_average(plan)}, from {tonnes(first)} in "
            f"{case.first_year} to {tonnes(last)} in {case.last_year}"
        )
    if np.isfinite(by_scenario(plan, "emission_cap_t")).any():
        missed = series.over_cap(plan).any(axis=1)
        where = "" if missed.all() else " in some scenarios"
        title += f"; the cap is missed{where}" if missed.any() else "; the cap is met"
    return title, [_fan(plan, "emissions")]


def _with_clean_target(plan: Plan, emissions: Part) -> Part:
    """A target leads the slide on CO₂, with the year in which it is missed most."""
    if (t := clean_target_year(plan)) is None:
        return emissions
    share, target = by_scenario(plan, "clean_share"), plan.case.base("clean_share")
    chart, p = _few_lines(plan, clean_share_chart(plan, t), 100 * share), weights(plan)
    short = np.where(np.isfinite(target), target - share, 0).clip(0)
    missed, verdict = short[p > 0].max(axis=1) > NEAR_TARGET, "met"
    if missed.any():
        t = int((p @ short).argmax())
        verdict = "missed" if missed.all() else "missed in some scenarios"
    elif short[p > 0].max() > _SHOWN_SHARE:
        verdict = "all but met"
    title = (
        f"The clean target of {percent(target[t], 3)} is {verdict}: {percent((p @ share)[t], 3)} "
        f"in {plan.case.years[t]}{_on_average(plan)}"
    )
    said, items = emissions
    return title, [Note(f"{said}."), _bare(chart), *items]


def _took(plan: Plan, free: Plan) -> str:
    """What meeting the standard took, against the plan without it."""
    more = series.orders_of(plan).sum().sub(series.orders_of(free).sum(), fill_value=0)
    most = more[more > 1e-6].nlargest(_MOST_LINES)
    built = "; ".join(f"{megawatts(size)} of {name}" for name, size in most.items())
    return (
        f"{standard_cost(plan, free)}{f' On average it takes more plant: {built}.' * bool(built)}"
    )


def _judged(plan: Plan, verdict: Verdict, free: Plan | None) -> Part:
    items: list[Item] = [Note(_took(plan, free))] if free and free.found else []
    items.append(capacity := capacity_chart(plan, name_pages=False))
    if np.count_nonzero(verdict.missing) > 1:
        items[-1] = _bare(capacity)
        unit = Units.of(plan.case).power
        bars = [Trace("Missing", verdict.years, verdict.missing / unit.size, UNSERVED, "bar")]
        title = "Missing, in each year's worst scenario"
        items.append(year_chart("missing", title, "", unit.name, bars))
    basis = f"{explanation(verdict)} {verdict.doubt} {never_failing_text(plan.case)}"
    return finding(verdict), [*items, Note(basis.strip(), "small")]


def reliability_part(plan: Plan, free: Plan | None) -> Part:
    if verdict := verdict_of(plan):
        return _judged(plan, verdict, free)
    case, p = plan.case, weights(plan)
    unserved, hours = series.unserved_energy(plan), series.hours_short(plan)
    short = unserved > (0 if hours else energy_noise(plan))
    items: list[Item] = [capacity_chart(plan, name_pages=False)]
    if short.any():
        title = f"{percent(series.unserved_share(plan))} of demand goes unserved{_on_average(plan)}"
        if hours:
            title = f"Supply falls short for {significant(hours, 2)} h a year, on average"
        unit, size = fitting_unit(unserved.max(), ENERGY)
        worst = Trace("Unserved", case.years, unserved.max(axis=0) / size, UNSERVED, "bar")
        name = "Unserved energy, in each year's worst scenario" if len(p) > 1 else "Unserved energy"
        when = spans(case.years[short.any(axis=0)].tolist())
        takeaway = f"Up to {amount(unserved.max(), ENERGY)} a year, in {when}."
        items.append(year_chart("unserved", name, takeaway, f"{unit} a year", [worst]))
    elif case.hours_in_use:
        title = "All demand is served in every hour of the weather that was tried"
    else:
        title = "All demand is served as yearly totals; single hours were not tested"
    if reserve := series.missing_reserve(plan):
        title += f"; the reserve is up to {megawatts(reserve)} short"
    limit = "Yearly totals cannot show a shortage in single hours."
    if case.hours and case.hours_in_use:
        weather = "synthetic weather" if case.hours.is_synthetic else "own weather"
        limit = f"This holds for the case's {weather}. Other weather may be worse."
    return title, [*items, Note(limit, "small")]


def _risks(plan: Plan, hedging: Sequence[Note]) -> Part:
    case, count = plan.case, len(plan.scenarios)
    if count == 1:
        text = "No other future was tried. Scenarios for demand or prices would show the risk."
        title = "The plan rests on one forecast, so its risks are not measured"
        return title, [Note(text), _fan(plan, "demand")]
    spending = plan.scenarios["spending"].to_numpy()
    low, high = (money(size, case.currency) for size in (spending.min(), spending.max()))
    title = f"Across {count:,} scenarios, the {cost_label(plan).lower()} runs from {low} to {high}"
    if low == high:
        title = f"The {cost_label(plan).lower()} is about {high} in all {count:,} scenarios"
    items: list[Item] = [*hedging, _bare(_fan(plan, "cost"))]
    for grid in branch_outcomes(plan):
        items.append(replace(grid, frame=grid.frame.iloc[:, [0, 1, 3, 4]], takeaway=""))
    return title, items


def _choices(run: Run, questions: Grid | None, others: Sequence[Run]) -> list[Part]:
    """One slide, with the planner's questions and the other runs."""
    if not others:
        return [(questions.finding, [questions])] if questions else []
    title, items = alternatives(run, others)
    if questions:
        grid, *_, note = items
        return [(questions.finding, [replace(questions, takeaway=""), grid, note])]
    return [(title, items)]


def briefing(
    run: Run,
    hedging: Sequence[Note] = (),
    questions: Grid | None = None,
    others: Sequence[Run] = (),
    free: Plan | None = None,
    *,
    reasons: Reasons | None = None,
    met: Plan | None = None,
    home: Household = USUAL,
) -> list[Section]:
    """`others` are runs of the same region; `free` is the plan without its reliability standard,
    and `met` the one that meets the targets that this one misses."""
    plan, rests_on = run.plan, basis_of(run)
    if not plan.found:
        return [Section("No plan was found", [Note(plan.message, "warning")], rests_on)]
    first = [_recommendation(plan, home, met)]
    first += [_reasons(reasons)] if reasons and reasons.options else []
    actions = _actions(plan)
    emissions = _with_clean_target(plan, _emissions(plan))
    rest = [_bills(plan, home), emissions, reliability_part(plan, free), _risks(plan, hedging)]
    rest += [*_choices(run, questions, others), assumptions(run)]
    if len(first + actions + rest) > MOST_PARTS:  # the table says all that the timeline does
        actions = [(actions[0][0], actions[1][1])]
    return [Section(*part, rests_on) for part in (*first, *actions, *rest)]


def opening(sections: Sequence[Section]) -> tuple[list[Section], list[Section]]:
    """A comparison's finding, with its headline figures and warnings; and all that is left."""
    section = sections[0]
    charts = {chart.key: chart for chart in section.charts}
    lead = charts.get("compare_tradeoff") or charts.get("compare_emissions_t")
    if lead is None:
        return [], list(sections)
    first: list[Item] = [
        item
        for item in section.items
        if (isinstance(item, Grid) and item.key == "comparison") or is_warning(item)
    ]

    left = replace(section, items=[item for item in section.items if item not in first])
    return [Section(lead.finding, first, section.basis)], [left, *sections[1:]]
