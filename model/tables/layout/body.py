"""The rows below a table's headings, with merged cells filled in and each figure's unit."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...case.schema import Spec
from ...case.values import BadValue
from ..blanks import is_dash, is_nothing
from ..headings import best_row, known_in
from ..table import Cell, Findings, Table, name_of, text_of
from .cells import Place, unit_size
from .header import Header, read_header

_FOOTNOTE = re.compile(r"#|\*|(sources?|notes?)\b", re.IGNORECASE)
_IN_HEADING = "Give each unit in its column's heading, as in Capacity (kW)."
_ADDS_UP = ("capacity", "waste_limit", "max_blocks", "max_blocks_per_year")


@dataclass(frozen=True)
class Row:
    """The filled cells and their units, by heading. The headings of years are ints."""

    number: int
    cells: dict[Any, Cell]
    units: dict[Any, str]


def body(
    table: Table,
    known: Mapping[str, Spec],
    required: Collection[str],
    findings: Findings,
    years: bool = False,
) -> Iterator[Row]:
    at = best_row(table, lambda at: len(known_in(table.rows[at], known)))
    if at is None:
        if any(text_of(cell) for row in table.rows for cell in row):
            remedy = f"Add one: {', '.join(required)}, …"
            Place(findings, table.name).refuse("No row of headings was found.", remedy)
        elif table.delimiter:
            Place(findings, table.name).warn("The file is empty.", "Fill or delete it.")
        return
    header = read_header(table, at, known, findings, years)
    columns, start = header.columns, header.rows.stop
    if 0 not in columns and _counts_rows(table.rows[start:]):
        header.ignored.add(0)
    missing = [name for name in required if name not in columns.values()]
    for name in missing:
        place = Place(findings, table.name, table.first_row + at, name)
        place.refuse("This column is missing.", "Add it, or rename the column that holds it.")

    rows = _unmerged(table, header, known, findings)
    for number, row in enumerate(rows[start:], table.first_row + start):
        place = Place(findings, table.name, number)
        filled = {i: c for i, c in enumerate(row) if i not in header.ignored and text_of(c)}
        may_be_aside = not findings.literal  # what Gridhedge wrote has no rules or footnotes
        is_rule = may_be_aside and all(map(is_dash, filled.values()))
        if not filled or is_rule or row == table.rows[at]:
            continue
        if may_be_aside and len(filled) == 1 and _FOOTNOTE.match(text_of(*filled.values())):
            place.warn("A footnote was skipped.")
            continue
        stray = [i for i in filled if i not in columns and i not in header.unit_columns]
        if stray and not _passes(table, filled, stray, place):
            continue
        if cells := {columns[i]: cell for i, cell in filled.items() if i in columns}:
            units = header.units | _row_units(filled, header, known, place)
            yield Row(number, {n: None for n in required if n not in missing} | cells, units)


def _passes(table: Table, filled: dict[int, Cell], stray: list[int], row: Place) -> bool:
    """A remark beside a sheet's table is ignored. In CSV it may be the rest of a split cell."""
    texts = [text_of(filled[i]) for i in stray]
    place = Place(row.findings, row.table, row.row, str(stray[0] + 1))
    cause = f"'{texts[0]}' stands under no heading"
    if not table.delimiter and all(re.match(r"[^\W\d]{2}.* ", text) for text in texts):
        place.warn(f"{cause}, and was ignored.", "Remarks go in a column named note.")
        return True
    split = "If a comma in a number or a name split a cell, put that cell in quotes. Otherwise g"
    remedy = f"{split if table.delimiter else 'G'}ive the column a heading: note, for remarks."
    place.refuse(f"{cause}.", remedy)
    return False


def _row_units(
    filled: dict[int, Cell], header: Header, known: Mapping[str, Spec], place: Place
) -> dict[Any, str]:
    """What a row's unit columns say. One named just `unit` is for the nearest figure it fits."""
    units = {}
    for position, owner in header.unit_columns.items():
        if position not in filled or is_nothing(filled[position]):
            continue
        text = name_of(filled[position])
        fitting = [owner] if owner else []
        for i in sorted(header.columns, key=lambda i: (i > position, abs(i - position))):
            name = header.columns[i]
            with suppress(BadValue):
                unit_size(text, known[name], name)
                fitting += [name] if i in filled or not owner else []
        given = [name for i, name in header.columns.items() if i in filled and name in fitting]
        here = Place(place.findings, place.table, place.row, "unit")
        if not fitting:
            here.refuse(f"'{text}' is not the unit of any column here.", _IN_HEADING)
            continue
        chosen = owner or next((name for name in fitting if name in given), fitting[0])
        units[chosen] = text
        rest = [name for name in given if name != chosen and name not in header.units]
        is_alone = not owner and len(header.unit_columns) == 1
        if rest and is_alone and unit_size(text, known[chosen], chosen) != 1:
            cause = f"'{text}' was applied to {chosen}, but not to {', '.join(rest)}."
            here.warn(cause, _IN_HEADING)
    return units


def _unmerged(
    table: Table, header: Header, known: Mapping[str, Spec], findings: Findings
) -> list[list[Cell]]:
    """The rows, with a merged cell's value in each row and each year that it covers."""
    if not table.merged:
        return table.rows
    rows = [list(row) for row in table.rows]
    for top, left, bottom, right in table.merged:
        value = rows[top][left] if left < len(rows[top]) else None
        if top < header.rows.stop or not text_of(value):
            continue
        name = header.columns.get(left, "")
        place = Place(findings, table.name, table.first_row + top, str(name or left + 1))
        covered = [i for i in header.columns if left < i <= right]
        if covered and sum(bool(text_of(c)) for c in rows[top]) == 1 and isinstance(value, str):
            place.warn(f"'{name_of(value)}' runs across the table, and was skipped as a title.")
            rows[top] = []
            continue
        years = [i for i in covered if isinstance(name, int) and isinstance(header.columns[i], int)]
        is_figure = any(character.isdigit() for character in text_of(value))
        if is_figure and covered != years and not (name in known and known[name].kind == "text"):
            place.refuse("One figure is merged over several columns.", "Give each its own figure.")
        if is_figure and bottom > top and name in _ADDS_UP:
            cause = f"The {name} is merged over {bottom - top + 1} rows, and each got all of it."
            place.warn(cause, "If they share it, unmerge it and give each its part.")
        for row in rows[top : bottom + 1]:
            for i in (left, *years):
                row += [None] * (i + 1 - len(row))
                row[i] = value
    return rows


def _counts_rows(rows: list[list[Cell]]) -> bool:
    """Whether the first column is the row index that pandas and R write."""
    firsts = [text_of(row[0]) for row in rows if row and text_of(row[0])]
    return any(firsts == [str(i + start) for i in range(len(firsts))] for start in (0, 1))
