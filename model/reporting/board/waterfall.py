"""Why one run costs more than another."""

import numpy as np
import pandas as pd

from ...case.plants import kinds
from ...plan.plan import Plan
from ...runs.run import Run
from ..content import Chart, Trace
from ..costs import penalties, spent, total
from ..palette import BLUE, GREEN, RED
from ..series import by_technology, discount_factors
from ..words import gap_mark, money, money_unit

_MOST_STEPS = 7
_BUYING, _SELLING = "Buying power", "Selling power"


def cost_items(plan: Plan) -> "pd.Series[float]":
    """The cost, by what it is spent on."""
    case, worth = plan.case, discount_factors(plan)
    items = {"Carbon price": total(plan, "carbon_cost")}
    items["Upkeep of old plant"] = total(plan, "upkeep")
    if markets := [tech.technology for tech in case.technologies if tech.is_market]:
        items |= {_BUYING: total(plan, "purchases"), _SELLING: -total(plan, "sales")}
    for column, label in ("running_cost", "Running {}"), ("block_charges", "New {}"):
        each = worth @ by_technology(plan, plan.dispatch, column)
        each = each.drop(markets) if column == "running_cost" else each
        for kind, cost in each.groupby(kinds(case), sort=False).sum().items():
            items[label.format(kind)] = cost
    return pd.Series(items)


def waterfall(run: Run, reference: Run, key: str) -> Chart:
    new, old, currency = run.plan, reference.plan, run.base.currency
    whole = spent(new) - spent(old)
    title = f"Why {run.name} costs {'less' if whole < 0 else 'more'} than {reference.name}"
    shift = cost_items(new).sub(cost_items(old), fill_value=0)
    shift = shift[shift.abs() > 1e-7 * abs(spent(old))]
    if shift.empty:
        return Chart(key, f"{run.name} against {reference.name}", "They cost the same.")
    rank = shift.abs().mask(shift.index.isin([_BUYING, _SELLING]), np.inf)  # always shown
    largest = shift[rank.nlargest(_MOST_STEPS).index].sort_values(ascending=False)
    takeaway = f"{money(abs(whole), currency)} {'less' if whole < 0 else 'more'}"
    takeaway += f"{gap_mark(spent(new), spent(old), new, old)}."
    if largest.iloc[0] > 0:
        takeaway += f" {largest.index[0]} adds most, {money(largest.iloc[0], currency)}."
    if largest.iloc[-1] < 0:
        takeaway += f" {largest.index[-1]} saves most, {money(-largest.iloc[-1], currency)}."
    if abs(apart := penalties(new) - penalties(old)) > 1e-4 * abs(spent(old)):
        side = "lower" if apart < 0 else "higher"
        takeaway += f" Penalties, not shown, are {money(abs(apart), currency)} {side}."
    if len(shift) > len(largest):
        largest["All else"] = whole - largest.sum()
    unit = money_unit(largest.abs().max(), currency)
    ends = largest.cumsum().to_numpy() / unit.size
    begins, rises = np.append(0, ends[:-1]), largest.to_numpy() > 0
    traces = [
        Trace(name, largest.index[own], ends[own], colour, "bar", low=begins[own])
        for name, colour, own in (("Costs more", RED, rises), ("Costs less", GREEN, ~rises))
        if own.any()
    ]
    traces.append(Trace("Difference", ["In all"], [whole / unit.size], BLUE, "bar", low=[0.0]))
    order = [*largest.index, "In all"]
    return Chart(key, title, takeaway, "Item", unit.name, traces, horizontal=True, order=order)
