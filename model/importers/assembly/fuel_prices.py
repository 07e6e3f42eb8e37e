"""Fuel prices for regions that buy gas and coal on the world market, and not at US prices."""

from dataclasses import replace

from ...case.schema import Technology
from ..regions import US_CODES, folded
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
_CHEAP_GAS = (
    "ERCOT,North America,Canada,Mexico,Middle East,Algeria,Argentina,Azerbaijan,Bahrain,Bolivia,"
    "Brunei,Egypt,Iran,Iraq,Kazakhstan,Kuwait,Libya,Nigeria,Oman,Qatar,Russia,Saudi Arabia,"
    "Trinidad and Tobago,Turkmenistan,United Arab Emirates,Uzbekistan,Venezuela"
)


def has_cheap_gas(region: str) -> bool:
    names = {*US_CODES.values(), *_CHEAP_GAS.split(",")} - {"Hawaii"}
    return folded(region.partition("(")[0]) in map(folded, names)


def priced(technologies: list[Technology], imported: bool, record: Record) -> list[Technology]:
    """The technologies at world prices where fuel is `imported`, and else as they are."""
    prices = ", ".join(f"{fuel} {both[imported]:g}" for fuel, both in _PRICES.items())
    basis = "Round world-market prices" if imported else "Round US prices"
    record.figure("Fuel prices", f"{prices} USD/MMBtu", ASSUMED, basis)

    def dearer(tech: Technology) -> Technology:
        if not imported or tech.fuel not in _PRICES or tech.paid_if_unused:
            return tech
        us, world = _PRICES[tech.fuel]
        rate = _HEAT_RATES.get(tech.technology) or _HEAT_RATES[tech.fuel]
        note = f"Fuel is assumed at {world:g} USD/MMBtu, and {rate:g} MMBtu/MWh."
        return replace(tech, cost=round(tech.cost + rate * (world - us), 2), note=note)

    return list(map(dearer, technologies))
