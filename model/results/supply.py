"""Where a plan's power comes from, and where it goes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.schema import Floats, Technology
from ..plan.plan import Plan
from .averages import average, by_scenario, by_technology, summed_by_kind

GENERATED, BOUGHT, ARRIVES = "Generated", "Market purchases", "In by line"
SAVED, UNSERVED_POWER = "Saved on the demand side", "Unserved"
DEMAND, FOR_HEAT, SOLD, LEAVES = "Demand", "Power for heat", "Market sales", "Out by line"
PUMPING, IN_STORES, IN_LINES = "Pumped into reservoirs", "Lost in stores", "Lost in lines"
SOURCES = GENERATED, BOUGHT, ARRIVES, SAVED, UNSERVED_POWER
TERMS = *SOURCES, DEMAND, FOR_HEAT, SOLD, LEAVES, PUMPING, IN_STORES, IN_LINES
_NOISE = 1e-9  # of demand


def supply_by_kind(case: Case, frame: pd.DataFrame) -> pd.DataFrame:
    """Output by technology as output by kind, with what all markets give last, as purchases."""
    markets = [t.technology for t in case.technologies if t.is_market and t.technology in frame]
    own = summed_by_kind(case, frame.drop(columns=markets))
    return (
        own.assign(**{BOUGHT: own.get(BOUGHT, 0) + frame[markets].sum(axis=1)}) if markets else own
    )


def by_line(case: Case, zone: str, sent: pd.DataFrame, back: pd.DataFrame) -> tuple[Floats, Floats]:
    """What arrives in a zone and what leaves it, from what each line sends either way."""
    arrives, leaves = np.zeros((2, len(sent)))
    for line in (t for t in case.technologies if t.is_line and zone in t.component.zones):
        out, home = (sent, back) if line.zone == zone else (back, sent)
        arrives += line.efficiency * home[line.technology].to_numpy()
        leaves += out[line.technology].to_numpy()
    return arrives, leaves


def trades(plan: Plan) -> bool:
    return "sales" in plan.years


def bought_share(plan: Plan) -> float:
    """Purchases over all supply, in all years and on average."""
    supply = average(plan, "generation_mwh").sum()
    return float(average(plan, "bought_mwh").sum() / (supply or 1))


def imported(plan: Plan) -> float:
    """Tonnes of CO₂ in purchases, over all years and on average."""
    return float(average(plan, "imported_emissions_t").sum())


def shares_of(frame: pd.DataFrame) -> pd.DataFrame:
    """Each column's share of its row."""
    return frame.div(frame.sum(axis=1), axis=0).fillna(0)


def power_balance(plan: Plan, scenario: str | None = None, zone: str = "") -> pd.DataFrame:
    """MWh by year: the SOURCES, and then the uses, which add up to as much.

    A term that is 0 throughout is left out. A line's losses fall between its zones.
    """
    case, table = plan.case, plan.dispatch

    def each(column: str) -> pd.DataFrame:
        if column not in table:
            return 0 * each("generation_mwh")
        return by_technology(plan, table, column, scenario, zone)

    made = each("generation_mwh")
    here = {tech.technology: tech for tech in case.technologies if tech.technology in made}

    def summed(frame: pd.DataFrame, weight: Callable[[Technology], float]) -> "pd.Series[float]":
        return frame @ np.array([weight(here[name]) for name in frame], dtype=float)

    sent, back, bought = (
        each("sent_mwh"),
        each("sent_back_mwh"),
        summed(made, lambda t: t.is_market),
    )
    arrives, leaves = by_line(case, zone, sent, back)
    terms = {
        GENERATED: made.sum(axis=1) - bought,
        BOUGHT: bought,
        ARRIVES: arrives,
        SAVED: each("saved_mwh").sum(axis=1),
        UNSERVED_POWER: average(plan, "unserved_power_mwh", scenario, zone),
        DEMAND: average(plan, "demand_mwh", scenario, zone),
        FOR_HEAT: each("electric_heat_mwh").sum(axis=1)
        + summed(each("heat_mwh"), lambda t: t.power_use),
        SOLD: each("sold_mwh").sum(axis=1),
        LEAVES: leaves,
        PUMPING: summed(each("charge_mwh"), lambda t: t.is_reservoir),
        IN_STORES: summed(
            each("charge_mwh") - each("discharge_mwh"),
            lambda t: t.output == "power" and not t.is_reservoir,
        ),
        IN_LINES: 0 if zone else summed(sent + back, lambda t: 1 - t.efficiency),
    }
    frame = pd.DataFrame(terms, index=case.years)
    is_kept = frame.abs().max() > _NOISE * frame[DEMAND].max()
    return frame.loc[:, is_kept | frame.columns.isin([GENERATED, DEMAND])]


def bought_shares(plan: Plan) -> Floats:
    """By [scenario, year]: purchases over all supply, so that what is sold on or turned to heat
    cannot take it past 100 %."""
    supply = by_scenario(plan, "generation_mwh")
    return by_scenario(plan, "bought_mwh") / np.where(supply > 0, supply, np.inf)


def trade_price(plan: Plan, money: str, energy: str, scenario: str | None = None) -> float | None:
    """Per MWh over all years, from these columns of `years`. None without any."""
    traded = average(plan, energy, scenario).sum()
    return float(average(plan, money, scenario).sum() / traded) if traded > 0 else None


def reliance(plan: Plan, technology: str) -> tuple[float, float]:
    """A technology's most MW in any year, and its share of all demand. Both are on average."""
    size, given = (by_technology(plan, plan.dispatch, c) for c in ("capacity_mw", "power_mwh"))
    demand = average(plan, "demand_mwh").sum() or 1
    return float(size[technology].max()), float(given[technology].sum() / demand)
