"""Each study as a Section for the sidebar's run. The pages and the exports show the same ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from model.case.futures import Ranges
from model.parallel.jobs import unwatched
from model.plan.plan import Plan
from model.reporting.content import Item, Note, Section
from model.reporting.topics.compare.runs import MOST_RUNS
from model.reporting.topics.hours.dispatch import hour_items
from model.reporting.topics.hours.network import network
from model.reporting.topics.hours.verdict import finding
from model.reporting.topics.plan.cautions import tried_remedy
from model.reporting.topics.plan.reasons import reason_items
from model.reporting.topics.studies.forecasts import forecasts
from model.reporting.topics.studies.hedging import hedging_items
from model.reporting.topics.studies.hours_effect import hours_effect_items
from model.reporting.topics.studies.prices import prices_items
from model.reporting.topics.studies.room import room_items
from model.reporting.topics.studies.sensitivity import tornado_items
from model.reporting.topics.studies.stress import full_fan_items, regret_items, stress_items
from model.reporting.topics.studies.tradeoffs import frontier_items, risk_items
from model.reporting.words import basis
from model.results.averages import likeliest, names_of
from model.results.bound import SMALL_GAP
from model.results.hours.dispatch import NodeHours
from model.runs.controls import changed
from model.runs.run import Run
from model.solving.options import Options
from model.studies.fine_hedging import fine_hedging
from model.studies.forecasts import single_forecasts
from model.studies.hedging import Hedging
from model.studies.hours_effect import hours_effect
from model.studies.prices import marginal_prices
from model.studies.reasons import Reasons, can_explain, explain_orders
from model.studies.room import room_to_choose
from model.studies.sensitivity import Influence, influence, tornado
from model.studies.stress import regret, stress_test, try_on_full_fan
from model.studies.targets import remedies_to_try, try_remedies
from model.studies.tradeoffs import Point, frontier, risk_sweep

from ...state import work
from ...state.link import View
from ...state.workspace import CURRENT
from ..common import progress
from . import reliability
from .comparing import saved_in_region

Found = tuple[list[Item], list[Plan]] | None  # what to show, and the plans whose gaps it rests on


# Each job's title, and how many times as long as the run's own plan it may take: about twice
# what it takes on the built-in cases.
_WORK = {
    "reasons": ("The reasons", 1),
    "influence": ("What moves the plan", 2),
    "remedies": ("Trying a remedy", 2),
    "forecasts": ("Plans for one forecast", 3),
    "hedging": ("The worth of hedging", 12),
    "stress": ("The stress test", 8),
    "risk": ("Plans for less risk", 6),
    "regret": ("Regret", 4),
    "frontier": ("The frontier", 12),
    "prices": ("Prices", 1),
    "tornado": ("What matters most", 30),
    "room": ("Room to choose", 10),
    "hours_effect": ("The yearly model's plan", 2),
    "full_fan": ("The plan on the full fan", 50),
}
_FEW_SCENARIOS = 12  # with more, a study that nobody asked for would take too long
_LEAST_SECONDS = 0.5  # a study's solves are given more work than a slider's


def _identity(plan: Plan) -> tuple[Any, ...]:
    return plan.case.digest, plan.objective, plan.expected_cost, plan.expected_emissions


def _key(run: Run, also: Any = ()) -> tuple[Any, Options, Any]:
    return _identity(run.plan), work.study_options(run.base, run.values), also


def _compute(
    name: str,
    run: Run,
    study: Callable[..., Any],
    *arguments: Any,
    also: Any = (),
    times: int = 1,
    **how: Any,
) -> Any:
    """A study of a run, done so many `times`. `also` stands for whatever else it depends on."""
    _, options, _ = key = _key(run, also)
    title, plans = _WORK[name]
    takes = times * plans * max(run.plan.seconds, _LEAST_SECONDS)
    return progress.compute(name, key, title, study, *arguments, options, takes=takes, **how)


def _with_saved(run: Run) -> tuple[dict[str, Plan], tuple[Any, ...]]:
    saved = saved_in_region(run.base)[1 - MOST_RUNS :]
    plans = {CURRENT: run.plan} | {other.name: other.plan for other in saved}
    return plans, tuple((name, _identity(plan)) for name, plan in plans.items())


def _forecasts(view: View, run: Run) -> Found:
    result = _compute("forecasts", run, single_forecasts, run.plan)
    return result and (forecasts(result), [run.plan, *result.plans.values()])


def reasons_for(run: Run) -> Reasons | None:
    return _compute("reasons", run, explain_orders, run.plan) if can_explain(run.plan) else None


def influence_on(run: Run) -> Influence | None:
    is_quick = can_explain(run.plan) and len(run.plan.scenarios) <= _FEW_SCENARIOS
    return _compute("influence", run, influence, run.plan) if is_quick else None


def with_remedies(run: Run) -> Plan | None:
    return _compute("remedies", run, try_remedies, run.plan) if remedies_to_try(run.plan) else None


def remedy_notes(run: Run) -> list[Note]:
    return [tried_remedy(run, tried)] if (tried := with_remedies(run)) else []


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
    return ([*hedging_items(result, run.plan), *notes], [result.hedged]) if result else None


def _stress(view: View, run: Run) -> Found:
    plans, also = _with_saved(run)
    ranges = Ranges(*(view.get(f"stress_{n}") for n in ("demand", "fuel", "weather")))
    case, seed = run.plan.case, view.get("stress_seed")
    also += ranges, seed
    result = _compute(
        "stress", run, stress_test, case, plans, ranges, seed, also=also, times=len(plans)
    )
    return result and (stress_items(result), list(plans.values()))


def _risk(view: View, run: Run) -> Found:
    sweep = _compute("risk", run, risk_sweep, run.plan, so_far=partial(risk_items, own=run.plan))
    if sweep is None:
        return None
    plans, also = _with_saved(run)
    regrets = _compute("regret", run, regret, run.plan.case, plans, also=also, times=len(plans))
    return [*risk_items(sweep, run.plan), *(regret_items(regrets) if regrets else ())], sweep


def frontier_points(run: Run) -> list[Point] | None:
    """The frontier does not depend on what adopting a point changes, so it stays in the cache."""
    values = changed(run.base, run.values, cost_weight=1.0, risk_weight=0.0, emission_budget=None)
    cheapest = progress.solved(run.base, values, "cheapest")
    if not cheapest:
        return None
    so_far = partial(frontier_items, own=run.plan)
    points: list[Point] | None = _compute(
        "frontier", cheapest, frontier, cheapest.plan, so_far=so_far
    )
    return points


def _frontier(view: View, run: Run) -> Found:
    points = frontier_points(run)
    return (frontier_items(points, run.plan), [point.plan for point in points]) if points else None


def _prices(view: View, run: Run) -> Found:
    result = _compute("prices", run, marginal_prices, run.plan)
    return (prices_items(result), [run.plan]) if result else None


def _tornado(view: View, run: Run) -> Found:
    result = _compute("tornado", run, tornado, run.plan)
    plans = [plan for pair in result.swings.values() for plan in pair] if result else []
    return result and (tornado_items(result), plans)


def _room(view: View, run: Run) -> Found:
    slack = view.get("slack")
    ranges = _compute("room", run, room_to_choose, run.plan, slack, also=slack)
    return None if ranges is None else (room_items(ranges, run.plan.case, slack), [run.plan])


def _full_fan(view: View, run: Run) -> Found:
    whole = replace(view, values={**view.values, "keep": None}).case
    coarse = replace(
        run, values={**run.values, "gap": max(SMALL_GAP, work.options(run.values).gap)}
    )
    result = _compute("full_fan", coarse, try_on_full_fan, whole, run.plan, also=whole.digest)
    return (full_fan_items(result), [run.plan, result.best]) if result else None


def network_items(plan: Plan, year: int, scenario: str | None) -> list[Item]:
    key, title = (_identity(plan), plan.provisional, year, scenario), "Dispatching that year"
    return progress.compute("network", key, title, unwatched, network, plan, year, scenario) or []


def node_hours(view: View, run: Run) -> NodeHours | None:
    """The year and scenario of the link, or else the last year of the likeliest scenario."""
    plan, names = run.plan, names_of(run.plan)
    year = view.get("year") if view.get("year") in plan.case.years else plan.case.last_year
    scenario = view.get("scenario")
    scenario = scenario if scenario in names else likeliest(plan)
    key = _identity(plan), year, scenario
    table = progress.compute("hours", key, "Dispatching", unwatched, plan.hours, year, scenario)
    return None if table is None else NodeHours(plan, year, scenario, table)


def _hours(view: View, run: Run) -> Found:
    if node := node_hours(view, run):
        where = Note(f"The hours of {node.year}, in the scenario '{node.scenario}'.")
        return [where, *hour_items(node, view.get("week"), view.get("map"))], [run.plan]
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
    return result and (hours_effect_items(result), [run.plan, result.yearly])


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
