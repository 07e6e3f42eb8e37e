"""A table as it comes from a file or an editor, before its meaning is read."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..case.errors import Problem
from ..case.values import NotANumber
from .numbers import decimal_marks, read_number

Cell = Any  # text, a number, a flag, a date or None

_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
FREE_TEXT = ("source", "note", "description")
NAMES = ("technology", "branch", "name", "currency", "profile")
_UNIT = re.compile(r"(?<=\d) ?(?:[kMGT]Wh?|[kM]?t|(?:[A-Z]{3}|[$€£]|t|kg)/\w+)$")


class Measured(float):
    """A number that its cell's format shows with a unit."""

    unit = ""


@dataclass
class Findings:
    """`problems` stop a case from being used; `warnings` do not."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    currencies: dict[str, Problem] = field(default_factory=dict)  # where each was first named
    doubts: set[tuple[str, str]] = field(default_factory=set)  # already voiced, by table
    literal: bool = False  # every row counts, whatever it is called
    names: Collection[str] = ()  # rows that count for the same reason: Gridhedge wrote them

    def is_name(self, cell: Cell) -> bool:
        """Whether a cell is known to name a plant or a branch, however it sounds."""
        return self.literal or name_of(cell) in self.names


def text_of(cell: Cell) -> str:
    """A cell as trimmed text. A whole number has no decimals."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def name_of(cell: Cell) -> str:
    """A cell as a name: on one line, with single spaces."""
    return " ".join(text_of(cell).split())


def key_of(cell: Cell) -> str:
    """A heading or keyword in the schema's spelling: `Build Cost` is `build_cost`."""
    return re.sub(r"[\s_-]+", "_", text_of(cell).lower())


@dataclass(frozen=True)
class Table:
    """Rows of cells. `first_row` is the number that the user sees for the first of them.

    `other_marks` are the decimal marks of tables that were saved alongside this one. `merged`
    has the top, left, bottom and right positions of each merged cell.
    """

    name: str
    rows: list[list[Cell]]
    delimiter: str = ""
    first_row: int = 1
    other_marks: set[str] = field(default_factory=set)
    merged: tuple[tuple[int, int, int, int], ...] = ()

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the figures show. A name or a note such as 1,5 shows none."""
        headings = enumerate(self.rows[0] if self.rows else ())
        words = {i for i, heading in headings if key_of(heading) in (*FREE_TEXT, *NAMES)}
        cells = (cell for row in self.rows for i, cell in enumerate(row) if i not in words)
        texts = {cell for cell in cells if isinstance(cell, str)}
        bare = (_UNIT.sub("", t) if t[-1:].isalpha() else t.strip() for t in texts)
        return decimal_marks(bare) or self.other_marks

    def number(self, cell: Cell) -> tuple[float, bool]:
        """A cell's number, and whether it was a percentage. Raises BadValue."""
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            if cell - cell != 0:
                raise NotANumber(f"'{cell}' is not a number.", "Write a number, or leave it blank.")
            return float(cell), False
        return read_number(text_of(cell), self.marks, self.delimiter)
