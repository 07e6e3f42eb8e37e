"""An Excel workbook's sheets, within the size limits.

calamine is many times quicker than openpyxl, but gives values alone. openpyxl also shows what a
cell's format adds, such as a % or a unit, and which formulas have no saved result.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from ...case import limits
from ...case.errors import CaseError, Problem, refusal
from ..numbers import shifted
from ..table import Cell, Measured, Table
from ..units import unit_of
from .archive import check_size, is_zip, open_zip

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SMALL_PART = 16 * limits.MEGABYTE  # of XML, which cannot pass the limits on rows and cells
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_ROW_END = re.compile(rb"</((?:\w+:)?)row>")
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,7})\d""")
_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d{4,12})""")
_ROWS_UNSEEN = 1000  # `_ROW` passes over lower numbers, to be quick
_OVERLAP = 100  # bytes that two pieces of XML share, so that no tag is cut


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


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        self._typed_books: dict[bool, Any] = {}
        with open_zip(data, name) as archive:
            for member in archive.infolist():
                if member.file_size > _SMALL_PART and member.filename.endswith(".xml"):
                    _check_part(archive, member.filename, name)

    def shortened(self, size: int) -> "Workbook":
        """This workbook with each sheet cut after about `size` bytes of XML."""
        buffer, is_cut = io.BytesIO(), False
        with open_zip(self._data, self._name) as archive, zipfile.ZipFile(buffer, "w") as short:
            for member in dict.fromkeys(archive.namelist()):
                with archive.open(member) as stream:
                    content = stream.read(size)
                    is_long = "worksheets/" in member and len(content) == size
                    if is_long and (ends := list(_ROW_END.finditer(content))):
                        prefix, is_cut = ends[-1][1], True
                        closing = b"</%bsheetData></%bworksheet>" % (prefix, prefix)
                        short.writestr(member, content[: ends[-1].end()] + closing)
                    else:
                        short.writestr(member, content + stream.read())
        if not is_cut:
            return self
        cut = Workbook(self._data, self._name)
        cut._data = buffer.getvalue()  # not packed, and so it may pass the limit on an upload
        return cut

    @property
    def titles(self) -> list[str]:
        if self._quick:
            return [s.name for s in self._quick.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        return [sheet.title for sheet in self._typed(computed=False).worksheets]

    def values(self, title: str, place: str) -> Table:
        """A sheet's values alone."""
        if not self._quick:
            return Table(place, self._typed_rows(title, place, computed=True)[0])
        with self._unbroken():
            rows = self._quick.get_sheet_by_name(title).to_python(skip_empty_area=False)
        check_size(place, len(rows), 0)
        return Table(place, rows)

    def as_typed(self, title: str, place: str) -> Table:
        """A sheet as it is shown, with its merged cells."""
        rows, formulas = self._typed_rows(title, place, computed=False)
        if formulas:
            rows = self._typed_rows(title, place, computed=True)[0]
        remedy = "Open the workbook in Excel and save it, or type the value."
        if stale := [
            Problem("The formula has no saved result.", remedy, place, cell.row, cell.column_letter)
            for cell in formulas
            if rows[cell.row - 1][cell.column - 1] is None
        ]:
            raise CaseError(stale)
        with self._unbroken():
            return Table(place, rows, merged=self._merged(title, place, rows))

    @contextmanager
    def _unbroken(self) -> Iterator[None]:
        """Neither library has one error for a broken file."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except CaseError:
            raise
        except Exception:
            remedy = "Open it and save it again."
            raise refusal(self._name, "The workbook is damaged.", remedy) from None

    @cached_property
    def _quick(self) -> CalamineWorkbook | None:
        """None where a cell is far off: calamine fills a sheet's whole rectangle in memory."""
        with self._unbroken(), zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            sheets = (member for member in archive.namelist() if "sheet" in member.lower())
            if any(_rectangle(archive, member) > 2 * limits.TABLE_CELLS for member in sheets):
                return None
            return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    def _typed(self, computed: bool) -> Any:
        import openpyxl  # slow to load, and most files do without it

        if computed not in self._typed_books:
            with self._unbroken():
                book = openpyxl.load_workbook(io.BytesIO(self._data), True, data_only=computed)
            self._typed_books[computed] = book
        return self._typed_books[computed]

    def _typed_rows(
        self, title: str, place: str, computed: bool
    ) -> tuple[list[list[Cell]], list[Any]]:
        """The rows, and the cells among them that hold formulas."""
        rows, formulas, count = list[list[Cell]](), list[Any](), 0
        with self._unbroken():
            sheet = self._typed(computed)[title]
            sheet.reset_dimensions()  # the stated ones are often wrong
            for cells in sheet.iter_rows():
                rows.append([_shown(cell) for cell in cells])
                check_size(place, len(rows), count := count + len(cells))
                formulas += [cell for cell in cells if cell.data_type == "f"]
        return rows, formulas

    def _merged(
        self, title: str, place: str, rows: list[list[Cell]]
    ) -> tuple[tuple[int, int, int, int], ...]:
        """openpyxl tells of merged cells only where it holds the whole workbook in memory."""
        from openpyxl.utils import range_boundaries

        found: dict[bytes, None] = {}
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            for text in _pieces(archive, self._typed(computed=False)[title]._worksheet_path):
                if b"mergeCell" in text:
                    found |= dict.fromkeys(_MERGED.findall(text))
                    check_size(place, len(found), 0)
        height, width = len(rows), max(map(len, rows), default=0)
        merged = tuple(
            (top - 1, left - 1, min(bottom, height) - 1, right - 1)
            for left, top, right, bottom in (range_boundaries(text.decode()) for text in found)
            if 0 < top <= min(bottom, height) and left <= min(right, width)
        )
        check_size(place, 0, sum((b - t + 1) * (min(r, width) - c + 1) for t, c, b, r in merged))
        return merged


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as stream:
        text = b""
        while piece := stream.read(limits.TEXT_BYTES):
            yield (text := text[-_OVERLAP:] + piece)


def _check_part(archive: zipfile.ZipFile, member: str, name: str) -> None:
    """Refuses a sheet, or the list of texts, that is too large to read."""
    rows = cells = 0
    for text in _pieces(archive, member):
        if len(text) >= limits.TEXT_BYTES and b"row>" not in text and b"si>" not in text:
            cause = "A row or a text in it is over 1 MB long."
            raise refusal(name, cause, "Copy the tables to a new workbook.")
        rows += text.count(b"</row>", _OVERLAP)
        cells += sum(text.count(tag, _OVERLAP) for tag in (b"<c ", b"<c>", b"<c/", b"<si>"))
        check_size(name, rows, cells)


def _rectangle(archive: zipfile.ZipFile, member: str) -> int:
    """How many cells lie between A1 and a sheet's last row and column."""
    height, width = _ROWS_UNSEEN, 1
    for text in _pieces(archive, member):
        height = max(height, *map(int, set(_ROW.findall(text))), 1)
        for letters in set(_COLUMN.findall(text)):
            digits = enumerate(reversed(letters.upper()))
            width = max(width, sum((letter - ord("A") + 1) * 26**at for at, letter in digits))
    return height * width


def _shown(cell: Any) -> Cell:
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
