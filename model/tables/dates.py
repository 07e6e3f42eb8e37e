"""The one reader of years, months, dates and times of day, however they are written."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case.limits import CALENDAR
from ..case.values import Ambiguous
from .table import Cell, name_of

DAY = 1440
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25569  # Excel's number for 1 January 1970
_FIRST_SHORT_YEAR = 1970  # two digits name one of the hundred years from here
_MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
MONTHS = tuple(name[:3] for name in _MONTH_NAMES)
# Hours ahead of UTC in standard time, and the name in summer.
_ZONES = {
    "utc": (0, ""), "gmt": (0, "bst"), "z": (0, ""), "wet": (0, "west"), "cet": (1, "cest"),
    "mez": (1, "mesz"), "eet": (2, "eest"), "jst": (9, ""), "aest": (10, "aedt"),
    "nzst": (12, "nzdt"), "ast": (-4, "adt"), "est": (-5, "edt"), "cst": (-6, "cdt"),
    "mst": (-7, "mdt"), "pst": (-8, "pdt"), "akst": (-9, "akdt"), "hst": (-10, ""),
}  # fmt: skip
STANDARD = {name: 60 * hours for name, (hours, _) in _ZONES.items()}
SUMMER = {name: 60 * hours for hours, name in _ZONES.values() if name}

_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|\d\d?\.?[-/ ]?{_MONTH}[-/ ,]*(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}})[t ,:_]*(.*)",
    re.ASCII,
)
_TIME = re.compile(
    r"(?:he|h|hour|hr)? ?(\d\d?)(?:[:.h]?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\b\.?)?"
    r"(?P<end> ?(?:[-–]|to) .*?\d\d(?::\d\d)?(?= ?\(|$))?"
    r" ?(?:utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r" ?\(?(?P<zone>[a-z/*]*)\)?",
    re.ASCII,
)
_YEAR = re.compile(
    r"(?:(?:fy|cy|fye|y|(?:fiscal|financial|calendar)(?: year)?|year)[ _-]?)?(\d{4})"
    r"(?: ?[/–-] ?(\d{4}|\d\d))? ?(?:[aefpb]|fy|\(?(?:est|estimated?|actual|forecast|proj|"
    r"projected|plan|budget|target|[aefp])\.?\)?)?\**"
)


class Period(NamedTuple):
    """A year has 1, 4 or 12 parts, and `part` counts from 1."""

    year: int
    parts: int = 1
    part: int = 1


class TimeOfDay(NamedTuple):
    """`offset` is minutes ahead of UTC, `summer` minutes of that due to summer time."""

    minute: int
    offset: int | None = None
    summer: int = 0
    is_range: bool = False


def _plain(cell: Cell) -> str:
    return name_of(cell).lower()


def full_year(year: int) -> int:
    """70 to 99 are 1970 to 1999, and 0 to 69 are 2000 to 2069."""
    return year if year >= 100 else _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100


def month_of(cell: Cell) -> int | None:
    """The number of a month's name, in full or cut short."""
    text = _plain(cell).removesuffix(".")
    fits = (n for n, name in enumerate(_MONTH_NAMES, 1) if len(text) > 2 and name.startswith(text))
    return next(fits, None)


@lru_cache(maxsize=4096)
def _time(text: str) -> TimeOfDay | None:
    if span := re.fullmatch(r"(\d\d?)(?::(\d\d))? ?[-–] ?\d\d?(?::\d\d)?", text):
        return TimeOfDay(int(span[1]) * 60 + int(span[2] or 0), is_range=True)
    if not (match := _TIME.fullmatch(text)):
        return None
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    if hour > (12 if match[4] else 24) or minute > 59:
        return None
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p")
    zone, offset = match["zone"] or ("utc" if text.endswith(("utc", "gmt")) else ""), None
    if match["sign"]:
        offset = int(match["hours"]) * 60 + int(match["minutes"] or 0)
        offset *= -1 if match["sign"] == "-" else 1
    elif zone in STANDARD or zone in SUMMER:
        offset = SUMMER[zone] + 60 if zone in SUMMER else STANDARD[zone]
    elif zone not in ("", "dst", "*", "a", "b", "h") and "/" not in zone:
        return None
    minute += hour * 60 + (second >= 30)
    return TimeOfDay(minute, offset, 60 * (zone in SUMMER), bool(match["end"]))


def time_of(cell: Cell) -> TimeOfDay | None:
    """A cell with no date: `17:15`, `5 p.m.`, `24:00`, `HE 17`."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # how Excel holds 24:00
        return TimeOfDay(cell.hour * 60 + cell.minute + DAY * (cell.year == 1900))
    if isinstance(cell, time):
        return TimeOfDay(cell.hour * 60 + cell.minute + (cell.second >= 30))
    if isinstance(cell, timedelta):
        return TimeOfDay(round(cell.total_seconds() / 60))
    return _time(_plain(cell))


def split(cell: Cell, serial: bool = False) -> tuple[str | int, TimeOfDay] | None:
    """The date, as written or as days from 1970, and the time. `serial` allows bare numbers."""
    if isinstance(cell, date):
        moment = time_of(cell.time()) if isinstance(cell, datetime) else None
        return cell.toordinal() - _EPOCH, moment or TimeOfDay(0)
    text = _plain(cell)
    serial = serial and text[:5].isdigit()
    if serial and re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        day, minute = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        return day - _EXCEL_EPOCH, TimeOfDay(minute)
    if serial and re.fullmatch(r"1\d{9}(000)?", text) and not text.startswith("19"):
        day, minute = divmod(int(text[:10]) // 60, DAY)
        return day, TimeOfDay(minute, 0)
    if not (match := _DATE.fullmatch(text)):
        return None
    start, dash, _ = match[2].partition(" - ")
    if start[2:3] == "-" and re.search(r"\dt\d\d-(0\d|10)$", text):  # ISO's offset, not a range
        start = start.replace("-", ":00 utc-")
    moment = _time(start) if start else TimeOfDay(0)
    if moment and dash:
        moment = moment._replace(is_range=True)
    elif moment and moment.is_range and re.search(r":\d\d-(0\d|1[01]):[03]0$", start):
        moment = _time(start.replace("-", " utc-"))  # after a date, an offset from UTC
    return (match[1], moment) if moment else None


def day_number(year: int, month: int, day: int) -> int | None:
    with suppress(ValueError, OverflowError):
        return date(year, month, day).toordinal() - _EPOCH if 1900 <= year < 2200 else None
    return None


def iso_labels(minutes: NDArray[np.int64]) -> list[str]:
    """Minutes from 1970 as `2023-01-31 17:00`."""
    texts = np.datetime_as_string(minutes.astype("datetime64[m]")).tolist()
    return [text.replace("T", " ") for text in texts]


def may_change_clocks(day: int) -> bool:
    """Whether this day from 1970 is a Sunday in a month in which clocks change, anywhere."""
    when = date.fromordinal(day + _EPOCH)
    return when.isoweekday() == 7 and when.month in (3, 4, 9, 10, 11)


def _day(text: str | int, day_first: bool) -> int | None:
    if isinstance(text, int):
        return text
    if text.isdigit():
        return day_number(int(text[:4]), int(text[4:6]), int(text[6:]))
    parts = re.findall(r"\d+", text)
    if name := re.search(r"[a-z]{3}", text):
        day, month, year = int(parts[0]), MONTHS.index(name[0]) + 1, int(parts[-1])
    elif len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        day, month, year = map(int, parts)
        day, month = (day, month) if day_first else (month, day)
    return day_number(full_year(year), month, day)


def days_of(dates: Sequence[str | int], notes: list[str]) -> dict[str | int, int | None]:
    """Each date as days from 1970. Day and month are in the order that gives consecutive days."""
    distinct = list(dict.fromkeys(dates))
    readings = [{text: _day(text, first) for text in distinct} for first in (True, False)]

    def misfit(reading: dict[str | int, int | None]) -> tuple[int, int]:
        days = [day for day in reading.values() if day is not None]
        return -len(days), max(days, default=0) - min(days, default=0)

    if readings[0] != readings[1] and misfit(readings[0]) == misfit(readings[1]):
        day_first = "/" not in str(distinct[0])
        order = "day, month" if day_first else "month, day"
        notes.append(f"'{distinct[0]}' could be either way round, and was read as {order}, year.")
        return readings[not day_first]
    return min(readings, key=misfit)


def period_of(cell: Cell) -> Period | None:
    """A year, quarter or month: `2023`, `Q1 2023`, `2023-01`, `202301`, `Jan-23` or its first day.

    Month 13 is the whole year, as EIA writes it.
    """
    if isinstance(cell, date):
        return Period(cell.year, 12, cell.month)
    text = _ungrouped(cell)
    if re.fullmatch(r"(1[89]|2\d)\d\d", text):
        return Period(int(text))
    if match := re.fullmatch(r"(\d{4})[-/m]?(0[1-9]|1[0-3])([-/]01( 00:00:00)?)?", text):
        year, month = int(match[1]), int(match[2])
        return Period(year) if month == 13 else Period(year, 12, month)
    if match := re.fullmatch(r"q([1-4])[ -]?(\d{4})|(\d{4})[ -]?q([1-4])", text):
        return Period(int(match[2] or match[3]), 4, int(match[1] or match[4]))
    match = re.fullmatch(rf"({_MONTH})[ -](\d{{4}}|\d\d)|(\d{{4}}|\d\d?)[ -]({_MONTH})", text)
    if match and (named := month_of(match[1] or match[4])):
        return Period(full_year(int(match[2] or match[3])), 12, named)
    return None


def _ungrouped(cell: Cell) -> str:
    """A whole number without what a spreadsheet's format adds, as in `2,030.00`."""
    text = _plain(cell)
    match = re.fullmatch(r"([12]|[12]\d\d)[,.' ]?(\d{3})([.,]0+)?", text)
    return match[1] + match[2] if match else text


def _named_year(cell: Cell) -> re.Match[str] | None:
    """A year with words around it. A second year must be the next."""
    text = re.sub(
        r"^(?:fy|cy)[ '’]*(\d\d)(?!\d)", lambda m: f"fy{full_year(int(m[1]))}", _plain(cell)
    )
    match = _YEAR.fullmatch(text)
    return match if match and str(int(match[1]) + 1).endswith(match[2] or "") else None


def is_split_year(cell: Cell) -> bool:
    """Whether a year is written as `2030/31`. It counts by its start."""
    return bool((match := _named_year(cell)) and match[2])


def year_of(cell: Cell) -> int | None:
    """The year of a cell that is nothing else: 2030, FY30, 2030F, 2030/31, Jan 2030 or a date."""
    text = _plain(cell)
    if match := re.fullmatch(r"(\d{1,4})([.,]0+)?", text):
        return int(match[1]) if int(match[1]) in CALENDAR else None
    if match := _named_year(cell):
        return int(match[1])
    if not text.isdigit() and (pair := split(cell)):
        return _year_of_day(pair[0])
    period = period_of(cell) if re.match(_MONTH, text) else None
    return period.year if period else None


def _year_of_day(day: str | int) -> int | None:
    number = _day(day, day_first=True) or _day(day, day_first=False)
    return None if number is None else date.fromordinal(number + _EPOCH).year


def year_in(cell: Cell) -> int | None:
    """The year in a column that is known to hold dates, or None if the cell has not just one.

    Beyond `year_of` it reads `2,030`, `20300131`, `end of 2030`, and a date that lost its format
    in Excel. A small number is no year.
    """
    text = _ungrouped(cell)
    if re.fullmatch(r"[1-9]\d{4}([.,]\d+)?", text):
        return _year_of_day(int(text[:5]) - _EXCEL_EPOCH)
    if len(years := re.findall(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)", text)) == 1:
        return int(years[0])
    if pair := split(text):
        return _year_of_day(pair[0])
    if re.fullmatch(r"(19|20)\d{4}", text) and (period := period_of(text)):
        return period.year
    return None if re.fullmatch(r"[\d.,]+", text) else year_of(text)


def is_day_first(cells: Iterable[Cell]) -> bool | None:
    """The order of a column's dates, where some can be read in only one."""
    dates = [pair[0] for cell in cells if (pair := split(cell))]
    first, second = (sum(_day(text, order) is None for text in dates) for order in (True, False))
    return None if first == second else first < second


def is_late(cell: Cell, day_first: bool | None = None) -> bool:
    """Whether a date, month or quarter is after 30 June. A year alone is not. Raises Ambiguous."""
    if pair := split(cell, serial=True):
        day_first = day_first or (True if "." in str(pair[0]) else day_first)
        days = (_day(pair[0], order) for order in (True, False) if day_first in (None, order))
        late = {date.fromordinal(day + _EPOCH).month > 6 for day in days if day is not None}
        if len(late) > 1:
            cause = f"'{name_of(cell)}' could have the day or the month first."
            raise Ambiguous(cause, "Write the year first, as in 2035-07-01.")
        return any(late)
    if period := period_of(cell):
        return 2 * (period.part - 1) >= period.parts > 1
    return bool(
        re.search(rf"\b(end|late|autumn|fall|q[34]|h2|{'|'.join(MONTHS[6:])})", _plain(cell))
    )
