"""Solves a tree with hours: whole where it is small, and otherwise by Benders cuts."""

import math
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from ...case.case import Case
from ...case.schema import Floats
from ...formulation.program import Program
from ...parallel.watch import SolverError
from ...parallel.workers import Workers
from ...plan.decisions import with_builds
from ..adequacy.search import StandardSearch, with_price_for_missing
from ..highs import Lp, OutOfTime
from ..mip.solve import solve_program
from ..options import Options
from ..pool import Pool
from ..size import check_size
from ..task import Outcome, Task, joined, scenario_tasks
from ..ties import leaves_builds_open, tie_breakers
from .nodes import Nodes
from .search import HourlySearch
from .start import start_cuts, start_rows
from .whole import audited, is_small, is_within_reach, whole_program

_TABLES_SHARE, _TABLES_SECONDS = 0.1, 0.1  # of the time, and at most, kept for the plan's tables
_FAIR_SHARES = 3  # of the time left, for one scenario: the first find the others' cuts


def solve_with_hours(method: str, task: Task, options: Options, workers: Workers) -> Outcome:
    if method != "scenarios":
        check_size(task.tree, options)
        return _solve(method, task, workers, options.base, None)[0]
    parts, outcomes, cuts = scenario_tasks(task), list[Outcome](), None
    for part in parts:
        clock = part.clock.leaving(max(0, 1 - _FAIR_SHARES / (len(parts) - len(outcomes))))
        outcome, cuts = _solve(method, replace(part, clock=clock), workers, options.base, cuts)
        outcomes.append(outcome)
    return joined(task.tree, outcomes)


def _solve(
    method: str, task: Task, workers: Workers, base: Case | None, cuts: Floats | None
) -> tuple[Outcome, Floats | None]:
    """The outcome, and the pool of cuts that began as `cuts`, or else as those of `base`."""
    nodes = Nodes(with_price_for_missing(task.tree))
    scale, program = nodes.scale, with_builds(nodes.program, nodes.scale, task.committed)
    if method != "benders" and is_small(task.tree) and not task.tree.has_standard:
        return _whole(nodes, program, task), cuts

    def preview(x: Floats) -> None:
        if task.preview:
            task.preview(nodes.accounts(x).decisions)

    clock = task.before_ties().leaving(_TABLES_SHARE, _TABLES_SECONDS)
    report = task.scaled_report(scale)
    rows, known = None, None
    if task.pool and task.pool.key == nodes.hour.key:
        cuts, known = task.pool.cuts, task.pool.rows
    elif cuts is None and base:
        cuts = start_cuts(base, nodes.hour, clock, workers)
        rows = start_rows(base, task.tree, nodes.hour, cuts, clock, workers)
    asked = nodes, program, task.gap, clock, workers, report, preview, cuts
    may_miss = task.tree.settings.reserve_shortfall_cost is not None
    held = None
    if task.tree.has_standard:
        held = StandardSearch(*asked, may_miss=may_miss, rows=rows, known=known)
    search = (held or HourlySearch(*asked)).run()
    if search.x is not None and leaves_builds_open(task.tree):
        search.cheapest_tie(task.clock)
    decisions, money, counts = search.decisions, scale.money, search.dispatches
    bound, objective = search.bound * money, search.objective * money
    pool = Pool(nodes.hour.key, search.master.cuts, held.rows.known() if held else None)
    outcome = Outcome(bound, objective, decisions, counts, pool)
    if search.is_stuck and is_within_reach(task.tree) and not task.tree.has_standard:
        with suppress(SolverError):
            start = decisions.orders if decisions else None
            whole = _whole(nodes, program, replace(task, start=start))
            best = min(outcome, whole, key=lambda each: each.objective)
            bound, counts = (
                max(outcome.bound, whole.bound),
                counts + whole.dispatches + Counter(fallback=1),
            )
            outcome = replace(best, bound=min(bound, best.objective), dispatches=counts)
    if search.failure and not outcome.dispatches["whole"]:
        if not outcome.decisions:
            raise search.failure
        task.clock.cut_short("failure")
    return outcome, search.master.cuts


def _linear_optimum(program: Program, task: Task) -> tuple[Floats | None, float]:
    """In one solve with presolve, where the search would take two."""
    lp, x, bound = Lp(program, task.clock, presolve=True), None, -math.inf
    with suppress(OutOfTime):
        if math.isfinite(bound := lp.solve()):
            x = lp.x
            with suppress(SolverError):
                x = lp.break_ties([getattr(program, name) for name in tie_breakers(task.tree)])
    return x, bound


def _whole(nodes: Nodes, yearly: Program, task: Task) -> Outcome:
    began, money = time.perf_counter(), nodes.scale.money
    program = whole_program(nodes, yearly)
    if program.integer.any():
        x, bound = solve_program(program, nodes.scale, task, time.perf_counter() - began)
    else:
        x, bound = _linear_optimum(program, task)
    if x is None:
        return Outcome(bound * money)
    results = audited(nodes, x)
    tidied = nodes.with_results(x, results)
    assert tidied is not None
    objective, counts = nodes.accounts(tidied).objective, Counter(whole=nodes.count)
    return Outcome(bound * money, objective, nodes.decisions(tidied, results), counts)
