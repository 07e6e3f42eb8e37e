"""One function per family of constraints that a policy or a board adds."""

import numpy as np
import pyomo.core as pyo

from .components.converter import power_for_heat
from .context import Context, Rows


def clean_share(c: Context) -> Rows:
    """Σ over what is not clean (x + x̄ + γ x̃ − sold) − missed ≤ (1 − clean_share) × load.

    The load is demand + large_load + Σ power_use × y + Σ x̄ − what the demand side saves. The row
    limits what is not clean, so that losing clean power in a store earns nothing.
    """
    dirty = [k for k in c.generators if not c.tree.is_clean[k]]
    for node in c.nodes:
        if c.is_given("clean_share", node):
            heating = {k: c.amount("electric_heat", node, k) for k in c.electric_heaters}
            made = pyo.quicksum(c.power_of(node, k) + heating.get(k, 0) for k in dirty)
            made -= sum(c.amount("sold", node, k) for k in c.markets if k in dirty)
            rest = 1 - c.input("clean_share", node)
            drawn = power_for_heat(c, node) - sum(c.power_of(node, k) for k in c.savers)
            yield node, made - rest * drawn - c.missed("missed_clean", node) <= rest * c.load(node)


def build_budget(c: Context) -> Rows:
    """A year's outlays ≤ build_budget, at each scenario's own build costs."""
    for node in c.nodes if "build_cost" in c.tree.uncertain else c.order_nodes:
        open_ = [k for k in c.buildable if c.can_order(node[1], k)]
        if open_ and c.is_given("build_budget", node):
            sizes = {k: c.tree.technologies[k].block_size * 1000 / c.scale.money for k in open_}
            outlays = sum(size * c.outlay(node, k) * c.orders(node, k) for k, size in sizes.items())
            yield node, outlays <= c.input("build_budget", node)


def _new_capacity(c: Context, name: str) -> Rows:
    """How far new MW in service pass the named figure, in units of output."""
    for node in c.order_nodes:
        for k in range(len(c.tree.technologies)):
            if c.is_given(name, node, k):
                beyond = c.new_megawatts(node, k) - c.input(name, node)[k] * c.model.one
                yield (*node, k), c.scale.megawatt * beyond


def min_new_capacity(c: Context) -> Rows:
    """MW of new blocks in service ≥ min_new_capacity."""
    return ((index, beyond >= 0) for index, beyond in _new_capacity(c, "min_new_capacity"))


def max_new_capacity(c: Context) -> Rows:
    """MW of new blocks in service ≤ max_new_capacity."""
    limits = _new_capacity(c, "max_new_capacity")
    return ((index, beyond <= 0) for index, beyond in limits if index[2] in c.buildable)


def closed_for_good(c: Context) -> Rows:
    """kept(t) ≤ kept(t − 1) + max(0, capacity(t) − capacity(t − 1))."""
    for s, t, k in *c.model.closed, *c.model.open:
        now, before = (c.input("capacity", (s, year))[k] for year in (t, t - 1))
        if t > 0 and (k in c.closable or (now and before)):
            more = c.kept((s, t - 1), k) - c.kept((s, t), k)
            yield (s, t, k), c.scale.megawatt * more >= c.scale.megawatt * min(0, before - now)


def site_limit(c: Context) -> Rows:
    """New MW of all that replace a technology + its kept(t) ≤ its largest capacity so far."""
    for k, successors in c.successors.items():
        largest = np.maximum.accumulate(c.tree.capacity[0, :, k]).tolist()
        for node in c.order_nodes:
            taken = c.kept(node, k, c.model.one) + sum(c.new_megawatts(node, j) for j in successors)
            yield (*node, k), c.scale.megawatt * taken <= c.scale.megawatt * largest[node[1]]
