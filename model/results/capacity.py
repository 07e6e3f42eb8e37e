"""A plan's capacity, what comes and goes, its peak load and its reserve margin."""

from functools import partial

import numpy as np
import pandas as pd

from ..case.load import peak_load, reserve_peak
from ..case.network import names_in
from ..case.schema import Floats
from ..plan.plan import Plan
from ..plan.tables import accounts_of
from .averages import by_technology, orders_of, summed_by_kind, weights


def peak(plan: Plan, zone: str = "") -> Floats:
    """MW [scenario, year], with power for heat as heat is wanted, and before the demand side."""
    accounts, names = accounts_of(plan), names_in(plan.case, zone)
    is_here = [tech.technology in names for tech in accounts.tree.technologies]
    return peak_load(accounts.tree, accounts.power_for_heat @ is_here, zone)


def firm_capacity(plan: Plan) -> Floats:
    """MW [scenario, year]: Σ firm_share × MW, the demand side's included."""
    return accounts_of(plan).firm_megawatts


def reserve_margin(plan: Plan) -> Floats | None:
    """[scenario, year]: firm capacity ÷ peak − 1. None where firm shares are not given, or not for
    most of the plant that runs on call."""
    accounts = accounts_of(plan)
    techs, size = accounts.tree.technologies, accounts.megawatts.mean(axis=(0, 1))
    size = size * [
        t.is_plant and t.output == "power" and not t.output_profile and not t.variable
        for t in techs
    ]
    if (
        not (firm := firm_capacity(plan)).any()
        or size @ [not t.firm_share for t in techs] > size.sum() / 2
    ):
        return None
    load = margin_peak(plan)
    return np.asarray(firm / np.where(load > 0, load, np.nan) - 1)


def power_plant(plan: Plan, frame: pd.DataFrame) -> pd.DataFrame:
    """Of a table by technology, those that give power, by kind. A line only moves it."""
    names = [
        t.technology
        for t in plan.case.technologies
        if t.output == "power" and not (t.is_line or t.is_demand_side or t.is_part)
    ]
    return summed_by_kind(plan.case, frame.filter(names))


def additions_and_closures(plan: Plan, zone: str = "") -> tuple[pd.DataFrame, pd.DataFrame]:
    """MW by year and kind, on average; closures are negative. Each technology's existing and new
    plant count apart, so that one never hides the other."""
    each = partial(by_technology, plan, plan.dispatch, zone=zone)
    new, placed = each("new_capacity_mw"), orders_of(plan)
    existing = (each("capacity_mw") - new).diff().fillna(0)
    lead = {tech.technology: tech.lead_time for tech in plan.case.technologies}
    opened = pd.DataFrame({n: placed[n].shift(lead[n], fill_value=0) for n in new}, index=new.index)
    closed = existing.clip(upper=0) + (new.diff().fillna(new) - opened).clip(upper=0)
    closed.iloc[0] -= each("closed_mw").iloc[0]
    added = summed_by_kind(plan.case, opened + existing.clip(lower=0))
    return added.round(6), summed_by_kind(plan.case, closed).round(6)


def closed_early(plan: Plan) -> pd.DataFrame:
    """MW by year, on average, for the technologies of which the plan closes any."""
    closed = by_technology(plan, plan.dispatch, "closed_mw")
    return closed.loc[:, closed.max() > 1e-4 * plan.dispatch["capacity_mw"].max()]


def installed(plan: Plan, zone: str = "") -> pd.DataFrame:
    """MW by year and technology, on average."""
    return by_technology(plan, plan.dispatch, "capacity_mw", zone=zone)


def mean_peak(plan: Plan, zone: str = "") -> Floats:
    """MW by year, on average."""
    return weights(plan) @ peak(plan, zone)


def margin_peak(plan: Plan) -> Floats:
    """MW [scenario, year]: the peak of the case's reserve requirement, if it has one."""
    accounts = accounts_of(plan)
    load = peak_load if plan.case.settings.reserve_margin is None else reserve_peak
    return load(accounts.tree, accounts.power_for_heat.sum(axis=2))


def order_change(plan: Plan, other: Plan) -> "pd.Series[float]":
    """By technology, the MW that one plan orders beyond another, in all years and on average."""
    return orders_of(plan).sum().sub(orders_of(other).sum(), fill_value=0).round(6)


def capacity_credits(plan: Plan, shares: Floats, s: int, t: int) -> pd.DataFrame:
    """By technology that stands or can be built: its `capacity`, its `credit` from `shares` of
    [year, technology], and the MW that the scenario `orders`. Those that matter most come first."""
    accounts = accounts_of(plan)
    frame = pd.DataFrame(
        {
            "technology": accounts.tree.technologies,
            "capacity": accounts.megawatts[s, t],
            "credit": shares[t],
            "orders": accounts.ordered_megawatts[s].sum(axis=0),
            "can_be_built": accounts.tree.column("block_size") > 0,
        }
    )
    is_power = frame["technology"].map(lambda tech: tech.output == "power" and not tech.is_part)
    frame = frame[is_power & ((frame["capacity"] > 0) | frame["can_be_built"])]
    return frame.sort_values(["orders", "can_be_built", "capacity"], ascending=False)
