"""Units, and quantities as text."""

import math
from collections.abc import Iterable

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
FUEL_PRICE = {"per MMBtu": 1.0, "per GJ": 1.05505585262, "per MWh": 1.05505585262 / 3.6}
CARBON_PRICE = {"per t": 1.0}
BUDGET = {"million": 1.0, "billion": 1e3}
INTENSITY = {"t/MWh": 1.0, "kg/MWh": 1e-3, "g/kWh": 1e-3}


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


def tonnes(value: float, digits: int = 3) -> str:
    return amount(value, MASS, digits)


def megawatts(value: float) -> str:
    return amount(value, POWER)


def capitalised(text: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, it leaves names and units alone."""
    return text[:1].upper() + text[1:]


def spans(years: Iterable[int]) -> str:
    """Years as `2001–2003, 2007`."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("–".join(map(str, run)) for run in runs)


def rounded_up(value: float, digits: int = 3) -> float:
    """To so many significant digits, never downwards by more than rounding noise."""
    if not value:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1)
    return float(f"{math.ceil(value / step - 1e-9) * step:.{digits + 1}g}")


def tidy(value: float, digits: int = 6) -> float:
    """To so many significant digits, and so without the binary noise that a product leaves."""
    return float(f"{value:.{digits}g}")
