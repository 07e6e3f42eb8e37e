"""Seeded synthetic weather years. docs/planners/weather.md gives the method."""

import zlib
from functools import cache, lru_cache

import numpy as np

from .adapting import sun_at, temperature_at
from .climate import Climate
from .cycles import Array
from .figures import TABLES, read_figures
from .heat import assumed_heat, assumed_temperature
from .net_load import MIXES, SPANS, net_load, tail

PLACES = {"texas": "Texas", "us": "United States", "europe": "North-west Europe"}
CLIMATES = {climate: f"{place} (synthetic)" for climate, place in PLACES.items()}
CANDIDATES = 40  # years, among which the most typical is chosen


def weather_year(
    climate: str, seed: int, year: int = 0, *, southern: bool = False, latitude: float | None = None
) -> dict[str, Array]:
    """8,760 synthetic hours from Monday 1 January 00:00, local standard time.

    `demand` and `heat_demand` have a mean of 1. `wind` and `sun` are output per MW, and
    `temperature` is in °C. With a `latitude`, the sun is that of fixed panels there, and the
    tropics have no winter.
    """
    if climate not in CLIMATES:
        raise ValueError(f"There is no climate {climate!r}. Choose from {', '.join(CLIMATES)}.")
    if seed < 0 or year < 0:
        raise ValueError(f"The seed and the year must be 0 or more, not {seed} and {year}.")
    fitted = _climate(climate, southern)
    stream = np.random.SeedSequence(seed, spawn_key=(zlib.crc32(climate.encode()), year))
    scores = fitted.scores(np.random.default_rng(stream))
    hours = {name: fitted.values(name, score) for name, score in scores.items()}
    temperature = assumed_temperature(
        climate, fitted.time, scores.get("heat_demand", scores["demand"])
    )
    if "heat_demand" not in hours:
        hours["heat_demand"] = assumed_heat(temperature)
    if latitude is not None:
        hours["sun"], temperature = (
            sun_at(latitude, hours["sun"]),
            temperature_at(latitude, temperature),
        )
    return {
        "demand": hours["demand"] / hours["demand"].mean(),
        "heat_demand": hours["heat_demand"] / hours["heat_demand"].mean(),
        "wind": hours["wind"],
        "sun": hours["sun"],
        "temperature": temperature,
    }


@lru_cache(maxsize=256)
def typical_year(climate: str, seed: int, southern: bool = False) -> int:
    """The one of the first 40 years whose net-load tails and means are nearest their average."""
    years = (weather_year(climate, seed, year, southern=southern) for year in range(CANDIDATES))
    tails, means = zip(*map(_measures, years), strict=True)
    return int(np.argmin(_distance(np.array(tails)) + _distance(np.array(means))))


@cache
def _climate(climate: str, southern: bool) -> Climate:
    return Climate(read_figures(TABLES / f"{climate}.toml"), southern=southern)


def _measures(year: dict[str, Array]) -> tuple[list[float], list[float]]:
    loads = [net_load(year, *mix) for mix in MIXES]
    tails = [figure for load in loads for hours in SPANS for figure in tail(load, hours)]
    return tails, [year["wind"].mean(), year["sun"].mean()]


def _distance(measures: Array) -> Array:
    """Each row's mean squared distance from the average row, in standard deviations."""
    return (((measures - measures.mean(axis=0)) / measures.std(axis=0)) ** 2).mean(axis=1)
