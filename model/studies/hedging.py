"""What planning for several futures is worth: EVPI and VSS."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

from ..case.case import Case
from ..case.schema import Floats
from ..case.tree import build_tree
from ..parallel.watch import NOBODY, Clock, Quiet, Stopped, Watch
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..runs.diagnosis import Relaxation, explain
from ..solving.highs import OutOfTime
from ..solving.options import Options
from ..solving.planner import find_plan


@dataclass(frozen=True)
class Estimate:
    """A difference of two optima. The solver's gaps leave it between `low` and `high`."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Hedging:
    """`forecast` is the plan for mean inputs; `committed` keeps its shared orders in the tree.

    `foreseen` plans each scenario alone. `reason` says why a figure is missing. `first_orders` are
    the forecast's shared orders, in blocks by [year, technology].
    """

    hedged: Plan
    evpi: Estimate | None = None
    vss: Estimate | None = None
    forecast: Plan | None = None
    committed: Plan | None = None
    reason: str = ""
    foreseen: Plan | None = None
    first_orders: Floats | None = None
    in_fractions: bool = False  # of blocks, in which case only `hedged` is a Plan


def difference(worse: tuple[float, float], better: tuple[float, float]) -> Estimate | None:
    """worse − better, which in truth is never negative. Each is an objective and its bound."""
    if not math.isfinite(value := worse[0] - better[0]):
        return None
    return Estimate(*(max(0.0, x) for x in (value, worse[1] - better[0], worse[0] - better[1])))


def _ends(plan: Plan) -> tuple[float, float]:
    objective = math.inf if plan.objective is None else plan.objective
    return objective, -math.inf if plan.bound is None else plan.bound


def worth_of_hedging(
    case: Case, options: Options, watch: Watch = NOBODY, *, start: Plan | None = None
) -> Hedging:
    """In units of the objective, with no weight on bad outcomes. Each solve has the time limit."""
    case, quiet = case.with_settings(risk_weight=0), Quiet(watch)
    tree, auto = build_tree(case), replace(options, method="auto")

    def step(number: int, text: str) -> None:
        if watch.stopped():
            raise Stopped
        watch.progress(number / 4, text)

    step(0, "The plan for all scenarios")
    is_solved = start and start.case == case and start.gap is not None and start.gap <= options.gap
    hedged = (
        start
        if start and is_solved
        else find_plan(case, options.step(0.35), quiet, start=start, resume=True)
    )
    if not hedged.found:
        return Hedging(hedged, reason=hedged.message)
    step(1, "Each scenario with perfect foresight")
    apart = find_plan(case.with_settings(foresight=True), auto.step(0.45), quiet, start=hedged)
    evpi = difference(_ends(hedged), _ends(apart))
    reason = "" if evpi else "The scenarios could not all be planned alone in time. "

    step(2, "The plan for a single forecast")
    forecast = find_plan(case, auto.step(0.3), quiet, tree=tree.mean())
    if not forecast.found:
        why = "is infeasible" if forecast.status == "infeasible" else "was not solved in time"
        return Hedging(hedged, evpi, reason=f"{reason}The single forecast {why}.", foreseen=apart)
    step(3, "That plan's first orders in all scenarios")
    shared = decisions_of(forecast).builds([0], tree.shared_order_years)
    committed = find_plan(case, options, quiet, start=hedged, committed=shared)
    if committed.status == "infeasible":
        reason += "The single forecast's first orders cannot serve every scenario."
        with suppress(OutOfTime):
            clock = Clock(time.perf_counter() + options.seconds_left, watch=quiet)
            reason += f" {explain(Relaxation(tree, clock, case.currency, shared))[1]}"
    elif not committed.found:
        reason += "The single forecast's orders could not be tried in time."
    step(4, "Done")
    vss = difference(_ends(committed), _ends(hedged))
    return Hedging(hedged, evpi, vss, forecast, committed, reason.strip(), apart, shared.orders[0])
