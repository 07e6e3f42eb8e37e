"""A Plan that was dispatched on hours, with what its search leaves for later."""

from dataclasses import dataclass

import pandas as pd

from ..plan.plan import Plan
from .hourly.redispatch import node_hours
from .pool import Pool


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class HourlyPlan(Plan):
    """One that was read from a file has no `pool`."""

    pool: Pool | None = None

    def hours(self, year: int, scenario: str | None = None) -> pd.DataFrame:
        return super().hours(year) if self.provisional else node_hours(self, year, scenario)


def pool_of(plan: Plan) -> Pool | None:
    return plan.pool if isinstance(plan, HourlyPlan) else None
