"""The function behind `gridhedge.model.solve`."""

from pathlib import Path

from .case.case import Case
from .files.store import load_case
from .plan.plan import Plan
from .runs.run import solve_run
from .solving.highs import release_threads
from .solving.options import Options
from .solving.planner import from_now


def solve(
    case: Case | str | Path,
    *,
    gap: float = Options.gap,
    time_limit: float = Options.time_limit,
    workers: int | None = None,
    method: str = Options.method,
    scheduler: str | None = None,
) -> Plan:
    """The best plan found within the relative `gap` or `time_limit` seconds.

    `case` may be a path or a built-in name. An infeasible case is an answer, not an error: see
    the Plan's `status` and `message`. Raises CaseError for bad input.
    """
    options = Options(
        gap=gap, time_limit=time_limit, workers=workers, method=method, scheduler=scheduler
    )
    try:
        case = case if isinstance(case, Case) else load_case(case)
        return solve_run(case, {}, from_now(options, case)).plan
    finally:
        release_threads()
