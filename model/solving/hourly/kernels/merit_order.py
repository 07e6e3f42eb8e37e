"""An HourLp with one row, where sorting takes the place of the simplex method.

Column j gives a = matrix[0, j] for each unit, so its price is cost ÷ a. A column with a < 0 draws
on the balance. It is counted as drawing all that it can, and as selling that back at its price.
"""

import numpy as np

from ....case.schema import Floats
from ...compiling import compiled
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


@compiled
def dispatch(lp: HourLp, weight: float, flows: Floats) -> Floats:
    """Each column's mean, at costs that are the same in all hours. Adds weight × x to `flows`."""
    left, columns = _load(lp), len(lp.cost)
    means, given = np.empty(columns), np.empty(len(left))
    for j in np.argsort(lp.cost / lp.matrix[0, :columns], kind="mergesort"):
        a, upper, total = abs(lp.matrix[0, j]), lp.upper[j], 0.0
        for h in range(len(left)):
            given[h] = min(max(left[h], 0.0) * (1 / a), upper[h])
        for h in range(len(left)):
            left[h] -= a * given[h]
        if lp.matrix[0, j] < 0:
            for h in range(len(left)):
                given[h] = upper[h] - given[h]
        for h in range(len(left)):
            total += given[h]
        means[j] = total / len(left)
        if weight and total:
            for h in range(len(left)):
                flows[j, h] += weight * given[h]
    return means


@compiled
def price_curves(lp: HourLp, power: float, out: Curves) -> None:
    """Fills `out` with the steps of the merit order that lie within ±power of each hour's load."""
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
            length = min(above, 2 * power) - max(below, 0.0)
            out.prices[count], out.lengths[count] = prices[k], length
            count += np.uint64(length > 0)
            below = above
            if below >= 2 * power:
                break
    out.starts[len(load)] = count
