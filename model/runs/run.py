"""A run is a case with a set of controls, and the plan that was found for it."""

import threading
from dataclasses import dataclass, replace

from ..case.case import Case
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..solving.hourly.ready import load_kernels
from ..solving.options import Options
from ..solving.planner import find_plan
from .controls import Values, apply
from .remedies import Remedy, diagnose, unmet_standard


@dataclass(frozen=True, eq=False)
class Run:
    """`plan.case` is `base` with `values` applied.

    A run that was diagnosed as infeasible has the `cause`, and the `remedies` that give a plan.
    """

    name: str
    base: Case
    values: Values
    plan: Plan
    remedies: tuple[Remedy, ...] = ()
    cause: str = ""
    is_refined: bool = False
    misses_standard: bool = False  # whether that is the cause


def solve_run(
    base: Case,
    values: Values,
    options: Options,
    watch: Watch = NOBODY,
    *,
    start: Plan | None = None,
) -> Run:
    """Solves a run. Where it is infeasible, the plan's message says why, and what would work.

    `start` is an earlier plan for the same run, to be refined.
    """
    case = apply(base, values)
    # A market gives the hours another form, so such runs start from the cuts of a usual market.
    usual = apply(base, {"trade": True}) if values.get("trade") else base
    options = options if case == usual else replace(options, base=usual)
    plan = find_plan(case, options, watch, start=start, resume=True)
    return replace(diagnosed(base, values, plan, options, watch), is_refined=start is not None)


def diagnosed(
    base: Case, values: Values, plan: Plan, options: Options, watch: Watch = NOBODY
) -> Run:
    """The run of this plan, with the cause and the remedies if it is infeasible."""
    if plan.status != "infeasible":
        return Run(base.name, base, values, plan)
    watch.progress(0.5, "No plan meets every requirement. Looking for the cause")
    unmet = unmet_standard(base, values, options, watch)
    cause, remedies = unmet or diagnose(base, values, watch, options)
    message = " ".join([cause, *(remedy.text for remedy in remedies[:1])])
    plan = replace(plan, message=message)
    return Run(base.name, base, values, plan, remedies, cause, misses_standard=bool(unmet))


def warm_up() -> None:
    """Readies a process for `solve_run`. The kernel follows when the first rush is over."""
    later = threading.Timer(2, load_kernels)
    later.daemon = True
    later.start()
