"""Assembles the Pyomo model of a tree."""

from typing import Any

import pyomo.core as pyo

from ..case.tree import Tree
from .constraints import FAMILIES
from .context import Context
from .hour import drivers
from .objective import add_objective
from .policy import POLICY
from .scale import Scale
from .trade import TRADE
from .variables import add_closures, add_dispatch, add_orders, add_premiums, add_shortfalls


def build_model(tree: Tree, scale: Scale, varying: dict[str, Any] | None = None) -> Any:
    """The whole programme on the tree's nodes. Its objective is in units of `scale.money`."""
    context = Context(tree, scale, varying)
    add_dispatch(context)
    add_premiums(context)
    add_shortfalls(context)
    add_orders(context)
    add_closures(context)
    for family in (*FAMILIES, *POLICY, *TRADE):
        rows = dict(family(context))
        context.model.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))
    add_objective(context)
    if tree.hours:
        context.model.drivers = drivers(context)
    return context.model
