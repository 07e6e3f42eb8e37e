"""Runs long work in a process of its own, so that it can be followed and stopped, and so that a
crash costs nothing but that work."""

import atexit
import logging
import os
import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

import psutil
from loky.backend import get_context

from ..case.errors import CaseError
from .orphans import exit_with
from .watch import SolverError, Stopped, Watch

Result = TypeVar("Result")

_MOST_IDLE = 4  # warm processes of each priority: for a small team's sliders, or a deck's studies
# A tenth of a busy core, so that a study still moves. Windows has classes.
_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
_UNWANTED_SECONDS = 5  # long enough for a browser to reconnect
_POLL_SECONDS = 0.02  # too short for a user to notice
_MOST_RUNNING = 8  # jobs; the rest wait
_KEPT_FOR_QUICK = 2  # of those places, so that long jobs never hold up a slider


class Owner(NamedTuple):
    """Whose share of the places a job counts against. A visitor's long jobs have their own."""

    visitor: str = ""
    is_long: bool = False


_ANYONE = Owner()


class _PipeWatch(Watch):
    """The job's side of the pipe."""

    shows_provisional, provisional_after = True, 1.0

    def __init__(self, pipe: Any) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self._stopped, self._polled = False, 0.0

    def stopped(self) -> bool:
        now = time.monotonic()
        if not self._stopped and now - self._polled > _POLL_SECONDS:
            self._polled, self._stopped = now, self._pipe.poll()
        return self._stopped

    def progress(self, share: float, text: str) -> None:
        self.send("progress", (share, text))

    def bounds(self, seconds: float, objective: float, bound: float) -> None:
        self.send("bounds", (seconds, objective, bound))

    def news(self, kind: str, content: Any) -> None:
        self.send("news", (kind, content))

    def send(self, kind: str, content: Any) -> None:
        with self._lock:
            self._pipe.send_bytes(pickle.dumps((kind, content)))


def _serve(pipe: Any, parent: int, first: Callable[[], None] | None) -> None:
    exit_with(parent)
    if first:
        first()
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            message = pipe.recv_bytes()
            if not message:  # a request to stop that came after the job had ended
                continue
            watch = _PipeWatch(pipe)
            try:
                function, arguments, keywords = pickle.loads(message)
                watch.send("result", function(*arguments, watch=watch, **keywords))
            except (CaseError, SolverError, Stopped) as error:
                watch.send("error", error)
            except Exception as error:
                logging.getLogger(__name__).exception("A job failed")
                text = f"The calculation failed ({type(error).__name__}). Try other settings."
                watch.send("error", SolverError(text))
    _kill_children(psutil.Process())


def _kill_children(process: psutil.Process) -> None:
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            child.kill()


class _Runner:
    """A process that takes one job after another. A priority that was lowered cannot be raised
    again, so those for the background take no other jobs."""

    def __init__(self, is_background: bool, first: Callable[[], None] | None = None) -> None:
        context, self.is_background = get_context("loky"), is_background
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, os.getpid(), first))
        self.process.start()
        theirs.close()
        if is_background:
            psutil.Process(self.process.pid).nice(_LOW_PRIORITY)
        _all.add(self)

    def kill(self) -> None:
        _all.discard(self)
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            _kill_children(process)
            process.kill()
        self.process.join()


_lock = threading.Lock()
_all: set[_Runner] = set()
_idle: list[_Runner] = []
_waiting: "list[Job[Any]]" = []
_running: "list[Job[Any]]" = []


def keep_warm(first: Callable[[], None]) -> None:
    """Starts processes ahead of need, which call `first` to load what jobs will use."""
    # A job that is ended leaves its semaphores to the resource tracker, which need not say so.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    with _lock:
        for is_background in False, True:
            busy = is_background * sum(job.owner.is_long for job in _running)
            while sum(runner.is_background == is_background for runner in _all) <= busy:
                _idle.insert(0, _Runner(is_background, first))


def _take_turn(job: "Job[Any]") -> bool:
    """Whether a waiting job starts now.

    An owner gets a further place only while it holds fewer than are free, so some are left for the
    next. Whoever holds fewest goes first, and then whoever has waited longest.
    """
    with _lock:
        held, free = Counter(other.owner for other in _running), _MOST_RUNNING - len(_running)
        allowed = [
            other
            for other in _waiting
            if held[other.owner] < free - (_KEPT_FOR_QUICK if other.owner.is_long else 0)
        ]
        if min(allowed, key=lambda other: held[other.owner], default=None) is not job:
            return False
        _waiting.remove(job)
        _running.append(job)
        return True


def _take_runner(is_background: bool) -> _Runner:
    with _lock:
        for runner in [each for each in _idle[::-1] if each.is_background == is_background]:
            _idle.remove(runner)
            if runner.process.is_alive():
                return runner
            _all.discard(runner)
        return _Runner(is_background)


def _give_back(runner: _Runner) -> None:
    with _lock:
        if sum(each.is_background == runner.is_background for each in _idle) < _MOST_IDLE:
            _idle.append(runner)
            return
    runner.kill()


@atexit.register
def _kill_all() -> None:
    for runner in list(_all):
        runner.kill()


def unwatched(function: Callable[..., Result], *arguments: Any, watch: Watch) -> Result:
    """Lets a function that takes no watch be a Job."""
    return function(*arguments)


class Job(Generic[Result]):
    """Starts `function(*arguments, watch=…, **named)` in another process, when its turn comes.

    A job whose `is_wanted` has been false for a few seconds is ended. One that `is_background`
    gives way to the others.
    """

    def __init__(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        owner: Owner = _ANYONE,
        is_background: bool = False,
        **named: Any,
    ) -> None:
        self.owner, self.is_background = owner, is_background
        self.progress: tuple[float, str] | None = None
        self.history: list[tuple[float, float, float]] = []
        self.news: dict[str, Any] = {}
        self.is_wanted: Callable[[], bool] = lambda: True
        self.started = self._wanted_at = time.monotonic()
        self.pid: int | None = None
        self.size = 0  # of the result, in bytes
        self._kill_at: float | None = None
        self._answer: tuple[str, Any] = ("error", Stopped())
        self._finished = threading.Event()
        message = pickle.dumps((function, arguments, named))
        with _lock:
            _waiting.append(self)
        threading.Thread(target=self._supervise, args=(message,), daemon=True).start()

    @property
    def stopping(self) -> bool:
        return self._kill_at is not None

    def stop(self, grace: float = 20) -> None:
        """Asks for the best result so far. After `grace` seconds the process is ended."""
        self._kill_at = min(time.monotonic() + grace, self._kill_at or float("inf"))

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job has ended, waiting at most this long for it."""
        return self._finished.wait(seconds)

    def result(self) -> Result:
        """The function's result. Raises Stopped, CaseError or SolverError where there is none."""
        self.wait()
        kind, content = self._answer
        if kind == "error":
            raise content
        result: Result = content
        return result

    def _supervise(self, message: bytes) -> None:
        try:
            while not (self.stopping or _take_turn(self)):
                self.progress = 0, "waiting for a turn on the server"
                self._stop_if_unwanted()
                time.sleep(_POLL_SECONDS)
            if not self.stopping:
                self.progress = None
                self._run(_take_runner(self.is_background), message)
        finally:
            with _lock:
                (_running if self in _running else _waiting).remove(self)
            self._finished.set()

    def _stop_if_unwanted(self) -> None:
        if self.is_wanted():
            self._wanted_at = time.monotonic()
        elif time.monotonic() - self._wanted_at > _UNWANTED_SECONDS:
            self.stop(grace=1)

    def _run(self, runner: _Runner, message: bytes) -> None:
        self.pid, asked = runner.process.pid, False
        try:
            runner.pipe.send_bytes(message)
            while self._kill_at is None or time.monotonic() < self._kill_at:
                self._stop_if_unwanted()
                if self.stopping and not asked:
                    runner.pipe.send_bytes(b"")
                    asked = True
                if not runner.pipe.poll(_POLL_SECONDS):
                    if not runner.process.is_alive():
                        raise EOFError
                    continue
                reply = runner.pipe.recv_bytes()
                kind, content = pickle.loads(reply)
                if kind == "progress":
                    self.progress = content
                elif kind == "news":
                    self.news[content[0]] = content[1]
                elif kind == "bounds":
                    self.history.append(content)
                else:
                    self._answer, self.size = (kind, content), len(reply)
                    _give_back(runner)
                    return
        except (EOFError, OSError):
            text = "The solver ended unexpectedly, perhaps out of memory. Your work is safe."
            self._answer = "error", SolverError(f"{text} Try again, or use fewer scenarios.")
        runner.kill()
