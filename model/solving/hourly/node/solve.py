"""Dispatches one node's hours by the quickest method that is good enough. Runs on the workers."""

import math

from ....case.schema import Floats
from ...highs import OutOfTime
from .exact import Duals, solve_exactly
from .problem import NodeProblem
from .result import with_dispatch
from .task import KERNELS_FROM, Method, NodeResult, NodeTask

# The leeways of `QuickDispatch.settle_stores` in each round, after which the exact method follows.
_ROUNDS = ((), (), (0.1,), (0.3, 0.1, 0.03), (0.1, 0.03, 0.01), (0.03, 0.01))
_MIXING_SHARE = 0.2  # of the tolerance
# A cut that is this many times deeper than the node's own gap needs no finer solve.
_DEEP_CUT = 5
_HOPELESS = 30  # times the gap allowed, after two rounds: more would seldom close it


def solve_node(task: NodeTask) -> NodeResult:
    if not task.clock.left:
        raise OutOfTime
    problem = NodeProblem(task)
    return (task.hour.hours >= KERNELS_FROM and _quickly(problem)) or _exactly(problem)


def _quickly(p: NodeProblem) -> NodeResult | None:
    from . import cuts  # numba is slow to load
    from .quick import QuickDispatch

    task, hour = p.task, p.task.hour
    quick, value = QuickDispatch(p, len(_ROUNDS)), math.inf
    estimate = -math.inf if task.estimate is None or task.keep_hours else task.estimate
    bound, best = -math.inf, None
    for leeways in (*_ROUNDS, None):
        quick.value_stores()
        if math.isfinite(value):
            costs, prices = quick.costs, quick.prices()
            cut = cuts.cut_from(hour, costs, cuts.tightened(hour, costs, prices))
            found = -cut[hour.totals :] @ task.drivers - quick.multipliers @ task.limits
            if found > bound:
                bound, best = found, (cut, costs, prices)
            depth = bound - estimate if math.isfinite(estimate) else 0
            if value - bound <= max(p.tolerance, depth / _DEEP_CUT):
                break
            if leeways and value - bound > _HOPELESS * max(p.tolerance, depth / _DEEP_CUT):
                return None
        if leeways is None:
            return None
        quick.settle_stores(leeways)
        value = quick.meet_yearly_rows(_MIXING_SHARE * p.tolerance)
        if value - max(bound, estimate) <= p.tolerance:
            break
        if task.is_rough and (x := quick.dispatch()) is not None:
            return with_dispatch(NodeResult("quick"), task, x)

    result = NodeResult("quick")
    if best and task.estimate is not None and bound > estimate + _MIXING_SHARE * p.tolerance:
        cut, costs, prices = best
        result = NodeResult("quick", (cuts.scaled(cut, prices), *cuts.layers(hour, costs, prices)))
    elif best and task.keep_hours:
        result = NodeResult("quick", prices=best[2])
    if (x := quick.dispatch()) is not None:
        return with_dispatch(result, task, x)
    return result if result.cuts and not task.audit else None


def _exactly(p: NodeProblem) -> NodeResult:
    task, exact = p.task, solve_exactly(p)
    found = (
        [] if task.estimate is None else [_cuts(p, duals, exact.method) for duals in exact.duals]
    )
    prices = exact.duals[0].prices[task.hour.balances] if task.keep_hours else None
    result = NodeResult(exact.method, tuple(cut for each in found for cut in each), prices=prices)
    return result if exact.x is None else with_dispatch(result, task, exact.x)


def _cuts(p: NodeProblem, duals: Duals, method: Method) -> list[Floats]:
    """Each store's row gets the better of the solver's duals and those worked out from the prices."""
    from . import cuts

    hour, costs = p.task.hour, duals.costs
    prices = duals.prices[hour.balances]
    if method == "interior":  # prices that differ by noise would slow the stores' schedules
        step = 2.0 ** math.floor(math.log2(p.task.gap / 4))
        prices = (prices / step).round() * step
    tight = cuts.tightened(hour, costs, prices)
    cut = cuts.cut_from(hour, costs, tight)
    for store in p.stores:
        other = tight.copy()
        other[store.row] = duals.prices[store.row]
        found, entry = cuts.cut_from(hour, costs, other), hour.totals + store.driver
        if found[entry] < cut[entry]:
            cut, tight = found, other
    return [cuts.scaled(cut, prices), *cuts.layers(hour, costs, prices)]
