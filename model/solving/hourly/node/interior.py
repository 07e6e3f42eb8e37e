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

_MOST_ITERATIONS = 200  # a guard against stalling
_NARROWEST = 1e-10  # a variable's range, as a share of the peak demand
_BLOCKED = 0.1  # a predictor with a shorter step says little, and is corrected for in proportion
_FINEST_AIM = 0.1  # of the gap asked; aiming lower would spoil the rows' precision
_STALLED = 1e-6  # of it: the rows are still not met, and never will be
_NEARLY_FEASIBLE = 1e-4  # of the first infeasibility, below which the rows are worth testing
_BALANCE = 5e-8  # what may be left of an hour's row, as a share of the peak demand


# A store that holds this many rows of the peak demand has its level's weight held to so many times
# that peak. Left free, it swamps the weights of the store's flows, and the rows are never met.
_LONG_STORE, _HEAVIEST = 30, 1e8

_local = threading.local()


def _scratch(name: str, shape: tuple[int, ...], kind: type = np.float64) -> Floats:
    """Memory that this thread uses again and again: fresh pages would cost a tenth of the time."""
    size, kept = math.prod(shape), getattr(_local, name, ())
    if not size <= len(kept) <= 8 * size:
        kept = np.empty(size, kind)
        setattr(_local, name, kept)
    return np.asarray(kept[:size]).reshape(shape)


class Iterate:
    """The method's point, its last step, and the normal equations there.

    `extra` [row, column] says where a border beyond the yearly rows has entries.
    """

    first_product = 5.0  # μ at the start, over the peak demand: about a typical cost times a range
    to_boundary = 0.98  # the share of the longest step that is taken

    def __init__(self, p: YearLp, extra: Flags | None = None) -> None:
        self.p, self.stores, self.peak = p, len(p.levels), float(np.abs(p.demand).max())
        (rows, self.hourly), hours = p.matrix.shape, p.demand.shape[1]
        used = np.vstack([p.matrix, p.yearly[:, : self.hourly]]) != 0
        self.pattern: Flags = (used[:, None] & used).any(axis=2)
        if extra is not None:
            self.pattern = np.pad(self.pattern, (0, extra.shape[1]))
            self.pattern[:rows, len(used) :] = extra
        for r in range(rows - self.stores):
            self.pattern[r:, r:] |= self.pattern[r, r:, None] & self.pattern[r, r:]
        self.pattern[rows - self.stores :, rows - self.stores :] = True
        count = len(self.pattern) - rows
        self.block = _scratch("block", (rows, rows + count, hours))
        self.corner = np.zeros((count, count))
        # Folded, so that the last hour is as near the first as any two neighbours are.
        turn = np.arange(hours)
        self.place = np.minimum(2 * turn, 2 * (hours - turn) - 1)
        self.levels = tuple(p.levels.tolist())
        size = self.stores * (hours + 4)
        self.band, self.work = np.zeros((size, 2 * self.stores + 1)), np.zeros(size)
        self.border, self.turned = np.zeros((size, count)), np.zeros((count, size))

        self.x, self.upper, self.aim = _scratch("exact", (3, *p.upper.shape))
        # The time goes in moving these through memory. Their rounding is made good by later steps.
        rough = _scratch("rough", (6, *p.upper.shape), np.float32)
        self.low, self.high, self.weight = rough[:3]
        self.steps = rough[3], rough[4], rough[5]  # of x, low and high
        self.state = self.x, self.upper, self.low, self.high, self.weight, self.aim
        rough[3:] = 0
        np.maximum(p.upper, _NARROWEST * self.peak, out=self.upper)
        is_long = (p.upper[p.levels, 0] > _LONG_STORE * self.peak) & (extra is None)
        self._long = [(p.levels[s], s - self.stores) for s in np.flatnonzero(is_long)]
        self.y, self.dy = np.zeros((2, *p.demand.shape))
        self.yearly, self.dyearly = np.zeros((2, count))
        self.demand, self.yearly_rows, self.rise = p.demand, p.yearly, np.zeros((0, hours))
        self.start()

    def start(self) -> None:
        barrier.start(self.p.cost, self.first_product * self.peak, *self.state[:4])

    def advance(self, primal: float, dual: float) -> float:
        """Takes these shares of the step, and gives the gap."""
        self.y += dual * self.dy
        self.yearly += dual * self.dyearly
        x, upper, low, high, weight, aim = self.state
        gap = barrier.advance(
            self.hourly, x, upper, low, high, *self.steps, float(primal), float(dual), weight, aim
        )
        for j, row in self._long:  # a proximal step, which aims by the prices themselves
            np.minimum(weight[j], _HEAVIEST * self.peak, out=weight[j])
            aim[j] = x[j] + weight[j] * (self.y[row] - np.roll(self.y[row], -1))
        return gap

    def _residuals(self, x: Floats) -> None:
        p = self.p
        rows = p.matrix, p.levels, self.demand, p.yearly, p.limit
        barrier.residuals(*rows, x, self.dy, self.dyearly)

    def meets_rows(self) -> bool:
        self._residuals(self.x)
        missed = np.abs(self.dyearly).max(initial=0) / self.x.shape[1]
        return bool(max(np.abs(self.dy).max(), missed) <= _BALANCE * self.peak)

    def factor(self) -> None:
        p, block, corner = self.p, self.block, self.corner
        barrier.normal_equations(
            p.matrix, p.yearly, self.weight, self.pattern, self.stores, block, corner
        )
        if self.stores:
            barrier.factor_stores(
                self.levels, self.place, self.weight, block, self.band, self.border, corner
            )
            np.multiply(self.border.T, self.band[:, 0], out=self.turned)  # the border times D⁻¹
            corner -= np.triu(self.turned @ self.border)
        corner += np.triu(corner, 1).T

    def find_prices(self, keep: float) -> None:
        """The step in the prices that takes `aim` to a point that meets every row."""
        self._residuals(self.aim)
        own = self.dy, self.dyearly
        band = self.levels, self.place, self.band, self.turned, self.work, *own
        barrier.sweep_hours(self.block, self.pattern, self.stores, *own, True)
        if self.stores:
            barrier.sweep_stores(*band, True)
        self.solve_corner()
        if self.stores:
            barrier.sweep_stores(*band, False)
        barrier.sweep_hours(self.block, self.pattern, self.stores, *own, False)

    def solve_corner(self) -> None:
        self.dyearly[:] = np.linalg.solve(self.corner, self.dyearly)

    def find_step(self, keep: float) -> tuple[float, ...]:
        """See `barrier.direction`."""
        self.find_prices(keep)
        rows = self.p.matrix, self.p.levels, self.yearly_rows, self.dy, self.dyearly
        return barrier.direction(*rows, *self.state, *self.steps, self.rise, keep)


def by_interior(p: YearLp, gap: float) -> Solved | None:
    """A solution within `gap` of the optimum, in the objective's units; None where that fails.

    A typical cost should be about 1.
    """
    if not converges(at := Iterate(p), gap):
        return None
    at.x[at.hourly :] = at.x[at.hourly :, :1]
    return Solved(np.minimum(at.x, p.upper), at.y, at.yearly)


def converges(at: Iterate, gap: float) -> bool:
    """Moves the point until it meets the rows within `gap` of the optimum. False if it stalls."""
    primal, dual, infeasible = 0.0, 0.0, 1.0
    for _ in range(_MOST_ITERATIONS):
        if not _STALLED * gap < (left := at.advance(primal, dual)) < np.inf:
            break
        if left <= gap and infeasible < _NEARLY_FEASIBLE and at.meets_rows():
            return True
        at.factor()
        try:
            most_primal, most_dual, by_primal, by_both = at.find_step(0.0)
            primal, dual = 1 / max(most_primal, 1), 1 / max(most_dual, 1)
            reached = left * (1 - dual) + (primal - dual) * by_primal + primal * dual * by_both
            share = min(max(reached / left, 0), 1) ** 3
            second = min(1.0, primal / _BLOCKED, dual / _BLOCKED)
            target = max(share * left, _FINEST_AIM * gap) / (2 * len(at.x))
            barrier.correct(at.hourly, *at.state, *at.steps, at.rise, target, second)
            most_primal, most_dual = at.find_step(1.0)[:2]
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(at.dy).all():  # the point stays as it is, which may be near enough
            break
        primal, dual = (
            min(1, at.to_boundary / max(most, 1e-9)) for most in (most_primal, most_dual)
        )
        infeasible *= 1 - primal
    return False
