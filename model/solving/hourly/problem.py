"""One node's hours as a linear programme, and its solution by HiGHS."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...case.schema import Floats, Ints
from ...formulation.program import Program, labels
from ...parallel.watch import Clock, SolverError
from ..highs import Lp

KERNEL_FROM = 200  # rows; below this HiGHS is quick enough, and nothing need be compiled


@dataclass(frozen=True, eq=False)
class Hourly:
    """Minimise cost · mean(x), with 0 ≤ x ≤ upper, over x [column, hour], where in each hour

        matrix x(h) − level(h − 1) = demand(h),   and over the year   yearly · mean(x) = limit.

    The level of store s is column `levels[s]`, and its row is among the last. Columns beyond the
    matrix's are the same in all hours: they appear in `yearly` alone.
    """

    matrix: Floats
    levels: Ints
    demand: Floats
    upper: Floats
    cost: Floats
    yearly: Floats
    limit: Floats


@dataclass(frozen=True, eq=False)
class Solved:
    """`prices` [row, hour] and `yearly_prices` are duals, in the units of the cost."""

    x: Floats
    prices: Floats
    yearly_prices: Floats


def by_highs(p: Hourly, clock: Clock) -> Solved:
    """The general path, and what the kernel is tested against."""
    (rows, hourly), hours = p.matrix.shape, p.demand.shape[1]
    before = np.zeros_like(p.matrix)
    before[rows - len(p.levels) + np.arange(len(p.levels)), p.levels] = -1
    each = sparse.eye_array(hours, format="csr")
    local = sparse.kron(sparse.csr_array(p.matrix), each)
    local += sparse.kron(sparse.csr_array(before), each[np.roll(np.arange(hours), 1)])
    sums = sparse.kron(sparse.csr_array(p.yearly[:, :hourly]), np.ones((1, hours)))
    whole = sparse.csr_array(p.yearly[:, hourly:] * hours)
    matrix = sparse.csr_array(sparse.block_array([[local, None], [sums, whole]]))
    matrix.eliminate_zeros()
    sides = np.append(p.demand, p.limit * hours)
    upper = np.append(p.upper[:hourly], p.upper[hourly:, 0])
    cost = np.append(np.repeat(p.cost[:hourly], hours), p.cost[hourly:] * hours)
    nothing = np.zeros(len(cost))
    names = labels("hour", 0)
    lp = Lp(
        Program(matrix, sides, sides, nothing, upper, nothing > 0, cost, cost, cost, names, names),
        clock,
        hours > 100,
    )
    if math.isinf(lp.solve()):
        raise SolverError("A year's hours could not be dispatched. Check the case's units.")
    x, duals = np.clip(lp.x, 0, upper), lp.duals
    x = np.append(x[: hourly * hours], np.repeat(x[hourly * hours :], hours))
    return Solved(
        x.reshape(-1, hours), duals[: rows * hours].reshape(rows, hours), duals[rows * hours :]
    )
