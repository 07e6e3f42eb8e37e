"""Which zones have load, and what can reach them."""

from .case import Case
from .schema import Floats, Technology
from .tree import Tree, with_whole_shares
from .units import megawatts

_LOADS = {
    "power": (
        ("demand", "demand_share"),
        ("large_load", "large_load_share"),
        ("added_load", "added_load_share"),
    ),
    "heat": (("heat_demand", "heat_share"),),
}


def zone_has_load(case: Case, name: str, carrier: str = "") -> bool:
    (zone,) = (zone for zone in with_whole_shares(case.zones) if zone.zone == name)
    loads = _LOADS.get(carrier) or (*_LOADS["power"], *_LOADS["heat"])
    return any(getattr(zone, share) and case.own(load).any() for load, share in loads)


def names_in(case: Case, zone: str) -> list[str]:
    """The technologies that stand in a zone or reach it. With no zone, all of them."""
    return [t.technology for t in case.technologies if not zone or zone in t.component.zones]


def may_stand(case: Case, tech: Technology) -> bool:
    """Whether any of it exists or can be built."""
    return bool(case.base("capacity", tech).any() or (tech.block_size and tech.max_blocks))


def lines_text(tree: Tree, zone: str, sizes: Floats) -> str:
    """A sentence that names a zone's lines, with these MW by technology."""
    lines = [
        f"{tech.technology} ({megawatts(size)})"
        for tech, size in zip(tree.technologies, sizes, strict=True)
        if tech.is_line and zone in tech.component.zones and size > 0
    ]
    return f"{zone} is tied to the rest by {', '.join(lines)}." if lines else f"{zone} has no line."


def cut_off(case: Case) -> dict[str, str]:
    """The zones with load that no plant or market can serve, and the carrier that they lack."""
    there = [
        t for t in case.technologies if may_stand(case, t) and (t.is_line or t.component.is_source)
    ]
    powered = {tech.zone for tech in there if tech.output == "power" and not tech.is_line}
    lines = [set(tech.component.zones) for tech in there if tech.is_line]
    for _ in case.zones:
        powered = powered.union(*(ends for ends in lines if ends & powered))
    served = {"heat": {tech.zone for tech in there if not tech.is_line}, "power": powered}
    return {
        zone.zone: carrier
        for carrier, zones in served.items()
        for zone in case.zones_in_use
        if zone.zone not in zones and zone_has_load(case, zone.zone, carrier)
    }
