"""Why one run costs more than another."""

import numpy as np

from ....results.costs import BUYING, SELLING, cost_shift, penalties, spent
from ....runs.run import Run
from ...content import Chart, Trace
from ...palette import BLUE, GREEN, RED
from ...words import gap_mark, money, money_unit

_MOST_STEPS = 7


def waterfall(run: Run, reference: Run, key: str) -> Chart:
    new, old, currency = run.plan, reference.plan, run.base.currency
    whole = spent(new) - spent(old)
    title = f"Why '{run.name}' costs {'less' if whole < 0 else 'more'} than {reference.name}"
    shift = cost_shift(new, old)
    if shift.empty:
        return Chart(key, f"{run.name} against {reference.name}", "They cost the same.")
    rank = shift.abs().mask(shift.index.isin([BUYING, SELLING]), np.inf)  # always shown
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
