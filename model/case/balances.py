"""Balances: each is a carrier in a zone, and each technology adds terms to them."""

from dataclasses import dataclass
from typing import NamedTuple

from .schema import Technology, Zone
from .tree import Tree

OWN_LARGE_LOAD = "own_large_load"  # large_load without added_load, where they stand apart
_REGION = Zone(
    zone="", demand_share=1.0, large_load_share=1.0, added_load_share=1.0, heat_share=1.0
)


class Load(NamedTuple):
    """A share of a yearly input, and the column of the hourly table that it follows; "" is flat."""

    input: str
    profile: str
    share: float


@dataclass(frozen=True)
class Balance:
    """Supply − charging = its loads. `zone` is a position in the tree's `zone_names`."""

    carrier: str
    zone: int
    loads: tuple[Load, ...]


class Term(NamedTuple):
    """What one MWh of a technology's decision gives to a carrier in a zone. A draw is negative."""

    decision: str
    carrier: str
    zone: int
    coefficient: float


def _loads(carrier: str, zones: tuple[Zone, ...]) -> tuple[Load, ...]:
    if carrier == "heat":
        return tuple(Load("heat_demand", "heat_demand", zone.heat_share or 0) for zone in zones)
    shaped = (Load("demand", zone.profile or "demand", zone.demand_share or 0) for zone in zones)
    flat = [Load("large_load", "", zone.large_load_share or 0) for zone in zones]
    if len(zones) == 1 and zones[0].added_shift:
        added = Load("added_load", "", zones[0].added_load_share or 0)
        flat = [flat[0]._replace(input=OWN_LARGE_LOAD), added]
    return *shaped, *flat


def balances_of(tree: Tree) -> tuple[Balance, ...]:
    """Power in each zone, and then heat in each. Zones that are not used share one balance."""
    groups = [(zone,) for zone in tree.zones] if tree.has_zones else [tree.zones or (_REGION,)]
    return tuple(
        Balance(carrier, number, _loads(carrier, zones))
        for carrier in ("power", "heat")[: 1 + tree.has_heat]
        for number, zones in enumerate(groups)
    )


def terms_of(tech: Technology, tree: Tree) -> list[Term]:
    """(2), (3). The first term is in the technology's own balance, which a store also charges from.

    A heat technology has none where there is no heat demand, nor has a line without zones.
    """
    here = tree.zone_names.index(tech.zone) if tree.has_zones else 0
    if tech.is_line:
        there = tree.zone_names.index(tech.to_zone) if tree.has_zones else here
        return [
            Term(decision, "power", zone, coefficient)
            for decision, start, end in (("sent", here, there), ("sent_back", there, here))
            for zone, coefficient in ((start, -1.0), (end, tech.efficiency))
            if start != end
        ]
    if tech.output == "heat":
        draw = [Term("heat", "power", here, -tech.power_use)] if tech.power_use else []
        return [Term("heat", "heat", here, 1.0), *draw] if tree.has_heat else []
    terms = [Term("power", "power", here, 1.0)]
    if tech.is_market:
        terms.append(Term("sold", "power", here, -1.0))
    if tree.has_heat and not (tech.storage_hours or tech.demand_side):
        efficiency = tree.settings.electric_heat_efficiency
        terms += [Term("electric_heat", "heat", here, efficiency)] * tree.has_electric_heat
        if (share := tech.power_share) is not None:
            terms.append(Term("cogeneration", "power", here, share))
            terms.append(Term("cogeneration", "heat", here, 1 - share))
    return terms
