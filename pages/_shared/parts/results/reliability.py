"""Simulates a run's outages in jobs, for the headline, the Reliability page and the exports."""

from model.plan.plan import Plan
from model.reliability.nodes import can_simulate
from model.reliability.verdict import Verdict, find_verdict, known_verdict
from model.reporting.content import Item
from model.reporting.views.studies import reliability_views as views
from model.runs.controls import changed
from model.runs.run import Run
from model.studies.reliability import Reliability, assess_plan, events_in

from ...state import work
from ...state.link import View
from ..common import progress

_TITLE = "Assessing reliability"


def awaits_verdict(plan: Plan) -> bool:
    return not plan.provisional and can_simulate(plan.case) and not known_verdict(plan)


def judged(run: Run) -> Verdict | None:
    """Waits for the verdict. None where that was stopped."""
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective
    return known_verdict(plan) or known_verdict(
        plan, progress.compute("verdict", key, _TITLE, find_verdict, plan, options)
    )


def assessed(run: Run) -> tuple[Reliability, Verdict] | None:
    if not (verdict := judged(run)):
        return None
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective
    result = progress.compute("reliability", key, _TITLE, assess_plan, plan, options)
    return (result, verdict) if result else None


def chosen_node(view: View, result: Reliability, verdict: Verdict) -> tuple[int, int]:
    """The scenario and the year of the link, or else the worst."""
    years, names = verdict.years.tolist(), list(result.tree.scenarios)
    year, name = view.get("year"), view.get("scenario")
    t = years.index(year) if year in years else views.worst_year(result, verdict)
    return names.index(name) if name in names else int(result.index[:, t].argmax()), t


def overview(plan: Plan, result: Reliability, verdict: Verdict, s: int) -> list[Item]:
    return [*views.summary(plan, result, verdict), views.index_chart(result, verdict, s)]


def node_items(plan: Plan, result: Reliability, s: int, t: int) -> list[Item]:
    key = plan.case.digest, plan.objective, s, t
    events = progress.compute("events", key, "Following the events", events_in, plan, s, t)
    return [
        views.indices(result, s, t),
        *([] if events is None else views.event_items(plan, events)),
        *views.credit_items(plan, result, s, t),
    ]


def plan_without_standard(run: Run) -> Plan | None:
    """Waits for it, where the run has a standard."""
    if not run.plan.case.has_standard:
        return None
    base = run.base.with_settings(reliability_standard=None)
    free = progress.solved(base, changed(base, run.values, standard=False), "without_standard")
    return free.plan if free else None
