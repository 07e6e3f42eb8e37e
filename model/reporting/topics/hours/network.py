"""The zones and lines in one year of one scenario."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ....case.case import Case
from ....case.units import megawatts, significant
from ....plan.plan import Plan
from ....results.hours.network import Network, network_in
from ...content import Chart, Grid, Item, Note, Trace
from ...palette import BLUE, GREY
from ...words import percent
from ..plan.mix import BALANCES, balance_columns

_MOST_DESCRIBED = 6  # routes; in a diagram with more, each has only its MW
_ALONG = 0.42  # where a route's words stand; in the middle, those of crossing routes would meet


def _route_text(route: "pd.Series[Any]", is_brief: bool) -> str:
    parts, net = [megawatts(route["mw"])], route["net"]
    if not is_brief:
        flow = f"net {megawatts(abs(net))} to {route['end' if net > 0 else 'start']}"
        parts.append(flow if net else "no net flow")
        parts += [f"full {route['full']:,.0f} h"] if np.isfinite(route["full"]) else []
    return "\n".join(parts)


def _diagram(plan: Plan, routes: pd.DataFrame, prices: dict[str, float], when: str) -> Chart:
    zones, currency = [zone.zone for zone in plan.case.zones], plan.case.currency
    turns = np.pi * (1 - 2 * np.arange(len(zones)) / len(zones) - (len(zones) > 2) / len(zones))
    at = {
        zone: np.array([np.cos(turn), np.sin(turn)]).round(4)
        for zone, turn in zip(zones, turns, strict=True)
    }
    traces, ends = [], list(zip(routes["start"], routes["end"], strict=True))
    for start, end in ends:
        x, y = np.transpose([at[start], at[end]])
        traces.append(Trace(f"{start}–{end}", x, y, GREY, "branches"))
    if ends:
        x, y = np.transpose([at[a] + _ALONG * (at[b] - at[a]) for a, b in ends])
        texts = [_route_text(route, len(ends) > _MOST_DESCRIBED) for _, route in routes.iterrows()]
        traces.append(Trace("Lines", x, y, GREY, "tags", labels=texts))
    x, y = np.transpose(list(at.values()))
    names = [f"{z}\n{significant(prices[z])} {currency}/MWh" if z in prices else z for z in zones]
    traces.append(Trace("Zones", x, y, BLUE, "tags", labels=names))
    takeaway, named = "No line stands.", routes.set_axis(["–".join(pair) for pair in ends])
    full, used = named["full"], named["used"]
    if ends and full.max() > 0:
        takeaway = f"{full.idxmax()} is full most often, for {full.max():,.0f} h."
    elif ends:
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


def _zone_table(case: Case, found: Network, when: str) -> Grid:
    frame = balance_columns(found.balance, case)
    price = "With a weight on cost of 0, or on bad outcomes, there is no price in money."
    if found.prices:
        frame[f"Price ({case.currency}/MWh)"] = pd.Series(found.prices)
        price = "The price is the mean cost of one more MWh, with any price on CO₂ and blackouts."
    frame = frame.rename_axis("Zone").reset_index()
    return Grid("zones", f"Each zone {when}", frame, f"{BALANCES} {price}")


@lru_cache(4)
def network(plan: Plan, year: int = 0, scenario: str | None = None) -> list[Item]:
    """In this year and scenario, or else the last year of the likeliest."""
    if not plan.case.zones_in_use:
        return []
    if plan.provisional:
        return [Note("The zones and lines follow once the plan is checked.", "info")]
    found = network_in(plan, year, scenario)
    when = f"in {found.year}" + (f", in '{found.scenario}'" if len(plan.scenarios) > 1 else "")
    return [
        _diagram(plan, found.routes, found.prices, when),
        *([_line_table(found.lines, when)] if len(found.lines) else []),
        _zone_table(plan.case, found, when),
    ]
