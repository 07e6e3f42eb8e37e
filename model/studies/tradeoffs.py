"""Cost against CO₂, and average cost against the cost of bad outcomes."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..case.units import rounded_up
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..solving.options import Options
from .solves import at_most, needed, solve_all

_SAME = 1e-7  # relative; a smaller difference is rounding


@dataclass(frozen=True, eq=False)
class Point:
    """`per_tonne` is the extra spending on each tonne saved since the point before. `cost` has
    the penalties too.

    A `skipped` point lies above the line between two others by more than its gap, so no λ finds it.
    """

    plan: Plan
    cost: float
    emissions: float
    per_tonne: float | None
    skipped: bool


def frontier(
    cheapest: Plan, options: Options, watch: Watch = NOBODY, *, steps: int = 10
) -> list[Point]:
    """From a plan for cost alone, the cheapest at each of a range of CO₂ budgets."""
    case = needed(cheapest, "The frontier").case
    at_most(case, 250, "The frontier")
    cleanest = case.with_settings(cost_weight=0, emission_price=case.settings.emission_price or 50)
    ends = cheapest, *solve_all([cleanest], options, watch, "The cleanest plan")
    most, least = (needed(plan, "The frontier").expected_emissions or 0 for plan in ends)
    budgets = [rounded_up(budget, 6) for budget in np.linspace(most, least, steps + 1)[1:].tolist()]
    cases = [case.with_settings(emission_budget=budget) for budget in budgets if budget < most]
    return efficient([cheapest, *solve_all(cases, options, watch, "Points")])


def efficient(plans: list[Plan]) -> list[Point]:
    """The first plan, and the cleaner ones that no other beats on both cost and CO₂."""
    found = [(p.expected_cost or 0, p.expected_emissions or 0, p) for p in plans if p.found]
    tonnes, kept = _SAME * max(abs(emissions) for _, emissions, _ in found), found[:1]
    for cost, emissions, plan in sorted(found[1:], key=lambda point: point[:2]):
        if emissions < kept[-1][1] - tonnes:
            if kept[1:] and cost <= kept[-1][0] + _SAME * abs(cost):
                kept.pop()
            kept.append((cost, emissions, plan))
    points = []
    for i, (cost, emissions, plan) in enumerate(kept):
        chords = [
            np.interp(emissions, [kept[b][1], kept[a][1]], [kept[b][0], kept[a][0]])
            for a, b in combinations(range(len(kept)), 2)
            if a < i < b
        ]
        floor = -np.inf if plan.bound is None else plan.bound - _SAME * abs(cost)
        _, dirtier, before = kept[i - 1]
        extra = (plan.expected_spending or 0) - (before.expected_spending or 0)
        per_tonne = max(extra, 0) / (dirtier - emissions) if i else None
        skipped = bool(min(chords, default=np.inf) < floor)
        points.append(Point(plan, cost, emissions, per_tonne, skipped))
    return points


def risk_sweep(plan: Plan, options: Options, watch: Watch = NOBODY) -> list[Plan]:
    """Plans at weights on bad outcomes from 0 to 1, with this one among them."""
    case = needed(plan, "The risk study").case
    at_most(case, 1000, "The risk study")
    weights = sorted({0, 0.25, 0.5, 0.75, 1} - {case.settings.risk_weight})
    others = solve_all([case.with_settings(risk_weight=w) for w in weights], options, watch)
    plans = [each for each in (plan, *others) if each.found]
    return sorted(plans, key=lambda each: each.case.settings.risk_weight)
