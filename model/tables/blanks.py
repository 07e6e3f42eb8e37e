"""The ways in which a cell says that it has no figure."""

import re

from .table import Cell, text_of

_DASH = r"[-‐‑‒–—―−]{1,3}|[$€£] *-"
_NOT_GIVEN = r"n[/.]? ?a\.?|not (applicable|available)"
# What a program writes for a missing value, and a spreadsheet for a formula that failed.
_MISSING = r"[-–—.?:]*|#n/a|#value!|#div/0!|n/?e|nan|null|none|missing|no data"
# Statistical offices' marks: for an amount of 0 or nearly, and for one that is held back.
_NIL = r"\(s\)|\*|no data reported|not applicable"
_WITHHELD = r"w|withheld|nm|not meaningful"

_IS_DASH, _IS_NOTHING, _IS_BLANK, _IS_NIL, _IS_MARK = (
    re.compile("|".join(patterns), re.IGNORECASE).fullmatch
    for patterns in (
        (_DASH,),
        (_DASH, _NOT_GIVEN),
        (_DASH, _NOT_GIVEN, _MISSING),
        (_DASH, _NIL),
        (_DASH, _NOT_GIVEN, _MISSING, _NIL, _WITHHELD),
    )
)


def is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_IS_DASH(text_of(cell)))


def is_nothing(cell: Cell) -> bool:
    """Whether someone typed a dash or "n/a". In a case, `nan` or `#N/A` is a mistake instead."""
    return isinstance(cell, str) and bool(_IS_NOTHING(text_of(cell)))


def is_blank(cell: Cell) -> bool:
    """Whether a cell of a download is empty, or says in any way that its value is missing."""
    return cell is None or (isinstance(cell, str) and bool(_IS_BLANK(text_of(cell))))


def is_mark(cell: Cell) -> bool:
    """Whether a cell of official statistics is blank, nil or withheld."""
    return cell is None or (isinstance(cell, str) and bool(_IS_MARK(text_of(cell))))


def is_nil(cell: Cell) -> bool:
    """Whether such a mark means that there is nothing to report, as against an unknown amount."""
    return isinstance(cell, str) and bool(_IS_NIL(text_of(cell)))
