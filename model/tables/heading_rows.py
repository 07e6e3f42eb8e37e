"""Finds the headings of a table whose layout is not known, in one row or in several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .blanks import is_blank
from .dates import period_of
from .fuels import source_of
from .headings import best_row, records
from .matcher import SAMPLE, Column
from .table import Cell, Table, name_of, text_of
from .units import split_unit

_MOST_ROWS = 4  # of headings


@dataclass(frozen=True)
class Headings:
    """The `names` are all different. They begin in the row `at`, and the data `below`."""

    at: int
    below: int
    names: tuple[str, ...]

    def columns(self, table: Table) -> list[Column]:
        rows = table.rows[self.below :]
        return [
            Column.of(table, name, (row[i] if i < len(row) else None for row in rows))
            for i, name in enumerate(self.names)
        ]

    def rows(self, table: Table) -> list[tuple[int, dict[str, Cell]]]:
        """Each with its number, and its cells by heading."""
        rows, first = records(table, self.at, range(len(self.names))), table.first_row + self.below
        return [(n, dict(zip(self.names, cells, strict=True))) for n, cells in rows if n >= first]


def _is_number(cell: Cell) -> bool:
    text = text_of(split_unit(cell)[0]).lstrip("'=\"").rstrip('"')
    return bool(re.fullmatch(r"[-+]?[\d.,'\u2019\s]*\d\.?([eE][-+]?\d+)?%?", text))


def find_headings(table: Table) -> Headings | None:
    """The row with most words and no numbers, with the rows beside it that head columns too."""
    rows = table.rows

    def words(at: int) -> dict[int, str]:
        cells = {i: cell for i, cell in enumerate(rows[at]) if not is_blank(cell)}
        figures = [cell for cell in cells.values() if _is_number(cell) or not isinstance(cell, str)]
        periods = list(map(period_of, figures))  # a column for each year
        is_text = not figures or (all(periods) and len(set(periods)) == len(periods) > 2)
        return {i: name_of(cell) for i, cell in cells.items()} if is_text else {}

    def has_figures(row: Sequence[Cell]) -> bool:
        return any(map(_is_number, row))

    def merit(at: int) -> int:
        is_above_data = any(map(has_figures, rows[at + 1 : at + 2 * _MOST_ROWS]))
        return len(words(at)) * (1 + is_above_data) if len(words(at)) > 1 else 0

    if (at := best_row(table, merit)) is None:
        return None
    shown, below = rows[at : at + SAMPLE], at + 1
    figures = {i for row in shown for i, cell in enumerate(row) if _is_number(cell)} - {0}
    while below < min(len(rows), at + _MOST_ROWS) and figures & words(below).keys():
        if any(source_of(text) for i, text in words(below).items() if i not in figures):
            break  # a plant whose figures are words
        below += 1
    while at and below - at < _MOST_ROWS and figures & words(at - 1).keys():
        if len(rows[at - 1]) <= max(figures) and table.delimiter:
            break  # a title with a delimiter in it
        at -= 1
    width = max(i + 1 for row in shown for i, cell in enumerate(row) if cell not in (None, ""))
    parts: list[list[str]] = [[] for _ in range(width)]
    for level in range(at, below):
        own, lower, spanning = words(level), [words(n) for n in range(level + 1, below)], ""
        for i, part in enumerate(parts):  # a heading spans the blanks that have headings below
            spanning = own.get(
                i, spanning if not part[1:] and any(i in row for row in lower) else ""
            )
            part += [spanning] if spanning else []
    names: dict[str, str] = {}
    for i, name in enumerate(map(" ".join, parts)):
        name = f"{name} (column {i + 1})".strip() if name.casefold() in ("", *names) else name
        names[name.casefold()] = name
    counted = [text_of(cell).strip("()") for cell in (rows[below] if below < len(rows) else ())]
    is_numbering = counted[:3] == ["1", "2", "3"] and len(counted) > len("123")
    return Headings(at, below + is_numbering, tuple(names.values()))
