"""A tree of one node: its capacities and its hours in one run of the interior-point method.

That only gives a start: orders to dispatch, and the cut that proves them. The search checks both as
it does any others, and goes on from there if they fall short.
"""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ...case.schema import Floats
from ...formulation.program import Program
from .node.cuts import deepest_cut, scaled
from .node.exact import duals_of, year_lp
from .node.growth import GrowingIterate, Growth
from .node.interior import converges
from .node.problem import NodeProblem
from .node.year_lp import Solved, YearLp
from .nodes import Nodes

_TRACE = 1  # times the gap, as a share of the peak load: a column this near a bound is put on it
_MARGIN = 3  # times the gap, added to the others: at the optimum, a tight cap leaves no room at all


def size_at_once(
    nodes: Nodes, program: Program, objective: Floats, gap: float
) -> tuple[Floats, Floats] | None:
    """A vector with the best orders and closures, and a cut. None where nothing is to be sized.

    Each yearly column z counts from the bound at which it gives least capacity.
    """
    hour, totals = nodes.hour, nodes.coupling.totals[0]
    moves = nodes.coupling.drivers.toarray() * (program.lower < program.upper)
    if not (growing := moves.any(axis=1)).any():
        return None
    sign = np.where(moves.sum(axis=0) < 0, -1.0, 1.0)
    least = np.nan_to_num(np.where(sign > 0, program.lower, program.upper), neginf=0)
    span = program.upper - program.lower
    most = least + sign * np.where(moves.any(axis=0), span, 0)
    rows, limits = nodes.rows_at_any_size(most)
    is_z = (rows.any(axis=0) | moves.any(axis=0)) & (span > 0)
    is_z[totals] = False

    (task,) = nodes.tasks(most, objective, gap, cuts=True)
    cost = task.cost[: hour.totals]
    limits = limits - rows @ least
    p = NodeProblem(replace(task, cost=cost, rows=rows[:, totals], limits=limits))
    growth = Growth(
        (moves * sign)[growing][:, is_z],
        hour.shapes[growing],
        hour.limits[p.columns][:, growing],
        hour.demands[p.rows][:, growing],
    )
    z_costs = (sign * objective)[is_z] / nodes.typical(objective[nodes.own[0]])
    lp, growth = _with_columns(
        year_lp(p, cost, 1.0, p.penalty), growth, (rows * sign)[:, is_z], z_costs, span[is_z]
    )
    with threadpool_limits(1):  # BLAS's threads gain nothing here, and stall on a busy machine
        converges(at := GrowingIterate(lp, growth), p.tolerance)
    z, count = at.x[-is_z.sum() :, 0], len(limits)
    if not (np.isfinite(z).all() and np.isfinite(at.y).all()):
        return None
    near = _TRACE * gap * p.peak / np.maximum(np.abs(moves).max(axis=0), 1e-300)[is_z]
    x = least.copy()
    z = np.where(z < near, 0, z * (1 + _MARGIN * gap))
    x[is_z] += sign[is_z] * np.where(span[is_z] - z < near, span[is_z], z)
    solved = Solved(at.x, at.y, at.yearly[:count])
    duals = duals_of(p, solved, cost + p.penalty * task.barred, is_noisy=True)
    cut = deepest_cut(hour, duals.costs, duals.prices, nodes.coupling.drivers_at(x)[0])
    return x, scaled(cut, duals.prices[hour.balances])


def _with_columns(
    lp: YearLp, growth: Growth, rows: Floats, costs: Floats, span: Floats
) -> tuple[YearLp, Growth]:
    """From the hours at the most capacity to those at the least, with the columns z last."""
    hourly, flat = lp.matrix.shape[1], np.ones(lp.demand.shape[1])
    finite, own = np.where(np.isfinite(span), span, 0), np.abs(lp.yearly[:, hourly:])
    reach = (own * lp.upper[hourly:, 0]).max(axis=1, initial=0) + np.abs(rows) @ finite
    needed = (reach[:, None] / np.where(rows, np.abs(rows), np.inf)).max(axis=0, initial=0)
    gained = (growth.drivers @ finite)[:, None] * growth.shapes
    yearly_upper = np.append(2 * reach @ own, np.where(finite, finite, needed))
    sized = replace(
        lp,
        demand=lp.demand - growth.demands @ gained,
        upper=np.vstack([lp.upper[:hourly] - growth.limits @ gained, np.outer(yearly_upper, flat)]),
        cost=np.vstack([lp.cost, np.outer(costs, flat)]),
        yearly=np.hstack([lp.yearly, rows]),
    )
    return sized, replace(growth, drivers=np.pad(growth.drivers, ((0, 0), (own.shape[1], 0))))
