"""The fitted figures of a climate, read from its table."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .cycles import SEASONS, Array

TABLES = Path(__file__).parent
# The normal scores at which a table gives a series' departures.
SCORES = np.array([-3, -2.2, -1.4, -0.6, 0, 0.6, 1.4, 2.2, 3])


@dataclass(frozen=True)
class FittedSeries:
    """One series, on its own scale: a logarithm for demand, a logit for wind, clearness for sun."""

    usual: Array  # weights of daily (rows) and yearly (columns) waves
    spread: Array  # the same, for the logarithm of a departure's size
    departures: Array  # in spreads, by season and score
    duration: Array  # a last correction, from the first row to the second


@dataclass(frozen=True, eq=False)
class Figures:
    """A climate. It has a `heat_demand` series only where one was measured."""

    series: dict[str, FittedSeries]
    mixing: Array  # by season, kind of spell, series and series
    weekend: Array
    daylight: Array  # latitude, noon and twilight
    wind_ceiling: float
    winter_tail: Array  # a load, and the share of what lies above it in winter that is kept


def read_figures(path: Path) -> Figures:
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    series = {
        name: FittedSeries(**{key: np.array(rows, dtype=float) for key, rows in figures.items()})
        for name, figures in table["series"].items()
    }
    triangles = np.array(table["mixing"], dtype=float)
    mixing = np.zeros((len(triangles), len(series), len(series)))
    rows, columns = np.tril_indices(len(series))
    mixing[:, rows, columns] = mixing[:, columns, rows] = triangles
    return Figures(
        series=series,
        mixing=mixing.reshape(SEASONS, -1, len(series), len(series)),
        weekend=np.array(table["weekend"], dtype=float),
        daylight=np.array(table["daylight"], dtype=float),
        wind_ceiling=table["wind_ceiling"],
        winter_tail=np.array(table["winter_tail"], dtype=float),
    )
