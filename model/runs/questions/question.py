"""How a question is declared. Its controls, card, link and remedies follow from that."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ...case.case import Case
from ...case.schema import Spec
from ...case.units import HOURS_PER_YEAR, POWER, amount, significant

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
    `undone` are the answers that take its effect away, where removing the card would do more, and
    `against` then says what the plan is set against.
    """

    ask: str
    label: str
    help: str
    fields: dict[str, Field]
    apply: Callable[[Case, Answers], Case]
    say: Callable[[Case, Answers], str]
    _: KW_ONLY
    remark: Callable[[Case, Answers], str] = lambda case, answers: ""
    replaces: Callable[[Case], str] = lambda case: ""
    fits: Callable[[Case], bool] = lambda case: True
    times: int = 1
    undone: Answers = field(default_factory=dict)
    against: Callable[[Case], str] = lambda case: ""


def round_figure(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(value, 1e-6)))
    return float(
        f"{power * min((1, 2, 5, 10), key=lambda m: abs(math.log(m * power / max(value, 1e-6)))):g}"
    )


def mean_load(case: Case) -> float:
    """In MW, in the first year."""
    return float(case.base("demand")[0] + case.base("large_load")[0]) / HOURS_PER_YEAR or 100.0


def usual_price(case: Case) -> float:
    """A middling running cost, by which prices are sized in any currency."""
    costs = sorted(cost for t in case.technologies if (cost := case.base("cost", t)[0]) > 0)
    return max(float(costs[2 * len(costs) // 3]), 1) if costs else 50.0


def up_to(most: float) -> tuple[float, float, float]:
    return 0.0, round_figure(most), round_figure(most) / 100


def year_field(label: str, help: str, share: float, **more: Any) -> Field:
    """A year that starts this far through the horizon."""
    return Field(
        Spec(label, help, "whole", "year", minimum=1, maximum=9999),
        lambda case: case.first_year + math.ceil(share * (case.last_year - case.first_year)),
        span=lambda case: (case.first_year, max(case.last_year, case.first_year + 1), 1),
        **more,
    )


def size_field(label: str, help: str, share: float, **more: Any) -> Field:
    """MW that start at about this share of the mean load."""
    return Field(
        Spec(label, help, unit="MW", minimum=0),
        lambda case: round_figure(share * mean_load(case)),
        span=lambda case: up_to(mean_load(case)),
        **more,
    )


def price_field(label: str, help: str, per: str, start: float, most: float, **more: Any) -> Field:
    """Money per some unit. `start` and `most` are multiples of the case's usual price."""
    return Field(
        Spec(label, help, unit=f"{{currency}}/{per}", minimum=0),
        lambda case: round_figure(start * usual_price(case)) if start else 0.0,
        span=lambda case: up_to(most * usual_price(case)),
        **more,
    )


def share_field(
    label: str,
    help: str,
    start: float,
    span: tuple[float, float, float] = (0, 1, 0.05),
    **more: Any,
) -> Field:
    unit = more.pop("unit", "fraction")
    spec = Spec(label, help, unit=unit, minimum=span[0], maximum=span[1])
    return Field(spec, lambda case: start, span=lambda case: span, **more)


def list_field(label: str, help: str, options: Callable[[Case], list[str]]) -> Field:
    return Field(
        Spec(label, help, "text"), lambda case: next(iter(options(case)), ""), options=options
    )


def chance_field(help: str, start: float = 1.0) -> Field:
    return share_field("Chance", f"{help} Below 100 %, the future branches.", start)


def size_text(megawatts: float) -> str:
    return amount(megawatts, POWER)


def share_text(share: float, sign: bool = False) -> str:
    mark = "−" if share < 0 else "+"
    return f"{mark if sign else ''}{significant(100 * abs(share))} %"


def chance_text(chance: float) -> str:
    return f", with a chance of {share_text(chance)}" if chance < 1 else ""
