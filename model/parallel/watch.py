"""Following long work, timing it and stopping it."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, Self

COMPILING = (
    "Compiling the solver for this computer. That can take a minute, is normally needed only "
    "once, and does not count against the time limit."
)


class Stopped(Exception):
    """The user stopped the work before it had a result."""


class SolverError(RuntimeError):
    """The solver or a worker failed. The message says what to try."""


class Watch:
    """Follows long work and can stop it. This one does neither."""

    shows_provisional = False

    def stopped(self) -> bool:
        return False

    def progress(self, share: float, text: str) -> None:
        """`share` of the work, from 0 to 1, is done."""

    def compiling(self, busy: bool) -> None:
        """Compiling has begun, or has ended."""
        self.progress(0, COMPILING if busy else "")

    def bounds(self, seconds: float, objective: float, bound: float) -> None:
        """A solve has a better plan or a tighter bound. Either may be infinite."""

    def news(self, kind: str, content: Any) -> None:
        """Something to use before the result: a `provisional` plan, or the pools of `cuts`."""


NOBODY = Watch()


class Quiet(Watch):
    """For the steps of a study: obeys the study's watch, and reports only compiling to it."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def stopped(self) -> bool:
        return self._watch.stopped()

    def compiling(self, busy: bool) -> None:
        self._watch.compiling(busy)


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
        """Another process gets no watch. All on one machine share `time.perf_counter`."""
        return Clock, (time.perf_counter() + self.left, self.settle)

    def earlier(self, seconds: float) -> Self:
        """A clock that leaves this much for what comes after."""
        return replace(self, end=self.end - seconds)

    def leaving(self, share: float, most: float = math.inf) -> Self:
        """A clock that leaves this share of the time left, up to `most` seconds."""
        return self if self.end == math.inf else self.earlier(min(share * self.left, most))

    def settled(self) -> Self:
        """A clock that ends at the time to settle."""
        return replace(self, end=min(self.end, self.settle))


NO_LIMIT = Clock()
