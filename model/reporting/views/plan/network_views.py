"""The zones and lines in one year of one scenario."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd

from ....case.errors import CaseError
from ....case.units import HOURS_PER_YEAR, megawatts, significant
from ....plan.plan import Plan
from ....studies.prices import zone_prices
from ...content import Chart, Grid, Item, Note, Trace
from ...palette import BLUE, GREY
from ...series import by_technology, names_of, weights
from ...words import Units, percent

_FULL = 0.999  # of what is ready
_MOST_DESCRIBED = 6  # routes; in a diagram with more, each has only its MW
_ALONG = 0.42  # where a route's words stand; in the middle, those of crossing routes would meet


def _lines(plan: Plan, year: int, scenario: str, hours: pd.DataFrame | None) -> pd.DataFrame:
    """By line that stands: its ends, MW, mean MW sent out and back, and hours full."""
    size, out, back = (
        by_technology(plan, plan.dispatch, column, scenario).loc[year]
        if column in plan.dispatch
        else None
        for column in ("capacity_mw", "sent_mwh", "sent_back_mwh")
    )
    rows = {}
    for line in (tech for tech in plan.case.technologies if tech.is_line):
        assert size is not None and out is not None and back is not None
        if not size[name := line.technology] > 0:
            continue
        full = np.nan
        if hours is not None:
            sent, limit = (
                hours["sent_mw", name] + hours["sent_back_mw", name],
                hours["limit_mw", name],
            )
            full = HOURS_PER_YEAR * float(((sent >= _FULL * limit) & (limit > 0)).mean())
        flows = out[name] / HOURS_PER_YEAR, back[name] / HOURS_PER_YEAR
        rows[name] = line.zone, line.to_zone, size[name], *flows, full
    columns = ["start", "end", "mw", "out", "back", "full"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def _prices(plan: Plan, year: int, scenario: str, hours: pd.DataFrame | None) -> dict[str, float]:
    """Each zone's mean over the hours. There are none where the plan has no price in money."""
    if hours is not None:
        return {str(zone): mean for zone, mean in hours["zone_power_price"].mean().dropna().items()}
    with suppress(CaseError):
        table = zone_prices(plan)
        here = table[(table["scenario"] == scenario) & (table["year"] == year)].dropna()
        return dict(zip(here["zone"], here["price"], strict=True))
    return {}


def _route_text(lines: pd.DataFrame, start: str, end: str, is_brief: bool) -> str:
    """Lines that run side by side are one route, which is full when all of them are."""
    net = float(((lines["out"] - lines["back"]) * np.where(lines["start"] == start, 1, -1)).sum())
    parts = [megawatts(lines["mw"].sum())]
    if not is_brief:
        is_idle = abs(net) < 1e-6 * lines["mw"].sum()
        flow = f"net {megawatts(abs(net))} to {end if net > 0 else start}"
        parts.append("no net flow" if is_idle else flow)
        parts += [f"full {full:,.0f} h" for full in [lines["full"].min()] if np.isfinite(full)]
    return "\n".join(parts)


def _diagram(plan: Plan, lines: pd.DataFrame, prices: dict[str, float], when: str) -> Chart:
    zones, currency = [zone.zone for zone in plan.case.zones], plan.case.currency
    turns = np.pi * (1 - 2 * np.arange(len(zones)) / len(zones) - (len(zones) > 2) / len(zones))
    at = {
        zone: np.array([np.cos(turn), np.sin(turn)]).round(4)
        for zone, turn in zip(zones, turns, strict=True)
    }
    routes: dict[tuple[str, ...], list[str]] = {}
    for name, line in lines.iterrows():
        routes.setdefault(tuple(sorted([line["start"], line["end"]])), []).append(str(name))
    traces = []
    for start, end in routes:
        x, y = np.transpose([at[start], at[end]])
        traces.append(Trace(f"{start}–{end}", x, y, GREY, "branches"))
    if routes:
        is_brief = len(routes) > _MOST_DESCRIBED
        x, y = np.transpose([at[a] + _ALONG * (at[b] - at[a]) for a, b in routes])
        texts = [_route_text(lines.loc[own], a, b, is_brief) for (a, b), own in routes.items()]
        traces.append(Trace("Lines", x, y, GREY, "tags", labels=texts))
    x, y = np.transpose(list(at.values()))
    names = [f"{z}\n{significant(prices[z])} {currency}/MWh" if z in prices else z for z in zones]
    traces.append(Trace("Zones", x, y, BLUE, "tags", labels=names))
    takeaway, sides = "No line stands.", {"–".join(r): lines.loc[own] for r, own in routes.items()}
    full = pd.Series({route: own["full"].min() for route, own in sides.items()}, dtype=float)
    if full.max() > 0:
        takeaway = f"{full.idxmax()} is full most often, for {full.max():,.0f} h."
    elif routes:
        used = pd.Series(
            {r: (o["out"] + o["back"]).sum() / o["mw"].sum() for r, o in sides.items()}
        )
        takeaway = f"{used.idxmax()} is used most, at {percent(used.max())} of its MW on average."
    takeaway += " Flows are the year's means. This is not a map."
    return Chart("network", f"Zones and lines {when}", takeaway, traces=traces)


def _line_table(lines: pd.DataFrame, when: str) -> Grid:
    columns = {
        "start": "From",
        "end": "To",
        "mw": "Size (MW)",
        "out": "Sent (average MW)",
        "back": "Sent back (average MW)",
        "full": "Full (h a year)",
    }
    frame = lines.dropna(axis=1, how="all").rename(columns=columns).rename_axis("Line")
    is_large = lines["mw"].max() > 200
    return Grid("lines", f"Each line {when}", frame.reset_index(), digits=0 if is_large else 1)


def _zone_table(plan: Plan, year: int, scenario: str, prices: dict[str, float], when: str) -> Grid:
    case, unit, zones = plan.case, Units.of(plan.case).energy, plan.zones
    here = zones[(zones["scenario"] == scenario) & (zones["year"] == year)]
    here = here.set_index(here["zone"].astype(str)).loc[[zone.zone for zone in case.zones]]
    made = by_technology(plan, plan.dispatch, "generation_mwh", scenario).loc[year]
    own = made.groupby({t.technology: t.zone for t in case.technologies if not t.is_market}).sum()
    columns = {
        f"Demand ({unit.name})": here["demand_mwh"] / unit.size,
        f"Generated ({unit.name})": own.reindex(here.index, fill_value=0.0) / unit.size,
    }
    if markets := {t.technology: t.zone for t in case.technologies if t.is_market}:
        sold = by_technology(plan, plan.dispatch, "sold_mwh", scenario).loc[year]
        for name, energy in ("Bought", made), ("Sold", sold):
            by_zone = energy.groupby(markets).sum().reindex(here.index, fill_value=0.0)
            columns[f"{name} ({unit.name})"] = by_zone / unit.size
    if here["unserved_power_mwh"].any():
        columns["Unserved (MWh)"] = here["unserved_power_mwh"]
    takeaway = "With a weight on cost of 0, or on bad outcomes, there is no price in money."
    if prices:
        columns[f"Price ({case.currency}/MWh)"] = pd.Series(prices)
        takeaway = (
            "The price is the cost of one more MWh there, with the builds fixed"
            f"{', as the mean over all hours' * bool(case.hours_in_use)}. It includes any price on "
            "CO₂ and on blackouts."
        )
    frame = pd.DataFrame(columns, index=here.index).rename_axis("Zone").reset_index()
    return Grid("zones", f"Each zone {when}", frame, takeaway)


@lru_cache(4)
def network(plan: Plan, year: int = 0, scenario: str | None = None) -> list[Item]:
    """In this year and scenario, or else the last year of the likeliest. It dispatches again."""
    case = plan.case
    if not case.zones_in_use:
        return []
    if plan.provisional:
        return [Note("The zones and lines follow once the plan is checked.", "info")]
    year = year if year in case.years else case.last_year
    scenario = scenario or names_of(plan)[int(weights(plan).argmax())]
    when = f"in {year}, in '{scenario}'" if len(plan.scenarios) > 1 else f"in {year}"
    hours = plan.hours(year, scenario) if case.hours_in_use else None
    lines, prices = _lines(plan, year, scenario, hours), _prices(plan, year, scenario, hours)
    tables = [_line_table(lines, when)] * bool(len(lines))
    return [
        _diagram(plan, lines, prices, when),
        *tables,
        _zone_table(plan, year, scenario, prices, when),
    ]
