"""Gathers a file's rows that have a time, from one table or from several that continue it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...case.errors import CaseError, Problem
from ...case.schema import Ints
from ...tables.opening.book import Book
from ...tables.table import Cell, Table, name_of
from ...tables.totals import is_summary
from .content import Remarks, Subject, listed
from .shapes import Records, Shape, find_shape, is_filled, is_regular, records

READING_SHARE = 0.7  # of the time that an import takes
Source = tuple[Table, Shape]


def open_sources(book: Book, said: Remarks) -> list[Source]:
    """The longest run of tables of hours that have the same headings. No others are read whole."""
    shapes = {title: shape for title, top in book.tops.items() if (shape := find_shape(top.rows))}
    if not book.workbook and len(shapes) < len(book.tops):  # a zip of other things, such as a case
        return []
    groups: dict[tuple[str, ...], dict[str, Source]] = {}
    for at, (title, shape) in enumerate(shapes.items()):
        book.progress(READING_SHARE * at / len(shapes), f"Reading {title or book.name}")
        key = tuple(h for h in shape.headings if h and not re.search(r"\bDST\b", h))
        groups.setdefault(key, {})[title] = book.table(title), shape

    def size(group: dict[str, Source]) -> int:
        return sum(len(table.rows) for table, _ in group.values())

    used = max(groups.values(), key=size, default={})
    said.note(Subject(), *book.notes)
    if unused := [title for title in book.tops if title not in used]:
        said.note(Subject(), f"Sheets not used: {listed(unused)}.")
    rivals = (g for g in groups.values() if g is not used and 2 * size(g) > size(used))
    if others := [title for group in rivals for title in group]:  # a short one is only an extract
        said.warnings.append(
            f"The hours in {listed(others)} were not read: their headings are not those of "
            f"{listed(list(used))}. To use them, save each as a file of its own."
        )
    return list(used.values())


def joined(sources: list[Source], said: Remarks) -> tuple[Records, list[str]] | None:
    """The records that have a time, and the place of each. None if they keep to no step."""
    parts, places = [], list[str]()
    for table, shape in sources:
        filled = [at for at in range(shape.body, len(table.rows)) if is_filled(table.rows[at])]
        numbers = np.array(filled) + table.first_row
        if not (part := records(shape, [table.rows[at] for at in filled], numbers)):
            return None
        parts.append(part)
        places += [table.name] * len(part.rows)
    minutes = np.concatenate([part.line.minutes for part in parts])
    if not is_regular(minutes):
        return None
    for source, part in zip(sources, parts, strict=True):
        timeless = np.isnan(part.line.minutes)
        _check_timeless(*source, np.unique(part.rows[timeless]), part.rows[~timeless], said)
    keep = np.flatnonzero(~np.isnan(minutes))
    if (np.diff(minutes[keep]) < 0).sum() > (np.diff(minutes[keep]) > 0).sum():
        keep = keep[::-1]  # so that of an hour that clocks repeat, summer's comes first
    line = replace(parts[0].line, minutes=minutes[keep], offsets=None)
    offsets = [part.line.offsets for part in parts if part.line.offsets is not None]
    if len(offsets) == len(parts):
        line.offsets = np.concatenate(offsets)[keep]
        line.standard = min(part.line.standard or 0 for part in parts)
    columns: list[Sequence[Cell]] = []
    order = keep.tolist()
    for pieces in zip(*(part.columns for part in parts), strict=False):
        cells = [cell for piece in pieces for cell in piece]
        columns.append([cells[at] for at in order])
    rows = np.concatenate([part.rows for part in parts])[keep]
    whole = Records(line, parts[0].headings[: len(columns)], columns, rows)
    return whole, [places[at] for at in order]


def _check_timeless(table: Table, shape: Shape, timeless: Ints, timed: Ints, said: Remarks) -> None:
    """Totals, footnotes and repeated headings are passed over. Any other row needs a time."""
    passed = []
    for number in timeless.tolist():
        start = next(filter(None, map(name_of, table.rows[number - table.first_row])))
        is_outside = not timed.min() < number < timed.max() and not start[0].isdigit()
        is_total = is_summary(start) or start.startswith("#")
        if not (is_outside or is_total or start in shape.headings):
            cause = f"The row has no date and time that can be read: it starts '{start[:40]}'."
            remedy = "Write the time as in the other rows, or delete the row."
            raise CaseError([Problem(cause, remedy, table.name, number)])
        passed.append(f"{number} ('{start[:20]}')")
    if passed:
        said.note(Subject(), f"Rows with no time were left out: {listed(passed)}.")
