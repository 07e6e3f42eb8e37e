"""The new plant that an imported region is offered, in sizes that exist and suit its load."""

import math
from dataclasses import replace

from ...case.schema import Series, Technology
from ...case.units import significant
from ...catalogue.sizing import sized_for
from ...catalogue.technologies import build_costs, catalogue
from .provenance import ASSUMED, Record

# Each entry of the catalogue, and how many times its usual pace and limit it is allowed.
_OFFERS = {
    "Wind": 1.5,
    "Solar": 1.5,
    "Gas combined cycle": 1,
    "Gas turbine": 5,  # quick to build: a tight limit would meet the standard with surplus wind
    "Gas with capture": 1.5,
    "Nuclear": 1,
    "Battery, 4 hours": 2,
    "Battery, 8 hours": 1,
}
# What a region that is too small for a combined cycle of its own is offered instead.
_FOR_SMALL = {
    "Wind": "Wind contract",
    "Solar": "Solar contract",
    "Gas combined cycle": "Share of a combined cycle",
    "Gas turbine": "Gas engines",
}
_SCARCE, _SCARCE_GROWTH = ("Hydro", "Geothermal"), 0.2  # only where some exists, and a fifth more
_NEW_NUCLEAR = "New nuclear"
# A fleet is not tiny once it reaches these MW, or this share of the average load.
_TELLING_MW, _TELLING_SHARE = 500, 0.2
_LUMPY = 0.05  # of the average load: where one turbine is more, engines are offered beside it
_LARGEST_BLOCK = 0.5  # of the average load
_OF_NEW_BLOCKS = (
    *("block_size", "max_blocks", "max_blocks_per_year"),
    *("build_cost", "fixed_cost", "lifetime", "lead_time"),
)


def with_offers(
    existing: list[Technology], load: float, usual: dict[str, float], record: Record
) -> tuple[list[Technology], list[Series]]:
    """The existing plants, some of which can now grow, and the new ones; and the yearly rows of
    their build costs. `load` is in MW."""
    techs, rows, too_large = {tech.technology: tech for tech in existing}, list[Series](), []
    is_small = catalogue()["Gas combined cycle"].block_size > _LARGEST_BLOCK * load
    is_lumpy = not is_small and catalogue()["Gas turbine"].block_size > _LUMPY * load
    for offer in (*_OFFERS, *(["Gas engines"] if is_lumpy else []), *_SCARCE):
        name = _FOR_SMALL.get(offer, offer) if is_small else offer
        entry, pace = catalogue()[name], _OFFERS.get(offer, 1)
        alike = [t for t in existing if t.kind == offer and (entry.variable or offer in _SCARCE)]
        mw = sum(tech.capacity for tech in alike)
        if entry.variable and alike and alike[0].availability != usual.get(offer):
            # A tiny fleet's yield tells of its age and its few sites, and not of new ones.
            alike = [] if mw < min(_TELLING_MW, _TELLING_SHARE * load) else alike
        share = alike[0].availability if alike else usual.get(offer, entry.availability)
        if entry.paid_if_unused and share:  # the same plant is paid for by fewer MWh
            price = (entry.cost or 0) * (entry.availability or 1) / share
            entry = replace(entry, cost=round(price, 1))
        new = sized_for(replace(entry, availability=share), load)
        most = math.ceil(new.max_blocks * pace)
        if name in _SCARCE:
            most = min(most, int(_SCARCE_GROWTH * mw / new.block_size))
        if not most or new.block_size > _LARGEST_BLOCK * load:
            if offer in _OFFERS:
                too_large.append(name)
            continue
        yearly = min(math.ceil((new.max_blocks_per_year or most) * pace), most)
        new = replace(new, max_blocks=most, max_blocks_per_year=yearly, kind=new.kind or name)
        label = _NEW_NUCLEAR if name == "Nuclear" else name
        if (old := techs.get(name)) in alike:
            techs[name] = replace(old, **{field: getattr(new, field) for field in _OF_NEW_BLOCKS})
        else:
            while label.casefold() in map(str.casefold, techs):
                label += " (new)"
            techs[label] = replace(new, technology=label)
        rows += build_costs(name, label)
    buildable = [
        f"{t.technology} in blocks of {significant(t.block_size)} MW, up to "
        f"{significant(t.block_size * (t.max_blocks_per_year or 0))} MW a year and "
        f"{significant(t.block_size * t.max_blocks)} MW in all"
        for t in techs.values()
        if t.block_size
    ]
    record.assumptions.append(
        f"New plant: {'; '.join(buildable)}. Remove any that the region has no site, fuel, "
        "partner or permit for."
    )
    if too_large:
        record.assumptions.append(f"Not offered, as too large here: {', '.join(too_large)}.")
    record.figure("New plant", f"{len(buildable)} kinds", ASSUMED, "The catalogue: US costs")
    return list(techs.values()), rows
