"""The trade-offs around a plan: risk, the frontier, prices, assumptions and room to choose."""

import numpy as np
import pandas as pd

from ....case.case import Case
from ....plan.accounts import tail_shares
from ....plan.plan import Plan
from ....studies.prices import Prices
from ....studies.room import Range
from ....studies.sensitivity import Tornado
from ....studies.tradeoffs import Point
from ...content import Chart, Grid, Item, Note, Trace, year_chart
from ...costs import penalties, penalty_notes, spent
from ...palette import BLUE, GREY, ORANGE, PINK, RED, SKY
from ...series import fan, names_of, weights
from ...words import (
    WITHIN_GAPS,
    Units,
    difference,
    included_carbon_price,
    listed,
    money,
    money_unit,
    percent,
    within_gaps,
)


def _gaps(plans: list[Plan]) -> list[float]:
    return [np.nan if plan.gap is None else 100 * plan.gap for plan in plans]


def _tail(plan: Plan) -> tuple[float, float]:
    """The spending and the penalties of the outcomes that are worst in both together."""
    rows = plan.scenarios
    shares = tail_shares(rows["cost"].to_numpy(), weights(plan), plan.case.settings.risk_level)
    return float(shares @ rows["spending"]), float(shares @ rows["penalties"])


def risk(plans: list[Plan]) -> list[Item]:
    case = plans[0].case
    mean = np.array([spent(plan) for plan in plans])
    tail, tail_penalties = np.array([_tail(plan) for plan in plans]).T
    unit = money_unit(mean[0] / 10, case.currency)
    dearest = f"dearest {percent(1 - case.settings.risk_level)}"
    omegas = [float(plan.case.settings.risk_weight) for plan in plans]
    worst = tail + tail_penalties
    safest = int(worst.argmin())
    takeaway = (
        f"At a weight of {omegas[safest]:g}, the {dearest} of outcomes changes by "
        f"{difference(tail[safest], tail[0], plans[safest], plans[0])} and the average by "
        f"{difference(mean[safest], mean[0], plans[safest], plans[0])}."
    )
    x_title, y_title = f"Average cost ({unit.name})", f"Cost of the {dearest} ({unit.name})"
    places: dict[tuple[float, float], list[str]] = {}
    for omega, x, y in zip(omegas, mean / unit.size, tail / unit.size, strict=True):
        places.setdefault((float(f"{x:.7g}"), float(f"{y:.7g}")), []).append(f"{omega:g}")
    labels = [", ".join(names) for names in places.values()]
    xs, ys = zip(*places, strict=True)
    traces = [Trace("Weight on bad outcomes", xs, ys, BLUE, "points", labels=labels)]
    frame = pd.DataFrame(
        {
            "Weight (0 to 1)": omegas,
            x_title: mean / unit.size,
            y_title: tail / unit.size,
            "Solver gap (%)": _gaps(plans),
        }
    )
    if any(penalties(plan) for plan in plans):
        frame.insert(
            2, f"Average penalties ({unit.name})", [penalties(p) / unit.size for p in plans]
        )
        frame.insert(4, f"Penalties of the {dearest} ({unit.name})", tail_penalties / unit.size)
        takeaway += (
            f" Their penalties go from {money(tail_penalties[0], case.currency)} to "
            f"{money(tail_penalties[safest], case.currency)}."
        )
    # Axes that span less than the gaps would make noise look like a trade-off.
    gaps = sum(plan.gap or 0 for plan in (plans[0], plans[safest]))
    if worst[0] - worst[safest] <= max(gaps, 1e-5) * abs(worst[0]):
        takeaway = (
            f"The {dearest} of outcomes cost {unit.text(tail[0], 4)}, against "
            f"{unit.text(mean[0], 4)} on average. Giving them more weight brings no proven gain "
            "above 0.001 %."
        )
        traces = []
    return [
        Chart("risk", "Average cost against the bad tail", takeaway, x_title, y_title, traces),
        Grid("risk_table", "At each weight", frame, digits=3),
    ]


def frontier(points: list[Point]) -> list[Item]:
    """The chart's first trace is the line, and its second holds every point in order."""
    case = points[0].plan.case
    mass, cash = Units.of(case).mass, money_unit(spent(points[0].plan) / 10, case.currency)
    x = np.array([point.emissions for point in points]) / mass.size
    y = np.array([spent(point.plan) for point in points]) / cash.size
    skipped = np.array([point.skipped for point in points])
    numbers = list(range(1, len(points) + 1))
    traces = [
        Trace("Frontier", x, y, GREY, dash="dot"),
        Trace("Plans", x, y, BLUE, "points", labels=list(map(str, numbers))),
    ]
    if skipped.any():
        name = "No weight on cost finds these"
        traces.append(Trace(name, x[skipped], y[skipped], RED, "points", pattern="diamond-open"))
    takeaway = "The cheapest plan is also the cleanest."
    if len(points) > 1:
        takeaway = (
            f"The first tonnes saved cost {points[1].per_tonne:,.0f} {case.currency} each, and the "
            f"last {points[-1].per_tonne:,.0f} {case.currency}. At most "
            f"{mass.text(points[0].emissions - points[-1].emissions)} can be saved."
        )
    remarks = []
    for before, point in zip([points[0], *points], points, strict=False):
        parts = ["no weight on cost (λ) finds it"] if point.skipped else []
        if within_gaps(point.cost, before.cost, point.plan, before.plan):
            parts.append(f"step {WITHIN_GAPS}")
        remarks.append(listed(parts))
    per_tonne = np.array([point.per_tonne for point in points], dtype=float)
    x_title, y_title = f"Total CO₂ ({mass.name})", f"Total cost ({cash.name})"
    frame = pd.DataFrame(
        {
            "Point": numbers,
            x_title: x,
            y_title: y,
            f"From the point before ({case.currency}/t)": per_tonne,
            "Solver gap (%)": _gaps([point.plan for point in points]),
            "Remark": remarks,
        }
    )
    if any(penalties(point.plan) for point in points):
        frame.insert(
            3, f"Penalties, on top ({cash.name})", [penalties(p.plan) / cash.size for p in points]
        )
    return [
        Chart(
            "frontier", "The cheapest plan for each CO₂ budget", takeaway, x_title, y_title, traces
        ),
        Grid("frontier_table", "The points", frame),
        *penalty_notes({f"point {n}": point.plan for n, point in enumerate(points, 1)}),
    ]


def prices(result: Prices) -> list[Item]:
    plan, case = result.plan, result.plan.case
    items: list[Item] = []
    for column, title, per in (
        ("power", "Marginal cost of power", "MWh"),
        ("heat", "Marginal cost of heat", "MWh"),
        ("cap", "Carbon price that the cap implies", "t"),
    ):
        if column == "heat" and case.series("heat_demand") is None:
            continue
        values = result.table[column].to_numpy().reshape(len(plan.scenarios), -1)
        unit = f"{case.currency}/{per}"
        traces = fan(case.years, values, names_of(plan), weights(plan))
        s, t = np.unravel_index(np.nanargmax(values), values.shape)
        where = f", in '{names_of(plan)[s]}'" if np.ptp(values[:, t]) else ""
        takeaway = f"Highest in {case.years[t]}{where}: {values[s, t]:,.1f} {unit}."
        if column == "cap":
            if not np.nanmax(values) > 1e-9:
                traces = []
                capped = plan.years["emission_cap_t"].notna().any()
                never = "With these builds the cap never binds, so its price is 0."
                takeaway = never if capped else "This run has no cap."
            for name, label, colour in (
                ("weight", "On top, from the weight on CO₂", GREY),
                ("budget", "On top, from the CO₂ budget", PINK),
            ):
                extra = result.table[name].to_numpy()[: len(case.years)]
                if extra.any():
                    traces.append(Trace(label, case.years, extra, colour, dash="dot"))
        items.append(year_chart(f"price_{column}", title, takeaway, unit, traces, from_zero=True))
    text = (
        "The cost of one more MWh, or one tonne less, in that year and scenario and in that year's "
        "money, with the plan's builds fixed. A spike marks a year in which those builds are "
        "only just enough."
    )
    if case.hours_in_use:
        text += " With hours, the MWh is spread over them as demand is."
    if penalties(plan):
        text += " Where the plan misses something, its penalty is part of the price."
    if included := included_carbon_price(case):
        text += f" Carbon prices here come on top of the case's own. {included}"
    if case.settings.cost_weight < 1:
        text += (
            " With the weight on cost (λ) below 1, the costs of power and heat include its "
            "carbon price, and count shortfalls 1 ÷ λ times."
        )
    if result.at_limit:
        text += (
            " In some year the plants could serve no more, so a price there is that "
            "of the last MWh served."
        )
    return [*items, Note(text, "small")]


def tornado(result: Tornado) -> list[Item]:
    base, case = result.base, result.base.case
    items: list[Item] = []
    measures = {"expected_spending": "cost", "expected_emissions": "CO₂"}
    if any(penalties(plan) for pair in result.swings.values() for plan in pair):
        measures["expected_penalties"] = "penalties"
    for field, what in measures.items():
        old = getattr(base, field)
        shifts = pd.DataFrame(
            {
                name: [getattr(p, field) - old if p.found else np.nan for p in pair]
                for name, pair in result.swings.items()
            },
            index=["Lower", "Higher"],
        ).T
        shifts = shifts.loc[shifts.abs().max(axis=1).sort_values(ascending=False).index]
        largest = np.nan_to_num(shifts.abs().max().max())
        unit = money_unit(largest / 5, case.currency)
        unit = Units.of(case).mass if field == "expected_emissions" else unit
        traces = [
            Trace(side, list(shifts.index), shifts[side] / unit.size, c, "bar")
            for side, c in (("Lower", BLUE), ("Higher", ORANGE))
        ]
        takeaway = "Nothing moves it."
        if largest:
            takeaway = f"{shifts.index[0]} moves it most: by up to {unit.text(largest)}."
        key = f"tornado_{field.replace('spending', 'cost')}"
        axes = "Assumption", f"Change in total {what} ({unit.name})"
        items.append(Chart(key, f"What moves {what}", takeaway, *axes, traces, horizontal=True))
    sides = [
        (f"{name} ({side})", plan)
        for name, pair in result.swings.items()
        for side, plan in zip(("lower", "higher"), pair, strict=True)
    ]
    for status, words in (
        ("infeasible", "No plan is possible with"),
        ("no_plan", "Time ran out for"),
    ):
        if failed := [name for name, plan in sides if plan.status == status]:
            items.append(
                Note(f"{words}: {listed(failed, 16)}. Those bars are missing, not 0.", "warning")
            )
    if unsure := [n for n, p in sides if p.found and within_gaps(spent(p), spent(base), p, base)]:
        items.append(
            Note(f"The change in cost is {WITHIN_GAPS} for: {listed(unsure, 16)}.", "info")
        )
    text = (
        "The plan is made anew for each bar, with one assumption changed. Rates do not go below 0. "
        "The discount rate mostly changes how the same spending is counted."
    )
    return [*items, Note(text, "small")]


_VERDICTS = {
    "must": "A must",
    "optional": "Optional",
    "never": "Never worth it",
    "unsettled": "Not settled in time",
}


def room(ranges: list[Range], case: Case, slack: float) -> list[Item]:
    if not ranges:
        return [Note("Nothing can be built in this case.", "info")]
    ranges, unit = sorted(ranges, key=lambda r: (-r.least, -r.most)), Units.of(case).power
    names = [r.technology for r in ranges]
    least, most = (
        np.array([getattr(r, end) for r in ranges]) / unit.size for end in ("least", "most")
    )
    groups = {
        text: [r.technology for r in ranges if r.verdict == verdict]
        for verdict, text in _VERDICTS.items()
    }
    takeaway = " ".join(
        f"{text}: {listed(members)}." for text, members in groups.items() if members
    )
    traces = [
        Trace("In every such plan found", names, least, BLUE, "bar"),
        Trace("Room to choose", names, most - least, SKY, "bar", pattern="/"),
    ]
    columns = {
        "This plan": "planned",
        "Least found": "least",
        "Most found": "most",
        "Proven at least": "floor",
        "Proven at most": "ceiling",
    }
    frame = pd.DataFrame({"Technology": names, "Verdict": [_VERDICTS[r.verdict] for r in ranges]})
    for label, field in columns.items():
        frame[f"{label} ({unit.name})"] = [getattr(r, field) / unit.size for r in ranges]
    title = f"What can be built within {percent(slack)} of this plan's objective"
    axes = "Technology", f"{unit.name} ordered, average over scenarios"
    caveat = "Each range holds alone: the extremes cannot all be taken together."
    if case.hours_in_use:
        caveat += (
            " What is proven holds for every hour. The plans found were tried on a sample of "
            "years' hours only, so their ranges may be a little too wide."
        )
    return [
        Chart("room", title, takeaway, *axes, traces, stacked=True, horizontal=True),
        Grid("room_table", "The ranges", frame.replace(np.inf, np.nan), caveat),
    ]
