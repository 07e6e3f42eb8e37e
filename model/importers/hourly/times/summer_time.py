"""Turns a file's times into the starts of intervals in standard time."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ....tables.dates import DAY, STANDARD, SUMMER
from ..content import Ints, label_of, listed, zone_name
from .timeline import Timeline, usual_step

# A place for each common rule of when the clocks change.
_RULES = (
    "America/Chicago",
    "Europe/Berlin",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Mexico_City",
    "America/Santiago",
)
_CHANGING = {
    r"cet ?/ ?cest|cet cest|mez ?/ ?mesz": ("Europe/Berlin", 60),
    r"eet ?/ ?eest": ("Europe/Helsinki", 120),
    r"wet ?/ ?west|gmt ?/ ?bst": ("Europe/London", 0),
    r"\bept\b": ("America/New_York", -300),
    r"\bcpt\b": ("America/Chicago", -360),
    r"\bmpt\b": ("America/Denver", -420),
    r"\bppt\b": ("America/Los_Angeles", -480),
}
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class IntervalStarts:
    """When each row's interval starts, in minutes, and how far that is ahead of UTC, in hours."""

    starts: Ints
    step: int
    utc_offset: float | None
    is_utc: bool
    notes: list[str]


def standard_time(
    line: Timeline, has_data: NDArray[np.bool_], groups: Ints, words: str
) -> IntervalStarts:
    """`words` may name the zone. A time comes once in each of the `groups` of rows."""
    minutes, notes = line.minutes.astype(np.int64), list(line.notes)
    step = usual_step(minutes) or 60
    ending = line.ending
    if ending is None:
        ending = minutes.min() % DAY == step and minutes.max() % DAY == 0 and line.offsets is None
    if ending:
        minutes = minutes - step
        notes.append("The file's times end their intervals. Each hour is now named by its start.")
    if line.offsets is not None:
        standard = int(line.standard or 0)
        is_utc = not standard and not line.offsets.any()
        zone = "UTC" if is_utc else f"local standard time ({zone_name(standard / 60)})"
        notes.append(f"Times are in {zone}.")
        starts = minutes - line.offsets.astype(np.int64) + standard
        return IntervalStarts(starts, step, standard / 60, is_utc, notes)

    place, offset = _named_zone(words.lower().replace("_", " "))
    changes = _changes(minutes, has_data, groups, step, place) if line.has_year else None
    if changes is not None:
        minutes = minutes - 60 * changes[0]
        when = f" The clocks changed on {listed(changes[1])}." if changes[1] else ""
        notes.append(f"Summer time was put back to standard time.{when}")
    is_utc = offset == 0 and changes is None
    if offset is None:
        notes.append("The file names no time zone, so its times were taken as local.")
    else:
        zone = "UTC" if is_utc else f"local standard time ({zone_name(offset / 60)})"
        notes.append(f"Times are in {zone}.")
    return IntervalStarts(minutes, step, None if offset is None else offset / 60, is_utc, notes)


def _named_zone(words: str) -> tuple[str, int | None]:
    """A place whose clock is followed, if one is, and standard time's minutes ahead of UTC."""
    for pattern, found in _CHANGING.items():
        if re.search(pattern, words):
            return found
    if match := re.search(r"\b(?:utc|gmt) ?([+-])(\d\d?)(?::?(\d\d))?", words):
        return "", int(f"{match[1]}1") * (int(match[2]) * 60 + int(match[3] or 0))
    names = re.findall(r"[a-z]{3,4}\b", words)
    zones = STANDARD | {name: offset + 60 for name, offset in SUMMER.items() if name != "west"}
    return "", next((zones[n] for n in names if n in zones and re.search(rf"\b{n}", words)), None)


@lru_cache(maxsize=64)
def _summer(place: str, first: int, last: int) -> tuple[bool, ...]:
    """Whether summer time holds at noon, on each day from `first` to `last`."""
    noon = _EPOCH.replace(hour=12, tzinfo=ZoneInfo(place))
    return tuple(bool((noon + timedelta(day)).dst()) for day in range(first, last + 1))


def _changes(
    minutes: Ints, has_data: NDArray[np.bool_], groups: Ints, step: int, place: str
) -> tuple[NDArray[np.bool_], list[str]] | None:
    """Which rows are in summer time, and the days of change. None if the clock never changes.

    Unless the `place` is known, an hour must be skipped or repeated on the days of some rule.
    """
    if step > 60:
        return None
    is_repeat = np.zeros(len(minutes), dtype=bool)
    rows = np.flatnonzero(has_data)
    rows = rows[np.lexsort((minutes[rows], groups[rows]))]
    is_repeat[rows[1:]] = (np.diff(minutes[rows]) == 0) & (np.diff(groups[rows]) == 0)
    times = np.unique(minutes[has_data])
    skips = (times[:-1] + step)[np.diff(times) == 60 + step]
    skipped = {t // DAY: t for t in skips.tolist() if t % DAY <= 180}
    repeats = np.unique(minutes[is_repeat])[::-1].tolist()
    repeated = {(t + 60) // DAY: t for t in repeats if (t + 60) % DAY <= 240}
    if not (place or skipped or repeated):
        return None
    first, last = int(minutes.min() // DAY) - 1, int(minutes.max() // DAY)
    for rule in (place,) if place else _RULES:
        summer = np.array(_summer(rule, first, last))
        days = (np.flatnonzero(np.diff(summer)) + first + 1).tolist()
        springs = [day for day in days if summer[day - first]]
        is_shown = any(day in repeated for day in days if day not in springs)
        if not (place or is_shown or (springs and all(day in skipped for day in springs))):
            continue
        in_summer = np.full(len(minutes), summer[0])
        for day in days:
            if day in springs:
                in_summer[minutes >= skipped.get(day, day * DAY + 120) + 60] = True
            else:
                at = repeated.get(day, day * DAY + 60)
                in_summer[(minutes >= at + 60) | ((minutes >= at) & is_repeat)] = False
        return in_summer, [label_of(day * 24)[:10] for day in days]
    return None
