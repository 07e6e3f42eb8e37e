"""The compiled loops of the interior-point method, for a YearLp. With A its rows, it solves

    A x = b,   Aᵀ y + low − high = cost,   x × low = μ,   (upper − x) × high = μ,   μ → 0.

The start meets the second equation, and every step keeps it. With the weights
W = 1 ÷ (low ÷ x + high ÷ (upper − x)), a step is

    A W Aᵀ dy = b − A aim,   dx = aim − x + W Aᵀ dy,

where aim = x + W (high − low) for the predictor, and more for the corrector. A W Aᵀ is factored in
three parts:

    block  [row, row or yearly row, hour]   each hour's own rows, for all hours at once
    band   [place × stores + store, offset] the stores' rows, which join each hour to the next
    corner [yearly row, yearly row]         the yearly rows, after their `border` with the band

`place` orders the hours 0, last, 1, last − 1, …, so that the year's two ends are neighbours too.
x, upper, low, high, weight, aim and their steps are by [column, hour]. A column beyond `hourly` is
the same in all hours, so only its first entry is used.

Where capacities are chosen too, the border has more columns after the yearly rows, and `rise` is
the step of the upper bounds: see `node/growth.py`. Otherwise `rise` has no rows.
"""

from typing import Any

import numpy as np

from ....case.schema import Floats, Ints
from ....parallel.compiling import compiled
from .earnings import add_column_worth

_TINY = 1e-30  # in place of a pivot of 0
_SMALLEST_PIVOT = 1e-14  # of its diagonal entry


@compiled
def start(
    cost: Floats, product: float, x: Floats, upper: Floats, low: Floats, high: Floats
) -> None:
    """Puts each variable on the central path of the problem that has no rows."""
    for j in range(x.shape[0]):
        for h in range(x.shape[1]):
            tilt = cost[j, h] * upper[j, h] / (2 * product)
            near = upper[j, h] / (1 + abs(tilt) + np.sqrt(1 + tilt * tilt))
            x[j, h] = near if cost[j, h] >= 0 else upper[j, h] - near
            low[j, h], high[j, h] = product / x[j, h], product / (upper[j, h] - x[j, h])


@compiled
def advance(
    hourly: int,
    x: Floats,
    upper: Floats,
    low: Floats,
    high: Floats,
    dx: Floats,
    dlow: Floats,
    dhigh: Floats,
    primal: float,
    dual: float,
    weight: Floats,
    aim: Floats,
) -> float:
    """Takes a step, sets each variable's weight and where the predictor aims, and gives the gap."""
    hours, gap = x.shape[1], 0.0
    for j in range(x.shape[0]):
        count, total = hours if j < hourly else 1, 0.0
        value, below, above = x[j], low[j], high[j]
        for h in range(count):
            value[h] += primal * dx[j, h]
        for h in range(count):
            below[h] += dual * dlow[j, h]
        for h in range(count):
            above[h] += dual * dhigh[j, h]
        for h in range(count):
            room = upper[j, h] - value[h]
            weight[j, h] = value[h] * room / (below[h] * room + above[h] * value[h])
            total += value[h] * below[h] + room * above[h]
        for h in range(count):
            aim[j, h] = value[h] + weight[j, h] * (above[h] - below[h])
        gap += total / hours if j < hourly else total
    return gap


@compiled
def residuals(
    matrix: Floats,
    levels: Ints,
    demand: Floats,
    yearly: Floats,
    limit: Floats,
    x: Floats,
    left: Floats,
    yearly_left: Floats,
) -> None:
    """What x leaves of each hour's rows, and of the yearly ones summed over the hours."""
    (rows, hourly), hours = matrix.shape, x.shape[1]
    for r in range(rows):
        for h in range(hours):
            left[r, h] = demand[r, h]
    for i in range(len(limit)):
        yearly_left[i] = limit[i] * hours
    for j in range(x.shape[0]):
        total = x[j, 0] * hours
        if j < hourly:
            total = 0.0
            for h in range(hours):
                total += x[j, h]
            for r in range(rows):
                a = matrix[r, j]
                if a != 0:
                    for h in range(hours):
                        left[r, h] -= a * x[j, h]
        for i in range(len(limit)):
            yearly_left[i] -= yearly[i, j] * total
    for s in range(len(levels)):
        r, j = rows - len(levels) + s, levels[s]
        left[r, 0] += x[j, hours - 1]
        for h in range(hours - 1):
            left[r, h + 1] += x[j, h]


@compiled
def normal_equations(
    matrix: Floats,
    yearly: Floats,
    weight: Floats,
    pattern: Any,
    stores: int,
    block: Floats,
    corner: Floats,
) -> None:
    """Forms A W Aᵀ, and eliminates from it all of each hour's rows but the stores'.

    `block` [row, row or yearly row, hour] gets the upper triangle, with reciprocals on the
    eliminated diagonal. `corner` gets what is left between the yearly rows. Any border beyond
    those comes filled in.
    """
    (rows, hourly), hours, count = matrix.shape, weight.shape[1], yearly.shape[0]
    for r in range(rows):
        for q in range(r, rows + count):
            if pattern[r, q]:
                entry = block[r, q]
                for h in range(hours):
                    entry[h] = 0.0
                for j in range(hourly):
                    a = matrix[r, j] * (matrix[q, j] if q < rows else yearly[q - rows, j])
                    a *= 1 + _SMALLEST_PIVOT * (
                        q == r
                    )  # zones that a free line joins all but cancel
                    if a != 0:
                        for h in range(hours):
                            entry[h] += a * weight[j, h]
    for i in range(count):
        for k in range(count):
            corner[i, k] = 0.0
    for j in range(weight.shape[0]):
        total = weight[j, 0] * hours
        if j < hourly:
            total = 0.0
            for h in range(hours):
                total += weight[j, h]
        for i in range(count):
            for k in range(i, count):
                corner[i, k] += yearly[i, j] * yearly[k, j] * total
    for r in range(rows - stores):
        inverse = block[r, r]
        for h in range(hours):
            inverse[h] = 1 / max(inverse[h], _TINY)
        for q in range(r + 1, len(pattern)):
            for p in range(q, len(pattern)):
                if pattern[r, q] and pattern[r, p]:
                    first, second = block[r, q], block[r, p]
                    if q < rows:
                        entry = block[q, p]
                        for h in range(hours):
                            entry[h] -= first[h] * second[h] * inverse[h]
                    else:
                        total = 0.0
                        for h in range(hours):
                            total += first[h] * second[h] * inverse[h]
                        corner[q - rows, p - rows] -= total


@compiled
def factor_stores(
    levels: tuple[int, ...],
    place: Ints,
    weight: Floats,
    block: Floats,
    band: Floats,
    border: Floats,
    corner: Floats,
) -> None:
    """L D Lᵀ of the stores' rows, which tie each hour to the next.

    In the order `place` they form a band: row n has its diagonal in band[n, 0] and its entry for
    row n − d in band[n, d]. `levels` is a tuple so that the band's width is known when compiling,
    which is several times quicker.
    """
    stores, hours, count = len(levels), weight.shape[1], corner.shape[0]
    width, rows = 2 * stores, block.shape[0]
    first, size, scratch = rows - stores, stores * hours, np.empty(count)
    for n in range(size + width):
        for d in range(width + 1):
            band[n, d] = 0.0
    for h in range(hours):
        for s in range(stores):
            level, before = weight[levels[s]], h - 1 if h else hours - 1
            n, m = width + place[h] * stores + s, width + place[before] * stores + s
            band[n, 0] = block[first + s, first + s, h] + level[before]
            band[max(n, m), abs(n - m)] = -level[before]
            for q in range(s):
                band[n, s - q] = block[first + q, first + s, h]
            for i in range(count):
                border[n, i] = block[first + s, rows + i, h]
    for n in range(width, size + width):
        for d in range(width, 1, -1):
            for e in range(1, d):
                band[n, e] -= band[n, d] * band[n - e, d - e]
        pivot = band[n, 0]
        for d in range(1, width + 1):
            factor = band[n, d] * band[n - d, 0]
            pivot -= factor * band[n, d]
            band[n, d] = factor
        band[n, 0] = 1 / max(pivot, _SMALLEST_PIVOT * band[n, 0])
    for n in range(np.uint64(width), np.uint64(size + width)):
        for i in range(np.uint64(count)):
            value = border[n, i]
            for d in range(width, 0, -1):
                value -= band[n, d] * border[n - np.uint64(d), i]
            scratch[i] = value
        for i in range(np.uint64(count)):
            border[n, i] = scratch[i]


@compiled
def sweep_hours(
    block: Floats, pattern: Any, stores: int, y: Floats, yearly: Floats, forward: bool
) -> None:
    """Forward or back substitution through the rows that were eliminated hour by hour."""
    rows, hours = y.shape
    for turn in range(rows - stores):
        r = turn if forward else rows - stores - 1 - turn
        own, inverse = y[r], block[r, r]
        for q in range(r + 1, rows + len(yearly)):
            if pattern[r, q]:
                entry = block[r, q]
                if forward and q < rows:
                    for h in range(hours):
                        y[q, h] -= entry[h] * inverse[h] * own[h]
                elif forward:
                    total = 0.0
                    for h in range(hours):
                        total += entry[h] * inverse[h] * own[h]
                    yearly[q - rows] -= total
                elif q < rows:
                    for h in range(hours):
                        own[h] -= entry[h] * y[q, h]
                else:
                    price = yearly[q - rows]
                    for h in range(hours):
                        own[h] -= entry[h] * price
        if not forward:
            for h in range(hours):
                own[h] *= inverse[h]


@compiled
def sweep_stores(
    levels: tuple[int, ...],
    place: Ints,
    band: Floats,
    turned: Floats,
    work: Floats,
    y: Floats,
    yearly: Floats,
    forward: bool,
) -> None:
    """Forward or back substitution through the stores' rows, by way of `work`."""
    stores, hours = len(levels), y.shape[1]
    width, first = 2 * stores, y.shape[0] - stores
    end = stores * hours + width
    if forward:
        for s in range(stores):
            for h in range(hours):
                work[width + place[h] * stores + s] = y[first + s, h]
        for n in range(width, end):
            value = work[n]
            for d in range(width, 0, -1):
                value -= band[n, d] * work[n - d]
            work[n] = value
        for i in range(len(yearly)):
            total = 0.0
            for n in range(end):
                total += turned[i, n] * work[n]
            yearly[i] -= total
    else:
        for n in range(end):
            work[n] *= band[n, 0]
        for i in range(len(yearly)):
            price = yearly[i]
            for n in range(end):
                work[n] -= turned[i, n] * price
        for n in range(end - 1, width - 1, -1):
            value = work[n]
            for d in range(width, 0, -1):
                value -= band[n + d, d] * work[n + d]
            work[n] = value
        for s in range(stores):
            for h in range(hours):
                y[first + s, h] = work[width + place[h] * stores + s]


@compiled
def _transposed_product(
    matrix: Floats, levels: Ints, yearly: Floats, dy: Floats, dyearly: Floats, j: int, out: Floats
) -> None:
    """Aᵀ dy for one column."""
    hourly, hours = matrix.shape[1], len(out)
    same = 0.0
    for i in range(len(dyearly)):
        same += yearly[i, j] * dyearly[i]
    for h in range(hours if j < hourly else 1):
        out[h] = same
    if j < hourly:
        add_column_worth(matrix, levels, dy, j, out)


@compiled
def _largest(values: Any, count: int) -> float:
    """The largest of the first values, or 0. As integers they order alike, and that vectorises."""
    bits, best = values.view(np.int32), np.zeros(1, dtype=np.int32)
    top = np.int32(0)
    for h in range(count):
        top = max(top, bits[h])
    best[0] = top
    return float(best.view(np.float32)[0])


@compiled
def direction(
    matrix: Floats,
    levels: Ints,
    yearly: Floats,
    dy: Floats,
    dyearly: Floats,
    x: Floats,
    upper: Floats,
    low: Floats,
    high: Floats,
    weight: Floats,
    aim: Floats,
    dx: Floats,
    dlow: Floats,
    dhigh: Floats,
    rise: Floats,
    keep: float,
) -> tuple[float, float, float, float]:
    """The step in every variable, from that in the prices.

    With `keep` 1, `dlow` and `dhigh` come holding the products aimed at, over x and its room.
    Gives the reciprocals of the longest steps, and for a predictor the gap's terms in the primal
    step and in both steps.
    """
    hourly, hours = matrix.shape[1], x.shape[1]
    product, down, up = np.empty(hours), np.empty(hours, np.float32), np.empty(hours, np.float32)
    one, kept = np.float32(1), np.float32(keep)
    primal = dual = by_primal = by_both = 0.0
    for j in range(x.shape[0]):
        _transposed_product(matrix, levels, yearly, dy, dyearly, j, product)
        count = hours if j < hourly else 1
        value, top, below, above = x[j], upper[j], low[j], high[j]
        step, lower, higher = dx[j], dlow[j], dhigh[j]
        rising = count if j < len(rise) else 0
        for h in range(count - rising):
            step[h] = aim[j, h] - value[h] + weight[j, h] * product[h]
        for h in range(rising):
            pull = above[h] * rise[j, h] / (top[h] - value[h])
            step[h] = aim[j, h] - value[h] + weight[j, h] * (product[h] + pull)
        for h in range(count):
            down[h], up[h] = (
                -step[h] / np.float32(value[h]),
                step[h] / np.float32(top[h] - value[h]),
            )
        for h in range(rising):  # step − rise, in a form whose rounding is less than the room
            pull = below[h] * rise[j, h] / value[h]
            up[h] = (aim[j, h] - value[h] + weight[j, h] * (product[h] - pull)) / (
                top[h] - value[h]
            )
        for h in range(count):
            lower[h] = kept * lower[h] - below[h] * (one - down[h])
        for h in range(count):
            higher[h] = kept * higher[h] - above[h] * (one - up[h])
        primal = max(primal, _largest(down, count), _largest(up, count))
        for h in range(count):
            down[h], up[h] = -lower[h] / below[h], -higher[h] / above[h]
        dual = max(dual, _largest(down, count), _largest(up, count))
        first: Any = np.float32(0)
        third: Any = np.float32(0)
        for h in range(0 if keep else count):
            first += step[h] * (below[h] - above[h])
            third += step[h] * (lower[h] - higher[h])
        for h in range(0 if keep else rising):
            first += np.float32(rise[j, h]) * above[h]
            third += np.float32(rise[j, h]) * higher[h]
        share = 1 / hours if j < hourly else 1.0
        by_primal, by_both = by_primal + share * first, by_both + share * third
    return primal, dual, by_primal, by_both


@compiled
def correct(
    hourly: int,
    x: Floats,
    upper: Floats,
    low: Floats,
    high: Floats,
    weight: Floats,
    aim: Floats,
    dx: Floats,
    dlow: Floats,
    dhigh: Floats,
    rise: Floats,
    target: float,
    share: float,
) -> None:
    """Aims at products of `target`, less a share of what the predictor would add to them."""
    for j in range(x.shape[0]):
        count = x.shape[1] if j < hourly else 1
        for h in range(count):
            dlow[j, h] = (target - share * dx[j, h] * dlow[j, h]) / x[j, h]
        for h in range(count if j < len(rise) else 0):
            dx[j, h] -= rise[j, h]
        for h in range(count):
            dhigh[j, h] = (target + share * dx[j, h] * dhigh[j, h]) / (upper[j, h] - x[j, h])
        for h in range(count):
            aim[j, h] += weight[j, h] * (dlow[j, h] - dhigh[j, h])
