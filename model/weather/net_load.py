"""Net load, and the measures of it that size firm plants and stores."""

from collections.abc import Mapping

import numpy as np

from .cycles import Array

MIXES = ((0.0, 0.0), (0.3, 0.2), (0.5, 0.35))  # wind and sun, as shares of energy
SPANS = (1, 6, 24, 120)  # hours


def net_load(year: Mapping[str, Array], wind: float, sun: float) -> Array:
    """Load less wind and sun at those shares of the year's energy, in mean loads."""
    demand, blowing, shining = (year[key] / year[key].mean() for key in ("demand", "wind", "sun"))
    return demand - wind * blowing - sun * shining


def running_mean(values: Array, hours: int) -> Array:
    total = np.concatenate([[0], np.cumsum(values)])
    return (total[hours:] - total[:-hours]) / hours


def tail(values: Array, hours: int) -> tuple[float, float]:
    """The highest mean over so many hours, and the mean of the highest 1 % of them."""
    means = running_mean(values, hours)
    count = len(means) // 100
    top = np.partition(means, -count)[-count:]
    return float(top.max()), float(top.mean())
