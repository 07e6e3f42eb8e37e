"""Runs tasks side by side: on local processes, or on a Dask cluster."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

import loky

from .orphans import exit_with
from .watch import Clock, Meter, SolverError, Stopped, Watch

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_IDLE_SECONDS = 300  # workers outlast a pause between sliders, then give back memory
_POLL_SECONDS = 0.02  # too short for a user who stops the work to notice
_MOST_BY_DEFAULT = 8  # a search dispatches eight nodes at a time, so more would idle
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Workers:
    """Local processes, started on first use and kept for the next. A count of 1 uses none.

    They come from loky, which unlike multiprocessing does not run the caller's script again.
    """

    is_local = True

    def __init__(self, count: int | None = None) -> None:
        self.count = count or min(loky.cpu_count(), _MOST_BY_DEFAULT)

    @property
    def in_process(self) -> bool:
        return self.is_local and self.count == 1

    def warm_up(self, function: Callable[..., Any]) -> "list[Future[Any]]":
        """Starts the processes and has them load this function, while the caller gets on."""
        return (
            [] if self.in_process else [self.submit(_loaded, function) for _ in range(self.count)]
        )

    def map(
        self,
        function: Callable[[Task], Answer],
        tasks: Sequence[Task],
        watch: Watch,
        label: str = "",
        help_out: bool = False,
    ) -> list[Answer]:
        """The function's answers, in order. With a label, the watch hears of each one.

        With `help_out`, this process takes tasks itself for as long as the workers are starting.
        """
        answers: list[Answer] = []
        try:
            starting = self.warm_up(function) if help_out and self.is_local else []
            for task in tasks:
                if not (self.in_process or wait(starting, _POLL_SECONDS).not_done):
                    break
                _heed(watch, label, len(answers), len(tasks))
                answers.append(function(task))
            futures = [self.submit(function, task) for task in tasks[len(answers) :]]
            pending = set(futures)
            try:
                while pending:
                    _heed(watch, label, len(tasks) - len(pending), len(tasks))
                    self._check_alive()
                    _, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            finally:
                if pending:
                    self._abandon(pending)
            return answers + [self._answer(future) for future in futures]
        except BrokenExecutor as error:
            raise SolverError(
                "A worker process ended unexpectedly, perhaps out of memory. "
                "Try again, with fewer workers or scenarios."
            ) from error

    def map_metered(
        self,
        function: Callable[[Any], Answer],
        tasks: Sequence[tuple[Any, ...]],
        clock: Clock,
        most: float = math.inf,
        label: str = "",
        help_out: bool = False,
    ) -> list[Answer]:
        """`map`, with a clock added to the end of each task that allows it `most` work.

        Their work counts on `clock`, the same wherever and in whatever order it was done.
        """
        timed = [
            (*task, replace(clock, settle=math.inf, most=most, meter=Meter())) for task in tasks
        ]
        answers = self.map(partial(_metered, function), timed, clock.watch, label, help_out)
        for _, meter in answers:
            clock.meter.add(meter.work, meter.cut_short)
        return [answer for answer, _ in answers]

    def map_released(
        self,
        function: Callable[[Task], Answer],
        tasks: Sequence[Task],
        watch: Watch,
        label: str = "",
    ) -> list[Answer]:
        """`map`, for a function that releases Python's lock: local workers are then threads, which
        start at once and share their inputs. A cluster gets the tasks in batches."""
        if not self.is_local:
            size = max(1, len(tasks) // (2 * self.count))  # two each, to even out their lengths
            batches = [(function, tasks[at : at + size]) for at in range(0, len(tasks), size)]
            return [answer for part in self.map(_each, batches, watch, label) for answer in part]
        answers: list[Answer] = []
        pool = _threads(self.count)
        futures = [pool.submit(function, task) for task in tasks]
        try:
            for future in futures:
                _heed(watch, label, len(answers), len(tasks))
                answers.append(future.result())
        finally:
            for future in futures:
                future.cancel()
        return answers

    def _executor(self) -> Any:
        return loky.get_reusable_executor(
            self.count,
            timeout=_IDLE_SECONDS,
            env=_ONE_THREAD,
            initializer=exit_with,
            initargs=(os.getpid(),),
        )

    def submit(self, function: Callable[[Any], Any], task: Any) -> "Future[Any]":
        future: Future[Any] = self._executor().submit(function, task)
        return future

    def _answer(self, future: "Future[Any]") -> Any:
        return future.result()

    def _check_alive(self) -> None:
        """A local pool reports its own failure through the futures."""

    def _abandon(self, pending: "set[Future[Any]]") -> None:
        self._executor().shutdown(wait=False, kill_workers=True)


IN_PROCESS = Workers(1)


def _heed(watch: Watch, label: str, done: int, total: int) -> None:
    if label:
        watch.progress(done / total, f"{label}: {done} of {total}")
    if watch.stopped():
        raise Stopped


@cache
def _threads(count: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(count)


def _metered(function: Callable[[Any], Answer], task: tuple[Any, ...]) -> tuple[Answer, Meter]:
    return function(task), task[-1].meter


def _each(batch: tuple[Callable[[Task], Answer], Sequence[Task]]) -> list[Answer]:
    function, tasks = batch
    return [function(task) for task in tasks]


def _loaded(function: Callable[..., Any]) -> None:
    """Nothing is left to do: the function's module was imported when it arrived."""
