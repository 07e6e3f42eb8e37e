"""Costs, risk and the objective, (1) and (12)."""

import math

import pyomo.core as pyo

from ..case.units import HOURS_PER_YEAR
from .context import Context, Expression, Node


def capital_recovery(rate: float, lifetime: int) -> float:
    """The share of a build cost that is charged each year."""
    return rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime


class Costs:
    """The discounted cost of each node's decisions, times a weight."""

    def __init__(self, c: Context) -> None:
        self.c = c
        self.discount = c.tree.discount.tolist()
        self.per_block = {k: self._per_block(k) for k in c.buildable}

    def _per_block(self, k: int) -> list[float]:
        """The paper's p over a block's years of service, by the year in which it is ordered."""
        c, tech = self.c, self.c.tree.technologies[k]
        recovery = capital_recovery(c.settings.interest_rate, tech.lifetime)
        charges = []
        for t, build_cost in enumerate(c.tree.build_cost[:, k].tolist()):
            yearly = tech.block_size * 1000 * (build_cost * recovery + tech.fixed_cost)
            service = self.discount[t + tech.lead_time : t + tech.lead_time + tech.lifetime]
            charges.append(yearly * sum(service) / c.scale.money)
        return charges

    def building(self, node: Node, weight: float) -> Expression:
        c, (s, t) = self.c, node
        return sum(
            weight * self.per_block[k][t] * (c.ordered(s, t, k) - c.ordered(s, t - 1, k))
            for k in c.buildable
            if c.can_order(t, k)
        )

    def running(self, node: Node, weight: float) -> Expression:
        c, weight = self.c, weight * self.discount[node[1]]
        cost, cogeneration_cost = c.input("cost", node), c.input("cogeneration_cost", node)
        m = c.model
        return pyo.quicksum(
            [weight * cost[k] * m.power[*node, k] for k in c.plants]
            + [weight * cost[k] * m.electric_heat[*node, k] for k in c.electric_heaters]
            + [weight * cost[k] * m.heat[*node, k] for k in c.heaters]
            + [weight * cogeneration_cost[k] * m.cogeneration[*node, k] for k in c.cogenerators]
        )

    def shortfall(self, node: Node, weight: float) -> Expression:
        c, weight = self.c, weight * self.discount[node[1]] / self.c.scale.price
        energy_price = weight * (c.settings.shortfall_cost or 0)
        total = energy_price * c.model.unserved_power[node]
        if c.tree.has_heat:
            total += energy_price * c.model.unserved_heat[node]
        if c.settings.reserve_margin is not None:
            per_mwh = (c.settings.reserve_shortfall_cost or 0) * 1000 / HOURS_PER_YEAR
            total += weight * per_mwh * c.model.missing_reserve[node]
        return total

    def total(self, nodes: dict[Node, float], order_nodes: dict[Node, float]) -> Expression:
        """C, with each node weighted as given."""
        return pyo.quicksum(
            [self.running(*item) for item in nodes.items()]
            + [self.shortfall(*item) for item in nodes.items()]
            + [self.building(*item) for item in order_nodes.items()]
        )


def tail_cost(c: Context, costs: Costs) -> Expression:
    """CVaR_α[C] = min over η of η + E[(C − η)⁺] ÷ (1 − α), after Rockafellar and Uryasev."""
    m = c.model
    m.threshold = pyo.Var()
    m.excess = pyo.Var(c.leaves, within=pyo.NonNegativeReals)

    def rule(_: object, s: int, t: int) -> Expression:
        cost = costs.total(dict.fromkeys(c.path((s, t)), 1), dict.fromkeys(c.order_path((s, t)), 1))
        return cost - m.threshold - m.excess[s, t] <= 0

    m.tail = pyo.Constraint(c.leaves, rule=rule)
    tail = 1 - c.settings.risk_level
    return m.threshold + pyo.quicksum(c.nodes[leaf] / tail * m.excess[leaf] for leaf in c.leaves)


def _impossible_cost(c: Context, costs: Costs) -> Expression:
    """The cost at nodes of probability 0, which nothing else would keep from being wasteful."""
    nodes, order_nodes = (
        {node: 1 / len(c.leaves) for node, probability in of.items() if not probability}
        for of in (c.nodes, c.order_nodes)
    )
    return costs.total(nodes, order_nodes)


def add_objective(c: Context) -> None:
    """λ × ((1 − ω) × E[C] + ω × CVaR_α[C]) + (1 − λ) × (emission_price × E[M] + E[S])."""
    m, costs = c.model, Costs(c)
    weight, risk = c.settings.cost_weight, c.settings.risk_weight
    m.expected_cost = pyo.Expression(expr=costs.total(c.nodes, c.order_nodes))
    m.tie_cost = pyo.Expression(expr=m.expected_cost.expr + _impossible_cost(c, costs))
    m.expected_emissions = pyo.Expression(expr=c.expected_emissions())
    objective = weight * (1 - risk) * m.expected_cost
    if weight * risk > 0:
        objective += weight * risk * tail_cost(c, costs)
    if weight < 1:
        shortfall = pyo.quicksum(costs.shortfall(*item) for item in c.nodes.items())
        price = c.settings.emission_price / c.scale.price
        objective += (1 - weight) * (price * m.expected_emissions + shortfall)
    m.objective = pyo.Objective(expr=objective)
