"""The question of how reliable the plan must be."""

from dataclasses import replace

from ...case.case import Case
from ...case.schema import Settings, Spec, specs
from ...case.standard import can_simulate, first_year_of_new_plant, standard_text
from . import fields
from .question import Answers, Field, Question, target_text

_PRESETS = {
    "One day in ten years": ("days", 0.1),
    "3 hours a year": ("hours", 3.0),
    "0.002 % of energy": ("energy", 20.0),
}
# An own figure's measure, and how many of its units are in one of the planner's.
_OWN = {
    "Own figure: days a year": ("days", 1.0),
    "Own figure: hours a year": ("hours", 1.0),
    "Own figure: % of energy": ("energy", 1e4),
}
NO_STANDARD = "No standard"
_PRICE = 25  # running costs of a MWh for a kW-year: several times what a new turbine costs


def _limit(a: Answers) -> tuple[str, float]:
    if a["kind"] in _PRESETS:
        return _PRESETS[a["kind"]]
    measure, size = _OWN[a["kind"]]
    return measure, a["figure"] * size


def _is_set(case: Case, a: Answers) -> bool:
    return bool(a["kind"] != NO_STANDARD)


def _replaces_own(case: Case, a: Answers) -> bool:
    return _is_set(case, a) and case.settings.reliability_standard is not None


def _apply(case: Case, a: Answers) -> Case:
    if not _is_set(case, a):
        return case.with_settings(reliability_standard=None)
    measure, limit = _limit(a)
    usual = first_year_of_new_plant(case.technologies, case.first_year)
    # Left blank where it was, so that a card that changes nothing gives the very same plan.
    is_blank = case.settings.reliability_from is None and a["year"] == usual
    return case.with_settings(
        reliability_standard=limit,
        reliability_measure=measure,
        reliability_from=None if is_blank else a["year"],
        reserve_shortfall_cost=a["price"],
    )


def _say(case: Case, a: Answers) -> str:
    if not _is_set(case, a):
        return "no reliability standard"
    text = f"short at most {standard_text(*_limit(a))} from {a['year']}"
    return target_text(text, a["price"], f"{case.currency}/kW-year")


def _remark(case: Case, a: Answers) -> str:
    if case.settings.reserve_margin is None or not _is_set(case, a):
        return ""
    return "The reserve margin holds as well, at the same price for missing it."


def _as_the_case(case: Case, a: Answers) -> Answers:
    """So that the card changes nothing until it is moved."""
    settings = case.settings
    if (limit := settings.reliability_standard) is None:
        return {}
    own = settings.reliability_measure, limit
    kind, (_, size) = next(item for item in _OWN.items() if item[1][0] == own[0])
    answers = next(
        ({"kind": name} for name, preset in _PRESETS.items() if preset == own),
        {"kind": kind, "figure": limit / size},
    )
    year = settings.reliability_from or a["year"]
    year = min(max(year, case.first_year), case.last_year)
    return answers | {"year": year, "price": settings.reserve_shortfall_cost}


def _from_year() -> Field:
    field = fields.deadline("From", "Before it, the plan need not meet the standard.", 0)
    return replace(
        field,
        is_used=_is_set,
        start=lambda case: min(
            first_year_of_new_plant(case.technologies, case.first_year), case.last_year
        ),
    )


STANDARD = Question(
    "What does a reliability standard take?",
    "Reliability standard",
    specs(Settings)["reliability_standard"].help,
    {
        "kind": fields.choice(
            "Short at most",
            "Expected, in each year of each scenario.",
            lambda c: [*_PRESETS, *_OWN, NO_STANDARD],
        ),
        "figure": Field(
            Spec("Own figure", "In the unit that is chosen above.", above=0),
            lambda case: 0.1,
            is_used=lambda case, a: a["kind"] in _OWN,
        ),
        "year": _from_year(),
        "price": replace(
            fields.price_of_missing(
                "Paid for each kW that the standard lacks, where new plant would cost more or come "
                "too late. Clear it to meet the standard without fail.",
                "kW-year",
                _PRICE,
            ),
            is_used=_is_set,
        ),
    },
    _apply,
    _say,
    remark=_remark,
    replaces=lambda case, a: "standard" if _replaces_own(case, a) else "",
    undone=lambda case, a: {"kind": NO_STANDARD} if _replaces_own(case, a) else {},
    against=lambda case, a: "; against no standard" if _replaces_own(case, a) else "",
    fits=can_simulate,
    fresh=_as_the_case,
)
