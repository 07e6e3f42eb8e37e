"""The parameters of the yearly table, the units that each accepts, and quantities as text."""

from collections.abc import Iterable
from dataclasses import dataclass

HOURS_PER_YEAR = 8760

# Each maps a unit to its size in the model's own unit, which comes first.
ENERGY = {
    "MWh": 1.0,
    "GWh": 1e3,
    "TWh": 1e6,
    "TJ": 1e3 / 3.6,
    "PJ": 1e6 / 3.6,
    "average MW": float(HOURS_PER_YEAR),
}
MASS = {"t": 1.0, "kt": 1e3, "Mt": 1e6, "tC": 44 / 12}
POWER = {"MW": 1.0, "GW": 1e3}
SHARE = {"fraction": 1.0, "%": 0.01}
ENERGY_PRICE = {"per MWh": 1.0, "per kWh": 1e3}
POWER_PRICE = {"per kW": 1.0, "per MW": 1e-3}
INTENSITY = {"t/MWh": 1.0, "kg/MWh": 1e-3, "g/kWh": 1e-3}


@dataclass(frozen=True)
class Parameter:
    """A kind of row in the yearly table. The limits are in the model's unit."""

    help: str
    units: dict[str, float]
    per_technology: bool
    minimum: float | None = 0.0
    maximum: float | None = None


PARAMETERS = {
    "demand": Parameter("Power to be served in the year.", ENERGY, False),
    "heat_demand": Parameter("Heat to be served in the year.", ENERGY, False),
    "emission_cap": Parameter(
        "Most CO₂ in the year. There is no cap before the first year given.", MASS, False, None
    ),
    "capacity": Parameter("Existing capacity; let it fall for retirements.", POWER, True),
    "availability": Parameter("Most output as a share of running all year.", SHARE, True, 0, 1),
    "cost": Parameter("Running cost, fuel included.", ENERGY_PRICE, True, None),
    "cogeneration_cost": Parameter("Running cost when co-generating.", ENERGY_PRICE, True, None),
    "build_cost": Parameter("Cost of a block ordered in the year.", POWER_PRICE, True),
    "emission_rate": Parameter("CO₂ per unit of output.", INTENSITY, True, None),
    "actual_generation": Parameter("Real output, for comparison only.", ENERGY, True, None),
    "actual_emissions": Parameter("Real CO₂, for comparison only.", MASS, True, None),
}

BRANCH_PARAMETERS = ("demand", "heat_demand", "cost", "availability", "emission_rate")


def significant(value: float, digits: int = 3) -> str:
    """`value` to about `digits` significant digits, with separators and no exponent."""
    rounded = float(f"{value:.{digits}g}")
    if abs(rounded) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{rounded + 0.0:,.12f}".rstrip("0").rstrip(".")


def fitting_unit(size: float, units: dict[str, float]) -> tuple[str, float]:
    """The largest decimal multiple among `units` that `size` (in the model's unit) fills."""
    decimal = [(name, factor) for name, factor in units.items() if factor in (1, 1e3, 1e6, 1e9)]
    return next((unit for unit in reversed(decimal) if abs(size) >= unit[1]), decimal[0])


def amount(value: float, units: dict[str, float], digits: int = 3) -> str:
    """A quantity in the model's unit as text, such as `657 kt`."""
    name, factor = fitting_unit(value, units)
    return f"{significant(value / factor, digits)} {name}"


def spans(years: Iterable[int]) -> str:
    """Years as `2001–2003, 2007`."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("–".join(map(str, run)) for run in runs)
