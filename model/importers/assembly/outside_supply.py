"""What an imported region can buy: a market, only where the files show trade or the planner gives
one. And what its plants then lack."""

from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.lines import market_price, new_market, usual_impact
from ...case.roll_forward.adequacy import shortage
from ...case.units import HOURS_PER_YEAR, rounded_up, significant
from ...weather.hours import with_price
from .provenance import ASSUMED, YOURS, Record

ASK_MARKET = "If it can buy power, give that connection (--connection MW). Or add missing plant."
_YEARS_TO_BUILD = 4  # until plant that is ordered once demand has branched can open
_ROOM = 1.5  # times the mean trade: a connection is not full in every hour
# USD/MWh and MMBtu/MWh. At the assumed gas prices they give about PJM's mean price of 2025
# (48 USD/MWh) and Germany's of 2024 (89).
_BASE_PRICE, _IMPLIED_HEAT_RATE = 25.0, 6.0
_FEE = 3.0  # USD/MWh, for transmission
_LEANED = "what its own plants lack at the peak or in the dry season"
_NEGLIGIBLE = 0.01  # of demand


def with_market(
    case: Case,
    imports: float,
    needed: float,
    connection: float | None,
    firm_share: float | None,
    record: Record,
) -> Case:
    """`imports` are the net GWh a year that the files show. Unless a `firm_share` is given, no more
    than their mean can be counted on, or else the MW that the real peak has `needed`. Those are
    no sign that as much could be sold."""
    mean = imports * 1000 / HOURS_PER_YEAR
    relied, why = max(
        (max(mean, 0), "the mean net import that the figures show"), (needed, _LEANED)
    )
    if not (mw := rounded_up(max(_ROOM * abs(mean), needed)) if connection is None else connection):
        return case
    firm = int(100 * min(relied / mw, 1)) / 100 if firm_share is None else firm_share
    case, is_given = with_price(case), connection is not None
    market = replace(
        new_market(case, mw, _BASE_PRICE),
        fuel="gas",
        heat_rate=_IMPLIED_HEAT_RATE,
        fee=_FEE,
        price_impact=usual_impact(market_price(case)),
        firm_share=firm,
        sale_share=1.0 if is_given else round(min(_ROOM * abs(mean) / mw, 1), 2),
        bought=True,
        assumed=not is_given,
        source=f"Connection: {'yours' if is_given else 'assumed'}. The rest is assumed.",
        note="Its price follows that of gas.",
    )
    while market.technology.casefold() in {t.technology.casefold() for t in case.technologies}:
        market = replace(market, technology=f"{market.technology}*")
    size, sure = f"{significant(mw)} MW", f"{firm:.0%}, or {significant(firm * mw)} MW"
    origin = (
        (YOURS, "As you gave it")
        if is_given
        else (
            ASSUMED,
            _LEANED.capitalize()
            if needed > _ROOM * abs(mean)
            else f"{_ROOM} times the mean net trade",
        )
    )
    record.figure("Market connection", size, *origin)
    origin = (ASSUMED, why.capitalize()) if firm_share is None else (YOURS, "As you gave it")
    record.figure("Market's firm share", sure, *origin)
    if not is_given:
        record.warnings.append(
            f"The figures show trade, so a market of {size} is assumed. Give the real "
            "connection, or "
            "0 for none."
        )
    if firm_share is None:
        record.warnings.append(
            f"Of the market, {significant(firm * mw)} MW count on the tightest days: {why}. "
            "If more is contracted, give its firm share (--firm-share)."
        )
    return replace(case, technologies=(*case.technologies, market))


def lack(case: Case) -> str:
    """What the plants and any market cannot serve before new plant can open, if anything."""
    short, early = shortage(case), slice(_YEARS_TO_BUILD)
    by_year = np.maximum(short.worst_hour, short.energy)[early]
    if by_year.max() <= 0:
        return ""
    share = (short.energy * HOURS_PER_YEAR / case.base("demand"))[early].max()
    energy = f", and {share:.0%} of a year's energy," if share > _NEGLIGIBLE else ""
    return (
        f"From {case.years[(by_year > 0).argmax()]}, the plants leave up to "
        f"{significant(by_year.max())} MW of the load{energy} unserved."
    )
