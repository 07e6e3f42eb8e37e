"""Meets a node's yearly rows by mixing dispatches (Dantzig–Wolfe). A mix of dispatches is one too.

Each dispatch i is of all hours, at the running costs plus multipliers × rows. With its cost cᵢ and
its activity aᵢ [yearly row], the weights w solve

    minimise Σ wᵢ cᵢ + miss_prices · over,   Σ wᵢ aᵢ − over ≤ limits,   Σ wᵢ = 1

whose duals are the next multipliers. They are held within a box around the best so far, which
widens until it no longer binds: left free, they swing between 0 and the price of a miss.
"""

from typing import NamedTuple

import numpy as np

from ....case.schema import Floats
from ....parallel.compiling import compiled
from . import merit_order, simplex
from .arrays import HourLp

_FIRST_BOX = 0.01  # where a typical cost is 1
_WIDER = 4.0
_NONE = 1e-9  # of a row's activity, where peak load is about 100


class Yearly(NamedTuple):
    """`rows` [yearly row, column] · mean(x) ≤ `limits`, or else `miss_prices` for each unit."""

    rows: Floats
    limits: Floats
    miss_prices: Floats


class Dispatches(NamedTuple):
    """By dispatch, with room for more. `merit` [dispatch, column] are the costs that gave it."""

    costs: Floats
    activity: Floats
    merit: Floats
    weights: Floats


@compiled
def dispatch(lp: HourLp, cost: Floats, weight: float, flows: Floats) -> tuple[Floats, float, bool]:
    """`simplex.dispatch` at these costs, by the quickest method that applies."""
    lp = HourLp(lp.matrix, lp.demand, lp.upper, cost, lp.priced, lp.extra_cost)
    if len(lp.matrix) == 1:
        means, extra = merit_order.dispatch(lp, weight, flows)
        return means, extra, True
    return simplex.dispatch(lp, weight, flows, np.empty((0, 0)))


@compiled
def _best_mix(
    pool: Dispatches, count: int, limits: Floats, least: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """Sets the weights. Gives the multipliers, from `least` to `most`, and each row's excess."""
    rows = len(limits)
    first = 2 * rows + 1  # the columns are each row's slack, a placeholder, each row's excess, w
    matrix, cost = np.zeros((rows + 1, first + count)), np.zeros(first + count)
    upper, demand = np.ones((first + count, 1)), np.zeros((rows + 1, 1))
    matrix[rows, rows] = demand[rows, 0] = 1.0
    upper[rows, 0] = 0.0
    for i in range(count):
        matrix[rows, first + i], cost[first + i] = 1.0, pool.costs[i] - pool.costs[0]
        upper[first + i, 0] = 2.0  # out of reach, so that it takes no dual
    for r in range(rows):
        matrix[r, r], cost[r] = 1.0, -least[r]
        matrix[r, rows + 1 + r], cost[rows + 1 + r] = -1.0, most[r]
        for i in range(count):
            matrix[r, first + i] = pool.activity[i, r] - limits[r]
            upper[r, 0] = upper[rows + 1 + r, 0] = upper[r, 0] + abs(matrix[r, first + i])
    lp = HourLp(matrix, demand, upper, cost, np.empty(0, np.int64), np.empty((0, 0)))
    prices = np.empty((rows + 1, 1))
    x, _, is_solved = simplex.dispatch(lp, 0.0, upper, prices)
    multipliers, excess = np.empty(rows), np.zeros(rows)
    for i in range(count):
        pool.weights[i] = max(x[first + i], 0.0) if is_solved else 1.0 * (i == count - 1)
    for r in range(rows):
        multipliers[r] = min(max(-prices[r, 0], least[r]), most[r])
        for i in range(count):
            excess[r] += pool.weights[i] * matrix[r, first + i]
    return multipliers, excess


@compiled
def mix(
    lp: HourLp,
    yearly: Yearly,
    fixed_cost: float,
    fixed_activity: Floats,
    multipliers: Floats,
    pool: Dispatches,
    count: int,
    room: int,
    tolerance: float,
) -> tuple[int, float]:
    """Adds up to `room` dispatches to the pool's `count`, until one more would gain under
    `tolerance`. The stores stay as they are, with `fixed_cost` and `fixed_activity`.

    Updates the `multipliers` and the weights. Gives the new count, and the mix's cost.
    """
    rows, columns = len(multipliers), len(lp.cost)
    least, most, centre = np.empty(rows), np.empty(rows), multipliers.copy()
    box, best, value = _FIRST_BOX, -1e300, 1e300
    for i in range(count, count + room):
        merit = pool.merit[i]
        for j in range(columns):
            merit[j] = lp.cost[j]
            for r in range(rows):
                merit[j] += multipliers[r] * yearly.rows[r, j]
        means, extra, is_solved = dispatch(lp, merit, 0.0, lp.upper)
        pool.costs[i] = fixed_cost + extra + (0.0 if is_solved else 1e100)
        for j in range(columns):
            pool.costs[i] += lp.cost[j] * means[j]
        bound = pool.costs[i]  # on any mix of dispatches that leave the stores as they are
        for r in range(rows):
            pool.activity[i, r] = fixed_activity[r]
            for j in range(columns):
                pool.activity[i, r] += yearly.rows[r, j] * means[j]
            bound += multipliers[r] * (pool.activity[i, r] - yearly.limits[r])
        if bound > best:
            best, centre = bound, multipliers.copy()
        count = i + 1
        for r in range(rows):
            least[r], most[r] = (
                max(centre[r] - box, 0.0),
                min(centre[r] + box, yearly.miss_prices[r]),
            )
        duals, excess = _best_mix(pool, count, yearly.limits, least, most)
        value, in_box = 0.0, 0.0
        for k in range(count):
            value += pool.weights[k] * pool.costs[k]
        for r in range(rows):
            multipliers[r] = duals[r]
            in_box += duals[r] * excess[r]
        in_box += value
        for r in range(rows):
            value += yearly.miss_prices[r] * excess[r] if excess[r] > _NONE else 0.0
        if value - best <= tolerance:
            break
        if in_box - best <= max(tolerance, (value - in_box) / 2):
            box *= _WIDER
    return count, value
