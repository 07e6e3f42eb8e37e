"""Dispatches one node's hours by the quickest method that is good enough. Runs on the workers."""

import math
from dataclasses import replace

from ....case.schema import Floats
from ...highs import OutOfTime
from .exact import Duals, solve_exactly
from .problem import NodeProblem
from .result import with_dispatch
from .task import KERNELS_FROM, NodeResult, NodeTask

# The leeways of `QuickDispatch.settle_stores` in each round, after which the exact method follows.
_ROUNDS = ((), (), (0.1,), *((0.3, 0.1, 0.03), (), (0.03, 0.01), ()) * 3)
_STALL_ROUNDS, _STALL_SHARE = 3, 0.5  # it follows too where that many leave this much of the gap
_STEADY = 3  # times the multipliers guessed; beyond it, the stores were scheduled at wrong costs
# The mix's own multipliers swing, so those of the best bound so far have this weight in the next:
# unless that bound is this many times further from the cost than the master's estimate is.
_SMOOTHING, _FAR = 0.5, 10
_MIXING_SHARE = 0.2  # of the tolerance
# A cut that is this many times deeper than the node's own gap needs no finer solve.
_DEEP_CUT = 5
_WORTH_A_CUT = 0.25  # likewise where it stalls, since with zones the exact method takes seconds


def solve_node(task: NodeTask) -> NodeResult:
    if not task.clock.left:
        raise OutOfTime
    problem = NodeProblem(task)
    if task.hour.hours >= KERNELS_FROM:
        for each in problem.quick_forms():
            if result := _quickly(each):
                return result
    return _exactly(problem)


def _quickly(p: NodeProblem) -> NodeResult | None:
    """None where the exact method must take over."""
    from .cuts import deepest_cut  # numba is slow to load
    from .quick import QuickDispatch

    task, quick = p.task, QuickDispatch(p, len(_ROUNDS))
    estimate = -math.inf if task.estimate is None or task.keep_hours else task.estimate
    value, bound, best = math.inf, -math.inf, None
    gaps, centre = [math.inf] * _STALL_ROUNDS, None
    for leeways in (*_ROUNDS, None):
        if centre is not None and value - bound < _FAR * (value - estimate):
            quick.multipliers += _SMOOTHING * (centre - quick.multipliers)
        # For a start, `settle_stores` alone does as well, in half the time.
        is_enough = task.is_rough or len({store.balance for store in p.stores}) == len(p.stores)
        if math.isfinite(value) or not is_enough or len(p.stores) < 2:
            quick.value_stores()
        if math.isfinite(value):
            duals = Duals(quick.costs, quick.duals())
            cut = deepest_cut(task.hour, duals.costs, duals.prices, task.drivers)
            found = -float(cut[task.hour.totals :] @ task.drivers + quick.multipliers @ task.limits)
            if found > bound:
                bound, best, centre = found, (cut, duals), quick.multipliers.copy()
            allowed = max(
                p.tolerance, (bound - estimate) / _DEEP_CUT if estimate > -math.inf else 0
            )
            if value - bound <= allowed:
                break
            gaps.append(value - bound)
            if leeways is None or gaps[-1] > _STALL_SHARE * gaps[-1 - _STALL_ROUNDS]:
                if task.audit or not (value - bound) * _WORTH_A_CUT <= bound - estimate < math.inf:
                    return None
                break
        quick.settle_stores(leeways or ())
        value = quick.meet_yearly_rows(_MIXING_SHARE * p.tolerance)
        if value - max(bound, estimate) <= p.tolerance:
            break
        is_steady = quick.multipliers.max(initial=0) <= _STEADY * task.multipliers.max(initial=1)
        if task.is_rough and is_steady and (x := quick.dispatch()) is not None:
            return with_dispatch(NodeResult("quick"), task, x)

    result = NodeResult("quick")
    if best and task.keep_hours:
        result = NodeResult("quick", prices=best[1].prices)
    elif best and task.estimate is not None and bound > estimate + _MIXING_SHARE * p.tolerance:
        result = NodeResult("quick", _with_layers(task, *best))
    if result.cuts and task.estimate is not None and not task.audit:  # only its cost is asked
        return replace(result, excess=value - task.estimate)
    if (x := quick.dispatch()) is not None:
        return with_dispatch(result, task, x)
    return None


def _exactly(p: NodeProblem) -> NodeResult:
    task, exact, cuts = p.task, solve_exactly(p), list[Floats]()
    for duals in exact.duals if task.estimate is not None else ():
        from .cuts import deepest_cut

        cut = deepest_cut(task.hour, duals.costs, duals.prices, task.drivers)
        cuts += _with_layers(task, cut, duals)
    prices = exact.duals[0].prices if task.keep_hours else None
    result = NodeResult(exact.method, tuple(cuts), prices=prices)
    return result if exact.x is None else with_dispatch(result, task, exact.x)


def _with_layers(task: NodeTask, cut: Floats, duals: Duals) -> tuple[Floats, ...]:
    from .cuts import layers, scaled

    prices = duals.prices[task.hour.balances]
    return scaled(cut, prices), *layers(task.hour, duals.costs, duals.prices, task.drivers)
