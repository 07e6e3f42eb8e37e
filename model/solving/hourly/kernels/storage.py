"""One store's best schedule against hourly price curves, by dynamic programming.

    level(h) = level(h − 1) + efficiency × charge + inflow − discharge,   0 ≤ level ≤ size

The least cost of reaching a level by hour h is convex and piecewise linear. It is kept as the
lowest level that can be reached, and a list of pieces (cost per unit of level, length) by rising
cost. An hour lowers the first by a full discharge, merges its own steps into the list, and cuts off
what falls below 0 or above the size. Going back from the last level, a step was used as far as it
lay below that level in the merged list.

The value of stored energy, which is the dual of the level's row, changes only where the store is
empty or full. So it is the next hour's value, held between the costs at this hour's two cuts.

A reservoir that meets a new price in every hour would keep thousands of pieces. So in a long list,
pieces are joined the more freely the further they lie from the last lap's value, and laps are
repeated until that value settles. The schedule is then nearly the best, and always feasible.
"""

import numpy as np

from ....case.schema import Floats
from ....parallel.compiling import compiled
from .arrays import Curves, StoreTerms

_SAME_COST = 1e-8  # relative; pieces that differ by less are joined, to keep the list short
_LONG_LIST = 64  # pieces
_COARSE, _FINEST = 0.2, 2e-5  # of a piece's distance from the value, and of its cost
_SETTLED = 2e-3  # relative: a value that moves by less was found among fine enough pieces
_TRACE = 1e-5  # relative; what the tightest hour adds to a price
_FIRST_WINDOW = 96  # hours in which an empty store is first looked for
_WIDER = 8  # times as many hours are searched next
_MARGIN = 8  # one in this many of a lap's hours, at each end, are too near its arbitrary level
_MOST_LAPS = 5
_UNBOUNDED = 1e300


@compiled
def _lap(
    curves: Curves,
    store: StoreTerms,
    first: int,
    hours: int,
    level: float,
    levels: Floats,
    values: Floats,
    taken: Floats,
) -> bool:
    """Fills the last three for some hours from `first`, starting and ending at `level`. False
    where the values have not settled."""
    year, steps = len(levels), curves.starts[-1] + len(levels) + len(taken)
    inflow_step = np.empty(len(taken), np.uint64)
    costs, lengths = np.empty(4 * steps), np.empty(4 * steps)  # the old list and the new, in halves
    step_costs, step_lengths, step_starts = np.empty(steps), np.empty(steps), np.empty(steps)
    ends, cuts = np.zeros(hours + 1, np.uint64), np.empty((hours, 2))
    # Unsigned positions spare numba a test for negative ones at each use.
    one, half = np.uint64(1), np.uint64(2 * steps)
    lowest, old, old_end, end = level, half, half, np.uint64(0)
    is_coarse = False
    for turn in range(hours):
        h = np.uint64(first + turn - (year if first + turn >= year else 0))
        # The hour's steps, in terms of the level: first less discharge, then more charge.
        step, discharge, trace = end, store.power, _TRACE * curves.tightness[h]
        for k in range(np.uint64(curves.starts[h]), np.uint64(curves.starts[h + one])):
            price = curves.prices[k] + trace * (1 + abs(curves.prices[k]))
            part = min(curves.lengths[k], discharge)
            rest, discharge = curves.lengths[k] - part, discharge - part
            step_costs[end], step_lengths[end] = price - store.discharge_cost, part
            end += np.uint64(part > 0)
            step_costs[end], step_lengths[end] = price / store.efficiency, rest * store.efficiency
            end += np.uint64(rest > 0)
        for last in range(step + one, end):  # out of order only where it pays to waste energy
            i = np.uint64(last)
            while i > step and step_costs[i - one] > step_costs[i]:
                step_costs[i - one], step_costs[i] = step_costs[i], step_costs[i - one]
                step_lengths[i - one], step_lengths[i] = step_lengths[i], step_lengths[i - one]
                i -= one
        if len(taken):
            i, end = end, end + one
            while i > step and step_costs[i - one] >= store.inflow_cost:
                step_costs[i], step_lengths[i] = step_costs[i - one], step_lengths[i - one]
                i -= one
            step_costs[i], step_lengths[i], inflow_step[h] = store.inflow_cost, store.inflow[h], i
        ends[turn + 1] = end

        piece, new, at = old, half - old, lowest - store.power
        kept, latest, is_long = new, -_UNBOUNDED, old_end - old > _LONG_LIST
        is_coarse = is_coarse or bool(is_long)
        lowest, low, high = max(at, 0.0), -_UNBOUNDED, _UNBOUNDED
        while piece < old_end or step < end:
            if step == end or (piece < old_end and costs[piece] <= step_costs[step]):
                cost, length = costs[piece], lengths[piece]
                piece += one
            else:
                cost, length, step_starts[step] = step_costs[step], step_lengths[step], at
                step += one
            low = cost if at < 0 else low
            high = min(high, cost) if at + length > store.size else high
            inside = min(at + length, store.size) - max(at, 0.0)
            at += length
            if inside > 0:
                if cost - latest <= _SAME_COST * abs(cost):
                    lengths[kept - one] += inside
                elif is_long and cost - latest <= _COARSE * abs(cost - values[h]) + _FINEST * abs(
                    cost
                ):
                    lengths[kept - one] += inside
                    costs[kept - one] += (cost - costs[kept - one]) * inside / lengths[kept - one]
                else:
                    costs[kept], lengths[kept], latest = cost, inside, cost
                    kept += one
        cuts[turn, 0], cuts[turn, 1], old, old_end = low, high, new, kept

    least, most, at = -_UNBOUNDED, _UNBOUNDED, lowest  # what the last level can be worth
    for k in range(old, old_end):
        least = costs[k] if at < level else least
        at += lengths[k]
        most = min(most, costs[k]) if at > level else most
    value = most if most < _UNBOUNDED else least
    before = values.copy() if is_coarse else values
    for _ in range(2):  # the second time from as near the first hour's value as can be
        value = min(max(value, least), most)
        for turn in range(hours - 1, -1, -1):
            value = min(max(value, cuts[turn, 0]), cuts[turn, 1])
            values[first + turn - (year if first + turn >= year else 0)] = value
    for turn in range(hours - 1, -1, -1):
        row = first + turn - (year if first + turn >= year else 0)
        levels[row], gain = level, -store.power
        if len(taken):
            taken[row] = min(max(level - step_starts[inflow_step[row]], 0.0), store.inflow[row])
        for k in range(ends[turn], ends[turn + 1]):
            gain += min(max(level - step_starts[k], 0.0), step_lengths[k])
        level = min(max(level - gain, 0.0), store.size)
    return not is_coarse or np.abs(values - before).sum() <= _SETTLED * np.abs(values).sum()


@compiled
def _best_cut(levels: Floats, values: Floats, first: int, hours: int) -> tuple[int, bool]:
    """The hour of a lap after which the value of stored energy changes most, and whether it does.

    The store is then empty or full. Without a change, it is the hour with the lowest level.
    """
    year, best, change, lowest = len(levels), first, 0.0, first
    for turn in range(hours // _MARGIN, hours - hours // _MARGIN - 1):
        h = first + turn - (year if first + turn >= year else 0)
        if abs(values[h] - values[h + 1 - year]) > change:
            best, change = h, abs(values[h] - values[h + 1 - year])
        lowest = h if lowest == first or levels[h] < levels[lowest] else lowest
    return best if change else lowest, change > 0


@compiled
def _first_cut(
    curves: Curves, store: StoreTerms, levels: Floats, values: Floats, taken: Floats
) -> int:
    """Looks around the dearest hour, in ever wider windows."""
    year, dearest, top = len(levels), 0, -_UNBOUNDED
    for h in range(year):
        if curves.prices[curves.starts[h + 1] - 1] > top:
            dearest, top = h, curves.prices[curves.starts[h + 1] - 1]
    window = max(_FIRST_WINDOW, int(_WIDER * min(store.size / store.power, year)))
    while True:
        window = min(window, year)
        first = (dearest - window // 2) % year
        _lap(curves, store, first, window, store.size / 2, levels, values, taken)
        last, is_found = _best_cut(levels, values, first, window)
        if is_found or window == year:
            return last
        window *= _WIDER


@compiled
def schedule(
    curves: Curves, store: StoreTerms, levels: Floats, values: Floats, taken: Floats
) -> None:
    """Fills `levels` [hour] for a year that ends as it began, the `values` of stored energy,
    and the inflow that is `taken`, which is as long as the store's.

    They come holding zeros, or this store's schedule at other prices. The year is cut where the
    store is likely to be empty or full. A cut is right if the value falls there only from an empty
    store, and rises only from a full one. Otherwise the year is cut again, elsewhere.
    """
    year = len(levels)
    last, is_found = _best_cut(levels, values, 0, year)
    if not is_found:
        last = _first_cut(curves, store, levels, values, taken)
    for _ in range(_MOST_LAPS):
        first, level = (last + 1) % year, levels[last]
        is_settled = _lap(curves, store, first, year, level, levels, values, taken)
        rise = values[first] - values[last]
        if abs(rise) * (store.size - level if rise > 0 else level) <= _SAME_COST * store.size:
            if is_settled:
                break
            continue
        last = _best_cut(levels, values, first, year)[0]


@compiled
def net_output(levels: Floats, taken: Floats, store: StoreTerms, out: Floats) -> None:
    """Discharge less charge in each hour, for a store that never does both at once."""
    for h in range(len(levels)):
        fall = levels[h - 1] - levels[h] + (taken[h] if len(taken) else 0.0)
        out[h] = fall if fall > 0 else fall / store.efficiency


@compiled
def offer(
    store: StoreTerms,
    output: Floats,
    values: Floats,
    leeway: float,
    demand: Floats,
    upper: Floats,
    costs: Floats,
) -> None:
    """Puts a store into an HourLp, free to depart from its `output` by `leeway` at its `values`.

    Its least output is taken off its balance's `demand`. The two rows of `upper` and `costs` become
    its bids: to charge less, and to discharge more.
    """
    for h in range(len(output)):
        least, most = max(output[h] - leeway, -store.charging), min(output[h] + leeway, store.power)
        demand[h] -= least
        upper[0, h], upper[1, h] = (
            min(most, 0.0) - min(least, 0.0),
            max(most, 0.0) - max(least, 0.0),
        )
        costs[0, h], costs[1, h] = store.efficiency * values[h], values[h] + store.discharge_cost
