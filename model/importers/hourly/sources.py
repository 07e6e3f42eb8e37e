"""Opens a CSV file or a workbook, and reads all of it only if it holds hours."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum

from ...case import limits
from ...case.errors import CaseError, Problem
from ...tables.archive import (
    check_reach,
    check_sheets,
    check_size,
    check_upload,
    is_zip,
    open_zip,
    unbroken_workbook,
)
from ...tables.sheets import is_workbook
from ...tables.table import Cell
from ...tables.text import decode, read_csv
from .shapes import TOP_ROWS, Shape, find_shape

Progress = Callable[[float, str], None]
_TOP_BYTES, _TOP_SHEET_ROWS, _TOP_COLUMNS = 256 * 1024, 100, 400
_LONG_SHEET = 4 * limits.MEGABYTE  # of XML, above which a look at its top is quicker


@dataclass(frozen=True)
class Source:
    """A table's rows of data. The user knows the first as number `shape.body` + 1."""

    place: str
    shape: Shape
    rows: Sequence[Sequence[Cell]]
    delimiter: str = ""


def open_sources(data: bytes, name: str, progress: Progress, notes: list[str]) -> list[Source]:
    """The file's table, or those of its sheets that continue one another."""
    check_upload(name, len(data))
    if is_workbook(data, name):
        return _sheets(data, name, progress, notes)
    return [] if is_zip(data) else _csv(data, name, notes)


def _top_text(data: bytes, name: str) -> str:
    top = data[:_TOP_BYTES]
    if len(data) > len(top) and b"\0" not in top:
        top = top[: max(top.rfind(b"\n"), top.rfind(b"\r")) + 1]
    try:
        return decode(top, name, [])
    except CaseError:  # which is raised again if the file turns out to hold hours
        return top.decode(errors="replace").replace("\0", "")


def _csv(data: bytes, name: str, notes: list[str]) -> list[Source]:
    lines = list(islice(io.StringIO(_top_text(data, name), newline=""), TOP_ROWS))
    lines = [line.replace('"', "") if line.startswith("# ") else line for line in lines]
    for delimiter in sorted("\t;|,", key=lambda mark: -sum(mark in line for line in lines)):
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            top = [(row, reader.line_num) for row in reader]
        except csv.Error:
            continue
        shape = find_shape([row for row, _ in top])
        if shape and (len(top[shape.body][0]) > 1 or shape.kind == "bare"):
            break
    else:
        return []
    problems: list[Problem] = []
    above = top[shape.body - 1][1] if shape.body else 0
    body = "".join(islice(io.StringIO(decode(data, name, problems), newline=""), above, None))
    notes += [f"{problem.cause} {problem.remedy}" for problem in problems]
    text = f"sep={delimiter}\n" + "\n" * shape.body + body  # titles need not be well-formed CSV
    rows = read_csv(text.encode(), name, (), []).rows[shape.body :]
    return [Source(name, shape, rows, delimiter)]


def _sheets(data: bytes, name: str, progress: Progress, notes: list[str]) -> list[Source]:
    with open_zip(data, name) as archive:
        check_sheets(archive, name)
        is_long = any(member.file_size > _LONG_SHEET for member in archive.infolist())
    with unbroken_workbook(name):
        if is_long and not any(map(find_shape, _tops(data))):
            return []
    try:
        with open_zip(data, name) as archive:
            check_reach(archive, name)
    except CaseError:
        with unbroken_workbook(name):
            if not any(map(find_shape, _tops(data))):
                return []
        raise
    with unbroken_workbook(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    titles = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    groups: dict[tuple[str, ...], list[Source]] = {}
    for at, title in enumerate(titles):
        progress(0.7 * at / len(titles), f"Reading sheet {title}")
        with unbroken_workbook(name):
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        check_size(place := f"{name}, sheet {title}", len(rows), 0)
        if shape := find_shape(rows[:_TOP_SHEET_ROWS]):
            key = tuple(h for h in shape.headings if h and not re.search(r"\bDST\b", h))
            groups.setdefault(key, []).append(Source(place, shape, rows[shape.body :]))
    sources = max(groups.values(), key=lambda g: sum(len(s.rows) for s in g), default=[])
    used = {source.place for source in sources}
    if unused := [title for title in titles if f"{name}, sheet {title}" not in used]:
        notes.append(f"Sheets not used: {', '.join(unused)}.")
    return sources


def _tops(data: bytes) -> Iterator[list[Sequence[Cell]]]:
    import openpyxl  # slow to load; unlike calamine, it can stop after a few rows

    for sheet in openpyxl.load_workbook(io.BytesIO(data), True, data_only=True).worksheets:
        sheet.reset_dimensions()
        yield [row[:_TOP_COLUMNS] for row in islice(sheet.values, _TOP_SHEET_ROWS)]
