"""Solves a case and gives a checked Plan."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from ..case.case import Case
from ..case.sales import check_sales
from ..case.tree import Tree, build_tree
from ..case.units import significant
from ..formulation.scale import Scale
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Clock, SolverError, Watch
from ..plan.accounts import Accounts
from ..plan.checker import check
from ..plan.decisions import Decisions
from ..plan.plan import PROVEN_GAP, Plan, Remark, history_table
from ..plan.remarks import remarks
from ..plan.tables import decisions_of, tables
from ..reliability.nodes import load_kernel, need_hours
from .hourly.ready import load_kernels
from .hourly_plan import HourlyPlan, pool_of
from .methods import choose_method, run_method
from .options import ROUNDING, Options, relative_gap
from .pool import Pool
from .task import Outcome, Settling, Task

_NO_GAP = 1e-8  # a relative difference that is only rounding
_AGREEMENT = 1e-6  # HiGHS's tolerance, within which the accounts must give its objective
_LOADING_SECONDS = 0.5  # for kernels that are compiled already
_UNMEASURED = Remark(
    "Time ran out before this plan's reliability was measured, so it may miss the standard.",
    "Its orders, and any cost of missing MW, rest on a first estimate.",
)
_PROVISIONAL = "Provisional: this plan has not been dispatched on every hour yet."


def find_plan(
    case: Case,
    options: Options,
    watch: Watch = NOBODY,
    *,
    start: Plan | None = None,
    resume: bool = False,
    tree: Tree | None = None,
    committed: Decisions | None = None,
    pool: Pool | None = None,
) -> Plan:
    """The best plan within the gap or the time.

    The orders of `start` are tried first. `resume` says that it was solved with no `tree` or
    `committed`, so that for the same case its plan and its bound still stand.

    A study may give a `tree` in place of the case's own, and fix the orders and closures of the
    first years at `committed`. With hours it may start from the `pool` of a plan that differs only
    in its settings.
    """
    began = time.perf_counter()
    tree = tree or build_tree(case)
    check_sales(tree)
    if case.settings.reliability_standard is not None and (
        case.settings.use_hours or not case.hours
    ):
        need_hours(case, "The reliability standard")
    method = choose_method(tree, options.method)
    earlier = decisions_of(start) if start and start.found else None
    history: list[tuple[float, float, float]] = []

    def report(objective: float, bound: float) -> None:
        history.append((time.perf_counter() - began, objective, bound))
        watch.bounds(*history[-1])

    def show(decisions: Decisions) -> None:
        with suppress(SolverError):  # a rough preview that fails the checker is just not shown
            plan = make_plan(case, tree, Outcome(-math.inf, math.inf, decisions), 0, method)
            message = _PROVISIONAL if tree.hours else "Provisional: the search is going on."
            watch.news("provisional", replace(plan, provisional=True, message=message))

    orders = earlier.orders if earlier and earlier.orders.shape == tree.shape else None
    delay = 0 if tree.has_standard else watch.provisional_after  # a verdict always takes a while
    with open_workers(options) as workers, _delayed(show, delay) as preview:
        spent = time.perf_counter() - began
        load_kernels(tree, workers, watch)
        zero = time.perf_counter() - spent  # so that the time limit leaves out compiling
        task = Task(
            tree,
            options.gap,
            Clock(min(zero + options.time_limit, options.ends_at), options.settle_after, watch),
            orders,
            committed,
            report,
            preview if watch.shows_provisional else None,
            Settling(options.settle_within, options.settle_early_after),
            pool,
        )
        is_same = resume and start and start.found and start.case == case
        stands = start if is_same and start and not start.is_outdated else None
        try:
            outcome = run_method(method, task, options, workers)
        except SolverError:
            if not stands:
                raise
            outcome = Outcome(-math.inf)
            task.clock.cut_short("failure")
    if cut_short := "stop" if watch.stopped() else task.clock.meter.cut_short:
        watch.news("cut_short", cut_short)
    if stands and stands.objective is not None:
        bound = max(outcome.bound, -math.inf if stands.bound is None else stands.bound)
        if stands.objective < outcome.objective - _NO_GAP * abs(stands.objective):
            outcome = Outcome(bound, stands.objective, earlier, outcome.dispatches, pool_of(stands))
        outcome = replace(outcome, bound=bound)

    if outcome.decisions:
        plan = make_plan(case, tree, outcome, options.gap, method)
        if tree.has_standard and plan.reliability.empty:
            plan = replace(plan, remarks=(_UNMEASURED, *plan.remarks))
        assert plan.objective is not None
        report(plan.objective, min(outcome.bound, plan.objective))
    else:
        plan = _without_plan(case, outcome.bound, method, options, watch)
    return replace(
        plan,
        seconds=time.perf_counter() - began,
        history=history_table(history),
        cut_short=cut_short,
    )


def from_now(
    options: Options, case: Case, watch: Watch = NOBODY, spent: float = 0, simulates: bool = False
) -> Options:
    """With one time limit for all that follows, of which so much is `spent`. Compiling is done
    first, and does not count."""
    began, tree = time.perf_counter(), build_tree(case)
    with open_workers(options) as workers:
        load_kernels(tree, workers, watch)
        if simulates:
            load_kernel(workers, watch)
    spent += min(time.perf_counter() - began, _LOADING_SECONDS)
    return replace(options, ends_at=time.perf_counter() + options.time_limit - spent)


@contextmanager
def _delayed(
    show: Callable[[Decisions], None], seconds: float
) -> Iterator[Callable[[Decisions], None]]:
    """A `show` that happens this much later, and only if the block has not ended by then."""
    timers: list[threading.Timer] = []

    def later(decisions: Decisions) -> None:
        timers.append(threading.Timer(seconds, show, [decisions]))
        timers[-1].start()

    try:
        yield later if seconds else show
    finally:
        for timer in timers:
            timer.cancel()
            timer.join()


def _without_plan(case: Case, bound: float, method: str, options: Options, watch: Watch) -> Plan:
    if bound == math.inf:
        message = "No plan can meet all of the case's requirements."
    elif watch.stopped():
        message = "Stopped before any plan was found."
    else:
        message = (
            f"No plan was found within the time limit of {options.time_limit:g} s. That does not "
            "mean that there is none: allow more time, or use fewer scenarios."
        )
    return Plan(
        case=case,
        status="infeasible" if bound == math.inf else "no_plan",
        message=message,
        method=method,
        seconds=0,
        bound=bound if math.isfinite(bound) else None,
    )


_UNSOUND = (
    "The solver's plan failed the independent check, so it is not shown. {}. "
    "Look for inputs that are many powers of ten too large or too small."
)


def make_plan(
    case: Case,
    tree: Tree,
    outcome: Outcome,
    gap_asked: float,
    method: str,
    is_outdated: bool = False,
) -> Plan:
    """The Plan of an outcome that has decisions, once it has passed the checker."""
    assert outcome.decisions
    accounts = Accounts(tree, outcome.decisions)
    objective, bound = accounts.objective, float(outcome.bound)
    rounding = ROUNDING * Scale.of(tree).money
    # The solver may overstate CVaR, whose threshold it only estimates, but it may not understate.
    room = _AGREEMENT * (size := accounts.size) + 100 * rounding
    if not bound - room <= objective <= outcome.objective + room:
        raise SolverError(_UNSOUND.format("Its cost is not what the solver said"))
    gap = relative_gap(objective, bound, rounding, size)
    optimal = gap <= gap_asked + _NO_GAP and not tree.has_standard
    make: Callable[..., Plan] = partial(HourlyPlan, pool=outcome.pool) if tree.hours else Plan
    plan = make(
        case=case,
        status="optimal" if optimal else "feasible",
        message=_quality(gap, optimal, tree.has_standard)
        + _hours_checked(tree, outcome.decisions.measured is not None),
        method=method,
        seconds=0,
        objective=objective,
        bound=min(bound, objective) if math.isfinite(bound) else None,
        gap=gap if math.isfinite(gap) else None,
        expected_cost=accounts.expected_cost,
        expected_emissions=accounts.expected_emissions,
        tail_cost=accounts.tail_cost,
        expected_penalties=accounts.expected_penalties,
        is_outdated=is_outdated,
        dispatches=dict(outcome.dispatches),
        remarks=remarks(case, accounts, is_proven=gap <= PROVEN_GAP),
        **tables(accounts),
    )
    if faults := check(plan, tree):
        raise SolverError(_UNSOUND.format(faults[0]))
    return plan


def _hours_checked(tree: Tree, is_measured: bool) -> str:
    if not tree.hours:
        return ""
    rows = "hours" if tree.settings.step_hours == 1 else "rows of hours"
    if tree.hours.is_synthetic:
        rows = f"synthetic {rows}"
    sampled = (
        " Reliability was measured on draws that the search did not use; the bound and the gap "
        "rest on linear credits."
    )
    sampled = sampled if tree.has_standard and is_measured else ""
    return f" Checked on all {tree.hours.rows:,} {rows} of every year.{sampled}"


def _quality(gap: float, optimal: bool, has_standard: bool) -> str:
    if math.isinf(gap):
        return "How far this plan is from the best is not known yet."
    if has_standard:  # its rows are estimates, so nothing is proven
        return f"This is the best plan found, at a gap of {significant(100 * round(gap, 6), 2)} %."
    if gap < _NO_GAP:
        return "Optimal: no better plan exists."
    within = f"within {significant(100 * gap, 2)} % of the best possible."
    return f"Optimal: proven {within}" if optimal else f"This plan is proven {within}"
