"""Capacity against peak, what comes and goes, and what is invested."""

from functools import partial

import numpy as np
import pandas as pd

from ...case.load import load_factor
from ...case.units import megawatts
from ...plan.plan import Plan
from ...results.capacity import firm_capacity, peak, reserve_margin
from .. import series
from ..content import Chart, Trace, year_chart
from ..palette import GREEN, UNSERVED
from ..series import by_technology, orders_of, stack, summed_by_kind
from ..words import Units, money, money_unit, percent


def power_plant(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    """Of a table by technology, those that give power, by kind. A line only moves it."""
    names = [
        t.technology
        for t in plan.case.technologies
        if t.output == "power" and not (t.is_line or t.demand_side)
    ]
    return summed_by_kind(plan.case, frame.filter(names))


def _margin_text(plan: Plan) -> str:
    if (margins := reserve_margin(plan)) is None or np.isnan(margins).any():
        return ""
    last, lowest = float(series.weights(plan) @ margins[:, -1]), margins.min(axis=0)
    text = f" By firm shares, the reserve margin is then {percent(round(last, 3))}"
    if lowest.min() < last - 0.005:
        text += f", and at its lowest {percent(round(lowest.min(), 3))}, in "
        text += str(plan.case.years[lowest.argmin()])
    return f"{text}."


def capacity_chart(plan: Plan, name_pages: bool = True, zone: str = "") -> Chart:
    """A slide has no pages of the app to point to, so it turns `name_pages` off."""
    case, unit, weights = plan.case, Units.of(plan.case).power, series.weights(plan)
    each = by_technology(plan, plan.dispatch, "capacity_mw", zone=zone)
    capacity, load = power_plant(plan, each), weights @ peak(plan, zone)
    here = [tech for tech in case.technologies if tech.technology in each]
    traces = [
        *stack(capacity / unit.size),
        Trace("Peak load", case.years, load / unit.size, UNSERVED),
    ]
    takeaway = f"In {case.last_year}, {megawatts(capacity.iloc[-1].sum())} of plant "
    if any(tech.is_market for tech in here):
        takeaway += "and connection "
    takeaway += f"stands against a peak of {megawatts(load[-1])}"
    if saved := sum(each[tech.technology].iloc[-1] for tech in here if tech.demand_side):
        takeaway += f", before a demand side of {megawatts(saved)}"
    if zone:
        takeaway += ". Its lines come on top."
    elif case.hours_in_use:
        takeaway += ". Not all of it can run at once"
        takeaway += ": Hours shows what does." if name_pages else "."
    else:
        takeaway += f". The peak assumes a load factor of {percent(load_factor(case))}."
        if case.settings.reserve_margin is None:
            takeaway += " No reserve margin is set, so the plan need not cover it."
    if not zone:
        takeaway += _margin_text(plan)
        if case.settings.reserve_margin is not None:
            firm = weights @ firm_capacity(plan) / unit.size
            traces.append(Trace("Firm capacity", case.years, firm, GREEN, dash="dash"))
    title = "Capacity against peak" + f" in {zone}" * bool(zone)
    return year_chart("capacity", title, takeaway, unit.name, traces, stacked=True)


def changes_chart(plan: Plan, zone: str = "") -> Chart:
    """Each technology's existing and new plant count apart, so that one never hides the other."""
    unit, title = Units.of(plan.case).power, "Additions and closures" + f" in {zone}" * bool(zone)
    each = partial(by_technology, plan, plan.dispatch, zone=zone)
    new, placed = each("new_capacity_mw"), orders_of(plan)
    existing = (each("capacity_mw") - new).diff().fillna(0)
    lead = {tech.technology: tech.lead_time for tech in plan.case.technologies}
    opened = pd.DataFrame({n: placed[n].shift(lead[n], fill_value=0) for n in new}, index=new.index)
    closed = existing.clip(upper=0) + (new.diff().fillna(new) - opened).clip(upper=0)
    closed.iloc[0] -= each("closed_mw").iloc[0]
    added = summed_by_kind(plan.case, opened + existing.clip(lower=0)).round(6)
    closed = summed_by_kind(plan.case, closed).round(6)
    traces = stack(pd.concat([added, closed]) / unit.size)
    opens, closes = megawatts(added.to_numpy().sum()), megawatts(-closed.to_numpy().sum())
    takeaway = f"{opens} opens and {closes} closes by {plan.case.last_year}."
    return year_chart("changes", title, takeaway, f"{unit.name} a year", traces, stacked=True)


def investment_chart(plan: Plan, zone: str = "") -> Chart:
    currency, title = (
        plan.case.currency,
        f"Investment{f' in {zone}' * bool(zone)}, by year of order",
    )
    yearly = series.by_kind(plan, plan.orders, "investment", zone=zone)
    totals = yearly.sum(axis=1)
    if not totals.any():
        return Chart("investment", title, "Nothing is invested.")
    unit = money_unit(totals.max() / 2, currency)
    takeaway = (
        f"{money(totals.sum(), currency)} in all, not discounted and before any credits. Most in "
        f"{totals.idxmax()}: {money(totals.max(), currency)}."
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
