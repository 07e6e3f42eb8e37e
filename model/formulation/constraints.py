"""One function per family of constraints. Each yields (index, constraint) pairs."""

from itertools import product

import pyomo.core as pyo

from ..case.load import load_factor
from .components.converter import power_for_heat
from .components.store import yearly_charging
from .context import Context, Rows
from .drivers import ready_by_row


def _balances(c: Context, carrier: str) -> Rows:
    """Each of a carrier's balances."""
    for number, balance in enumerate(c.balances):
        for node in c.nodes if balance.carrier == carrier else ():
            charging = yearly_charging(c, node, balance)
            yield (*node, number), c.supply(node, balance) - charging == c.load(node, balance)


def power_balance(c: Context) -> Rows:
    """(2): Σ (x + γ x̃) − Σ power_use × y − charging + unserved power = demand + large_load.

    It holds in each zone, where sales and what lines send are drawn, and what arrives is given.
    """
    return _balances(c, "power")


def heat_balance(c: Context) -> Rows:
    """(3): Σ (efficiency × x̄ + (1 − γ) x̃) + Σ y − charging + unserved heat = heat_demand."""
    return _balances(c, "heat")


def output_limit(c: Context) -> Rows:
    """(4), (5): x + x̄ + x̃, or y, ≤ 8760 × availability × MW(t). A store needs hours to run,
    and a reservoir's availability limits its inflow instead."""
    for node in c.nodes:
        availability = c.input("availability", node)
        for k in c.active:
            idle = k in c.stores and not c.tree.hours
            share = c.tree.technologies[k].ready if k in c.reservoirs else availability[k]
            per_megawatt = 0 if idle else c.scale.megawatt * share
            yield (*node, k), sum(c.outputs(node, k)) - per_megawatt * c.megawatts(node, k) <= 0


def output_steps(c: Context) -> Rows:
    """Each step of a year's output ≤ a third of 8760 × the mean of ready(h) × MW(t)."""
    for k in (k for k in c.active if c.steps[k][1:]):
        share = c.scale.megawatt * float(ready_by_row(c, k).mean()) / len(c.steps[k])
        for node, step in product(c.nodes, c.steps[k]):
            yield (*node, step), c.output_in_step(node, k, step) - share * c.megawatts(node, k) <= 0


def waste_limit(c: Context) -> Rows:
    """(6): over all years, Σ waste_rate × output ≤ waste_limit."""
    for k in c.active:
        tech = c.tree.technologies[k]
        if tech.waste_rate and tech.waste_limit is not None:
            for leaf in c.leaves:
                output = pyo.quicksum(x for node in c.path(leaf) for x in c.outputs(node, k))
                yield (*leaf, k), output <= tech.waste_limit / tech.waste_rate / c.scale.energy


def emission_cap(c: Context) -> Rows:
    """(7): Σ emission_rate × output − excess ≤ emission_cap."""
    for node in c.nodes:
        if c.is_given("emission_cap", node):
            within = c.emissions(node) - c.missed("excess_emissions", node)
            yield node, within <= c.input("emission_cap", node)


def emission_budget(c: Context) -> Rows:
    """E[M] ≤ emission_budget."""
    if c.settings.emission_budget is not None:
        yield (-1, -1), c.expected_emissions() <= c.settings.emission_budget / c.scale.energy


def reserve(c: Context) -> Rows:
    """Σ firm_share × MW(t) + missing MW ≥ (1 + margin) × load ÷ 8760 ÷ load_factor.

    The load is demand + Σ power_use × y + Σ x̄, and large_load with a load factor of 1.
    """
    if c.settings.reserve_margin is None:
        return
    peak = (1 + c.settings.reserve_margin) / load_factor(c.tree)
    firm = {k: c.tree.technologies[k].firm_share * c.scale.megawatt for k in c.plants}
    for node in c.nodes:
        flat = (1 + c.settings.reserve_margin) * c.input("large_load", node)
        plants = sum(share * c.megawatts(node, k) for k, share in firm.items())
        cover = plants + c.missed("missing_reserve", node) - peak * power_for_heat(c, node)
        yield node, cover >= peak * c.input("demand", node) + flat


def order_rate(c: Context) -> Rows:
    """(8), (9): an order cannot be taken back, and a year's orders ≤ max_blocks_per_year."""
    for s, t, k in c.model.ordered:
        if t > 0:
            orders = c.ordered(s, t, k) - c.ordered(s, t - 1, k)
            yield (s, t, k), (0, orders, c.tree.technologies[k].max_blocks_per_year)


def fleet_limit(c: Context) -> Rows:
    """Blocks in service ≤ max_blocks. Until one can retire, the variable's bound says so."""
    for s, t, k in c.model.ordered:
        tech = c.tree.technologies[k]
        if t >= tech.lifetime:
            in_service = c.ordered(s, t, k) - c.ordered(s, t - tech.lifetime, k)
            yield (s, t, k), in_service <= tech.max_blocks
