"""A plan's purchases and sales, year by year."""

import numpy as np

from ....plan.plan import Plan
from ....results.averages import average
from ....results.supply import bought_shares, trade_price, trades
from ...content import Chart, Trace, year_chart
from ...palette import BLUE, BOUGHT_COLOUR, SOLD_COLOUR
from ...traces import fan_of
from ...words import Units, money_unit, percent, range_text


def trade_charts(plan: Plan, scenario: str | None = None) -> list[Chart]:
    """Money and CO₂ are one scenario's, or the average."""
    if not trades(plan):
        return []
    case, years, mass = plan.case, plan.case.years, Units.of(plan.case).mass
    which = f": {scenario or 'average'}" if len(plan.scenarios) > 1 else ""
    paid, earned, theirs, whole = (
        average(plan, column, scenario)
        for column in ("purchases", "sales", "imported_emissions_t", "emissions_t")
    )
    cash = money_unit(max(np.abs(paid).max(), np.abs(earned).max()) / 2, case.currency)
    bars = [
        Trace("Paid for purchases", years, paid / cash.size, BOUGHT_COLOUR, "bar"),
        Trace("Earned by sales", years, -earned / cash.size, SOLD_COLOUR, "bar", pattern="/"),
    ]
    terms = " ".join(
        f"There are no {column}."
        if (price := trade_price(plan, column, energy, scenario)) is None
        else f"{column.capitalize()} average {price:,.1f} {case.currency}/MWh, with any fee."
        for column, energy in (("purchases", "bought_mwh"), ("sales", "sold_mwh"))
    )
    share = bought_shares(plan)
    last = range_text(percent(share[:, -1].min()), percent(share[:, -1].max()))
    origins = [
        Trace("Our own plants", years, (whole - theirs) / mass.size, BLUE, "bar"),
        Trace("Imported", years, theirs / mass.size, BOUGHT_COLOUR, "bar"),
    ]
    apart = (
        f"In {case.last_year}, {mass.text(whole[-1] - theirs[-1])} of our own and "
        f"{mass.text(theirs[-1])} imported. Both count in any cap, and sales take nothing off."
    )
    return [
        year_chart(
            "trade", f"Purchases and sales{which}", terms, f"{cash.name} a year", bars, stacked=True
        ),
        year_chart(
            "bought_share",
            "Share of supply that is bought",
            f"In {case.last_year}: {last}.",
            "% of power generated or bought",
            fan_of(plan, 100 * share),
            from_zero=True,
        ),
        year_chart(
            "imported_co2",
            f"Own and imported CO₂{which}",
            apart,
            f"{mass.name} a year",
            origins,
            stacked=True,
        ),
    ]
