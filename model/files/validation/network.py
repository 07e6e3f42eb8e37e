"""The rules and warnings for zones, lines and markets. Rows are keyed by their number."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.errors import Problem, suggest
from ...case.network import cut_off, names_in, zone_has_load
from ...case.plants import fuel_costs
from ...case.schema import Technology, Zone
from ...case.tree import SHARES
from ...case.units import significant

# Krone and cents are 7 to 12 times euros. A market is rarely this far from what fuel costs.
_ODD_PRICE = 5
_OUT_OF_REACH = {
    "power": (
        "no plant or market stands there, and no line leads to one.",
        "Add a line to another zone, put a plant in it, or set its share to 0.",
    ),
    "heat": (
        "no plant stands there, and lines carry no heat.",
        "Put a boiler or a heat pump in it, or set its heat_share to 0.",
    ),
}


def with_known_zones(rows: dict[int, Technology], zones: dict[int, Zone]) -> dict[int, Technology]:
    """The technologies with each zone spelt as in the zones table."""
    spelling = {zone.zone.casefold(): zone.zone for zone in zones.values()}
    return {
        number: replace(
            tech,
            zone=spelling.get(tech.zone.casefold(), tech.zone),
            to_zone=spelling.get(tech.to_zone.casefold(), tech.to_zone),
        )
        for number, tech in rows.items()
    }


def zone_problems(table: str, rows: dict[int, Zone]) -> Iterator[Problem]:
    first_seen: dict[str, int] = {}
    for number, zone in rows.items():
        if (first := first_seen.setdefault(zone.zone.casefold(), number)) != number:
            cause = f"'{zone.zone}' is already in row {first}."
            yield Problem(cause, "Give each zone one row.", table, number, "zone")
    for column in SHARES if rows else ():
        shares = [getattr(zone, column) for zone in rows.values()]
        is_given = any(share is not None for share in shares)
        if not any(shares) and (is_given or column == "demand_share"):
            remedy = "Give at least one zone a share above 0."
            if column != "demand_share":
                remedy += " Or leave the whole column blank."
            yield Problem("The shares add up to 0.", remedy, table, min(rows), column)


def siting_problems(table: str, rows: dict[int, Technology], case: Case) -> Iterator[Problem]:
    names = [zone.zone for zone in case.zones]
    for number, tech in rows.items():
        name = tech.technology
        if tech.is_line and not names:
            cause = f"{name} is a line, but the case has no zones."
            yield Problem(
                cause, "Add the zones table, or delete the line.", table, number, "to_zone"
            )
        elif names and not tech.zone:
            remedy = f"Give one of: {', '.join(names)}."
            yield Problem(f"{name} has no zone.", remedy, table, number, "zone")
        elif tech.is_line and tech.zone == tech.to_zone:
            cause = f"{name} runs from {tech.zone} to itself."
            remedy = "Name the zone at its other end. If it is not a line, clear this cell."
            yield Problem(cause, remedy, table, number, "to_zone")
        for column in ("zone", "to_zone") if names else ():
            if (zone := getattr(tech, column)) and zone not in names:
                remedy = f"{suggest(zone, names)} If it is another zone, add it to the zones."
                yield Problem(f"'{zone}' is not a zone.", remedy, table, number, column)


def out_of_reach(table: str, rows: dict[int, Zone], case: Case, refused: bool) -> Iterator[Problem]:
    """The errors, or else the warnings, of a case that is otherwise valid.

    Where unserved energy has a price there is a plan, so only a zone left wholly out is refused.
    """
    lacking = cut_off(case)
    for number, zone in rows.items():
        is_wrong = case.settings.shortfall_cost is None or not names_in(case, zone.zone)
        if (carrier := lacking.get(zone.zone)) and is_wrong == refused:
            cause, remedy = _OUT_OF_REACH[carrier]
            cause = f"{zone.zone} has {carrier} demand, but nothing can reach it: {cause}"
            yield Problem(cause, remedy, table, number, "zone")


def network_slips(case: Case, table: str, rows: dict[int, Technology]) -> Iterator[Problem]:
    if sited := [n for n, tech in rows.items() if tech.zone and not case.zones]:
        cause = "The case has no zones, so where a technology stands has no effect."
        yield Problem(cause, "Add the zones table.", table, sited[0], "zone")
    used = {zone for tech in case.technologies for zone in tech.component.zones}
    for zone in case.zones:
        if zone.zone not in used and not zone_has_load(case, zone.zone):
            cause = f"{zone.zone} has no load, plant or line."
            yield Problem(cause, "Give it one, or delete it.", "zones", None, "zone")
    for number, tech in rows.items():
        for column, cause, remedy in _market(case, tech) if tech.is_market else ():
            yield Problem(cause, remedy, table, number, column)
        if tech.price_profile and not case.base("cost", tech).any():
            cause = f"{tech.technology} follows a price, but its cost is 0 in every hour."
            remedy = "Clear this cell to take the column's own prices, or give their mean."
            yield Problem(cause, remedy, table, number, "cost")


def _market(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    name, settings = tech.technology, case.settings
    policies = "emission_cap", "carbon_price", "clean_share"
    matters = settings.cost_weight < 1 or settings.emission_budget is not None
    if not case.base("emission_rate", tech).any() and (matters or any(map(case.series, policies))):
        cause = f"{name} has no CO₂ rate, so what is bought there counts as clean."
        yield "emission_rate", cause, "Give the neighbours' rate. Gas emits about 0.4 t/MWh."
    price, costs = float(np.median(case.base("cost", tech))), fuel_costs(case)
    if not (price or tech.price_profile):
        yield "cost", f"{name} is a market with no price.", "Give its cost, or a price_profile."
    elif price and costs and not min(costs) / _ODD_PRICE < price < max(costs) * _ODD_PRICE:
        cause = (
            f"{name}'s mean price is {significant(price)} {case.currency}/MWh, while the plants "
            f"that burn fuel cost about {significant(float(np.median(costs)))}."
        )
        remedy = f"Check that it is in {case.currency} per MWh: not per kWh, nor another currency."
        yield "cost", cause, remedy
