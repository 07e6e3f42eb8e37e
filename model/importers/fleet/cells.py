"""Headings, capacities, units and years, as they stand in a list of plants."""

import datetime
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...case import limits
from ...case.values import BadValue
from ...tables.table import Cell, Table, text_of

_POWER = re.compile(
    r"(?<![a-z])([kmg]w(?:el?|p|ac|dc)?|(?:kilo|mega|giga) ?watts?)(?![a-z]|[ -]?h(ours?)?\b)"
)
_ENERGY = re.compile(r"(?<![a-z])([kmgt]wh|(?:kilo|mega|giga) ?watt[ -]?hours?)(?![a-z])")
_SIZES = {"k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_BLANKS = {"", "-", "--", "\u2013", "\u2014", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null"}


def keys_of(row: Iterable[Cell]) -> list[str]:
    """Headings without punctuation: `Nameplate Capacity (MW)` is `nameplate_capacity_mw`."""
    return ["_".join(re.findall(r"[^\W_]+", text_of(cell).lower())) for cell in row]


def column(keys: list[str], *patterns: str) -> int | None:
    """The first heading that the earliest of the patterns matches in full."""
    matches = (i for p in patterns for i, key in enumerate(keys) if re.fullmatch(p, key))
    return next(matches, None)


def body(table: Table, at: int, columns: list[int | None]) -> Iterator[tuple[int, list[Cell]]]:
    """The number and the chosen cells of each row below the headings, bar their repeats."""
    header = table.rows[at]
    for number, row in enumerate(islice(table.rows, at + 1, None), table.first_row + at + 1):
        if row != header:
            width = len(row)
            yield number, [row[i] if i is not None and i < width else None for i in columns]


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and text_of(cell).lower() in _BLANKS)


def amount(table: Table, cell: Cell) -> float | None:
    """A capacity, or None for a blank. Raises BadValue."""
    if is_blank(cell):
        return None
    value, percent = table.number(cell)
    if percent or not -1e-9 < value < limits.LARGEST_NUMBER:
        raise BadValue(f"'{text_of(cell)}' is not a capacity.", "Write a number of 0 or more.")
    return max(value, 0)


def year_in(cell: Cell) -> int | None:
    """The year of a number or a date, or None for a blank. Raises BadValue."""
    if is_blank(cell):
        return None
    text = re.sub(r"^([12])[,.' \u00a0\u202f](\d{3})([.,]0+)?$", r"\1\2", text_of(cell))
    if re.fullmatch(r"[1-9]\d{4}([.,]\d+)?", text):  # a date that lost its format in Excel
        return (datetime.date(1899, 12, 30) + datetime.timedelta(int(text[:5]))).year
    years = re.findall(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)", text)
    if len(years) != 1:
        raise BadValue(f"'{text_of(cell)}' is not a year.", "Write one year, such as 2035.")
    return int(years[0])


def mw_per_unit(text: str) -> float | None:
    """The size of a unit of power that the text names. MWh and prices per kW are not power."""
    match = _POWER.search(text.lower().replace("_", " "))
    if match is None or re.search(r"(/|\bper )\s*[kmg]w", text.lower().replace("_", " ")):
        return None
    return _SIZES[match[1][0]]


def mwh_per_unit(text: str) -> float | None:
    match = _ENERGY.search(text.lower().replace("_", " "))
    return _SIZES[match[1][0]] if match else None
