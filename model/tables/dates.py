"""Dates and times of day, however they are written."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from .table import Cell, text_of

DAY = 1440
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25569
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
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
    rf"|\d\d?\.?[- ]?{_MONTH}[- ,]*(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}})[t ,:_]*(.*)",
    re.ASCII,
)
_TIME = re.compile(
    r"(?:he|h|hour|hr)? ?(\d\d?)(?:[:.h]?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\b\.?)?"
    r"(?P<end> ?(?:[-–]|to) .*?\d\d(?::\d\d)?(?= ?\(|$))?"
    r" ?(?:utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r" ?\(?(?P<zone>[a-z/*]*)\)?",
    re.ASCII,
)


class TimeOfDay(NamedTuple):
    """`offset` is minutes ahead of UTC, `summer` minutes of that due to summer time."""

    minute: int
    offset: int | None = None
    summer: int = 0
    is_range: bool = False


def _plain(cell: Cell) -> str:
    return " ".join(text_of(cell).lower().split())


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
    zone, offset = match["zone"] or text[-3:] * text.endswith(("utc", "gmt")), None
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
    if serial and re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        day, minute = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        return day - _EXCEL_EPOCH, TimeOfDay(minute)
    if serial and re.fullmatch(r"1\d{9}(000)?", text) and not text.startswith("19"):
        day, minute = divmod(int(text[:10]) // 60, DAY)
        return day, TimeOfDay(minute, 0)
    if not (match := _DATE.fullmatch(text)):
        return None
    start, dash, _ = match[2].partition(" - ")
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
    return day_number(year + (year < 100) * (2000 if year < 70 else 1900), month, day)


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
