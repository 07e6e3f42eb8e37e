"""A store: its charging, its size and its level. Its output is its discharge."""

import pyomo.environ as pyo

from ...case.balances import Balance
from ..context import Context, Expression, Node, Rows
from ..drivers import NOW, ready_now, size_now


def store_charge(c: Context) -> Rows:
    """charge ≤ ready_share × MW(t)."""
    for k in c.stores:
        yield (*NOW, k), c.model.charge[*NOW, k] <= ready_now(c, k)


def store_size(c: Context) -> Rows:
    """level ≤ storage_hours × MW(t). The level is counted in rows' worth of discharge."""
    for k, store in c.stores.items():
        rows = store.hours / c.settings.step_hours
        yield (*NOW, k), c.model.level[*NOW, k] <= rows * size_now(c, k)


def store_level(c: Context) -> Rows:
    """level(h) = level(h − 1) + efficiency × charge − discharge, round the year."""
    m = c.model
    for k, store in c.stores.items():
        gain = store.efficiency * m.charge[*NOW, k] - c.outputs(NOW, k)[0]
        yield (*NOW, k), m.level[*NOW, k] - m.level_before[*NOW, k] - gain == 0


def add_levels(c: Context) -> None:
    for name in "charge", "level", "level_before":
        c.model.add_component(name, pyo.Var([(*NOW, k) for k in c.stores]))


def charging_now(c: Context, balance: Balance) -> Expression:
    return sum(c.model.charge[*NOW, k] for k in c.stores_of(balance))


def yearly_charging(c: Context, node: Node, balance: Balance) -> Expression:
    """A store ends the year as it began it."""
    return sum(c.outputs(node, k)[0] / c.stores[k].efficiency for k in c.stores_of(balance))
