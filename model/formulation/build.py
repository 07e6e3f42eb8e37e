"""Assembles the Pyomo model of a tree."""

from typing import Any

import pyomo.core as pyo

from ..case.tree import Tree
from . import constraints, policy, prices
from .components import demand_response, generator, market, store
from .context import Context
from .drivers import drivers
from .objective import add_objective
from .scale import Scale
from .variables import add_closures, add_dispatch, add_orders, add_premiums, add_shortfalls

FAMILIES = (
    constraints.power_balance,
    constraints.heat_balance,
    demand_response.demand_side_limit,
    constraints.output_limit,
    constraints.waste_limit,
    constraints.emission_cap,
    constraints.emission_budget,
    constraints.reserve,
    generator.variable_share,
    constraints.order_rate,
    constraints.fleet_limit,
    policy.clean_share,
    policy.build_budget,
    policy.min_new_capacity,
    policy.max_new_capacity,
    policy.closed_for_good,
    policy.site_limit,
    market.sale_limit,
    constraints.output_steps,
    store.store_flows,
    prices.premium_range,
)


def build_model(tree: Tree, scale: Scale, varying: dict[str, Any] | None = None) -> Any:
    """The whole programme on the tree's nodes. Its objective is in units of `scale.money`."""
    context = Context(tree, scale, varying)
    add_dispatch(context)
    add_premiums(context)
    add_shortfalls(context)
    add_orders(context)
    add_closures(context)
    for family in FAMILIES:
        rows = dict(family(context))
        context.model.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))
    add_objective(context)
    if tree.hours:
        context.model.drivers = drivers(context)
    return context.model
