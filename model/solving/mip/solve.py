"""Solves one programme for a task, and breaks its ties."""

from collections.abc import Callable
from dataclasses import replace

from ...case.schema import Floats
from ...formulation.program import Program
from ...formulation.scale import Scale
from ...parallel.watch import SolverError
from ...parallel.workers import IN_PROCESS, Workers
from ...plan.decisions import encode_orders
from ..highs import dispatch
from ..task import Settling, Task
from ..ties import leaves_builds_open, tie_breakers, tie_room
from .search import Search

FINISH_SHARE = 0.2  # of the time, the most that is kept for the last dispatch and the tables
_FINISH_BUILDS, _FINISH_SECONDS = 1.5, 0.01  # they take a little longer than building the model
_BUILD_WORK = 1e-5  # for each coefficient of a model that Pyomo has built


def solve_program(
    program: Program,
    scale: Scale,
    task: Task,
    built: float,
    workers: Workers = IN_PROCESS,
    preview: Callable[[Floats], None] | None = None,
) -> tuple[Floats | None, float]:
    """The best solution found, if any, and the bound. Building took `built` seconds."""
    finish = min(_FINISH_BUILDS * built + _FINISH_SECONDS, FINISH_SHARE * task.clock.seconds_left)
    task.clock.meter.add(_BUILD_WORK * program.matrix.nnz)
    start = None if task.start is None else encode_orders(program.columns, task.start)
    search = Search(
        program,
        task.gap,
        task.before_ties().earlier(finish),
        report=task.scaled_report(scale),
        workers=workers,
        settling=task.settling,
        preview=preview,
    ).run(start)
    if (x := search.x) is None:
        return None, search.bound
    try:
        if leaves_builds_open(task.tree) and program.integer.any():  # else `dispatch` will do
            tied = program.limited(program.objective, search.objective + tie_room(search.objective))
            cheapest = Search(
                replace(tied, objective=program.cost),
                task.gap,
                task.clock.earlier(finish),
                workers=workers,
                settling=Settling(latest=task.settling.latest),
            ).run(x)
            x = x if cheapest.x is None else cheapest.x
        tidy = dispatch(program, x, tie_breakers(task.tree))
    except SolverError:
        task.clock.cut_short("failure")
        tidy = None
    return x if tidy is None else tidy, search.bound
