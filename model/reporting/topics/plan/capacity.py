"""Capacity against peak, what comes and goes, and what is invested."""

import numpy as np
import pandas as pd

from ....case.load import load_factor
from ....case.units import megawatts
from ....plan.plan import Plan
from ....results.averages import by_kind, weights
from ....results.capacity import (
    additions_and_closures,
    firm_capacity,
    installed,
    mean_peak,
    power_plant,
    reserve_margin,
)
from ...content import Chart, Trace, year_chart
from ...palette import GREEN, UNSERVED
from ...traces import stack
from ...words import Units, in_zone, money, money_unit, percent


def _margin_text(plan: Plan) -> str:
    if (margins := reserve_margin(plan)) is None or np.isnan(margins).any():
        return ""
    last, lowest = float(weights(plan) @ margins[:, -1]), margins.min(axis=0)
    text = f" By firm shares, the reserve margin is then {percent(round(last, 3))}"
    if lowest.min() < last - 0.005:
        text += f", and at its lowest {percent(round(lowest.min(), 3))}, in "
        text += str(plan.case.years[lowest.argmin()])
    return f"{text}."


def capacity_chart(plan: Plan, zone: str = "") -> Chart:
    case, unit, each = plan.case, Units.of(plan.case).power, installed(plan, zone)
    capacity, load = power_plant(plan, each), mean_peak(plan, zone)
    here = [tech for tech in case.technologies if tech.technology in each]
    traces = [
        *stack(capacity / unit.size),
        Trace("Peak load", case.years, load / unit.size, UNSERVED),
    ]
    takeaway = f"In {case.last_year}, {megawatts(capacity.iloc[-1].sum())} of plant "
    if any(tech.is_market for tech in here):
        takeaway += "and connection "
    takeaway += f"stands against a peak of {megawatts(load[-1])}"
    if saved := sum(each[tech.technology].iloc[-1] for tech in here if tech.is_demand_side):
        takeaway += f", before a demand side of {megawatts(saved)}"
    if zone:
        takeaway += ". Its lines come on top."
    elif case.hours_in_use:
        takeaway += ". Not all of it can run at once."
    else:
        takeaway += f". The peak assumes a load factor of {percent(load_factor(case))}."
        if case.settings.reserve_margin is None:
            takeaway += " No reserve margin is set, so the plan need not cover it."
    if not zone:
        takeaway += _margin_text(plan)
        if case.settings.reserve_margin is not None:
            firm = weights(plan) @ firm_capacity(plan) / unit.size
            traces.append(Trace("Firm capacity", case.years, firm, GREEN, dash="dash"))
    title = f"Capacity against peak{in_zone(zone)}"
    return year_chart("capacity", title, takeaway, unit.name, traces, stacked=True)


def changes_chart(plan: Plan, zone: str = "") -> Chart:
    unit, title = Units.of(plan.case).power, f"Additions and closures{in_zone(zone)}"
    added, closed = additions_and_closures(plan, zone)
    traces = stack(pd.concat([added, closed]) / unit.size)
    opens, closes = megawatts(added.to_numpy().sum()), megawatts(-closed.to_numpy().sum())
    takeaway = f"{opens} opens and {closes} closes by {plan.case.last_year}."
    return year_chart("changes", title, takeaway, f"{unit.name} a year", traces, stacked=True)


def investment_chart(plan: Plan, zone: str = "") -> Chart:
    currency, title = plan.case.currency, f"Investment{in_zone(zone)}, by year of order"
    yearly = by_kind(plan, plan.orders, "investment", zone=zone)
    totals = yearly.sum(axis=1)
    if not totals.any():
        return Chart("investment", title, "Nothing is invested.")
    unit = money_unit(totals.max() / 2, currency)
    takeaway = (
        f"{money(totals.sum(), currency)} in all, not discounted and before any tax credits. "
        f"Most in {totals.idxmax()}: {money(totals.max(), currency)}."
    )
    traces = stack(yearly / unit.size)
    return year_chart("investment", title, takeaway, unit.name, traces, stacked=True)


def capacity_charts(plan: Plan, zone: str = "") -> list[Chart]:
    """On average over the scenarios. A line counts in both of its zones."""
    return [
        capacity_chart(plan, zone=zone),
        changes_chart(plan, zone),
        investment_chart(plan, zone),
    ]
