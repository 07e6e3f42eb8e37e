"""What differs between the rows and nodes of the hourly model: a node's figure times a shape."""

import numpy as np

from ..case.balances import Balance, balances_of
from ..case.schema import Floats
from ..case.tree import Tree
from .context import Context, Expression, Node

NOW = (0, 0)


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


def size_now(c: Context, k: int) -> Expression:
    return c.model.driver[len(_loads(c.tree)) + k]


def ready_now(c: Context, k: int) -> Expression:
    """ready(h) × MW(t), or with a profile availability × shape(h) × MW(t)."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    assert hours
    mean = float(hours.columns[tech.ready_profile].mean()) if tech.ready_profile else 1
    return (1 if tech.profile else tech.ready * mean) * size_now(c, k)


def load_now(c: Context, balance: Balance) -> Expression:
    loads = _loads(c.tree)
    return sum(load.share * c.model.driver[loads.index(load[:2])] for load in balance.loads)


def ready_by_row(c: Context, k: int) -> Floats:
    """ready(h), which is 1 without hours."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    if not hours:
        return np.ones(1)
    return tech.ready * hours.columns.get(tech.ready_profile, np.ones(hours.rows))
