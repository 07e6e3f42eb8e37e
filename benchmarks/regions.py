"""Builds and solves every country and US state, and lists those that an expert would not believe.

python -m benchmarks.regions [--first-year] [NAME…]

--first-year solves that year alone, with no standard, in about a tenth of the time.
"""

import argparse
import logging
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from model import Plan, solve
from model.catalogue.region_figures import figures_of, regions_with_figures
from model.catalogue.regions import KnownRegion
from model.importers.region_import import import_files
from model.results.averages import by_technology

POINTS = 8  # of a source's share
SHED = 1e-4  # of the first year's demand
# By the word in a technology's name, the source that a place must have had in the last ten years.
NEEDS = {"gas": "Natural gas", "combined cycle": "Natural gas", "nuclear": "Nuclear"}
NEEDS |= {"hydro": "Hydro", "geothermal": "Geothermal", "coal": "Coal"}
SAME = {"Wood": "Biomass", "Waste": "Biomass", "Other renewables": "Geothermal"}


def worst_share(plan: Plan, place: KnownRegion) -> tuple[str, float]:
    """The source whose share of the first year is furthest from the real one, and by how much."""
    real = pd.Series({n: f.values[-1] for n, f in figures_of(place.key, "generation").items()})
    plants = [tech.technology for tech in plan.case.technologies if tech.is_plant]
    made = by_technology(plan, plan.dispatch, "generation_mwh").iloc[0][plants]
    real, made = (each.rename(SAME).groupby(level=0).sum() for each in (real, made))
    off = 100 * (made / made.sum()).sub(real / real.sum(), fill_value=0)
    return str(off.abs().idxmax()), round(float(off[off.abs().idxmax()]), 1)


def impossible(plan: Plan, place: KnownRegion) -> list[str]:
    had = {*figures_of(place.key, "generation"), *figures_of(place.key, "capacity")}
    had |= {"Natural gas"} if place.within and "isolated" not in place.traits else set()
    used = set(plan.dispatch.query("capacity_mw > 0")["technology"])
    return [
        tech.technology
        for tech in plan.case.technologies
        if tech.technology in used - had
        if (tech.is_market and "isolated" in place.traits)
        or any(word in tech.technology.lower() and NEEDS[word] not in had for word in NEEDS)
    ]


def judged(name: str, is_first_year: bool) -> dict[str, Any]:
    logging.disable(logging.WARNING)
    began, place = time.perf_counter(), regions_with_figures()[name]
    case = import_files((), name).case
    if is_first_year:
        case = replace(case, last_year=case.first_year, branches=())
        case = case.with_settings(reliability_standard=None)
    plan = solve(case, gap=0.005, workers=1, time_limit=120)
    row: dict[str, Any] = {"region": name, "seconds": round(time.perf_counter() - began, 1)}
    if not plan.found:
        return row | {"gap": None}
    first, (source, points) = plan.years.iloc[0], worst_share(plan, place)
    missed = plan.reliability.query("missing_mw > 0")["year"] if len(plan.reliability) else []
    return row | {
        "gap": plan.gap,
        "shed": first["unserved_power_mwh"] / first["demand_mwh"],
        "source": source,
        "points": points,
        "impossible": ", ".join(impossible(plan, place)),
        "short until": max(missed, default=None),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(regions_with_figures()))
    parser.add_argument("--first-year", action="store_true")
    parser.add_argument("--csv", help="writes every region's figures to this file")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        rows = pool.map(partial(judged, is_first_year=arguments.first_year), arguments.names)
        table = pd.DataFrame(rows).set_index("region")
    if arguments.csv:
        table.to_csv(arguments.csv)
    for title, fails, columns in (
        ("have no plan", table["gap"].isna(), ["seconds"]),
        ("shed load in the first year", table["shed"] > SHED, ["shed"]),
        (
            f"have a share over {POINTS} points off",
            table["points"].abs() > POINTS,
            ["source", "points"],
        ),
        ("have what they cannot", table["impossible"].fillna("") != "", ["impossible"]),
    ):
        print(f"\n{fails.sum()} of {len(table)} {title}")
        if fails.any():
            print(table.loc[fails, columns].to_string(header=False, index_names=False))
    seconds = table["seconds"]
    print(
        f"\nOn one core: {seconds.median()} s in the median, {seconds.max()} s for "
        f"{seconds.idxmax()}"
    )


if __name__ == "__main__":
    main()
