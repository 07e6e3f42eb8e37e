"""What a plan's bound, and so its gap, rests on."""

from enum import Enum

from ..plan.plan import Plan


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
