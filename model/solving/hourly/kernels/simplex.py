"""An HourLp with any rows, by the dense dual simplex method. Each hour starts from the last.

Every column has two bounds, so any basis is dual feasible once each column outside it is at the
bound that its reduced cost asks for. With B the basis and N the rest,

    tableau = B⁻¹ matrix,   reduced = cost − cost_B · tableau,   basic = B⁻¹ (demand − N x_N)

The first columns of the matrix are the identity, so those of the tableau are B⁻¹, and row i's
price is cost[i] − reduced[i].
"""

from typing import NamedTuple

import numpy as np

from ....case.schema import Floats, Ints
from ....parallel.compiling import compiled, inlined
from .arrays import Curves, HourLp

_PIVOT = 1e-9  # the smallest entry to pivot on
_FEASIBLE = 1e-10  # how far a bound may be passed, where peak load is about 100
_RESTART = 512  # hours, after which the tableau is built afresh so that rounding cannot pile up
_PIVOTS_PER_COLUMN = 10  # in one hour; more means that the method is cycling
_NO_RATIO, _LARGEST = 1e300, 2**63 - 1
_COLUMN_BITS = 2**12 - 1  # the last bits of a ratio give way to the number of its column
_LANES = 8  # the columns are padded to a multiple of this, so that loops over them vectorise
AT_LOWER, BASIC, AT_UPPER = 1.0, 0.0, -1.0


class _State(NamedTuple):
    tableau: Floats  # [row, column]
    basis: Ints  # [row]: its column
    basic: Floats  # [row]: that column's value
    demand: Floats  # [row]
    side: Floats  # [column]: AT_LOWER, BASIC or AT_UPPER
    reduced: Floats  # [column], as are the next two
    cost: Floats
    upper: Floats
    scratch: Floats
    scratch_bits: Ints  # the same memory
    varying: Ints  # the columns whose upper bound differs between hours


@compiled
def _new_state(lp: HourLp) -> _State:
    rows, columns = len(lp.matrix), -(-len(lp.cost) // _LANES) * _LANES
    by_row, by_column = np.zeros((2, rows)), np.zeros((5, columns))
    varying, count = np.empty(columns, np.int64), 0
    for j in range(len(lp.cost)):
        varies = False
        for h in range(lp.upper.shape[1]):
            varies |= lp.upper[j, h] != lp.upper[j, 0]
        varying[count] = j
        count += varies
    return _State(
        np.zeros((rows, columns)),
        np.arange(rows),
        by_row[0],
        by_row[1],
        by_column[0],
        by_column[1],
        by_column[2],
        by_column[3],
        by_column[4],
        by_column[4].view(np.int64),
        varying[:count],
    )


@inlined
def _restart(lp: HourLp, s: _State) -> None:
    """The identity as the basis, with no demand and no capacity."""
    rows = len(s.basis)
    for j in range(len(lp.cost)):
        s.cost[j] = s.reduced[j] = lp.cost[j]
        s.side[j], s.upper[j] = BASIC if j < rows else AT_LOWER, 0.0
        for i in range(rows):
            s.tableau[i, j] = lp.matrix[i, j]
            s.reduced[j] -= lp.cost[i] * lp.matrix[i, j]
    for i in range(rows):
        s.basis[i], s.basic[i], s.demand[i] = i, 0.0, 0.0


@inlined
def _shift(s: _State, column: int, amount: float) -> None:
    """Takes amount × that column from the right-hand side."""
    for i in range(len(s.basic)):
        s.basic[i] -= amount * s.tableau[i, column]


@inlined
def _pivot(s: _State, row: int, sign: float, excess: float) -> bool:
    """The row's column leaves at its upper (sign 1) or lower (−1) bound, which it passes by
    `excess`. False where no column can enter."""
    rows, columns = s.tableau.shape
    for j in range(columns):
        entry = sign * s.side[j] * s.tableau[row, j]
        is_eligible = (entry > _PIVOT) & (s.upper[j] > 0)
        s.scratch[j] = (abs(s.reduced[j]) if is_eligible else _NO_RATIO) / (
            entry if is_eligible else 1.0
        )
    least = _LARGEST
    for j in range(columns):  # positive numbers order as their bits do, and this vectorises
        least = min(least, s.scratch_bits[j] & ~_COLUMN_BITS | j)
    entering = least & _COLUMN_BITS
    if s.scratch[entering] == _NO_RATIO:
        return False
    inverse = 1 / s.tableau[row, entering]
    step = sign * excess * inverse
    _shift(s, entering, step)
    s.basic[row] = step + (s.upper[entering] if s.side[entering] == AT_UPPER else 0.0)
    s.side[s.basis[row]], s.side[entering], s.basis[row] = -sign, BASIC, entering
    factor = s.reduced[entering]
    for j in range(columns):
        s.scratch[j] = s.tableau[row, j] * inverse
    for j in range(columns):
        s.reduced[j] -= factor * s.scratch[j]
    for i in range(rows):
        factor = s.tableau[i, entering] - (1.0 if i == row else 0.0)
        for j in range(columns):
            s.tableau[i, j] -= factor * s.scratch[j]
    return True


@inlined
def _solve_hour(lp: HourLp, s: _State, h: int, balance: int, more: float) -> bool:
    """Solves hour h, with `more` demand on one balance. False where that fails."""
    rows, columns = len(s.basis), len(lp.cost)
    is_repriced = h % _RESTART == 0
    if is_repriced:
        _restart(lp, s)
    for n in range(len(lp.priced)):
        j = lp.priced[n]
        if j < columns and lp.cost[j] + lp.extra_cost[n, h] != s.cost[j]:
            rise = lp.cost[j] + lp.extra_cost[n, h] - s.cost[j]
            is_repriced = True
            s.cost[j] = lp.cost[j] + lp.extra_cost[n, h]
            s.reduced[j] += rise
            for i in range(rows):
                if s.basis[i] == j:
                    for k in range(columns):
                        s.reduced[k] -= rise * s.tableau[i, k]
    for n in range(columns if is_repriced else len(s.varying)):
        j = n if is_repriced else s.varying[n]
        before, upper = s.upper[j], lp.upper[j, h]
        if (is_repriced or upper != before) and s.side[j] != BASIC:
            x = before if s.side[j] == AT_UPPER else 0.0
            if s.reduced[j] * s.side[j] < -_PIVOT:
                s.side[j] = -s.side[j]
            change = (upper if s.side[j] == AT_UPPER else 0.0) - x
            if change != 0:
                _shift(s, j, change)
        s.upper[j] = upper
    for i in range(rows):
        demand = lp.demand[i, h] + (more if i == balance else 0.0)
        if demand != s.demand[i]:
            _shift(s, i, s.demand[i] - demand)
            s.demand[i] = demand
    for _ in range(_PIVOTS_PER_COLUMN * columns):
        row, sign, worst = -1, 0.0, _FEASIBLE
        for i in range(rows):
            over = s.basic[i] - s.upper[s.basis[i]]
            if max(over, -s.basic[i]) > worst:
                row, sign, worst = i, 1.0 if over > 0 else -1.0, max(over, -s.basic[i])
        if row < 0:
            return True
        if not _pivot(s, row, sign, worst):
            break
    return False


@compiled
def dispatch(
    lp: HourLp, weight: float, flows: Floats, prices: Floats
) -> tuple[Floats, float, bool]:
    """Each column's mean, the mean of what `extra_cost` adds, and whether every hour was solved.

    Adds weight × x to `flows` [column, hour]. Fills `prices` [row, hour] unless that is empty.
    """
    s, hours = _new_state(lp), lp.demand.shape[1]
    rows, columns = len(s.basis), len(lp.cost)
    x, totals, extra, is_solved = s.scratch, np.zeros(len(s.scratch)), 0.0, True
    for h in range(hours):
        is_solved &= _solve_hour(lp, s, h, 0, 0.0)
        for j in range(len(x)):
            x[j] = s.upper[j] * (s.side[j] == AT_UPPER)
        for i in range(rows):
            x[s.basis[i]] = s.basic[i]
        for j in range(len(x)):
            totals[j] += x[j]
        for n in range(len(lp.priced)):
            if lp.priced[n] < columns:
                extra += lp.extra_cost[n, h] * x[lp.priced[n]]
        for j in range(columns if weight else 0):
            flows[j, h] += weight * x[j]
        for i in range(len(prices)):
            prices[i, h] = s.cost[i] - s.reduced[i]
    return totals[:columns] / hours, extra / hours, is_solved


@compiled
def price_curves(lp: HourLp, balance: int, power: float, charging: float, out: Curves) -> None:
    """Fills `out` by sweeping the balance's demand from − power to + charging: upwards in one hour
    and downwards in the next, so that each hour starts near where the last one ended."""
    s, hours = _new_state(lp), lp.demand.shape[1]
    most_steps, count = len(out.prices) // hours, 0
    for h in range(hours):
        direction = -1.0 if h % 2 else 1.0
        _solve_hour(lp, s, h, balance, charging if h % 2 else -power)
        first = out.starts[h] = count
        left = power + charging
        for _ in range(_PIVOTS_PER_COLUMN * len(lp.cost)):
            row, sign, length = -1, 0.0, left
            for i in range(len(s.basic)):
                rate = direction * s.tableau[i, balance]
                room = s.upper[s.basis[i]] - s.basic[i] if rate > 0 else s.basic[i]
                if abs(rate) > _PIVOT and room < length * abs(rate):
                    row, sign, length = i, 1.0 if rate > 0 else -1.0, max(room, 0.0) / abs(rate)
            price = s.cost[balance] - s.reduced[balance]
            if count > first and (count - first == most_steps or price == out.prices[count - 1]):
                out.lengths[count - 1] += length
            elif length > 0 or row < 0:
                out.prices[count], out.lengths[count] = price, length
                count += 1
            _shift(s, balance, -direction * length)
            s.demand[balance] += direction * length
            left -= length
            if row < 0 or not _pivot(s, row, sign, 0.0):
                break
        for k in range((count - first) // 2 if direction < 0 else 0):
            a, b = first + k, count - 1 - k
            out.prices[a], out.prices[b] = out.prices[b], out.prices[a]
            out.lengths[a], out.lengths[b] = out.lengths[b], out.lengths[a]
    out.starts[hours] = count
