"""How a question is declared. Its controls, card, link and remedies follow from that."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ...case.case import Case
from ...case.schema import Spec
from ...case.units import HOURS_PER_YEAR, significant

Answers = Mapping[str, Any]  # by the name of the field


@dataclass(frozen=True)
class Field:
    """One control of a card. `start` gives its position when the card is added.

    A slider has a `span` (from, to, step) and a list has `options`. `lenient` is the position at
    which it asks least, towards which a remedy is sought.
    """

    spec: Spec
    start: Callable[[Case], Any]
    _: KW_ONLY
    span: Callable[[Case], tuple[float, float, float]] | None = None
    options: Callable[[Case], list[str]] | None = None
    lenient: Callable[[Case, Answers], float] | None = None
    is_used: Callable[[Case, Answers], bool] = lambda case, answers: True


@dataclass(frozen=True)
class Question:
    """`apply` gives the case with the answers in it, and `say` puts them in a few words.

    `remark` tells what else the card does to this case, and `replaces` which of its inputs goes.
    A question can be asked `times` at once.
    `undone` gives the answers that take its effect away, where removing the card would do more, and
    `against` then says what the plan is set against.
    `fresh` gives the answers of a card that is added now, where they are not the fields' starts,
    which links rely on. It is asked again when the field `restarts_with` changes.
    """

    ask: str
    label: str
    help: str
    fields: dict[str, Field]
    apply: Callable[[Case, Answers], Case]
    say: Callable[[Case, Answers], str]
    _: KW_ONLY
    remark: Callable[[Case, Answers], str] = lambda case, answers: ""
    replaces: Callable[[Case, Answers], str] = lambda case, answers: ""
    fits: Callable[[Case], bool] = lambda case: True
    times: int = 1
    undone: Callable[[Case, Answers], Answers] = lambda case, answers: {}
    against: Callable[[Case, Answers], str] = lambda case, answers: ""
    fresh: Callable[[Case, Answers], Answers] = lambda case, answers: {}
    restarts_with: str = ""

    @property
    def may_bar_plans(self) -> bool:
        return any(field.lenient for field in self.fields.values())


def round_figure(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(value, 1e-6)))
    nearest = min((1, 2, 5, 10), key=lambda m: abs(math.log(m * power / max(value, 1e-6))))
    return float(f"{power * nearest:g}")


def mean_load(case: Case) -> float:
    """In MW, in the first year."""
    return float(case.base("demand")[0] + case.base("large_load")[0]) / HOURS_PER_YEAR or 100.0


def usual_price(case: Case) -> float:
    """A middling running cost, by which prices are sized in any currency."""
    supply = (tech for tech in case.technologies if not tech.is_demand_side)
    costs = sorted(cost for tech in supply if (cost := case.base("cost", tech)[0]) > 0)
    return max(float(costs[2 * len(costs) // 3]), 1) if costs else 50.0


def up_to(most: float) -> tuple[float, float, float]:
    return 0.0, round_figure(most), round_figure(most) / 100


def share_text(share: float, sign: bool = False) -> str:
    mark = "−" if share < 0 else "+"
    return f"{mark if sign else ''}{significant(100 * abs(share))} %"


def chance_text(chance: float) -> str:
    return f", with a chance of {share_text(chance)}" if chance < 1 else ""


def target_text(target: str, price: float | None, unit: str) -> str:
    if price is None:
        return f"{target} without fail"
    return f"{target}, or {significant(price)} {unit} for missing it"
