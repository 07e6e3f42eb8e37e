"""One year of one scenario, hour by hour."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ....case.schema import Floats
from ....case.units import ENERGY, amount, megawatts, significant
from ....results.hours.dispatch import (
    NodeHours,
    curtailed_in_year,
    in_tightest_hours,
    line_losses,
    market_prices,
    mean_price,
    unserved_in_year,
)
from ....results.supply import ARRIVES, FOR_HEAT, IN_LINES, LEAVES, SOLD, by_line, supply_by_kind
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Trace
from ...palette import (
    GREY,
    LINE_COLOUR,
    SOLD_COLOUR,
    UNSERVED,
    line_style,
    styles_of,
    technology_styles,
)
from ...traces import demand_lines, line
from ...words import Units, in_zone, percent
from .water import water_charts

WEEKS = {"hardest": "Hardest week", "summer": "Typical summer", "winter": "Typical winter"}
MAPS = {"price": "Price", "shortfall": "Unserved"}
_VISIBLE = 1e-4  # of the peak load; less cannot be seen in a chart
_CURTAILED = "#CCCCCC"


def figures(node: NodeHours) -> Metrics:
    (unserved, of_demand), (curtailed, share) = unserved_in_year(node), curtailed_in_year(node)
    hours = significant(node.planned["unserved_h"], 2)
    return Metrics(
        [
            Metric(
                "Unserved in this dispatch",
                amount(unserved, ENERGY),
                f"{percent(of_demand)} of demand, in {hours} h" if unserved else "",
                "In a year, with each plant at its mean readiness, and no breakdowns.",
            ),
            Metric(
                "Curtailed",
                amount(curtailed, ENERGY),
                "" if share is None else f"{percent(round(share, 4))} of wind and sun",
                "What plants with a profile could have made in a year, but nobody could use "
                "or store.",
            ),
            Metric(
                f"The year's peak load{in_zone(node.zone)}",
                megawatts(node.peak),
                f"{megawatts(node.net_load.max())} net of weather",
                "The highest power demand, with power for heat as heat is wanted; and the most "
                "that is left of it after wind and sun.",
            ),
        ]
    )


def _axis(node: NodeHours, rows: range) -> tuple[Floats, dict[float, str]]:
    """Days from the first row, and a name for each day's start."""
    days = np.arange(len(rows)) * node.calendar.step / 24
    starts = np.unique(days.astype(int), return_index=True)[1]
    return days.round(4), {round(float(days[i]), 4): node.calendar.day(rows[i]) for i in starts}


def dispatch(node: NodeHours, output: str, rows: range, name: str) -> Chart:
    case, table = node.plan.case, node.table.iloc[rows]
    unit, styles, (x, ticks) = Units.of(case).power, technology_styles(case), _axis(node, rows)
    load = table["demand_mw" if output == "power" else "heat_demand_mw"]
    made = table["generation_mw" if output == "power" else "heat_supplied_mw"]
    steady_first = sorted(
        case.technologies, key=lambda t: (bool(t.output_profile), case.base("cost", t)[0])
    )
    by_kind = supply_by_kind(case, made[[t.technology for t in steady_first]])
    parts = [(kind, by_kind[kind], *style) for kind, style in styles_of(by_kind.columns).items()]
    shifted = [t.technology for t in case.technologies if t.is_demand_side and output == "power"]
    net = load - node.saved.iloc[rows].sum(axis=1) * (output == "power")
    for quantity, sign, suffix in ("discharge_mw", 1, ""), ("charge_mw", -1, ", charging"):
        own = node.of(quantity, output).iloc[rows]
        net, own = net - sign * own[shifted].sum(axis=1), own.drop(columns=shifted)
        parts += [
            (n + suffix, sign * own[n], styles[n][0], "x" if suffix else styles[n][1]) for n in own
        ]
    if output == "power" and node.zone and "sent_mw" in table:
        arrives, leaves = by_line(case, node.zone, table["sent_mw"], table["sent_back_mw"])
        parts += [
            (ARRIVES, pd.Series(arrives), LINE_COLOUR, "-"),
            (LEAVES, pd.Series(-leaves), LINE_COLOUR, "/"),
        ]
    if output == "power" and not node.zone:
        parts.append((IN_LINES, -line_losses(node).iloc[rows].sum(axis=1), LINE_COLOUR, "/"))
    if output == "power":
        parts.append((FOR_HEAT, -table["power_for_heat_mw"].sum(axis=1), GREY, "-"))
    if output == "power" and "sold_mw" in table:
        parts.append((SOLD, -table["sold_mw"].sum(axis=1), SOLD_COLOUR, "/"))
    unserved = table[f"unserved_{output}_mw"]
    curtailed = node.of("curtailed_mw", output).iloc[rows].sum(axis=1)
    parts += [("Not served", unserved, UNSERVED, "x"), ("Curtailed", curtailed, _CURTAILED, "/")]
    traces = [
        Trace(label, x, (values.to_numpy() / unit.size).round(3), colour, "area", pattern=pattern)
        for label, values, colour, pattern in parts
        if values.abs().max() > _VISIBLE * load.max()
    ]
    after, before = ((each.to_numpy() / unit.size).round(3) for each in (net, load))
    traces += demand_lines(x, after, before, "Load")
    calendar, top = node.calendar, rows[int(load.to_numpy().argmax())]
    takeaway = f"In these days load is highest on {calendar.day(top)}{calendar.weather_year(top)}. "
    short = unserved[unserved > _VISIBLE * load.max()].sum() * calendar.step
    takeaway += (
        f"Up to {megawatts(unserved.max())} is not served, {amount(short, ENERGY)} in all."
        if short
        else "All of it is served."
    )
    title = f"{output.capitalize()}{in_zone(node.zone)} in {name}, {node.year}"
    return Chart(
        f"hours_{output}", title, takeaway, "Day", unit.name, traces, stacked=True, ticks=ticks
    )


def levels(node: NodeHours, rows: range) -> list[Chart]:
    case, level = node.plan.case, node.table["level_mwh"]
    stores = [
        t.technology
        for t in case.technologies
        if level[t.technology].max() > 0 and not (t.is_demand_side or t.is_reservoir)
    ]
    if not stores:
        return []
    styles, (x, ticks) = technology_styles(case), _axis(node, rows)
    name, size = ("GWh", 1e3) if level.max().max() > 5e3 else ("MWh", 1.0)
    traces = [
        line(n, x, (level[n].to_numpy()[rows] / size).round(3), (styles[n][0], dash))
        for n, dash in zip(stores, cycle(("solid", "dash", "dot")))
    ]
    given = node.table["discharge_mw"].iloc[rows].to_numpy().sum() * node.calendar.step
    takeaway = f"The stores give {amount(given, ENERGY)} in these hours."
    key, title = "hours_levels", "What the stores hold"
    return [Chart(key, title, takeaway, "Day", name, traces, from_zero=True, ticks=ticks)]


def week_prices(node: NodeHours, rows: range) -> list[Chart]:
    """Each zone's, and the markets', where the plan has either and a price in money."""
    case, table, (x, ticks) = node.plan.case, node.table.iloc[rows], _axis(node, rows)
    markets = [tech for tech in case.technologies if tech.is_market]
    if not (case.zones_in_use or markets) or table["power_price"].isna().any():
        return []
    own = (
        dict(table["zone_power_price"].items())
        if case.zones_in_use
        else {"Our own": table["power_price"]}
    )
    prices = {str(name): price.to_numpy() for name, price in own.items() if node.zone in ("", name)}
    prices |= {f"{name}'s price": price[rows] for name, price in market_prices(node).items()}
    traces = [
        line(name, x, y.round(2), line_style(n)) for n, (name, y) in enumerate(prices.items())
    ]
    takeaway = "The cost of one more MWh. Prices part where a line or a connection is full."
    unit = f"{case.currency}/MWh"
    return [
        Chart("hours_prices", "Prices in these hours", takeaway, "Day", unit, traces, ticks=ticks)
    ]


def day_map(node: NodeHours, what: str, around: int) -> Chart:
    """Each hour of the weather year that holds a row."""
    calendar, currency = node.calendar, node.plan.case.currency
    title = {"price": "The cost of one more MWh", "shortfall": "Unserved energy"}[what]
    title += f"{in_zone(node.zone)}, by day and hour{calendar.weather_year(around)}"
    if calendar.days < 2 or not (24 / calendar.step).is_integer():
        return Chart("hours_map", title, "The hours do not make two whole days.")
    rows = calendar.year_around(around)
    values = (node.table["power_price"].to_numpy() if what == "price" else node.unserved)[rows]
    if np.isnan(values).any():
        return Chart("hours_map", title, "At a weight on cost (λ) of 0 there is no price in money.")
    worst = calendar.day(rows[int(values.argmax())])
    if what == "price":
        unit = f"{currency}/MWh"
        mean = mean_price(node, rows)
        takeaway = (
            f"{mean:,.0f} {unit} on average, by load, and at most {values.max():,.0f} {unit}, on "
            f"{worst}. It includes any price on CO₂ and on blackouts. Spikes above the scale "
            "have its darkest colour."
        )
    elif values.any():
        unit, takeaway = "MW", f"The worst hour is on {worst}, with {megawatts(values.max())}."
    else:
        return Chart("hours_map", title, "All demand is served in every hour.")
    per_day = round(24 / calendar.step)
    days = np.arange(len(rows) // per_day) + 1
    ticks = {float(day): f"Day {day}" for day in days[:: -(-len(days) // 12)].tolist()}
    if calendar.dates is not None and len(days) > 60:
        months = calendar.dates[rows.start : rows.stop : per_day].strftime("%b")
        ticks = {float(i + 1): m for i, m in enumerate(months) if not i or m != months[i - 1]}
    trace = Trace(unit, days, values.reshape(-1, per_day).T, GREY, "map")
    return Chart("hours_map", title, takeaway, "Day", "Hour of the day", [trace], ticks=ticks)


def tightest(node: NodeHours) -> Grid:
    hours, each = in_tightest_hours(node)
    frame = each.set_axis(["Capacity (MW)", "Gave (MW)"], axis=1)
    frame["Share of capacity (%)"] = 100 * (each["gave"] / each["capacity"]).clip(lower=0)
    takeaway = f"The mean over the {significant(hours, 2)} hours a year with least plant to spare."
    takeaway += " Below 0, it took power." if (each["gave"].round(2) < 0).any() else ""
    frame = frame.round(0 if each["capacity"].max() > 200 else 2).rename_axis("Technology")
    title = f"What each technology{in_zone(node.zone)} gave in the tightest hours"
    return Grid("hours_tightest", title, frame.reset_index(), takeaway)


def week_items(node: NodeHours, week: str) -> list[Item]:
    rows, name = node.rows(week)
    outputs = ["power", "heat"] if node.plan.case.series("heat_demand") else ["power"]
    items: list[Item] = [dispatch(node, output, rows, name) for output in outputs]
    if week != "hardest" and not node.named_week(week):
        items.insert(0, Note("These hours have no such week, so the hardest is shown.", "info"))
    return [*items, *week_prices(node, rows), *levels(node, rows)]


def hour_items(node: NodeHours, week: str, what: str) -> list[Item]:
    the_map = day_map(node, what, node.rows(week)[0][0])
    return [figures(node), *week_items(node, week), *water_charts(node), the_map, tightest(node)]


def flat_table(node: NodeHours) -> pd.DataFrame:
    """Every row, with headings of one line and without the columns that are 0 throughout."""
    units = {"mw": "MW", "mwh": "MWh", "price": f"{node.plan.case.currency}/MWh"}
    rows = np.arange(len(node.table))
    columns: dict[str, Any] = {
        "year": node.year,
        "scenario": node.scenario,
        "row": rows + 1,
        "day": [node.calendar.day(row) for row in range(len(rows))],
        "hours since the first row": rows * node.calendar.step,
    }
    losses = pd.concat({"lost_in_line_mw": line_losses(node)}, axis=1)
    table = pd.concat([node.table, losses], axis=1)
    for (quantity, technology), values in zip(table.columns, table.to_numpy().T, strict=True):
        *words, last = quantity.split("_")
        if last == "time":
            columns["time"] = values
        elif np.nan_to_num(values.astype(float)).round(3).any():
            name = " ".join([*words, last] if last == "price" else words)
            name += f", {technology}" if technology else ""
            columns[f"{name} ({units[last]})"] = values.astype(float).round(3)
    return pd.DataFrame(columns)
