"""Finds the columns that tell the time, and reads them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ....case.schema import Floats, Ints
from ....tables.dates import (
    DAY,
    TimeOfDay,
    day_number,
    days_of,
    may_change_clocks,
    month_of,
    split,
    time_of,
)
from ....tables.fuels import words_of
from ....tables.table import Cell, text_of

_TIME_WORDS = r"time|date|stamp|period|hour|utc|mtu|interval|zeit|datum|fecha|heure|^$"
_ENDING = r"\bend(ing|s|ed)?\b|^he\b|hourending"
_PARTS = {
    "year": r"year|yr|yyyy|jahr",
    "month": r"month|mo|mon|monat",
    "day": r"day|dy|day of month|tag",
    "hour": r"(local |settlement |trading |delivery |opr )?(hours?|hr|he|h|period|stunde|heure"
    r"|hora)( ?(ending|end|beginning|start|of (the )?(day|year)|number|index))"
    r"?( \w{3})?|t|time ?(step)?",
    "minute": r"minute|min",
    "interval": r"(\w+ )?(interval|quarter( hour)?|sub ?hour)( number| no)?",  # within an hour
}
_FIRST_ROWS = 9  # which are enough to tell a column of dates
_MOST_PERIODS = 100  # quarter-hours in the longest day; a larger number is a time, as in 1730
_PER_HOUR = 2, 4, 6, 12
_RISING = 0.99  # the share of numbered hours that must be above the one before
_RARE = 0.1  # an offset from UTC that is this much rarer than the commonest is a slip
_COMMON_YEAR, _LEAP_YEAR = 2001, 2004  # stand in where a file has no year


@dataclass
class Timeline:
    """Minutes from 1970 for each row, NaN where there is no time.

    `offsets` are the rows' minutes ahead of UTC, and `standard` those of standard time. `ending`
    is whether a time ends its interval, if the file tells. `used` are the columns read.
    """

    minutes: Floats
    used: list[int]
    offsets: Floats | None = None
    standard: float | None = None
    ending: bool | None = None
    has_year: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def usual_step(minutes: Floats | Ints) -> int:
    """The commonest minutes between times, or 0 where they keep to no step."""
    distinct = np.unique(minutes[~np.isnan(minutes)])
    steps, counts = np.unique(np.diff(distinct), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) and 2 * counts.max() >= counts.sum() else 0


def named_parts(headings: Sequence[str]) -> dict[str, int]:
    """The columns of year, month, day, hour and minute."""
    words = [words_of(heading) for heading in headings]
    return {
        part: found[0]
        for part, pattern in _PARTS.items()
        if (found := [i for i, text in enumerate(words) if re.fullmatch(pattern, text)])
    }


def _whole(column: Sequence[Cell]) -> Floats:
    def number(cell: Cell) -> float:
        text = text_of(cell).lower()
        if text[:1].isalpha():
            return month_of(text[:3]) or np.nan
        text = re.sub(r"^(\d)[,.' \u00a0\u202f](\d{3})$", r"\1\2", text).replace(",", ".")
        is_number = re.fullmatch(r"\d{1,7}(\.\d+)?(e\+?0?\d)?", text)
        return float(text) if is_number and float(text).is_integer() else np.nan

    known = {cell: number(cell) for cell in set(column)}
    return np.array([known[cell] for cell in column], dtype=float)


def _says_ending(heading: str) -> bool | None:
    words = words_of(heading)
    if re.search(r"begin|start|\bfrom\b", words):
        return False
    return True if re.search(_ENDING, words) else None


def _with_times(line: Timeline, times: Sequence[TimeOfDay | None]) -> Timeline:
    line.minutes = line.minutes + [time.minute if time else np.nan for time in times]
    distinct = {time for time in times if time}
    if distinct and all(time.offset is not None for time in distinct):
        line.offsets = np.array([time.offset if time else np.nan for time in times], dtype=float)
        line.standard = min((time.offset or 0) - time.summer for time in distinct)
    if any(time.is_range for time in distinct):
        line.ending = False
    elif any(time.minute == DAY for time in distinct):
        line.ending = True
    return line


def _stamped(heading: str, column: Sequence[Cell], position: int) -> Timeline:
    serial, notes = bool(re.search(_TIME_WORDS, heading.lower())), list[str]()
    known = {cell: split(cell, serial) for cell in dict.fromkeys(column)}
    days = days_of([pair[0] for pair in known.values() if pair], notes)
    pairs = [known[cell] for cell in column]
    minutes = np.array([pair and days[pair[0]] for pair in pairs], dtype=float) * DAY
    line = Timeline(minutes, [position], ending=_says_ending(heading), notes=notes)
    return _with_times(line, [pair[1] if pair else None for pair in pairs])


def _dated(headings: Sequence[str], columns: Sequence[Sequence[Cell]]) -> list[int]:
    """The columns whose first cells are mostly dates."""
    found = []
    for position, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        serial = bool(heading and re.search(_TIME_WORDS, heading.lower()))
        serial = serial and not re.search(r"mw|kw|load|demand|hourly", heading.lower())
        top = column[:_FIRST_ROWS]
        if 2 * sum(split(cell, serial) is not None for cell in top) > len(top):
            found.append(position)
    return found


def read_days(headings: Sequence[str], columns: Sequence[Sequence[Cell]]) -> Timeline | None:
    """The start of each row's day, from a date or from its parts."""
    if dated := _dated(headings, columns):
        return _stamped(headings[dated[0]], columns[dated[0]], dated[0])
    parts = named_parts(headings)
    if not {"month", "day"} <= parts.keys():
        return None
    months, days = _whole(columns[parts["month"]]), _whole(columns[parts["day"]])
    stand_in = _LEAP_YEAR if ((months == 2) & (days == 29)).any() else _COMMON_YEAR
    years = _whole(columns[parts["year"]]) if "year" in parts else np.full(len(days), stand_in)
    typical = len(days) <= 8784 and (np.diff(years[~np.isnan(years)]) < 0).any()
    typical = typical and len(set(years.tolist())) > 2 and (np.diff(months) >= 0).all()
    years = np.full(len(days), stand_in) if typical else years  # each month from another year
    dates = list(map(tuple, np.nan_to_num([years, months, days]).T.astype(int).tolist()))
    known = {triple: day_number(*triple) for triple in set(dates)}
    used = [parts[part] for part in ("year", "month", "day") if part in parts]
    minutes = np.array([known[triple] for triple in dates], dtype=float) * DAY
    return Timeline(minutes, used, has_year="year" in parts and not typical)


def counted(numbers: Floats, used: list[int]) -> Timeline:
    """Hours that are numbered from 0 or 1, and so start on 1 January."""
    year = _LEAP_YEAR if len(numbers) == 8784 else _COMMON_YEAR
    minutes = (day_number(year, 1, 1) or 0) * DAY + 60 * (numbers - np.nanmin(numbers))
    note = "The hours have no dates, so the first was taken as the start of 1 January."
    return Timeline(minutes, used, ending=False, has_year=False, notes=[note])


def _counter(days: Timeline, columns: Sequence[Sequence[Cell]]) -> int | None:
    """Under whatever heading, the column that numbers a day's hours or shorter periods."""
    for at, column in enumerate(columns):
        numbers = np.unique(_whole(column[: 2 * _MOST_PERIODS]))
        is_run = at not in days.used and numbers[0] <= 1 and (np.diff(numbers) == 1).all()
        if is_run and len(numbers) in (24, 48, 96):
            return at
    return None


def _add_hours(
    line: Timeline, headings: Sequence[str], columns: Sequence[Sequence[Cell]]
) -> Timeline | None:
    """Days with their hour: a time of day, or the number of an hour or of a shorter period."""
    parts = named_parts(headings)
    clocks = [
        position
        for position, column in enumerate(columns)
        if position not in line.used
        and any(
            time_of(cell) and re.search(r":|m\.?$", text_of(cell).lower()) for cell in column[:3]
        )
    ]
    at = clocks[0] if clocks else parts.get("hour", _counter(line, columns))
    if at is None or at in line.used:
        return None
    line.used += clocks or [at]
    line.ending = _says_ending(headings[at])
    numbers = _whole(columns[at])
    if clocks or np.isnan(numbers).mean() > 0.5 or np.nanmax(numbers) > _MOST_PERIODS:
        return _with_times(line, [time_of(cell) for cell in columns[at]])
    most, from_one = np.nanmax(numbers), np.nanmin(numbers) >= 1
    step = 60 if most <= 25 else 30 if most <= 50 else 15
    if "minute" in parts:
        line.used.append(parts["minute"])
        line.minutes = line.minutes + _whole(columns[parts["minute"]]) % 60
    if line.ending is None:
        line.ending = bool(from_one and most >= 24)
    if (
        step == 60
        and "interval" in parts
        and not np.isnan(within := _whole(columns[parts["interval"]])).all()
    ):
        first, count = np.nanmin(within), np.nanmax(within) - np.nanmin(within) + 1
        if first <= 1 and count in _PER_HOUR:
            line.used.append(parts["interval"])
            line.minutes = line.minutes + (within - first - (count - 1) * line.ending) * 60 / count
    days = line.minutes // DAY
    order = np.argsort(-numbers)
    distinct, lasts = np.unique(days[order], return_index=True)
    for day, last in zip(distinct[~np.isnan(distinct)], numbers[order][lasts], strict=False):
        extra = (last + (not from_one)) * step - DAY  # a day of 23 or 25 hours, counted through
        is_cut_short = extra < 0 and day == np.nanmax(days)
        if abs(extra) == 60 and not is_cut_short and may_change_clocks(int(day)):
            numbers[(days == day) & ((numbers - from_one) * step >= 120)] -= extra / step
    line.minutes = line.minutes + numbers * step
    return line


def read_timeline(headings: Sequence[str], columns: Sequence[Sequence[Cell]]) -> Timeline | None:
    """None where no column, or set of columns, gives a time of day."""
    dated = _dated(headings, columns)
    lines = [_stamped(headings[at], columns[at], at) for at in dated]
    timed = [line for line in lines if (line.minutes % DAY > 0).any()]
    parts = named_parts(headings)
    if not timed:
        if days := read_days(headings, columns):
            hours = _add_hours(days, headings, columns)
            return hours and _among(hours, lines, headings)
        numbers = _whole(columns[parts["hour"]]) if "hour" in parts else np.array([])
        if len(numbers) and numbers[0] in (0, 1) and (np.diff(numbers) > 0).mean() > _RISING:
            return counted(numbers, [parts["hour"]])
        times = [time_of(cell) for cell in columns[0]]
        if all(times) and ":" in text_of(columns[0][0]) and len(set(times)) == len(times):
            day = counted(np.zeros(len(times)), [0])
            day.ending = _says_ending(headings[0])
            return _with_times(day, times)
        return None

    def is_utc(line: Timeline) -> bool:
        if line.offsets is not None:
            return not np.nan_to_num(line.offsets).any()
        heading = words_of(headings[line.used[0]])
        return bool(re.search(r"(\b(utc|gmt)|(utc|gmt)\b)(?! \d)", heading))

    timed.sort(key=lambda line: (False, None, True).index(line.ending))  # starts first, ends last
    utc = next(filter(is_utc, timed), None)
    local = next((line for line in timed if not is_utc(line)), None)
    named = [line for line in timed if "local" in words_of(headings[line.used[0]])]
    if not utc and len(timed) == 2 and len(named) == 1:  # the other is then UTC
        local, utc = timed if timed[0] is named[0] else timed[::-1]
    if utc and not local and (dates := [line for line in lines if not is_utc(line)]):
        local = _add_hours(replace(dates[0], used=dates[0].used[:]), headings, columns)
        local = local if local and bool(local.ending) == bool(utc.ending) else None
    line = utc or timed[0]
    if utc:
        line.offsets, line.standard = np.zeros(len(line.minutes)), 0
        if local and not np.isnan(ahead := local.minutes - utc.minutes).all():
            sizes, counts = np.unique(ahead[~np.isnan(ahead)], return_counts=True)
            line.standard = float(sizes[counts >= _RARE * counts.max()].min())
    line.used += parts.values()
    return _among(line, lines, headings)


def _among(line: Timeline, dates: list[Timeline], headings: Sequence[str]) -> Timeline:
    """Sets the other columns of dates aside, with a warning where one tells of other days."""
    for other in dates:
        if other.used[0] not in line.used and (abs(other.minutes - line.minutes) > 2 * DAY).any():
            line.warnings.append(
                f"The times are those in '{headings[line.used[0]]}'. '{headings[other.used[0]]}' "
                "has other dates, and was not used. If those are the right ones, delete the first."
            )
        line.used = [*line.used, other.used[0]]
    return line
