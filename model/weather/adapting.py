"""Adapts a climate's synthetic year to a place: the sun of its latitude, and its own load."""

from collections.abc import Sequence

import numpy as np

from .cycles import HOURS, Array, sun_height, through_months, waves

# Assumed: the mean output of a MW of fixed panels, by degrees from the equator. The wet tropics are
# cloudier than the dry belts.
_YIELDS = {0: 0.18, 15: 0.195, 30: 0.195, 40: 0.165, 50: 0.12, 60: 0.10, 70: 0.085}
TROPICS, _TEMPERATE = 20, 40  # degrees from the equator
_TROPICAL_HEAT, _TROPICAL_SWING = 26, 0.25  # °C, and of a temperate climate's swings. Assumed
_TIME = np.arange(1.0 * HOURS)
_MONTH = np.arange(HOURS) * 12 // HOURS
_SWINGS = np.linspace(0.1, 1.6, 31)  # times the climate's own


def sun_yield(latitude: float) -> float:
    return float(np.interp(abs(latitude), list(_YIELDS), list(_YIELDS.values())))


def sun_at(latitude: float, sun: Array) -> Array:
    """Output per MW that follows the sun's height there, on days as bright or dull as these."""
    days, seasons = sun.reshape(-1, 24).sum(axis=1), waves(_TIME[::24], HOURS, 5)
    days += days.mean() / 100  # a northern winter's may have none
    cloud = np.log(days) - seasons @ np.linalg.lstsq(seasons, np.log(days))[0]
    clear = np.maximum(sun_height(_TIME, latitude, 12), 0)
    output = clear * np.exp(cloud).repeat(24)
    return np.minimum(output * sun_yield(latitude) / output.mean(), 1)


def temperature_at(latitude: float, temperature: Array) -> Array:
    tropical = _TROPICAL_HEAT + _TROPICAL_SWING * (temperature - temperature.mean())
    own = np.interp(abs(latitude), [TROPICS, _TEMPERATE], [0, 1])
    return np.asarray(own * temperature + (1 - own) * tropical)


def monthly(load: Array) -> Array:
    """A year's twelve means, over that of the year."""
    return np.asarray(np.bincount(_MONTH, load) / np.bincount(_MONTH) / load.mean())


def _with_seasons(load: Array, months: Array) -> Array:
    for _ in range(3):  # a smooth factor moves the months on either side too
        load = load * through_months(_TIME, months / monthly(load))
    return np.asarray(load / load.mean())


def load_like(load: Array, months: Sequence[float] | None, peak: float | None) -> Array:
    """A year of load with these months, and with days and spells that give about this peak. Both
    are multiples of its mean, and None leaves either as it comes."""
    loads = [load**swing / (load**swing).mean() for swing in (_SWINGS if peak else [1])]
    loads = loads if months is None else [_with_seasons(each, np.array(months)) for each in loads]
    return min(loads, key=lambda each: abs(each.max() - (peak or 0)))


def load_in(year: Array, typical: Array, own: Array) -> Array:
    """Another `year` of the climate's load, changed as its `typical` one was into `own`."""
    if np.allclose(own, typical, atol=1e-3) or not own.all():
        return year
    swing = np.diff(np.log(own)).std() / np.diff(np.log(typical)).std()
    load = own * (year / typical) ** swing
    return np.asarray(load * own.mean() / load.mean())
