"""The new plant that an imported region is offered, sized to its load."""

import math
from dataclasses import replace

from ...case.schema import Series, Technology
from ...case.units import significant
from ..catalogue import catalogue, sized_for
from .provenance import ASSUMED, Record, row

# Each entry of the catalogue, and how many times its usual pace and limit it is allowed.
_OFFERS = {
    "Wind": 1.5,
    "Solar": 1.5,
    "Gas combined cycle": 1,
    "Gas turbine": 1,
    "Gas with capture": 1.5,
    "Nuclear": 1,
    "Battery, 4 hours": 2,
    "Battery, 8 hours": 1,
}
_SCARCE, _SCARCE_GROWTH = ("Hydro", "Geothermal"), 0.2  # only where some exists, and a fifth more
_NEW_NUCLEAR = "New nuclear"
_LARGEST_BLOCK = 0.5  # of the average load
_OF_NEW_BLOCKS = (
    *("block_size", "max_blocks", "max_blocks_per_year"),
    *("build_cost", "fixed_cost", "lifetime", "lead_time"),
)
# Build costs as a share of 2025's.
_DECLINE_SOURCE = "2025: EIA AEO2026. The decline: NREL ATB 2022, moderate"
_DECLINES = {
    "Wind": {2025: 1, 2035: 0.753, 2050: 0.634},
    "Solar": {2025: 1, 2035: 0.735, 2050: 0.631},
    "Batteries": {2025: 1, 2030: 0.811, 2040: 0.709, 2050: 0.608},
}


def with_offers(
    existing: list[Technology], load: float, usual: dict[str, float], record: Record
) -> list[Technology]:
    """The existing plants, some of which can now grow, and the new ones. `load` is in MW."""
    techs = {tech.technology: tech for tech in existing}
    for name in (*_OFFERS, *_SCARCE):
        entry = catalogue()[name]
        old = techs.get(name) if entry.variable or name in _SCARCE else None
        share = old.availability if old else usual.get(name, entry.availability)
        new = sized_for(replace(entry, availability=share), load)
        pace = _OFFERS.get(name, 1)
        most = math.ceil(new.max_blocks * pace)
        if name in _SCARCE:
            most = min(most, int(_SCARCE_GROWTH * (old.capacity if old else 0) / new.block_size))
        if not most or new.block_size > _LARGEST_BLOCK * load:
            if name in _OFFERS:
                record.assumptions.append(f"{name} is not offered: one block is too large here.")
            continue
        yearly = min(math.ceil((new.max_blocks_per_year or most) * pace), most)
        new = replace(new, max_blocks=most, max_blocks_per_year=yearly, kind=new.kind or name)
        if old:
            techs[name] = replace(old, **{field: getattr(new, field) for field in _OF_NEW_BLOCKS})
            continue
        label = _NEW_NUCLEAR if name == "Nuclear" else name
        while label.casefold() in map(str.casefold, techs):
            label += " (new)"
        techs[label] = replace(new, technology=label)
    buildable = [
        f"{t.technology} {significant(t.block_size * (t.max_blocks_per_year or 0))} MW a year "
        f"and {significant(t.block_size * t.max_blocks)} MW in all"
        for t in techs.values()
        if t.block_size
    ]
    record.assumptions.append(
        f"New plant, with blocks sized to the region: {'; '.join(buildable)}. Remove any that "
        "the region has no site, fuel or permit for."
    )
    record.figure("New plant", f"{len(buildable)} kinds", ASSUMED, "The catalogue: US costs")
    return list(techs.values())


def falling_costs(technologies: list[Technology]) -> list[Series]:
    rows = []
    for tech in technologies:
        if tech.block_size and (shares := _DECLINES.get(tech.kind)):
            costs = {year: round(tech.build_cost * share) for year, share in shares.items()}
            rows.append(row("build_cost", "per kW", costs, _DECLINE_SOURCE, tech.technology))
    return rows
