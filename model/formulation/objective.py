"""Costs, risk and the objective, (1) and (12)."""

import math

import pyomo.core as pyo

from .components.generator import output_costs
from .components.line import sending_costs
from .components.market import trade_costs
from .context import Context, Expression, Node, Rates
from .kinds import PENALTIES


def capital_recovery(rate: float, lifetime: int) -> float:
    """The share of a build cost that is charged each year."""
    return rate / -math.expm1(-lifetime * math.log1p(rate)) if rate else 1 / lifetime


class Costs:
    """The discounted cost of each node's decisions, times a weight."""

    def __init__(self, c: Context) -> None:
        self.c = c
        self.discount = c.tree.discount.tolist()
        rate = c.settings.interest_rate
        self.recovery = [capital_recovery(rate, tech.lifetime) for tech in c.tree.technologies]
        self.fees = (c.tree.column("fee") / c.scale.price).tolist()
        self.prices = {
            name: price * c.scale.size(kind.unit) / c.scale.money
            for name, kind in PENALTIES.items()
            if (price := kind.penalty(c.settings))
        }

    def _per_block(self, node: Node, k: int) -> Expression:
        """The paper's p over the years of service of a block that is ordered at this node."""
        c, tech = self.c, self.c.tree.technologies[k]
        per_kw = c.outlay(node, k) * self.recovery[k] + tech.fixed_cost
        first = node[1] + tech.lead_time
        service = sum(self.discount[first : first + tech.lifetime])
        return per_kw * (tech.block_size * 1000 * service / c.scale.money)

    def building(self, node: Node, weight: float) -> Expression:
        c, t = self.c, node[1]
        return sum(
            weight * self._per_block(node, k) * c.orders(node, k)
            for k in c.buildable
            if c.can_order(t, k)
        )

    def running(self, node: Node, weight: float) -> Expression:
        """Running costs, fees and the carbon price, less subsidies on output and sales."""
        c, m, weight = self.c, self.c.model, weight * self.discount[node[1]]
        cost, joint, rate, subsidy = (
            c.input(name, node)
            for name in ("cost", "cogeneration_cost", "emission_rate", "output_subsidy")
        )
        carbon, techs = c.input("carbon_price", node), c.tree.technologies
        extra = [carbon * rate[k] - subsidy[k] + self.fees[k] for k in range(len(techs))]
        alone = [extra[k] + (0 if tech.paid_if_unused else cost[k]) for k, tech in enumerate(techs)]
        rates = Rates(
            [weight * each for each in alone],
            [weight * (own + more) for own, more in zip(joint, extra, strict=True)],
            [weight * (fee - price) for fee, price in zip(self.fees, cost, strict=True)],
            weight / c.scale.price,
        )
        kinds = output_costs, sending_costs, trade_costs
        return pyo.quicksum(
            [term for costs in kinds for term in costs(c, node, rates)]
            + [weight * (cost[k] + carbon * rate[k]) * c.beyond_mean(node, k) for k in c.fleets]
            + [weight * cost[k] * m.output_premium[*node, k] for k in c.premiums["output_premium"]]
            + [-weight * cost[k] * m.sold_premium[*node, k] for k in c.premiums["sold_premium"]]
        )

    def standing(self, node: Node, weight: float) -> Expression:
        """The upkeep of what is kept, and what is paid whether it is used or not."""
        c, weight, total = self.c, weight * self.discount[node[1]], 0
        for k, tech in enumerate(c.tree.technologies):
            if tech.existing_fixed_cost or tech.paid_if_unused:
                kept = c.kept(node, k, c.model.one)
                total += weight * tech.existing_fixed_cost * 1000 / c.scale.money * kept
            if tech.paid_if_unused:
                price = (
                    weight
                    * c.scale.megawatt
                    * c.input("cost", node)[k]
                    * c.input("availability", node)[k]
                )
                total += price * (kept + c.new_megawatts(node, k))
        return total

    def shortfall(self, node: Node, weight: float) -> Expression:
        """S: every penalty."""
        weight *= self.discount[node[1]]
        return sum(
            weight * price * self.c.missed(name, node) for name, price in self.prices.items()
        )

    def total(self, nodes: dict[Node, float]) -> Expression:
        """C, with each node weighted as given."""
        parts = self.running, self.standing, self.shortfall, self.building
        return pyo.quicksum(part(*item) for part in parts for item in nodes.items())


def tail_cost(c: Context, costs: Costs) -> Expression:
    """CVaR_α[C] = min over η of η + E[(C − η)⁺] ÷ (1 − α), after Rockafellar and Uryasev."""
    m = c.model
    m.threshold = pyo.Var()
    m.excess = pyo.Var(c.leaves, within=pyo.NonNegativeReals)

    def rule(_: object, s: int, t: int) -> Expression:
        cost = costs.total(dict.fromkeys(c.path((s, t)), 1))
        return cost - m.threshold - m.excess[s, t] <= 0

    m.tail = pyo.Constraint(c.leaves, rule=rule)
    tail = 1 - c.settings.risk_level
    return m.threshold + pyo.quicksum(c.nodes[leaf] / tail * m.excess[leaf] for leaf in c.leaves)


def _impossible_cost(c: Context, costs: Costs) -> Expression:
    """The cost at nodes of probability 0, which nothing else would keep from being wasteful."""
    return costs.total({node: 1 / len(c.leaves) for node, weight in c.nodes.items() if not weight})


def add_objective(c: Context) -> None:
    """λ × ((1 − ω) × E[C] + ω × CVaR_α[C]) + (1 − λ) × (emission_price × E[M] + E[S])."""
    m, costs = c.model, Costs(c)
    weight, risk = c.settings.cost_weight, c.settings.risk_weight
    m.expected_cost = pyo.Expression(expr=costs.total(c.nodes))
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
