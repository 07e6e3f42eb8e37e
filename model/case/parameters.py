"""The inputs that go by year. Each is declared here once.

Reading, interpolating, branching, scaling, saving, comparing, drawing and the reference page all
follow from the declaration. Only its constraint and its line in the checker are written by hand.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from . import units


@dataclass(frozen=True)
class Parameter:
    """A kind of row in the yearly table. Numbers are in the model's unit, the first of `units`.

    Without a row, a technology's column of the same name counts, or else the parameter named by
    `follows`, or else `absent`. The input `plus` is added, times the technology's `factor`.
    """

    label: str
    help: str
    units: dict[str, float]
    _: KW_ONLY
    per_technology: bool = False
    by_fuel: bool = False  # its rows name a fuel, and reach the technologies that burn it
    plus: str = ""
    factor: Callable[[Any], float] = lambda technology: 1.0
    moves_whole: bool = False  # whether its branches also move what is added
    is_part: bool = False  # it counts only through another
    minimum: float | None = 0.0
    maximum: float | None = None
    absent: float = 0.0
    flat_before: bool = True  # otherwise it is `absent` before the first year given
    branches: bool = False
    trends: bool = True  # whether a branch may give it a trend, beside a level
    follows: str = ""  # whose branches move this one too
    world: bool = False  # an assumption about the world, as against the planner's fleet or choice
    history: bool = False


_by_technology = partial(Parameter, per_technology=True)
_from_given_year = partial(Parameter, flat_before=False)
_part = partial(Parameter, is_part=True, branches=True, world=True)
# What a technology really did, in the years given and no others.
_record = partial(
    Parameter, per_technology=True, minimum=None, absent=math.nan, flat_before=False, history=True
)

PARAMETERS = {
    "demand": Parameter(
        "Power demand", "Power to be served in the year.", units.ENERGY, branches=True, world=True
    ),
    "heat_demand": Parameter(
        "Heat demand", "Heat to be served in the year.", units.ENERGY, branches=True, world=True
    ),
    "large_load": _from_given_year(
        "New large load",
        "Load that is flat around the clock, such as data centres. 0 before the first year given.",
        units.ENERGY,
        branches=True,
        world=True,
        plus="added_load",
    ),
    "added_load": _part(
        "Further large load",
        "Adds to the large load, with branches of its own. 0 before the first year given.",
        units.ENERGY,
        flat_before=False,
    ),
    "emission_cap": Parameter(
        "CO₂ cap",
        "Most CO₂ in the year. There is no cap before the first year given.",
        units.MASS,
        minimum=None,
        absent=math.inf,
        flat_before=False,
        branches=True,
        trends=False,
    ),
    "carbon_price": _from_given_year(
        "Carbon price",
        "Paid on each tonne of CO₂. 0 before the first year given.",
        units.CARBON_PRICE,
        branches=True,
        world=True,
        plus="added_carbon_price",
    ),
    "added_carbon_price": _part(
        "Further carbon price",
        "Adds to the carbon price, with branches of its own. 0 before the first year given.",
        units.CARBON_PRICE,
        flat_before=False,
    ),
    "fuel_price": _part(
        "Fuel price",
        "Name the fuel in place of a technology. Each plant that burns it pays this times its "
        "heat rate.",
        units.FUEL_PRICE,
        per_technology=True,
        by_fuel=True,
    ),
    "clean_share": _from_given_year(
        "Clean share",
        "The least share of power that is clean. There is no target before the first year given.",
        units.SHARE,
        maximum=1,
        absent=-math.inf,
    ),
    "build_budget": _from_given_year(
        "Build budget",
        "The most that a year's orders may cost, after subsidy. No limit before the first "
        "year given.",
        units.BUDGET,
        absent=math.inf,
    ),
    "capacity": _by_technology(
        "Capacity",
        "Existing capacity; let it fall for retirements.",
        units.POWER,
        plus="large_load",
        factor=lambda tech: tech.flexible_share / units.HOURS_PER_YEAR,
    ),
    "availability": _by_technology(
        "Availability",
        "Most output as a share of running all year.",
        units.SHARE,
        maximum=1,
        absent=1.0,
        branches=True,
    ),
    "drought": _part(
        "Drought",
        "The share of its availability that is lost in the year, with branches of its own. 0 "
        "before the first year given.",
        units.SHARE,
        per_technology=True,
        maximum=0.95,
        flat_before=False,
    ),
    "cost": _by_technology(
        "Running cost",
        "Running cost. Fuel is included, unless a heat rate and a fuel price give it.",
        units.ENERGY_PRICE,
        plus="fuel_price",
        factor=lambda tech: tech.heat_rate,
        moves_whole=True,
        minimum=None,
        branches=True,
        world=True,
    ),
    "cogeneration_cost": _by_technology(
        "Co-generation cost",
        "Running cost when co-generating.",
        units.ENERGY_PRICE,
        minimum=None,
        follows="cost",
        plus="fuel_price",
        factor=lambda tech: tech.heat_rate * (tech.power_share or 0),
        moves_whole=True,
        world=True,
    ),
    "build_cost": _by_technology(
        "Build cost",
        "Cost of a block ordered in the year.",
        units.POWER_PRICE,
        branches=True,
        world=True,
    ),
    "build_subsidy": _from_given_year(
        "Subsidy on building",
        "The share of a block's build cost that the public pays. 0 before the first year given.",
        units.SHARE,
        per_technology=True,
        maximum=1,
    ),
    "output_subsidy": _from_given_year(
        "Subsidy on output",
        "Paid by the public on all that the technology makes. 0 before the first year given.",
        units.ENERGY_PRICE,
        per_technology=True,
    ),
    "min_new_capacity": _from_given_year(
        "Least new capacity",
        "New blocks that must be in service. None before the first year given.",
        units.POWER,
        per_technology=True,
    ),
    "max_new_capacity": _from_given_year(
        "Most new capacity",
        "The most new blocks in service. No limit before the first year given.",
        units.POWER,
        per_technology=True,
        absent=math.inf,
    ),
    "emission_rate": _by_technology(
        "CO₂ rate", "CO₂ per unit of output.", units.INTENSITY, minimum=None, branches=True
    ),
    "retail_price": _record(
        "Retail price",
        "What a household pays today, all charges included. Bills start from the latest figure.",
        units.ENERGY_PRICE,
        per_technology=False,
        minimum=0,
    ),
    "household_use": _record(
        "A household's use",
        "The power that a household uses in a year. Bills start from the latest figure.",
        {"MWh": 1.0, "kWh": 1e-3},
        per_technology=False,
        minimum=0,
    ),
    "actual_generation": _record("Real output", "Real output, for comparison only.", units.ENERGY),
    "actual_emissions": _record("Real CO₂", "Real CO₂, for comparison only.", units.MASS),
    "actual_additions": _record(
        "Real additions",
        "Capacity that really entered service in the year, for comparison only.",
        units.POWER,
    ),
}

INPUTS = {name: parameter for name, parameter in PARAMETERS.items() if not parameter.history}
BRANCH_PARAMETERS = tuple(name for name, parameter in PARAMETERS.items() if parameter.branches)
