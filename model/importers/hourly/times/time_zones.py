"""Puts files on one clock, and checks it against the sun."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....case.schema import Floats
from ..content import HourlyFile, Ints, zone_name

_NEIGHBOURS = 3  # hours between the zones of one grid, at most
_NIGHT = (22, 23, 0, 1, 2)
_NIGHT_SHARE = 0.02


def solar_noon(values: Floats, hours: Ints) -> float:
    """The time of day around which the output is centred."""
    centre = np.nansum(values * np.exp(2j * np.pi * (hours % 24 + 0.5) / 24))
    return float(np.angle(centre) * 24 / (2 * np.pi) % 24)


def _offset_by_sun(files: Sequence[HourlyFile]) -> int | None:
    for file in files:
        if "sun" in file.chosen:
            values = file.find(file.chosen["sun"]).values
            return round(12.25 - solar_noon(values, file.start + np.arange(len(values))))
    return None


def shifts_of(
    files: Sequence[HourlyFile], later: Mapping[str, int], notes: list[str], warnings: list[str]
) -> dict[HourlyFile, int]:
    """The hours to add to each file's times. The first file with a local zone sets the clock."""
    in_utc = [file for file in files if file.is_utc and file.name not in later]
    zoned = [file.utc_offset for file in files if not file.is_utc and file.utc_offset is not None]
    unzoned = [file.name for file in files if file.utc_offset is None and file.name not in later]
    target, why = (zoned[0] if zoned else None), ""
    if target is None and (by_sun := _offset_by_sun(in_utc)) is not None:
        if unzoned or abs(by_sun) > 1:
            target, why = by_sun, ", as judged from when the sun is highest"
    elif target is None and in_utc and unzoned:
        warnings.append(
            f"{in_utc[0].name} is in UTC, but {unzoned[0]} names no time zone, so they may be "
            "hours apart. Put the zone in the heading of its time column, as in 'time (UTC-6)'."
        )
    shifts = {}
    for file in files:
        shift = 0 if target is None or file.utc_offset is None else round(target - file.utc_offset)
        if file.name in later:
            shift = later[file.name]
            notes.append(f"{file.name}: Times were moved by {shift:+} h, as asked.")
        elif abs(shift) > _NEIGHBOURS and not file.is_utc:
            warnings.append(
                f"{file.name} is from a place {abs(shift)} time zones away. It was matched by "
                "local time of day, but its weather is not this region's."
            )
            shift = 0
        elif shift:
            notes.append(
                f"{file.name}: Times were moved by {shift:+} h to local standard time "
                f"({zone_name(target or 0)}){why}."
            )
        shifts[file] = shift
    return shifts


def night_warning(place: str, values: Floats, hours: Ints) -> list[str]:
    """A warning if the sun shines at night, or is highest far from noon."""
    if len(values) < 24:
        return []
    share = values[np.isin(hours % 24, _NIGHT)].sum() / values.sum()
    noon = solar_noon(values, hours)
    if share < _NIGHT_SHARE and abs(noon - 12) < 3:
        return []
    minutes = round(noon * 60) % 1440
    found = (
        f"{place} has the sun shining at night: {100 * share:.0f} % of its output is between "
        f"22:00 and 03:00, and it centres on {minutes // 60:02}:{minutes % 60:02}."
    )
    if abs(noon - 12) < 3:
        return [f"{found} Check that it is the sun alone, with no storage."]
    return [
        f"{found} Its times may be in UTC. If so, put UTC in the heading of its time column, and "
        "in that of any other file on the same clock."
    ]
