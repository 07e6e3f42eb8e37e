"""A file's tables: the top of each at a glance, and the whole of one only when it is wanted."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from python_calamine import CalamineWorkbook

from ...case.errors import CaseError, Problem
from ...tables.archive import check_reach, check_sheets, check_upload, open_zip, unbroken_workbook
from ...tables.sheets import is_workbook, read_sheets
from ...tables.table import Cell, Table, key_of
from ...tables.text import decode, read_csv
from .cells import keys_of

Progress = Callable[[float, str], None]

_TOP_ROWS, _TOP_COLUMNS, _TOP_CELLS, _TOP_BYTES = 80, 200, 600, 128 * 1024
_ROW_END = re.compile(rb"</((?:\w+:)?)row>")


class Book:
    """`tops` are a workbook's sheets by title, or a CSV file as each delimiter would split it."""

    def __init__(self, data: bytes, name: str, progress: Progress | None) -> None:
        check_upload(name, len(data))
        self.data, self.name = data, name
        self.progress: Progress = progress or (lambda share, doing: None)
        self.is_workbook = is_workbook(data, name)
        self.tops = self._sheet_tops() if self.is_workbook else self._text_tops()
        self._warnings: list[Problem] = []
        self._quick: CalamineWorkbook | None = None
        self._checked = False

    @property
    def notes(self) -> list[str]:
        return [f"{warning.cause} {warning.remedy}" for warning in self._warnings]

    def find(self, is_header: Callable[[list[str]], object]) -> dict[str, int]:
        """The position of the row of headings, in each table that has one."""
        found = {}
        for title, top in self.tops.items():
            worded = (
                (at, row)
                for at, row in enumerate(top.rows)
                if sum(isinstance(cell, str) and cell.strip()[:1] > "9" for cell in row) > 2
            )
            rows = (at for at, row in worded if is_header(keys_of(row)))
            if (at := next(rows, None)) is not None:
                found[title] = at
                if not self.is_workbook:
                    break
        return found

    def table(self, title: str, at: int, typed: bool = False) -> Table:
        """The whole table. One that was `typed` by hand gets the slow reader's checks."""
        if not self.is_workbook:
            headings = {key_of(cell) for cell in self.tops[title].rows[at]} - {""}
            return read_csv(self.data, self.name, headings, self._warnings)
        if typed or not (quick := self._quick_reader()):
            rows = read_sheets(self.data, self.name, title.__eq__)[title].rows
        else:
            with unbroken_workbook(self.name):
                rows = quick.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return Table(self.tops[title].name, rows)

    def merged(self, title: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """The first and last (row, column) of each merged range, counted from 0."""
        if not self.is_workbook or not (quick := self._quick_reader()):
            return []
        with unbroken_workbook(self.name):
            return quick.get_sheet_by_name(title).merged_cell_ranges or []

    def _quick_reader(self) -> CalamineWorkbook | None:
        """None where a far-off cell leaves only the slow reader."""
        if not self._checked:
            self._checked = True
            with open_zip(self.data, self.name) as archive:
                try:
                    check_reach(archive, self.name)
                except CaseError:
                    return None
            with unbroken_workbook(self.name):
                self._quick = CalamineWorkbook.from_filelike(io.BytesIO(self.data))
        return self._quick

    def _sheet_tops(self) -> dict[str, Table]:
        import openpyxl  # slow to load; unlike calamine, it can stop after a few rows

        with open_zip(self.data, self.name) as archive:
            check_sheets(archive, self.name)
            short = _shortened(archive)
        tops = {}
        with unbroken_workbook(self.name):
            book = openpyxl.load_workbook(short, read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                place = f"{self.name}, sheet {sheet.title}"
                tops[sheet.title] = Table(place, _top(sheet.iter_rows(values_only=True)))
        return tops

    def _text_tops(self) -> dict[str, Table]:
        head = self.data[:_TOP_BYTES]
        if len(self.data) > _TOP_BYTES and b"\0" not in head:  # not within a character
            head = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1]
        try:
            text = decode(head, self.name, [])
        except CaseError:  # if it is a fleet all the same, reading it in full will say why
            text = head.decode(errors="replace").replace("\0", "")
        text = re.sub(r'^"?sep=."?[,;]*(\r\n?|\n)', "", text, flags=re.IGNORECASE)
        tops = []
        for delimiter in ",;\t|":
            lines = io.StringIO(text, newline="")
            rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            try:
                cells = _top(rows)
            except csv.Error:
                continue
            if any(len(row) > 1 for row in cells):
                tops.append(Table(self.name, cells, delimiter))
        tops.sort(key=lambda top: -sum(map(len, top.rows)))
        return {top.delimiter: top for top in tops}


def _shortened(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook with its long sheets cut: openpyxl reads all of one that states no size."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as short:
        for member in dict.fromkeys(archive.namelist()):
            with archive.open(member) as stream:
                content = stream.read(_TOP_BYTES)
                ends = list(_ROW_END.finditer(content)) if "worksheets/" in member else []
                if ends and len(content) == _TOP_BYTES:
                    prefix = ends[-1][1]
                    closing = b"</%bsheetData></%bworksheet>" % (prefix, prefix)
                    short.writestr(member, content[: ends[-1].end()] + closing)
                else:
                    short.writestr(member, content + stream.read())
    return buffer


def _top(rows: Iterable[Sequence[Cell]]) -> list[list[Cell]]:
    """Enough rows to show the titles, the headings and what the columns hold."""
    top, filled = [], 0
    for row in islice(rows, _TOP_ROWS):
        top.append(list(row[:_TOP_COLUMNS]))
        filled += sum(cell not in (None, "") for cell in top[-1])
        if filled > _TOP_CELLS:
            break
    return top
