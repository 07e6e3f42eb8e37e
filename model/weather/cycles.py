"""The regular cycles of a year: seasons, days, weeks and daylight.

`time` is in hours since 1 January 00:00, local standard time.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

HOURS = 8760
SEASONS = 4  # centred on the middle of January, April, July and October


def waves(time: Array, period: float, terms: int) -> Array:
    """The first `terms` of 1, cos, sin, cos 2, sin 2 and so on, a column each."""
    term = np.arange(terms)
    angle = np.outer(time, (term + 1) // 2) * (2 * np.pi / period)
    return np.where((term % 2 == 0) & (term > 0), np.sin(angle), np.cos(angle))


def surface(time: Array, weights: Array) -> Array:
    """A daily shape that changes through the year: rows weigh daily waves, columns yearly ones."""
    daily, yearly = weights.shape
    return ((waves(time, 24, daily) @ weights) * waves(time, HOURS, yearly)).sum(axis=1)


def season_shares(time: Array) -> Array:
    """Each hour's share in each season, a row a season. One fades into the next over a month."""
    seasons_away = (time - 15 * 24) / HOURS * SEASONS - np.arange(SEASONS)[:, None]
    distance = np.abs((seasons_away + SEASONS / 2) % SEASONS - SEASONS / 2)
    return np.clip(2 - 3 * distance, 0, 1)


def weekend_waves(time: Array, weekday: NDArray[np.int64]) -> Array:
    """Five daily waves on Saturdays, then five on Sundays. Monday is 0."""
    daily = waves(time, 24, 5)
    return np.hstack([daily * (weekday == day)[:, None] for day in (5, 6)])


def through_months(time: Array, months: Sequence[float] | Array) -> Array:
    """A line through the middles of the twelve months."""
    return np.asarray(np.interp(time, (np.arange(12) + 0.5) * HOURS / 12, months, period=HOURS))


def sun_height(time: Array, latitude: float, noon: float) -> Array:
    """The sine of its angle above the horizon."""
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (time + 10 * 24) / HOURS)
    north = np.radians(latitude)
    turn = np.cos(2 * np.pi * (time + 0.5 - noon) / 24)
    return np.asarray(
        np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * turn
    )


def daylight(time: Array, latitude: float, noon: float, twilight: float) -> Array:
    """Rises with the sun from exactly 0 at night. `twilight` widens the day of a spread fleet."""
    above = np.maximum(sun_height(time, latitude, noon) + twilight, 0)
    return above**2 / (above**2 + 0.3**2)
