"""What a file of hours holds, and what an import of several gives."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...case.errors import Problem, refusal, suggest
from ...case.hours import Hours
from ...case.schema import Floats
from ...tables.dates import iso_labels
from ...tables.fuels import words_of
from ...tables.table import key_of

ROLES = ("demand", "heat_demand", "wind", "sun", "temperature", "price")


@dataclass(frozen=True, eq=False)
class HourlySeries:
    """A value for each hour from the file's `start`, NaN where it has none.

    `role` is one of `ROLES`, or empty. `capacity` is the label of the fleet's MW. `faults` are
    cells that cannot be read, and stop only an import that uses this series. Only such an
    import shows its `warnings`.
    """

    label: str
    role: str
    unit: str
    values: Floats = field(repr=False)
    region: str = ""
    capacity: str = ""
    notes: tuple[str, ...] = ()
    faults: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class HourlyFile:
    """`start` is when the first hour begins, in hours from 1970 on a clock that never changes.

    That clock is `utc_offset` hours ahead of UTC, where the file tells. It is local standard time
    unless `is_utc`. Without `has_year` the year is a stand-in. `is_own`: of no known publisher.
    For a role with no `chosen` series, those in `asked` fit it equally.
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
    warnings: tuple[str, ...] = ()
    is_own: bool = False
    asked: dict[str, list[str]] = field(default_factory=dict)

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
            [s for s in self.series if key and _words(label) <= _words(s.label)],
        ):
            if len(found) == 1:
                return found[0]
        if found:
            remedy = f"Use one of: {', '.join(s.label for s in found)}."
            raise refusal(self.name, f"'{label}' fits {len(found)} series.", remedy)
        remedy = suggest(label, [s.label for s in self.series])
        raise refusal(self.name, f"There is no series '{label}' with numbers in it.", remedy)


def _words(label: str) -> set[str]:
    return set(words_of(label).split())


@dataclass(frozen=True)
class ImportedHours:
    """`units` has each column's: `MW`, `per MW`, another, or empty where the file names none.

    The times are `utc_offset` hours ahead of UTC, where a file tells.
    """

    hours: Hours
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    is_whole_years: bool
    units: Mapping[str, str] = field(default_factory=dict)
    utc_offset: float | None = None
    has_year: bool = True


class Subject(NamedTuple):
    """What a remark is about: a file, and one of its series. Either may be left unsaid."""

    file: str = ""
    label: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.file, self.label and f"'{self.label}'")))


@dataclass
class Remarks:
    """Notes say how the hours were read. Warnings say what may have changed the result."""

    warnings: list[str] = field(default_factory=list)
    _labels: dict[tuple[str, str], list[str]] = field(default_factory=dict)

    def note(self, place: Subject, *texts: str) -> None:
        """A text about a series goes on from its name: `is negative in 3 h.`"""
        for text in texts:
            self._labels.setdefault((place.file, text), []).append(place.label)

    def add(self, place: Subject, text: str, is_warning: bool) -> None:
        if is_warning:
            self.warnings.append(f"{place} {text}")
        else:
            self.note(place, text)

    def sentences(self) -> tuple[str, ...]:
        """The notes. What is said of several series of one file is said once."""
        said = []
        for (file, text), labels in self._labels.items():
            names = [f"'{label}'" for label in dict.fromkeys(labels) if label]
            subject = f"Each of {listed(names)}" if len(names) > 1 else listed(names)
            said.append(" ".join(filter(None, (file and f"{file}:", subject, text))))
        return tuple(said)


def label_of(hour: int) -> str:
    """An hour from 1970 as `2023-01-31 17:00`."""
    return iso_labels(np.array([hour * 60]))[0]


def zone_name(offset: float) -> str:
    return f"UTC{offset:+g}" if offset else "UTC"


def listed(items: list[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
