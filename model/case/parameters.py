"""The inputs that go by year. Each is declared here once.

Reading, interpolating, branching, scaling, saving, comparing, drawing and the reference page all
follow from the declaration. Only its constraint and its line in the checker are written by hand.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import partial

from .units import (
    BUDGET,
    CARBON_PRICE,
    ENERGY,
    ENERGY_PRICE,
    INTENSITY,
    MASS,
    POWER,
    POWER_PRICE,
    SHARE,
)


@dataclass(frozen=True)
class Parameter:
    """A kind of row in the yearly table. Numbers are in the model's unit, the first of `units`.

    Without a row, a technology's column of the same name counts, or else the parameter named by
    `follows`, or else `absent`.
    """

    label: str
    help: str
    units: dict[str, float]
    _: KW_ONLY
    per_technology: bool = False
    minimum: float | None = 0.0
    maximum: float | None = None
    absent: float = 0.0
    flat_before: bool = True  # otherwise it is `absent` before the first year given
    branches: bool = False
    trends: bool = True  # whether a branch may give it a trend, beside a level
    follows: str = ""  # whose branches move this one too
    world: bool = False  # an assumption about the world, as against the planner's fleet or choice
    history: bool = False
    since: int = 1  # the case format that brought it
    branches_since: int = 1


# What a technology really did, in the years given and no others.
_record = partial(
    Parameter, per_technology=True, minimum=None, absent=math.nan, flat_before=False, history=True
)

PARAMETERS = {
    "demand": Parameter(
        "Power demand", "Power to be served in the year.", ENERGY, branches=True, world=True
    ),
    "heat_demand": Parameter(
        "Heat demand", "Heat to be served in the year.", ENERGY, branches=True, world=True
    ),
    "large_load": Parameter(
        "New large load",
        "Load that is flat around the clock, such as data centres. 0 before the first year given.",
        ENERGY,
        flat_before=False,
        branches=True,
        world=True,
        since=2,
        branches_since=2,
    ),
    "emission_cap": Parameter(
        "CO₂ cap",
        "Most CO₂ in the year. There is no cap before the first year given.",
        MASS,
        minimum=None,
        absent=math.inf,
        flat_before=False,
        branches=True,
        trends=False,
        branches_since=2,
    ),
    "carbon_price": Parameter(
        "Carbon price",
        "Paid on each tonne of CO₂. 0 before the first year given.",
        CARBON_PRICE,
        flat_before=False,
        branches=True,
        world=True,
        since=2,
        branches_since=2,
    ),
    "clean_share": Parameter(
        "Clean share",
        "The least share of power that is clean. There is no target before the first year given.",
        SHARE,
        maximum=1,
        absent=-math.inf,
        flat_before=False,
        since=2,
    ),
    "build_budget": Parameter(
        "Build budget",
        "The most that a year's orders may cost, after subsidy. No limit before the first "
        "year given.",
        BUDGET,
        absent=math.inf,
        flat_before=False,
        since=2,
    ),
    "capacity": Parameter(
        "Capacity", "Existing capacity; let it fall for retirements.", POWER, per_technology=True
    ),
    "availability": Parameter(
        "Availability",
        "Most output as a share of running all year.",
        SHARE,
        per_technology=True,
        maximum=1,
        absent=1.0,
        branches=True,
    ),
    "cost": Parameter(
        "Running cost",
        "Running cost, fuel included.",
        ENERGY_PRICE,
        per_technology=True,
        minimum=None,
        branches=True,
        world=True,
    ),
    "cogeneration_cost": Parameter(
        "Co-generation cost",
        "Running cost when co-generating.",
        ENERGY_PRICE,
        per_technology=True,
        minimum=None,
        follows="cost",
        world=True,
    ),
    "build_cost": Parameter(
        "Build cost",
        "Cost of a block ordered in the year.",
        POWER_PRICE,
        per_technology=True,
        branches=True,
        world=True,
        branches_since=2,
    ),
    "build_subsidy": Parameter(
        "Subsidy on building",
        "The share of a block's build cost that the public pays. 0 before the first year given.",
        SHARE,
        per_technology=True,
        maximum=1,
        flat_before=False,
        since=2,
    ),
    "output_subsidy": Parameter(
        "Subsidy on output",
        "Paid by the public on all that the technology makes. 0 before the first year given.",
        ENERGY_PRICE,
        per_technology=True,
        flat_before=False,
        since=2,
    ),
    "min_new_capacity": Parameter(
        "Least new capacity",
        "New blocks that must be in service. None before the first year given.",
        POWER,
        per_technology=True,
        flat_before=False,
        since=2,
    ),
    "max_new_capacity": Parameter(
        "Most new capacity",
        "The most new blocks in service. No limit before the first year given.",
        POWER,
        per_technology=True,
        absent=math.inf,
        flat_before=False,
        since=2,
    ),
    "emission_rate": Parameter(
        "CO₂ rate",
        "CO₂ per unit of output.",
        INTENSITY,
        per_technology=True,
        minimum=None,
        branches=True,
    ),
    "actual_generation": _record("Real output", "Real output, for comparison only.", ENERGY),
    "actual_emissions": _record("Real CO₂", "Real CO₂, for comparison only.", MASS),
    "actual_additions": _record(
        "Real additions",
        "Capacity that really entered service in the year, for comparison only.",
        POWER,
        since=2,
    ),
}

INPUTS = {name: parameter for name, parameter in PARAMETERS.items() if not parameter.history}
BRANCH_PARAMETERS = tuple(name for name, parameter in PARAMETERS.items() if parameter.branches)
