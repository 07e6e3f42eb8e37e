"""The question of a dry year."""

import numpy as np

from ...case.case import Case
from ...case.parameters import PARAMETERS
from ...case.plants import hydro_plants
from ...case.schema import Spec, Technology
from ...weather.inflow import driest_in
from ...weather.reservoirs import yearly_spread
from . import fields
from .edits import Fork, with_forks, with_path, without_branches
from .question import Answers, Field, Question, chance_text, share_text

_USUAL = 20  # years: hydro systems are commonly planned to a 95 % chance of having the energy
_MOST = PARAMETERS["drought"].maximum or 1


def _lost(case: Case, tech: Technology, a: Answers) -> float:
    """The share of its water."""
    usual = round(driest_in(a["once_in"], yearly_spread(case, tech)[0]), 2)
    return float(np.clip(usual if a["less"] is None else a["less"], 0, _MOST))


def _largest(case: Case) -> Technology:
    return max(hydro_plants(case), key=lambda tech: case.base("capacity", tech).max())


def _apply(case: Case, a: Answers) -> Case:
    case = without_branches(case, lambda row: row.parameter == "drought")
    for tech in hydro_plants(case):
        path = _lost(case, tech, a) * (case.years == a["year"]) * (a["chance"] > 0)
        case = with_path(case, "drought", path, tech.technology)
    if not 0 < a["chance"] < 1:
        return case
    forks: list[Fork] = [
        ("dry year", a["chance"], []),
        ("no dry year", 1 - a["chance"], [("drought", "", 0.0)]),
    ]
    return with_forks(case, a["year"], forks)


def _say(case: Case, a: Answers) -> str:
    lost = share_text(_lost(case, _largest(case), a))
    return f"{lost} less water in {a['year']}{chance_text(a['chance'])}"


def _remark(case: Case, a: Answers) -> str:
    tech, plants = _largest(case), hydro_plants(case)
    text = f"It reaches {', '.join(each.technology for each in plants)}."
    if a["less"] is None:
        lost, basis = share_text(_lost(case, tech, a)), yearly_spread(case, tech)[1]
        text = f"{lost} less water, from {basis}. {text}"
    if not case.hours_in_use:
        return f"{text} Without hours, only the year's energy counts."
    if not any(each.is_reservoir for each in plants):
        return f"{text} To count seasons and stored water, add a reservoir under Data, Hours."
    return f"{text} Reservoirs end that year as full as they began it."


DRY_YEAR = Question(
    "What if a year is dry?",
    "Dry year",
    "Hydro has less water for one year. Nobody knows beforehand, so plant must be ordered ahead.",
    {
        "once_in": Field(
            Spec(
                "The driest in",
                "So many years, by how much the water varies.",
                "whole",
                "years",
                minimum=2,
                maximum=1000,
            ),
            lambda case: _USUAL,
            span=lambda case: (5, 100, 5),
            lenient=lambda case, a: 2,
            is_used=lambda case, a: a["less"] is None,
        ),
        "less": Field(
            Spec(
                "Or less water by",
                "Your own figure, against a normal year.",
                unit="fraction",
                blank="as above",
                minimum=0,
                maximum=_MOST,
            ),
            lambda case: None,
        ),
        "year": fields.year("In", "The dry year.", 0.4),
        "chance": fields.chance(
            "That this year is so dry. At 100 % the plan must be ready.", 1 / _USUAL
        ),
    },
    _apply,
    _say,
    remark=_remark,
    fits=lambda case: bool(hydro_plants(case)),
)
