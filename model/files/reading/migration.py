"""Brings a case of an earlier format up to the present one."""

import re
from collections.abc import Container
from dataclasses import replace

from ...case.case import Case
from ...case.plants import WORDS
from ...case.schema import Technology

_ALWAYS_LISTED = "cost_weight", "emission_price", "foresight", "whole_blocks", "use_emission_cap"
_COMBINED = 8.2  # MMBtu/MWh: whatever its name, only a combined cycle burns less gas
_CURVE_WORDS = {
    "combined_cycle": r"combined|ccgt|capture",
    "nuclear": WORDS["Nuclear"] + "|uranium",
    "hydro": WORDS["Hydro"],
    "engine": r"diesel|engine",
    "steam": r"coal|lignite|steam|bio|wood|waste|\boil",
    "gas_turbine": r"turbine|peak|gas",
}


def migrated(case: Case, format: int, given: Container[str]) -> Case:
    """`given` names the settings that the file has.

    Up to format 3, workbooks and drafts listed every setting, so their load factor of 0.6 was no
    choice. And synthetic weather gave each plant the outage curve that its name suggested: a case
    that has such weather, or may yet be given it, keeps those curves.
    """
    if format > 3:
        return case
    if case.settings.load_factor == 0.6 and all(name in given for name in _ALWAYS_LISTED):
        case = case.with_settings(load_factor=None)
    if case.weather or (case.hours and not case.hours.is_synthetic):
        return case
    return replace(case, technologies=tuple(map(_with_curve, case.technologies)))


def _with_curve(tech: Technology) -> Technology:
    is_plant = tech.output == "power" and tech.is_plant
    if tech.outage_curve or tech.ready_profile or not (is_plant and tech.outage_rate):
        return tech
    words = f"{tech.technology} {tech.fuel}".lower()
    if tech.fuel.lower() == "gas" and 0 < tech.heat_rate < _COMBINED:
        words += " combined"
    fitting = (curve for curve, pattern in _CURVE_WORDS.items() if re.search(pattern, words))
    return replace(tech, outage_curve=next(fitting, ""))
