"""A temperature for hours that have none, estimated from their load. All of it is assumed."""

import numpy as np
import pandas as pd

from ..case.hours import Hours
from ..case.schema import Flags, Floats
from ..case.units import HOURS_PER_YEAR
from .heat import LEAST_LOAD_AT
from .inflow import first_hour

_MILD = 0.15  # the quantile of load, at each hour of the week, that needs no heating or cooling
# °C from mild weather, where load is a whole mean load above that. Load rises with their square.
# They give synthetic Texas's load about its own coldest and hottest hours.
_COLD, _HOT = 28.0, 26.0
_CLEARLY_SOUTHERN = 0.03  # of mean load


def estimated_temperature(hours: Hours, step: float) -> Floats:
    """°C by row: high load means cold in the winter half of the year, and heat in the other.

    Winter is the half whose evenings have more load against their afternoons, and in doubt the
    northern one. Rows without times start on 1 January at midnight.
    """
    clock = first_hour(hours) + np.arange(hours.rows) * float(step)
    load = pd.Series(hours.shape("demand"))
    years = np.arange(hours.rows) * max(round(hours.rows * step / HOURS_PER_YEAR), 1) // hours.rows
    load /= load.groupby(years).transform("mean")  # growth is no weather
    above = load - load.groupby(clock // 1 % 168).transform("quantile", _MILD)
    winter = np.cos(2 * np.pi * (clock - 18 * 24) / HOURS_PER_YEAR)

    def evening_rise(season: Flags) -> float:
        hour = clock % 24
        evening, afternoon = (season & (start <= hour) & (hour < start + 4) for start in (18, 12))
        return float(load[evening].mean() - load[afternoon].mean())

    if evening_rise(winter < -0.5) > evening_rise(winter > 0.5) + _CLEARLY_SOUTHERN:
        winter = -winter
    away = np.where(winter > 0, -_COLD, _HOT) * np.sqrt(above.clip(lower=0).to_numpy())
    return np.asarray(LEAST_LOAD_AT + away)
