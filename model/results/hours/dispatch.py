"""One year of one scenario, hour by hour."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...case.network import names_in
from ...case.schema import Floats
from ...case.tree import build_tree
from ...case.units import HOURS_PER_YEAR
from ...plan.plan import Plan
from ..averages import by_technology, names_of
from ..capacity import peak
from .calendar import Calendar

_TIGHTEST = 100  # hours a year
_NOISE = 1e-6  # of the peak load: less unserved than this is the solver's rounding


@dataclass(frozen=True, eq=False)
class NodeHours:
    """`table` is `plan.hours(year, scenario)`, or the part of it that `in_zone` leaves."""

    plan: Plan
    year: int
    scenario: str
    table: pd.DataFrame
    zone: str = ""

    def in_zone(self, zone: str) -> "NodeHours":
        """With this zone's load and price in place of the region's, and 0 for what is elsewhere."""
        if not zone:
            return self
        table, case = self.table.copy(), self.plan.case
        away = {tech.technology for tech in case.technologies} - set(names_in(case, zone))
        for quantity, name in self.table.columns.tolist():
            if quantity.startswith("zone_") and name == zone:
                table[quantity.removeprefix("zone_"), ""] = table[quantity, name]
            elif name in away and not quantity.startswith("zone_"):
                table[quantity, name] = 0.0
        return replace(self, table=table, zone=zone)

    @cached_property
    def calendar(self) -> Calendar:
        assert self.plan.case.hours
        return Calendar(self.plan.case.hours, self.plan.case.settings.step_hours)

    def of(self, quantity: str, output: str) -> pd.DataFrame:
        """A quantity for the technologies that make power or heat, in the case's order."""
        names = [t.technology for t in self.plan.case.technologies if t.output == output]
        return self.table[quantity][names]

    @cached_property
    def saved(self) -> pd.DataFrame:
        """By technology, the MW of demand that is not there, shifted load apart."""
        none = 0 * self.of("generation_mw", "power")
        return (
            none.add(self.table["saved_mw"], fill_value=0)[none.columns]
            if "saved_mw" in self.table
            else none
        )

    @cached_property
    def net_load(self) -> Floats:
        """Power demand, with power for heat as heat is wanted, less what the weather offers."""
        offered = self.of("generation_mw", "power") + self.of("curtailed_mw", "power")
        offered += self.saved
        weather = [t.technology for t in self.plan.case.technologies if t.output_profile]
        heat, drawn = self.table["heat_demand_mw"], self.table["power_for_heat_mw"].mean().sum()
        need = self.table["demand_mw"] + drawn * heat / (heat.mean() or 1)
        return (need - offered.filter(weather).sum(axis=1)).to_numpy()

    @cached_property
    def margin(self) -> Floats:
        """The MW that plants and markets could give beyond the load. Stores and lines are apart."""
        case, margin = self.plan.case, -self.net_load
        assert case.hours
        for tech in case.technologies:
            if tech.output == "power" and tech.component.is_source and not tech.output_profile:
                ready = min(tech.ready_share, 1 - tech.outage_rate)
                shape = case.hours.columns.get(tech.ready_profile, 1.0)
                margin = margin + ready * shape * self.capacity.get(tech.technology, 0)
        return margin

    @cached_property
    def capacity(self) -> "pd.Series[float]":
        """MW by technology."""
        each = by_technology(self.plan, self.plan.dispatch, "capacity_mw", self.scenario, self.zone)
        return each.iloc[self.year - self.plan.case.first_year]

    @property
    def peak(self) -> float:
        s, t = names_of(self.plan).index(self.scenario), self.year - self.plan.case.first_year
        return float(peak(self.plan, self.zone)[s, t])

    @cached_property
    def unserved(self) -> Floats:
        short = (self.table["unserved_power_mw"] + self.table["unserved_heat_mw"]).to_numpy()
        load = (self.table["demand_mw"] + self.table["heat_demand_mw"]).max()
        return np.where(short > _NOISE * load, short, 0)

    @cached_property
    def planned(self) -> "pd.Series[float]":
        """The plan's own row for this year."""
        years = self.plan.years
        if self.zone:
            years = self.plan.zones[self.plan.zones["zone"] == self.zone]
            years = years.assign(unserved_h=HOURS_PER_YEAR * (self.unserved > 0).mean())
        return years[(years["scenario"] == self.scenario) & (years["year"] == self.year)].iloc[0]

    def named_week(self, week: str) -> tuple[range, str] | None:
        """The rows and the name of a numbered or typical week, if the hours have it."""
        calendar = self.calendar
        if calendar.weeks == 1:
            return range(min(len(self.table), 2 * calendar.week_rows)), "all the hours"
        if week.isdecimal() and 1 <= int(week) <= calendar.weeks:
            return calendar.week(int(week)), f"week {int(week)}"
        if week in ("summer", "winter") and (rows := calendar.typical_week(week, self.net_load)):
            return rows, f"a typical {week} week"
        return None

    def rows(self, week: str) -> tuple[range, str]:
        """A week's rows and its name. One that the hours do not have gives the hardest: that
        with the day that leaves most unserved, or else that with the tightest margin."""
        day = np.ones(max(1, self.calendar.week_rows // 7))
        strain = np.convolve(self.unserved, day, "same") if self.unserved.any() else -self.margin
        hardest = self.calendar.week_around(int(strain.argmax()))
        return self.named_week(week) or (hardest, "the hardest week")


def unserved_in_year(node: NodeHours) -> tuple[float, float]:
    """The MWh, and their share of demand."""
    row = node.planned
    short = (row["unserved_power_mwh"] + row["unserved_heat_mwh"]) if node.unserved.any() else 0
    return short, short / ((row["demand_mwh"] + row["heat_demand_mwh"]) or 1)


def curtailed_in_year(node: NodeHours) -> tuple[float, float | None]:
    """The MWh, and their share of what the weather offers, if it offers any."""
    curtailed = node.table["curtailed_mw"].mean()
    heat = node.of("heat_supplied_mw", "heat").mean().reindex(curtailed.index).fillna(0)
    profiled = [
        t.technology for t in node.plan.case.technologies if t.output_profile and t.is_plant
    ]
    offered = (node.table["generation_mw"].mean() + heat + curtailed)[profiled].sum()
    lost = curtailed[profiled].sum()
    lost = lost if lost > 10 * _NOISE * offered else 0
    return HOURS_PER_YEAR * lost, lost / offered if offered else None


def line_losses(node: NodeHours) -> pd.DataFrame:
    """MW by row and line."""
    table, lines = node.table, (tech for tech in node.plan.case.technologies if tech.is_line)
    return pd.DataFrame(
        {
            name: (1 - line.efficiency) * (table["sent_mw", name] + table["sent_back_mw", name])
            for line in lines
            if ("sent_mw", name := line.technology) in table
        },
        index=table.index,
    )


def market_prices(node: NodeHours) -> dict[str, Floats]:
    """By market, per MWh in each row."""
    case, tree = node.plan.case, build_tree(node.plan.case)
    assert case.hours
    level = tree.cost[tree.scenarios.index(node.scenario), node.year - case.first_year]
    return {
        tech.technology: mean * case.hours.shape(tech.price_profile)
        for tech, mean in zip(tree.technologies, level, strict=True)
        if tech.is_market and node.zone in ("", tech.zone)
    }


def mean_price(node: NodeHours, rows: range) -> float:
    """Weighted by load."""
    table = node.table.iloc[rows]
    return float(np.average(table["power_price"], weights=table["demand_mw"] + 1e-9))


def in_tightest_hours(node: NodeHours) -> tuple[float, pd.DataFrame]:
    """How many they are in a year, and by technology its `capacity` and the mean MW it `gave`."""
    table = node.table
    count = max(1, round(len(table) * _TIGHTEST / HOURS_PER_YEAR))
    rows = np.argsort(node.margin)[:count]
    made, out, taken = (node.of(f"{q}_mw", "power") for q in ("generation", "discharge", "charge"))
    given = (made + node.saved + out - taken).iloc[rows].mean()
    if "sold_mw" in table:
        given = given.sub(table["sold_mw"].iloc[rows].mean(), fill_value=0)
    lines = [tech.technology for tech in node.plan.case.technologies if tech.is_line]
    frame = pd.DataFrame({"capacity": node.capacity, "gave": given}).dropna()
    frame = frame[(frame["capacity"] > 0) & ~frame.index.isin(lines)]
    return count * HOURS_PER_YEAR / len(table), frame.sort_values("gave", ascending=False)
