"""One row of the hourly table, in Pyomo. Every row of every node is this model.

Its variables are those of a node, as yearly rates, so that their means over the rows are the
node's totals. What differs between rows and nodes enters through `driver`: a node's figure times
the row's shape.
"""

from typing import Any

import pyomo.core as pyo

from ..case.tree import Tree
from .components.demand_response import hourly_demand_side
from .components.market import hourly_sales
from .components.store import (
    add_levels,
    charging_now,
    hourly_inflow,
    store_charge,
    store_level,
    store_size,
)
from .context import Context, Rows
from .drivers import NOW, load_now, ready_now, shape_names
from .scale import Scale
from .variables import add_dispatch


def hourly_output(c: Context) -> Rows:
    """Output, or what a line sends both ways, ≤ what is ready, in any equal steps."""
    for k in c.active:
        for step in c.steps[k]:
            yield (*NOW, step), c.output_in_step(NOW, k, step) <= ready_now(c, k) / len(c.steps[k])


def hourly_balance(c: Context) -> Rows:
    """(2), (3): supply + discharge − charge = demand × shape(h) + large_load, and so for heat."""
    for number, balance in enumerate(c.balances):
        charge = charging_now(c, balance)
        yield (*NOW, number), c.supply(NOW, balance) - charge - load_now(c, balance) == 0


def hourly_unserved(c: Context) -> Rows:
    """Unserved energy ≤ the row's demand."""
    for number, balance in enumerate(c.balances):
        yield (*NOW, number), c.unserved(NOW, balance) <= load_now(c, balance)


FAMILIES = (
    hourly_output,
    hourly_sales,
    hourly_balance,
    hourly_unserved,
    hourly_demand_side,
    store_charge,
    store_size,
    hourly_inflow,
    store_level,
)


def build_hour(tree: Tree) -> Any:
    """The model of one row. It has no objective: a node's costs fall on its totals."""
    c = Context(tree.subset([0]), Scale(1.0, 1.0))
    c.nodes = {NOW: 1.0}
    m = c.model
    add_dispatch(c)
    for carrier in "power", "heat":
        zones = [(*NOW, balance.zone) for balance in c.balances if balance.carrier == carrier]
        m.add_component(f"unserved_{carrier}", pyo.Var(zones))
    add_levels(c)
    m.premiums, m.steps = c.premiums, c.steps
    m.driver = pyo.Var(range(len(shape_names(tree))))
    for family in FAMILIES:
        rows = dict(family(c))
        m.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))
    return m
