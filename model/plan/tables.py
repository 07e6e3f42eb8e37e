"""From decisions to a Plan's tables, and back."""

from typing import Any

import numpy as np
import pandas as pd

from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from ..case.units import HOURS_PER_YEAR
from ..formulation.kinds import KINDS
from .accounts import Accounts
from .decisions import MEASURED, Decisions, zoned
from .plan import Plan


def tidy(
    tree: Tree, columns: dict[str, Any], where: np.ndarray | None = None, last: str = "technology"
) -> pd.DataFrame:
    """Arrays by [scenario, year, `last`], or fewer, as one row per cell where `where` holds."""
    shape = np.broadcast_shapes(*(np.shape(values) for values in columns.values()))
    cells = np.nonzero(np.ones(shape, dtype=bool) if where is None else where)
    frame: dict[str, Any] = {
        "scenario": pd.Categorical.from_codes(cells[0], pd.Index(tree.scenarios))
    }
    if len(shape) > 1:
        frame["year"] = tree.years[cells[1]]
    if len(shape) > 2:
        names = tree.zone_names if last == "zone" else [t.technology for t in tree.technologies]
        frame[last] = pd.Categorical.from_codes(cells[2], pd.Index(names))
    frame |= {name: np.broadcast_to(values, shape)[cells] for name, values in columns.items()}
    return pd.DataFrame(frame)


def tables(accounts: Accounts) -> dict[str, pd.DataFrame]:
    """A Plan's `scenarios`, `years`, `orders` and `dispatch`, and any `zones` and `reliability`."""
    tree, d = accounts.tree, accounts.decisions
    share = tree.column("power_share")
    given = (d.power + d.electric_heat + share * d.cogeneration) * tree.is_source
    generation = given * ~tree.is_demand_side
    discharge = d.output * (tree.is_store & ~tree.is_source)  # a reservoir's is generation
    charge = (
        (d.output - d.inflow)
        * (tree.is_store & tree.charging.any(axis=0))
        / tree.column("efficiency")
    )
    electric_heat = tree.settings.electric_heat_efficiency * d.electric_heat
    kinds = {name: kind for name, kind in KINDS.items() if kind.applies(tree)}
    scenarios = {
        "probability": tree.probability,
        "cost": accounts.scenario_cost,
        "spending": accounts.spending @ tree.discount,
        "penalties": accounts.shortfall_cost @ tree.discount,
        "emissions_t": accounts.scenario_emissions,
    }
    years = {
        "demand_mwh": tree.load,
        "large_load_mwh": tree.large_load,
        "heat_demand_mwh": tree.heat_demand,
        "generation_mwh": generation.sum(axis=2),
        **{kind.column: d.arrays[n] for n, kind in kinds.items() if not kind.per_technology},
        "running_cost": accounts.running_cost.sum(axis=2),
        "block_charges": accounts.block_charges.sum(axis=2),
        "carbon_cost": accounts.carbon_cost.sum(axis=2),
        "upkeep": accounts.upkeep.sum(axis=2),
        "spending": accounts.spending,
        "subsidies": accounts.subsidies,
        "clean_share": accounts.clean_share,
        "shortfall_cost": accounts.shortfall_cost,
        "cost": accounts.yearly_cost,
        "emissions_t": accounts.emissions.sum(axis=2),
        "emission_cap_t": np.where(np.isfinite(tree.emission_cap), tree.emission_cap, np.nan),
    }
    orders = {
        "blocks": d.orders,
        "capacity_mw": accounts.ordered_megawatts,
        "in_service": tree.years[:, None] + tree.column("lead_time").astype(int),
        "investment": accounts.investment,
        "subsidy": accounts.investment * tree.build_subsidy,
        "shared": np.isin(np.arange(len(tree.years)), tree.shared_order_years)[:, None],
    }
    dispatch = {
        "capacity_mw": accounts.megawatts,
        "new_capacity_mw": accounts.new_megawatts,
        **{kind.column: d.arrays[n] for n, kind in kinds.items() if kind.per_technology},
        "generation_mwh": generation,
        "heat_supplied_mwh": d.heat * tree.is_source + electric_heat + (1 - share) * d.cogeneration,
        "charge_mwh": np.maximum(charge, 0),
        "discharge_mwh": discharge,
        "running_cost": accounts.running_cost,
        "block_charges": accounts.block_charges,
        "emissions_t": accounts.emissions,
    }
    if (is_market := tree.is_market).any():
        dispatch["sales"] = accounts.sales
        years |= {
            "bought_mwh": generation @ is_market,
            "sold_mwh": d.sold.sum(axis=2),
            "purchases": accounts.running_cost @ is_market,
            "sales": accounts.sales.sum(axis=2),
            "imported_emissions_t": accounts.emissions @ is_market,
        }
    if tree.is_demand_side.any():
        dispatch["saved_mwh"] = given - generation
        years["saved_mwh"] = dispatch["saved_mwh"].sum(axis=2)
    if (is_reservoir := tree.is_store & tree.is_source).any():
        flows_in = HOURS_PER_YEAR * tree.availability * accounts.megawatts * is_reservoir
        dispatch["spilled_mwh"] = np.maximum(flows_in - d.inflow, 0)
    if tree.is_store.any():
        dispatch["storage_mwh"] = accounts.megawatts @ tree.holding * tree.is_store
    if tree.is_line.any():
        years["line_losses_mwh"] = d.carried @ (1 - tree.column("efficiency"))
    measured = (
        {}
        if d.measured is None
        else dict(zip(MEASURED, d.measured.transpose(2, 0, 1), strict=True))
    )
    return {
        **({"reliability": tidy(tree, measured)} if measured else {}),
        **({"zones": _zones(tree, d)} if tree.has_zones else {}),
        "scenarios": tidy(tree, scenarios),
        "years": tidy(tree, years),
        "orders": tidy(tree, orders, d.orders > 0),
        "dispatch": tidy(tree, dispatch),
    }


def _zones(tree: Tree, d: Decisions) -> pd.DataFrame:
    def spread(total: Floats, share: str) -> Floats:
        return total[:, :, None] * np.array([getattr(zone, share) for zone in tree.zones])

    large = spread(tree.large_load, "large_load_share") + spread(tree.added_load, "added_shift")
    columns = {
        "demand_mwh": spread(tree.demand, "demand_share") + large,
        "large_load_mwh": large,
        "heat_demand_mwh": spread(tree.heat_demand, "heat_share"),
        **{kind.column: d.arrays[zoned(name)] for name, kind in KINDS.items() if kind.by_zone},
    }
    return tidy(tree, columns, last="zone")


def decisions_of(plan: Plan) -> Decisions:
    """The decisions in a Plan that has them."""
    scenarios = len(plan.scenarios)
    shape = (scenarios, len(plan.years) // scenarios, len(plan.dispatch) // len(plan.years))
    orders: Floats = np.zeros(shape)
    placed = plan.orders
    years = placed["year"] - plan.case.first_year
    orders[placed["scenario"].cat.codes, years, placed["technology"].cat.codes] = placed["blocks"]
    amounts = {}
    for name, kind in KINDS.items():
        table, own = (plan.dispatch, shape) if kind.per_technology else (plan.years, shape[:2])
        is_there = kind.column in table
        amounts[name] = table[kind.column].to_numpy().reshape(own) if is_there else np.zeros(own)
        if kind.by_zone and not plan.zones.empty:
            amounts[zoned(name)] = plan.zones[kind.column].to_numpy().reshape(*shape[:2], -1)
    if not plan.reliability.empty:
        amounts["measured"] = plan.reliability[list(MEASURED)].to_numpy().reshape(*shape[:2], -1)
    return Decisions({"orders": orders, **amounts})


def accounts_of(plan: Plan) -> Accounts:
    """Of a Plan that was made for its case's own tree."""
    return Accounts(build_tree(plan.case), decisions_of(plan))
