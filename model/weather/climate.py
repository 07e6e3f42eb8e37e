"""Lays a climate's figures over the hours of a year, and turns scores into series."""

import numpy as np

from .cycles import HOURS, Array, daylight, season_shares, surface, weekend_waves
from .figures import SCORES, Figures
from .spells import draw_scores

HALF_YEAR = 182 * 24  # whole days, so that noon stays at noon


class Climate:
    """What all the years of a climate share. Each starts on a Monday."""

    def __init__(self, figures: Figures, *, southern: bool = False) -> None:
        hour = np.arange(HOURS)
        self.figures = figures
        self.time = (hour + (HALF_YEAR if southern else 0)).astype(np.float64)
        self._shares = season_shares(self.time)
        self._light = daylight(self.time, *figures.daylight)
        series = figures.series.items()
        self._usual = {name: surface(self.time, one.usual) for name, one in series}
        self._spread = {name: np.exp(surface(self.time, one.spread)) for name, one in series}
        self._usual["demand"] += weekend_waves(self.time, hour // 24 % 7) @ figures.weekend

    def scores(self, random: np.random.Generator) -> dict[str, Array]:
        """How far each series is from its usual level in each hour of a new year."""
        drawn = draw_scores(random, self.figures.mixing, self._shares)
        return dict(zip(self.figures.series, drawn, strict=True))

    def values(self, name: str, scores: Array) -> Array:
        """The hours of a series at those scores."""
        series = self.figures.series[name]
        by_season = np.array([np.interp(scores, SCORES, row) for row in series.departures])
        level = self._usual[name] + self._spread[name] * (by_season * self._shares).sum(axis=0)
        if name == "sun":
            values = self._light * np.maximum(level, 0)
        elif name == "wind":
            values = self.figures.wind_ceiling / (1 + np.exp(-level))
        else:
            values = np.exp(level)
        values = np.interp(values, series.duration[0], series.duration[1])
        if name == "demand":
            knee, kept = self.figures.winter_tail
            values -= self._shares[0] * (1 - kept) * np.maximum(values - knee, 0)
        return values
