"""Lines up series from one file or several as a case's hours."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...case import limits
from ...case.errors import CaseError, refusal
from ...case.hours import LOADS, TEMPERATURE, Hours
from ...case.schema import Floats, Ints
from ...files.reading.hourly import LABELS, NOT_CELSIUS
from ...tables.dates import iso_labels
from ...tables.table import key_of
from ...tables.units import in_celsius
from .content import HourlyFile, HourlySeries, ImportedHours, Remarks, Subject, label_of
from .gaps import filled
from .shared_hours import Track, common_hours, is_whole_years
from .times.time_zones import night_warning, shifts_of

Pick = tuple[HourlyFile, str, str]  # a file, a series' label, and its name in the result
_OWN_USE = 0.05  # of its peak: what a plant may draw while it stands still
_ROUNDING = 1.001  # output may seem this far above capacity
_MOST_PER_MW = 1.5  # a series that goes higher is in MW
# A load is odd at this many times the hours next to it, its high values, and its low ones.
_SPIKE, _TOO_HIGH, _TOO_LOW = 1.5, 2, 0.2


def combine(
    picks: Sequence[Pick],
    *,
    per_capacity: bool = True,
    later: Mapping[str, int] | None = None,
    names_files: bool = True,
) -> ImportedHours:
    """The picked series over the hours that they share, in local standard time.

    With `per_capacity`, wind and sun are divided by their fleet's capacity. `later` moves the
    times of the files that it names by that many hours. With `names_files`, each remark starts
    with the name of its file.
    """
    _check_names([name for _, _, name in picks])
    chosen = [(file, file.find(label), name) for file, label, name in picks]
    if faults := [fault for _, series, _ in chosen for fault in series.faults]:
        raise CaseError(faults)
    files = list(dict.fromkeys(c[0] for c in sorted(chosen, key=lambda c: c[2] != "demand")))
    said, places = Remarks(), {file: Subject(file.name if names_files else "") for file in files}
    for file, place in places.items():
        said.note(place, *file.notes)
        doubts = [*file.warnings, *(w for f, one, _ in chosen if f is file for w in one.warnings)]
        said.warnings += [f"{place}: {doubt}" if names_files else doubt for doubt in doubts]
    shifts = shifts_of([(file, series) for file, series, _ in chosen], places, later or {}, said)
    tracks, units = {}, {}
    for file, series, name in chosen:
        place = Subject(places[file].file, series.label)
        said.note(place, *(f"{note}." for note in series.notes))
        values, units[name] = _cleaned(series, name, place, said), series.unit
        if name == TEMPERATURE:
            if (degrees := in_celsius(values, f"{series.label} {series.unit}")) is None:
                raise refusal(f"{file.name}, column {series.label}", *NOT_CELSIUS)
            values, units[name] = degrees, "°C"
        if per_capacity and series.role in ("wind", "sun") and name not in LOADS:
            values, units[name] = _per_capacity(file, series, values, place, said)
        tracks[name] = Track.of(place, file.start + shifts[file], values, file.has_year)
    lead = tracks.get("demand") or max(tracks.values(), key=lambda track: track.has_year)
    hours, lined_up = common_hours(lead, list(tracks.values()), said)

    columns = {}
    for (file, series, name), values in zip(chosen, lined_up, strict=True):
        place = tracks[name].place
        columns[name], words, is_much = filled(values, hours, f"{file.name}, column {series.label}")
        if words:
            said.add(place, f"{words}.", is_much)
        if not columns[name].any():
            raise refusal(file.name, f"'{series.label}' is 0 in every hour.", "Leave it out.")
        if series.role == "sun" or key_of(name) in ("sun", "solar"):
            said.warnings += night_warning(place, columns[name], hours, is_sun=True)
        if name == "demand":
            said.warnings += _odd_load(place, columns[name], hours)
            if file.utc_offset is None:
                said.warnings += night_warning(place, columns[name], hours, is_sun=False)
    if not (is_whole := is_whole_years(hours)):
        said.warnings.append(_part_of_a_year(hours))
    source = "Imported from " + "; ".join(f"{file.name} ({file.layout})" for file in files)
    source += "" if is_whole else f"; not whole years: {len(hours):,} h"
    table = Hours.of(columns, iso_labels(hours * 60), source)
    offsets = (file.utc_offset + shifts[file] for file in files if file.utc_offset is not None)
    warnings = tuple(dict.fromkeys(said.warnings))
    return ImportedHours(
        table, said.sentences(), warnings, is_whole, units, next(offsets, None), lead.has_year
    )


def _check_names(names: list[str]) -> None:
    if not 0 < len(names) <= limits.PROFILES:
        cause = f"{len(names)} series are chosen."
        raise refusal("hours", cause, f"Choose from 1 to {limits.PROFILES}.")
    taken = {"", *LABELS}
    for name in names:
        if key_of(name) in taken:
            raise refusal("hours", f"The name '{name}' is taken.", "Give each series its own.")
        taken.add(key_of(name))


def _cleaned(series: HourlySeries, name: str, place: Subject, said: Remarks) -> Floats:
    """A negative load is a fault in the data. A plant that draws power gives none."""
    values, below = series.values, series.values < 0
    if not below.any() or series.role in ("price", TEMPERATURE):
        return values
    lowest = f"{np.nanmin(values):g} {series.unit}".strip()
    start = f"is negative in {below.sum():,} h, down to {lowest}"
    if name in LOADS:
        said.warnings.append(f"{place} {start}. Those count as missing.")
        return np.where(below, np.nan, values)
    if series.role in ("wind", "sun"):
        is_much = bool(-np.nanmin(values) >= _OWN_USE * np.nanmax(values))
        said.add(place, f"{start}. Those are now 0.", is_much)
        return np.where(below, 0.0, values)
    said.warnings.append(f"{place} {start}, which a case's hours cannot be.")
    return values


def _per_capacity(
    file: HourlyFile, series: HourlySeries, values: Floats, place: Subject, said: Remarks
) -> tuple[Floats, str]:
    if series.capacity:
        capacity = file.find(series.capacity).values
        if len(known := np.flatnonzero(capacity > 0)):
            values = values / np.interp(np.arange(len(values)), known, capacity[known])
            said.note(place, f"was divided by '{series.capacity}', to give output per MW.")
            if (peak := np.nanmax(values)) > _ROUNDING:
                said.warnings.append(
                    f"{place} is above '{series.capacity}' in {(values > _ROUNDING).sum():,} h, "
                    f"and reaches {100 * peak:.0f} % of it. Either that capacity is too low, and "
                    "the output per MW too high, or those hours are faults."
                )
            return values, "per MW"
    if series.unit in ("MW", "") and np.nanmax(values) > _MOST_PER_MW:
        growth = "so any growth of the fleet within the year is in its shape"
        said.note(place, f"has no capacity beside it, {growth}.")
    return values, series.unit


def _odd_load(place: Subject, values: Floats, hours: Ints) -> list[str]:
    usual, high = np.percentile(values, [5, 99])
    beside = np.maximum(np.roll(values, 1), np.roll(values, -1))
    is_spike = (values > high) & (values > _SPIKE * beside)
    odd = np.flatnonzero(is_spike | (values > _TOO_HIGH * high) | (values < _TOO_LOW * usual))
    if not len(odd):
        return []
    return [
        f"{place} is far outside its usual range in {len(odd):,} h, first at "
        f"{label_of(hours[odd[0]])} ({values[odd[0]]:,.6g}). If that is a fault, clear those cells "
        "and they will be filled."
    ]


def _part_of_a_year(hours: Ints) -> str:
    period = f"{len(hours):,} h, from {label_of(hours[0])} to {label_of(hours[-1])}"
    if len(hours) < 8760:
        return (
            f"This is part of a year: {period}. A plan would take these hours to stand for the "
            "whole year, and miss the other seasons. Use a whole year if you can."
        )
    return (
        f"This is whole years and part of a year: {period}. A plan would give the seasons of "
        "that part too much weight."
    )
