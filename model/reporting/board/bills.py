"""What a MWh costs, and what that means for a household."""

import numpy as np
import pandas as pd

from ...case.case import Case
from ...case.schema import Floats
from ...case.units import significant
from ...plan.plan import Plan
from .. import series
from ..content import Chart, Item, Note, Trace, year_chart
from ..costs import spent
from ..palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, SOLD_COLOUR
from ..series import by_scenario, fan_of, unserved_energy, wanted_energy, weights
from ..trade import trades
from ..words import change

PARTS = {"Fuel and running": ORANGE, "Upkeep": GREY, "New plant": BLUE, "Carbon price": GREEN}
PARTS |= {"Purchases": PINK, "Sales": SOLD_COLOUR}
NOT_A_TARIFF = (
    "This is not a tariff. It leaves out the existing network, retail, taxes and the capital of "
    "existing plant."
)
LEFT_OUT = (
    f"{NOT_A_TARIFF} As that capital is paid off, real bills rise less than shown. Money is not "
    "discounted."
)


def household_use(case: Case) -> float:
    """MWh a year, assumed: a round figure for a US home where money is in USD, else a European."""
    return 10.5 if case.currency == "USD" else 3.5


def spending_parts(plan: Plan) -> dict[str, Floats]:
    """Each of PARTS by [scenario, year]. They add up to the spending."""
    fixed = {tech.technology: 1000 * tech.fixed_cost for tech in plan.case.technologies}
    rates = np.array([fixed[name] for name in plan.dispatch["technology"].cat.categories])
    new = plan.dispatch["new_capacity_mw"].to_numpy()
    of_new = new.reshape(len(plan.scenarios), -1, len(rates)) @ rates
    paid, earned = (
        by_scenario(plan, n) if trades(plan) else 0 * of_new for n in ("purchases", "sales")
    )
    parts = (
        by_scenario(plan, "running_cost") - paid,
        by_scenario(plan, "upkeep") + of_new,
        by_scenario(plan, "block_charges") - of_new,
        by_scenario(plan, "carbon_cost"),
        paid,
        -earned,
    )
    return dict(zip(PARTS, parts, strict=True))


def served(plan: Plan) -> Floats:
    """MWh of power and heat by [scenario, year]."""
    return wanted_energy(plan) - unserved_energy(plan)


def discounted_energy(plan: Plan) -> Floats:
    """The MWh served in each scenario, discounted as its cost is."""
    return served(plan) @ series.discount_factors(plan)


def _per(money: Floats, energy: Floats) -> Floats:
    return money / np.where(energy > 0, energy, np.nan)


def cost_per_mwh(plan: Plan) -> float:
    """The cost over the energy served, both discounted: a steady price that would pay for it."""
    energy = float(weights(plan) @ discounted_energy(plan))
    return spent(plan) / energy if energy > 0 else 0.0


def yearly_cost_per_mwh(plan: Plan) -> pd.DataFrame:
    """PARTS by year: average spending over average energy."""
    p = weights(plan)
    energy = p @ served(plan)
    parts = {name: _per(p @ part, energy) for name, part in spending_parts(plan).items()}
    return pd.DataFrame(parts, index=plan.case.years).fillna(0)


def yearly_price(plan: Plan) -> Floats:
    return yearly_cost_per_mwh(plan).sum(axis=1).to_numpy()


def price_text(value: float, case: Case) -> str:
    return f"{significant(value)} {case.currency}/MWh"


def household_text(plan: Plan, use: float = 0) -> str:
    """`use` is in MWh a year; with 0, it is assumed."""
    case, average = plan.case, yearly_price(plan)
    mwh = use or household_use(case)
    each = _per(by_scenario(plan, "spending"), served(plan))[weights(plan) > 0]
    rises = mwh * np.nan_to_num(each[:, -1] - each[:, 0])
    rise = mwh * (average[-1] - average[0])
    text = (
        f"For a household that uses {1000 * mwh:,.0f} kWh a year{'' if use else ' (assumed)'}, "
        f"that is {abs(rise):,.0f} {case.currency} a year {'less' if rise < 0 else 'more'} in "
        f"{case.last_year} than in {case.first_year}"
    )
    spread = f" ({rises.min():+,.0f} to {rises.max():+,.0f} {case.currency} by scenario)"
    return f"{text}{spread.replace('-', '−') if np.ptp(rises) >= 1 else ''}."


def bills_chart(plan: Plan, use: float = 0) -> Chart:
    case, parts = plan.case, yearly_cost_per_mwh(plan)
    first, last = parts.sum(axis=1).iloc[[0, -1]]
    takeaway = f"{price_text(last, case)} in {case.last_year}"
    if len(case.years) > 1:
        takeaway += f", {change(last, first)} than in {case.first_year}. "
        takeaway += household_text(plan, use)
    traces = [
        Trace(name, case.years, parts[name], colour, "bar")
        for name, colour in PARTS.items()
        if parts[name].abs().max() > 1e-9
    ]
    if parts["Sales"].any():
        traces.append(Trace("After sales", case.years, parts.sum(axis=1), RED))
    heat = " of power and heat together" if case.series("heat_demand") else ""
    unit = f"{case.currency}/MWh"
    return year_chart("bills", f"Cost per MWh{heat}", takeaway, unit, traces, stacked=True)


def bills(plan: Plan, use: float = 0) -> list[Item]:
    case = plan.case
    items: list[Item] = [bills_chart(plan, use)]
    if len(plan.scenarios) > 1:
        each = np.nan_to_num(_per(by_scenario(plan, "spending"), served(plan)))
        low, high = significant(each[:, -1].min()), price_text(each[:, -1].max(), case)
        traces = fan_of(plan, each)
        title, takeaway = "Cost per MWh, by scenario", f"In {case.last_year}: {low} to {high}."
        items.append(year_chart("bills_range", title, takeaway, f"{case.currency}/MWh", traces))
    return [*items, Note(LEFT_OUT)]
