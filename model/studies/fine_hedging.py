"""The worth of hedging for a plan in hand, finely enough to tell it from nothing."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from ..case.case import Case
from ..case.tree import Tree, build_tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Clock, Quiet, Stopped, Watch
from ..plan.decisions import Decisions
from ..plan.plan import Plan
from ..solving.fractional import Fractional
from ..solving.highs import OutOfTime
from ..solving.hourly.whole import is_small
from ..solving.hourly_plan import pool_of
from ..solving.options import Options
from ..solving.planner import find_plan
from ..solving.pool import Pool
from .hedging import Hedging, difference, worth_of_hedging

_GAP = 2e-4  # for each plan, so that a difference of two is known to 0.04 % of the cost
_FIRST_SHARE = 0.4  # of the time, for the plan itself
_FRACTIONS = "For want of time, EVPI and VSS are worked out in fractions of blocks."
_STEPS = {  # and each one's share of the time limit, with whatever earlier ones left
    "The plan for all scenarios": 0.2,
    "The plan for a single forecast": 0.5,
    "That plan's first orders in all scenarios": 0.75,
    "Each scenario with perfect foresight": 1.0,
}


def _in_fractions(plan: Plan, tree: Tree, options: Options, watch: Watch) -> Hedging:
    """Whole blocks would leave gaps that are larger than the answer."""
    began, steps, seconds = time.perf_counter(), enumerate(_STEPS.items()), options.seconds_left
    clock = Clock(watch=Quiet(watch))

    def settled(
        tree: Tree, pool: Pool | None, committed: Decisions | None = None
    ) -> tuple[Fractional, tuple[float, float]]:
        number, (text, share) = next(steps)
        watch.progress(number / len(_STEPS), text)
        relaxed = Fractional(tree, clock, workers, pool, committed)
        ends = relaxed.settle(_GAP, replace(clock, end=began + share * seconds))
        if watch.stopped():
            raise Stopped
        return relaxed, ends

    with open_workers(options) as workers:
        hedged, ours = settled(tree, pool_of(plan))
        pool = hedged.pool
        assert pool
        forecast, (cost, _) = settled(tree.mean(), replace(pool, rows=None))
        if math.isinf(cost):
            return Hedging(plan, reason="The single forecast has no plan, or none in time.")
        shared = forecast.decisions.builds([0], tree.shared_order_years)
        vss = difference(settled(tree, pool, shared)[1], ours)
        apart = build_tree(plan.case.with_settings(foresight=True, risk_weight=0))
        evpi = difference(ours, settled(apart, pool)[1])
    if clock.meter.cut_short:
        watch.news("cut_short", clock.meter.cut_short)
    reason = "" if vss else "The single forecast's first orders gave no plan for every scenario."
    return Hedging(plan, evpi, vss, reason=reason, first_orders=shared.orders[0], in_fractions=True)


def needs_fractions(tree: Tree) -> bool:
    return bool(tree.hours) and not is_small(tree) and len(tree.scenarios) > 1


def hedging_of_case(case: Case, options: Options, watch: Watch = NOBODY) -> Hedging:
    """In whole blocks where the plan is proven in its share of the time. With hours that is seldom
    so, and the plans that it is set against would not be either."""
    case = case.with_settings(risk_weight=0)
    if case.settings.foresight or not needs_fractions(build_tree(case)):
        return worth_of_hedging(case, options, watch)
    plan = find_plan(case, options.step(_FIRST_SHARE), watch)
    if not plan.found:
        return Hedging(plan, reason=plan.message)
    if not plan.cut_short:
        return worth_of_hedging(case, options, watch, start=plan)
    with suppress(OutOfTime):
        found = _in_fractions(plan, build_tree(case), options, watch)
        return replace(found, reason=f"{found.reason} {_FRACTIONS}".strip())
    return Hedging(plan, reason="The other plans could not be made in time.")


def fine_hedging(plan: Plan, options: Options, watch: Watch = NOBODY) -> Hedging:
    """All its solves share the time limit. It has no foresight, and no weight on bad outcomes."""
    case = plan.case.with_settings(foresight=False, risk_weight=0)
    if needs_fractions(tree := build_tree(case)):
        try:
            return _in_fractions(plan, tree, options, watch)
        except OutOfTime:
            raise Stopped from None
    fine = replace(options, gap=min(options.gap, _GAP), settle_after=math.inf)
    fine = replace(fine, ends_at=time.perf_counter() + options.seconds_left)
    start = None if plan.case.settings.foresight else plan
    return worth_of_hedging(case, fine, watch, start=start)
