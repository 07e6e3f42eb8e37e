"""What a file of hours holds, and what an import of several gives."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...case.errors import Problem, refusal, suggest
from ...case.hours import Hours
from ...case.schema import Floats
from ...tables.table import key_of

Ints = NDArray[np.int64]
ROLES = ("demand", "heat_demand", "wind", "sun")


@dataclass(frozen=True, eq=False)
class HourlySeries:
    """A value for each hour from the file's `start`, NaN where it has none.

    `role` is one of `ROLES`, or empty. `capacity` is the label of the fleet's MW. `faults` are
    cells that cannot be read, and stop only an import that uses this series.
    """

    label: str
    role: str
    unit: str
    values: Floats = field(repr=False)
    region: str = ""
    capacity: str = ""
    notes: tuple[str, ...] = ()
    faults: tuple[Problem, ...] = ()


@dataclass(frozen=True, eq=False)
class HourlyFile:
    """`start` is when the first hour begins, in hours from 1970 on a clock that never changes.

    That clock is `utc_offset` hours ahead of UTC, where the file tells. It is local standard time
    unless `is_utc`. Without `has_year` the year is a stand-in.
    """

    name: str
    layout: str
    series: tuple[HourlySeries, ...]
    chosen: dict[str, str]
    notes: tuple[str, ...]
    regions: tuple[str, ...]
    start: int
    utc_offset: float | None = None
    is_utc: bool = False
    has_year: bool = True

    def find(self, label: str) -> HourlySeries:
        """The series with this label or role, or the only one whose label has these words."""
        key = key_of(label)
        by_role = self.chosen.get("sun" if key == "solar" else key)
        words = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])")
        for found in (
            [s for s in self.series if s.label == label],
            [s for s in self.series if s.label == by_role],
            [s for s in self.series if key_of(s.label) == key],
            [s for s in self.series if words.search(key_of(s.label))],
        ):
            if len(found) == 1:
                return found[0]
        if found:
            remedy = f"Use one of: {', '.join(s.label for s in found)}."
            raise refusal(self.name, f"'{label}' fits {len(found)} series.", remedy)
        remedy = suggest(label, [s.label for s in self.series])
        raise refusal(self.name, f"There is no series '{label}' with numbers in it.", remedy)


@dataclass(frozen=True)
class ImportedHours:
    """`units` has each column's: `MW`, `per MW`, another, or empty where the file names none."""

    hours: Hours
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    is_whole_years: bool
    units: Mapping[str, str] = field(default_factory=dict)


def labels(hours: Ints) -> list[str]:
    """Hours from 1970 as `2023-01-31 17:00`."""
    texts = np.datetime_as_string(hours.astype("datetime64[h]"), unit="m").tolist()
    return [text.replace("T", " ") for text in texts]


def label_of(hour: int) -> str:
    return labels(np.array([hour]))[0]


def zone_name(offset: float) -> str:
    return f"UTC{offset:+g}" if offset else "UTC"


def listed(items: list[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
