"""Cost against CO₂, and average cost against the cost of bad outcomes."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..case.tree import build_tree
from ..case.units import rounded_up
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..solving.options import Options
from .fine_hedging import needs_fractions
from .solves import at_most, needed, solve_all, sweep

_SAME = 1e-7  # relative; a smaller difference is rounding
_WEIGHTS = 0.8, 0.6, 0.4, 0.2, 0  # on cost; each about doubles the price of CO₂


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
    """From a plan for cost alone, the cheapest at each of a range of CO₂ budgets.

    A budget ties all years of hours together, and takes five times as long as a weight on CO₂. So
    a large tree with hours gets its points by weights."""
    case = needed(cheapest, "The frontier").case
    at_most(case, 250, "The frontier")
    priced = case.with_settings(emission_price=case.settings.emission_price or 50)
    if needs_fractions(build_tree(case)):
        cases = [priced.with_settings(cost_weight=weight) for weight in _WEIGHTS]
    else:
        cleanest = solve_all([priced.with_settings(cost_weight=0)], options, watch, "The cleanest")
        ends = (needed(plan, "The frontier") for plan in (cheapest, *cleanest))
        most, least = (plan.expected_emissions or 0 for plan in ends)
        budgets = (rounded_up(x, 6) for x in np.linspace(most, least, steps + 1)[1:].tolist())
        cases = [case.with_settings(emission_budget=each) for each in budgets if each < most]
    return sweep(cheapest, cases, efficient, options, watch)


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
        bound = plan.bound if plan.case.settings.cost_weight == 1 else None
        floor = -np.inf if bound is None else bound - _SAME * abs(cost)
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
    cases = [case.with_settings(risk_weight=weight) for weight in weights]
    return sweep(plan, cases, _by_risk_weight, options, watch)


def _by_risk_weight(plans: list[Plan]) -> list[Plan]:
    found = (plan for plan in plans if plan.found)
    return sorted(found, key=lambda plan: plan.case.settings.risk_weight)
