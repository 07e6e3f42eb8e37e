"""How long to solve, how well, and who is watching."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from ..case.errors import CaseError, Problem, suggest

METHODS = ("auto", "direct", "subtrees", "benders", "scenarios")
ROUNDING = 1e-7  # objectives closer than this, in the model's units, are equal


class Stopped(Exception):
    """The user stopped the work before it had a result."""


class SolverError(RuntimeError):
    """The solver or a worker failed. The message says what to try."""


class Watch:
    """Follows long work and can stop it. This one does neither."""

    def stopped(self) -> bool:
        return False

    def progress(self, share: float, text: str) -> None:
        """`share` of the work, from 0 to 1, is done."""

    def bounds(self, seconds: float, objective: float, bound: float) -> None:
        """A solve has a better plan or a tighter bound. Either may be infinite."""


NOBODY = Watch()

Report = Callable[[float, float], None]  # hears of a better objective or bound


def unheard(objective: float, bound: float) -> None:
    """A Report that goes nowhere."""


class Quiet(Watch):
    """For the steps of a study: obeys the study's watch, and reports nothing to it."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def stopped(self) -> bool:
        return self._watch.stopped()


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve. After `settle_after` seconds, the first good plan is taken as it is."""

    gap: float = 1e-4
    time_limit: float = 60.0
    settle_after: float = math.inf
    method: str = "auto"
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        problems = []
        if not 0 <= self.gap < 1:
            remedy = "Give a fraction from 0 to below 1, such as 0.005 for 0.5 %."
            problems.append(Problem(f"{self.gap} is out of range.", remedy, "gap"))
        if not self.time_limit > 0:
            remedy = "Give a number of seconds above 0."
            problems.append(Problem(f"{self.time_limit} is out of range.", remedy, "time limit"))
        if self.workers is not None and self.workers < 1:
            problems.append(Problem(f"{self.workers} is too few.", "Give 1 or more.", "workers"))
        if self.method not in METHODS:
            remedy = suggest(self.method, METHODS)
            problems.append(Problem(f"'{self.method}' is not a method.", remedy, "method"))
        if problems:
            raise CaseError(problems)

    def alone(self) -> Self:
        """These options for a solve that itself runs on a worker."""
        return replace(self, workers=1, scheduler=None)


@dataclass(frozen=True)
class Clock:
    """The time left for a solve. `settle` and `end` are times of `time.perf_counter`."""

    end: float = math.inf
    settle: float = math.inf
    watch: Watch = NOBODY

    @property
    def left(self) -> float:
        return 0.0 if self.watch.stopped() else max(0.0, self.end - time.perf_counter())

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process, or machine, gets the same deadline by the wall clock, and no watch."""
        return _from_wall_clock, (
            time.time() + self.left,
            time.time() + self.settle - time.perf_counter(),
        )

    def earlier(self, seconds: float) -> Self:
        """A clock that leaves this much for what comes after."""
        return replace(self, end=self.end - seconds)

    def settled(self) -> Self:
        """A clock that ends at the time to settle."""
        return replace(self, end=min(self.end, self.settle))


def _from_wall_clock(end: float, settle: float) -> Clock:
    offset = time.perf_counter() - time.time()
    return Clock(end + offset, settle + offset)


def relative_gap(objective: float, bound: float, rounding: float = ROUNDING) -> float:
    """(objective − bound) ÷ |objective|, as HiGHS defines it."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    difference = objective - bound
    return 0.0 if difference <= rounding else difference / max(abs(objective), rounding)


def is_proven(objective: float, bound: float, gap: float) -> bool:
    """Whether a search may end: within the gap, or with an infinite bound, infeasible."""
    return bound == math.inf or relative_gap(objective, bound) <= gap
