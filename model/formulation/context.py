"""What every constraint needs: the tree's nodes, the scaled inputs and the variables."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyomo.core as pyo

from ..case.balances import OWN_LARGE_LOAD, Balance, balances_of, terms_of
from ..case.components.component import DEPTHS, Component
from ..case.components.generator import Generator
from ..case.components.line import Line
from ..case.components.market import Market
from ..case.components.store import Reservoir, Store
from ..case.parameters import INPUTS
from ..case.schema import Floats, Ints
from ..case.tree import Tree
from .kinds import KINDS
from .scale import Scale

Expression = Any  # a Pyomo expression, variable or parameter, or a number
Node = tuple[int, int]  # (first scenario through the node, position of the year)
Kind = TypeVar("Kind", bound=Component)
_MADE = ("power", "electric_heat", "cogeneration", "heat")  # x, x̄, x̃ and y
_DISPATCH = (*_MADE, "sent", "sent_back", "sold")
Rows = Iterator[tuple[tuple[int, ...], Expression]]


def nodes_of(owner: Ints, probability: Floats) -> dict[Node, float]:
    """The distinct nodes of an owner table, year by year, each with its probability."""
    nodes = {}
    for t, column in enumerate(owner.T):
        weight = np.bincount(column, probability)
        nodes.update({(int(s), t): float(weight[s]) for s in np.unique(column)})
    return nodes


class Context:
    """A Pyomo model under construction.

    Where `varying[name]` is true, that input is a mutable parameter instead of a number, so that
    one model can stand for many scenarios.
    """

    def __init__(self, tree: Tree, scale: Scale, varying: dict[str, Any] | None = None) -> None:
        self.tree, self.scale, self.settings = tree, scale, tree.settings
        self.model = pyo.ConcreteModel()
        self.nodes = nodes_of(tree.dispatch_owner, tree.probability)
        self.order_nodes = nodes_of(tree.order_owner, tree.probability)
        self.last = len(tree.years) - 1
        self.leaves = [node for node in self.nodes if node[1] == self.last]
        self._dispatch_owner = tree.dispatch_owner.tolist()
        self._order_owner = tree.order_owner.tolist()
        self._megawatts: dict[tuple[Node, int], Expression] = {}

        techs = tree.technologies
        self.balances = balances_of(tree)
        self.terms = [terms_of(tech, tree) for tech in techs]
        self.makers = {  # the technologies that have each decision
            name: [k for k, terms in enumerate(self.terms) if name in (t.decision for t in terms)]
            for name in _DISPATCH
        }
        self.plants, self.electric_heaters, self.cogenerators, self.heaters = (
            self.makers[name] for name in _MADE
        )
        self.active = self.plants + self.heaters + self.makers["sent"]
        self.lines, self.markets, self.stores = self._all(Line), self._all(Market), self._all(Store)
        self.reservoirs = list(self._all(Reservoir))
        self.steps = [  # the places of each one's variables
            [k + n * len(techs) for n in range(len(DEPTHS) if tech.component.has_steps else 1)]
            for k, tech in enumerate(techs)
        ]
        self.fleets = {k: plant for k, plant in self._all(Generator).items() if plant.has_steps}
        self.output_names = [
            list(dict.fromkeys(t.decision for t in terms if t.decision != "sold"))
            for terms in self.terms
        ]
        self._terms_in = {
            (balance.carrier, balance.zone): [
                (k, term)
                for k, terms in enumerate(self.terms)
                for term in terms
                if (term.carrier, term.zone) == (balance.carrier, tree.zone_names[balance.zone])
            ]
            for balance in self.balances
        }
        sources = [k for k in self.plants if techs[k].component.is_source]
        self.generators = [k for k in sources if techs[k].component.is_generation]
        self.savers = [k for k in sources if techs[k].is_demand_side]
        priced = [k for k in self.active if tree.hours and techs[k].price_profile]
        self.premiums = {  # the decisions that each adds up, by technology
            "output_premium": {k: self.output_names[k] for k in priced},
            "sold_premium": {k: ["sold"] for k in priced if k in self.markets},
        }
        parts = [k for k, tech in enumerate(techs) if tech.is_part]
        self.buildable = [
            k for k in self.active + parts if techs[k].block_size and techs[k].max_blocks
        ]
        self.successors = {  # by the technology whose site they take
            k: new
            for k, tech in enumerate(techs)
            if (new := [j for j in self.buildable if techs[j].replaces == tech.technology])
        }
        closable = [  # closing what costs nothing to keep, and frees no site, could only do harm
            k
            for k, t in enumerate(techs)
            if t.can_close and (t.existing_fixed_cost or t.paid_if_unused or k in self.successors)
        ]
        self.units = [k for k in closable if tree.closes_whole[k]]
        self.closable = [k for k in closable if k not in self.units]

        self.inputs: dict[str, Any] = {n: v.tolist() for n, v in scale.inputs(tree).items()}
        for name, mask in (varying or {}).items():
            self._make_mutable(name, [tuple(index) for index in np.argwhere(mask).tolist()])

    def _all(self, kind: type[Kind]) -> dict[int, Kind]:
        """The technologies of a kind that take part, by their position."""
        each = ((k, self.tree.technologies[k].component) for k in self.active)
        return {k: component for k, component in each if isinstance(component, kind)}

    def _make_mutable(self, name: str, indices: list[tuple[int, ...]]) -> None:
        parameter = pyo.Param(indices, mutable=True, initialize=1.0)
        self.model.add_component(f"input_{name}", parameter)
        for index in indices:
            values = self.inputs[name]
            for position in index[:-1]:
                values = values[position]
            values[index[-1]] = parameter[index]

    def input(self, name: str, node: Node) -> Any:
        """An input at a node: one value, or a list by technology."""
        if name == OWN_LARGE_LOAD:
            return max(self.input("large_load", node) - self.input("added_load", node), 0)
        values = self.inputs[name]
        return values[node[0] if len(values) > 1 else 0][node[1]]

    def is_given(self, name: str, node: Node, *technology: int) -> bool:
        """Whether a limit applies in that year. No branch changes that."""
        return bool(self.tree.inputs[name][0, node[1], *technology] != INPUTS[name].absent)

    def path(self, leaf: Node) -> Iterator[Node]:
        """The nodes from the first year to this one."""
        return ((s, t) for t, s in enumerate(self._dispatch_owner[leaf[0]]))

    def can_order(self, t: int, k: int) -> bool:
        """Whether a block ordered in this year would serve before the horizon ends."""
        return t + self.tree.technologies[k].lead_time <= self.last

    def ordered(self, s: int, t: int, k: int) -> Expression:
        """Blocks ordered up to and including year t in scenario s."""
        return self.model.ordered[self._order_owner[s][t], t, k] if t >= 0 else 0

    def new_megawatts(self, node: Node, k: int) -> Expression:
        """MW of new blocks in service: those past their lead time and within their lifetime."""
        if k not in self.buildable:
            return 0
        (s, t), tech = node, self.tree.technologies[k]
        newest = t - tech.lead_time
        blocks = self.ordered(s, newest, k) - self.ordered(s, newest - tech.lifetime, k)
        return tech.block_size * blocks

    def megawatts(self, node: Node, k: int) -> Expression:
        """MW(t)."""
        if (node, k) not in self._megawatts:
            self._megawatts[node, k] = self.kept(node, k) + self.new_megawatts(node, k)
        return self._megawatts[node, k]

    def kept(self, node: Node, k: int, one: Expression = 1) -> Expression:
        """MW of the case's capacity of that year that the plan has not closed. The objective,
        which can have no constant, gives the variable `one`."""
        capacity, at = (
            self.input("capacity", node)[k],
            (self._order_owner[node[0]][node[1]], node[1], k),
        )
        if k in self.units:
            return capacity * self.model.open[at]
        closed = self.model.closed[at] / self.scale.megawatt if k in self.closable else 0
        return capacity * one - closed

    def amount(self, name: str, node: Node, k: int) -> Expression:
        """A technology's decision. Where it has steps, it is their sum."""
        variable, steps = getattr(self.model, name), self.steps[k]
        return sum(variable[*node, j] for j in steps) if steps[1:] else variable[*node, k]

    def outlay(self, node: Node, k: int) -> Expression:
        """Per kW ordered at this node: the build cost after subsidy."""
        return self.input("build_cost", node)[k] * (1 - self.input("build_subsidy", node)[k])

    def orders(self, node: Node, k: int) -> Expression:
        """Blocks ordered in that year."""
        return self.ordered(*node, k) - self.ordered(node[0], node[1] - 1, k)

    def load(self, node: Node, balance: Balance | None = None) -> Expression:
        """That of a balance, or else all power to be served."""
        if balance is None:
            return self.input("demand", node) + self.input("large_load", node)
        return sum(load.share * self.input(load.input, node) for load in balance.loads)

    def stores_of(self, balance: Balance) -> list[int]:
        return [k for k in self.members_of(balance) if k in self.stores]

    def members_of(self, balance: Balance) -> list[int]:
        """The technologies that give to it or draw from it."""
        return list(dict.fromkeys(k for k, _ in self._terms_in[balance.carrier, balance.zone]))

    def power_of(self, node: Node, k: int) -> Expression:
        """x + γ x̃, or − power_use × y."""
        terms = (t for t in self.terms[k] if t.carrier == "power" and t.decision in _MADE)
        return sum(t.coefficient * self.amount(t.decision, node, k) for t in terms)

    def unserved(self, node: Node, balance: Balance) -> Expression:
        return getattr(self.model, f"unserved_{balance.carrier}")[*node, balance.zone]

    def supply(self, node: Node, balance: Balance) -> Expression:
        """What is left for a balance's loads, before its stores charge."""
        given = pyo.quicksum(
            term.coefficient * self.amount(term.decision, node, k)
            for k, term in self._terms_in[balance.carrier, balance.zone]
        )
        return given + self.unserved(node, balance)

    def missed(self, name: str, node: Node) -> Expression:
        """A penalised amount, or 0 where the node has no such requirement."""
        if KINDS[name].by_zone:
            own = (balance for balance in self.balances if name == f"unserved_{balance.carrier}")
            return sum(self.unserved(node, balance) for balance in own)
        variable = self.model.component(name)
        return variable[node] if variable is not None and node in variable else 0

    def outputs(self, node: Node, k: int) -> list[Expression]:
        """All that a technology makes: x, x̄ and x̃, or y, or what a line sends."""
        return [self.amount(name, node, k) for name in self.output_names[k]]

    def output_in_step(self, node: Node, k: int, step: int) -> Expression:
        """For whatever use."""
        return sum(self.model.component(name)[*node, step] for name in self.output_names[k])

    def beyond_mean(self, node: Node, k: int) -> Expression:
        """A fleet's output in each step, times the share by which its heat rate is higher."""
        steps = zip(self.steps[k], self.fleets[k].step_changes, strict=True)
        return sum(change * self.output_in_step(node, k, step) for step, change in steps if change)

    def emissions(self, node: Node, weight: float = 1.0) -> Expression:
        """weight × Σ emission_rate × output."""
        rate = self.input("emission_rate", node)
        return pyo.quicksum(
            [weight * rate[k] * part for k in self.active for part in self.outputs(node, k)]
            + [weight * rate[k] * self.beyond_mean(node, k) for k in self.fleets]
        )

    def expected_emissions(self) -> Expression:
        """E[M]."""
        return pyo.quicksum(self.emissions(node, weight) for node, weight in self.nodes.items())


class Rates(NamedTuple):
    """By technology, a node's costs per unit of output, each times the node's weight: of output
    `alone`, of co-generation, and of a sale, which is negative where it earns. `money` is the
    cost of one of the case's currency for each MWh."""

    alone: list[Expression]
    joint: list[Expression]
    sale: list[Expression]
    money: float
