"""CSV files, whatever their delimiter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import clevercsv

from ...case import limits
from ...case.errors import CaseError, Problem, refusal
from ..table import Cell, Table
from .archive import LONG_LINE, check_size, check_text
from .encoding import decode

DELIMITERS = "\t;|,"
_SAMPLE_LINES, _SAMPLE_WIDTH = 100, 2000
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*(\r\n?|\n)', re.IGNORECASE)
# An apostrophe in front keeps these as text: what a spreadsheet would run, or take as a number.
_GUARDED = re.compile(r"'*[=+\-@\t\r]|'+[\d.,]+$")

csv.field_size_limit(max(csv.field_size_limit(), limits.TEXT_BYTES))


def read_csv(data: bytes, name: str, warnings: list[Problem], encoding: str | None = None) -> Table:
    """The whole file. `encoding` is its code page, if it is not Unicode."""
    step = limits.TEXT_BYTES
    check_text(name, (data[at : at + step] for at in range(0, len(data), step)))
    text, delimiter, first_row = _dialect(decode(data, name, warnings, encoding))
    rows = list(islice(_rows(text, delimiter, name, first_row), limits.TABLE_ROWS + 1))
    check_size(name, len(rows), sum(map(len, rows)))
    return Table(name, rows, delimiter, first_row)


def read_top(data: bytes, name: str, size: int, encoding: str | None = None) -> Table:
    """The rows in about the first `size` bytes. Their faults are left to `read_csv`."""
    top = data[:size]
    if len(data) > size and b"\0" not in top:  # cut at a line's end, not within a character
        top = top[: max(top.rfind(b"\n"), top.rfind(b"\r")) + 1]
    text, delimiter, first_row = _dialect(decode(top, name, [], encoding))
    rows: list[list[Cell]] = []
    try:
        rows.extend(_rows(text, delimiter, name, first_row))
    except CaseError:
        rows += (_split(line, delimiter) for line in islice(_lines(text), len(rows), None))
    return Table(name, rows, delimiter, first_row)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))  # StringIO would copy, four times over


def _split(line: str, delimiter: str) -> list[str]:
    """One line by itself, however its quotes are placed."""
    line = line[: limits.TEXT_BYTES].rstrip("\r\n")
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _dialect(text: str) -> tuple[str, str, int]:
    """The text of the table, its delimiter, and the number of its first row."""
    if declared := _DECLARED.match(text):
        return text[declared.end() :], declared[1], 2
    sample = "".join(line[:_SAMPLE_WIDTH] for line in islice(_lines(text), _SAMPLE_LINES))
    dialect = clevercsv.Sniffer().sniff(sample, delimiters=list(DELIMITERS))
    return text, (dialect and dialect.delimiter) or ",", 1


def _rows(text: str, delimiter: str, name: str, first_row: int) -> Iterator[list[Cell]]:
    taken: list[str] = []  # the lines of the row in hand

    def lines() -> Iterator[str]:
        for line in _lines(text):
            if len(line) > limits.TEXT_BYTES:
                raise refusal(f"{name}, row {number}", *LONG_LINE)
            taken.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first_row
    while True:
        try:
            row = next(reader, None)
        except csv.Error:
            if len(taken) > 1 or taken[0].count('"') % 2:
                cause = "A quotation mark is not closed."
                raise refusal(f"{name}, row {number}", cause, "Close or remove it.") from None
            row = _split(taken[0], delimiter)  # text follows a closing quote
        if row is None:
            return
        yield [_as_typed(cell) if cell[:1] in "'=" else cell for cell in row]
        taken.clear()
        number += 1


def _as_typed(cell: str) -> str:
    """A cell without the guards that keep it text in a spreadsheet."""
    if re.fullmatch(r'="[\d.,]*"', cell):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and _GUARDED.match(cell) else cell


def guarded(cell: Cell) -> Cell:
    """A cell that no spreadsheet will run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _GUARDED.match(cell) else cell


def write_csv(rows: Iterable[Iterable[Cell]]) -> bytes:
    """UTF-8 CSV. It has a byte-order mark only where Excel would misread it without one."""

    def shown(cell: Cell) -> Cell:
        if isinstance(cell, bool):
            return str(cell).lower()
        if isinstance(cell, float):
            return "" if cell != cell else repr(float(cell)).removesuffix(".0")
        return guarded(cell)

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(shown, row) for row in rows])
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
