"""Rows that add up other rows, and so are no input."""

import math
import re
from itertools import accumulate

from ...case.values import BadValue
from ..blanks import is_nothing
from ..table import Cell, Findings, Table, name_of, text_of
from .body import Row
from .cells import Place, read_quantity
from .header import is_unit_label

_WORD = r"(?:(?:grand|sub)[ -]?)?total[set]?|totaal|sum|summe|suma|gesamt|insgesamt|i alt|razem"
_OF = (
    r"of|all|the|plants?|fleet|system|installed|existing|capacity|technologies|[kmg]w|power|heat|"
    r"generation|probability"
)
_TOTAL = re.compile(
    rf"(?:(?:{_OF}) )*(?:{_WORD})(?: (?:{_OF}))*|all (?:plants|technologies)|(?:weighted )?average"
)
_SOME_TOTAL = re.compile(rf"\b(?:{_WORD})\b|^all ")
_LONGEST_RUN = 300  # rows that one total may add up; more than a case can hold
SKIPPED = "This row is a total of others, and was skipped."


def _words(cell: Cell) -> str:
    return " ".join(re.findall(r"\w+", name_of(cell)[:100].lower()))


def is_total(cell: Cell) -> bool:
    """Whether the cell says "total" and no more."""
    return bool(_TOTAL.fullmatch(_words(cell)))


def may_be_total(name: str) -> bool:
    """Whether a row of this name could be skipped as a total, or as a row of units."""
    return is_total(name) or bool(_SOME_TOTAL.search(_words(name))) or is_unit_label(name)


def plants(table: Table, rows: list[Row], findings: Findings) -> list[Row]:
    """The technologies' rows without the totals among them."""

    def capacity(row: Row) -> float:
        try:
            return read_quantity(table, row.cells.get("capacity"), Place(Findings(), ""))[0]
        except BadValue:
            return 0.0

    sizes = [capacity(row) for row in rows]
    kept: list[Row] = []
    above: list[float] = []
    for position, (row, size) in enumerate(zip(rows, sizes, strict=True)):
        name, place = row.cells.get("technology"), Place(findings, table.name, row.number)
        given = {n for n, cell in row.cells.items() if text_of(cell) and not is_nothing(cell)}
        bare = given <= {"technology", "output", "capacity", "source", "note"}
        sounds = bool(_SOME_TOTAL.search(_words(name)))
        sounds &= "block_size" not in given
        below = sizes[position + 1 : position + _LONGEST_RUN] if sounds else []
        adds_up = (sounds or bare or not text_of(name)) and any(
            size and math.isclose(size, total, rel_tol=1e-3)
            for run in (above[:-_LONGEST_RUN:-1], below)
            for count, total in enumerate(accumulate(run), 1)
            if count > 1 or (sounds and bare)
        )
        unfinished = not {"technology", "output"} <= given
        if findings.is_name(name):
            pass
        elif (
            (is_total(name) and (bare or adds_up or unfinished or "average" in _words(name)))
            or (adds_up and (sounds or not text_of(name)))
            or (sounds and bare and unfinished)
        ):
            label = f"'{name_of(name)}'" if text_of(name) else "This row"
            cause = f"{label} is a total of other rows, and was skipped."
            place.warn(cause, "If it is a plant, give it another name.")
            continue
        elif not unfinished and (sounds or (bare and adds_up and position == len(rows) - 1)):
            cause = f"'{name_of(name)}' looks like a total, but was read as a plant."
            place.warn(cause, "If it is a total, delete the row.")
        kept.append(row)
        above.append(size)
    return kept


def branches(table: Table, rows: list[Row], findings: Findings) -> list[Row]:
    """The branches' rows without those that add up the probabilities."""
    kept = []
    for row in rows:
        given = {name for name, cell in row.cells.items() if text_of(cell)}
        named = is_total(row.cells.get("year")) or is_total(row.cells.get("branch"))
        named &= not findings.is_name(row.cells.get("branch"))
        if (named and "parameter" not in given) or given == {"probability"}:
            Place(findings, table.name, row.number).warn(SKIPPED)
        else:
            kept.append(row)
    return kept
