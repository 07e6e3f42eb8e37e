"""Chooses the hours that several series share, matching different years by their dates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...case.errors import refusal
from ...case.schema import Floats, Ints
from ...case.units import HOURS_PER_YEAR as _YEAR
from .content import Remarks, Subject, label_of
from .gaps import LINE_HOURS

_EDGE = 24  # hours at either end that may be filled to complete a period
_OVERHANG = 31 * 24  # hours beyond whole calendar years that are dropped


def years_of(hours: Ints) -> Ints:
    return hours.astype("datetime64[h]").astype("datetime64[Y]").astype(np.int64) + 1970


def _new_year(year: int) -> int:
    return int(np.datetime64(year - 1970, "Y").astype("datetime64[h]").astype(np.int64))


def _is_leap_day(hours: Ints) -> np.ndarray:
    days = hours.astype("datetime64[h]").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    return (months.astype(np.int64) % 12 == 1) & ((days - months).astype(np.int64) == 28)


def _moved(hours: Ints, years: int) -> Ints:
    """The same dates and times, so many years later."""
    months = hours.astype("datetime64[h]").astype("datetime64[M]")
    within = hours - months.astype("datetime64[h]").astype(np.int64)
    later = months + np.timedelta64(12 * years, "M")
    return later.astype("datetime64[h]").astype(np.int64) + within


@dataclass(frozen=True, eq=False)
class Track:
    """A series from hour `start` until before `end`. Blanks at either end are cut off, unless they
    are few enough to fill."""

    place: Subject
    start: int
    end: int
    values: Floats
    has_year: bool

    @classmethod
    def of(cls, place: Subject, start: int, values: Floats, has_year: bool) -> "Track":
        if not len(known := np.flatnonzero(np.isfinite(values))):
            cause = "There is no value that can be used."
            raise refusal(str(place), cause, "Choose another series.")
        first, end = int(known[0]), int(known[-1]) + 1
        first, end = (
            first * (first > LINE_HOURS),
            end if len(values) - end > LINE_HOURS else len(values),
        )
        return cls(place, start + first, start + end, values[first:end], has_year)

    def at(self, hours: Ints) -> Floats:
        inside = (hours >= self.start) & (hours < self.end)
        return np.where(inside, self.values[np.where(inside, hours - self.start, 0)], np.nan)


def is_whole_years(hours: Ints) -> bool:
    """Whether every date comes equally often, from whatever day the hours start."""
    counts = len(hours), int((~_is_leap_day(hours)).sum())
    return len(hours) >= _YEAR and any(count % _YEAR == 0 for count in counts)


def _calendar_years(start: int, end: int) -> tuple[int, int] | None:
    """The calendar years that a period covers, but for a few hours at either end."""
    first, last = years_of(np.array([start - _EDGE - 1, end + _EDGE])).tolist()
    return (_new_year(first + 1), _new_year(last)) if last > first + 1 else None


def _period(lead: Track, tracks: Sequence[Track]) -> tuple[int, int]:
    """The lead's period, cut to that of each series with which it shares enough real dates."""
    start, end = lead.start, lead.end
    for track in tracks:
        low, high = max(start, track.start), min(end, track.end)
        enough = min(_YEAR - 2 * _EDGE, end - start, track.end - track.start) - _EDGE
        if track.has_year == lead.has_year and high - low >= max(enough, 1):
            slack = _EDGE if end - start >= _YEAR - _EDGE else 0
            start = low if low - start > slack else start
            end = high if end - high > slack else end
    years = _calendar_years(start, end)
    if years and (end - start) - (years[1] - years[0]) <= _OVERHANG:
        return years
    return start, end


def by_date(
    track: Track, hours: Ints, latest: bool = False
) -> tuple[Floats, np.ndarray, list[int]]:
    """Values for the same dates in other years, which hours have one, and the years used."""
    values, found = np.full(len(hours), np.nan), np.zeros(len(hours), dtype=bool)
    used: list[int] = []
    whole = _calendar_years(track.start, track.end)
    first, last = years_of(np.array([track.start, track.end - 1])).tolist()
    every = list(range(first, last + 1))
    best = [year for year in every if not whole or whole[0] <= _new_year(year) < whole[1]]
    years = years_of(hours)
    best = best[-len(np.unique(years)) :] if latest else best
    for n, year in enumerate(np.unique(years).tolist()):
        for other in (best[n % len(best)], *every):
            rows = np.flatnonzero((years == year) & ~found)
            moved = _moved(hours[rows], other - year)
            fits = (moved >= track.start) & (moved < track.end)
            fits &= _is_leap_day(moved) == _is_leap_day(hours[rows])
            values[rows[fits]], found[rows[fits]] = track.at(moved[fits]), True
            if fits.sum() > _EDGE or (not used and fits.any()):
                used.append(other)
    return values, found, sorted(set(used))


def _on_same_dates(track: Track, hours: Ints, said: Remarks) -> Floats:
    """Whole years that were cut on another clock lend their spare hours to their other end."""
    values, start, end = track.at(hours), int(hours[0]), int(hours[-1]) + 1
    over = max(start - track.start, 0) + max(track.end - end, 0)
    if over and len(track.values) == len(hours) and is_whole_years(hours):
        why = "to fit the same years in local time"
        said.note(track.place, f"has {over} h moved from one end to the other, {why}.")
        return np.roll(track.values, track.start - start)
    if over:
        period = f"{label_of(start)} to {label_of(end - 1)}"
        said.note(track.place, f"has {over:,} h outside {period}, which were left out.")
    return values


def common_hours(lead: Track, tracks: Sequence[Track], said: Remarks) -> tuple[Ints, list[Floats]]:
    """The hours, on the lead's dates, and each track's values for them, NaN where missing."""
    start, end = _period(lead, tracks)
    hours = np.arange(start, end)
    keep, columns = np.ones(len(hours), dtype=bool), []
    for track in tracks:
        is_near = max(track.start - start, end - track.end) <= _EDGE
        overlaps = track.start < end and track.end > start
        if track is lead or (is_near and overlaps and track.has_year == lead.has_year):
            values = _on_same_dates(track, hours, said)
        else:
            values, found, used = by_date(track, hours)
            if not _calendar_years(track.start, track.end):
                keep &= found
            origin = ", ".join(map(str, used)) if track.has_year else "no one year"
            said.note(
                track.place,
                f"is from {origin}, and was matched by day of the year. Its weather "
                "is not that of the other series, so calm or dark spells may miss the peaks.",
            )
        columns.append(values)
    leap = _is_leap_day(hours)
    for year in np.unique(years_of(hours[leap])).tolist():
        day = leap & (years_of(hours) == year)
        if day.sum() == 24 and any(np.isnan(values[day]).all() for values in columns):
            keep &= ~day
            text = f"29 February {year} was left out, because not every series has it."
            said.note(Subject(), text)
    if not keep.any() or (np.diff(hours[keep]) > 25).any():  # more than a leap day is missing
        periods = "; ".join(
            f"{t.place} runs from {label_of(t.start)} to {label_of(t.end - 1)}" for t in tracks
        )
        cause = f"The series share no one stretch of the year. {periods}."
        raise refusal("hours", cause, "Download the same period for each.")
    return hours[keep], [values[keep] for values in columns]
