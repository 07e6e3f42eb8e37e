"""One cell as people type it: with a unit, as a fiscal year, as a signed percentage, or a dash."""

import re
from dataclasses import dataclass
from typing import Any

from ...case.errors import Problem
from ...case.schema import Spec
from ...case.values import BadValue, NotANumber, means_blank, read_value
from ..blanks import is_dash, is_nothing
from ..dates import is_split_year, year_of
from ..numbers import read_number, shifted
from ..table import FREE_TEXT, NAMES, Cell, Findings, Measured, Table, key_of, name_of, text_of
from ..units import currency_in, size_in, unit_of

_AS_PER_CENT = "If it is a fraction, multiply it by 100."
_RARELY_NONE = ("capacity", "cost", "emission_rate")
_QUANTITY = re.compile(
    r"([+\-−]? ?)([$€£¥]?)( ?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?) ?([^\d.,' ].*)"
)


@dataclass(frozen=True)
class Place:
    """Where a cell stands, for what there is to say about it."""

    findings: Findings
    table: str
    row: int | None = None
    column: str = ""

    def warn(self, cause: str, remedy: str = "") -> None:
        self.findings.warnings.append(Problem(cause, remedy, self.table, self.row, self.column))

    def refuse(self, cause: str, remedy: str) -> None:
        self.findings.problems.append(Problem(cause, remedy, self.table, self.row, self.column))

    def note_unit(self, text: str) -> None:
        """Keeps a unit's currency, and warns of its ambiguity, once for a table."""
        if currency := currency_in(text):
            place = Problem(text, "", self.table, self.row, self.column)
            self.findings.currencies.setdefault(currency, place)
        doubt = (unit := unit_of(text)) and unit.doubt
        if doubt and (self.table, doubt[0]) not in self.findings.doubts:
            self.findings.doubts.add((self.table, doubt[0]))
            self.warn(*doubt)


def read_year(cell: Cell, place: Place) -> int | None:
    """`year_of`, with a warning, once for a table, where the year is split as in 2030/31."""
    year = year_of(cell)
    if is_split_year(cell) and (place.table, "split year") not in place.findings.doubts:
        place.findings.doubts.add((place.table, "split year"))
        cause = f"'{name_of(cell)}' was read as {year}: such years count by their start."
        place.warn(cause, "If yours count by their end, write that year alone.")
    return year


def read_quantity(table: Table, cell: Cell, place: Place) -> tuple[float, str]:
    """A cell's number, and the unit that stands in the cell itself. Raises BadValue."""
    if not isinstance(cell, str):
        shown = cell.unit if isinstance(cell, Measured) else ""
        return table.number(cell)[0], shown
    text, unit = name_of(cell), ""
    text = re.sub(r"^[x×] ?(.*)|(.*?) ?×$", r"\1\2 x", text)
    match = _QUANTITY.fullmatch(text)
    if match and match[4] != "%" and unit_of(match[2] + match[4]):
        text, unit = match[1] + match[3], match[2] + match[4]
    elif (match := re.fullmatch(r"([A-Z]{3}) ?(\d.*)", text)) and currency_in(match[1]):
        place.note_unit(match[1])
        return read_quantity(table, match[2], place)
    if not (table.delimiter or table.marks) and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        cause = f"The text '{text}' was read as {text.replace(',', '')}."
        place.warn(cause, "If the comma marks decimals, type it as a number.")
        number, percent = read_number(text, {"."})
    else:
        number, percent = table.number(text)
    if currency_in(unit or text):
        place.note_unit(unit or text)
    named = unit_of(unit)
    if named and named.size == 1 and (named.above, named.below) == (("money",), ()):
        unit = ""  # a currency alone says nothing of what it is per
    return number, "%" if percent else unit


def converted(number: float, size: float) -> float:
    """Without binary noise, so that 7 % is exactly 0.07."""
    if size == 1 or size == 0.01:
        return number if size == 1 else shifted(number, -2)
    return float(f"{number * size:.14g}")


def unit_size(text: str, spec: Spec, name: str) -> float:
    """How many of a setting's or column's own unit one `text` is. Raises BadValue."""
    own, unit = spec.unit.format(currency="currency"), unit_of(text)
    if not own:
        raise BadValue(f"{name} takes no unit, but has '{text}'.", "Remove the unit.")
    if unit and "{currency}" in spec.unit and (unit.above, unit.below) == (("money",), ()):
        if unit.size == 1:
            return 1.0
        raise BadValue(f"'{text}' does not say per what.", f"Write it in full, as in {own}.")
    if text == "%" and not own.startswith(("fraction", "factor", "MWh/MWh")):
        raise BadValue("This is a percentage.", f"Give the amount itself, in {own}.")
    yearly = own.endswith(("-year", " a year")) or name.endswith("per_year")
    return size_in(text, own, yearly)


def read_cell(table: Table, cell: Cell, name: str, spec: Spec, place: Place, unit: str = "") -> Any:
    """A cell as its spec's type. `unit` holds unless the cell has its own. Raises BadValue."""
    if name not in (*FREE_TEXT, *NAMES) and is_nothing(cell):
        if name == "availability" or (name in _RARELY_NONE and not is_dash(cell)):
            place.warn(f"'{text_of(cell)}' was read as blank. {_blank(spec)}", "Give the figure.")
        cell = None
    if spec.kind in ("number", "whole") and not means_blank(text_of(cell), spec):
        if spec.unit == "year" and (year := read_year(cell, place)):
            return read_value(year, spec)
        try:
            number, own = read_quantity(table, cell, place)
        except NotANumber as error:
            blank = "" if spec.required else f" {_blank(spec)}"
            raise BadValue(error.args[0], f"Write one number.{blank}") from None
        size = unit_size(own or unit, spec, name) if own or unit else 1.0
        place.note_unit(own or unit)
        if spec.unit == "factor":
            return _level(text_of(cell), converted(number, size), size == 0.01, spec, place)
        if size == 0.01 and not own and spec.unit == "fraction" and 0 < number < 1:
            place.warn(f"{number:g} was read as {number:g} %, as its unit says.", _AS_PER_CENT)
        return read_value(converted(number, size), spec)
    if spec.choices:
        return read_value(key_of(cell), spec)
    return read_value(text_of(cell) if name in FREE_TEXT else name_of(cell), spec)


def _blank(spec: Spec) -> str:
    return f"A blank means {spec.blank or f'{spec.default:g}'}."


def _level(text: str, value: float, percent: bool, spec: Spec, place: Place) -> Any:
    """A multiplier. A percentage with a sign is a change: +20 % is 1.2, and -20 % is 0.8."""
    signed = text.startswith("+") or value < 0
    if percent and signed:
        if value < -1:
            raise BadValue("Nothing can fall by more than 100 %.", "Write -100% for nothing left.")
        return read_value(round(1 + value, 14), spec)
    ways = f"Write {abs(value) * 100:+g}% for a rise, or {-abs(value) * 100:g}% for a fall."
    if value < 0:
        raise BadValue(f"A level multiplies the value, so it cannot be {value:g}.", ways)
    if signed or (percent and value < 1):
        shown = f"{value * 100:g}%" if percent else text
        cause = f"{shown} was read as × {value:g}, not as a change by that much."
        place.warn(cause, f"{ways} If × {value:g} is meant, write {value:g}.")
    return read_value(value, spec)
