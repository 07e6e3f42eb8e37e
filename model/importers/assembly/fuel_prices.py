"""Fuel and carbon prices: the catalogue's, or those of the markets at which a region buys."""

import numpy as np

from ...case.schema import Series, Technology
from ...catalogue.region_figures import WORLD, figures_of
from ...catalogue.regions import KnownRegion
from ...catalogue.technologies import fuel_price
from .provenance import ASSUMED, Record, row

_ALLOWANCE = 85.0  # USD/t, assumed: about what a European allowance cost in 2023–25
_MARKETS = {"europe": "European gas", "lng": "LNG in Japan"}


def fuel_prices(
    technologies: tuple[Technology, ...],
    first_year: int,
    region: str,
    place: KnownRegion | None,
    record: Record,
) -> list[Series]:
    """US prices hold where gas is cheap or the country is not known."""
    if not place:
        record.warnings.append(
            f"Nothing says which country {region} is in, so fuel has US prices, well below the "
            f"world market's. If it is elsewhere, name it like '{region}, India'."
        )
    traded, basis = figures_of(WORLD, "price"), "Round US prices"
    world = {}
    if place and place.gas in _MARKETS:
        world = {"gas": traded[place.gas], "coal": traded["coal"], "oil": traded["oil"]}
        basis = f"{traded['oil'].publisher}: the ten-year medians of {_MARKETS[place.gas]} and oil"
        if "mines" in place.traits:
            del world["coal"]
        if any(tech.fuel == "coal" for tech in technologies):
            basis += ", and of South African coal" if "coal" in world else ". Coal: as in the US"
    rows = [
        row(
            "fuel_price",
            "per MMBtu",
            {first_year: round(np.median(world[fuel].values), 1)},
            f"{ASSUMED}, from {basis}",
            fuel,
        )
        if fuel in world
        else fuel_price(fuel)
        for fuel in sorted({tech.fuel for tech in technologies if tech.heat_rate})
    ]
    prices = (
        f"{each.technology} {' to '.join(f'{price:g}' for _, price in each.points)}"
        for each in rows
    )
    record.figure("Fuel prices", f"{', '.join(prices)} USD/MMBtu", ASSUMED, basis)
    if place and "ets" in place.traits:
        basis = "About that of a European allowance in 2023–25"
        record.figure("Carbon price", f"{_ALLOWANCE:g} USD/t", ASSUMED, basis)
        rows.append(row("carbon_price", "per t", {first_year: _ALLOWANCE}, f"{ASSUMED}. {basis}"))
    return rows
