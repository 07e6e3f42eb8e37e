"""Each study as a Section for the sidebar's run. The pages and the exports show the same ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from model.case.futures import Ranges
from model.parallel.jobs import unwatched
from model.plan.plan import Plan
from model.reporting.board.forecasts import forecasts
from model.reporting.board.reasons import reason_items
from model.reporting.board.verdict import finding
from model.reporting.content import Item, Note, Section
from model.reporting.series import names_of, weights
from model.reporting.views import compare_views
from model.reporting.views.plan import hours_views
from model.reporting.views.plan.network_views import network
from model.reporting.views.studies import (
    hedging_views,
    hours_effect_views,
    price_views,
    room_views,
    sensitivity_views,
    stress_views,
    tradeoff_views,
)
from model.reporting.words import basis
from model.runs.run import Run
from model.solving.options import Options
from model.studies import prices, room, sensitivity, stress, tradeoffs
from model.studies.fine_hedging import fine_hedging
from model.studies.forecasts import single_forecasts
from model.studies.hedging import Hedging
from model.studies.hours_effect import hours_effect
from model.studies.reasons import Reasons, can_explain, explain_orders
from model.studies.targets import meeting_targets, missed_targets

from ...state import work
from ...state.link import View
from ...state.workspace import CURRENT
from ..common import progress
from . import reliability
from .comparing import saved_in_region

Found = tuple[list[Item], list[Plan]] | None  # what to show, and the plans whose gaps it rests on


def _identity(plan: Plan) -> tuple[Any, ...]:
    return plan.case.digest, plan.objective, plan.expected_cost, plan.expected_emissions


def _key(run: Run, also: Any = ()) -> tuple[Any, Options, Any]:
    return _identity(run.plan), work.study_options(run.base, run.values), also


def _compute(
    name: str, run: Run, study: Callable[..., Any], *arguments: Any, also: Any = (), **more: Any
) -> Any:
    """A study of a run. `also` stands for whatever else it depends on."""
    _, options, _ = key = _key(run, also)
    return progress.compute(name, key, "Working", study, *arguments, options, **more)


def _with_saved(run: Run) -> tuple[dict[str, Plan], tuple[Any, ...]]:
    saved = saved_in_region(run.base)[1 - compare_views.MOST_RUNS :]
    plans = {CURRENT: run.plan} | {other.name: other.plan for other in saved}
    return plans, tuple((name, _identity(plan)) for name, plan in plans.items())


def _forecasts(view: View, run: Run) -> Found:
    result = _compute("forecasts", run, single_forecasts, run.plan)
    return result and (forecasts(result), [run.plan, *result.plans.values()])


def known_reasons(run: Run) -> Reasons | None:
    reasons: Reasons | None = work.cached(("reasons", _key(run)))
    return reasons


def reasons_for(run: Run) -> Reasons | None:
    return _compute("reasons", run, explain_orders, run.plan) if can_explain(run.plan) else None


def plan_meeting_targets(run: Run) -> Plan | None:
    is_missed = run.plan.is_proven and missed_targets(run.plan)
    return _compute("meeting", run, meeting_targets, run.plan) if is_missed else None


def hedging_of(run: Run) -> Hedging | None:
    result: Hedging | None = _compute("hedging", run, fine_hedging, run.plan)
    return result


def _orders(view: View, run: Run) -> Found:
    reasons = _compute("reasons", run, explain_orders, run.plan)
    return reasons and (reason_items(reasons), [run.plan])


def _hedging(view: View, run: Run) -> Found:
    case, notes = run.plan.case, []
    if case.settings.foresight or case.settings.risk_weight:
        text = "For this study, perfect foresight and the weight on bad outcomes are off."
        notes.append(Note(text, "small"))
    result = hedging_of(run)
    return ([*hedging_views.hedging(result, run.plan), *notes], [result.hedged]) if result else None


def _stress(view: View, run: Run) -> Found:
    plans, also = _with_saved(run)
    ranges = Ranges(*(view.get(f"stress_{n}") for n in ("demand", "fuel", "weather")))
    case, seed = run.plan.case, view.get("stress_seed")
    also += ranges, seed
    result = _compute("stress", run, stress.stress_test, case, plans, ranges, seed, also=also)
    return result and (stress_views.stress(result), list(plans.values()))


def _risk(view: View, run: Run) -> Found:
    sweep = _compute("risk", run, tradeoffs.risk_sweep, run.plan.case)
    if sweep is None:
        return None
    plans, also = _with_saved(run)
    regret = _compute("regret", run, stress.regret, run.plan.case, plans, also=also)
    return [*tradeoff_views.risk(sweep), *(stress_views.regret(regret) if regret else ())], sweep


def frontier_points(run: Run) -> list[tradeoffs.Point] | None:
    """The frontier does not depend on what adopting a point changes, so it stays in the cache."""
    case = run.plan.case.with_settings(cost_weight=1, risk_weight=0, emission_budget=None)
    options = work.study_options(run.base, run.values)
    return progress.compute(
        "frontier", (case.digest, options), "Working", tradeoffs.frontier, case, options
    )


def _frontier(view: View, run: Run) -> Found:
    points = frontier_points(run)
    return (tradeoff_views.frontier(points), [point.plan for point in points]) if points else None


def _prices(view: View, run: Run) -> Found:
    result = _compute("prices", run, prices.marginal_prices, run.plan)
    return (price_views.prices(result), [run.plan]) if result else None


def _tornado(view: View, run: Run) -> Found:
    result = _compute("tornado", run, sensitivity.tornado, run.plan)
    plans = [plan for pair in result.swings.values() for plan in pair] if result else []
    return result and (sensitivity_views.tornado(result), plans)


def _room(view: View, run: Run) -> Found:
    slack = view.get("slack")
    ranges = _compute("room", run, room.room_to_choose, run.plan, slack, also=slack)
    return None if ranges is None else (room_views.room(ranges, run.plan.case, slack), [run.plan])


def _full_fan(view: View, run: Run) -> Found:
    whole = replace(view, values={**view.values, "keep": None}).case
    options = work.study_options(run.base, run.values)
    options = replace(options, gap=max(0.005, options.gap))
    key = _identity(run.plan), whole.digest, options
    title, study = "Trying the plan on the full fan", stress.try_on_full_fan
    result = progress.compute("full_fan", key, title, study, whole, run.plan, options)
    return (stress_views.full_fan(result), [run.plan, result.best]) if result else None


def network_items(plan: Plan, year: int, scenario: str | None) -> list[Item]:
    key, title = (_identity(plan), plan.provisional, year, scenario), "Dispatching that year"
    return progress.compute("network", key, title, unwatched, network, plan, year, scenario) or []


def node_hours(view: View, run: Run) -> hours_views.NodeHours | None:
    """The year and scenario of the link, or else the last year of the likeliest scenario."""
    plan, names = run.plan, names_of(run.plan)
    year = view.get("year") if view.get("year") in plan.case.years else plan.case.last_year
    scenario = view.get("scenario")
    scenario = scenario if scenario in names else names[int(weights(plan).argmax())]
    key = _identity(plan), year, scenario
    table = progress.compute(
        "hours", key, "Dispatching", unwatched, Plan.hours, plan, year, scenario
    )
    return None if table is None else hours_views.NodeHours(plan, year, scenario, table)


def _hours(view: View, run: Run) -> Found:
    if node := node_hours(view, run):
        where = Note(f"The hours of {node.year}, in the scenario '{node.scenario}'.")
        return [where, *hours_views.hour_items(node, view.get("week"), view.get("map"))], [run.plan]
    return None


def _reliability(view: View, run: Run) -> Found:
    if not (verdict := reliability.judged(run)):
        return None
    plan, (s, t) = run.plan, reliability.chosen_node(view, verdict)
    where = Note(f"In {plan.case.years[t]}, in the scenario '{names_of(plan)[s]}':")
    first = [Note(f"{finding(verdict)}."), *reliability.overview(plan, verdict, s)]
    return [*first, where, *reliability.node_items(run, verdict, s, t)], [plan]


def _hours_effect(view: View, run: Run) -> Found:
    result = _compute("hours_effect", run, hours_effect, run.plan)
    return result and (hours_effect_views.hours_effect(result), [run.plan, result.yearly])


@dataclass(frozen=True)
class Study:
    title: str
    question: str
    find: Callable[[View, Run], Found]

    def section(self, view: View, run: Run) -> Section | None:
        found = self.find(view, run)
        if found is None:
            return None
        st.session_state.setdefault("opened", {})[self.title] = view.key
        return Section(self.title, found[0], basis(view.base, view.values, found[1]))

    def was_opened(self, view: View) -> bool:
        """Whether this tab has shown the study at these settings."""
        return st.session_state.get("opened", {}).get(self.title) == view.key


STUDIES = {
    "orders": Study("The first orders", "Why these orders, and how firm are they?", _orders),
    "forecasts": Study(
        "One forecast, never revised",
        "And a planner who built for one forecast, and never changed course?",
        _forecasts,
    ),
    "hedging": Study(
        "Worth of hedging",
        "What does planning for several futures gain, over ordering for the average and adapting?",
        _hedging,
    ),
    "stress": Study(
        "Stress test", "How do the builds hold up in futures that they were not made for?", _stress
    ),
    "risk": Study("Risk", "What does it cost to make the bad outcomes less bad?", _risk),
    "frontier": Study("Frontier", "What does each further cut in CO₂ cost?", _frontier),
    "prices": Study("Prices", "What would one more MWh, or one tonne less, cost?", _prices),
    "tornado": Study("What matters most", "Which assumptions move cost and CO₂ most?", _tornado),
    "room": Study(
        "Room to choose",
        "What is a must, what is optional, and what is never worth building?",
        _room,
    ),
}
HOURS = Study("Hours", "", _hours)
RELIABILITY = Study("Reliability", "", _reliability)
HOURS_EFFECT = Study("What the hours changed", "", _hours_effect)
FULL_FAN = Study("The plan on the full fan", "", _full_fan)
