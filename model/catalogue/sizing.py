"""An entry of the catalogue in sizes that suit a region."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.components.store import Part
from ..case.lines import main_zone
from ..case.load import first_peak, peak_ratio
from ..case.plants import NO_FUEL, fuel_of, is_clean, priced_fuels
from ..case.schema import Technology
from ..case.units import HOURS_PER_YEAR
from ..weather.hours import matching_column
from .fuels import co2_of
from .technologies import catalogue, dollar_in, in_currency, with_fuel_in_cost

_SMALLEST_SHARE = 0.02  # in a small region, a block is this share of the average load
_YEARLY_SHARE = 0.04  # a year's orders can make this share of demand
_SIZED_FOR = 1000  # MW of peak load, for which the demand side's blocks are given
# MW: the smallest that is really built, of what comes in many sizes. The rest come in one.
_SMALLEST = {
    **dict.fromkeys(("Solar", "Solar contract", "Battery, 4 hours", "Battery, 8 hours"), 0.1),
    **dict.fromkeys(("Wind", "Wind contract", "Hydro", "Landfill gas"), 3),
    **dict.fromkeys(("Multi-day store", "Geothermal", "Biomass", "Gas co-generation"), 10),
    **dict.fromkeys(("Hydrogen turbine", "Electrolyser", "Hydrogen cavern"), 10),
    "Gas engines": 9,
    **dict.fromkeys(("Oil engines", "Solar, fixed panels"), 0.1),
    "Share of a combined cycle": 10,
}
_CAVERNS = 10  # blocks of storage for each of power: 1,000 hours, or a season's worth
_BESIDE_FUEL = 4  # per MWh: about the running cost of a thermal plant without its fuel
_SMALLEST_HEAT = 0.1  # MW: boilers, heat pumps and tanks come in almost any size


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
    if isinstance(entry.component, Part) and entry.component.hours:
        most, yearly = _CAVERNS * most, _CAVERNS * yearly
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


def _implied_price(entry: Technology, case: Case) -> float | None:
    """Per MMBtu: what the case's plants on the entry's fuel pay, by their costs and CO₂ rates."""
    if not (co2 := co2_of(entry.fuel)):
        return None
    prices = [
        (case.base("cost", tech)[0] - _BESIDE_FUEL) * co2 / rate
        for tech in case.technologies
        if tech.is_plant and tech.output == "power" and tech.power_share is None
        if fuel_of(case, tech) == entry.fuel and not is_clean(case, tech)
        if (rate := case.base("emission_rate", tech)[0]) > 0
    ]
    return round(price, 2) if prices and (price := float(np.median(prices))) > 0 else None


def fitted(name: str, case: Case, taken: Iterable[str] = ()) -> Technology:
    """An entry sized for a case, under a name that is not in it, nor among those `taken`."""
    entry = catalogue()[name]
    used = {other.casefold() for other in (*taken, *(t.technology for t in case.technologies))}
    while name.casefold() in used:
        name += " (new)"
    if entry.fuel not in priced_fuels(case):
        price = _implied_price(entry, case)
        entry = with_fuel_in_cost(entry, price and price / dollar_in(case.currency))
    entry = replace(in_currency(entry, case.currency), zone=main_zone(case))
    if entry.is_demand_side:
        return replace(_for_customers(entry, case), technology=name)
    demand = case.base("heat_demand" if entry.output == "heat" else "demand")[0]
    tech = replace(sized_for(entry, demand / HOURS_PER_YEAR), technology=name)
    if case.hours:
        profile = "" if tech.outage_rate else matching_column(tech, case.hours)
        ready = max(tech.firm_share, tech.availability or 0) if tech.firm_share else 1.0
        ready = tech.ready_share if profile or tech.ready_share < 1 else ready
        ready = 1.0 if ready > 1 - tech.outage_rate else ready  # which is blank
        tech = replace(tech, profile=profile, ready_share=ready)
    return tech


def with_parts(name: str, case: Case, taken: Iterable[str] = ()) -> list[Technology]:
    """A `fitted` entry, and after it its parts."""
    names = [name, *(part.technology for part in catalogue().values() if part.part_of == name)]
    store, *parts = (fitted(each, case, list(taken)) for each in names)
    return [store, *(replace(part, part_of=store.technology) for part in parts)]


def _is_like(case: Case, old: Technology, usual: Technology) -> bool:
    """Whether a case's plant is of the kind of this entry."""
    if not (old.is_plant and old.output == "power" and case.own("capacity", old).any()):
        return False
    if usual.fuel == NO_FUEL:
        return usual.technology.lower() in f"{old.kind} {old.technology}".lower()
    is_captured = (
        usual.emission_rate and case.base("emission_rate", old)[0] < usual.emission_rate / 2
    )
    return fuel_of(case, old) == usual.fuel and not is_captured


def replaceable(name: str, case: Case) -> list[Technology]:
    """The case's plants whose site this entry could take."""
    usual = catalogue().get(catalogue()[name].replaces)
    return [old for old in case.technologies if usual and _is_like(case, old, usual)]


def conversion(name: str, case: Case, old: Technology, taken: Iterable[str] = ()) -> Technology:
    """An entry for the site of this plant, in blocks that are its units and that fill it."""
    entry, size = fitted(name, case, taken), float(case.own("capacity", old).max())
    blocks = math.ceil(size / (old.unit_size or catalogue()[name].block_size) - 1e-9)
    if old.output_profile:
        own = float(case.base("availability", old)[0])
        entry = replace(entry, profile=old.profile, availability=own)
    block = math.floor(1000 * size / blocks) / 1000
    return replace(
        entry,
        replaces=old.technology,
        zone=old.zone,
        block_size=block,
        max_blocks=blocks,
        max_blocks_per_year=None,
    )


def conversions(case: Case, old: Technology) -> list[Technology]:
    """Every entry that could take this plant's site."""
    return [conversion(name, case, old) for name in catalogue() if old in replaceable(name, case)]
