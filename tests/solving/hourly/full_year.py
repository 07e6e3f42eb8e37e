"""A year of 8,760 hours with two stores. `python -m tests.solving.hourly.full_year` gives OPTIMUM.

Its weather is made of waves alone, so no table and no random generator can change it.
"""

import numpy as np

from tests.helpers import YEAR, series, small, tech, with_hours
from tests.solving.hourly.oracle import optimum

OPTIMUM = 269_413_513


def waves(*periods):
    """From -1 to 1. Periods, in hours, that share no factor never repeat within the year."""
    return np.mean([np.sin(2 * np.pi * np.arange(YEAR) / p + p) for p in periods], axis=0)


def full_year():
    def new(name, build_cost, **columns):
        return tech(name, block_size=100, max_blocks=100, build_cost=build_cost, **columns)

    day, winter = (np.cos(2 * np.pi * np.arange(YEAR) / period) for period in (24, YEAR))
    case = small(
        tech("Gas", capacity=700, cost=60, emission_rate=0.4),
        new("Wind", 1500, profile="wind"),
        tech("Solar", capacity=2000, profile="sun"),
        new("Battery", 600, cost=1, storage_hours=4, efficiency=0.86),
        tech("Long store", capacity=250, cost=1, storage_hours=60, efficiency=0.5),
        load=1000,
        yearly=[series("emission_cap", "kt", {2030: 200})],
        interest_rate=0.05,
        shortfall_cost=5000,
        whole_blocks=False,
    )
    return with_hours(
        case,
        demand=1 - 0.18 * day + 0.1 * winter + 0.12 * waves(7, 167, 401),
        sun=np.maximum(-day - 0.2 * winter, 0) * (0.6 + 0.25 * waves(61, 139)),
        wind=np.clip(0.35 + 0.08 * winter + 0.7 * waves(17, 53, 113, 271, 659), 0, 0.95),
    )


if __name__ == "__main__":
    best = optimum(full_year(), solver="ipm", run_crossover="off", ipm_optimality_tolerance=1e-9)
    print(f"{best:_.0f}")
