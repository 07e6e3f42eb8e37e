"""The cases that are measured: those in tests/cases, and others made from them or from Texas."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from model import Case, load_case
from model.case.futures import Ranges, fan_branches
from model.case.lines import new_line
from model.case.schema import BranchRow, Series, Settings, Technology, Zone
from model.case.units import HOURS_PER_YEAR
from model.runs.controls import apply
from model.weather.hours import with_synthetic_hours
from model.weather.inflow import synthetic_inflow
from model.weather.reservoirs import with_reservoir

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
REAL_HOURS = Path(os.environ.get("GRIDHEDGE_REAL_HOURS", ROOT.parent / "shared/cases/real_hours"))


def best_known(name: str) -> float:
    return float(json.loads((CASES / "speed" / name / "reference.json").read_text())["best_known"])


def large_fan(count: int) -> Case:
    """fan_1000 with `count` scenarios, each change drawn afresh from that fan's own."""
    case, random = load_case(CASES / "speed" / "fan_1000"), np.random.default_rng(1)
    kinds = dict.fromkeys((row.parameter, row.technology) for row in case.branches)
    pools = [
        [row for row in case.branches if (row.parameter, row.technology) == kind] for kind in kinds
    ]
    rows = [
        replace(pool[random.integers(len(pool))], branch=f"s{number}", probability=1 / count)
        for number in range(count)
        for pool in pools
    ]
    return replace(case, branches=tuple(rows))


def shifted(name: str, seed: int) -> Case:
    """A speed case with other costs and demand, to show that nothing is tuned to it."""
    case, random = load_case(CASES / "speed" / name), np.random.default_rng(seed)
    technologies = tuple(
        replace(
            t,
            build_cost=t.build_cost * random.uniform(0.8, 1.2),
            cost=(t.cost or 0) * random.uniform(0.85, 1.15),
        )
        for t in case.technologies
    )
    demand, factor = case.series("demand"), random.uniform(0.96, 1.06)
    assert demand
    points = tuple((year, value * factor) for year, value in demand.points)
    return replace(case, technologies=technologies).with_series(replace(demand, points=points))


def two_stage(count: int) -> Case:
    """One year, whole blocks, and a fan: what PyPSA's stochastic networks can express."""
    case = load_case(CASES / "known" / "two_stage_pypsa")
    return replace(case, branches=fan_branches(case, Ranges(0.15, 0.5, 0.2), count, seed=1))


def grid_tree(long_store: bool = False, weather_years: int = 1) -> Case:
    """The built-in Texas under a falling CO₂ cap, with one battery, no closures and no subsidies.

    Three years are shared, four have three futures and nine have nine: 96 years of hours.
    """
    texas = load_case("texas-2027-2042")
    plants = [
        replace(t, can_close=False, existing_fixed_cost=0.0, zone="")
        for t in texas.technologies
        if (t.block_size or not t.storage_hours) and not (t.is_line or t.demand_side)
    ]
    kept = "demand", "large_load", "capacity", "build_cost", "cost"
    names = {"", *(t.technology for t in plants)}
    yearly = [s for s in texas.yearly if s.parameter in kept and s.technology in names]
    yearly += [s for s in texas.yearly if s.parameter == "fuel_price"]
    if long_store:
        battery = next(t for t in plants if t.storage_hours)
        plants.append(
            replace(
                battery, technology="Long store", storage_hours=72, efficiency=0.5, build_cost=1800
            )
        )
    cap = (2027, 250.0), (2042, 30.0 if long_store else 80.0)
    yearly.append(Series(parameter="emission_cap", unit="Mt", points=cap))
    gas = [t.technology for t in plants if t.fuel == "gas"]
    branches = [
        BranchRow(year=year, branch=name, probability=1 / 3, parameter=p, technology=t, level=level)
        for year, p, technologies in ((2030, "large_load", [""]), (2034, "cost", gas))
        for name, level in (("low", 0.6), ("middle", 1.0), ("high", 1.4))
        for t in technologies
    ]
    case = replace(
        texas,
        settings=Settings(discount_rate=0.05, shortfall_cost=10_000, excess_emission_cost=400),
        technologies=tuple(plants),
        yearly=tuple(yearly),
        branches=tuple(branches),
        zones=(),
    )
    return with_synthetic_hours(case, "texas", years=weather_years)


def grid_year(long_store: bool = False) -> Case:
    """That tree's last year alone, in fractions of blocks: what PyPSA can express."""
    tree = grid_tree(long_store)
    at_once = (replace(t, lead_time=0, max_blocks_per_year=None) for t in tree.technologies)
    case = replace(tree, first_year=tree.last_year, technologies=tuple(at_once), branches=())
    return case.with_settings(whole_blocks=False, excess_emission_cost=None)


# Hours, round trip and build cost per kW. With a battery of four hours, they make six stores.
_MORE_STORES = (1, 0.9, 450), (8, 0.8, 1500), (12, 0.75, 1700), (24, 0.65, 1850), (100, 0.45, 2000)
_EXISTING_MW = 1000  # of each, so that all take part in every dispatch


def with_six_stores(case: Case) -> Case:
    """A case that has one battery, with five more stores that can be built."""
    (battery,) = (t for t in case.technologies if t.storage_hours)
    more = (
        replace(
            battery,
            technology=f"Store, {hours} h",
            storage_hours=hours,
            efficiency=efficiency,
            build_cost=build_cost,
            capacity=_EXISTING_MW,
        )
        for hours, efficiency, build_cost in _MORE_STORES
    )
    others = (t for t in case.technologies if t is not battery)
    battery_there = replace(battery, capacity=max(battery.capacity, _EXISTING_MW))
    return replace(case, technologies=(*others, battery_there, *more))


def with_two_stores(case: Case) -> Case:
    """The same with only the battery and the longest store."""
    six, left_out = with_six_stores(case), [hours for hours, *_ in _MORE_STORES[:-1]]
    kept = (t for t in six.technologies if t.storage_hours not in left_out)
    return replace(six, technologies=tuple(kept))


def in_zones(case: Case, count: int) -> Case:
    """A case with one battery, as a ring of zones with equal demand and a battery in each.

    The other plants are dealt out in turn, and lines of a quarter of the mean load can be widened.
    """
    names = [f"Zone {number + 1}" for number in range(count)]
    (battery,) = (tech for tech in case.technologies if tech.storage_hours)
    others = [tech for tech in case.technologies if tech is not battery]
    plants = [replace(tech, zone=names[k % count]) for k, tech in enumerate(others)]
    plants += [
        replace(battery, technology=f"Battery {zone}", zone=zone, capacity=_EXISTING_MW)
        for zone in names
    ]
    there = round(case.base("demand")[0] / HOURS_PER_YEAR / 4)
    for start, end in zip(names, [*names[1:], names[0]], strict=True) if count > 1 else ():
        line = new_line(start, end, 1000, 200)
        plants.append(replace(line, capacity=there, max_blocks=100, lead_time=battery.lead_time))
    return replace(
        case,
        technologies=tuple(plants),
        yearly=tuple(row for row in case.yearly if row.technology != battery.technology),
        zones=tuple(Zone(zone=name, demand_share=1) for name in names),
    )


def island() -> Case:
    """Wind, sun, a few large units and three stores, to one day in ten years: ten nodes."""
    new = partial(Technology, output="power", max_blocks=60, lifetime=20, lead_time=1)
    fired = partial(Technology, output="power", emission_rate=0.6, outage_rate=0.08, unit_size=60)
    stores = (4, 0.86, 700), (10, 0.78, 1100), (100, 0.45, 1500)  # hours, round trip, cost per kW
    technologies = (
        fired(technology="Diesel", capacity=240, cost=190, outage_curve="engine"),
        new(technology="Wind", profile="wind", capacity=300, block_size=30, build_cost=1500),
        new(technology="Solar", profile="sun", capacity=300, block_size=30, build_cost=900),
        *(
            new(
                technology=f"Store, {hours} h",
                storage_hours=hours,
                efficiency=efficiency,
                capacity=30,
                block_size=10,
                build_cost=build_cost,
            )
            for hours, efficiency, build_cost in stores
        ),
    )
    demand = Series(parameter="demand", unit="average MW", points=((2030, 200.0), (2033, 260.0)))
    branches = (
        BranchRow(year=2031, branch=name, probability=1 / 3, parameter="demand", level=level)
        for name, level in (("low", 0.9), ("middle", 1.0), ("high", 1.15))
    )
    case = Case(
        name="Island",
        first_year=2030,
        last_year=2033,
        settings=Settings(shortfall_cost=3000, reliability_standard=0.1),
        technologies=technologies,
        yearly=(demand,),
        branches=tuple(branches),
    )
    return with_synthetic_hours(case, "texas")


SMALL_WITH_HOURS = (
    "faults/solver-gives-up",
    "faults/credit-on-lossless-store",
    "faults/slow-on-small-case",
    "faults/gap-stuck-at-lambda-0",
    *(f"known_2/hours_{number}" for number in range(1, 6)),
)

# Each stands in for the case of its name in REAL_HOURS, which a clone does not have.
ON_SYNTHETIC_HOURS: dict[str, Callable[[], Case]] = {
    "grid_year": grid_year,
    "grid_year_two_stores": partial(grid_year, long_store=True),
    "grid_tree": grid_tree,
    "grid_tree_two_stores": partial(grid_tree, long_store=True),
    "grid_tree_four_years": partial(grid_tree, weather_years=4),
    "zones_year": lambda: apply(in_zones(grid_year(), 3), {"trade": True}),
    "zones_tree": lambda: apply(in_zones(grid_tree(), 3), {"trade": True}),
}


def hydro_tree(place: str, storage_hours: float, dearer: float) -> Case:
    """A made-up region with 60 % of its energy from one reservoir: 16 years and 8 scenarios, on
    synthetic weather, planned to one day in ten years. Wind and sun cost `dearer` times as much."""

    def plant(name: str, **columns: Any) -> Technology:
        return Technology(technology=name, output="power", **columns)

    def new(
        name: str, size: float, build_cost: float, lead_time: int, **columns: Any
    ) -> Technology:
        blocks = {"block_size": size, "max_blocks": 60, "max_blocks_per_year": 6}
        return plant(name, build_cost=build_cost, lead_time=lead_time, **blocks, **columns)

    def burning(cost: float, rate: float) -> dict[str, Any]:
        return {"cost": cost, "emission_rate": rate, "outage_rate": 0.07}

    fleet = (
        plant("Dams", capacity=11_000, availability=0.5, ready_share=0.95, cost=2),
        plant("Coal", capacity=1500, unit_size=250, **burning(40, 1)),
        new("Combined cycle", 400, 1400, 3, capacity=2800, **burning(55, 0.37)),
        new("Gas turbine", 150, 900, 2, capacity=600, **burning(95, 0.55)),
        new("Wind", 200, 1600 * dearer, 2, capacity=600, availability=0.36, variable=True),
        new("Solar", 200, 850 * dearer, 1, capacity=1200, availability=0.22, variable=True),
        new("Battery", 100, 1000, 1, storage_hours=4, efficiency=0.86, lifetime=20),
    )
    forks = [
        BranchRow(
            year=year,
            branch=name,
            probability=0.5,
            parameter=what,
            technology=who,
            level=level,
            trend=trend,
        )
        for year, what, who, outcomes in (
            (2030, "demand", "", {"slow": (1.0, -0.006), "fast": (1.0, 0.006)}),
            (2033, "cost", "Combined cycle", {"cheap": (0.8, 0.0), "dear": (1.3, 0.0)}),
            (2036, "demand", "", {"lower": (0.97, 0.0), "higher": (1.03, 0.0)}),
        )
        for name, (level, trend) in outcomes.items()
    ]
    case = Case(
        name="Hydro tree",
        first_year=2027,
        last_year=2042,
        settings=Settings(
            discount_rate=0.05,
            shortfall_cost=9000,
            reliability_standard=0.1,
            reserve_shortfall_cost=1000,
        ),
        technologies=fleet,
        yearly=(
            Series(parameter="demand", unit="average MW", points=((2027, 9000), (2042, 12_000))),
        ),
        branches=tuple(forks),
    )
    return with_reservoir(
        with_synthetic_hours(case, "us"), "Dams", synthetic_inflow(place), storage_hours
    )


# With dear wind and sun, the plan builds only what the standard needs, so water mostly binds.
HYDRO_TREES = {
    "hydro tree, 900 h, cheap wind and sun": partial(hydro_tree, "Norway", 900, 1),
    "hydro tree, 900 h": partial(hydro_tree, "Norway", 900, 2.2),
    "hydro tree, 2,500 h": partial(hydro_tree, "Colombia", 2500, 2.2),
    "hydro tree, 250 h": partial(hydro_tree, "Austria", 250, 2.2),
}
