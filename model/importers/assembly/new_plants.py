"""The new plant that an imported region is offered, in sizes that exist and suit its load."""

import math
from dataclasses import replace

from ...case.case import Case
from ...case.schema import Series, Technology
from ...case.units import significant
from ...catalogue.region_figures import figure_of, figures_of
from ...catalogue.regions import KnownRegion
from ...catalogue.sizing import fitted, sized_for
from ...catalogue.sources import standing
from ...catalogue.technologies import EFFICIENCY, INTERRUPTIBLE, build_costs, catalogue
from .generation import growth_of
from .provenance import ASSUMED, Record

# Each entry of the catalogue, and how many times its usual pace and limit it is allowed.
_OFFERS = {
    "Wind": 1.5,
    "Solar": 1.5,
    "Gas combined cycle": 1,
    "Gas turbine": 5,  # quick to build: a tight limit would meet the standard with surplus wind
    "Gas with capture": 1.5,
    "Oil engines": 5,
    "New coal": 1,
    "Nuclear": 1,
    "Battery, 4 hours": 2,
    "Battery, 8 hours": 1,
}
# What a region that is too small for a combined cycle of its own is offered instead.
_FOR_SMALL = {"Gas combined cycle": "Share of a combined cycle", "Gas turbine": "Gas engines"}
_FOR_SMALL_IN_US = {"Wind": "Wind contract", "Solar": "Solar contract"}
_FIXED_PANELS = "Solar, fixed panels"
# Only where some exists, and a fifth more, or as much more as demand grows.
_SCARCE, _SCARCE_GROWTH = ("Hydro", "Geothermal"), 0.2
_YEARS, _YEARS_FOR_SCARCE = 15, 8  # of the plan, and in which all such sites could be taken up
# Of demand: what a year's new wind, or sun, may make beyond its growth. Germany's record is about
# so.
_RECORD_PACE = 0.025
_NEW_NUCLEAR = "New nuclear"
_CALM = 15  # degrees from the equator. Within them, wind needs a coast or highlands
_ROOFTOPS = 0.1  # of the usual limit on solar, where there is no land
_STILL_DAMMING = 0.01  # growth a year in hydro's output, which shows that sites are left
_TRACE = 0.005  # of generation: a fuel below this has no supply to speak of
# A fleet is not tiny once it reaches these MW, or this share of the average load.
_TELLING_MW, _TELLING_SHARE = 500, 0.2
_LUMPY = 0.05  # of the average load: where one turbine is more, engines are offered beside it
_LARGEST_BLOCK = 0.5  # of the average load
_OF_NEW_BLOCKS = (
    *("block_size", "max_blocks", "max_blocks_per_year"),
    *("build_cost", "fixed_cost", "lifetime", "lead_time"),
)


def _lacking(existing: list[Technology], place: KnownRegion | None) -> dict[str, str]:
    """The offers that the place cannot have, each with the reason. An unknown one has gas."""
    if not (place and (made := figures_of(place.key, "generation"))):
        return dict.fromkeys(("Oil engines", "New coal"), "")
    total = sum(figure.values[-1] for figure in made.values())

    def has(source: str) -> bool:
        is_listed = any(t.kind == standing(source).kind and t.capacity for t in existing)
        is_made = source in made and made[source].values[-1] > _TRACE * total
        return is_made or (is_listed and (source not in made or source != "Natural gas"))

    lacking, latitude = {}, figure_of(place, "latitude")
    if has("Natural gas") or (place.is_in_us and "isolated" not in place.traits):
        lacking["Oil engines"] = ""
    else:
        lacking |= {name: "it has no gas" for name, t in catalogue().items() if t.fuel == "gas"}
    if not has("Nuclear"):
        lacking["Nuclear"] = "it has no reactor"
    coal = made["Coal"].by_year if has("Coal") and "Coal" in made else {}
    if place.is_in_us or "ets" in place.traits or (growth_of(coal, max(coal, default=0)) or 0) <= 0:
        lacking["New coal"] = ""
    rivers = made["Hydro"].by_year if "Hydro" in made else {}
    if rivers and (growth_of(rivers, max(rivers)) or 0) < _STILL_DAMMING:
        lacking["Hydro"] = "its output has not grown in ten years"
    if "crowded" in place.traits:
        lacking["Wind"] = "it has no room"
    elif latitude and abs(latitude.values[0]) < _CALM and not has("Wind"):
        lacking["Wind"] = "it has next to none, near the equator"
    if "isolated" in place.traits:
        lacking.setdefault("Share of a combined cycle", "")
    return lacking


def with_offers(
    existing: list[Technology],
    load: float,
    growth: float,
    usual: dict[str, float],
    place: KnownRegion | None,
    record: Record,
) -> tuple[list[Technology], list[Series]]:
    """The existing plants, some of which can now grow, and the new ones; and the yearly rows of
    their build costs. `load` is in MW, and grows by the share `growth` over the years."""
    techs, rows, too_large = {tech.technology: tech for tech in existing}, list[Series](), []
    is_small = catalogue()["Gas combined cycle"].block_size > _LARGEST_BLOCK * load
    is_lumpy = not is_small and catalogue()["Gas turbine"].block_size > _LUMPY * load
    lacking, is_in_us = _lacking(existing, place), place is None or place.is_in_us
    instead = {} if is_in_us else {"Solar": _FIXED_PANELS}
    instead |= (_FOR_SMALL | (_FOR_SMALL_IN_US if is_in_us else {})) if is_small else {}
    for offer in (*_OFFERS, *(["Gas engines"] if is_lumpy else []), *_SCARCE):
        if offer in lacking or (name := instead.get(offer, offer)) in lacking:
            continue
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
            most = min(most, int(max(_SCARCE_GROWTH, growth) * mw / new.block_size))
        if offer == "Solar" and place and "crowded" in place.traits:
            most = math.ceil(_ROOFTOPS * most)
        if not most or new.block_size > _LARGEST_BLOCK * load:
            if offer in _OFFERS:
                too_large.append(name)
            continue
        yearly = min(math.ceil((new.max_blocks_per_year or most) * pace), most)
        if entry.variable:
            mwh = (_RECORD_PACE + growth / _YEARS) * load
            yearly = min(math.ceil(mwh / (new.block_size * (share or 1))), most)
        yearly = math.ceil(most / _YEARS_FOR_SCARCE) if name in _SCARCE else yearly
        new = replace(new, max_blocks=most, max_blocks_per_year=yearly, kind=new.kind or name)
        label = {"Nuclear": _NEW_NUCLEAR, _FIXED_PANELS: offer}.get(name, name)
        if (old := techs.get(label)) in alike:
            techs[label] = replace(old, **{field: getattr(new, field) for field in _OF_NEW_BLOCKS})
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
    for reason in dict.fromkeys(filter(None, lacking.values())):
        names = (name for name in (*_OFFERS, *_SCARCE) if lacking.get(name) == reason)
        record.assumptions.append(f"Not offered, as {reason}: {', '.join(names)}.")
    record.figure("New plant", f"{len(buildable)} kinds", ASSUMED, "The catalogue")
    return list(techs.values()), rows


def with_demand_side(case: Case, record: Record) -> Case:
    """With efficiency programmes and interruptible load on offer."""
    record.figure("Demand side", "Efficiency, interruptible load", ASSUMED, "The catalogue")
    offers = tuple(fitted(name, case) for name in (*EFFICIENCY, INTERRUPTIBLE))
    return replace(case, technologies=case.technologies + offers)
