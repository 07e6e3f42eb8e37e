"""The cards that a run can have, as controls.

A card is a flag, such as `close`, and a control for each field, such as `close_year`. Where a
question can be asked again, the next card is `close2`. These names are in links, so they stay.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ...case.case import Case
from ...case.errors import CaseError, Problem, refusal, suggest
from ...case.schema import Spec
from . import choices, customers, dry_year, instead, network, standard, world
from .question import Answers, Question

# In the order in which they are applied: a credit may split a technology that others name.
QUESTIONS = {
    "trade": network.TRADE,
    "load": world.LOAD,
    "fuel": world.FUEL,
    "dry": dry_year.DRY_YEAR,
    "standard": standard.STANDARD,
    "clean": choices.CLEAN,
    "carbon": world.CARBON,
    "close": choices.CLOSE,
    "retire": choices.RETIRE,
    "project": choices.PROJECT,
    "line": network.LINE,
    "budget": choices.BUDGET,
    "trend": world.TREND,
    "credit": choices.CREDIT,
    "rooftop": world.ROOFTOPS,
    "efficiency": customers.SAVINGS,
    "interrupt": customers.INTERRUPT,
    "shift": customers.SHIFT,
    "flexible": customers.FLEX,
    "ban": instead.BAN,
    "buy": instead.BUY,
}
MOST_SCENARIOS, MOST_WITH_HOURS = 250, 36  # beyond which a slider no longer answers quickly


@dataclass(frozen=True)
class Card:
    key: str
    question: Question

    @property
    def controls(self) -> dict[str, str]:
        """Each field's control."""
        return {name: f"{self.key}_{name}" for name in self.question.fields}

    def answers(self, values: Mapping[str, Any]) -> Answers:
        return {name: values.get(control) for name, control in self.controls.items()}

    def removed(self) -> dict[str, Any]:
        return {self.key: False}


CARDS = {
    card.key: card
    for name, question in QUESTIONS.items()
    for turn in range(1, question.times + 1)
    for card in [Card(f"{name}{turn}" if turn > 1 else name, question)]
}
FIELDS = {
    control: card.question.fields[name]
    for card in CARDS.values()
    for name, control in card.controls.items()
}
CARD_CONTROLS = {
    key: Spec(card.question.label, card.question.help, "flag", default=False)
    for key, card in CARDS.items()
}
CARD_CONTROLS |= {
    control: replace(field.spec, required=not field.spec.blank) for control, field in FIELDS.items()
}


@lru_cache(maxsize=32)
def starts(case: Case) -> dict[str, Any]:
    """Every card's controls as they are before it is added."""
    return dict.fromkeys(CARDS, False) | {name: field.start(case) for name, field in FIELDS.items()}


def answers_to(case: Case, card: Card, values: Mapping[str, Any]) -> Answers:
    return card.answers(starts(case) | dict(values))


def fresh_answers(case: Case, card: Card, values: Mapping[str, Any]) -> dict[str, Any]:
    """By control."""
    answers = answers_to(case, card, values)
    fresh = {} if any(problems_of(case, card, answers)) else card.question.fresh(case, answers)
    return {card.controls[name]: value for name, value in fresh.items()}


def asked(values: Mapping[str, Any]) -> list[Card]:
    return [card for key, card in CARDS.items() if values.get(key)]


def idle_controls(case: Case, every: Mapping[str, Any]) -> set[str]:
    """The controls of absent cards, and those that a card's other answers leave unused."""
    used = {
        control
        for card in asked(every)
        for name, control in card.controls.items()
        if card.question.fields[name].is_used(case, card.answers(every))
    }
    return CARD_CONTROLS.keys() - used - {card.key for card in asked(every)}


def problems_of(case: Case, card: Card, answers: Answers) -> Iterator[Problem]:
    """What a link, or an edit of the case, has left that does not fit it."""
    place = f"The question '{card.question.label}'"
    if not card.question.fits(case):
        yield Problem("This case has nothing that it could change.", "Remove it.", place)
        return
    for name, field in card.question.fields.items():
        value = answers[name]
        if field.options and value not in field.options(case):
            remedy = suggest(str(value), field.options(case))
            yield Problem(f"'{value}' is not among the choices.", remedy, place)
        if field.spec.unit == "year" and value not in case.years:
            remedy = f"Use a year from {case.first_year} to {case.last_year}."
            yield Problem(f"{value} is outside the case's years.", remedy, place)


def answered(case: Case, base: Case, now: Mapping[str, Any]) -> Case:
    """The case with every card's answers in it. Raises CaseError where they do not fit."""
    before = case.scenario_count
    for card in asked(now):
        answers = answers_to(base, card, now)
        if problems := list(problems_of(base, card, answers)):
            raise CaseError(problems)
        case = card.question.apply(case, answers)
    most = MOST_WITH_HOURS if case.hours_in_use else MOST_SCENARIOS
    if case.scenario_count > (2 * before if before > most else most):
        cause = (
            f"They make {case.scenario_count:,} scenarios of {before:,}, and over {most} answer "
            "too slowly."
        )
        remedy = "Set a chance to 100 % or an uncertainty to 0, or use fewer scenarios of your own."
        raise refusal("The questions", cause, remedy)
    return case


def card_text(case: Case, card: Card, now: Mapping[str, Any]) -> str:
    return card.question.say(case, answers_to(case, card, now))


def card_remark(case: Case, card: Card, answers: Answers) -> str:
    gone = card.question.replaces(case, answers)
    instead = f"This replaces the case's own {gone}." if gone else ""
    return f"{card.question.remark(case, answers)} {instead}".strip()
