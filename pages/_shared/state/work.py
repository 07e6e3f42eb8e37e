"""The one door to the solver: a bounded cache keyed on content, over jobs that can be stopped."""

import math
import os
import threading
from collections import Counter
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
from model.plan.plan import PROVEN_GAP
from model.runs.controls import Values, solve_options
from model.runs.run import Run, solve_run
from model.solving.hourly.start import prepare_start
from model.solving.options import Options

from .link import run_key
from .visitor import visitor_token, workspace

Result = TypeVar("Result")

# In units of work, of about a second each.
FIRST_PLAN_WORK = 0.5  # after this, the page takes a proven plan and offers to refine it
EARLY_WORK = 0.2  # or after this, where the rest would gain next to nothing
STUDY_WORK = 2.0  # for each of a study's solves
_CACHE_BYTES = 1024**3
_MOST_CACHED = 1000  # results, however small: each takes more memory than its pickle
_MOST_SEEN = 12  # runs that a tab keeps: two comparisons of six
_SLIDERS_WORK = "plan", "change", "cap_start"  # the jobs that a slider waits for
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


def options(values: Values, settle_after: float = STUDY_WORK) -> Options:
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


def cancel_stale(stamp: Hashable, is_refined: bool) -> None:
    """Ends the jobs that were started for other settings than these."""
    st.session_state["stamp"], st.session_state["followed"] = stamp, Counter()
    st.session_state["refined"] = stamp if is_refined else None
    if not is_refined:
        forget("refine")
    for name, slot in list(_slots().items()):
        if slot.stamp != stamp:
            forget(name)


def forget(name: str) -> None:
    if slot := _slots().pop(name, None):
        slot.job.stop(grace=1)


def is_running(name: str) -> bool:
    return name in _slots() and not _slots()[name].job.wait(0)


def cached(key: Hashable) -> Any:
    """The result that everybody gets for this key, unless the visitor has one of their own."""
    own = visitor_token(), key
    with _cache_lock:
        return _cache.get(own if own in _cache else key, (None,))[0]


def start(
    name: str, key: Hashable, function: Callable[..., Result], *arguments: Any, **keywords: Any
) -> Job[Result]:
    """The job for this key, which replaces any other of the same name."""
    if name not in _slots() or _slots()[name].key != key:
        forget(name)
        owner = Owner(visitor_token(), is_long=name == "refine")
        job = Job(
            function, *arguments, owner=owner, is_background=name not in _SLIDERS_WORK, **keywords
        )
        if (tab := get_script_run_ctx()) and runtime.exists():
            job.is_wanted = partial(runtime.get_instance().is_active_session, tab.session_id)
        _slots()[name] = _Slot(key, job, st.session_state["stamp"])
    return _slots()[name].job


def is_cut_short(key: Hashable) -> bool:
    """Whether the visitor's result for a study is one that was cut short."""
    with _cache_lock:
        return (visitor_token(), key) in _cache


def drop(key: Hashable) -> None:
    """Forgets the visitor's own result."""
    with _cache_lock:
        _cache.pop((visitor_token(), key), None)


def keep(name: str, key: Hashable, result: Any, job: Job[Any], is_own: bool = False) -> None:
    """A result that was cut short is not what its key gives, so only this visitor gets it again."""
    _slots().pop(name, None)
    if is_own or job.stopping or "cut_short" in job.news:
        key = visitor_token(), key
    if job.size < _CACHE_BYTES:
        with _cache_lock:
            _cache[key] = result, max(job.size, _CACHE_BYTES // _MOST_CACHED)


def known_run(base: Case, values: Values) -> Run | None:
    """A run that needs no solve: one that this tab has shown, a saved one, or one in the cache.

    It is a refined one only where the link asks for that.
    """
    key = run_key(base, values)
    for is_refined in (True, False) if st.session_state.get("refined") == key else (False,):
        saved = (
            run
            for run in reversed(workspace().project.runs)
            if run.plan.found and _key_of(run) == (key, is_refined)
        )
        if run := _seen().get((key, is_refined)) or next(saved, None) or cached((key, is_refined)):
            return run
    return None


def _key_of(run: Run) -> Hashable:
    return run_key(run.base, run.values), run.is_refined


def show_instead(run: Run) -> None:
    """Makes this the plan that the tab shows for its settings."""
    _seen()[_key_of(run)] = run


def keep_run(name: str, run: Run, job: Job[Run]) -> None:
    """A refined plan is everybody's only if it began at the plan that everybody gets."""
    is_own = False
    if run.is_refined:
        with _cache_lock:
            usual = _cache.get((run_key(run.base, run.values), False), (None,))[0]
        is_own = usual is None or _slots()[name].key is not usual.plan
    keep(name, _key_of(run), run, job, is_own)


def _plan_options(values: Values, settle_after: float) -> Options:
    """A page does not rest on a plan that is not proven, whatever gap is asked."""
    asked = options(values, settle_after)
    return replace(asked, gap=min(asked.gap, PROVEN_GAP), settle_within=PROVEN_GAP)


def slider_options(values: Values) -> Options:
    return replace(_plan_options(values, FIRST_PLAN_WORK), settle_early_after=EARLY_WORK)


def prepare(name: str, base: Case, values: Values) -> Job[Run]:
    return start(name, run_key(base, values), solve_run, base, values, slider_options(values))


def prepare_sliders(base: Case) -> None:
    """While the planner reads the first plan, finds the cuts that the next ones start from."""
    start("start cuts", base, prepare_start, base, options({}))


def can_refine(run: Run) -> bool:
    """A plan to a standard is never optimal, but it can be within the gap that is asked."""
    gap = math.inf if run.plan.gap is None else run.plan.gap
    return run.plan.status == "feasible" and gap > _plan_options(run.values, math.inf).gap


def refine(run: Run) -> None:
    """Starts a longer solve from the plan in hand."""
    patient = _plan_options(run.values, math.inf)
    start("refine", run.plan, solve_run, run.base, run.values, patient, start=run.plan)


def refinement(run: Run) -> Job[Run] | None:
    """The job that refines this run. It starts here if the link asks for it."""
    if st.session_state.get("refined") != run_key(run.base, run.values):
        return None
    if can_refine(run) and not (run.is_refined or run.plan.provisional):
        refine(run)
    return slot.job if (slot := _slots().get("refine")) else None
