"""A plan's CO₂ and clean share, against their targets."""

import numpy as np

from ..case.schema import Flags, Floats
from ..plan.plan import Plan
from .averages import by_scenario

_NEAR_CAP, _NEAR_CAP_WITH_HOURS = 1e-6, 2e-3  # of the cap; hours are solved less finely


def emitted(plan: Plan) -> float:
    """Tonnes of CO₂ over all years, on average."""
    return plan.expected_emissions or 0


def over_cap(plan: Plan) -> Flags:
    """By [scenario, year], whether CO₂ passes the cap by more than the solver's rounding."""
    cap = by_scenario(plan, "emission_cap_t")
    return by_scenario(plan, "emissions_t") > cap + 1e-5 * np.abs(cap).clip(1)


def clean_target_year(plan: Plan) -> int | None:
    """The index of the first year that has a clean target."""
    given = np.isfinite(plan.case.base("clean_share"))
    return int(given.argmax()) if given.any() else None


def clean_shortfall(plan: Plan) -> Floats:
    """By [scenario, year], the share by which the clean target is missed."""
    target = plan.case.base("clean_share")
    return np.where(np.isfinite(target), target - by_scenario(plan, "clean_share"), 0).clip(0)


def at_cap(plan: Plan) -> Flags:
    """By [scenario, year], whether CO₂ reaches the cap."""
    cap = by_scenario(plan, "emission_cap_t")
    near = _NEAR_CAP_WITH_HOURS if plan.case.hours_in_use else _NEAR_CAP
    return by_scenario(plan, "emissions_t") >= cap - near * np.abs(cap)
