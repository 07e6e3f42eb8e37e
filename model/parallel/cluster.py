"""Workers on a Dask cluster. Dask gives a lost worker's tasks to the others."""

import copyreg
import io
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

from ..case.errors import CaseError, refusal
from .watch import Clock, SolverError
from .workers import Workers

_CONNECT_SECONDS = 3
_CHECK_SECONDS = 1  # between questions to the scheduler, which slow its work
_EMPTY_SECONDS = 15  # how long a cluster may be without workers


class ClusterWorkers(Workers):
    is_local = False

    def __init__(self, client: Any) -> None:
        super().__init__(sum(client.nthreads().values()))
        self._client = client
        self._pool = client.get_executor(pure=False)
        self._checked = self._staffed = time.monotonic()
        self._scheduler_ahead = client.run_on_scheduler(time.time) - time.perf_counter()

    def _as_durations(self, clock: Clock) -> tuple[Any, ...]:
        """Machines' clocks differ, so a task takes along the seconds that it has left."""
        sent = time.perf_counter() + self._scheduler_ahead
        to_settle = clock.settle - clock.meter.work
        return _on_arrival, (clock.seconds_left, to_settle, clock.work_left, sent)

    def submit(self, function: Callable[[Any], Any], task: Any) -> "Future[Any]":
        # Nested, so that Dask sends its code. The package is `model` in a checkout, and
        # `gridhedge.model` once installed; an installed worker serves both.
        def gridhedge_task(payload: bytes) -> bytes:
            import importlib.util
            import pickle
            import sys

            installed = importlib.util.find_spec("gridhedge")
            if installed and not importlib.util.find_spec("model"):
                sys.path.extend(installed.submodule_search_locations or ())
            function, task = pickle.loads(payload)
            return pickle.dumps(function(task))

        pickler = pickle.Pickler(payload := io.BytesIO())
        pickler.dispatch_table = copyreg.dispatch_table | {Clock: self._as_durations}
        pickler.dump((function, task))
        future: Future[Any] = self._pool.submit(gridhedge_task, payload.getvalue())
        return future

    def _answer(self, future: "Future[Any]") -> Any:
        from distributed import KilledWorker

        try:
            return pickle.loads(future.result())
        except (ImportError, AttributeError) as error:
            raise SolverError(
                f"A Dask worker cannot load Gridhedge ({error}). "
                "Install the same version on every worker."
            ) from error
        except (KilledWorker, CancelledError, OSError) as error:
            raise SolverError(
                f"The Dask cluster dropped a task ({error}). Check it, and solve again."
            ) from error

    def _check_alive(self) -> None:
        now = time.monotonic()
        if now - self._checked < _CHECK_SECONDS:
            return
        self._checked = now
        try:
            if self._client.status != "running":
                raise OSError
            if self._client.nthreads():
                self._staffed = now
        except OSError as error:
            raise SolverError(
                "The Dask scheduler has gone. Restart it, and solve again."
            ) from error
        if now - self._staffed > _EMPTY_SECONDS:
            raise SolverError("The Dask cluster has lost its workers. Start some, and solve again.")

    def _abandon(self, pending: "set[Future[Any]]") -> None:
        """Closing the client cancels what is left."""


def _on_arrival(left: float, to_settle: float, work: float, sent: float) -> Clock:
    """A task's clock on its worker, less its wait in the queue by the scheduler's clock."""
    from distributed import get_worker

    waited = max(0.0, time.time() + get_worker().scheduler_delay - sent)
    began = time.perf_counter() - waited
    return Clock(began + left, to_settle, most=work)


@contextmanager
def connect(address: str) -> Iterator[ClusterWorkers]:
    """The workers of the scheduler at this address."""

    def refuse(cause: str, remedy: str) -> CaseError:
        return refusal(f"scheduler {address}", cause, remedy)

    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        raise refuse("Dask is not installed.", 'Run: pip install ".[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        resolve_address(address)  # a Client that fails on the address itself cannot be closed
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        remedy = "Check the address (tcp://HOST:PORT) and that `dask scheduler` is running."
        raise refuse("No Dask scheduler answers there.", remedy) from None
    try:
        if not client.nthreads():
            raise refuse("The scheduler has no workers.", f"Start one: dask worker {address}")
        yield ClusterWorkers(client)
    finally:
        client.close()
