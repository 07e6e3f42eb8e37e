"""A long column of cells as numbers."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from unicodedata import normalize

import numpy as np

from ..case import limits
from ..case.schema import Floats
from ..case.values import Ambiguous, BadValue
from .blanks import is_blank
from .numbers import decimal_marks, read_number
from .table import Cell, text_of

MOST_FAULTS = 5  # that are reported of one column
_SAMPLE = 2000  # cells of a column that are searched for its decimal mark
_THOUSANDFOLD = 50  # a whole number this many times those with a point makes the point suspect


def marks_in(columns: Iterable[Sequence[Cell]]) -> set[str]:
    """The decimal marks that a sample of these columns proves to be in use."""
    cells = (cell for column in columns for cell in column[:: len(column) // _SAMPLE + 1])
    return decimal_marks({cell.strip() for cell in cells if isinstance(cell, str)})


def numbers(
    column: Sequence[Cell], marks: set[str], delimiter: str
) -> tuple[Floats, dict[int, BadValue]]:
    """The values, NaN where a cell is blank or wrong, and every fault by its position."""
    if marks == {"."} or (not marks and delimiter != ";"):
        with suppress(ValueError, TypeError):  # the usual case, many times quicker
            values = np.array([None if cell == "" else cell for cell in column], dtype=float)
            if not (np.abs(values) > limits.LARGEST_NUMBER).any():
                return values, {} if marks else _thousands(column, values)
    known: dict[Cell, float] = {}
    wrong: dict[Cell, BadValue] = {}
    for cell in dict.fromkeys(column):
        known[cell], text = np.nan, normalize("NFKC", text_of(cell))
        if is_blank(text):
            continue
        try:
            is_number = isinstance(cell, int | float)
            number, percent = (cell, False) if is_number else read_number(text, marks, delimiter)
            if abs(number) > limits.LARGEST_NUMBER:
                raise BadValue(f"{text} is too large.", "Correct it.")
            known[cell] = number / 100 if percent else number
        except BadValue as error:
            wrong[cell] = error
    values = np.array([known[cell] for cell in column], dtype=float)
    return values, {at: wrong[cell] for at, cell in enumerate(column) if cell in wrong}


def _thousands(column: Sequence[Cell], values: Floats) -> dict[int, BadValue]:
    """A fault where 1.234 stands among numbers such as 987, and no cell shows a decimal mark."""
    dotted = np.array([isinstance(cell, str) and "." in cell for cell in column])
    others = values[~dotted & (values > 0)]
    if not (dotted.any() and len(others)):
        return {}
    if np.median(others) < _THOUSANDFOLD * np.abs(values[dotted]).max():
        return {}
    cause = f"'{column[(at := int(dotted.argmax()))]}' is ambiguous: the point may mark thousands."
    return {at: Ambiguous(cause, "Save the numbers with no mark between thousands.")}
