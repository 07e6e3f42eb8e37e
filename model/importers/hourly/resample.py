"""A column's numbers, and their mean in each hour."""

import re
from collections.abc import Sequence
from contextlib import suppress
from unicodedata import normalize

import numpy as np

from ...case import limits
from ...case.schema import Floats
from ...case.values import BadValue
from ...tables.numbers import decimal_marks, read_number
from ...tables.table import Cell, text_of
from .content import Ints

_MISSING = re.compile(r"[-–—.?]*|#?n/?[ae]|n\.a\.|nan|null|none|missing|#value!|#div/0!", re.I)
_SAMPLE = 2000  # cells of a column that are searched for its decimal mark
_MOST_FAULTS = 5


def marks_in(columns: Sequence[Sequence[Cell]]) -> set[str]:
    cells = (cell for column in columns for cell in column[:: len(column) // _SAMPLE + 1])
    return decimal_marks({cell.strip() for cell in cells if isinstance(cell, str)})


def numbers(
    column: Sequence[Cell], marks: set[str], delimiter: str
) -> tuple[Floats, dict[int, BadValue]] | None:
    """The values, NaN where there is none, and the first faults by position. None for text."""
    if marks == {"."} or (not marks and delimiter != ";"):
        with suppress(ValueError, TypeError):  # the usual case, many times quicker
            values = np.array([None if cell == "" else cell for cell in column], dtype=float)
            if not (np.abs(values) > limits.LARGEST_NUMBER).any():
                return values, {} if marks else _thousands(column, values)
    known: dict[Cell, float] = {}
    wrong: dict[Cell, BadValue] = {}
    texts = 0
    for cell in dict.fromkeys(column):
        known[cell], text = np.nan, normalize("NFKC", text_of(cell))
        if _MISSING.fullmatch(text):
            continue
        try:
            is_number = isinstance(cell, int | float)
            number, percent = (cell, False) if is_number else read_number(text, marks, delimiter)
            if abs(number) > limits.LARGEST_NUMBER:
                raise BadValue(f"{text} is too large.", "Correct it, or leave the cell blank.")
            known[cell] = number / 100 if percent else number
        except BadValue as error:
            wrong[cell] = error
            texts += "ambiguous" not in error.args[0]
    values = np.array([known[cell] for cell in column], dtype=float)
    places = [at for at, cell in enumerate(column) if cell in wrong] if wrong else []
    if 2 * texts > len(wrong) and len(places) > np.isfinite(values).sum():
        return None
    return values, {at: wrong[column[at]] for at in places[:_MOST_FAULTS]}


def _thousands(column: Sequence[Cell], values: Floats) -> dict[int, BadValue]:
    """A fault where 1.234 stands among numbers such as 987, and no cell shows a decimal mark."""
    dotted = np.array([isinstance(cell, str) and "." in cell for cell in column])
    others = values[~dotted & (values > 0)]
    if not (dotted.any() and len(others)) or np.median(others) < 50 * np.abs(values[dotted]).max():
        return {}
    cause = f"'{column[(at := int(dotted.argmax()))]}' is ambiguous: the point may mark thousands."
    return {at: BadValue(cause, "Save the numbers with no mark between thousands.")}


def without_unit(column: Sequence[Cell]) -> tuple[Sequence[Cell], str]:
    """Cells such as `12 MW` as numbers, and the unit of the first."""
    if not (match := re.fullmatch(r".*\d\s*([kMG]?Wh?)", text_of(column[0]))):
        return column, ""
    unit = re.compile(rf"(?<=\d)\s*{match[1]}$")
    return [unit.sub("", text_of(cell)) for cell in column], match[1]


def clash(starts: Ints, values: Floats) -> tuple[int, int] | None:
    """Two positions that give different values for the same time."""
    order = np.flatnonzero(np.isfinite(values))
    order = order[np.argsort(starts[order], kind="stable")]
    found = np.flatnonzero((np.diff(starts[order]) == 0) & (np.diff(values[order]) != 0))
    return (int(order[found[0]]), int(order[found[0] + 1])) if len(found) else None


def lengths(starts: Ints, step: int) -> Ints:
    """The minutes that each row covers. A file may change from hours to quarter-hours midway."""
    times, back = np.unique(starts, return_inverse=True)
    if step > 60 or len(times) < 2:
        return np.full(len(starts), step)
    days = times // 1440 - times[0] // 1440
    shortest = np.full(days[-1] + 1, 60)
    np.minimum.at(shortest, days[:-1], np.diff(times))
    shortest[np.bincount(days) < 2] = step
    return shortest[days][back]


def hourly(
    starts: Ints, minutes: Ints, values: Floats, first: int, count: int
) -> tuple[Floats, int]:
    """The mean in each of `count` hours from `first`, and how many lack some of their intervals."""
    valid = np.flatnonzero(np.isfinite(values))
    valid = valid[np.unique(starts[valid], return_index=True)[1]]
    hours, minutes, values = starts[valid] // 60 - first, minutes[valid], values[valid]
    if len(minutes) and (span := int(minutes.max()) // 60) > 1:
        hours, values = np.add.outer(hours, np.arange(span)).ravel(), np.repeat(values, span)
        minutes = np.full(len(hours), 60)
    shares = minutes / 60
    covered = np.bincount(hours, shares, count)
    with np.errstate(invalid="ignore"):
        means = np.bincount(hours, values * shares, count) / covered
    return means, int(((covered > 0) & (covered < 0.999)).sum())
