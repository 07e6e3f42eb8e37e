"""The one door to the solver: a bounded cache keyed on content, over jobs that can be stopped."""

import math
import os
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from cachetools import LRUCache
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from model.case.case import Case
from model.parallel.jobs import Job, Owner
from model.runs.controls import Values, solve_options
from model.runs.run import Run, solve_run
from model.solving.options import Options

from .link import run_key
from .visitor import visitor_token, workspace

Result = TypeVar("Result")

FIRST_PLAN_SECONDS = 0.5  # after this, the page takes the plan in hand and offers to refine it
EARLY_SECONDS = 0.2  # or after this, where the rest of that time would gain next to nothing
STUDY_SECONDS = 2.0  # for each of a study's solves
_CACHE_BYTES = 1024**3
_MOST_CACHED = 1000  # results, however small: each takes more memory than its pickle
_MOST_SEEN = 12  # runs that a tab keeps: two comparisons of six
_JOB_MEGABYTES = 1000

_cache: LRUCache[Hashable, tuple[Any, int]] = LRUCache(
    _CACHE_BYTES, getsizeof=lambda entry: entry[1]
)
_cache_lock = threading.Lock()


@dataclass
class _Slot:
    """A tab's latest job of one kind, and the sidebar's state when it was started."""

    key: Hashable
    job: Job[Any]
    stamp: Hashable


def options(values: Values, settle_after: float = STUDY_SECONDS) -> Options:
    scheduler = os.environ.get("GRIDHEDGE_SCHEDULER") or None
    most = os.environ.get("GRIDHEDGE_JOB_MB", "")
    return solve_options(
        values,
        settle_after=settle_after,
        scheduler=scheduler,
        most_megabytes=int(most) if most.isdigit() else _JOB_MEGABYTES,
    )


def study_options(base: Case, values: Values) -> Options:
    """With the base, also where the controls leave it as it is: a study's variants do not."""
    return replace(options(values), base=base)


def _slots() -> dict[str, _Slot]:
    return st.session_state.setdefault("jobs", {})


def _seen() -> LRUCache[Hashable, Run]:
    """The runs that this tab has shown, so that it keeps showing the very same plans."""
    return st.session_state.setdefault("seen", LRUCache(_MOST_SEEN))


def heed_user() -> None:
    """Lets Streamlit break off a waiting script, which it does on any use of the session's state.

    Drawing would do as well, but keeps the browser busy.
    """
    st.session_state.get("stamp")


def cancel_stale(stamp: Hashable) -> None:
    """Ends the jobs that were started for other settings than these."""
    st.session_state["stamp"] = stamp
    for name, slot in list(_slots().items()):
        if slot.stamp != stamp:
            forget(name)


def forget(name: str) -> None:
    if slot := _slots().pop(name, None):
        slot.job.stop(grace=1)


def job_of(name: str) -> Job[Any] | None:
    slot = _slots().get(name)
    return slot.job if slot else None


def cached(key: Hashable) -> Any:
    with _cache_lock:
        return _cache.get(key, (None,))[0]


def start(
    name: str, key: Hashable, function: Callable[..., Result], *arguments: Any, **keywords: Any
) -> Job[Result]:
    """The job for this key, which replaces any other of the same name."""
    if name not in _slots() or _slots()[name].key != key:
        forget(name)
        owner = Owner(visitor_token(), is_long=name == "refine")
        job = Job(function, *arguments, owner=owner, **keywords)
        if (tab := get_script_run_ctx()) and runtime.exists():
            job.is_wanted = partial(runtime.get_instance().is_active_session, tab.session_id)
        _slots()[name] = _Slot(key, job, st.session_state["stamp"])
    return _slots()[name].job


def keep(name: str, key: Hashable, result: Any, job: Job[Any]) -> None:
    _slots().pop(name, None)
    if job.size < _CACHE_BYTES:
        with _cache_lock:
            _cache[key] = result, max(job.size, _CACHE_BYTES // _MOST_CACHED)


def known_run(base: Case, values: Values) -> Run | None:
    """A run that needs no solve: one that this tab has shown, a saved one, or one in the cache."""
    key = run_key(base, values)
    newest_first = reversed(workspace().project.runs)
    saved = (r for r in newest_first if r.plan.found and run_key(r.base, r.values) == key)
    return _seen().get(key) or next(saved, None) or cached(key)


def show_instead(run: Run) -> None:
    """Makes this the plan that the tab shows for its settings."""
    _seen()[run_key(run.base, run.values)] = run


def prepare(name: str, base: Case, values: Values) -> Job[Run]:
    quick = replace(options(values, FIRST_PLAN_SECONDS), settle_early_after=EARLY_SECONDS)
    return start(name, run_key(base, values), solve_run, base, values, quick)


def keep_refined(run: Run, job: Job[Run]) -> None:
    """A refined plan is never worse, so it is what a reload finds too."""
    keep("refine", run_key(run.base, run.values), run, job)
    show_instead(run)


def refine(run: Run) -> None:
    """Starts a longer solve from the plan in hand."""
    patient = options(run.values, math.inf)
    start("refine", id(run.plan), solve_run, run.base, run.values, patient, start=run.plan)
