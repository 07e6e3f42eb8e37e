"""What a set of decisions costs and emits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..case.load import reserve_peak
from ..case.schema import Floats
from ..case.tree import Tree
from ..case.units import HOURS_PER_YEAR
from ..formulation.kinds import PENALTIES
from ..formulation.objective import capital_recovery
from .decisions import Decisions


def tail_shares(values: Floats, probability: Floats, level: float) -> Floats:
    """Each outcome's weight in CVaR, the mean of the dearest 1 − level of outcomes."""
    order, taken = np.argsort(-values), np.zeros(len(values))
    taken[order] = np.diff(np.minimum(np.cumsum(probability[order]), 1 - level), prepend=0)
    return taken / taken.sum()


def in_service(tree: Tree, by_order_year: Floats) -> Floats:
    """Sums [scenario, year of order, technology] over the blocks that serve in each year."""
    age = tree.years[:, None, None] - tree.years[None, :, None] - tree.column("lead_time")
    serving = (age >= 0) & (age < tree.column("lifetime"))
    return np.asarray(np.einsum("suk,tuk->stk", by_order_year, serving.astype(float)))


@dataclass(frozen=True, eq=False)
class Accounts:
    """Arrays by [scenario, year, technology], or fewer. Only totals over years are discounted."""

    tree: Tree
    decisions: Decisions

    @cached_property
    def ordered_megawatts(self) -> Floats:
        return self.decisions.orders * self.tree.column("block_size")

    @cached_property
    def new_megawatts(self) -> Floats:
        return in_service(self.tree, self.ordered_megawatts)

    @cached_property
    def megawatts(self) -> Floats:
        return np.maximum(self.tree.capacity - self.decisions.closed, 0) + self.new_megawatts

    @cached_property
    def _beyond_mean(self) -> Floats:
        """Output, times the share by which the heat rate of its step is above the fleet's."""
        d = self.decisions
        return 3 * self.tree.column("heat_rate_spread") * (d.output_depth - d.output / 2)

    @cached_property
    def emissions(self) -> Floats:
        return self.tree.emission_rate * (self.decisions.output + self._beyond_mean)

    @cached_property
    def running_cost(self) -> Floats:
        """With purchases, fees and what is paid though it is not used, and after subsidies on
        output. Sales are apart."""
        d, tree = self.decisions, self.tree
        possible = HOURS_PER_YEAR * tree.availability * self.megawatts
        alone = np.where(
            tree.column("paid_if_unused"), possible, d.power + d.electric_heat + d.heat + d.carried
        )
        return (
            tree.cost * (alone + d.output_premium + self._beyond_mean)
            + tree.cogeneration_cost * d.cogeneration
            + (tree.column("fee") - tree.output_subsidy) * d.output
            + tree.column("price_impact") * tree.is_market * d.output_depth
        )

    @cached_property
    def sales(self) -> Floats:
        """What each market pays for what it takes, after its fee and the fall in its price."""
        d, tree = self.decisions, self.tree
        fees = tree.column("fee") * d.sold + tree.column("price_impact") * d.sold_depth
        return tree.cost * (d.sold + d.sold_premium) - fees

    @cached_property
    def carbon_cost(self) -> Floats:
        return self.tree.carbon_price[:, :, None] * self.emissions

    @cached_property
    def power_for_heat(self) -> Floats:
        """Σ power_use × y + Σ x̄, by the technology that draws it."""
        d = self.decisions
        return d.heat * self.tree.column("power_use") + d.electric_heat

    @cached_property
    def firm_megawatts(self) -> Floats:
        is_power = [tech.output == "power" for tech in self.tree.technologies]
        return self.megawatts @ (self.tree.column("firm_share") * is_power)

    @cached_property
    def reserve_gap(self) -> Floats:
        """The MW that the reserve margin lacks."""
        if (margin := self.tree.settings.reserve_margin) is None:
            return np.zeros(self.tree.shape[:2])
        peak = reserve_peak(self.tree, self.power_for_heat.sum(axis=2))
        return np.maximum((1 + margin) * peak - self.firm_megawatts, 0)

    def _clean_share(self, unserved: Floats | float) -> Floats:
        d, tree = self.decisions, self.tree
        power = d.power + d.electric_heat + tree.column("power_share") * d.cogeneration
        power = (power - d.sold) * tree.is_source
        used = tree.load + self.power_for_heat.sum(axis=2) - power @ tree.is_demand_side - unserved
        dirty = power @ (~tree.is_clean & ~tree.is_demand_side)
        return np.asarray(np.clip(1 - dirty / np.where(used > 0, used, np.inf), 0, 1))

    @cached_property
    def clean_share(self) -> Floats:
        """1 less the share of the power used that is not clean. What is sold to a market that is
        not clean is taken to be the power that is not."""
        return self._clean_share(self.decisions.unserved_power)

    @cached_property
    def counted_clean_share(self) -> Floats:
        """As the target counts it: of the power wanted, so that going without counts as clean."""
        return self._clean_share(0)

    @cached_property
    def upkeep(self) -> Floats:
        """Of existing plant."""
        return (
            1000
            * self.tree.column("existing_fixed_cost")
            * (self.tree.capacity - self.decisions.closed)
        )

    @cached_property
    def investment(self) -> Floats:
        """By the year of the order, before subsidy."""
        return self.ordered_megawatts * 1000 * self.tree.build_cost

    @cached_property
    def _recovery(self) -> Floats:
        rate = self.tree.settings.interest_rate
        return np.array([capital_recovery(rate, tech.lifetime) for tech in self.tree.technologies])

    @cached_property
    def subsidies(self) -> Floats:
        """What the public pays. That for building is spread as the blocks' charges are."""
        tree = self.tree
        charges = in_service(tree, self.investment * tree.build_subsidy * self._recovery)
        return np.asarray((charges + tree.output_subsidy * self.decisions.output).sum(axis=2))

    @cached_property
    def block_charges(self) -> Floats:
        capital = self.investment * (1 - self.tree.build_subsidy) * self._recovery
        fixed = self.ordered_megawatts * 1000 * self.tree.column("fixed_cost")
        return in_service(self.tree, capital + fixed)

    @cached_property
    def shortfall_cost(self) -> Floats:
        """The penalties: part of the cost, but not money that is spent."""
        return np.sum(
            [
                (kind.penalty(self.tree.settings) or 0) * self.decisions.arrays[name]
                for name, kind in PENALTIES.items()
            ],
            axis=0,
        )

    @cached_property
    def spending(self) -> Floats:
        """Net of sales."""
        parts = self.running_cost + self.carbon_cost + self.upkeep + self.block_charges
        return np.asarray((parts - self.sales).sum(axis=2))

    @property
    def expected_penalties(self) -> float:
        return float(self.tree.probability @ self.shortfall_cost @ self.tree.discount)

    @cached_property
    def yearly_cost(self) -> Floats:
        return self.spending + self.shortfall_cost

    @cached_property
    def scenario_cost(self) -> Floats:
        return self.yearly_cost @ self.tree.discount

    @cached_property
    def scenario_emissions(self) -> Floats:
        return np.asarray(self.emissions.sum(axis=(1, 2)))

    @property
    def expected_cost(self) -> float:
        return float(self.tree.probability @ self.scenario_cost)

    @property
    def expected_emissions(self) -> float:
        return float(self.tree.probability @ self.scenario_emissions)

    @property
    def tail_cost(self) -> float:
        cost, tree = self.scenario_cost, self.tree
        return float(tail_shares(cost, tree.probability, tree.settings.risk_level) @ cost)

    @property
    def objective(self) -> float:
        s = self.tree.settings
        cost = (1 - s.risk_weight) * self.expected_cost + s.risk_weight * self.tail_cost
        harm = s.emission_price * self.expected_emissions + self.expected_penalties
        return s.cost_weight * cost + (1 - s.cost_weight) * harm

    @property
    def size(self) -> float:
        """What a gap is a share of: the objective, or if larger the same before sales."""
        d = self.decisions
        if not d.sold.any():
            return abs(self.objective)
        unsold = Accounts(
            self.tree, d.having(**dict.fromkeys(("sold", "sold_premium", "sold_depth"), 0 * d.sold))
        )
        return max(abs(self.objective), abs(unsold.objective))
