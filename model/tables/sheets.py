"""Reads an Excel file's sheets as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

from ..case import limits
from ..case.errors import CaseError, Problem, refusal
from .archive import check_sheets, check_size, is_zip, open_zip
from .numbers import shifted
from .table import Cell, Measured, Table
from .units import unit_of

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")


def is_workbook(data: bytes, name: str) -> bool:
    """Whether this is an xlsx file. Spreadsheets of other kinds are refused with a remedy."""
    members = []
    if is_zip(data):
        with open_zip(data, name) as archive:
            members = archive.namelist()
    if data.startswith(_OLD_EXCEL) or {"content.xml", "xl/workbook.bin"}.intersection(members):
        cause = "This spreadsheet is not an .xlsx workbook, or it has a password."
        raise refusal(name, cause, "Save it as an Excel Workbook (.xlsx) with no password.")
    return "xl/workbook.xml" in members


def read_sheets(
    data: bytes, name: str, wanted: Callable[[str], bool], top: int = 0
) -> dict[str, Table]:
    """The sheets by name. Those that are not wanted have only their `top` rows."""
    with open_zip(data, name) as archive:
        check_sheets(archive, name)
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets, formulas = _read(data, wanted, top, computed=False)
            if formulas:
                sheets, _ = _read(data, wanted, top, computed=True)
    except CaseError:
        raise
    except Exception:  # openpyxl has no one error for a broken file
        raise refusal(name, "The workbook is damaged.", "Open it and save it again.") from None
    remedy = "Open the workbook in Excel and save it, or type the value."
    if stale := [
        Problem("The formula has no saved result.", remedy, f"sheet {title}", row, letter)
        for title, row, column, letter in formulas
        if sheets[title].rows[row - 1][column - 1] is None
    ]:
        raise CaseError(stale)
    return sheets


def _read(
    data: bytes, wanted: Callable[[str], bool], top: int, computed: bool
) -> tuple[dict[str, Table], list[tuple[str, int, int, str]]]:
    import openpyxl  # slow to load, and most cases are not workbooks

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
    sheets, formulas = {}, []
    for sheet in book.worksheets:
        rows: list[list[Cell]] = []
        count = 0
        sheet.reset_dimensions()  # the stated ones are often wrong
        whole = wanted(sheet.title)
        for cells in islice(sheet.iter_rows(), None if whole else top):
            rows.append([_value(cell) for cell in cells])
            count += len(cells)
            check_size(f"sheet {sheet.title}", len(rows), count)
            formulas += [
                (sheet.title, cell.row, cell.column, cell.column_letter)
                for cell in cells
                if whole and cell.data_type == "f"
            ]
        table = Table(f"sheet {sheet.title}", rows)
        sheets[sheet.title] = _with_merged(table, data, sheet._worksheet_path) if whole else table
    return sheets, formulas


def _with_merged(table: Table, data: bytes, path: str) -> Table:
    """openpyxl tells of merged cells only where it holds the whole workbook in memory."""
    from openpyxl.utils import range_boundaries

    found: dict[bytes, None] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(path) as stream:
        text = b""
        while piece := stream.read(limits.TEXT_BYTES):
            text = text[-100:] + piece
            if b"mergeCell" in text:
                found |= dict.fromkeys(_MERGED.findall(text))
                check_size(table.name, len(found), 0)
    height, width = len(table.rows), max(map(len, table.rows), default=0)
    merged = tuple(
        (top - 1, left - 1, min(bottom, height) - 1, right - 1)
        for left, top, right, bottom in (range_boundaries(text.decode()) for text in found)
        if 0 < top <= min(bottom, height) and left <= min(right, width)
    )
    check_size(table.name, 0, sum((b - t + 1) * (min(r, width) - c + 1) for t, c, b, r in merged))
    return replace(table, merged=merged)


def _value(cell: Any) -> Cell:
    """What the cell shows: a number formatted as a percentage keeps its sign, or its unit."""
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None
    if cell.data_type != "n" or (shape := cell.number_format or "General") == "General":
        return value
    positive = shape.split(";")[0]
    if re.search(r'(?<![\\"])%', shape):
        return f"{shifted(float(value), 2):{'+' if '+' in positive else ''}.17e}%"
    if shown := re.fullmatch(r'(?:General|[#0,.]*[#0])((?:\\.| |"[^"]*")+)', positive):
        text = re.sub(r'[\\"]', "", shown[1]).strip()
        if (unit := unit_of(text)) and {*unit.above, *unit.below} - {"money"}:
            value = Measured(value)
            value.unit = text
    return value
