"""The zones and lines in one year of one scenario."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...case.errors import CaseError
from ...case.units import HOURS_PER_YEAR
from ...plan.plan import Plan
from ...studies.prices import zone_prices
from ..averages import by_technology, likeliest
from ..supply import TERMS, power_balance

_FULL = 0.999  # of what is ready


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


@dataclass(frozen=True, eq=False)
class Network:
    """`lines` has their `start`, `end`, `mw`, mean MW sent `out` and `back`, and hours `full`.
    `routes` joins lines that run side by side, with their `net` MW from start to end and the share
    of their MW that is `used`. `balance` has each zone's power balance, in MWh."""

    year: int
    scenario: str
    lines: pd.DataFrame
    routes: pd.DataFrame
    balance: pd.DataFrame
    prices: dict[str, float]


def _routes(lines: pd.DataFrame) -> pd.DataFrame:
    """A route is full when all its lines are."""
    ends: dict[tuple[str, ...], list[str]] = {}
    for name, line in lines.iterrows():
        ends.setdefault(tuple(sorted([line["start"], line["end"]])), []).append(str(name))
    rows = []
    for (start, end), names in ends.items():
        own, size = lines.loc[names], lines.loc[names, "mw"].sum()
        net = ((own["out"] - own["back"]) * np.where(own["start"] == start, 1, -1)).sum()
        used = (own["out"] + own["back"]).sum() / size
        rows.append(
            (start, end, size, net if abs(net) > 1e-6 * size else 0, own["full"].min(), used)
        )
    return pd.DataFrame(rows, columns=["start", "end", "mw", "net", "full", "used"])


def network_in(plan: Plan, year: int = 0, scenario: str | None = None) -> Network:
    """In this year and scenario, or else the last year of the likeliest. It dispatches again."""
    case, scenario = plan.case, scenario or likeliest(plan)
    year = year if year in case.years else case.last_year
    hours = plan.hours(year, scenario) if case.hours_in_use else None
    lines, zones = _lines(plan, year, scenario, hours), [zone.zone for zone in case.zones]
    rows = [power_balance(plan, scenario, zone).loc[[year]] for zone in zones]
    balance = pd.concat(rows).set_axis(zones).fillna(0).filter(TERMS)
    prices = _prices(plan, year, scenario, hours)
    return Network(year, scenario, lines, _routes(lines), balance, prices)
