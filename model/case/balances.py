"""Balances: each is a carrier in a zone, and each technology adds terms to them."""

from dataclasses import dataclass
from typing import NamedTuple

from .components.component import Connections, Term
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
    """With zones that are not used as the one zone, whose name is blank."""
    efficiency = tree.settings.electric_heat_efficiency
    heats = tree.has_heat and tree.has_electric_heat
    terms = tech.component.terms(
        Connections(tree.has_zones, tree.has_heat, efficiency if heats else None)
    )
    return terms if tree.has_zones else [term._replace(zone="") for term in terms]
