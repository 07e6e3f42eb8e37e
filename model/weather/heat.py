"""Temperature, and heat demand where no series was at hand. Every figure is assumed, not fitted."""

import numpy as np

from .cycles import HOURS, Array

# °C: the yearly mean, half the yearly swing, half the daily swing, and the deviation of a spell
# in winter and in summer. docs/planners/weather.md sets Texas's extremes beside records.
ASSUMED_TEMPERATURES = {
    "texas": (20.0, 10.0, 5.0, 5.0, 2.0),
    "us": (14.0, 11.0, 4.5, 3.0, 2.0),
    "europe": (9.0, 8.0, 2.5, 3.0, 2.0),
}
HEATING_BELOW = 16.0  # °C
LEAST_LOAD_AT = 17.0  # °C
HOT_WATER_SHARE = 0.25  # of a year's heat, assumed: it is wanted in any weather


def assumed_temperature(climate: str, time: Array, load_scores: Array) -> Array:
    """In °C. High load means cold in winter and heat in summer."""
    mean, yearly, daily, in_winter, in_summer = ASSUMED_TEMPERATURES[climate]
    normal = mean - yearly * np.cos(2 * np.pi * (time - 18 * 24) / HOURS)
    deviation = np.where(normal < LEAST_LOAD_AT, in_winter, in_summer)
    anomaly = deviation * load_scores * np.tanh((normal - LEAST_LOAD_AT) / 3)
    return np.asarray(normal + anomaly - daily * np.cos(2 * np.pi * (time - 4) / 24))


def assumed_heat(temperature: Array) -> Array:
    """Steady hot water plus degree-hours."""
    degrees = np.maximum(HEATING_BELOW - temperature, 0)
    return HOT_WATER_SHARE + (1 - HOT_WATER_SHARE) * degrees / degrees.mean()
