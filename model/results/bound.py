"""What a plan's bound, and so its gap, rests on."""

import math
from enum import Enum

from ..plan.plan import Plan

SMALL_GAP = 0.005  # far less than any input is known to


class Bound(Enum):
    """From the weakest claim to the strongest."""

    NONE = 0
    ESTIMATED = 1  # the standard's rows count MW by linear credits, which are sampled
    PROVEN = 2
    OPTIMAL = 3  # proven, and within the gap that was asked


def bound_of(*plans: Plan) -> Bound:
    """The weakest of these plans'."""
    if any(plan.gap is None or plan.provisional for plan in plans):
        return Bound.NONE
    if any(plan.case.has_standard for plan in plans):
        return Bound.ESTIMATED
    return Bound.OPTIMAL if all(plan.status == "optimal" for plan in plans) else Bound.PROVEN


def _gap_on_objective(plan: Plan) -> float:
    """A plan's own gap is a share of its cost before sales, which can be much larger."""
    if plan.gap is None or plan.bound is None or not plan.objective or "sales" not in plan.years:
        return math.inf if plan.gap is None else plan.gap
    return (plan.objective - plan.bound) / abs(plan.objective)


def open_share(*plans: Plan) -> float:
    """The share of their cost by which the gaps could move a difference between plans."""
    return sum(map(_gap_on_objective, plans))


def within_gaps(new: float, old: float, *plans: Plan) -> bool:
    """Whether two figures differ by less than the solver's gaps, so that the order is open."""
    return bool(1e-9 * abs(old) < abs(new - old) < open_share(*plans) * max(abs(new), abs(old)))
