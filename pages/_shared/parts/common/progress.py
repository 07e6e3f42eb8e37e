"""Waits for work, showing how far it has come."""

import math
import os
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.case.case import Case
from model.case.errors import CaseError
from model.parallel.jobs import Job
from model.parallel.watch import SolverError, Stopped
from model.plan.plan import history_table
from model.reporting import draw
from model.reporting.content import Chart, Item
from model.reporting.topics.solver import convergence
from model.reporting.words import percent
from model.runs.controls import CONTROLS, Values
from model.runs.run import Run
from model.solving.options import relative_gap

from ...state import link, work
from .messages import plain, show_error

Result = TypeVar("Result")


_NEARLY_DONE, _LAST_SECONDS = 0.5, 1  # a check this far on gets so long before a provisional plan
_QUIET_SECONDS = 0.6  # shorter work shows no progress bar
_POLL_SECONDS = 0.02  # until then, so that a user's next change is heard at once
_BAR_SECONDS = 0.2  # between drawings of the bar, each of which keeps the browser busy
_PLAN_GRACE, _STUDY_GRACE = 20, 2  # seconds after Stop; only a solve has a best plan to hand over
_USUAL_SECONDS = 60  # the length of the bar, for work that gives no estimate
_MORE_TIME = 4  # times the time limit, for a study that it cut short
_CHART_AFTER, _CHART_SECONDS = 2, 1  # the same for the chart, which a short solve does without


def _key(kind: str, name: str) -> str:
    """A page may follow one job in several places, and each needs a widget of its own."""
    counts = st.session_state["followed"]
    counts[kind, name] += 1
    return f"{kind}_{name}_{counts[kind, name]}"


def _duration(seconds: float) -> str:
    """Rounded up, as an estimate should be."""
    if seconds <= 45:
        return f"{5 * math.ceil(seconds / 5)} s"
    return f"{math.ceil(seconds / 60)} min"


def _wait(
    name: str,
    job: Job[Any],
    title: str,
    seconds: float,
    currency: str = "",
    until: str = "",
    grace: float = _STUDY_GRACE,
    so_far: Callable[[Any], Sequence[Item]] | None = None,
) -> DeltaGenerator:
    """Shows a job's progress until it ends, or has this kind of news. Gives the emptied place.

    `seconds` is how long it may take, or 0 where that is not known. `so_far` makes a part of
    the result into items, whose first chart is drawn meanwhile.
    """
    place, bar, chart, drawn = st.empty(), None, None, 0
    chart_due: float = _CHART_AFTER
    part = None
    while not job.wait(_POLL_SECONDS if bar is None else _BAR_SECONDS):
        if until in job.news and not job.stopping:
            break
        elapsed = time.monotonic() - job.started
        if elapsed < _QUIET_SECONDS:
            work.heed_user()
            continue
        if bar is None:
            with place.container(border=True):
                with st.container(horizontal=True, vertical_alignment="center"):
                    bar, stop = st.empty(), partial(job.stop, grace)
                    st.button("Stop", _key("stop", name), icon=":material/stop:", on_click=stop)
                chart = st.expander("Solver detail").empty() if currency else None
                preview = st.empty()
        share, text = job.progress or (elapsed / (seconds or _USUAL_SECONDS), _state(job))
        spent = f"{elapsed:.0f} s" + (
            f" of up to {_duration(seconds)}" if elapsed < seconds else ""
        )
        parts = title, spent, "Stopping" if job.stopping else text
        bar.progress(min(share, 1.0), plain(" · ".join(filter(None, parts))))
        if chart and len(job.history) > drawn and elapsed > chart_due:
            drawn, chart_due = len(job.history), elapsed + _CHART_SECONDS
            content = convergence(history_table(job.history[:drawn]), currency)
            if content.traces:
                chart.plotly_chart(draw.figure(content), key=_key("live", name))
        if so_far and (latest := job.news.get("so_far")) is not part:
            part, first = latest, so_far(latest)[0]
            if isinstance(first, Chart) and first.traces:
                preview.plotly_chart(draw.figure(first), key=_key("live", name))
    place.empty()
    return place


def follow(
    name: str, job: Job[Result], title: str, seconds: float = 0, **how: Any
) -> Result | None:
    """Shows a job's progress until it ends. Gives None, and says why, where it has no result."""
    place = _wait(name, job, title, seconds, **how)
    try:
        return job.result()
    except (Stopped, CaseError, SolverError) as error:
        with place.container():
            if isinstance(error, Stopped):
                st.info("Stopped before there was a result.")
            else:
                show_error(error)
            if not isinstance(error, CaseError) or "GRIDHEDGE_SCHEDULER" in os.environ:
                st.button("Try again", _key("again", name), on_click=work.forget, args=(name,))
        return None


def _as_solve(base: Case, values: Values) -> dict[str, Any]:
    """How a solve is followed. Without hours, the plan and the bound are drawn as they converge."""
    currency = "" if base.hours else base.currency
    return {"seconds": work.options(values).time_limit, "currency": currency, "grace": _PLAN_GRACE}


def provisional(base: Case, values: Values) -> Run | None:
    """Starts the run's solve, and gives its provisional plan if that comes before the end."""
    if work.known_run(base, values):
        return None
    job = work.prepare("plan", base, values)
    _wait("plan", job, "Solving", until="provisional", **_as_solve(base, values))
    if job.progress and job.progress[0] >= _NEARLY_DONE:
        job.wait(_LAST_SECONDS)
    plan = job.news.get("provisional")
    return Run(base.name, base, values, plan) if plan and not job.wait(0) else None


def _state(job: Job[Any]) -> str:
    if not job.history:
        return ""
    _, objective, bound = job.history[-1]
    gap = relative_gap(objective, bound)
    return f"within {percent(gap)} of the best" if gap < 1 else "looking for a good plan"


def _offer_again(name: str, key: Hashable, title: str) -> None:
    def again() -> None:
        work.drop(key)
        limit, most = work.options(link.current().values).time_limit, CONTROLS["time_limit"].maximum
        link.change(time_limit=min(_MORE_TIME * limit, most or math.inf))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(f"{title}: cut short, so the result is rough."), width="stretch")
        st.button("Try again, with more time", _key("longer", name), on_click=again)


def compute(
    name: str,
    key: Hashable,
    title: str,
    function: Callable[..., Result],
    *arguments: Any,
    takes: float = 0,
    so_far: Callable[[Any], Sequence[Item]] | None = None,
    **keywords: Any,
) -> Result | None:
    """`function`'s result for this key, from the cache or from a job that `takes` some seconds."""
    key = name, key
    if (result := work.cached(key)) is None:
        job = work.start(name, key, function, *arguments, **keywords)
        if (result := follow(name, job, title, takes, so_far=so_far)) is not None:
            work.keep(name, key, result, job)
    if work.is_cut_short(key):
        _offer_again(name, key, title)
    return result


def solved(
    base: Case, values: Values, name: str = "plan", waits_for_refined: bool = True
) -> Run | None:
    """The run, solved if need be. None where that failed or was stopped."""
    run = work.known_run(base, values)
    if run is None:
        job = work.prepare(name, base, values)
        run = follow(name, job, "Solving", **_as_solve(base, values))
        if run is None or run.plan.status == "no_plan":
            return run
        if not job.stopping:
            work.keep_run(name, run, job)
    work.show_instead(run)
    if waits_for_refined:
        run = refined(run) or run
    return replace(run, name=base.name, values=values)


def refined(run: Run) -> Run | None:
    """Follows the run's refinement, if it has one, and gives the result."""
    if (job := work.refinement(run)) is None:
        return None
    if better := follow(
        "refine", job, "Refining: the orders may change", **_as_solve(run.base, run.values)
    ):
        work.keep_run("refine", better, job)
        work.show_instead(better)
    return better
