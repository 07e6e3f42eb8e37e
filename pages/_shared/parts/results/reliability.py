"""Simulates a run's outages in jobs, for the headline, the Reliability page and the exports."""

from model.plan.plan import Plan
from model.reporting.content import Item
from model.reporting.views.studies import reliability_views as views
from model.results.verdict import Verdict, can_judge, find_verdict, known_verdict
from model.runs.controls import changed
from model.runs.run import Run
from model.studies.reliability import credits_of, events_in

from ...state import work
from ...state.link import View
from ..common import progress

_TITLE = "Assessing reliability"


def awaits_verdict(plan: Plan) -> bool:
    return can_judge(plan) and not known_verdict(plan)


def judged(run: Run) -> Verdict | None:
    """Waits for the verdict. None where that was stopped."""
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective
    return known_verdict(plan) or known_verdict(
        plan, progress.compute("verdict", key, _TITLE, find_verdict, plan, options)
    )


def chosen_node(view: View, verdict: Verdict) -> tuple[int, int]:
    """The scenario and the year of the link, or else the worst."""
    years, names = verdict.years.tolist(), verdict.scenarios
    year, name = view.get("year"), view.get("scenario")
    t = years.index(year) if year in years else views.worst_year(verdict)
    return names.index(name) if name in names else int(verdict.index[:, t].argmax()), t


def overview(plan: Plan, verdict: Verdict, s: int) -> list[Item]:
    return [*views.summary(plan, verdict), views.index_chart(verdict, s)]


def node_items(run: Run, verdict: Verdict, s: int, t: int) -> list[Item]:
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective, s
    events = progress.compute("events", (*key, t), "Following the events", events_in, plan, s, t)
    credits = progress.compute("credits", key, _TITLE, credits_of, plan, options, scenario=s)
    return [
        views.indices(plan, verdict, s, t),
        *([] if events is None else views.event_items(plan, events)),
        *([] if credits is None else views.credit_items(plan, credits, s, t)),
    ]


def plan_without_standard(run: Run) -> Plan | None:
    """Waits for it, where the run has a standard."""
    if not run.plan.case.has_standard:
        return None
    base = run.base.with_settings(reliability_standard=None)
    free = progress.solved(base, changed(base, run.values, standard=False), "without_standard")
    return free.plan if free else None
