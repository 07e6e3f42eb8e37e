"""An HourLp with one row, where sorting takes the place of the simplex method.

Column j gives a = matrix[0, j] for each unit, so its price is cost ÷ a. A column with a < 0 draws
on the balance. It is counted as drawing all that it can, and as selling that back at its price.
"""

import numpy as np

from ....case.schema import Floats
from ....parallel.compiling import compiled, inlined
from .arrays import Curves, HourLp


@compiled
def _load(lp: HourLp) -> Floats:
    load = lp.demand[0].copy()
    for j in range(len(lp.cost)):
        a = lp.matrix[0, j]
        if a < 0:
            for h in range(len(load)):
                load[h] -= a * lp.upper[j, h]
    return load


@inlined
def _settle(lp: HourLp, j: int, given: Floats, weight: float, flows: Floats) -> float:
    """Turns `given` from the load that is left for column j into its x, and gives the mean."""
    a, upper, total = lp.matrix[0, j], lp.upper[j], 0.0
    per_unit = 1 / abs(a)
    for h in range(len(given)):
        given[h] = min(max(given[h], 0.0) * per_unit, upper[h])
    if a < 0:
        for h in range(len(given)):
            given[h] = upper[h] - given[h]
    for h in range(len(given)):
        total += given[h]
    if weight and total:
        for h in range(len(given)):
            flows[j, h] += weight * given[h]
    return total / len(given)


@compiled
def dispatch(lp: HourLp, weight: float, flows: Floats) -> tuple[Floats, float]:
    """Each column's mean, and the mean of what `extra_cost` adds. Adds weight × x to `flows`.

    A column serves the load that all cheaper ones leave. Those whose cost varies by the hour are
    few, so each is set against every other, hour by hour.
    """
    left, columns, hours = _load(lp), len(lp.cost), lp.demand.shape[1]
    varying = np.flatnonzero(lp.priced < columns)
    price, size = np.empty((len(varying), hours)), np.empty((len(varying), hours))
    theirs = np.empty((len(varying), hours))  # the load that is left for each of those
    is_steady, means, given = np.ones(columns, np.bool_), np.empty(columns), np.empty(hours)
    for p, n in enumerate(varying):
        j = lp.priced[n]
        a, is_steady[j] = lp.matrix[0, j], False
        for h in range(hours):
            price[p, h] = (lp.cost[j] + lp.extra_cost[n, h]) * (1 / a)
            size[p, h], theirs[p, h] = abs(a) * lp.upper[j, h], left[h]
        for q in range(p):
            for h in range(hours):
                is_cheaper = price[p, h] < price[q, h]
                theirs[q, h] -= size[p, h] * is_cheaper
                theirs[p, h] -= size[q, h] * (not is_cheaper)
    prices = lp.cost / lp.matrix[0, :columns]
    for j in np.argsort(prices, kind="mergesort"):
        if not is_steady[j]:
            continue
        a, upper, own = abs(lp.matrix[0, j]), lp.upper[j], prices[j]
        for h in range(hours):
            given[h] = left[h]
            left[h] -= a * upper[h]
        for p in range(len(varying)):
            rival, room, rest = price[p], size[p], theirs[p]
            for h in range(hours):
                is_cheaper = rival[h] < own
                given[h] -= room[h] if is_cheaper else 0.0
                rest[h] -= 0.0 if is_cheaper else a * upper[h]
        means[j] = _settle(lp, j, given, weight, flows)
    extra = 0.0
    for p, n in enumerate(varying):
        means[lp.priced[n]] = _settle(lp, lp.priced[n], theirs[p], weight, flows)
        for h in range(hours):
            extra += lp.extra_cost[n, h] * theirs[p, h]
    return means, extra / hours


@compiled
def price_curves(lp: HourLp, power: float, charging: float, out: Curves) -> None:
    """Fills `out` with the steps of the merit order from each hour's load − power to + charging."""
    load, columns = _load(lp), len(lp.cost)
    sizes, prices = np.abs(lp.matrix[0, :columns]), lp.cost / lp.matrix[0, :columns]
    order, count = np.argsort(prices, kind="mergesort").astype(np.uint64), np.uint64(0)
    for h in range(len(load)):
        is_sorted = True
        for n in range(len(lp.priced)):
            j = lp.priced[n]
            if j < columns:
                price = (lp.cost[j] + lp.extra_cost[n, h]) / lp.matrix[0, j]
                is_sorted &= price == prices[j]
                prices[j] = price
        for at in range(0 if is_sorted else columns):  # insertion sort: few move
            moved = order[at]
            while at and prices[order[at - 1]] > prices[moved]:
                order[at] = order[at - 1]
                at -= 1
            order[at] = moved
        out.starts[h] = count
        below = power - load[h]  # supply so far, beyond what full discharge leaves to serve
        for k in order:
            above = below + sizes[k] * lp.upper[k, h]
            length = min(above, power + charging) - max(below, 0.0)
            out.prices[count], out.lengths[count] = prices[k], length
            count += np.uint64(length > 0)
            below = above
            if below >= power + charging:
                break
    out.starts[len(load)] = count
