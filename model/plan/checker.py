"""Audits a Plan from its tables. It shares no code with the formulation or the accounts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from .plan import Plan

_TOLERANCE = 1e-6  # relative to the largest demand, or to the figure compared
_CORRECTED = (  # the rules that a plan which `is_outdated` was not made to
    "Reserve is short",
    "The clean share is missed",
    "More than the load is saved",
    "The demand side heats",
    "Part of a single unit is closed",
)


def check(plan: Plan, inputs: Tree | None = None) -> list[str]:
    """Everything that is wrong with a plan. `inputs` default to those of the plan's case."""
    return list(_Audit(plan, inputs or build_tree(plan.case)).faults()) if plan.found else []


class _Audit:
    def __init__(self, plan: Plan, inputs: Tree) -> None:
        self.plan, self.inputs, self.settings = plan, inputs, inputs.settings
        self.load = inputs.demand + inputs.large_load
        self.slack = _TOLERANCE * max(self.load.max(), inputs.heat_demand.max(), 1)
        self.blocks = self._array(plan.orders, "blocks")
        self.power, self.to_heat, self.joint, self.heat = (
            self._array(plan.dispatch, f"{name}_mwh")
            for name in ("power", "electric_heat", "cogeneration", "heat")
        )
        self.no_power, self.no_heat, self.no_reserve = (
            self._array(plan.years, name)
            for name in ("unserved_power_mwh", "unserved_heat_mwh", "missing_reserve_mw")
        )
        self.sold, self.sent, self.back, self.bought_beyond, self.sold_beyond = (
            self._array(plan.dispatch, f"{name}_mwh")
            for name in ("sold", "sent", "sent_back", "output_premium", "sold_premium")
        )
        self.inflow, self.bought_deep, self.sold_deep = (
            self._array(plan.dispatch, f"{name}_mwh")
            for name in ("inflow", "output_depth", "sold_depth")
        )
        wholes = {tech.part_of for tech in inputs.technologies}
        has_parts = np.array([tech.technology in wholes for tech in inputs.technologies])
        has_profile = np.array([bool(tech.profile) for tech in inputs.technologies])
        self.is_part = np.array([bool(tech.part_of) for tech in inputs.technologies])
        holds = ((self._each("storage_hours") > 0) | has_parts) & ~self.is_part
        self.is_store = holds & ~has_profile
        self.is_reservoir = holds & has_profile & bool(inputs.hours)
        self.excess = self._array(plan.years, "excess_emissions_t")
        self.unclean = self._array(plan.years, "missed_clean_mwh")
        self.closed = self._array(plan.dispatch, "closed_mw")
        self.kept = inputs.capacity - self.closed
        self.outlay = inputs.build_cost * (1 - inputs.build_subsidy)
        self.output = self.power + self.to_heat + self.joint + self.heat
        self.burnt_beyond = self._each("heat_rate_spread") * (
            3 * self.bought_deep - 1.5 * self.output
        )
        self.emissions = (inputs.emission_rate * (self.output + self.burnt_beyond)).sum(axis=2)
        self.fleet, self.charges = self._fleet()
        self.megawatts = np.maximum(self.kept, 0) + self.fleet * self._each("block_size")

    def _each(self, name: str, blank: float = 0) -> Floats:
        values = [getattr(tech, name) for tech in self.inputs.technologies]
        return np.array([blank if value is None else value for value in values], dtype=float)

    def _array(self, table: pd.DataFrame, column: str) -> Floats:
        keys = {
            "scenario": list(self.inputs.scenarios),
            "year": list(self.inputs.years),
            "technology": [tech.technology for tech in self.inputs.technologies],
            "zone": list(self.inputs.zone_names),
        }
        used = {key: pd.Index(names) for key, names in keys.items() if key in table}
        array = np.zeros([len(names) for names in used.values()])
        where = tuple(names.get_indexer(pd.Index(table[key])) for key, names in used.items())
        if column in table:  # those of markets and lines are only in cases that have them
            np.add.at(array, where, table[column].to_numpy(dtype=float))
        return array

    def _fleet(self) -> tuple[Floats, Floats]:
        """Blocks in service, and each year's charge for them."""
        fleet, charges = np.zeros_like(self.blocks), np.zeros(self.blocks.shape[:2])
        rate = self.settings.interest_rate
        for u, k in np.argwhere(self.blocks.any(axis=0)):
            tech = self.inputs.technologies[k]
            annuity = sum((1 + rate) ** -year for year in range(1, tech.lifetime + 1))
            per_kw = self.outlay[:, u, k, None] / annuity + tech.fixed_cost
            service = slice(u + tech.lead_time, u + tech.lead_time + tech.lifetime)
            ordered = self.blocks[:, u, k, None]
            fleet[:, service, k] += ordered
            charges[:, service] += ordered * tech.block_size * 1000 * per_kw
        return fleet, charges

    def faults(self) -> Iterator[str]:
        for rule, broken in (
            *self._limits(),
            *self._trade(),
            *self._orders(),
            *self._policy(),
            *self._sharing(),
            *self._totals(),
        ):
            if np.any(broken) and not (self.plan.is_outdated and rule.startswith(_CORRECTED)):
                yield rule + self._place(np.argwhere(np.atleast_1d(broken))[0], np.ndim(broken))

    def _place(self, cell: np.ndarray, dimensions: int) -> str:
        inputs = self.inputs
        axes: Any = inputs.scenarios, inputs.years, [t.technology for t in inputs.technologies]
        names = [str(axis[i]) for axis, i in zip(axes[:dimensions], cell, strict=False)]
        return f" ({', '.join(names)})" if names else ""

    def _limits(self) -> Iterator[tuple[str, Any]]:
        given, s, slack = self.inputs, self.settings, self.slack
        share = self._each("power_share")
        is_heater = np.array([tech.output == "heat" for tech in given.technologies])
        supplied = self.power + share * self.joint
        drawing = self.heat * self._each("power_use")
        drawn = drawing.sum(axis=2)
        heat = s.electric_heat_efficiency * self.to_heat + (1 - share) * self.joint + self.heat

        amounts = np.stack([self.power, self.to_heat, self.joint, self.heat])
        yield "An output is negative or not a number", ~(amounts >= -slack).all(axis=0)
        wrong_kind = np.where(is_heater, self.output - self.heat, self.heat)
        wrong_kind += self.joint * np.isnan(self._each("power_share", np.nan))
        wrong_kind += (self.output - self.power) * (not given.has_heat)
        is_store, holds = self.is_store, self.is_store | self.is_reservoir
        wrong_kind += (self.to_heat if given.hours else self.output) * holds
        wrong_kind += self.output * self.is_part + self.inflow * ~self.is_reservoir
        yield "The demand side heats", self.to_heat * self._each("demand_side") > slack
        charged = (self.output - self.inflow) * holds / self._each("efficiency")
        yield "A technology makes what it cannot", wrong_kind > slack
        yield from self._balances(
            supplied - drawing - charged * ~is_heater - self.sold, heat - charged * is_heater
        )
        most = 8760 * given.availability * self.megawatts
        yield (
            "More water is used than flows in",
            self.inflow > np.minimum(most, self.output) + slack,
        )
        most = np.where(self.is_reservoir, 8760 * self._each("ready_share") * self.megawatts, most)
        yield "Output exceeds capacity", self.output + self.sent + self.back > most + slack
        yield "A plant with no capacity has output", (self.megawatts == 0) & (self.output > 0)
        waste = (self.output.sum(axis=1) - slack) * self._each("waste_rate")
        yield "Waste exceeds its limit", (waste > self._each("waste_limit", np.inf)).any(axis=1)
        tonnes = slack * max(1, abs(given.emission_rate).max())
        excused = self.excess * (s.excess_emission_cost is not None)
        yield "CO₂ exceeds the cap", self.emissions > given.emission_cap + excused + tonnes
        yield "A miss is negative", np.min([self.excess, self.no_reserve, self.unclean], axis=0) < 0
        if s.emission_budget is not None:
            expected = given.probability @ self.emissions.sum(axis=1)
            yield "CO₂ exceeds the budget", expected > s.emission_budget + tonnes
        if s.max_variable_share is not None:
            variable = supplied @ (self._each("variable") * ~is_store)
            most = s.max_variable_share * self.load
            yield "Variable power exceeds its share", variable > most + slack
        if s.reserve_margin is not None:
            firm = self.megawatts @ (self._each("firm_share") * ~is_heater)
            firm += self.no_reserve * (s.reserve_shortfall_cost is not None)
            load = given.demand + drawn + self.to_heat.sum(axis=2) - slack
            peak = (load * self._peak_over_mean() + given.large_load) / 8760
            yield "Reserve is short", firm < (1 + s.reserve_margin) * peak

    def _peak_over_mean(self) -> float:
        hours, factor = self.inputs.hours, self.settings.load_factor
        if factor or not hours:
            return 1 / (factor or 0.6)
        parts = [(z.demand_share or 0, z.profile or "demand") for z in self.inputs.zones]
        return float(np.max(sum(w * hours.shape(name) for w, name in parts or [(1, "demand")])))

    def _balances(self, power: Floats, heat: Floats) -> Iterator[tuple[str, Any]]:
        """Given what each technology leaves in its own zone."""
        given, slack, arrives = self.inputs, self.slack, self._each("efficiency")
        table = self.plan.zones if given.has_zones else self.plan.years
        no_power, no_heat = (
            np.atleast_3d(self._array(table, f"unserved_{output}_mwh"))
            for output in ("power", "heat")
        )
        in_zones = no_power.sum(axis=2) + no_heat.sum(axis=2)
        yield "Unserved energy is misstated", abs(in_zones - self.no_power - self.no_heat) > slack
        for z, zone in enumerate(given.zones if given.has_zones else [None]):
            load, heat_load, where = self.load, given.heat_demand, ""
            here, there = np.ones(len(arrives)), 1.0 * given.is_line
            if zone:
                here = np.array([tech.zone == zone.zone for tech in given.technologies]) * 1.0
                there = np.array([tech.to_zone == zone.zone for tech in given.technologies]) * 1.0
                load = given.demand * (zone.demand_share or 0)
                load = load + (given.large_load - given.added_load) * (zone.large_load_share or 0)
                load = load + given.added_load * (zone.added_load_share or 0)
                heat_load, where = heat_load * (zone.heat_share or 0), f" in {zone.zone}"
            served = (power + arrives * self.back - self.sent) @ here
            served += (arrives * self.sent - self.back) @ there
            saved = self.power @ (here * self._each("demand_side"))
            room = load - no_power[:, :, z] + 2 * slack
            yield f"More than the load is saved{where}", saved > room
            for name, supply, unserved, demand in (
                ("Power", served, no_power[:, :, z], load),
                ("Heat", heat @ here, no_heat[:, :, z], heat_load),
            ):
                yield f"{name} does not balance{where}", ~(abs(supply + unserved - demand) <= slack)
                most = demand * (self.settings.shortfall_cost is not None) + slack
                yield "Unserved energy is not allowed", (unserved > most) | (unserved < -slack)

    def _trade(self) -> Iterator[tuple[str, Any]]:
        given, slack, techs = self.inputs, self.slack, self.inputs.technologies
        columns = "sale_share", "price_profile", "price_impact", "heat_rate_spread"
        if not (given.zones or any(getattr(t, name) for t in techs for name in columns)):
            return
        yield "A flow is negative", ~(np.min([self.sold, self.sent, self.back], axis=0) >= 0)
        is_wrong = np.where(given.is_line, self.output, self.sent + self.back) > 0
        yield "A line makes power, or a plant sends it", is_wrong
        most = 8760 * self._each("sale_share") * self.megawatts
        yield "Sales exceed the connection", self.sold > most + slack
        is_deep = (self._each("price_impact") > 0) & (
            self._each("sale_share") + self._each("bought") > 0
        )
        is_deep |= self._each("heat_rate_spread") > 0
        for deep, amount, limit in (
            (self.bought_deep, self.output, 8760 * self.megawatts),
            (self.sold_deep, self.sold, most),
        ):
            least = amount / 6 + sum(np.maximum(amount - limit * n / 3, 0) for n in (1, 2)) / 3
            is_out = (deep < least * is_deep - slack) | (deep > 5 / 6 * amount * is_deep + slack)
            yield "Output or trade lies outside its steps", is_out
        shapes = [given.hours.shape(t.price_profile) if given.hours else np.ones(1) for t in techs]
        lowest, highest = np.array([(shape.min() - 1, shape.max() - 1) for shape in shapes]).T
        for beyond, amount in (self.bought_beyond, self.output), (self.sold_beyond, self.sold):
            is_out = beyond < lowest * (amount + slack) - slack
            is_out |= beyond > highest * (amount + slack) + slack
            yield "A price is outside those of the hours", is_out

    def _orders(self) -> Iterator[tuple[str, Any]]:
        blocks = self.blocks
        yield "An order is negative", blocks < 0
        yield "What cannot be built is ordered", (blocks > 0) & (self._each("block_size") == 0)
        if self.settings.whole_blocks:
            yield "An order is not whole", blocks != np.round(blocks)
        per_year = self._each("max_blocks_per_year", np.inf)
        yield "Too many blocks are ordered in a year", blocks > per_year + _TOLERANCE
        yield "Too many blocks are in service", self.fleet > self._each("max_blocks") + _TOLERANCE

    def _policy(self) -> Iterator[tuple[str, Any]]:
        given, hair = self.inputs, self.slack / 8760
        new = self.fleet * self._each("block_size")
        yield (
            "A committed project is missing",
            new < given.min_new_capacity * (1 - _TOLERANCE) - hair,
        )
        yield (
            "New capacity exceeds its limit",
            new > given.max_new_capacity * (1 + _TOLERANCE) + hair,
        )
        outlay = (self.blocks * self._each("block_size") * 1000 * self.outlay).sum(axis=2)
        yield (
            "Orders exceed the budget",
            outlay > 1e6 * given.build_budget * (1 + _TOLERANCE) + 100 * self.slack,
        )
        yield "What cannot close is closed", (self.closed != 0) & (self._each("can_close") == 0)
        yield "More is closed than there is", (self.kept < -hair) | (self.closed < 0)
        regained = np.diff(self.kept, axis=1) - np.maximum(np.diff(given.capacity, axis=1), 0)
        yield "A closed plant reopens", regained > hair

        largest = np.maximum.accumulate(given.capacity, axis=1)
        is_unit = (self._each("unit_size") >= largest[0, -1]) & (self._each("flexible_share") == 0)
        if self.settings.whole_blocks:
            yield (
                "Part of a single unit is closed",
                is_unit & (np.minimum(self.kept, self.closed) > hair),
            )
        techs = given.technologies
        takes = np.array([[one.replaces == old.technology for old in techs] for one in techs])
        is_over = new @ takes + self.kept > largest * (1 + _TOLERANCE) + hair
        yield "More stands on a site than it has room for", is_over
        steady, saves = ~self.is_store, self._each("demand_side") > 0
        made = self.power + self.to_heat + self._each("power_share") * self.joint
        dirty = (made - self.sold) @ (~given.is_clean & steady & ~saves)
        dirty -= self.unclean * (self.settings.clean_shortfall_cost is not None)
        used = self.load + self.heat @ self._each("power_use") + self.to_heat.sum(axis=2)
        used -= made @ (steady & saves)
        has_target = np.isfinite(given.clean_share)
        allowed = (1 - np.where(has_target, given.clean_share, 0)) * used
        yield "The clean share is missed", has_target & (dirty > allowed + self.slack)

    def _sharing(self) -> Iterator[tuple[str, Any]]:
        if self.settings.foresight:
            return
        years = self.inputs.years
        twin = np.zeros_like(self.inputs.known)
        for t, knowledge in enumerate(self.inputs.known.T):
            twin[:, t] = pd.Series(range(len(twin))).groupby(knowledge).transform("first")
        each_year = np.arange(len(years))
        for amount in (
            self.power,
            self.to_heat,
            self.joint,
            self.heat,
            self.sold,
            self.sent,
            self.back,
        ):
            yield "Dispatch foresees a branch", abs(amount - amount[twin, each_year]) > self.slack
        commit_until = self.settings.commit_until
        twin[:, years <= (years[0] if commit_until is None else commit_until)] = 0
        differs = abs(self.blocks - self.blocks[twin, each_year]) > _TOLERANCE
        yield "An order foresees a branch", differs
        differs = abs(self.closed - self.closed[twin, each_year]) > self.slack / 8760
        yield "A closure foresees a branch", differs

    def _totals(self) -> Iterator[tuple[str, Any]]:
        given, s, plan = self.inputs, self.settings, self.plan
        shortfall = (s.shortfall_cost or 0) * (self.no_power + self.no_heat)
        shortfall += (s.reserve_shortfall_cost or 0) * 1000 * self.no_reserve
        shortfall += (s.excess_emission_cost or 0) * self.excess
        shortfall += (s.clean_shortfall_cost or 0) * self.unclean
        possible = 8760 * given.availability * self.megawatts
        used = (
            self.output
            - self.joint
            + self.sent
            + self.back
            + self.bought_beyond
            + self.burnt_beyond
        )
        paid_for = np.where(self._each("paid_if_unused") > 0, possible, used)
        running = given.cost * (paid_for - self.sold - self.sold_beyond)
        running += given.cogeneration_cost * self.joint + self._each("fee") * (
            self.output + self.sold
        )
        is_market = self._each("sale_share") + self._each("bought") > 0
        running += is_market * self._each("price_impact") * (self.bought_deep + self.sold_deep)
        running += (
            1000 * self._each("existing_fixed_cost") * self.kept
            - given.output_subsidy * self.output
        )
        yearly = (
            running.sum(axis=2) + given.carbon_price * self.emissions + self.charges + shortfall
        )
        worth = 1 / (1 + s.discount_rate) ** (given.years - given.years[0])
        cost, emitted, p = yearly @ worth, self.emissions.sum(axis=1), given.probability

        ranked = np.argsort(cost)
        reached = np.searchsorted(np.cumsum(p[ranked]), s.risk_level)
        threshold = cost[ranked[min(int(reached), len(p) - 1)]]
        tail = threshold + p @ np.maximum(cost - threshold, 0) / (1 - s.risk_level)
        objective = s.cost_weight * ((1 - s.risk_weight) * (p @ cost) + s.risk_weight * tail)
        objective += (1 - s.cost_weight) * (p @ (s.emission_price * emitted + shortfall @ worth))

        fees = self._each("fee") * self.sold + self._each("price_impact") * self.sold_deep
        earned = (given.cost * (self.sold + self.sold_beyond) - fees).sum(axis=2)
        for name, stated, derived in (
            ("A year's income from sales", self._array(plan.years, "sales"), earned),
            ("Capacity", self._array(plan.dispatch, "capacity_mw"), self.megawatts),
            ("A year's cost", self._array(plan.years, "cost"), yearly),
            ("A year's CO₂", self._array(plan.years, "emissions_t"), self.emissions),
            ("A scenario's cost", self._array(plan.scenarios, "cost"), cost),
            ("A scenario's CO₂", self._array(plan.scenarios, "emissions_t"), emitted),
            ("Expected cost", plan.expected_cost, p @ cost),
            ("A year's spending", self._array(plan.years, "spending"), yearly - shortfall),
            ("The sum of penalties", plan.expected_penalties, p @ shortfall @ worth),
            ("Expected CO₂", plan.expected_emissions, p @ emitted),
            ("The cost of the tail", plan.tail_cost, tail),
            ("The objective", plan.objective, objective),
        ):
            close = np.isclose(np.asarray(stated), derived, rtol=_TOLERANCE, atol=1e-3)
            yield f"{name} is misstated", ~close
