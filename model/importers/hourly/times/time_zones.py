"""Puts files on one clock, and checks it against the sun and the load."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....case.schema import Floats, Ints
from ..content import HourlyFile, HourlySeries, Remarks, Subject, zone_name

_NEIGHBOURS = 3  # hours between the zones of one grid, at most
_NIGHT = (22, 23, 0, 1, 2)
_NIGHT_SHARE = 0.02  # of the sun's output, above which it is no rounding
_NOON, _NOON_SLACK = 12.25, 3  # the sun's centre in a usual zone, and hours that it may be off
_DAYTIME = (8, 20)  # o'clock, between which any region's load centres
_FLAT = 0.01  # a daily cycle of less than this share of the load tells nothing
_EVENING_PEAK = 18  # o'clock


def _centre(values: Floats, hours: Ints) -> float | None:
    """The time of day around which the values are highest, if they have a daily cycle."""
    swing = values - np.nanmean(values)
    cycle = np.nanmean(swing * np.exp(2j * np.pi * (hours % 24 + 0.5) / 24))
    is_clear = len(values) >= 24 and abs(cycle) > _FLAT * np.nanmean(values)
    return float(np.angle(cycle) * 24 / (2 * np.pi) % 24) if is_clear else None


def _offset_by(role: str, series: Sequence[tuple[HourlyFile, HourlySeries]]) -> int | None:
    """The zone that puts the sun at noon, or a load that is high at night in the evening."""
    for file, one in series:
        hours = file.start + np.arange(len(one.values))
        if one.role != role or (centre := _centre(one.values, hours)) is None:
            continue
        if role == "sun":
            return round(_NOON - centre)
        if not _DAYTIME[0] <= centre <= _DAYTIME[1]:
            means = np.bincount(hours % 24, np.nan_to_num(one.values)) / np.bincount(hours % 24)
            later = np.arange(int(centre) - 1, int(centre) + 7) % 24  # which has no morning peak
            return (_EVENING_PEAK - int(later[means[later].argmax()]) + 12) % 24 - 12
    return None


def shifts_of(
    picked: Sequence[tuple[HourlyFile, HourlySeries]],
    places: Mapping[HourlyFile, Subject],
    later: Mapping[str, int],
    said: Remarks,
) -> dict[HourlyFile, int]:
    """The hours to add to each file's times. The first file with a local zone sets the clock."""
    files = list(places)
    in_utc = [file for file in files if file.is_utc and file.name not in later]
    zoned = [file.utc_offset for file in files if not file.is_utc and file.utc_offset is not None]
    unzoned = [file.name for file in files if file.utc_offset is None and file.name not in later]
    series = [(file, one) for file, one in picked if file in in_utc]
    series += [(file, file.find(label)) for file in in_utc for label in file.chosen.values()]
    target, why = (zoned[0] if zoned else None), ""
    if target is None and (by_sun := _offset_by("sun", series)) is not None:
        if unzoned or abs(by_sun) > 1:
            target, why = by_sun, ", as judged from when the sun is highest"
    elif target is None and (target := _offset_by("demand", series)) is not None:
        said.warnings.append(
            f"{in_utc[0].name} is in UTC, and does not tell its local time. {zone_name(target)} "
            f"was guessed, which puts the load's peak at {_EVENING_PEAK}:00 and may be a few hours "
            "out. Download it in local time, or add a column 'local time'."
        )
    elif target is None and in_utc and unzoned:
        said.warnings.append(
            f"{in_utc[0].name} is in UTC, but {unzoned[0]} names no time zone, so they may be "
            "hours apart. Put the zone in the heading of its time column, as in 'time (UTC-6)'."
        )
    shifts = {}
    for file in files:
        shift = 0 if target is None or file.utc_offset is None else round(target - file.utc_offset)
        if file.name in later:
            shift = later[file.name]
            said.note(places[file], f"Times were moved by {shift:+} h, as asked.")
        elif abs(shift) > _NEIGHBOURS and not file.is_utc:
            said.warnings.append(
                f"{file.name} is from a place {abs(shift)} time zones away. It was matched by "
                "local time of day, but its weather is not this region's."
            )
            shift = 0
        elif shift:
            zone = f"local standard time ({zone_name(target or 0)})"
            said.note(places[file], f"Times were moved by {shift:+} h to {zone}{why}.")
        shifts[file] = shift
    return shifts


def _time_of_day(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hour * 60) % 1440, 60))


def night_warning(place: Subject, values: Floats, hours: Ints, is_sun: bool) -> list[str]:
    """A warning if the sun shines at night or is highest far from noon, or the load is at night."""
    if len(values) < 24:
        return []
    centre, share = _centre(values, hours), values[np.isin(hours % 24, _NIGHT)].sum() / values.sum()
    early, late = (12 - _NOON_SLACK, 12 + _NOON_SLACK) if is_sun else _DAYTIME
    found = f"{place} is highest at night"
    if is_sun:
        found = f"{place} has the sun shining at night: {100 * share:.0f} % of its output is "
        found += "between 22:00 and 03:00"
    if centre is not None and not early <= centre <= late:
        return [
            f"{found}, and it centres on {_time_of_day(centre)}. Its times may be in UTC. If so, "
            "put UTC in the heading of its time column, and in that of any other file on the same "
            "clock."
        ]
    is_at_night = is_sun and share >= _NIGHT_SHARE
    return [f"{found}. Check that it is the sun alone, with no storage."] if is_at_night else []
