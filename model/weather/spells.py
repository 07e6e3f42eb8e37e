"""Random departures from the usual weather, which persist and move together."""

from functools import cache

import numpy as np

from .cycles import HOURS, Array


def persistence(lag: Array) -> Array:
    """The autocorrelation of each kind of spell at lags in hours, a row a kind.

    The kinds last hours, half a day, days and weeks. The last recurs at the same time of day.
    """
    smooth = [(1 + lag / hours) * np.exp(-lag / hours) for hours in (1.5, 6, 24)]
    recurring = np.exp(-lag / 48) * np.cos(2 * np.pi * lag / 24)
    return np.array([*smooth, np.exp(-lag / 300), recurring])


@cache
def _gains() -> Array:
    hour = np.arange(HOURS, dtype=float)
    spectrum = np.fft.rfft(persistence(np.minimum(hour, HOURS - hour))).real
    return np.sqrt(np.maximum(spectrum, 0))


def draw_scores(random: np.random.Generator, mixing: Array, shares: Array) -> Array:
    """Standard normal scores, a row a series. The year's end runs on into its start.

    `mixing[season, kind]` is the square root of the series' covariance in that kind of spell.
    """
    seasons, kinds, series, _ = mixing.shape
    noise = random.standard_normal((kinds, series, HOURS))
    spells = np.fft.irfft(np.fft.rfft(noise) * _gains()[:, None], HOURS)
    weights = mixing.transpose(0, 2, 1, 3).reshape(seasons, series, -1)
    by_season = np.einsum("sik,kt->sit", weights, spells.reshape(-1, HOURS))
    overlap = np.einsum("sik,rik->isr", weights, weights)
    variance = np.einsum("isr,st,rt->it", overlap, shares, shares)
    return np.einsum("sit,st->it", by_season, shares) / np.sqrt(variance)
