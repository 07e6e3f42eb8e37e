"""The weather years that a plan is judged on, and what cold and heat do to its plants."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..case.hours import TEMPERATURE, Hours
from ..case.outage_curves import derate
from ..case.schema import Floats
from ..case.units import HOURS_PER_YEAR, significant
from ..weather.hours import further_years
from ..weather.inflow import with_dry_years
from ..weather.temperature import estimated_temperature

SYNTHETIC_YEARS = 30  # enough to hold a few of the one-in-ten years that decide the verdict
FEW_YEARS = 10  # fewer seldom hold the weather that comes once in ten years
Doubt = tuple[str, str]  # what the simulation cannot show, and what to do about it


@dataclass(frozen=True, eq=False)
class Weather:
    hours: Hours
    step: float
    is_generated: bool = False

    @property
    def years(self) -> float:
        return self.hours.rows * self.step / HOURS_PER_YEAR

    @cached_property
    def distinct_years(self) -> float:
        """Of load. One year of it may be repeated beside many of inflow."""
        load, count = self.hours.columns.get("demand"), round(self.years)
        if load is None or self.is_generated or count < 2 or len(load) % count:
            return self.years
        return float(len(np.unique(load.reshape(count, -1), axis=0)))

    @property
    def is_estimated(self) -> bool:
        """Whether its temperature is assumed, from its load."""
        return TEMPERATURE not in self.hours.columns

    @cached_property
    def _temperature(self) -> Floats:
        if self.is_estimated:
            return estimated_temperature(self.hours, self.step)
        return self.hours.columns[TEMPERATURE]

    def derate(self, curve: str) -> Floats:
        """By row, the share of its MW that a sound unit with this outage curve gives."""
        return derate(curve, self._temperature)

    @property
    def text(self) -> str:
        if self.is_generated:
            return f"{SYNTHETIC_YEARS} synthetic weather years"
        count = significant(self.distinct_years, 2)
        text = f"the case's {'one weather year' if count == '1' else f'{count} weather years'}"
        is_repeated = self.distinct_years < self.years - 0.5
        return f"{text}, repeated over {self.years:.0f} years" if is_repeated else text

    @property
    def doubts(self) -> list[Doubt]:
        if self.distinct_years >= FEW_YEARS - 0.1:
            return []
        advice = (
            "The weather that decides it is probably not among them, and the errors that are given "
            "leave that out. Give more years under Data, Hours."
        )
        return [
            (f"This rests on {self.text}, which says little about one day in ten years.", advice)
        ]


@lru_cache(maxsize=2)
def judged_on(hours: Hours, given: Hours | None, step: float) -> Weather:
    """The case's weather table; or for synthetic hours more of their kind; or else the hours.
    Any synthetic inflow gets its wet and dry years."""
    made = None if given else further_years(hours, step, SYNTHETIC_YEARS)
    return Weather(
        with_dry_years(given or made or hours, step, SYNTHETIC_YEARS),
        step,
        is_generated=made is not None,
    )
