"""Turns a file's times into the starts of intervals in standard time."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ....case.schema import Floats, Ints
from ....tables.dates import DAY, STANDARD, SUMMER
from ..content import label_of, listed, zone_name
from .timeline import Timeline, usual_step

# A place for each common rule of when clocks change, and the earliest minute of the day at which
# any that follow it skip or repeat an hour.
_RULES = {
    "America/Chicago": 60, "Europe/Berlin": 60, "Australia/Sydney": 60, "Pacific/Auckland": 60,
    "America/Mexico_City": 60, "America/Santiago": -60,
}  # fmt: skip
_LATEST = 180  # and the latest
_CHANGING = {
    r"cet ?/ ?cest|cet cest|mez ?/ ?mesz": ("Europe/Berlin", 60),
    r"eet ?/ ?eest": ("Europe/Helsinki", 120),
    r"wet ?/ ?west|gmt ?/ ?bst": ("Europe/London", 0),
    r"\bept\b": ("America/New_York", -300),
    r"\bcpt\b": ("America/Chicago", -360),
    r"\bmpt\b": ("America/Denver", -420),
    r"\bppt\b": ("America/Los_Angeles", -480),
}
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class IntervalStarts:
    """When each row's interval starts, in minutes, and how far that is ahead of UTC, in hours."""

    starts: Ints
    step: int
    utc_offset: float | None
    is_utc: bool

    @cached_property
    def first(self) -> int:
        return int(self.starts.min()) // 60

    @cached_property
    def hours(self) -> int:
        return (int(self.starts.max()) + max(self.step - 60, 0)) // 60 - self.first + 1

    @cached_property
    def lengths(self) -> Ints:
        """The minutes that each row covers. A file may go from hours to quarter-hours midway."""
        times, back = np.unique(self.starts, return_inverse=True)
        if self.step > 60 or len(times) < 2:
            return np.full(len(self.starts), self.step)
        days = times // DAY - times[0] // DAY
        shortest = np.full(days[-1] + 1, 60)
        np.minimum.at(shortest, days[:-1], np.diff(times))
        shortest[np.bincount(days) < 2] = self.step
        return shortest[days][back]


def standard_time(
    line: Timeline, values: Floats, has_data: Flags, groups: Ints, words: str
) -> IntervalStarts:
    """`words` may name the zone. A time comes once in each of the `groups` of rows.

    What there is to say is added to the line's notes and warnings.
    """
    minutes = line.minutes.astype(np.int64)
    step = usual_step(minutes) or 60
    if line.ending is None and line.offsets is None:
        line.ending = bool(minutes.min() % DAY == step and minutes.max() % DAY == 0)
    if line.ending:
        minutes = minutes - step
        line.notes.append(
            "The file's times end their intervals. Each hour is now named by its start."
        )
    place, offset = _named_zone(words.lower().replace("_", " "))
    if re.search(r"\b(cet|mez)\b", words.lower().replace("_", " ")) and line.has_year:
        days = _summer("Europe/Berlin", int(minutes.min() // DAY) - 1, int(minutes.max() // DAY))
        place = "Europe/Berlin" if all(days) else place  # exchanges call their summer's clock CET
    in_summer = None
    if line.offsets is not None:
        offset = int(line.standard or 0)
        minutes = minutes - line.offsets.astype(np.int64) + offset
    elif line.has_year and step <= 60 and (place or offset != 0 or "utc" not in words.lower()):
        repeats = _repeats(minutes, values, np.flatnonzero(has_data), groups)
        in_summer = _in_summer(line, minutes, np.unique(minutes[has_data]), repeats, step, place)
        minutes = minutes if in_summer is None else minutes - 60 * in_summer
    is_utc = offset == 0 and in_summer is None and (line.offsets is None or not line.offsets.any())
    if offset is None:
        line.notes.append("The file names no time zone, so its times were taken as local.")
    else:
        zone = "UTC" if is_utc else f"local standard time ({zone_name(offset / 60)})"
        line.notes.append(f"Times are in {zone}.")
    return IntervalStarts(minutes, step, None if offset is None else offset / 60, is_utc)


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
    noon = datetime(1970, 1, 1, 12, tzinfo=ZoneInfo(place))
    return tuple(bool((noon + timedelta(day)).dst()) for day in range(first, last + 1))


def _repeats(minutes: Ints, values: Floats, rows: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """The rows that are the second at their time, and those of them that differ from the first."""
    rows = rows[np.lexsort((minutes[rows], groups[rows]))]
    is_later = np.zeros(len(rows), dtype=bool)
    is_later[1:] = (np.diff(minutes[rows]) == 0) & (np.diff(groups[rows]) == 0)
    later, first = rows[is_later], rows[~is_later][np.cumsum(~is_later)[is_later] - 1]
    differs = ~np.isclose(values[later], values[first], 0, 0, equal_nan=True).all(axis=1)
    return later[differs | ~np.isin(first, first[differs])], later[differs]


def _in_summer(
    line: Timeline, minutes: Ints, times: Ints, repeats: tuple[Ints, Ints], step: int, place: str
) -> Flags | None:
    """Which rows are in summer time. None if the clock never changes.

    Unless the `place` is known, the file must show the changes of some rule: it skips an hour in
    every spring, or it has a whole hour twice in autumn, with other values. Equal values show
    nothing, for a row may be there twice by mistake.
    """
    skips = (times[:-1] + step)[np.diff(times) == 60 + step]
    twice, differing = (np.unique(minutes[rows]) for rows in repeats)
    if not (place or len(skips) or len(twice)):
        return None

    def in_night(found: Ints, day: int, earliest: int = -60) -> Ints:
        return found[(found >= day * DAY + earliest) & (found < day * DAY + _LATEST + 60)]

    first, last, doubts = int(minutes.min() // DAY) - 1, int(minutes.max() // DAY), []
    for rule, earliest in ({place: 0} if place else _RULES).items():
        earliest -= 60 if line.ending else 0  # an hour's end may be told on either clock
        summer = np.array(_summer(rule, first, last))
        days = (np.flatnonzero(np.diff(summer)) + first + 1).tolist()
        springs = [day for day in days if summer[day - first]]
        autumns = [
            d for d in days if d not in springs and len(in_night(twice, d, earliest)) * step >= 60
        ]
        is_shown = any(len(in_night(differing, day, earliest)) for day in autumns)
        is_shown |= bool(springs) and all(len(in_night(skips, d, earliest)) for d in springs)
        if not (place or is_shown):
            doubts += [] if springs else autumns
            continue
        in_summer = np.full(len(minutes), summer[0])
        is_second = np.isin(np.arange(len(minutes)), repeats[0])
        for day in days:
            if day in springs:
                skipped = min(in_night(skips, day, 0), default=day * DAY + 120)
                in_summer[minutes >= skipped + 60] = True
            else:
                latest = max(in_night(differing, day), default=None)
                after = day * DAY + (0 if line.ending else 60) if latest is None else latest - 59
                at = min(in_night(twice[twice >= after], day), default=day * DAY + 60)
                in_summer[(minutes >= at + 60) | ((minutes >= at) & is_second)] = False
        when = f" The clocks changed on {listed([label_of(d * 24)[:10] for d in days])}."
        line.notes.append(f"Summer time was put back to standard time.{when if days else ''}")
        return in_summer
    if doubts:
        line.warnings.append(
            f"An hour comes twice with the same values on {label_of(doubts[0] * 24)[:10]}, and was "
            "counted once. If clocks went back then, name the zone in the time's heading, as in "
            "'time (CPT)' or 'time (CET/CEST)'."
        )
    return None
