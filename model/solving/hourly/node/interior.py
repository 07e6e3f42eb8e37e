"""Mehrotra's interior-point method, for a node's hours.

An hour's own rows are eliminated for all hours at once. What is left is a narrow band, from the
stores, with a border from the yearly rows. So an iteration takes time in proportion to the hours.
"""

import math
import threading

import numpy as np

from ....case.schema import Flags, Floats
from ..kernels import barrier
from .year_lp import Solved, YearLp

_MOST_ITERATIONS = 150
_NARROWEST = 1e-10  # a variable's range, as a share of the peak demand
_FIRST_PRODUCT = 5  # μ at the start, likewise: about a typical cost times the widest range
_TO_BOUNDARY = 0.98  # the share of the longest step that is taken
_BLOCKED = 0.1  # a predictor with a shorter step says little, and is corrected for in proportion
_FINEST_AIM = 0.1  # of the gap asked; aiming lower would spoil the rows' precision
_STALLED = 1e-6  # of it: the rows are still not met, and never will be
_NEARLY_FEASIBLE = 1e-4  # of the first infeasibility, below which the rows are worth testing
_BALANCE = 5e-8  # what may be left of an hour's row, as a share of the peak demand


_local = threading.local()


def _scratch(name: str, shape: tuple[int, ...], kind: type = np.float64) -> Floats:
    """Memory that this thread uses again and again: fresh pages would cost a tenth of the time."""
    size, kept = math.prod(shape), getattr(_local, name, ())
    if not size <= len(kept) <= 8 * size:
        kept = np.empty(size, kind)
        setattr(_local, name, kept)
    return np.asarray(kept[:size]).reshape(shape)


class _Normal:
    """The normal equations of one programme."""

    def __init__(self, p: YearLp) -> None:
        self.p, self.stores = p, len(p.levels)
        (rows, hourly), hours, count = p.matrix.shape, p.demand.shape[1], len(p.limit)
        used = np.vstack([p.matrix, p.yearly[:, :hourly]]) != 0
        self.pattern: Flags = (used[:, None] & used).any(axis=2)
        for r in range(rows - self.stores):
            self.pattern[r:, r:] |= self.pattern[r, r:, None] & self.pattern[r, r:]
        self.pattern[rows - self.stores :, rows - self.stores :] = True
        self.block, self.corner = (
            _scratch("block", (rows, rows + count, hours)),
            np.empty((count, count)),
        )
        # Folded, so that the last hour is as near the first as any two neighbours are.
        turn = np.arange(hours)
        self.place = np.minimum(2 * turn, 2 * (hours - turn) - 1)
        self.levels = tuple(p.levels.tolist())
        size = self.stores * (hours + 4)
        self.band, self.work = np.zeros((size, 2 * self.stores + 1)), np.zeros(size)
        self.border, self.turned = np.zeros((size, count)), np.zeros((count, size))

    def factor(self, weight: Floats) -> None:
        p, block, corner = self.p, self.block, self.corner
        barrier.normal_equations(
            p.matrix, p.yearly, weight, self.pattern, self.stores, block, corner
        )
        if self.stores:
            barrier.factor_stores(
                self.levels, self.place, weight, block, self.band, self.border, corner
            )
            barrier.fold_border(self.band, self.border, self.turned, corner)
        corner += np.triu(corner, 1).T

    def solve(self, aim: Floats, dy: Floats, dyearly: Floats) -> None:
        """The step in the prices that takes `aim` to a point that meets every row."""
        p = self.p
        barrier.residuals(p.matrix, p.levels, p.demand, p.yearly, p.limit, aim, dy, dyearly)
        band = self.levels, self.place, self.band, self.turned, self.work, dy, dyearly
        barrier.sweep_hours(self.block, self.pattern, self.stores, dy, dyearly, True)
        if self.stores:
            barrier.sweep_stores(*band, True)
        dyearly[:] = np.linalg.solve(self.corner, dyearly)
        if self.stores:
            barrier.sweep_stores(*band, False)
        barrier.sweep_hours(self.block, self.pattern, self.stores, dy, dyearly, False)


def by_interior(p: YearLp, gap: float) -> Solved | None:
    """A solution within `gap` of the optimum, in the objective's units; None where that fails.

    A typical cost should be about 1.
    """
    hourly, peak = p.matrix.shape[1], float(np.abs(p.demand).max())
    x, upper, aim = _scratch("exact", (3, *p.upper.shape))
    # The time goes in moving these through memory. Their rounding is made good by later steps.
    low, high, weight, dx, dlow, dhigh = _scratch("rough", (6, *p.upper.shape), np.float32)
    np.maximum(p.upper, _NARROWEST * peak, out=upper)
    barrier.start(p.cost, _FIRST_PRODUCT * peak, x, upper, low, high)
    dx[:] = dlow[:] = dhigh[:] = 0
    y, dy = np.zeros((2, *p.demand.shape))
    yearly, dyearly = np.zeros((2, len(p.limit)))
    normal, primal, dual, infeasible = _Normal(p), 0.0, 0.0, 1.0
    state, steps = (x, upper, low, high, weight, aim), (dx, dlow, dhigh)

    def find(keep: float) -> tuple[float, ...]:
        normal.solve(aim, dy, dyearly)
        return barrier.direction(p.matrix, p.levels, p.yearly, dy, dyearly, *state, *steps, keep)

    for _ in range(_MOST_ITERATIONS):
        left = barrier.advance(hourly, x, upper, low, high, *steps, primal, dual, weight, aim)
        if not _STALLED * gap < left < np.inf:
            break
        if left <= gap and infeasible < _NEARLY_FEASIBLE:
            barrier.residuals(p.matrix, p.levels, p.demand, p.yearly, p.limit, x, dy, dyearly)
            missed = np.abs(dyearly).max(initial=0) / x.shape[1]
            if max(np.abs(dy).max(), missed) <= _BALANCE * peak:
                x[hourly:] = x[hourly:, :1]
                return Solved(np.minimum(x, p.upper), y, yearly)
        normal.factor(weight)
        try:
            most_primal, most_dual, by_primal, by_both = find(0.0)
            primal, dual = 1 / max(most_primal, 1), 1 / max(most_dual, 1)
            reached = left * (1 - dual) + (primal - dual) * by_primal + primal * dual * by_both
            share = min(max(reached / left, 0), 1) ** 3
            second = min(1.0, primal / _BLOCKED, dual / _BLOCKED)
            barrier.correct(
                hourly, *state, *steps, max(share * left, _FINEST_AIM * gap) / (2 * len(x)), second
            )
            most_primal, most_dual = find(1.0)[:2]
        except np.linalg.LinAlgError:
            break
        primal, dual = (_TO_BOUNDARY / max(most, _TO_BOUNDARY) for most in (most_primal, most_dual))
        y += dual * dy
        yearly += dual * dyearly
        infeasible *= 1 - primal
    return None
