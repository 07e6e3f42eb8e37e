"""Fuel prices for regions that buy gas and coal on the world market, and not at US prices."""

from dataclasses import replace

from ...case.schema import Technology
from ..regions import KnownRegion
from .provenance import ASSUMED, Record

# USD/MMBtu: in the catalogue, and assumed on the world market.
_PRICES = {"gas": (3.75, 10.0), "coal": (2.5, 3.5)}
# MMBtu/MWh, as in the catalogue's running costs: by technology, or else by fuel.
_HEAT_RATES = {
    "Gas combined cycle": 6.22,
    "Gas turbine": 9.14,
    "Gas with capture": 7.24,
    "gas": 7.64,
    "coal": 10.6,
}


def priced(
    technologies: list[Technology], region: str, place: KnownRegion | None, record: Record
) -> list[Technology]:
    """The technologies at world prices, but where gas is cheap or the country is not known."""
    imported = place is not None and place.gas != "cheap"
    if not place:
        record.warnings.append(
            f"Nothing says which country {region} is in, so fuel has US prices, well below the "
            f"world market's. If it is elsewhere, name it like '{region}, India'."
        )
    prices = ", ".join(f"{fuel} {both[imported]:g}" for fuel, both in _PRICES.items())
    basis = "Round world-market prices" if imported else "Round US prices"
    record.figure("Fuel prices", f"{prices} USD/MMBtu", ASSUMED, basis)

    def dearer(tech: Technology) -> Technology:
        if not imported or tech.fuel not in _PRICES or tech.paid_if_unused:
            return tech
        us, world = _PRICES[tech.fuel]
        rate = _HEAT_RATES.get(tech.technology) or _HEAT_RATES[tech.fuel]
        note = f"Fuel is assumed at {world:g} USD/MMBtu, and {rate:g} MMBtu/MWh. {tech.note}"
        return replace(tech, cost=round((tech.cost or 0) + rate * (world - us), 2), note=note)

    return list(map(dearer, technologies))
