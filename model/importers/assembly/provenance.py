"""What a case is built from, and the record of where each of its figures came from."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ...case.hours import Hours
from ...case.schema import Series
from ...case.units import tidy
from ..fleet.fleet import Fleet

YOURS, PUBLIC, ASSUMED = "Yours", "Public", "Assumed"


@dataclass(frozen=True)
class GivenFleet:
    fleet: Fleet
    publisher: str
    origin: str = PUBLIC
    is_bundled: bool = False

    @property
    def citation(self) -> str:
        year = self.fleet.year
        return self.publisher + (f", {year}" if year and str(year) not in self.publisher else "")


@dataclass(frozen=True)
class GivenHours:
    """Any of the columns `demand`, `wind` and `sun`, each with its origin and its source."""

    hours: Hours
    origins: dict[str, tuple[str, str]]
    load_in_mw: bool = True
    is_whole_years: bool = True
    utc_offset: float | None = None
    has_year: bool = True  # otherwise that of its times is a stand-in


@dataclass
class Record:
    """`warnings` are what a planner must see before trusting the case."""

    figures: list[tuple[str, str, str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def figure(self, what: str, value: str, origin: str, basis: str) -> None:
        self.figures.append((what, value, origin, basis))

    @property
    def counts(self) -> str:
        counts = Counter(self.table()["Origin"].str.lower())
        return f"Figures: {', '.join(f'{count} {origin}' for origin, count in counts.items())}."

    def table(self) -> pd.DataFrame:
        figures = sorted(self.figures, key=lambda row: (YOURS, PUBLIC, ASSUMED).index(row[2]))
        return pd.DataFrame(figures, columns=["Figure", "Value", "Origin", "From"])


def row(
    parameter: str, unit: str, points: Mapping[int, float], source: str, tech: str = ""
) -> Series:
    """A yearly row, without the points that lie on the line between their neighbours."""
    given = sorted(points.items())
    bends = [
        middle
        for (y0, v0), middle, (y2, v2) in zip(given, given[1:], given[2:], strict=False)
        if abs(v0 + (v2 - v0) * (middle[0] - y0) / (y2 - y0) - middle[1]) > 1e-9 * abs(v0)
    ]
    kept = dict([given[0], *bends, given[-1]])
    values = tuple((year, tidy(value, 9)) for year, value in kept.items())
    return Series(parameter=parameter, technology=tech, unit=unit, points=values, source=source)
