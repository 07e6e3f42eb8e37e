"""Waits for work, showing how far it has come."""

import os
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.case.case import Case
from model.case.errors import CaseError
from model.parallel.jobs import Job
from model.parallel.watch import SolverError, Stopped
from model.reporting import draw
from model.reporting.views.plan import plan_views
from model.reporting.words import percent
from model.runs.controls import Values
from model.runs.run import Run
from model.solving.options import relative_gap
from model.solving.planner import history_table

from ...state import work
from .messages import plain, show_error

Result = TypeVar("Result")


_NEARLY_DONE, _LAST_SECONDS = 0.5, 1  # a check this far on gets so long before a provisional plan
_QUIET_SECONDS = 0.6  # shorter work shows no progress bar
_POLL_SECONDS = 0.02  # until then, so that a user's next change is heard at once
_BAR_SECONDS = 0.2  # between drawings of the bar, each of which keeps the browser busy
_CHART_AFTER, _CHART_SECONDS = 2, 1  # the same for the chart, which a short solve does without


def _wait(
    name: str, job: Job[Any], title: str, seconds: float, currency: str = "", until: str = ""
) -> DeltaGenerator:
    """Shows a job's progress until it ends, or has this kind of news. Gives the emptied place."""
    place, bar, chart, drawn = st.empty(), None, None, 0
    chart_due: float = _CHART_AFTER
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
                    bar = st.empty()
                    st.button("Stop", key=f"stop_{name}", icon=":material/stop:", on_click=job.stop)
                chart = st.empty()
        share, text = job.progress or (elapsed / seconds, _state(job))
        text = "Stopping" if job.stopping else text
        bar.progress(min(share, 1.0), plain(f"{title} · {elapsed:.0f} s · {text}".rstrip(" ·")))
        if currency and chart and len(job.history) > drawn and elapsed > chart_due:
            drawn, chart_due = len(job.history), elapsed + _CHART_SECONDS
            content = plan_views.convergence(history_table(job.history[:drawn]), currency)
            if content.traces:
                chart.plotly_chart(draw.figure(content), key=f"live_{name}_{drawn}")
    place.empty()
    return place


def follow(
    name: str, job: Job[Result], title: str, seconds: float = 60, currency: str = "", by: str = ""
) -> Result | None:
    """Shows a job's progress until it ends. Gives None, and says why, where it has no result.

    With a currency, the plan and the bound are drawn as they converge. `by` tells apart the
    places on a page that follow one job.
    """
    place = _wait(name + by, job, title, seconds, currency)
    try:
        return job.result()
    except (Stopped, CaseError, SolverError) as error:
        with place.container():
            if isinstance(error, Stopped):
                st.info("Stopped before there was a result.")
            else:
                show_error(error)
            if not isinstance(error, CaseError) or "GRIDHEDGE_SCHEDULER" in os.environ:
                st.button("Try again", key=f"again_{name}{by}", on_click=work.forget, args=(name,))
        return None


def provisional(base: Case, values: Values) -> Run | None:
    """Starts the run's solve, and gives its provisional plan if that comes before the end."""
    if work.known_run(base, values):
        return None
    job, seconds = work.prepare("plan", base, values), work.options(values).time_limit
    _wait("first", job, "Solving", seconds, _charted_in(base), until="provisional")
    if job.progress and job.progress[0] >= _NEARLY_DONE:
        job.wait(_LAST_SECONDS)
    plan = job.news.get("provisional")
    return Run(base.name, base, values, plan) if plan and not job.wait(0) else None


def _charted_in(base: Case) -> str:
    return "" if base.hours else base.currency  # with hours, a plan comes only at the end


def _state(job: Job[Any]) -> str:
    if not job.history:
        return ""
    _, objective, bound = job.history[-1]
    gap = relative_gap(objective, bound)
    return f"gap {percent(gap)}" if gap < 1 else "looking for a good plan"


def compute(
    name: str,
    key: Hashable,
    title: str,
    function: Callable[..., Result],
    *arguments: Any,
    **keywords: Any,
) -> Result | None:
    """`function`'s result for this key, from the cache or from a job."""
    key = name, key
    if (result := work.cached(key)) is None:
        job = work.start(name, key, function, *arguments, **keywords)
        if (result := follow(name, job, title)) is not None and not job.stopping:
            work.keep(name, key, result, job)
    return result


def solved(
    base: Case, values: Values, name: str = "plan", waits_for_refined: bool = True
) -> Run | None:
    """The run, solved if need be. None where that failed or was stopped."""
    run = work.known_run(base, values)
    if run is None:
        job = work.prepare(name, base, values)
        run = follow(name, job, "Solving", work.options(values).time_limit, _charted_in(base))
        if run is None or run.plan.status == "no_plan":
            return run
        if not job.stopping:
            work.keep_run(name, run, job)
    work.show_instead(run)
    if waits_for_refined:
        run = refined(run, name) or run
    return replace(run, name=base.name, values=values)


def refined(run: Run, by: str = "") -> Run | None:
    """Follows the run's refinement, if it has one, and gives the result."""
    if (job := work.refinement(run)) is None:
        return None
    seconds = work.options(run.values).time_limit
    if better := follow("refine", job, "Refining", seconds, run.base.currency, by):
        work.keep_run("refine", better, job)
        work.show_instead(better)
    return better
