"""Audits a node's hours. It shares no code with the formulation or with the solvers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..case.hours import Hours
from ..case.schema import Floats, Settings, Technology, Zone

_TOLERANCE = 1e-6  # of the peak load

# MW in each row, or MWh for `level`, by name and by the position of the technology or zone. Any
# steps are also there apart, as `power 1` to `sold 3`.
Flows = Mapping[tuple[str, int], Floats]


@dataclass(frozen=True, eq=False)
class NodeInputs:
    """One year of one scenario, in MW. `loads` are the means of demand, large load and heat."""

    technologies: tuple[Technology, ...]
    settings: Settings
    hours: Hours
    megawatts: Floats
    availability: Floats
    loads: tuple[float, float, float]
    zones: tuple[Zone, ...] = ()  # with shares that add up to 1
    added: float = 0.0  # of the large load, what the zones share as further load

    @property
    def zone_names(self) -> list[str]:
        return [zone.zone for zone in self.zones if self.settings.use_zones] or [""]

    def load(self, output: str, zone: str = "") -> Floats:
        """In one zone, or else in all."""
        (demand, large, heat), shape = self.loads, self.hours.shape
        if not self.zones:
            return (
                heat * shape("heat_demand")
                if output == "heat"
                else demand * shape("demand") + large
            )
        parts = [
            heat * (own.heat_share or 0) * shape("heat_demand")
            if output == "heat"
            else demand * (own.demand_share or 0) * shape(own.profile or "demand")
            + (large - self.added) * (own.large_load_share or 0)
            + self.added * (own.added_load_share or 0)
            for own in self.zones
            if zone in ("", own.zone)
        ]
        return np.asarray(np.sum(parts, axis=0))

    def members(self, k: int) -> list[int]:
        """A store and its parts; or none, where it is no store."""
        own = self.technologies[k]
        parts = [j for j, tech in enumerate(self.technologies) if tech.part_of == own.technology]
        return [k, *parts] if (parts or own.storage_hours) and not own.part_of else []

    def offered(self, k: int) -> Floats:
        """What the weather gives a plant, or what flows into a reservoir."""
        shape = self.hours.shape(self.technologies[k].profile)
        return np.asarray(self.availability[k] * self.megawatts[k] * shape)

    def ready(self, k: int) -> Floats | float:
        """The most that a technology can give in each row, or in all of them."""
        tech = self.technologies[k]
        if tech.profile and not self.members(k):
            return self.offered(k)
        megawatts = float(min(tech.ready_share, 1 - tech.outage_rate) * self.megawatts[k])
        return megawatts * self.hours.columns.get(tech.ready_profile, 1.0)


def check_hours(given: NodeInputs, flows: Flows) -> list[str]:
    """Everything that is wrong with a dispatch, each with its first row."""
    return [
        f"{rule} in row {int(np.argmin(holds)) + 1} of the hours"
        for rule, holds in _rules(given, flows)
        if not holds.all()
    ]


def _rules(given: NodeInputs, flows: Flows) -> Iterator[tuple[str, Any]]:
    """What is wrong unless the rule holds, and whether it does in each row. None holds for NaN."""
    s, zones, nothing = given.settings, given.zone_names, np.zeros(given.hours.rows)
    loads = {(out, zone): given.load(out, zone) for out in ("power", "heat") for zone in zones}
    slack = _TOLERANCE * max(*(load.max() for load in loads.values()), 1e-3)
    for values in flows.values():
        yield "An amount is negative or not a number", values >= -slack
    served = {}
    for (output, zone), load in loads.items():
        served[output, zone] = flows.get((f"unserved_{output}", zones.index(zone)), nothing).copy()
        most = 0 if s.shortfall_cost is None else load
        yield f"Unserved {output} is not allowed", served[output, zone] <= most + slack
    for zone in zones:
        own = [
            k for k, t in enumerate(given.technologies) if t.demand_side and zone in ("", t.zone)
        ]
        saved = sum((flows.get(("power", k), nothing) for k in own), served["power", zone])
        yield "More than the load is saved", saved <= loads["power", zone] + 2 * slack
    for k, tech in enumerate(given.technologies):
        share, ready, made = tech.power_share or 0, given.ready(k) + slack, nothing
        here, there = (tech.zone, tech.to_zone) if zones[0] else ("", "")
        for name, to_power, to_heat, to_far_end in (
            ("power", 1, 0, 0),
            ("electric_heat", 0, s.electric_heat_efficiency, 0),
            ("cogeneration", share, 1 - share, 0),
            ("heat", -tech.power_use, 1, 0),
            ("sent", -1, 0, tech.efficiency),
            ("sent_back", tech.efficiency, 0, -1),
        ):
            if (name, k) in flows:
                values = flows[name, k]
                made = values if made is nothing else made + values
                ends = ("power", here), ("heat", here), ("power", there)
                for end, factor in zip(ends, (to_power, to_heat, to_far_end), strict=True):
                    if factor:
                        served[end] += values if factor == 1 else factor * values
        yield f"{tech.technology} gives too much", made <= ready
        if ("sold", k) in flows:
            served["power", here] -= flows["sold", k]
            most_sold = tech.sale_share * given.ready(k) + slack
            yield f"{tech.technology} takes too much", flows["sold", k] <= most_sold
        for step in (1, 2, 3) if ("power 3", k) in flows else ():
            bought = flows[f"power {step}", k] + flows.get((f"electric_heat {step}", k), 0)
            is_within = (
                flows.get((f"sold {step}", k), 0) <= tech.sale_share * given.ready(k) / 3 + slack
            )
            is_within &= bought <= given.ready(k) / 3 + slack
            yield f"{tech.technology} gives or takes too much at one price", is_within
        if given.members(k):
            served[tech.output, here] -= flows.get(("charge", k), nothing)
            yield from _store_rules(given, flows, k, made, slack)
    for (output, zone), load in loads.items():
        rule = f"{output.capitalize()} does not balance{zone and f' in {zone}'}"
        yield rule, abs(served[output, zone] - load) <= slack


def _store_rules(
    given: NodeInputs, flows: Flows, k: int, made: Floats, slack: float
) -> Iterator[tuple[str, Any]]:
    store, step, size, most = given.technologies[k], given.settings.step_hours, 0.0, 0.0
    for j in given.members(k):
        tech = given.technologies[j]
        is_passive = tech.profile if j == k else tech.storage_hours
        share = (0 if is_passive else 1) if tech.charge_share is None else tech.charge_share
        size += tech.storage_hours * given.megawatts[j]
        most += share * tech.ready_share * given.megawatts[j]
    charge, level, inflow = (flows.get((n, k), 0 * made) for n in ("charge", "level", "inflow"))
    gained, name = step * (store.efficiency * charge + inflow - made), store.technology
    yield f"{name} charges too fast", charge <= most + slack
    yield (
        f"{name} gains too much water",
        inflow <= (given.offered(k) if store.profile else 0) + slack,
    )
    yield f"{name} overflows", level <= size + slack * step
    yield f"{name}'s level jumps", abs(level - np.roll(level, 1) - gained) <= slack * step
