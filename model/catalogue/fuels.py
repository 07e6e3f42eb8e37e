"""What burning each fuel gives. Heat rates and fuel prices here are on the higher heating value."""

import re
from typing import NamedTuple

from ..tables.fuels import words_of
from .data_files import rows_of


class FuelFigures(NamedTuple):
    """`co2` is in t/MMBtu, and the other the ratio of the heating values."""

    co2: float
    higher_over_lower: float


_FUELS = {
    row["fuel"]: FuelFigures(float(row["co2_t_per_mmbtu"]), float(row["higher_over_lower"]))
    for row in rows_of("fuels.csv")
}
_LIGNITE_WORDS = r"ligni|brown|braun|brunatn|\blig\b"


def fuel_figures(source: str, kind: str) -> FuelFigures:
    """`kind` is whatever else is said of the plant. Other sources have no CO₂ and no conversion."""
    if source == "Coal" and re.search(_LIGNITE_WORDS, words_of(kind)):
        return _FUELS["Lignite"]
    return _FUELS.get(source, FuelFigures(0, 1))


def co2_of(fuel: str) -> float:
    """t/MMBtu of a case's fuel, or 0 where it is none of the fossil ones."""
    return fuel_figures(
        {"gas": "Natural gas", "coal": "Coal", "oil": "Petroleum"}.get(fuel, ""), ""
    ).co2
