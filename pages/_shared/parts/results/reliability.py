"""Simulates a run's outages in jobs, for the headline, the Reliability page and the exports."""

from collections.abc import Iterable

from model.plan.plan import Plan
from model.reporting.content import Item
from model.reporting.topics.hours.credits import credit_items
from model.reporting.topics.hours.reliability import index_chart, indices, summary
from model.reporting.topics.hours.shortages import event_items
from model.results.verdict import Verdict, can_judge, find_verdict, known_verdict, worst_year
from model.runs.controls import without_standard
from model.runs.run import Run
from model.studies.reliability import credits_of, events_in

from ...state import work
from ...state.link import View
from ..common import progress

_TITLE = "Assessing reliability"
_SECONDS_A_YEAR = (
    0.15  # to simulate one year of one scenario, at the slow end of the built-in cases
)


def _takes(plan: Plan) -> float:
    return _SECONDS_A_YEAR * len(plan.years)


def awaits_verdict(plan: Plan) -> bool:
    return can_judge(plan) and not known_verdict(plan)


def judged(run: Run) -> Verdict | None:
    """Waits for the verdict. None where that was stopped."""
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective
    return known_verdict(plan) or known_verdict(
        plan,
        progress.compute(
            f"verdict_{plan.case.digest[:8]}",
            key,
            _TITLE,
            find_verdict,
            plan,
            options,
            takes=_takes(plan),
        ),
    )


def are_judged(runs: Iterable[Run]) -> bool:
    """Waits for their verdicts, so that showing them needs no simulation. False if stopped."""
    return all(judged(run) for run in runs if can_judge(run.plan))


def chosen_node(view: View, verdict: Verdict) -> tuple[int, int]:
    """The scenario and the year of the link, or else the worst."""
    years, names = verdict.years.tolist(), verdict.scenarios
    year, name = view.get("year"), view.get("scenario")
    t = years.index(year) if year in years else worst_year(verdict)
    return names.index(name) if name in names else int(verdict.index[:, t].argmax()), t


def overview(plan: Plan, verdict: Verdict, s: int) -> list[Item]:
    return [*summary(plan, verdict), index_chart(verdict, s)]


def node_items(run: Run, verdict: Verdict, s: int, t: int) -> list[Item]:
    plan, options = run.plan, work.options(run.values)
    key = plan.case.digest, plan.objective, s
    events = progress.compute("events", (*key, t), "Following the events", events_in, plan, s, t)
    credits = progress.compute(
        "credits",
        key,
        "Capacity credits",
        credits_of,
        plan,
        options,
        takes=_takes(plan),
        scenario=s,
    )
    return [
        indices(plan, verdict, s, t),
        *([] if events is None else event_items(plan, events)),
        *([] if credits is None else credit_items(plan, credits, s, t)),
    ]


def plan_without_standard(run: Run) -> Plan | None:
    """Waits for it, where the run has a standard."""
    if not run.plan.case.has_standard:
        return None
    free = progress.solved(run.base, without_standard(run.base, run.values), "without_standard")
    return free.plan if free else None
