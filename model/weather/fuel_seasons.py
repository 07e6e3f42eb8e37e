"""The seasons of the price of gas, as a column of the hours that gas plants' costs follow."""

from dataclasses import replace

import numpy as np

from ..case.case import Case
from ..case.hours import Hours
from .cycles import HOURS
from .inflow import by_row

GAS_SEASONS = "gas seasons"
# Each month's median over 2012–22 of what US power plants paid, over that year's mean (EIA Monthly
# Energy Review, table 9.9).
_MONTHS = 1.08, 1.01, 0.89, 0.88, 0.94, 0.93, 0.94, 0.92, 0.94, 0.95, 1.01, 1.13


def with_seasons_column(hours: Hours, step: float, southern: bool = False) -> Hours:
    year = np.repeat(np.roll(_MONTHS, 6 * southern), HOURS // 12)
    column = by_row(year, hours, step, hours.rows).round(3)
    return Hours.of({**hours.columns, GAS_SEASONS: column}, hours.time, hours.source)


def with_gas_seasons(case: Case, southern: bool = False) -> Case:
    """For every plant that burns gas at the case's price, and makes power alone."""
    burners = [
        tech
        for tech in case.technologies
        if tech.is_plant and tech.fuel == "gas" and tech.heat_rate and tech.output == "power"
        if tech.power_share is None and not (tech.paid_if_unused or tech.price_profile)
    ]
    if not (burners and case.hours):
        return case
    techs = (
        replace(t, price_profile=GAS_SEASONS) if t in burners else t for t in case.technologies
    )
    hours = with_seasons_column(case.hours, case.settings.step_hours, southern)
    return replace(case, technologies=tuple(techs), hours=hours)
