"""The ways to solve a tree, and the choice between them."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..case.errors import refusal
from ..case.schema import Floats
from ..case.tree import Tree
from ..formulation.matrix import compile_tree
from ..formulation.scale import Scale
from ..parallel.watch import Clock, SolverError, Stopped
from ..parallel.workers import IN_PROCESS, Workers
from ..plan.decisions import Decisions, decode, encode_orders, with_builds
from .benders.loop import Benders, first_branching, split_tree
from .highs import dispatch
from .hourly.loop import HourlySearch
from .hourly.nodes import Nodes
from .mip.search import Search
from .options import Options, Report, unheard
from .size import cells, check_size
from .ties import leaves_builds_open, tie_breakers, tie_room

_BENDERS_FROM = 20  # first branches, where all orders are shared
_RELAXED_BENDERS_FROM = 150  # first branches, where subtrees order for themselves
_WORKERS_FROM = 8000  # nodes × technologies; below it, processes cost more than they save
_TIE_SHARE = 0.3  # of the time, kept for breaking ties where they could build for nothing
_FINISH_SHARE = 0.2  # of the time, the most that is kept for the last dispatch and the tables
_FINISH_BUILDS, _FINISH_SECONDS = 1.5, 0.01  # they take a little longer than building the model
_TABLES_SHARE = 0.1  # of the time, kept for the tables where the search gives the dispatch too
_HOURLY_TABLES_SECONDS, _BENDERS_TABLES_SECONDS = 0.1, 60  # at most; the latter has huge trees
_FAIR_SHARES = 3  # of the time left, for a scenario with hours: the first find the others' cuts


@dataclass(frozen=True, eq=False)
class Outcome:
    """A method's result, in the case's currency. An infinite bound proves that there is no plan."""

    bound: float
    objective: float = math.inf
    decisions: Decisions | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A tree to solve. `start` [scenario, year, technology] are orders to try first, and
    `committed` fixes the orders and closures of the first years."""

    tree: Tree
    gap: float
    clock: Clock
    start: Floats | None = None
    committed: Decisions | None = None
    report: Report = field(default=unheard)
    preview: Callable[[Decisions], None] | None = None
    settle_early: float = math.inf

    def scaled_report(self, scale: Scale) -> Report:
        return lambda objective, bound: self.report(objective * scale.money, bound * scale.money)

    def before_ties(self) -> Clock:
        return self.clock.leaving(_TIE_SHARE if leaves_builds_open(self.tree) else 0)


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
    if tree.hours and method == "scenarios":
        return _hours_apart(task, workers)
    if tree.hours:
        return _with_hours(task, options, workers)
    separable = tree.settings.emission_budget is None and not tree.settings.foresight
    apart = method == "benders" or (
        method == "subtrees" and count >= _RELAXED_BENDERS_FROM and separable
    )
    if method != "scenarios":
        check_size(tree.subset(np.arange(len(tree.scenarios) // count)) if apart else tree, options)
    if method == "direct":
        return _whole(task, IN_PROCESS, threads=workers.count)
    is_asked = options.scheduler or method == options.method == "subtrees"
    if cells(tree) < _WORKERS_FROM and not is_asked:
        workers = IN_PROCESS
    if method == "scenarios":
        return _each_scenario(task, workers)
    workers.warm_up(Search)
    return _decomposed(task, workers) if apart else _whole(task, workers)


def _whole(task: Task, workers: Workers = IN_PROCESS, threads: int = 1) -> Outcome:
    tree, scale, began = task.tree, Scale.of(task.tree), time.perf_counter()
    program = with_builds(compile_tree(tree, scale), scale, task.committed)
    built = time.perf_counter() - began
    finish = min(_FINISH_BUILDS * built + _FINISH_SECONDS, _FINISH_SHARE * task.clock.left)
    start = None if task.start is None else encode_orders(program.columns, task.start)
    search = Search(
        program,
        task.gap,
        task.before_ties().earlier(finish),
        report=task.scaled_report(scale),
        workers=workers,
        threads=threads,
        settle_early=task.settle_early,
    ).run(start)
    x = search.x
    if x is None:
        return Outcome(search.bound * scale.money)
    if leaves_builds_open(tree):
        tied = program.limited(program.objective, search.objective + tie_room(search.objective))
        cheapest = Search(
            replace(tied, objective=program.cost),
            task.gap,
            task.clock.earlier(finish),
            workers=workers,
            threads=threads,
        ).run(x)
        x = x if cheapest.x is None else cheapest.x
    if (tidy := dispatch(program, x, tie_breakers(tree))) is not None:
        x = tidy
    objective = float(program.objective @ x) * scale.money
    return Outcome(search.bound * scale.money, objective, decode(tree, scale, program, x))


def _with_hours(task: Task, options: Options, workers: Workers) -> Outcome:
    check_size(task.tree, options)
    nodes = Nodes(task.tree)
    scale, program = nodes.scale, with_builds(nodes.program, nodes.scale, task.committed)

    def preview(x: Floats) -> None:
        if task.preview:
            task.preview(nodes.accounts(x).decisions)

    clock = task.before_ties().leaving(_TABLES_SHARE, _HOURLY_TABLES_SECONDS)
    search = HourlySearch(
        nodes, program, task.gap, clock, workers, task.scaled_report(scale), preview
    )
    search.run()
    if search.x is not None and leaves_builds_open(task.tree):
        search.cheapest_tie(task.clock)
    if search.x is None:
        return Outcome(search.bound * scale.money)
    decisions = nodes.decisions(search.x, search.results)
    return Outcome(search.bound * scale.money, search.objective * scale.money, decisions)


def _hours_apart(task: Task, workers: Workers) -> Outcome:
    """One scenario after another, so that each starts with the cuts of those before."""
    parts = _scenario_tasks(task)
    outcomes = []
    for done, part in enumerate(parts):
        clock = part.clock.leaving(max(0, 1 - _FAIR_SHARES / (len(parts) - done)))
        outcomes.append(_with_hours(replace(part, clock=clock), Options(), workers))
    return _joined(task.tree, outcomes)


def _decomposed(task: Task, workers: Workers) -> Outcome:
    tree, scale = task.tree, Scale.of(task.tree)
    benders = Benders(split_tree(tree, scale, task.committed), workers)
    report = task.scaled_report(scale)
    start = None if task.start is None else encode_orders(benders.template.columns, task.start)
    benders.run(task.gap, task.before_ties(), report, start)
    if benders.point is None:
        return Outcome(benders.bound * scale.money)
    ties = tie_breakers(tree)
    clock = task.clock.leaving(_TABLES_SHARE, _BENDERS_TABLES_SECONDS)
    x = benders.solutions(benders.point, ties, clock)
    if np.isnan(x).any() and benders.template.integer[~benders.first].any():
        return _whole(task, workers)  # whole blocks do not fit these shared orders in some subtree
    if np.isnan(x).any():
        raise SolverError("A scenario could not be dispatched. Try the method direct.")
    if leaves_builds_open(tree):
        x = benders.cheapest_tie(x, task.gap, clock, ties)
    objective = benders.total("objective", x) * scale.money
    return Outcome(benders.bound * scale.money, objective, decode(tree, scale, benders.template, x))


def _scenario_tasks(task: Task) -> list[Task]:
    return [
        Task(
            task.tree.subset([s]),
            task.gap,
            task.clock,
            None if task.start is None else task.start[[s]],
        )
        for s in range(len(task.tree.scenarios))
    ]


def _each_scenario(task: Task, workers: Workers) -> Outcome:
    turns = math.ceil(len(task.tree.scenarios) / workers.count)
    share = (1 - _FINISH_SHARE) * task.clock.settled().left / turns
    parts = [(part, share) for part in _scenario_tasks(task)]
    try:
        return _joined(
            task.tree, workers.map(_one_scenario, parts, task.clock.watch, help_out=True)
        )
    except Stopped:
        return Outcome(-math.inf)


def _joined(tree: Tree, outcomes: list[Outcome]) -> Outcome:
    if any(outcome.bound == math.inf for outcome in outcomes):
        return Outcome(math.inf)
    found = [outcome.decisions.arrays for outcome in outcomes if outcome.decisions]
    if len(found) < len(outcomes):
        return Outcome(-math.inf)
    return Outcome(
        float(tree.probability @ [outcome.bound for outcome in outcomes]),
        float(tree.probability @ [outcome.objective for outcome in outcomes]),
        Decisions({name: np.concatenate([part[name] for part in found]) for name in found[0]}),
    )


def _one_scenario(part: tuple[Task, float]) -> Outcome:
    task, seconds = part
    if not task.clock.left:
        return Outcome(-math.inf)
    return _whole(replace(task, clock=replace(task.clock, settle=time.perf_counter() + seconds)))
