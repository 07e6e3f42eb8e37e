"""The figures of a dry year."""

import numpy as np
import pandas as pd

from ...studies.dry_year import DryYear
from ..averages import by_technology, weights


def firm_energy_lacking(found: DryYear) -> tuple[float, float, float]:
    """MWh on average over the scenarios, their share of the load, and MWh in the worst."""
    mean = float(weights(found.unready) @ found.lacking)
    return mean, mean / float(weights(found.unready) @ found.load), float(found.lacking.max())


def plant_for_readiness(found: DryYear) -> "pd.Series[float]":
    """By technology, the MW more that stand in the dry year, on average. The most come first."""
    ready, other = (
        by_technology(plan, plan.dispatch, "capacity_mw").loc[found.year]
        for plan in (found.plan, found.unready)
    )
    more = pd.Series(ready - other).round(6)
    return more[more > 0].sort_values(ascending=False)


def is_within_gaps(found: DryYear) -> bool:
    """Whether the cost of being ready is less than the two plans may be above their best."""
    plans = found.plan, found.unready
    return bool(found.readiness <= np.max([(p.gap or 0) * abs(p.objective or 0) for p in plans]))


def water_held(found: DryYear) -> float:
    """The MWh that the reservoirs can hold in the dry year, where hours are planned."""
    plan = found.unready
    if not (plan.case.hours_in_use and "storage_mwh" in plan.dispatch):
        return 0.0
    dams = [tech.technology for tech in plan.case.technologies if tech.is_reservoir]
    return float(by_technology(plan, plan.dispatch, "storage_mwh")[dams].sum(axis=1)[found.year])
