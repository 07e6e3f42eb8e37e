"""How long to solve, and how well."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from ..case.case import Case
from ..case.errors import CaseError, Problem, suggest

METHODS = ("auto", "direct", "subtrees", "benders", "scenarios")
ROUNDING = 1e-7  # objectives closer than this, in the model's units, are equal


Report = Callable[[float, float], None]  # hears of a better objective or bound


def unheard(objective: float, bound: float) -> None:
    """A Report that goes nowhere."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve. After `settle_after` units of work, of about a second each, the first plan
    within the gap `settle_within` is taken as it is. After `settle_early_after`, so is one that a
    moment more would hardly better.

    `base` is the case before a planner's controls changed it.

    Each solve has the `time_limit`, and none goes past `ends_at`, a time of `time.perf_counter`.
    One that would not fit that limit or `most_megabytes` is refused; None is the computer's memory.
    """

    gap: float = 1e-4
    time_limit: float = 60.0
    settle_after: float = math.inf
    settle_early_after: float = math.inf
    settle_within: float = math.inf
    method: str = "auto"
    workers: int | None = None
    scheduler: str | None = None
    most_megabytes: int | None = None
    ends_at: float = field(default=math.inf, compare=False, repr=False)
    base: Case | None = field(default=None, compare=False, repr=False)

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

    @property
    def seconds_left(self) -> float:
        return max(min(self.time_limit, self.ends_at - time.perf_counter()), 0)

    def step(self, share: float) -> Self:
        """These options for a step that may take this share of the time until `ends_at`."""
        now = time.perf_counter()
        return replace(self, ends_at=now + share * (self.ends_at - now))

    def alone(self) -> Self:
        """These options for a solve that itself runs on a worker."""
        return replace(self, workers=1, scheduler=None)


def relative_gap(
    objective: float, bound: float, rounding: float = ROUNDING, size: float = 0
) -> float:
    """(objective − bound) ÷ |objective|, as HiGHS defines it, or ÷ `size` where that is larger."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    difference = objective - bound
    return 0.0 if difference <= rounding else difference / max(abs(objective), size, rounding)


def is_proven(objective: float, bound: float, gap: float) -> bool:
    """Whether a search may end: within the gap, or with an infinite bound, infeasible."""
    return bound == math.inf or relative_gap(objective, bound) <= gap


def better_bound(known: float, new: float, objective: float) -> float:
    """The higher bound. One above a plan in hand is a numerical fault, and proves nothing."""
    is_sound = new <= objective + 1e-7 * abs(objective) + ROUNDING
    return max(known, min(new, objective)) if is_sound else known
