"""The decision variables, each indexed by its node and, where it has one, its technology."""

import pyomo.core as pyo

from .context import Context
from .kinds import PENALTIES


def add_dispatch(c: Context) -> None:
    """`power` (x), `electric_heat` (x̄), `cogeneration` (x̃) and `heat` (y); what lines send
    from their `zone` and back to it; what markets take; and the inflow that is not spilled."""
    for name, technologies in (c.makers | {"inflow": c.reservoirs}).items():
        index = [(*node, k) for node in c.nodes for each in technologies for k in c.steps[each]]
        c.model.add_component(name, pyo.Var(index, within=pyo.NonNegativeReals))


def add_premiums(c: Context) -> None:
    """Σ over the hours of (shape(h) − 1) × output, or sales, where the price has that shape.

    Times the mean price, that is what they are worth beyond it. It may be negative.
    """
    for name, technologies in c.premiums.items():
        c.model.add_component(name, pyo.Var([(*n, k) for n in c.nodes for k in technologies]))


def add_shortfalls(c: Context) -> None:
    """Unserved energy, at most that demand, and the other misses. Held at 0 where not priced."""
    priced = c.settings.shortfall_cost is not None
    for carrier in "power", "heat":
        most = {
            (*node, balance.zone): (0, c.load(node, balance) if priced else 0)
            for node in c.nodes
            for balance in c.balances
            if balance.carrier == carrier
        }
        c.model.add_component(f"unserved_{carrier}", pyo.Var(list(most), bounds=most))
    has_need = c.settings.reserve_margin is not None or c.tree.has_standard
    for name, nodes in {
        "missing_reserve": list(c.nodes) if has_need else [],
        "excess_emissions": [node for node in c.nodes if c.is_given("emission_cap", node)],
        "missed_clean": [node for node in c.nodes if c.is_given("clean_share", node)],
    }.items():
        limit = 0 if PENALTIES[name].penalty(c.settings) is None else None
        c.model.add_component(name, pyo.Var(nodes, bounds=(0, limit)))


def add_orders(c: Context) -> None:
    """`ordered` (b): blocks ordered so far. Counting cumulatively gives stronger branching."""

    def bounds(_: object, s: int, t: int, k: int) -> tuple[int, int]:
        tech = c.tree.technologies[k]
        most = tech.max_blocks * (t // tech.lifetime + 1)
        per_year = tech.max_blocks_per_year
        return 0, most if per_year is None else min(most, per_year * (t + 1))

    index = [(s, t, k) for s, t in c.order_nodes for k in c.buildable if c.can_order(t, k)]
    domain = pyo.Integers if c.settings.whole_blocks else pyo.Reals
    c.model.ordered = pyo.Var(index, within=domain, bounds=bounds)


def add_closures(c: Context) -> None:
    """`closed`: capacity − kept, in units of output. `open`: 1 where a single unit is kept.
    `one` is 1, and carries what is constant."""
    c.model.open = pyo.Var([(*n, k) for n in c.order_nodes for k in c.units], within=pyo.Binary)
    c.model.closed = pyo.Var(
        [(*node, k) for node in c.order_nodes for k in c.closable],
        bounds=lambda _, s, t, k: (0, c.scale.megawatt * c.input("capacity", (s, t))[k]),
    )
    c.model.one = pyo.Var(bounds=(1, 1))
