"""Typical technologies and fuel prices in 2025 US dollars: the one cost basis for today.

catalogue.csv and catalogue_yearly.csv name their sources.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..case.case import Case
from ..case.errors import CaseError
from ..case.lines import USD_PER_EUR, is_euro, main_zone
from ..case.load import first_peak, peak_ratio
from ..case.plants import priced_fuels
from ..case.schema import Series, Technology
from ..case.units import HOURS_PER_YEAR
from ..files.reading.rows import read_records, read_series
from ..tables.opening.delimited import read_csv
from ..tables.table import Findings
from ..weather.hours import matching_column

CURRENCY = "USD"
EFFICIENCY = tuple(f"Efficiency, step {step}" for step in (1, 2, 3))
INTERRUPTIBLE, SHIFTING, FLEXIBLE = "Interruptible load", "Load shifting", "Flexible large load"
_SMALLEST_SHARE = 0.02  # in a small region, a block is this share of the average load
_YEARLY_SHARE = 0.04  # a year's orders can make this share of demand
_SIZED_FOR = 1000  # MW of peak load, for which the demand side's blocks are given
# MW: the smallest that is really built, of what comes in many sizes. The rest come in one.
_SMALLEST = {
    **dict.fromkeys(("Solar", "Solar contract", "Battery, 4 hours", "Battery, 8 hours"), 0.1),
    **dict.fromkeys(("Wind", "Wind contract", "Hydro", "Landfill gas"), 3),
    **dict.fromkeys(("Multi-day store", "Geothermal", "Biomass", "Gas co-generation"), 10),
    "Gas engines": 9,
    "Share of a combined cycle": 10,
}
_SMALLEST_HEAT = 0.1
_MONEY = "cost", "cogeneration_cost", "build_cost", "fixed_cost"


def _read(name: str, reader: Any) -> list[Any]:
    path, findings = Path(__file__).with_name(name), Findings()
    rows = reader(read_csv(path.read_bytes(), name, findings.warnings), findings)
    if findings.problems:
        raise CaseError(findings.problems)
    return list(rows.values())


@cache
def catalogue() -> dict[str, Technology]:
    entries = _read("catalogue.csv", lambda table, found: read_records(table, Technology, found))
    return {entry.technology: entry for entry in entries}


@cache
def _yearly() -> dict[tuple[str, str], Series]:
    return {(r.parameter, r.technology): r for r in _read("catalogue_yearly.csv", read_series)}


def fuel_price(fuel: str) -> Series:
    return _yearly()["fuel_price", fuel]


def _rate(currency: str) -> float:
    """Of a currency for a dollar. Only the euro's is known."""
    return 1 / USD_PER_EUR if is_euro(currency) else 1.0


def build_costs(entry: str, technology: str, currency: str = CURRENCY) -> list[Series]:
    """The yearly row of an entry whose build cost changes, for a technology of this name."""
    if not (row := _yearly().get(("build_cost", entry))):
        return []
    points = tuple((year, float(round(cost * _rate(currency)))) for year, cost in row.points)
    return [replace(row, technology=technology, points=points)]


def in_currency(entry: Technology, currency: str) -> Technology:
    if (rate := _rate(currency)) == 1:
        return entry
    costs: dict[str, Any] = {n: round(c * rate, 2) for n in _MONEY if (c := getattr(entry, n))}
    return replace(entry, **costs, source=f"{entry.source} At an assumed {USD_PER_EUR} USD/EUR.")


def with_fuel_in_cost(entry: Technology) -> Technology:
    """For a case that has no price for its fuel."""
    if not entry.heat_rate:
        return entry
    price = fuel_price(entry.fuel).points[0][1]
    note = f"{entry.heat_rate:g} MMBtu/MWh at an assumed {price:g} USD/MMBtu are in its cost."
    cost, joint = (
        None if own is None else round(own + share * entry.heat_rate * price, 2)
        for own, share in ((entry.cost, 1), (entry.cogeneration_cost, entry.power_share or 0))
    )
    note = f"{note} {entry.note}".strip()
    return replace(entry, heat_rate=0.0, cost=cost, cogeneration_cost=joint, note=note)


def sized_for(entry: Technology, load: float) -> Technology:
    """An entry with blocks that exist, and build limits that suit this many average MW."""
    if not entry.block_size or load <= 0:
        return entry
    usual = _SMALLEST_HEAT if entry.output == "heat" else entry.block_size
    running = entry.availability or 1  # a store is sized by its power
    block = float(f"{_SMALLEST_SHARE * load / running:.1g}")
    block = min(entry.block_size, max(block, _SMALLEST.get(entry.technology, usual)))
    blocks_for_all = load / (block * running)
    most, unit = math.ceil(blocks_for_all), entry.unit_size and min(entry.unit_size, block)
    if (entry.unit_size or 0) > entry.block_size:  # a share stays a small part of its plant
        most, unit = min(most, int(entry.max_blocks * entry.block_size / block)), entry.unit_size
    yearly = min(math.ceil(_YEARLY_SHARE * blocks_for_all), most)
    return replace(
        entry, block_size=block, unit_size=unit, max_blocks=most, max_blocks_per_year=yearly
    )


def _for_customers(entry: Technology, case: Case) -> Technology:
    """A programme in proportion to the peak. What efficiency saves follows the load."""
    peak = first_peak(case)
    entry = replace(entry, block_size=float(f"{entry.block_size * peak / _SIZED_FOR:.2g}"))
    if not entry.paid_if_unused:
        return entry
    own = next((zone.profile for zone in case.zones if zone.zone == main_zone(case)), "")
    profile = (own or "demand") if case.hours and (own or "demand") in case.hours.columns else ""
    ratio = float(case.hours.shape(profile).max()) if case.hours else peak_ratio(case)
    return replace(entry, profile=profile, availability=math.floor(1e4 / ratio) / 1e4)


def fitted(name: str, case: Case, taken: Iterable[str] = ()) -> Technology:
    """An entry sized for a case, under a name that is not in it, nor among those `taken`."""
    entry = catalogue()[name]
    used = {other.casefold() for other in (*taken, *(t.technology for t in case.technologies))}
    while name.casefold() in used:
        name += " (new)"
    entry = entry if entry.fuel in priced_fuels(case) else with_fuel_in_cost(entry)
    entry = replace(in_currency(entry, case.currency), zone=main_zone(case))
    if entry.is_demand_side:
        return replace(_for_customers(entry, case), technology=name)
    demand = case.base("heat_demand" if entry.output == "heat" else "demand")[0]
    tech = replace(sized_for(entry, demand / HOURS_PER_YEAR), technology=name)
    if case.hours:
        profile = matching_column(tech, case.hours) * (not tech.outage_rate)
        ready = max(tech.firm_share, tech.availability or 0) if tech.firm_share else 1.0
        ready = tech.ready_share if profile or tech.is_store else ready
        ready = 1.0 if ready > 1 - tech.outage_rate else ready  # which is blank
        tech = replace(tech, profile=profile, ready_share=ready)
    return tech
