"""The Case: everything that defines one planning problem."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .errors import CaseError
from .hours import Hours
from .parameters import PARAMETERS
from .schema import BranchRow, Floats, Ints, Series, Settings, Technology, Zone
from .stores import with_parts_joined
from .values import read_settings

PROFILE_COLUMNS = ("profile", "price_profile", "ready_profile")
_MEAN_OF = {"availability": "profile", "cost": "price_profile"}  # where they are blank


def row_name(parameter: str, technology: Technology | None) -> str:
    """What the rows of yearly.csv and branches.csv call a technology."""
    if technology is None:
        return ""
    return technology.fuel.lower() if PARAMETERS[parameter].by_fuel else technology.technology


@dataclass(frozen=True, kw_only=True)
class Case:
    """One planning problem. It is immutable, and equal to any case with the same content."""

    name: str
    description: str = ""
    currency: str = "USD"
    first_year: int
    last_year: int
    settings: Settings = field(default_factory=Settings)
    technologies: tuple[Technology, ...]
    yearly: tuple[Series, ...]
    branches: tuple[BranchRow, ...] = ()
    hours: Hours | None = None
    zones: tuple[Zone, ...] = ()
    weather: Hours | None = None  # more years, for the outage simulation alone

    def __post_init__(self) -> None:
        object.__setattr__(self, "technologies", with_parts_joined(self.technologies))

    def with_settings(self, **changes: Any) -> "Case":
        """A copy with other settings. None restores a setting's default."""
        values, problems = read_settings(changes)
        if problems:
            raise CaseError(problems)
        return replace(self, settings=replace(self.settings, **values))

    @cached_property
    def digest(self) -> str:
        """A hash of the content that is the same in every process."""
        return hashlib.sha256(repr(self).encode()).hexdigest()

    @property
    def years(self) -> Ints:
        return np.arange(self.first_year, self.last_year + 1)

    @cached_property
    def scenario_count(self) -> int:
        names: dict[int, set[str]] = {}
        for row in self.branches:
            names.setdefault(row.year, set()).add(row.branch)
        return math.prod(len(branches) for branches in names.values())

    @property
    def has_standard(self) -> bool:
        return self.hours_in_use is not None and self.settings.reliability_standard is not None

    @property
    def hours_in_use(self) -> Hours | None:
        return self.hours if self.settings.use_hours else None

    @property
    def zones_in_use(self) -> tuple[Zone, ...]:
        return self.zones if self.settings.use_zones else ()

    @property
    def profiles(self) -> list[str]:
        """The columns of the hourly table that technologies and zones name."""
        names = [getattr(tech, column) for tech in self.technologies for column in PROFILE_COLUMNS]
        return list(dict.fromkeys(filter(None, [*names, *(zone.profile for zone in self.zones)])))

    @property
    def price_profiles(self) -> list[str]:
        return list(dict.fromkeys(t.price_profile for t in self.technologies if t.price_profile))

    def owners(self, parameter: str, name: str) -> list[Technology]:
        """The technologies that a row reaches. A blank name reaches all."""
        return [tech for tech in self.technologies if name in ("", row_name(parameter, tech))]

    def series(self, parameter: str, technology: str = "") -> Series | None:
        """The row of the yearly table for this parameter and technology, if there is one."""
        key = (parameter, technology)
        return next((s for s in self.yearly if (s.parameter, s.technology) == key), None)

    def with_series(self, *series: Series) -> "Case":
        """A copy in which these rows replace, or join, those of the yearly table."""
        rows = {(row.parameter, row.technology): row for row in (*self.yearly, *series)}
        return replace(self, yearly=tuple(rows.values()))

    def base(self, parameter: str, technology: Technology | None = None) -> Floats:
        """A parameter's value in each year before any branch, in the model's unit."""
        kind, values = PARAMETERS[parameter], self.own(parameter, technology)
        if kind.plus and (factor := kind.factor(technology)):
            owner = technology if PARAMETERS[kind.plus].per_technology else None
            return values + factor * self.base(kind.plus, owner)
        return values

    def own(self, parameter: str, technology: Technology | None = None) -> Floats:
        """The same as it is written: without fuel, or whatever else is added to it."""
        years = self.years
        series = self.series(parameter, row_name(parameter, technology))
        if series is not None:
            values = series.at(years)
            if parameter == "demand" and self.settings.demand_growth is not None:
                return np.asarray(
                    values[0] * (1 + self.settings.demand_growth * (years - years[0]))
                )
            return values
        kind, value = PARAMETERS[parameter], getattr(technology, parameter, None)
        if value is None and kind.follows:
            return self.own(kind.follows, technology)
        if value is None and technology and self.hours and parameter in _MEAN_OF:
            profile = self.hours.columns.get(getattr(technology, _MEAN_OF[parameter]))
            value = None if profile is None else profile.mean()
        return np.full(len(years), kind.absent if value is None else float(value))
