"""What differs between the rows and nodes of the hourly model: a node's figure times a shape."""

import numpy as np

from ..case.balances import Balance, balances_of
from ..case.schema import Floats
from ..case.tree import Tree
from .context import Context, Expression, Node

NOW = (0, 0)


def _loads(tree: Tree) -> list[tuple[str, str]]:
    """The first drivers, each an input and its profile."""
    return list(dict.fromkeys(load[:2] for each in balances_of(tree) for load in each.loads))


def _of_stores(tree: Tree) -> list[tuple[str, int]]:
    """The next: each inflow, and the charging and size of each store that has parts. So every
    limit follows one driver. One for each technology comes last."""
    return [
        (name, k)
        for k, tech in enumerate(tree.technologies)
        for name, has in (
            ("inflow", tech.is_reservoir),
            ("charging", tech.has_parts),
            ("holding", tech.has_parts),
        )
        if has
    ]


def inflow_at(c: Context, node: Node, k: int) -> Expression:
    """What flows into a reservoir in a year."""
    return c.scale.megawatt * c.input("availability", node)[k] * c.megawatts(node, k)


def pooled(c: Context, name: str, node: Node, k: int) -> Expression:
    """A store's `charging` or `holding`, with that of its parts."""
    weights = getattr(c.tree, name)[:, k]
    members = np.flatnonzero(weights).tolist()
    return sum(c.scale.megawatt * float(weights[j]) * c.megawatts(node, j) for j in members)


def _per_megawatt(tree: Tree, name: str, k: int) -> float:
    """With a MW of each part. A pooled driver is divided by this, to be about as large as a MW."""
    return float(getattr(tree, name)[:, k].sum())


def drivers(c: Context) -> dict[Node, list[Expression]]:
    """Each node's loads; what its stores pool; and each technology's MW: with a profile, times
    its availability."""
    tree, loads, of_stores, by_node = c.tree, _loads(c.tree), _of_stores(c.tree), {}
    follows = [bool(tech.output_profile) for tech in tree.technologies]
    for node in c.nodes:
        availability = c.input("availability", node)
        by_node[node] = [c.input(name, node) for name, _ in loads]
        by_node[node] += [
            inflow_at(c, node, k)
            if name == "inflow"
            else pooled(c, name, node, k) / (_per_megawatt(tree, name, k) or 1)
            for name, k in of_stores
        ]
        by_node[node] += [
            c.scale.megawatt * (availability[k] if has_profile else 1) * c.megawatts(node, k)
            for k, has_profile in enumerate(follows)
        ]
    return by_node


def shape_names(tree: Tree) -> list[str]:
    """The column that each driver follows. No column has the empty name, so that one is flat."""
    techs = tree.technologies
    return [
        *(profile for _, profile in _loads(tree)),
        *(techs[k].profile if name == "inflow" else "" for name, k in _of_stores(tree)),
        *(tech.output_profile or tech.ready_profile for tech in techs),
    ]


def size_now(c: Context, k: int) -> Expression:
    return c.model.driver[len(c.model.driver) - len(c.tree.technologies) + k]


def _store_driver(c: Context, name: str, k: int) -> Expression:
    return c.model.driver[len(_loads(c.tree)) + _of_stores(c.tree).index((name, k))]


def inflow_now(c: Context, k: int) -> Expression:
    return _store_driver(c, "inflow", k)


def pooled_now(c: Context, name: str, k: int) -> Expression:
    has_parts = c.tree.technologies[k].has_parts
    return _per_megawatt(c.tree, name, k) * (
        _store_driver(c, name, k) if has_parts else size_now(c, k)
    )


def ready_now(c: Context, k: int) -> Expression:
    """ready(h) × MW(t), or with a profile availability × shape(h) × MW(t)."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    assert hours
    mean = float(hours.columns[tech.ready_profile].mean()) if tech.ready_profile else 1
    return (1 if tech.output_profile else tech.ready * mean) * size_now(c, k)


def load_now(c: Context, balance: Balance) -> Expression:
    loads = _loads(c.tree)
    return sum(load.share * c.model.driver[loads.index(load[:2])] for load in balance.loads)


def ready_by_row(c: Context, k: int) -> Floats:
    """ready(h), which is 1 without hours."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    if not hours:
        return np.ones(1)
    return tech.ready * hours.columns.get(tech.ready_profile, np.ones(hours.rows))
