"""Following long work, timing it and stopping it."""

import math
import time
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..plan.plan import Interruption

COMPILING = (
    "Compiling the solver for this computer. That takes about half a minute, is normally "
    "needed only "
    "once, and does not count against the time limit."
)


class Stopped(Exception):
    """The user stopped the work before it had a result."""


class SolverError(RuntimeError):
    """The solver or a worker failed. The message says what to try."""


class Watch:
    """Follows long work and can stop it. This one does neither."""

    shows_provisional = False
    provisional_after = 0.0  # seconds for which one is held back, in case the solve ends first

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
        """Something to know before the result: a `provisional` plan, or what `cut_short` one."""


NOBODY = Watch()


class Quiet(Watch):
    """For the steps of a study: obeys the study's watch, and reports little to it."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def stopped(self) -> bool:
        return self._watch.stopped()

    def compiling(self, busy: bool) -> None:
        self._watch.compiling(busy)

    def news(self, kind: str, content: Any) -> None:
        self._watch.news(kind, content)


class Until(Watch):
    """Another watch, which also stops the work at this time of `time.perf_counter`."""

    def __init__(self, watch: Watch, end: float) -> None:
        self._watch, self._end = watch, end

    def stopped(self) -> bool:
        return self._watch.stopped() or time.perf_counter() > self._end

    def progress(self, share: float, text: str) -> None:
        self._watch.progress(share, text)


@dataclass(eq=False)
class Meter:
    """The work that a solve has done, and what has cut it short. Both count for `whole` too.

    Work is reckoned from the solver's own counts, so it is the same on any machine under any load.
    A unit takes one core about a second.
    """

    whole: "Meter | None" = None
    work: float = 0.0
    cut_short: Interruption | None = None

    def add(self, work: float, cut_short: Interruption | None = None) -> None:
        self.work += work
        self.cut_short = self.cut_short or cut_short
        if self.whole:
            self.whole.add(work, cut_short)


@dataclass(frozen=True)
class Clock:
    """The time and the work left for a solve. Clocks made from one another share their meter.

    `end` is a time of `time.perf_counter`. `settle` and `most` are readings of the meter: at the
    first a good plan is taken as it is, and at the second the clock has run out.
    """

    end: float = math.inf
    settle: float = math.inf
    watch: Watch = NOBODY
    most: float = math.inf
    meter: Meter = field(default_factory=Meter)

    @property
    def settles(self) -> bool:
        """Whether this solve takes the first good plan."""
        return self.settle < math.inf

    @property
    def left(self) -> float:
        """The seconds left, or 0 once the work is done. Records a Stop, or the end of the time."""
        if not self.work_left:
            return 0.0
        if not (seconds := self.seconds_left):
            self.cut_short()
        return seconds

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.watch.stopped() else max(0.0, self.end - time.perf_counter())

    @property
    def work_left(self) -> float:
        return max(0.0, self.most - self.meter.work)

    def cut_short(self, by: Interruption = "time_limit") -> None:
        """Records that the solve took another course than its case and its settings give."""
        self.meter.add(0, "stop" if self.watch.stopped() else by)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets no watch, and a new meter. All on one machine share the time."""
        end = time.perf_counter() + self.seconds_left
        return Clock, (end, self.settle - self.meter.work, NOBODY, self.work_left)

    def earlier(self, seconds: float) -> Self:
        """A clock that leaves this much for what comes after."""
        return replace(self, end=self.end - seconds)

    def leaving(self, share: float, most: float = math.inf) -> Self:
        """A clock that leaves this share of the work and the time left, up to `most` seconds."""
        seconds = min(share * self.seconds_left, most) if self.end < math.inf else 0
        work = share * self.work_left if self.most < math.inf else 0
        return replace(self, end=self.end - seconds, most=self.most - work)

    def for_work(self, units: float) -> Self:
        """A clock on which a search that has a plan ends after this much work from now."""
        return replace(self, settle=units, most=self.work_left, meter=Meter(self.meter))

    def settled(self) -> Self:
        """A clock that runs out when it is time to settle."""
        return replace(self, most=min(self.most, self.settle))


NO_LIMIT = Clock()
