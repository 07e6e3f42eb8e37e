"""What a plan does about CO₂, a clean share, a budget and closures."""

from dataclasses import replace

import numpy as np

from ....case.units import megawatts, tonnes
from ....plan.plan import Plan
from ....plan.remarks import NEAR_TARGET
from ....results.averages import average, by_scenario, weights
from ....results.capacity import closed_early
from ....results.costs import outlays
from ....results.emissions import clean_shortfall, clean_target_year, over_cap
from ...content import Chart, Note, Slide, Trace, bare, year_chart
from ...palette import LIMIT
from ...traces import fan_of, stack
from ...words import Units, listed, money_unit, on_average, percent
from .mix import few_lines, slide_fan

_SHOWN_SHARE = 5e-4  # a smaller miss is lost when the share is rounded for the title


def clean_share_chart(plan: Plan, first: int) -> Chart:
    """`first` is the index of the target's first year."""
    years, target = plan.case.years, plan.case.base("clean_share")
    limit = Trace("Target", years[first:], 100 * target[first:], LIMIT, "limit")
    traces = [limit, *fan_of(plan, 100 * by_scenario(plan, "clean_share"))]
    mean = average(plan, "clean_share")
    takeaway = (
        f"From {percent(mean[0])} in {years[0]} to {percent(mean[first], 3)} in {years[first]} on "
        f"average, against a target of {percent(target[first], 3)}."
    )
    chart = year_chart("clean_share", "Clean share", takeaway, "% of power served", traces)
    return replace(chart, from_zero=True, y_scale="percent")


def policy_charts(plan: Plan) -> list[Chart]:
    case, charts, years = plan.case, [], plan.case.years
    if (first := clean_target_year(plan)) is not None:
        charts.append(clean_share_chart(plan, first))
    if np.isfinite(budget := 1e6 * case.base("build_budget")).any():
        paid = outlays(plan)
        given = np.isfinite(budget)
        unit = money_unit(budget[given].max(), case.currency)
        limit = Trace("Budget", years[given], budget[given] / unit.size, LIMIT, "limit")
        traces = [limit, *fan_of(plan, paid / unit.size)]
        full = int((paid >= 0.9 * budget).any(axis=0).sum())
        takeaway = (
            f"Orders take over nine tenths of the budget in {full} of {len(years)} years, in "
            "some scenario."
        )
        title, y_title = "Orders against the budget", f"{unit.name} a year"
        charts.append(year_chart("budget", title, takeaway, y_title, traces, from_zero=True))
    if any(tech.can_close for tech in case.technologies):
        closed, unit = closed_early(plan), Units.of(case).power
        parts = [
            f"up to {megawatts(mw.max())} of {name} from {(mw > 0.01 * mw.max()).idxmax()}"
            for name, mw in closed.items()
        ]
        takeaway, traces = "Every plant is worth its upkeep.", []
        if parts:
            takeaway = f"The plan closes {listed(parts)}, on average."
            traces = stack(closed / unit.size)
        title = "Closed before its time"
        charts.append(year_chart("closures", title, takeaway, unit.name, traces, stacked=True))
    return charts


def _moves(first: float, last: float) -> str:
    """`rises 12 %`."""
    if abs(last - first) <= 5e-3 * abs(first):
        return "holds steady"
    verb = "rises" if last > first else "falls"
    return f"{verb} {percent(abs(last / first - 1))}" if first > 0 else verb


def _emissions(plan: Plan) -> Slide:
    case, each = plan.case, by_scenario(plan, "emissions_t")
    first, last = average(plan, "emissions_t")[[0, -1]]
    unit = Units.of(case).mass
    if not each.any():
        return "The plan emits no CO₂", [Note("Only what the plants emit as they run counts.")]
    title = f"CO₂ comes to {tonnes(last)}{on_average(plan)} in {case.last_year}"
    if len(case.years) > 1:
        title = (
            f"Yearly CO₂ {_moves(first, last)}{on_average(plan)}, from {unit.text(first)} in "
            f"{case.first_year} to {unit.text(last)} in {case.last_year}"
        )
    if np.isfinite(by_scenario(plan, "emission_cap_t")).any():
        missed = over_cap(plan).any(axis=1)
        where = "" if missed.all() else " in some scenarios"
        title += f"; the cap is missed{where}" if missed.any() else "; the cap is met"
    return title, [slide_fan(plan, "emissions")]


def emissions_slide(plan: Plan) -> Slide:
    """A target leads the slide on CO₂, with the year in which it is missed most."""
    if (t := clean_target_year(plan)) is None:
        return _emissions(plan)
    share, target = by_scenario(plan, "clean_share"), plan.case.base("clean_share")
    chart, p = few_lines(plan, clean_share_chart(plan, t), 100 * share), weights(plan)
    short = clean_shortfall(plan)
    missed, verdict = short[p > 0].max(axis=1) > NEAR_TARGET, "met"
    if missed.any():
        t = int((p @ short).argmax())
        verdict = "missed" if missed.all() else "missed in some scenarios"
    elif short[p > 0].max() > _SHOWN_SHARE:
        verdict = "all but met"
    title = (
        f"The clean target of {percent(target[t], 3)} is {verdict}: {percent((p @ share)[t], 3)} "
        f"in {plan.case.years[t]}{on_average(plan)}"
    )
    said, items = _emissions(plan)
    return title, [Note(f"{said}."), bare(chart), *items]
