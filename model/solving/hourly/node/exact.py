"""A node's optimum to any precision: by the interior-point method, or by HiGHS."""

import math
from dataclasses import dataclass

import numpy as np

from ....case.schema import Floats
from .problem import NOISE, NodeProblem
from .task import KERNELS_FROM, Method
from .year_lp import Solved, YearLp, by_highs

_FEASIBILITY_GAP = 1e-7  # for the least use of what is barred
_TIES_PER_GAP = 2  # weight of the tie-break, which must outweigh the solve's own gap
_SECOND_PENALTY = 100  # times the first, where that was too low to keep what is barred unused


@dataclass(frozen=True, eq=False)
class Duals:
    """`prices` [row of the HourProgram, hour], for these `costs` of the totals."""

    costs: Floats
    prices: Floats


@dataclass(frozen=True, eq=False)
class Exact:
    """`x` [column of the HourProgram, hour] is None where no dispatch meets the node's rows."""

    x: Floats | None
    duals: tuple[Duals, ...]
    method: Method


def solve_exactly(p: NodeProblem) -> Exact:
    """What is barred has a penalty. Where it is used all the same, its least use decides."""
    first = _solve(p, 1.0, p.penalty, p.tolerance)
    if first.x is not None:
        return first
    tries = [first, least := _solve(p, 0.0, 1.0, _FEASIBILITY_GAP * p.peak)]
    if least.x is not None:
        tries.append(_solve(p, 1.0, _SECOND_PENALTY * p.penalty, p.tolerance))
    x = next((each.x for each in reversed(tries) if each.x is not None), None)
    method = "fallback" if any(each.method == "fallback" for each in tries) else first.method
    return Exact(x, tuple(duals for each in tries for duals in each.duals), method)


def _solve(p: NodeProblem, weight: float, penalty: float, tolerance: float) -> Exact:
    """Minimises weight × the cost + penalty × what is barred."""
    task, hour = p.task, p.task.hour
    is_long = hour.hours >= KERNELS_FROM
    # The interior-point method ends amid the equal dispatches, unless they differ by its gap.
    cost = weight * (task.cost + (_TIES_PER_GAP * task.gap * task.ties if is_long else 0))
    lp, solved = year_lp(p, cost, weight, penalty), None
    method: Method = "highs"
    if is_long:
        from .interior import by_interior  # numba is slow to load

        # The method leaves a trace of unserved energy in every hour, which must pass for none.
        blackout = max((weight * p.cost + penalty * p.is_barred)[hour.is_unserved].min(), 1)
        solved = by_interior(lp, min(tolerance, len(lp.cost) * NOISE * p.peak * blackout))
        method = "interior" if solved else "fallback"
    solved = solved or by_highs(lp, task.clock)
    x = np.zeros((len(hour.columns), hour.hours))
    x[p.columns] = solved.x[: lp.matrix.shape[1]]
    duals = duals_of(p, solved, cost[: hour.totals] + penalty * task.barred, method == "interior")
    return Exact(x if p.is_sound(x) else None, (duals,), method)


def duals_of(p: NodeProblem, solved: Solved, costs: Floats, is_noisy: bool) -> Duals:
    """Of a `year_lp` with these costs of the totals."""
    task, hour = p.task, p.task.hour
    prices = np.zeros((len(hour.rows), hour.hours))
    prices[p.rows] = solved.prices
    if is_noisy:  # prices that differ by noise would slow the stores' schedules
        step = 2.0 ** math.floor(math.log2(max(task.gap, _FEASIBILITY_GAP) / 4))
        prices[hour.balances] = np.round(prices[hour.balances] / step) * step
    return Duals(costs - solved.yearly_prices @ task.rows[:, : hour.totals], prices)


def year_lp(p: NodeProblem, costs: Floats, weight: float, penalty: float) -> YearLp:
    """Each yearly row gets a column for what it is missed by, and one for what it leaves."""
    task, hour = p.task, p.task.hour
    cost = np.repeat((hour.on_columns(costs) + penalty * p.is_barred)[:, None], hour.hours, axis=1)
    np.add.at(cost, hour.weighted, hour.hourly_costs(costs))
    upper, yearly = p.by_hour(hour.limits[p.columns]), p.yearly[:, p.columns]
    # With nothing made, a row with a limit above 0 holds, so it needs no way out.
    can_miss = ~p.is_hard | (task.limits <= NOISE * p.peak)
    each = np.eye(len(task.limits))
    extra = np.hstack([-each[:, can_miss], each])
    miss_prices = np.where(p.is_hard, penalty, weight * p.miss_prices)[can_miss]
    reach = np.abs(yearly) @ upper.mean(axis=1) + np.abs(task.limits) + 0.01 * p.peak
    flat = np.ones(hour.hours)
    return YearLp(
        np.ascontiguousarray(hour.matrix[p.rows][:, p.columns]),
        np.cumsum(p.columns)[[store.level for store in p.stores]] - 1,
        p.demand[p.rows],
        np.vstack([upper, np.outer(reach @ np.abs(extra), flat)]),
        np.vstack([cost[p.columns], np.outer(np.append(miss_prices, 0 * reach), flat)]),
        np.hstack([yearly, extra]),
        task.limits,
    )
