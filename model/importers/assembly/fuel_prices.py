"""Fuel prices: the catalogue's, or the world market's for a region that buys its gas there."""

from ...case.schema import Series, Technology
from ...catalogue.regions import KnownRegion
from ...catalogue.technologies import fuel_price
from .provenance import ASSUMED, Record, row

_WORLD = {"gas": 10.0, "coal": 3.5}  # USD/MMBtu, assumed


def fuel_prices(
    technologies: tuple[Technology, ...],
    first_year: int,
    region: str,
    place: KnownRegion | None,
    record: Record,
) -> list[Series]:
    """US prices hold where gas is cheap or the country is not known."""
    world = _WORLD if place is not None and place.gas != "cheap" else {}
    if not place:
        record.warnings.append(
            f"Nothing says which country {region} is in, so fuel has US prices, well below the "
            f"world market's. If it is elsewhere, name it like '{region}, India'."
        )
    rows = [
        row("fuel_price", "per MMBtu", {first_year: world[fuel]}, ASSUMED, fuel)
        if fuel in world
        else fuel_price(fuel)
        for fuel in sorted({tech.fuel for tech in technologies if tech.heat_rate})
    ]
    prices = (
        f"{each.technology} {' to '.join(f'{price:g}' for _, price in each.points)}"
        for each in rows
    )
    basis = "Round world-market prices" if world else "Round US prices"
    record.figure("Fuel prices", f"{', '.join(prices)} USD/MMBtu", ASSUMED, basis)
    return rows
