"""Average cost against the bad outcomes, and cost against CO₂."""

import numpy as np
import pandas as pd

from ....plan.plan import Plan
from ....results.bound import within_gaps
from ....results.costs import penalties, spent
from ....results.emissions import emitted
from ....results.studies.risk import tail, tail_saving
from ....studies.tradeoffs import Point
from ...content import Chart, Grid, Item, Trace
from ...palette import BLUE, GREEN, GREY, RED
from ...words import WITHIN_GAPS, Units, difference, listed, money, money_unit, percent
from ..plan.costs import penalty_notes

_THIS_PLAN = "This plan"
_NOTHING = 1e-5  # of the cost


def _risk_finding(plans: list[Plan], dearest: str) -> tuple[str, bool]:
    """And whether there is a trade-off to draw: axes within the gaps would make noise look so."""
    first, currency, (safest, saving) = plans[0], plans[0].case.currency, tail_saving(plans)
    (before, missed), (after, still) = tail(first), tail(safest)
    if saving.low <= _NOTHING * abs(before):
        gain = f"between 0 and {money(saving.high, currency, 2)}: {WITHIN_GAPS}"
        gain = gain if saving.high > _NOTHING * abs(before) else "nothing"
        return (
            f"The {dearest} of outcomes cost {money(before, currency, 4)}, against "
            f"{money(spent(first), currency, 4)} on average. Giving them more weight saves {gain}."
        ), False
    text = (
        f"At a weight of {safest.case.settings.risk_weight:g}, the {dearest} of outcomes changes "
        f"by {difference(after, before)} and the average by "
        f"{difference(spent(safest), spent(first), safest, first)}."
    )
    if missed or still:
        text += f" Their penalties go from {money(missed, currency)} to {money(still, currency)}."
    return text, True


def risk_items(plans: list[Plan], own: Plan) -> list[Item]:
    """`own` is the run's plan, which is among them."""
    case, mean = own.case, np.array([spent(plan) for plan in plans])
    worst, missed = np.array([tail(plan) for plan in plans]).T
    unit = money_unit(mean[0] / 10, case.currency)
    dearest = f"dearest {percent(1 - case.settings.risk_level)}"
    names = [
        f"{plan.case.settings.risk_weight:g}" + (" (this plan)" if plan.case == case else "")
        for plan in plans
    ]
    x_title, y_title = f"Average cost ({unit.name})", f"Cost of the {dearest} ({unit.name})"
    places: dict[tuple[float, float], list[str]] = {}
    for name, x, y in zip(names, mean / unit.size, worst / unit.size, strict=True):
        places.setdefault((float(f"{x:.7g}"), float(f"{y:.7g}")), []).append(name)
    labels, (xs, ys) = [", ".join(each) for each in places.values()], zip(*places, strict=True)
    takeaway, is_drawn = _risk_finding(plans, dearest)
    points = [Trace("Weight on bad outcomes", xs, ys, BLUE, "points", labels=labels)]
    frame = pd.DataFrame(
        {"Weight (0 to 1)": names, x_title: mean / unit.size, y_title: worst / unit.size}
    )
    if any(penalties(plan) for plan in plans):
        average = [penalties(plan) / unit.size for plan in plans]
        frame.insert(2, f"Average penalties ({unit.name})", average)
        frame.insert(4, f"Penalties of the {dearest} ({unit.name})", missed / unit.size)
    title = "Average cost against the bad tail"
    return [
        Chart("risk", title, takeaway, x_title, y_title, points if is_drawn else []),
        Grid("risk_table", "At each weight", frame),
    ]


def frontier_items(points: list[Point], own: Plan) -> list[Item]:
    """The chart's first trace is the line, and its second holds every point in order. `own` is
    the run's plan."""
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
    at = [emitted(own) / mass.size], [spent(own) / cash.size]
    traces.append(Trace(_THIS_PLAN, *at, GREEN, "points", pattern="square-open"))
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
        parts += [_THIS_PLAN.lower()] if point.plan.case == own.case else []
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
            "Remark": remarks,
        }
    )
    if (on_top := np.array([penalties(point.plan) for point in points])).any():
        frame.insert(3, f"Penalties, on top ({cash.name})", on_top / cash.size)
    title = "The cheapest plan for each level of CO₂"
    return [
        Chart("frontier", title, takeaway, x_title, y_title, traces),
        Grid("frontier_table", "The points", frame),
        *penalty_notes({f"point {n}": point.plan for n, point in enumerate(points, 1)}),
    ]
