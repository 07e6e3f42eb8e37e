"""Audits a node's hours. It shares no code with the formulation or with the solvers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..case.hours import Hours
from ..case.schema import Floats, Settings, Technology

_TOLERANCE = 1e-6  # of the peak load

# MW in each row, or MWh for `level`, by name and by the technology's position or −1.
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

    def load(self, output: str) -> Floats:
        demand, large, heat = self.loads
        if output == "heat":
            return heat * self.hours.shape("heat_demand")
        return demand * self.hours.shape("demand") + large

    def ready(self, k: int) -> Floats | float:
        """The most that a technology can give in each row, or in all of them."""
        tech = self.technologies[k]
        if tech.profile:
            return self.availability[k] * self.megawatts[k] * self.hours.shape(tech.profile)
        return float(tech.ready_share * self.megawatts[k])


def check_hours(given: NodeInputs, flows: Flows) -> list[str]:
    """Everything that is wrong with a dispatch, each with its first row."""
    return [
        f"{rule} in row {int(np.argmin(holds)) + 1} of the hours"
        for rule, holds in _rules(given, flows)
        if not holds.all()
    ]


def _rules(given: NodeInputs, flows: Flows) -> Iterator[tuple[str, Any]]:
    """What is wrong unless the rule holds, and whether it does in each row. None holds for NaN."""
    s, loads = given.settings, {output: given.load(output) for output in ("power", "heat")}
    slack = _TOLERANCE * max(loads["power"].max(), loads["heat"].max(), 1e-3)
    nothing = np.zeros(given.hours.rows)
    for values in flows.values():
        yield "An amount is negative or not a number", values >= -slack
    served = {output: flows.get((f"unserved_{output}", -1), nothing).copy() for output in loads}
    for output, load in loads.items():
        most = 0 if s.shortfall_cost is None else load
        yield f"Unserved {output} is not allowed", served[output] <= most + slack
    for k, tech in enumerate(given.technologies):
        share, ready, made = tech.power_share or 0, given.ready(k) + slack, nothing
        for name, to_power, to_heat in (
            ("power", 1, 0),
            ("electric_heat", 0, s.electric_heat_efficiency),
            ("cogeneration", share, 1 - share),
            ("heat", -tech.power_use, 1),
        ):
            if (name, k) in flows:
                values = flows[name, k]
                made = values if made is nothing else made + values
                for output, factor in ("power", to_power), ("heat", to_heat):
                    if factor:
                        served[output] += values if factor == 1 else factor * values
        yield f"{tech.technology} gives too much", made <= ready
        if tech.storage_hours:
            charge, level = (flows.get((name, k), nothing) for name in ("charge", "level"))
            served[tech.output] -= charge
            gained, room = s.step_hours * (tech.efficiency * charge - made), slack * s.step_hours
            size = tech.storage_hours * given.megawatts[k]
            yield f"{tech.technology} charges too fast", charge <= ready
            yield f"{tech.technology} overflows", level <= size + room
            yield (
                f"{tech.technology}'s level jumps",
                abs(level - np.roll(level, 1) - gained) <= room,
            )
    for output, load in loads.items():
        yield f"{output.capitalize()} does not balance", abs(served[output] - load) <= slack
