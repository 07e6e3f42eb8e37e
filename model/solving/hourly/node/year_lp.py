"""All of a node's hours as one linear programme, and its solution by HiGHS."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....case.schema import Floats, Ints
from ....formulation.program import Program, labels
from ....parallel.watch import Clock, SolverError
from ...highs import Lp

_PRESOLVE_FROM = 100  # hours


@dataclass(frozen=True, eq=False)
class YearLp:
    """Minimise the mean of cost · x, with 0 ≤ x ≤ upper, all by [column, hour], where in each hour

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


def all_hours(matrix: Floats, levels: Ints, hours: int) -> sparse.csr_array:
    """The rows of a YearLp's hours. Rows and columns are in the order [row or column, hour]."""
    before = np.zeros_like(matrix)
    before[len(matrix) - len(levels) + np.arange(len(levels)), levels] = -1
    each = sparse.eye_array(hours, format="csr")
    rows = sparse.kron(sparse.csr_array(matrix), each)
    return sparse.csr_array(
        rows + sparse.kron(sparse.csr_array(before), each[np.roll(np.arange(hours), 1)])
    )


def by_highs(p: YearLp, clock: Clock) -> Solved:
    (rows, hourly), hours = p.matrix.shape, p.demand.shape[1]
    sums = sparse.kron(sparse.csr_array(p.yearly[:, :hourly]), np.ones((1, hours)))
    whole = sparse.csr_array(p.yearly[:, hourly:] * hours)
    local = all_hours(p.matrix, p.levels, hours)
    matrix = sparse.csr_array(sparse.block_array([[local, None], [sums, whole]]))
    matrix.eliminate_zeros()
    sides = np.append(p.demand, p.limit * hours)
    upper = np.append(p.upper[:hourly], p.upper[hourly:, 0])
    cost = np.append(p.cost[:hourly], p.cost[hourly:, 0] * hours)
    nothing, names = np.zeros(len(cost)), labels("hour", 0)
    program = Program(
        matrix, sides, sides, nothing, upper, nothing > 0, cost, cost, cost, names, names
    )
    lp = Lp(program, clock, presolve=hours > _PRESOLVE_FROM, unit=1.0)
    if math.isinf(lp.solve()):
        raise SolverError("A year's hours could not be dispatched. Check the case's units.")
    x, duals = np.clip(lp.x, 0, upper), lp.duals
    x = np.append(x[: hourly * hours], np.repeat(x[hourly * hours :], hours))
    return Solved(
        x.reshape(-1, hours), duals[: rows * hours].reshape(rows, hours), duals[rows * hours :]
    )
