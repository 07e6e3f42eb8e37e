"""Reads single values, typed or as text, against their spec."""

import math
from collections.abc import Mapping
from typing import Any

from .errors import Problem, suggest
from .limits import LARGEST_NUMBER
from .schema import Settings, Spec, specs

# With the words that Excel writes for TRUE and FALSE in its larger languages.
FLAGS = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "wahr", "vrai", "verdadero", "sand"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "falsch", "faux", "falso", "falsk"), False),
}


class BadValue(ValueError):
    """A value does not fit its spec. The arguments are the cause and the remedy."""

    def at(self, table: str, row: int | None = None, column: str = "") -> Problem:
        return Problem(self.args[0], self.args[1], table, row, column)


class NotANumber(BadValue):
    """Text stands where a number should. What may stand instead depends on the table."""


class Ambiguous(BadValue):
    """A number or a unit can be read in two ways."""


def means_blank(text: str, spec: Spec) -> bool:
    """Whether the text asks for the default: blank, or `none` where the default is none."""
    return not text or (bool(spec.blank) and text.lower() in ("none", spec.blank))


def read_value(raw: Any, spec: Spec) -> Any:
    """`raw` as the spec's type. Blank gives the default."""
    text = "" if raw is None else str(raw).strip()
    if means_blank(text, spec):
        if spec.required:
            raise BadValue("The value is missing.", "Fill it in.")
        return spec.default
    if spec.kind == "text":
        if spec.choices and text.lower() not in spec.choices:
            raise BadValue(f"'{text}' is not known.", suggest(text, spec.choices))
        return text.lower() if spec.choices else text
    if spec.kind == "flag":
        if text.lower() not in FLAGS:
            raise BadValue(f"'{text}' is neither yes nor no.", "Write true or false.")
        return FLAGS[text.lower()]
    return _read_number(text, spec)


def _read_number(text: str, spec: Spec) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise NotANumber(f"'{text}' is not a number.", "Write a number, or leave it blank.")
    text = f"{number:,.10g}"
    if abs(number) > LARGEST_NUMBER:
        hint = f" For {spec.blank}, leave it blank." if spec.is_limit else ""
        raise BadValue(f"{text} is too large.", f"Check its unit.{hint}")
    if spec.kind == "whole" and not number.is_integer():
        raise BadValue(f"{text} is not a whole number.", "Check its unit, then round it.")
    if spec.minimum is not None and number < spec.minimum:
        raise BadValue(f"{text} is too low.", f"Use {spec.minimum:g} or more.")
    if spec.maximum is not None and number > spec.maximum:
        hint = ": it is a fraction, so 0.5 means 50 %" if spec.unit.startswith("fraction") else ""
        hint = ": it is a number of years, not a date" if spec.unit == "years" else hint
        raise BadValue(f"{text} is too high.", f"Use {spec.maximum:g} or less{hint}.")
    if spec.above is not None and number <= spec.above:
        raise BadValue(f"{text} is too low.", f"Use more than {spec.above:g}.")
    if spec.below is not None and number >= spec.below:
        hint = ": it is a fraction, so 0.5 means 50 %" if spec.unit == "fraction" else ""
        raise BadValue(f"{text} is too high.", f"Use less than {spec.below:g}{hint}.")
    return int(number) if spec.kind == "whole" else number


def read_settings(raw: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    """The settings that could be read, and what is wrong with the others."""
    known = specs(Settings)
    values, problems = {}, []
    for name, value in raw.items():
        if name not in known:
            cause = f"'{name}' is not a setting."
            problems.append(Problem(cause, suggest(name, known), "settings"))
            continue
        try:
            values[name] = read_value(value, known[name])
        except BadValue as error:
            problems.append(error.at(f"setting {name}"))
    return values, problems
