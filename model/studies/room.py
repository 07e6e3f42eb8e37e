"""Room to choose: the least and the most of each technology in a plan that is nearly as good."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from ..formulation.matrix import compile_tree
from ..formulation.program import Program, of_family
from ..formulation.scale import Scale
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Clock, SolverError, Stopped, Watch
from ..plan.decisions import decode, encode_orders
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..solving.adequacy.rows import Rows
from ..solving.highs import OutOfTime
from ..solving.hourly.master import HourlyMaster
from ..solving.hourly.nodes import Nodes
from ..solving.hourly.search import HourlySearch
from ..solving.hourly_plan import pool_of
from ..solving.mip.search import Search
from ..solving.options import Options
from ..solving.planner import make_plan
from ..solving.pool import resume
from ..solving.task import Outcome
from ..solving.ties import tie_room
from .solves import at_most, needed

_GAP = 0.02  # of the MW built
_CUT_ROUNDS = 2  # for each extreme, each on a sample of the nodes' hours
_NONE = 1e-6  # blocks


@dataclass(frozen=True)
class Range:
    """MW ordered over the horizon, on average over the scenarios.

    Plans with `least` and `most` were found; none can have below `floor` or above `ceiling`.
    """

    technology: str
    planned: float
    least: float
    most: float
    floor: float
    ceiling: float
    verdict: str  # must, optional, never, or unsettled where time ran out


def room_to_choose(
    plan: Plan, slack: float, options: Options, watch: Watch = NOBODY
) -> list[Range]:
    """Over all plans whose objective is within `slack` of this one's."""
    case = needed(plan, "Room to choose").case
    at_most(case, 100, "Room to choose")
    tree, objective = build_tree(case), plan.objective or 0
    scale = Scale.of(tree)
    nodes = Nodes(tree) if tree.hours else None
    program = nodes.program if nodes else compile_tree(tree, scale)
    most = (objective + slack * abs(objective)) / scale.money
    near = program.limited(program.objective, most + tie_room(most))
    start = encode_orders(program.columns, decisions_of(plan).orders)
    counts = _block_counts(program)
    work = min(options.time_limit, 3 * options.settle_after)
    tasks = [
        (replace(near, objective=sign * c), start, work, options.time_limit)
        for c in counts.values()
        for sign in (1, -1)
    ]
    with open_workers(options) as workers:
        if nodes:
            search = HourlySearch(nodes, program, 0, Clock(watch=watch), workers)
            rows = None
            with suppress(OutOfTime):  # a Stop, which the extremes then heed
                rows = resume(search, pool_of(plan))
            answers: list[tuple[Floats | None, float]] = []
            for task in tasks:
                watch.progress(
                    len(answers) / len(tasks), f"Extremes: {len(answers)} of {len(tasks)}"
                )
                answers.append(_extreme_with_hours(search, rows, task[0], work))
        else:
            searched = workers.map(_extreme, tasks, watch, "Extremes")
            answers = [(x, bound) for x, bound, _ in searched]
            if any(is_cut_short for *_, is_cut_short in searched):
                watch.news("cut_short", "time_limit")
    for x, _ in answers:
        if x is not None:
            outcome = Outcome(-math.inf, most * scale.money, decode(tree, scale, program, x))
            make_plan(case, tree, outcome, 0, "direct")  # for its check
    # Each extreme is also a plan that counts for every other technology.
    found = np.array([start, *(x for x, _ in answers if x is not None)])
    return [
        _range(tree, k, found @ count, answers[2 * i][1], -answers[2 * i + 1][1])
        for i, (k, count) in enumerate(counts.items())
    ]


def _block_counts(program: Program) -> dict[int, Floats]:
    """For each technology that can be built, the expected number of blocks as a row."""
    at, ordered = program.columns, of_family(program.columns, "ordered")
    counts = {}
    for k in np.unique(at["technology"][ordered]).tolist():
        own = ordered & (at["technology"] == k)
        counts[k] = at["probability"] * (own & (at["year"] == at["year"][own].max()))
    return counts


def _extreme(task: tuple[Program, Floats, float, float]) -> tuple[Floats | None, float, bool]:
    program, start, work, seconds = task
    clock = Clock(time.perf_counter() + seconds, most=work)
    search = Search(program, _GAP, clock).run(start)
    return search.x, search.bound, bool(clock.meter.cut_short)


def _extreme_with_hours(
    search: HourlySearch, rows: Rows | None, program: Program, work: float
) -> tuple[Floats | None, float]:
    """The bound holds for all hours. The plan has met them only at a sample of its nodes."""
    nodes, clock, before = search.nodes, search.clock, search.master
    master = search.master = HourlyMaster(nodes, program, clock, before.tolerance, before.cuts)
    if rows:
        rows.impose(master)
    try:
        for turn in range(_CUT_ROUNDS + 1):
            if math.isinf(bound := master.solve()):
                return None, -math.inf
            if turn < _CUT_ROUNDS:
                search.sample(nodes.program.objective)
        master.prune()
    except OutOfTime:
        raise Stopped from None
    found = Search(master.with_cuts(), _GAP, clock.for_work(min(work, 2)).settled())
    with suppress(SolverError):  # the range is then that of the other plans found
        found.run()
    return found.x, max(found.bound, bound)


def _range(tree: Tree, k: int, blocks: Floats, floor: float, ceiling: float) -> Range:
    tech, least, most = tree.technologies[k], float(blocks.min()), float(blocks.max())
    floor, ceiling = min(max(floor, 0), least), max(ceiling, most)
    # In whole blocks, anything less than one block in the least likely scenario is none at all.
    smallest = tree.probability[tree.probability > 0].min() if tree.settings.whole_blocks else 0
    if ceiling < max(smallest - _NONE, _NONE):
        verdict, ceiling = "never", 0
    elif floor > _NONE:
        verdict = "must"
    else:
        verdict = "optional" if least <= _NONE < most else "unsettled"
    sizes = (
        tech.block_size * max(value, 0.0)
        for value in (float(blocks[0]), least, most, floor, ceiling)
    )
    planned, least, most, floor, ceiling = sizes
    return Range(tech.technology, planned, least, most, floor, ceiling, verdict)
