"""The answers that a card starts with when a planner adds it: ones that have a plan."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..case.case import Case
from ..case.errors import CaseError
from ..parallel.watch import Clock, SolverError
from ..solving.highs import OutOfTime
from .controls import Values, changed
from .questions.cards import CARDS, Card, fresh_answers
from .remedies import Trials

_SECONDS = 10  # after which the card starts as it is, and the page offers remedies
_MOST_OPTIONS = 8  # technologies tried for a card, each at the cost of a solve


def _rivals(base: Case, card: Card, values: Values) -> Iterator[dict[str, Any]]:
    """The card's answers, and then those for each other technology that it could name."""
    yield {}
    if (field := card.question.fields.get("technology")) and field.options:
        for option in field.options(base)[1:_MOST_OPTIONS]:
            yield {card.controls["technology"]: option}


def _feasible(base: Case, values: Values, card: Card) -> dict[str, Any]:
    """Judged on yearly totals, which takes a moment."""
    clock, yearly = Clock(time.perf_counter() + _SECONDS), {**values, "use_hours": False}
    with suppress(OutOfTime, SolverError, CaseError):
        if Trials(base, yearly, clock).works({}):
            return {}
        for choice in _rivals(base, card, values):
            trials = Trials(base, yearly | choice, clock)
            if not trials.works(card.removed()):
                break
            if choice and trials.works({}):
                return choice
            if remedy := next(trials.eased(card), None):
                return choice | remedy.changes
    return {}


def needs_solving(values: Values, changes: Values) -> bool:
    """Whether `with_changes` may solve: for a new card's answers, or where a cap's table starts."""
    new = (card for key, card in CARDS.items() if changes.get(key) and not values.get(key))
    return changes.get("cap") == "table" or any(card.question.may_bar_plans for card in new)


def with_changes(base: Case, values: Values, **changes: Any) -> dict[str, Any]:
    """`changed`, for what a planner does in the sidebar.

    A card that is added, or whose fuel is changed, gets its fresh answers. They go into the link,
    where a field that is left out keeps the meaning that it was released with.
    """
    result = changed(base, values, **changes)
    for key, card in CARDS.items():
        is_new = changes.get(key) and not values.get(key)
        if is_new or card.controls.get(card.question.restarts_with) in changes:
            result = changed(base, result, **fresh_answers(base, card, result) | changes)
        if is_new and card.question.may_bar_plans:
            result = changed(base, result, **_feasible(base, result, card))
    return result
