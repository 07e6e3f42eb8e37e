"""What burning each fuel gives. Heat rates and fuel prices here are on the higher heating value."""

import re
from typing import NamedTuple

from ..tables.fuels import words_of


class FuelFigures(NamedTuple):
    """`co2` is EIA's coefficient in t/MMBtu. The ratio of the heating values is that which brings
    it to the factor on the lower one in PyPSA's technology-data, to within 2 %."""

    co2: float
    higher_over_lower: float


_FUELS = {
    "Natural gas": FuelFigures(0.0531, 1.108),
    "Coal": FuelFigures(0.0955, 1.04),
    "Petroleum": FuelFigures(0.0741, 1.03),
}
_LIGNITE = FuelFigures(0.0982, 1.214)  # half of it may be water
_LIGNITE_WORDS = r"ligni|brown|braun|brunatn|\blig\b"


def fuel_figures(source: str, kind: str) -> FuelFigures:
    """`kind` is whatever else is said of the plant. Other sources have no CO₂ and no conversion."""
    if source == "Coal" and re.search(_LIGNITE_WORDS, words_of(kind)):
        return _LIGNITE
    return _FUELS.get(source, FuelFigures(0, 1))
