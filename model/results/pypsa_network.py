"""One year of one scenario as PyPSA's components, with the plan's MW fixed.

PyPSA's yearly limits count generators alone. So a line, store or heat pump that is under one draws
on a generator at a bus of its own, which carries its MW, costs and CO₂. So does co-generation.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from pandas._libs.parsers import STR_NA_VALUES

from ..case.balances import balances_of, terms_of
from ..case.components.generator import Generator
from ..case.components.market import Market
from ..case.schema import Floats, Technology
from ..case.tree import node_of
from ..case.units import HOURS_PER_YEAR, rounded_up
from ..plan.plan import Plan
from ..plan.tables import accounts_of
from .pypsa_limits import Limit, limits_of, most_output

_DIGITS = 7  # MW are rounded up, since the plan may fit its load only to the solver's tolerance

Flows = dict[str, float]  # by bus, what a MWh gives to it. A draw is negative
Tables = dict[str, dict[str, dict[str, Any]]]  # by kind and name, attributes. An array is by row


@dataclass(frozen=True)
class Network:
    """`running_cost` is the plan's own figure for what PyPSA's objective counts."""

    year: int
    scenario: str
    tables: Tables
    rows: int
    running_cost: float
    other_costs: float
    limits: tuple[Limit, ...]


def network_of(plan: Plan, year: int | None = None, scenario: str | None = None) -> Network:
    accounts = accounts_of(plan)
    tree, node = accounts.tree, node_of(accounts.tree, year, scenario)
    year, scenario = int(tree.years[node[1]]), tree.scenarios[node[0]]
    builder = _Builder(plan, node)
    paid = HOURS_PER_YEAR * tree.availability * accounts.megawatts * tree.cost
    running = accounts.running_cost + accounts.carbon_cost - accounts.sales
    running = running - tree.column("paid_if_unused") * paid
    unserved = accounts.decisions.unserved_power[node] + accounts.decisions.unserved_heat[node]
    cost = float(running[node].sum() + (tree.settings.shortfall_cost or 0) * unserved)
    others = float(accounts.yearly_cost[node]) - cost
    return Network(year, scenario, builder.build(), builder.rows, cost, others, builder.limits)


class _Builder:
    def __init__(self, plan: Plan, node: tuple[int, int]) -> None:
        self.accounts, self.node = accounts_of(plan), node
        self.tree = self.accounts.tree
        self.megawatts = np.array([rounded_up(mw, _DIGITS) for mw in self.accounts.megawatts[node]])
        self.rows = self.tree.hours.rows if self.tree.hours else 1
        self.limits = limits_of(self.accounts, node)
        self.tables: Tables = defaultdict(dict)
        self.buses: dict[tuple[str, str], str] = {}
        self.loads: dict[str, Floats] = {}

    def build(self) -> Tables:
        tree = self.tree
        for balance in balances_of(tree):
            zone = tree.zone_names[balance.zone]
            bus = self.bus(f"{zone} {balance.carrier}".strip(), balance.carrier)
            loads = (self.input(name) * share * self.shape(by) for name, by, share in balance.loads)
            self.buses[balance.carrier, zone] = bus
            self.loads[bus] = load = sum(loads, np.zeros(self.rows)) / HOURS_PER_YEAR
            self.add("loads", f"{bus} demand", bus=bus, p_set=load)
            if (price := tree.settings.shortfall_cost) is not None and load.any():
                weights = {limit.name: limit.unserved for limit in self.limits}
                size = {"p_nom": load.max(), "p_max_pu": load / load.max()}
                self.generator(f"{bus} unserved", weights, bus=bus, marginal_cost=price, **size)
        for k, tech in enumerate(tree.technologies):
            is_idle = tech.is_store and not (tree.hours or tech.is_reservoir)
            if self.megawatts[k] > 0 and terms_of(tech, tree) and not is_idle:
                self.technology(k, tech)
        for limit in self.limits:
            self.constraint(limit.name, limit.most)
        return dict(self.tables)

    def input(self, name: str) -> Any:
        return getattr(self.tree, name)[self.node]

    def shape(self, column: str) -> Floats:
        return self.tree.hours.shape(column) if self.tree.hours else np.ones(1)

    def ready(self, k: int) -> Floats:
        """By row, the share of its MW that can run."""
        tech, hours, flat = self.tree.technologies[k], self.tree.hours, self.shape("")
        if hours and tech.output_profile:
            return self.input("availability")[k] * hours.shape(tech.profile)
        return tech.ready * hours.columns.get(tech.ready_profile, flat) if hours else flat

    def add(self, kind: str, name: str, **attributes: Any) -> str:
        while name in self.tables[kind] or name in STR_NA_VALUES:  # PyPSA reads those as blank
            name += "*"
        self.tables[kind][name] = attributes
        return name

    def bus(self, name: str, carrier: str) -> str:
        self.tables["carriers"].setdefault(carrier, {})
        return self.add("buses", name, carrier=carrier)

    def generator(self, name: str, weights: dict[str, float], **attributes: Any) -> None:
        """Each has its own carrier, whose attributes are its weights in the yearly limits."""
        self.add("generators", name, carrier=self.add("carriers", name, **weights), **attributes)

    def constraint(self, attribute: str, most: float) -> None:
        limit = {"type": "primary_energy", "sense": "<=", "constant": most}
        self.add("global_constraints", attribute, carrier_attribute=attribute, **limit)

    def link(self, name: str, start: str, flows: Flows, **attributes: Any) -> None:
        for number, (bus, share) in enumerate(flows.items(), 1):
            attributes |= {f"bus{number}": bus, f"efficiency{number}".removesuffix("1"): share}
        carrier = self.tables["buses"][start]["carrier"]
        self.add("links", name, bus0=start, carrier=carrier, **{"p_nom": np.inf} | attributes)

    def weights_of(self, use: str, k: int) -> dict[str, float]:
        weights = {limit.name: limit.uses[use][k] for limit in self.limits if use in limit.uses}
        return {name: weight for name, weight in weights.items() if weight}

    def counter(self, name: str, weights: dict[str, float]) -> Flows:
        """A link's draw on a generator that does nothing but count its flow in yearly limits."""
        if not weights:
            return {}
        bus = self.bus(f"{name} counter", "counter")
        self.generator(bus, weights, bus=bus, p_nom=np.inf)
        return {bus: -1}

    def outlet(self, k: int, bus: str, heat: Flows) -> str:
        """Where a technology's power goes. Only plants' can heat, and no more than the load can be
        saved, so each of these groups has a bus before the zone's."""
        saving = np.flatnonzero(self.tree.is_demand_side).tolist()
        most = sum(self.megawatts[j] * self.ready(j) for j in saving)
        if not (heat or (k in saving and (most > self.loads[bus]).any())):
            return bus
        weights = self.weights_of("electric_heat", k)
        group = ("variable " if "variable" in weights else "") + ("plants" if heat else "savings")
        if (group, bus) not in self.buses:
            self.buses[group, bus] = own = self.bus(f"{bus} {group}", "power")
            if heat:
                self.link(own, own, {bus: 1})
                self.link(f"{own} to heat", own, heat | self.counter(f"{own} to heat", weights))
            else:
                self.link(own, own, {bus: 1}, p_nom=1, p_max_pu=self.loads[bus])
        return self.buses[group, bus]

    def technology(self, k: int, tech: Technology) -> None:
        name, mw, ready = tech.technology, self.megawatts[k], self.ready(k)
        uses: dict[str, Flows] = defaultdict(dict)
        for term in terms_of(tech, self.tree):
            uses[term.decision][self.buses[term.carrier, term.zone]] = term.coefficient
        grid, heat = next(iter(next(iter(uses.values())))), uses.pop("electric_heat", {})
        if "power" in uses:
            uses["power"] = {self.outlet(k, grid, heat): 1}
        if uses.pop("sold", None):
            self.sales(k, grid)
        most = most_output(self.accounts, self.node, k, float(np.mean(ready)))
        is_counted = most is not None or any(limit.weights[k] for limit in self.limits)
        first, cost = next(iter(uses.values())), self.steps(k)[0][0]
        if tech.is_store and self.tree.hours:
            if not is_counted and grid in first:
                self.store(k, grid, p_max_pu=ready, marginal_cost=cost)
                return
            store = self.bus(f"{name} store", tech.output)
            self.store(k, store, efficiency_store=1, p_max_pu=ready)
            charging = self.megawatts @ self.tree.charging[:, k]
            self.link(f"{name} charging", grid, {store: tech.efficiency}, p_nom=charging)
            first[store] = -1
        elif not is_counted and not tech.component.has_steps and min(first.values()) < 0:
            for use, flows in uses.items():
                (start, draw), (end, share) = sorted(flows.items(), key=lambda pair: pair[1])
                sizes = {"p_nom": mw * -draw, "p_max_pu": ready, "marginal_cost": cost / -draw}
                self.link(
                    f"{name} back" if use == "sent_back" else name,
                    start,
                    {end: share / -draw},
                    **sizes,
                )
            return
        if len(uses) == len(first) == 1:
            self.output(k, next(iter(first)), most)
            return
        self.output(k, own := self.bus(name, tech.output), most)
        more = self.input("cogeneration_cost")[k] - self.input("cost")[k]
        for use, flows in uses.items():
            flows |= self.counter(f"{name} {use}", self.weights_of(use, k))
            self.link(
                f"{name} {use}", own, flows, marginal_cost=more if use == "cogeneration" else 0
            )

    def steps(self, k: int) -> list[tuple[Floats, float]]:
        """For each equal step of its limit: the cost of a MWh by row, and its share of the usual
        CO₂."""
        tech, kind = self.tree.technologies[k], self.tree.technologies[k].component
        cost, subsidy, rate = (
            self.input(n)[k] for n in ("cost", "output_subsidy", "emission_rate")
        )
        carbon = self.input("carbon_price") * rate
        usual = 0 * self.shape("") if tech.paid_if_unused else cost * self.shape(tech.price_profile)
        usual = usual + carbon + tech.fee - subsidy
        if isinstance(kind, Generator):
            return [(usual + by * (cost + carbon), 1 + by) for by in kind.step_changes]
        return [(usual + fee, 1) for fee in (kind.step_fees if isinstance(kind, Market) else [0])]

    def output(self, k: int, bus: str, most: float | None) -> None:
        name, steps = self.tree.technologies[k].technology, self.steps(k)
        size = {"bus": bus, "p_nom": self.megawatts[k] / len(steps), "p_max_pu": self.ready(k)}
        shared = {}
        if most is not None and steps[1:]:
            shared[f"output_{k}"] = 1.0
            self.constraint(f"output_{k}", most)
        elif most is not None:
            size["e_sum_max"] = most
        for number, (cost, burnt) in enumerate(steps, 1):
            weights = {limit.name: limit.weights[k] for limit in self.limits} | shared
            weights["co2_emissions"] = burnt * self.input("emission_rate")[k]
            label = f"{name} step {number}" if steps[1:] else name
            self.generator(label, weights, marginal_cost=cost, **size)

    def sales(self, k: int, bus: str) -> None:
        tech, kind = self.tree.technologies[k], self.tree.technologies[k].component
        assert isinstance(kind, Market)
        price = self.input("cost")[k] * self.shape(tech.price_profile) - tech.fee
        weights = {limit.name: limit.weights[k] for limit in self.limits if limit.nets_sales}
        mw = kind.sale_share * self.megawatts[k] / len(kind.step_fees)
        size = {"bus": bus, "p_nom": mw, "p_min_pu": -self.ready(k), "p_max_pu": 0}
        for number, fee in enumerate(kind.step_fees if mw else (), 1):
            label = f"{tech.technology} sales" + (f" step {number}" if kind.has_steps else "")
            self.generator(label, weights, marginal_cost=price - fee, **size)

    def store(self, k: int, bus: str, **attributes: Any) -> None:
        tech, mw = self.tree.technologies[k], self.megawatts[k]
        if tech.is_reservoir:
            attributes["inflow"] = mw * self.input("availability")[k] * self.shape(tech.profile)
        self.add(
            "storage_units",
            tech.technology,
            bus=bus,
            carrier=self.add("carriers", tech.technology),
            p_nom=mw,
            p_min_pu=-self.megawatts @ self.tree.charging[:, k] / mw,
            max_hours=self.megawatts @ self.tree.holding[:, k] / mw,
            cyclic_state_of_charge=True,
            **{"efficiency_store": tech.efficiency} | attributes,
        )
