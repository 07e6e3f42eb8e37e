"""The many solves of a study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from ..case.case import Case
from ..case.errors import refusal
from ..case.tree import Tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Quiet, Stopped, Watch
from ..plan.plan import Plan
from ..solving.hourly_plan import pool_of
from ..solving.options import Options
from ..solving.planner import find_plan

Result = TypeVar("Result")


def solve_all(
    cases: Sequence[Case | tuple[Case, Tree]], options: Options, watch: Watch, label: str = "Plans"
) -> list[Plan]:
    """Solves several cases side by side. A case may come with a tree in place of its own."""
    options = replace(options, method="auto")  # a forced one need not suit a study's variants
    distinct = list(dict.fromkeys(cases))
    pairs = (item if isinstance(item, tuple) else (item, None) for item in distinct)
    tasks = [(case, tree, options.alone()) for case, tree in pairs]
    with open_workers(options) as workers:
        plans = dict(
            zip(distinct, workers.map(_solve, tasks, watch, label, help_out=True), strict=True)
        )
    for plan in plans.values():
        if plan.cut_short:
            watch.news("cut_short", plan.cut_short)
    return [plans[item] for item in cases]


def sweep(
    first: Plan,
    cases: Sequence[Case],
    gather: Callable[[list[Plan]], Result],
    options: Options,
    watch: Watch,
) -> Result:
    """What `gather` makes of a plan and those for cases that differ in their settings alone.

    With hours one solve keeps the cores busy. So they take turns, each from the last one's cuts,
    and the watch hears of the result `so_far`."""
    if not (pool := pool_of(first)):
        return gather([first, *solve_all(cases, options, watch)])
    plans, options = [first], replace(options, method="auto")
    for done, case in enumerate(cases):
        watch.news("so_far", gather(plans))
        watch.progress(done / len(cases), f"Plans: {done} of {len(cases)}")
        plans.append(find_plan(case, options, Quiet(watch), pool=pool))
        if watch.stopped():
            raise Stopped
        pool = pool_of(plans[-1]) or pool
    return gather(plans)


def _solve(task: tuple[Case, Tree | None, Options]) -> Plan:
    case, tree, options = task
    return find_plan(case, options, tree=tree)


def needed(plan: Plan, what: str, watch: Watch = NOBODY) -> Plan:
    """A plan that a study cannot do without."""
    if watch.stopped():
        raise Stopped
    if not plan.found:
        raise refusal(what, plan.message, "")
    return plan


def at_most(case: Case, scenarios: int, study: str) -> None:
    """Refuses a study that would solve too large a tree too many times."""
    if case.scenario_count > scenarios:
        cause = f"It takes up to {scenarios:,} scenarios, and this run has {case.scenario_count:,}."
        raise refusal(study, cause, "Reduce the fan, or use fewer branches.")
