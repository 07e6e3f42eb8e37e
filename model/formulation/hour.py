"""One row of the hourly table, in Pyomo. Every row of every node is this model.

Its variables are those of a node, as yearly rates, so that their means over the rows are the
node's totals. What differs between rows and nodes enters through `driver`: a node's figure times
the row's shape.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from ..case.balances import Balance, balances_of
from ..case.tree import Tree
from .context import Context, Expression, Node
from .scale import Scale
from .variables import add_dispatch

NOW = (0, 0)
Rows = Iterator[tuple[tuple[int, ...], Expression]]


def _loads(tree: Tree) -> list[tuple[str, str]]:
    """The first drivers, each an input and its profile. One for each technology follows."""
    return list(dict.fromkeys(load[:2] for each in balances_of(tree) for load in each.loads))


def drivers(c: Context) -> dict[Node, list[Expression]]:
    """Each node's loads, and each technology's MW: with a profile, times its availability."""
    loads, by_node = _loads(c.tree), {}
    for node in c.nodes:
        availability = c.input("availability", node)
        by_node[node] = [c.input(name, node) for name, _ in loads] + [
            c.scale.megawatt * (availability[k] if tech.profile else 1) * c.megawatts(node, k)
            for k, tech in enumerate(c.tree.technologies)
        ]
    return by_node


def shape_names(tree: Tree) -> list[str]:
    """The column that each driver follows. No column has the empty name, so that one is flat."""
    own = [tech.profile or tech.ready_profile for tech in tree.technologies]
    return [profile for _, profile in _loads(tree)] + own


def _size(c: Context, k: int) -> Expression:
    return c.model.driver[len(_loads(c.tree)) + k]


def _ready(c: Context, k: int) -> Expression:
    """ready(h) × MW(t), or with a profile availability × shape(h) × MW(t)."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    assert hours
    mean = float(hours.columns[tech.ready_profile].mean()) if tech.ready_profile else 1
    return (1 if tech.profile else tech.ready * mean) * _size(c, k)


def _load(c: Context, balance: Balance) -> Expression:
    loads = _loads(c.tree)
    return sum(load.share * c.model.driver[loads.index(load[:2])] for load in balance.loads)


def hourly_output(c: Context) -> Rows:
    """Output, or what a line sends both ways, ≤ what is ready."""
    for k in c.active:
        yield (*NOW, k), sum(c.outputs(NOW, k)) <= _ready(c, k)


def hourly_sales(c: Context) -> Rows:
    """sold ≤ sale_share × ready(h) × MW(t)."""
    for k in c.markets:
        yield (*NOW, k), c.model.sold[*NOW, k] <= c.tree.technologies[k].sale_share * _ready(c, k)


def hourly_balance(c: Context) -> Rows:
    """(2), (3): supply + discharge − charge = demand × shape(h) + large_load, and so for heat."""
    for number, balance in enumerate(c.balances):
        charge = sum(c.model.charge[*NOW, k] for k in c.stores_of(balance))
        yield (*NOW, number), c.supply(NOW, balance) - charge - _load(c, balance) == 0


def hourly_unserved(c: Context) -> Rows:
    """Unserved energy ≤ the row's demand."""
    for number, balance in enumerate(c.balances):
        yield (*NOW, number), c.unserved(NOW, balance) <= _load(c, balance)


def hourly_demand_side(c: Context) -> Rows:
    """A zone's demand side + its unserved power ≤ the row's load."""
    for number, balance in enumerate(c.balances):
        if savers := c.demand_side_of(balance):
            less = sum(c.power_of(NOW, k) for k in savers) + c.unserved(NOW, balance)
            yield (*NOW, number), less <= _load(c, balance)


def store_charge(c: Context) -> Rows:
    """charge ≤ ready_share × MW(t)."""
    for k in c.stores:
        yield (*NOW, k), c.model.charge[*NOW, k] <= _ready(c, k)


def store_size(c: Context) -> Rows:
    """level ≤ storage_hours × MW(t). The level is counted in rows' worth of discharge."""
    for k in c.stores:
        rows = c.tree.technologies[k].storage_hours / c.settings.step_hours
        yield (*NOW, k), c.model.level[*NOW, k] <= rows * _size(c, k)


def store_level(c: Context) -> Rows:
    """level(h) = level(h − 1) + efficiency × charge − discharge, round the year."""
    m = c.model
    for k in c.stores:
        gain = c.tree.technologies[k].efficiency * m.charge[*NOW, k] - c.outputs(NOW, k)[0]
        yield (*NOW, k), m.level[*NOW, k] - m.level_before[*NOW, k] - gain == 0


FAMILIES = (
    hourly_output,
    hourly_sales,
    hourly_balance,
    hourly_unserved,
    hourly_demand_side,
    store_charge,
    store_size,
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
    for name in "charge", "level", "level_before":
        m.add_component(name, pyo.Var([(*NOW, k) for k in c.stores]))
    m.premiums = c.premiums
    m.driver = pyo.Var(range(len(shape_names(tree))))
    for family in FAMILIES:
        rows = dict(family(c))
        m.add_component(family.__name__, pyo.Constraint(list(rows), rule=rows))
    return m
