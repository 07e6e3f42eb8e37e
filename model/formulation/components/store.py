"""A store: its charging, its size, its level and any inflow. Its output is its discharge."""

import pyomo.core as pyo

from ...case.balances import Balance
from ..context import Context, Expression, Node, Rows
from ..drivers import NOW, inflow_at, inflow_now, pooled, pooled_now


def store_charge(c: Context) -> Rows:
    """charge ≤ Σ charge_share × ready_share × MW(t), over the store and its parts."""
    for k in c.stores:
        yield (*NOW, k), c.model.charge[*NOW, k] <= pooled_now(c, "charging", k)


def store_size(c: Context) -> Rows:
    """level ≤ Σ storage_hours × MW(t). The level is counted in rows' worth of discharge."""
    for k in c.stores:
        rows = pooled_now(c, "holding", k) / c.settings.step_hours
        yield (*NOW, k), c.model.level[*NOW, k] <= rows


def hourly_inflow(c: Context) -> Rows:
    """inflow ≤ availability × shape(h) × MW(t). The rest is spilled."""
    for k in c.reservoirs:
        yield (*NOW, k), c.model.inflow[*NOW, k] <= inflow_now(c, k)


def _from_charging(c: Context, node: Node, k: int) -> Expression:
    """The discharge that inflow does not give."""
    return c.outputs(node, k)[0] - (c.model.inflow[*node, k] if k in c.reservoirs else 0)


def store_level(c: Context) -> Rows:
    """level(h) = level(h − 1) + efficiency × charge + inflow − discharge, round the year."""
    m = c.model
    for k, store in c.stores.items():
        gain = store.efficiency * m.charge[*NOW, k] - _from_charging(c, NOW, k)
        yield (*NOW, k), m.level[*NOW, k] - m.level_before[*NOW, k] - gain == 0


def store_flows(c: Context) -> Rows:
    """A year's inflow and charging are within their limits. The hours imply these rows, and for a
    store that is one piece the limit on its output serves as well."""
    count = len(c.tree.technologies)
    for k, store in c.stores.items():
        is_reservoir = k in c.reservoirs
        for node in c.nodes if is_reservoir or c.tree.technologies[k].has_parts else ():
            charged = _from_charging(c, node, k)
            yield (*node, k), charged - store.efficiency * pooled(c, "charging", node, k) <= 0
            if is_reservoir:
                yield (*node, k + count), charged >= 0
                yield (*node, k + 2 * count), c.model.inflow[*node, k] - inflow_at(c, node, k) <= 0


def add_levels(c: Context) -> None:
    for name in "charge", "level", "level_before":
        c.model.add_component(name, pyo.Var([(*NOW, k) for k in c.stores]))


def charging_now(c: Context, balance: Balance) -> Expression:
    return sum(c.model.charge[*NOW, k] for k in c.stores_of(balance))


def yearly_charging(c: Context, node: Node, balance: Balance) -> Expression:
    """A store ends the year as it began it."""
    return sum(_from_charging(c, node, k) / c.stores[k].efficiency for k in c.stores_of(balance))
