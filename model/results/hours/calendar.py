"""Where the rows of an hourly table fall in the year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...case.case import Case
from ...case.hours import Hours
from ...case.schema import Floats
from ...files.reading.time_labels import stamps
from ...reliability.weather import judged_on

_YEAR_DAYS = 365


@dataclass(frozen=True, eq=False)
class Calendar:
    """Dates come from the time labels. Without them, a whole year is taken to start in January."""

    hours: Hours
    step: float

    @property
    def days(self) -> float:
        return self.hours.rows * self.step / 24

    @property
    def week_rows(self) -> int:
        return min(max(round(168 / self.step), 1), self.hours.rows)

    @property
    def weeks(self) -> int:
        return self.hours.rows // self.week_rows

    @cached_property
    def _stamps(self) -> np.ndarray | None:
        return stamps(self.hours.time)

    @cached_property
    def dates(self) -> pd.DatetimeIndex | None:
        if self._stamps is not None:
            return pd.DatetimeIndex(self._stamps)
        if self.days < _YEAR_DAYS - 1:
            return None
        years = round(self.days / _YEAR_DAYS)
        hours = (
            np.arange(self.hours.rows) * self.step % (24 * self.days / years) % (24 * _YEAR_DAYS)
        )
        return pd.Timestamp("2001-01-01") + pd.to_timedelta(hours, "h")

    def day(self, row: int) -> str:
        if self.dates is None:
            return f"day {int(row * self.step // 24) + 1}"
        return f"{self.dates[row].day} {self.dates[row]:%b}"

    def weather_year(self, row: int) -> str:
        """Which of several years a row is in, to follow its day."""
        if self.days < 1.5 * _YEAR_DAYS or self.dates is None:
            return ""
        year = self.dates[row].year if self._stamps is not None else self._year(row) + 1
        return f" of weather year {year}"

    def _year(self, row: int) -> int:
        return row * max(1, round(self.days / _YEAR_DAYS)) // self.hours.rows

    def year_around(self, row: int) -> range:
        """The rows of the weather year that holds this one, in whole days."""
        years, per_day = max(1, round(self.days / _YEAR_DAYS)), round(24 / self.step)
        days, year = self.hours.rows // per_day, self._year(row)
        return range(year * days // years * per_day, (year + 1) * days // years * per_day)

    def week(self, number: int) -> range:
        """From 1."""
        return range((number - 1) * self.week_rows, number * self.week_rows)

    def week_around(self, row: int) -> range:
        per_day = max(1, round(24 / self.step))
        first = min(max((row // per_day - 3) * per_day, 0), self.hours.rows - self.week_rows)
        return range(first, first + self.week_rows)

    def typical_week(self, season: str, net_load: Floats) -> range | None:
        """The season's week whose mean and peak are nearest the season's usual ones."""
        if self.dates is None:
            return None
        is_summer, is_winter = (np.isin(self.dates.month, m) for m in ((6, 7, 8), (12, 1, 2)))
        sun = next(
            (v for n, v in self.hours.columns.items() if n.lower().startswith(("sun", "solar"))),
            None,
        )
        if sun is not None and sun @ is_winter > 1.1 * (sun @ is_summer) > 0:  # the south
            is_summer, is_winter = is_winter, is_summer
        shape, size = (self.weeks, self.week_rows), self.weeks * self.week_rows
        inside = (is_summer if season == "summer" else is_winter)[:size].reshape(shape).all(axis=1)
        if not inside.any():
            return None
        weeks = net_load[:size].reshape(shape)[inside]
        measures = np.column_stack([weeks.mean(axis=1), weeks.max(axis=1)])
        distance = np.abs(measures - np.median(measures, axis=0)).sum(axis=1)
        return self.week(int(np.flatnonzero(inside)[distance.argmin()]) + 1)


def simulated_calendar(case: Case) -> Calendar:
    """That of the weather years on which reliability is judged."""
    assert case.hours
    step = case.settings.step_hours
    return Calendar(judged_on(case.hours, case.weather, step).hours, step)
