"""Functions that numba compiles: `@compiled` marks one, and `get_ready` compiles ahead of a solve.

Machine code is kept on disk where it can be. Whatever goes wrong there only means compiling again.
Import this file late, because numba is slow to load.
"""

import gzip
import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event, serialize
from numba.core.runtime.nrt import rtsys

from .watch import COMPILING, NOBODY, Watch
from .workers import Workers

Function = TypeVar("Function", bound=Callable[..., Any])
Rehearsal = Callable[[], object]  # calls compiled functions on tiny inputs of the real types

_USUAL_FUNCTIONS = 100  # that a first solve compiles in this process, for a share to show

# A function's machine code includes that of those it calls, so a change to any renews them all.
_SOURCES = [
    text
    for path in sorted(Path(__file__).parents[1].rglob("*.py"))
    if re.search(rb"@(compiled|inlined)", text := path.read_bytes())
]


class _Cache(caching.FunctionCache):
    """A file for each signature. numba's own files have no checksum, which gzip adds: damaged
    machine code would crash the process. Nor do they tell `model` from `gridhedge.model`."""

    def _file(self, signature: Any, codegen: Any) -> Path:
        function, versions = self._py_func, (sys.version, numba.__version__)
        key = function.__module__, self._index_key(signature, codegen), versions, _SOURCES
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{function.__name__}-{digest}.gz")

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # all that loading needs; numba's `refresh` takes 0.3 s more
        with suppress(Exception):
            content = gzip.decompress(self._file(signature, context.codegen()).read_bytes())
            return self._impl.rebuild(context, pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._impl.check_cachable(result):
            content = gzip.compress(serialize.dumps(self._impl.reduce(result)))
            with suppress(OSError):
                self._impl.locator.ensure_cache_path()
                self._file(signature, result.codegen).write_bytes(content)


# glibc gives the memory of large arrays back to the system until one this size has been freed.
# Without that, fresh pages take a fifth of the time of a dispatch.
np.empty(30 * 2**20, np.uint8)


def compiled(function: Function) -> Function:
    """Compiled on first use, for the types of its arguments. It releases Python's lock."""
    dispatcher: Any = numba.njit(nogil=True, fastmath=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # no folder can be written
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def _part(function: Function, **options: Any) -> Function:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(fastmath=True, error_model="numpy", **options)(function))


def inlined(function: Function) -> Function:
    """A step of a compiled function's inner loop, where a call would cost as much as the step.

    Only compiled code may call it, and it can make no arrays."""
    return _part(function, forceinline=True)


def called(function: Function) -> Function:
    """The same for a longer step, which would be slow to compile in each place that uses it."""
    return _part(function)


class _Notice(event.Listener):
    """Tells a watch that something is being compiled, and calls `first` when that begins."""

    def __init__(self, watch: Watch = NOBODY, first: Callable[[], object] = bool) -> None:
        self._watch, self._first, self.given, self._done = watch, first, False, 0

    def on_start(self, _: object = None) -> None:
        if not self.given:
            self.given = True
            self._watch.compiling(True)
            self._first()

    def on_end(self, _: object) -> None:
        self._done += 1
        self._watch.progress(min(self._done / _USUAL_FUNCTIONS, 0.95), COMPILING)


def _compiles(rehearsal: Rehearsal, notice: _Notice | None = None) -> bool:
    notice = notice or _Notice()
    with event.install_listener("numba:compile", notice):
        rehearsal()
    return notice.given


def get_ready(rehearsals: Sequence[Rehearsal], workers: Workers, watch: Watch) -> None:
    """Loads or compiles what the rehearsals call, here and on a cluster. Local workers are threads
    of this process. A cluster is heard from only after each rehearsal, so put a short one first.

    Put the longest last: while the others compile here, a second process leaves that one on disk.
    """
    beside: list[Future[bool]] = []

    def share_out() -> None:
        if workers.is_local and not workers.in_process and rehearsal is not rehearsals[-1]:
            beside.append(workers.submit(_compiles, rehearsals[-1]))

    notice = _Notice(watch, share_out)
    for rehearsal in rehearsals:
        while rehearsal is rehearsals[-1] and wait(beside, 0.1).not_done and not watch.stopped():
            pass
        if watch.stopped():
            break
        _compiles(rehearsal, notice)
        if not workers.is_local and any(
            workers.map(_compiles, [rehearsal] * workers.count, NOBODY)
        ):
            notice.on_start()
    if notice.given:
        watch.compiling(False)
