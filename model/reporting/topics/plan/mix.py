"""How the years unfold: the mix, the orders, and each scenario's demand, cost and CO₂."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....case.case import Case
from ....case.schema import Floats
from ....case.units import megawatts, spans
from ....plan.plan import Plan
from ....results.averages import (
    average,
    by_scenario,
    by_technology,
    names_of,
    weights,
)
from ....results.costs import penalty_parts
from ....results.emissions import at_cap, over_cap
from ....results.supply import (
    ARRIVES,
    BOUGHT,
    DEMAND,
    FOR_HEAT,
    LEAVES,
    SAVED,
    SOLD,
    SOURCES,
    power_balance,
    shares_of,
    supply_by_kind,
    trades,
)
from ....tables.opening.archive import file_stem
from ...content import Chart, Grid, Slide, Trace, bare, year_chart
from ...palette import BLUE, GREEN, GREY, LIMIT, LINE_COLOUR, RED, SOLD_COLOUR, UNSERVED
from ...traces import demand_lines, fan_of, stack, without_slivers
from ...words import Units, change, in_zone, on_average, percent, range_text
from .costs import PENALTIES_TITLE

BALANCES = "Uses stand below 0, and the energy in each row adds up to 0."
_MOST_LINES = 3


def _exchanges(plan: Plan, scenario: str | None, zone: str) -> list[Trace]:
    """Sales, savings, and for one zone what its lines carry. What leaves stands below 0."""
    balance, years = power_balance(plan, scenario, zone), plan.case.years
    balance = balance / Units.of(plan.case).energy.size
    traces = [
        Trace(name, years, sign * balance[name], colour, "bar", pattern=pattern)
        for name, sign, colour, pattern in (
            (ARRIVES, 1, LINE_COLOUR, "-"),
            (LEAVES, -1, LINE_COLOUR, "/"),
            (SOLD, -1, SOLD_COLOUR, "/"),
            (FOR_HEAT, -1, GREY, "-"),
        )
        if name in balance
    ]
    if SAVED in balance:
        traces += demand_lines(years, balance[DEMAND] - balance[SAVED], balance[DEMAND])
    return traces


def mixes(plan: Plan, scenario: str | None = None, zone: str = "") -> list[Chart]:
    """Power, heat and orders by technology: for one scenario or on average, in one zone or all."""
    case, units = plan.case, Units.of(plan.case)
    which = in_zone(zone) + (f": {scenario or 'average'}" if len(plan.scenarios) > 1 else "")
    suffix = f"_{names_of(plan).index(scenario) + 1}_{file_stem(scenario)}" if scenario else ""
    charts = []
    for key, column in ("power", "generation_mwh"), ("heat", "heat_supplied_mwh"):
        if key == "heat" and case.series("heat_demand") is None:
            continue
        made = by_technology(plan, plan.dispatch, column, scenario, zone)
        made = supply_by_kind(case, made) / units.energy.size
        traces = stack(without_slivers(made)) if made.size else []
        traces += _exchanges(plan, scenario, zone) if key == "power" else []
        unserved = average(plan, f"unserved_{key}_mwh", scenario, zone) / units.energy.size
        if unserved.any():
            traces.append(Trace("Not served", case.years, unserved, UNSERVED, "bar", pattern="x"))
        takeaway = f"No {key} is made in {case.last_year}."
        if made.iloc[-1].sum() > 0:
            largest = made.iloc[-1].idxmax()
            first, last = shares_of(made)[largest].to_numpy()[[0, -1]]
            takeaway = (
                f"{'Buying' if largest == BOUGHT else largest} is the largest single "
                f"source{in_zone(zone)} in {case.last_year}, with {percent(last)}"
            )
            takeaway += f", from {percent(first)} in {case.first_year}." if len(made) > 1 else "."
        title, unit = f"{key.capitalize()} by kind of plant{which}", f"{units.energy.name} a year"
        charts.append(year_chart(f"{key}_mix{suffix}", title, takeaway, unit, traces, stacked=True))
    ordered = by_technology(plan, plan.orders, "capacity_mw", scenario, zone)
    total = ordered.sum()
    takeaway = "Nothing is ordered."
    if total.any():
        most = f"{total.idxmax()} has most, with {megawatts(total.max())}"
        takeaway = f"{megawatts(total.sum())} in all; {most}."
    traces = stack(ordered / units.power.size)
    title, unit = f"Orders by year{which}", f"{units.power.name} ordered"
    return [*charts, year_chart(f"orders{suffix}", title, takeaway, unit, traces, stacked=True)]


def fans(plan: Plan) -> list[Chart]:
    """Demand, cost and CO₂ in every scenario."""
    case, units = plan.case, Units.of(plan.case)
    charts = []
    for key, title, column, unit in (
        ("demand", "Power demand", "demand_mwh", units.energy),
        ("heat_demand", "Heat demand", "heat_demand_mwh", units.energy),
        ("cost", "Yearly cost", "spending", units.money),
        ("emissions", "Yearly CO₂", "emissions_t", units.mass),
        ("penalties", PENALTIES_TITLE, "shortfall_cost", units.money),
    ):
        if key == "heat_demand" and case.series(key) is None:
            continue
        if key == "penalties" and not penalty_parts(plan):
            continue
        values = by_scenario(plan, column)
        traces = fan_of(plan, values / unit.size)
        low, high = unit.text(values[:, -1].min()), unit.text(values[:, -1].max())
        takeaway = f"In {case.last_year}: {range_text(low, high)}."
        cap = by_scenario(plan, "emission_cap_t")[0]
        if key == "emissions" and len(case.years) > 1:
            first, last = (weights(plan) @ values)[[0, -1]]
            takeaway += f" On average that is {change(last, first)} than in {case.first_year}."
        if key == "emissions" and trades(plan):
            theirs = unit.text(average(plan, "imported_emissions_t")[-1])
            takeaway += f" It includes imported CO₂: {theirs} in {case.last_year}, on average."
        if key == "cost" and trades(plan):
            earned = unit.text(average(plan, "sales")[-1])
            takeaway += f" That is after sales, which earn {earned} on average."
        if key == "emissions" and np.isfinite(cap).any():
            traces.insert(0, Trace("Cap", case.years, cap / unit.size, LIMIT, "limit"))
            binds = case.years[at_cap(plan).any(axis=0)]
            when = f"first binds in {binds[0]}" if len(binds) else "never binds"
            takeaway += f" The cap {when}."
            missed = case.years[over_cap(plan).any(axis=0)]
            takeaway += f" It is missed in {spans(missed.tolist())}." if len(missed) else ""
        charts.append(year_chart(key, title, takeaway, f"{unit.name} a year", traces))
    return charts


def slide_fan(plan: Plan, key: str) -> Chart:
    chart, units = next(chart for chart in fans(plan) if chart.key == key), Units.of(plan.case)
    column, unit = ("spending", units.money) if key == "cost" else ("emissions_t", units.mass)
    return few_lines(plan, chart, by_scenario(plan, column) / unit.size)


def few_lines(plan: Plan, chart: Chart, each: Floats) -> Chart:
    """Where there are many scenarios, only each year's highest, average and lowest."""
    if len(plan.scenarios) <= _MOST_LINES:
        return chart
    years = plan.case.years
    traces = [
        *(trace for trace in chart.traces if trace.kind == "limit"),
        Trace("Average", years, weights(plan) @ each, BLUE),
        Trace("Highest", years, each.max(axis=0), RED, dash="dash"),
        Trace("Lowest", years, each.min(axis=0), GREEN, dash="dash"),
    ]
    return replace(chart, traces=traces)


def balance_columns(balance: pd.DataFrame, case: Case) -> pd.DataFrame:
    """Of rows of `power_balance`: the sources, and below 0 the uses, so that a row adds up to 0."""
    unit, signs = Units.of(case).energy, np.where(balance.columns.isin(SOURCES), 1, -1)
    return (balance * signs / unit.size + 0.0).add_suffix(f" ({unit.name})")


def balance_table(plan: Plan) -> Grid:
    frame = balance_columns(power_balance(plan), plan.case).rename_axis("Year").reset_index()
    title = f"The balance of power{on_average(plan)}"
    return Grid("balance", title, frame, BALANCES)


def mix_slide(plan: Plan) -> Slide:
    power, *heat, _ = mixes(plan)
    return power.takeaway.removesuffix("."), [bare(power), *heat]
