"""A new line or market with typical figures. Each says in its `source` what is assumed."""

import math
from dataclasses import dataclass

import numpy as np

from .case import Case
from .errors import refusal
from .hours import PRICE
from .plants import fuel_costs
from .schema import Technology
from .units import HOURS_PER_YEAR, significant

LONGEST_KM = 4000  # the longest line in service is about 3,300 km
USUAL_KM = 200  # what a new line is first offered with
USD_PER_EUR = 1.13  # assumed
_LIFETIME = 40  # years, assumed for a new line
_CONVERTER_COST, _CONVERTER_UPKEEP, _CONVERTER_LOSS = 640, 0.015, 0.03  # a pair: EUR/kW, shares
_AC_LOSS = 0.0062 / 100  # for each km
_KM_A_YEAR = 500  # each such stretch of route adds a year of permits and building

_USUAL_SHARE = 0.15  # of the mean load: the EU asks as much of capacity for its interconnections
_MARKET_PRICE = 50.0  # per MWh, where the case says nothing of prices
_IMPACT = 0.25  # of the mean price, with the connection full. Assumed
MARKET_RATE = 0.4  # t/MWh: gas, which most often sets the price


@dataclass(frozen=True)
class LineKind:
    """`cost` is in EUR per MW and km, and `upkeep` is a share of it each year."""

    cost: float
    upkeep: float
    is_direct_current: bool
    least_lead_time: int


LINE_KINDS = {
    "Overhead AC": LineKind(750, 0.015, False, 5),
    "Overhead HVDC": LineKind(600, 0.015, True, 6),
    "Subsea HVDC": LineKind(3220, 0.025, True, 6),
}


def is_euro(currency: str) -> bool:
    return currency.strip().upper() in ("EUR", "€")


def new_line(
    zone: str,
    to_zone: str,
    megawatts: float,
    kilometres: float,
    kind: str = "Overhead AC",
    currency: str = "USD",
) -> Technology:
    """A line that can be built as one block. Costs are in USD, unless `currency` is the euro."""
    if not 0 < kilometres <= LONGEST_KM:
        cause = f"A length of {significant(kilometres)} km is out of range."
        raise refusal("new line", cause, f"Give more than 0 and at most {LONGEST_KM:,} km.")
    typical, in_euros = LINE_KINDS[kind], is_euro(currency)
    rate = 1 if in_euros else USD_PER_EUR
    route = typical.cost * kilometres / 1000
    converters = _CONVERTER_COST * typical.is_direct_current
    loss = _AC_LOSS * kilometres
    if typical.is_direct_current:
        loss = loss / 2 + _CONVERTER_LOSS
    money = "in 2025 EUR" if in_euros else f"in 2025 USD at an assumed {USD_PER_EUR} USD/EUR"
    losses = (
        "Losses and lead time are assumed."
        if typical.is_direct_current
        else "Losses: 1 % per 100 miles, as in PowerGenome. Lead time is assumed."
    )
    return Technology(
        technology=f"{zone}–{to_zone} line",
        output="power",
        zone=zone,
        to_zone=to_zone,
        block_size=megawatts,
        build_cost=round(rate * (route + converters), 2),
        fixed_cost=round(rate * (route * typical.upkeep + converters * _CONVERTER_UPKEEP), 2),
        efficiency=round(1 - loss, 4),
        lifetime=_LIFETIME,
        lead_time=typical.least_lead_time + math.floor(kilometres / _KM_A_YEAR),
        source="Build and fixed cost and lifetime: Danish Energy Agency, Technology Data for "
        f"Energy Transport (2025), through PyPSA technology-data, {money}. {losses}",
        note=f"{kind}, {significant(kilometres, 4)} km.",
    )


def standing(line: Technology) -> Technology:
    """A new line's figures, for one that is there already."""
    return Technology(
        technology=line.technology,
        output="power",
        zone=line.zone,
        to_zone=line.to_zone,
        capacity=line.block_size,
        existing_fixed_cost=line.fixed_cost,
        efficiency=line.efficiency,
        source=line.source,
        note=line.note,
    )


def _has_real_price(case: Case) -> bool:
    return bool(case.hours and PRICE in case.hours.columns and not case.hours.has_synthetic_price)


def market_price(case: Case) -> float:
    """A market's mean price per MWh: a real price column's, or else that of the case's own fuels.

    A synthetic price has the level of one past year, which would make trade a windfall.
    """
    if case.hours and _has_real_price(case):
        return float(case.hours.columns[PRICE].mean())
    return float(np.median(fuel_costs(case) or [_MARKET_PRICE]))


def usual_impact(price: float) -> float:
    """For a market with this mean price."""
    return float(f"{_IMPACT * price:.2g}")


def new_market(
    case: Case, megawatts: float, price: float | None = None, zone: str = ""
) -> Technology:
    """An existing connection for buying and selling, which follows the case's price column.

    `price` is the mean per MWh. Without a `zone` it stands in the one with most demand.
    """
    profile = PRICE if case.hours and PRICE in case.hours.columns else ""
    source = "CO₂ rate, price impact, firm share and sale share are assumed."
    if price is None and not _has_real_price(case):
        price = round(market_price(case), 2)
        source = "The price is assumed, and so are the CO₂ rate, price impact and shares."
    return Technology(
        technology="Market",
        output="power",
        zone=zone or main_zone(case),
        capacity=megawatts,
        cost=price,
        price_profile=profile,
        sale_share=1.0,
        price_impact=usual_impact(market_price(case) if price is None else price),
        emission_rate=MARKET_RATE,
        source=source,
        note="The CO₂ rate is about that of gas. None of it counts towards the reserve.",
    )


def main_zone(case: Case) -> str:
    """The zone with most demand, or blank where the case has no zones."""
    return max(case.zones, key=lambda zone: zone.demand_share or 0).zone if case.zones else ""


def usual_size(case: Case) -> float:
    """The MW that a new line or connection is first offered with."""
    mean_load = case.base("demand")[0] / HOURS_PER_YEAR
    return float(f"{_USUAL_SHARE * mean_load or 1:.1g}")
