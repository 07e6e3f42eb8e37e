"""The ways to solve a tree, and the choice between them."""

import math
import time
from dataclasses import replace

import numpy as np

from ..case.errors import refusal
from ..case.schema import Floats
from ..case.tree import Tree
from ..formulation.matrix import compile_tree
from ..formulation.scale import Scale
from ..parallel.watch import Clock, SolverError, Stopped
from ..parallel.workers import IN_PROCESS, Workers
from ..plan.decisions import decode, encode_orders, with_builds
from .benders.loop import Benders, first_branching, split_tree
from .hourly.method import solve_with_hours
from .mip.search import Search
from .mip.solve import FINISH_SHARE, solve_program
from .options import Options
from .size import cells, check_size
from .task import Outcome, Task, joined, scenario_tasks
from .ties import leaves_builds_open, tie_breakers

_BENDERS_FROM = 20  # first branches, where all orders are shared
_RELAXED_BENDERS_FROM = 150  # first branches, where subtrees order for themselves
_WORKERS_FROM = 8000  # nodes × technologies; below it, processes cost more than they save
_TABLES_SHARE = 0.1  # of the time, kept for the tables where the search gives the dispatch too
_TABLES_SECONDS = 60  # at most
_SIDE_BY_SIDE = 2  # scenarios, as their work is shared out: the cores of a small machine


def _obstacle(tree: Tree, method: str) -> str:
    """Why a method does not apply, if it does not."""
    settings = tree.settings
    if method == "scenarios" and not settings.foresight:
        return "Scenarios can be solved alone only with perfect foresight."
    if method == "scenarios" and settings.risk_weight and settings.cost_weight:
        return "A weight on bad outcomes ties the scenarios together."
    if method == "benders" and tree.hours:  # cuts decompose the hours
        return ""
    foreseen = settings.foresight and len(tree.scenarios) > 1
    if method == "benders" and (foreseen or _has_later_orders(tree)):
        return "Not all orders are shared. Commit them until the last year, without foresight."
    if method in ("scenarios", "benders") and settings.emission_budget is not None:
        return "A CO₂ budget ties the scenarios together."
    return ""


def choose_method(tree: Tree, asked: str) -> str:
    """The method to use. A forced one that does not apply is an error."""
    if obstacle := _obstacle(tree, asked):
        raise refusal(f"Method {asked}", obstacle, "The automatic method always applies.")
    if asked != "auto":
        return asked
    if len(tree.scenarios) > 1 and not _obstacle(tree, "scenarios"):
        return "scenarios"
    if tree.hours:
        return "direct"
    if first_branching(tree)[1] >= _BENDERS_FROM and not _obstacle(tree, "benders"):
        return "benders"
    return "subtrees" if cells(tree) >= _WORKERS_FROM else "direct"


def _has_later_orders(tree: Tree) -> bool:
    """Whether any order could be placed after the last shared one and still serve."""
    buildable = (tree.column("block_size") > 0) & (tree.column("max_blocks") > 0)
    room = len(tree.years) - len(tree.shared_order_years)
    return bool((buildable & (tree.column("lead_time") < room)).any())


def run_method(method: str, task: Task, options: Options, workers: Workers) -> Outcome:
    tree = task.tree
    count = first_branching(tree)[1]
    if tree.hours:
        return solve_with_hours(method, task, options, workers)
    separable = tree.settings.emission_budget is None and not tree.settings.foresight
    apart = method == "benders" or (
        method == "subtrees" and count >= _RELAXED_BENDERS_FROM and separable
    )
    if method != "scenarios":
        check_size(tree.subset(np.arange(len(tree.scenarios) // count)) if apart else tree, options)
    if method == "direct":
        return _whole(task)
    is_asked = options.scheduler or method == options.method == "subtrees"
    if cells(tree) < _WORKERS_FROM and not is_asked:
        workers = IN_PROCESS
    if method == "scenarios":
        return _each_scenario(task, workers)
    workers.warm_up(Search)
    return _decomposed(task, workers) if apart else _whole(task, workers)


def _whole(task: Task, workers: Workers = IN_PROCESS) -> Outcome:
    tree, scale, began = task.tree, Scale.of(task.tree), time.perf_counter()
    program = with_builds(compile_tree(tree, scale), scale, task.committed)

    def preview(x: Floats) -> None:
        if task.preview:
            task.preview(decode(tree, scale, program, x))

    x, bound = solve_program(program, scale, task, time.perf_counter() - began, workers, preview)
    if x is None:
        return Outcome(bound * scale.money)
    objective = float(program.objective @ x) * scale.money
    return Outcome(bound * scale.money, objective, decode(tree, scale, program, x))


def _decomposed(task: Task, workers: Workers) -> Outcome:
    tree, scale = task.tree, Scale.of(task.tree)
    benders = Benders(split_tree(tree, scale, task.committed), workers)
    report = task.scaled_report(scale)
    start = None if task.start is None else encode_orders(benders.template.columns, task.start)
    benders.run(task.gap, task.before_ties(), report, start, task.settling.within)
    if benders.point is None:
        return Outcome(benders.bound * scale.money)
    ties = tie_breakers(tree)
    clock = task.clock.leaving(_TABLES_SHARE, _TABLES_SECONDS)
    x = benders.solutions(benders.point, ties, clock)
    if np.isnan(x).any() and benders.template.integer[~benders.first].any():
        return _whole(task, workers)  # whole blocks do not fit these shared orders in some subtree
    if np.isnan(x).any():
        raise SolverError("A scenario could not be dispatched. Try the method direct.")
    if leaves_builds_open(tree):
        try:
            x = benders.cheapest_tie(x, task.gap, clock, ties)
        except SolverError:
            clock.cut_short("failure")
    objective = benders.total("objective", x) * scale.money
    return Outcome(benders.bound * scale.money, objective, decode(tree, scale, benders.template, x))


def _each_scenario(task: Task, workers: Workers) -> Outcome:
    """Each has its share of the work before it settles, and of the time, so that all get a plan."""
    count, clock = len(task.tree.scenarios), task.clock
    work = clock.settle / math.ceil(count / _SIDE_BY_SIDE)
    seconds = (1 - FINISH_SHARE) * clock.seconds_left / math.ceil(count / workers.count)
    parts = [(part, work, seconds) for part in scenario_tasks(task)]
    try:
        return joined(task.tree, workers.map_metered(_one_scenario, parts, clock, help_out=True))
    except Stopped:
        return Outcome(-math.inf)


def _one_scenario(part: tuple[Task, float, float, Clock]) -> Outcome:
    task, work, seconds, clock = part
    if not clock.left:
        return Outcome(-math.inf)
    settling = replace(task.settling, latest=time.perf_counter() + seconds)
    return _whole(replace(task, clock=clock.for_work(work), settling=settling))
