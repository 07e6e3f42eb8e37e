"""Whole blocks under a build budget.

Rounding up would overspend, and rounding down wastes money that the plan is short of. So the years
are taken in order, and each node's orders are chosen together, as a knapsack.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...case.schema import Floats, Ints
from ...formulation.program import Program
from ..highs import Lp

QUICK, CAREFUL = (0.5,), (0.1, 1.0, 5.0)  # how firmly to keep to the relaxation's mix
_NEAREST = 1e6  # a firmness at which only the distance from the relaxation counts
_REACH = 3  # blocks on either side of the relaxation's
_MOST_KEPT = 200  # part-filled knapsacks
_ROOM = 1e-7  # HiGHS's tolerance


@dataclass(frozen=True)
class _Basket:
    """The orders that share a budget: their places among the year's columns, the price of a
    block of each, and the budget's place among the year's rows."""

    at: Ints
    prices: Floats
    row: int


class _Year:
    """One year's whole-number columns, and the rows that only they and earlier ones enter."""

    def __init__(self, program: Program, columns: Ints, rows: Ints) -> None:
        self.columns, self.rows = columns, rows
        self.whole_rows = program.matrix[rows]
        self.matrix = self.whole_rows[:, columns]
        self.matrix.eliminate_zeros()
        self.lower, self.upper = program.row_lower[rows], program.row_upper[rows]
        starts = self.matrix.indptr
        self.single = np.flatnonzero(np.diff(starts) == 1)
        self.baskets = [
            _Basket(self.matrix.indices[span], self.matrix.data[span], int(row))
            for row in np.flatnonzero((np.diff(starts) > 1) & np.isfinite(self.upper))
            for span in [slice(starts[row], starts[row + 1])]
        ]

    def candidates(
        self, lp: Lp, lower: Floats, upper: Floats, firmness: Sequence[float]
    ) -> Iterator[Floats]:
        """Whole values near the Lp's solution: a set for each firmness, and then rounded down.

        A firmness of 0 rounds up wherever the budget allows.
        """
        x, duals = lp.x, lp.duals[self.rows]
        used, now = self.whole_rows @ x, x[self.columns]
        slopes = lp.reduced_costs[self.columns] + self.matrix.T @ duals
        first = self.matrix.indptr[self.single]
        at, factor = self.matrix.indices[first], self.matrix.data[first]
        ends = (np.array([self.lower, self.upper]) - used)[:, self.single] / factor + now[at]
        lower, upper = lower.copy(), upper.copy()
        np.maximum.at(lower, at, np.ceil(ends.min(axis=0) - _ROOM))
        np.minimum.at(upper, at, np.floor(ends.max(axis=0) + _ROOM))

        def each() -> Iterator[Floats]:
            for firm in firmness:
                values = np.clip(np.round(now) if firm else np.ceil(now - _ROOM), lower, upper)
                most = upper.copy()
                for basket in self.baskets:
                    j, row = basket.at, basket.row
                    left = self.upper[row] - used[row]
                    fits = basket.prices @ (values[j] - now[j]) <= left + _ROOM
                    if fits and (not firm or duals[row] > -_ROOM or (most[j] < upper[j]).any()):
                        continue
                    money = max(-duals[row], _ROOM)
                    curve = (firm or 1) * money * basket.prices**2 / max(self.upper[row], _ROOM)
                    values[j] = most[j] = _knapsack(
                        now[j], lower[j], most[j], basket.prices, left, slopes[j], curve
                    )
                yield values
            yield np.clip(np.floor(now + _ROOM), lower, upper)

        return each()


def _knapsack(
    now: Floats,
    lower: Floats,
    upper: Floats,
    prices: Floats,
    left: float,
    slopes: Floats,
    curve: Floats,
) -> Floats:
    """The whole values with least Σ slope × step + curve × step², of Σ price × step ≤ left."""
    nearest = np.round(now)
    least = np.clip(nearest - _REACH, lower, upper)
    most = np.clip(nearest + _REACH, lower, upper)
    room = left + _ROOM - prices @ (least - now)
    chosen, spent, loss = least[None], np.zeros(1), np.zeros(1)
    for j in np.flatnonzero(most > least):
        options = np.arange(least[j], most[j] + 1)
        step = options - now[j]
        spent = np.add.outer(spent, prices[j] * (options - least[j])).ravel()
        loss = np.add.outer(loss, step * (slopes[j] + curve[j] * step)).ravel()
        order = np.lexsort((loss, spent))
        order = order[: max(1, int((spent <= room).sum()))]
        order = order[np.diff(np.minimum.accumulate(loss[order]), prepend=math.inf) < 0]
        order = order[:: -math.ceil(len(order) / _MOST_KEPT)][::-1]
        chosen, spent, loss = chosen[order // len(options)], spent[order], loss[order]
        chosen[:, j] = options[order % len(options)]
    return np.asarray(chosen[-1])


def _years(program: Program) -> Iterator[_Year]:
    years = np.where(program.integer, program.columns["year"], -1)
    loose = program.touching(~program.integer & (program.lower < program.upper))
    for year in np.unique(years[program.integer]):
        rows = program.touching(years == year) & ~program.touching(years > year) & ~loose
        yield _Year(program, np.flatnonzero(years == year), np.flatnonzero(rows))


def budget_dive(
    lp: Lp, lower: Floats, upper: Floats, firmness: Sequence[float] = QUICK
) -> Floats | None:
    """A solution within these bounds on the whole-number columns, unless it meets a dead end."""
    program = lp.program
    whole = np.flatnonzero(program.integer)
    lp.set_bounds(whole, lower, upper)
    if math.isinf(lp.solve()):
        return None
    for year in _years(program):
        at = np.searchsorted(whole, year.columns)
        tried: dict[bytes, float] = {}
        best: tuple[float, Floats | None] = math.inf, None
        candidates = year.candidates(lp, lower[at], upper[at], (*firmness, 0, _NEAREST))
        for turn, values in enumerate(candidates, 1):
            if values.tobytes() not in tried:
                lp.set_bounds(year.columns, values, values)
                last = tried[values.tobytes()] = lp.solve()
                best = (last, values) if last < best[0] else best
            if best[1] is not None and turn >= len(firmness):
                break
        if best[1] is None:
            return None
        if last != best[0]:
            lp.set_bounds(year.columns, best[1], best[1])
            lp.solve()
    return lp.x
