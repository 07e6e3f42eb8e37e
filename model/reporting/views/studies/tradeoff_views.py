"""Average cost against the bad outcomes, and cost against CO₂."""

import numpy as np
import pandas as pd

from ....plan.accounts import tail_shares
from ....plan.plan import Plan
from ....studies.tradeoffs import Point
from ...content import Chart, Grid, Item, Trace
from ...costs import penalties, penalty_notes, spent
from ...palette import BLUE, GREY, RED
from ...series import weights
from ...words import WITHIN_GAPS, Units, difference, listed, money, money_unit, percent, within_gaps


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
        average = [penalties(plan) / unit.size for plan in plans]
        frame.insert(2, f"Average penalties ({unit.name})", average)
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
    if (on_top := np.array([penalties(point.plan) for point in points])).any():
        frame.insert(3, f"Penalties, on top ({cash.name})", on_top / cash.size)
    title = "The cheapest plan for each CO₂ budget"
    return [
        Chart("frontier", title, takeaway, x_title, y_title, traces),
        Grid("frontier_table", "The points", frame),
        *penalty_notes({f"point {n}": point.plan for n, point in enumerate(points, 1)}),
    ]
