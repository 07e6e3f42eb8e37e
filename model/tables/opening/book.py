"""Any file's tables: the top of each at a glance, and the whole of one only when it is wanted."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ...case.errors import Problem
from ..headings import matching_row
from ..table import Table
from .archive import check_upload, is_zip, open_zip, read_member
from .delimited import read_csv, read_top
from .excel import Workbook, is_workbook

Progress = Callable[[float, str], None]

# Enough to show the titles, the headings, and what the columns hold.
TOP_ROWS, _TOP_COLUMNS, _TOP_BYTES = 500, 400, 256 * 1024


class Book:
    """A workbook's sheets by title, the CSV files in a zip by name, or one CSV file as "".

    `encoding` is the code page of text that is not Unicode. `warnings` gathers the guesses made
    while whole tables were read. Without `is_named`, a sheet's place leaves out the file's name.
    """

    def __init__(
        self,
        data: bytes,
        name: str,
        progress: Progress | None = None,
        encoding: str | None = None,
        is_named: bool = True,
    ) -> None:
        check_upload(name, len(data))
        self.data, self.name, self._encoding, self._is_named = data, name, encoding, is_named
        self.progress: Progress = progress or (lambda share, doing: None)
        self.workbook = Workbook(data, name) if is_workbook(data, name) else None
        self.warnings: list[Problem] = []
        self._tables: dict[tuple[str, bool], Table] = {}

    @property
    def notes(self) -> list[str]:
        return [f"{warning.cause} {warning.remedy}" for warning in self.warnings]

    @cached_property
    def tops(self) -> dict[str, Table]:
        """The first rows of each table. The last of them may be cut short."""
        if self.workbook:
            short = self.workbook.shortened(_TOP_BYTES)
            tops = {title: short.values(title, self._place(title)) for title in short.titles}
        else:
            tops = {
                title: read_top(data, self._place(title), _TOP_BYTES, self._encoding)
                for title, data in self._texts.items()
            }
        return {
            title: replace(top, rows=[row[:_TOP_COLUMNS] for row in top.rows[:TOP_ROWS]])
            for title, top in tops.items()
        }

    def find(self, fits: Callable[[list[str]], object]) -> dict[str, int]:
        """The position of the headings, in each table with a row whose `keys_of` fit."""
        found = {title: matching_row(top, fits) for title, top in self.tops.items()}
        return {title: at for title, at in found.items() if at is not None}

    def table(self, title: str, typed: bool = False) -> Table:
        """A whole table. A sheet `typed` by hand is read slowly, with its formats and merges."""
        key, place = (title, typed and bool(self.workbook)), self._place(title)
        if key not in self._tables:
            if self.workbook:
                read = self.workbook.as_typed if typed else self.workbook.values
                self._tables[key] = read(title, place)
            else:
                data = self._texts[title]
                self._tables[key] = read_csv(data, place, self.warnings, self._encoding)
        return self._tables[key]

    def _place(self, title: str) -> str:
        parts = self.name if self._is_named else "", f"sheet {title}" if self.workbook else title
        return ", ".join(filter(None, parts)) or self.name

    @cached_property
    def _texts(self) -> dict[str, bytes]:
        if not is_zip(self.data):
            return {"": self.data}
        with open_zip(self.data, self.name) as archive:
            members = [m for m in archive.namelist() if m.endswith(".csv") and "__MACOSX" not in m]
            return {member: read_member(archive, member) for member in members}
