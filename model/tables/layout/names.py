"""Remedies for names that are not known. None points to a name that means something else."""

import difflib
import re
from collections.abc import Collection

from ...case.parameters import PARAMETERS
from ...case.schema import Settings, Technology, specs

_CLOSE = 0.8  # difflib's ratio: about one slip in five letters
# Other words for an input, and the input.
_OTHER_WORDS = {
    r"(capacity|load|plant)_factor|cf": "availability",
    r"capex|(capital|investment|overnight|construction)(_costs?)?": "build_cost",
    r"(variable|marginal|running|operating)_costs?": "cost",
    r"co2(_rate|_intensity|_factor)?|emissions?(_factor|_intensity)?": "emission_rate",
    r"(co2|carbon)_(cap|limit)": "emission_cap",
    r"co2_price|carbon_tax": "carbon_price",
    r"(installed|existing|nameplate)(_capacity)?|mw": "capacity",
    r"name|plant|plant_name|tech": "technology",
    r"scenario": "branch",
    r"prob|weight|likelihood": "probability",
    r"change|multiplier|factor": "level",
    r"growth(_rate)?": "trend",
    r"life": "lifetime",
    r"load|consumption|(power|electricity)_demand": "demand",
}
# What looks like an input but is only a part of it, or another thing.
_NOT_QUITE = {
    r"peak.*": "Give the year's energy as demand. The peak follows from the setting load_factor.",
    r"(fuel|gas|coal)_(cost|price)s?|vom|variable_o&?m": (
        "Include it in cost, which is per MWh of output. Or give each fuel a yearly row "
        "fuel_price, and each plant a heat_rate."
    ),
    r"fom|fixed_o&?m|(existing_)?fixed_cost": (
        "Upkeep per kW-year is a column of the technologies table: existing_fixed_cost for what "
        "exists, and fixed_cost for new blocks."
    ),
    r"(closing|closure|retirement|retire|end)(_year|_date)?": (
        "To close a plant, let its capacity fall to 0 in the yearly table."
    ),
}


def misspelt(name: str, known: Collection[str]) -> str | None:
    """The known name that this is a slip of the pen for."""
    nearest = difflib.get_close_matches(name, known, 1, _CLOSE)
    jumbled = (other for other in known if sorted(other) == sorted(name) and other[0] == name[0])
    as_long = (other for other in known if len(other) == len(name) > 3)
    one_off = (other for other in as_long if sum(map(str.__ne__, other, name)) == 1)
    return nearest[0] if nearest else next(jumbled, None) or next(one_off, None)


def advice(name: str, known: Collection[str]) -> str:
    """What to do with a name that has a meaning but not here. Empty for any other."""
    for pattern, remedy in _NOT_QUITE.items():
        if re.fullmatch(pattern, name):
            return remedy
    for pattern, meant in _OTHER_WORDS.items():
        if meant in known and re.fullmatch(pattern, name):
            return f"Did you mean '{meant}'?"
    for names, home in (
        (PARAMETERS, "a row of the yearly table"),
        (specs(Technology).keys() - {"technology", "source", "note"}, "a column of technologies"),
        (specs(Settings), "a setting of the case"),
    ):
        if name in names and name not in known:
            return f"It can only be given as {home}."
    return ""


def remedy_for(name: str, known: Collection[str]) -> str:
    if remedy := advice(name, known):
        return remedy
    if meant := misspelt(name, known):
        return f"Did you mean '{meant}'?"
    near = difflib.get_close_matches(name, known, 1, 0.6)
    if near:
        return f"The nearest is '{near[0]}': use it only if it is the same thing, or delete this."
    return f"Delete it, unless it is one of: {', '.join(known)}."
