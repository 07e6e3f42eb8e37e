"""Finds a table's row of headings, its columns, and the rows below them."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from .blanks import is_nothing
from .table import Cell, Table, key_of, name_of, text_of
from .units import unit_of

TITLE_ROWS = 80  # the most that may stand above the headings
_WIDEST = 200  # columns that are searched for a known heading
_LONGEST = 100  # characters of a heading
_PLURALS = {"notes": "note", "sources": "source", "units": "unit", "technologies": "technology"}
_WORDS_NOT_UNITS = ("factor", "share", "ratio", "unit", "units", "number", "year")
BRACKETED = re.compile(r"(.+?) ?[(\[](.*)[)\]]\**")


def best_row(table: Table, merit: Callable[[int], Any]) -> int | None:
    """The position of the headings: the first of the top rows with the greatest merit.

    `merit` takes a row's position, and gives anything false for a row that cannot be the one.
    """
    merits = {at: m for at in range(min(len(table.rows), TITLE_ROWS)) if (m := merit(at))}
    return max(merits, key=merits.__getitem__, default=None)


def matching_row(table: Table, fits: Callable[[list[str]], object]) -> int | None:
    """The position of the first row whose `keys_of` fit."""
    return best_row(table, lambda at: bool(fits(keys_of(table.rows[at][:_WIDEST]))))


def known_in(row: Sequence[Cell], known: Collection[str]) -> set[str]:
    """The known headings in a row, with or without units."""
    names = {name_and_unit(cell, known)[0] for cell in row[:_WIDEST] if isinstance(cell, str)}
    return names.intersection(known)


def name_and_unit(cell: Cell, known: Collection[str]) -> tuple[str, str]:
    """`Capacity (kW)` or `capacity_kw` as capacity and kW. An unknown name comes back whole."""
    key, text = key_of(cell), name_of(cell)
    if key in known or not key or len(key) > _LONGEST:
        return key, ""
    if (plain := _PLURALS.get(key, key.strip("*:_"))) in known:
        return plain, ""
    if (match := BRACKETED.fullmatch(text)) and key_of(match[1]) in known:
        return key_of(match[1]), "" if is_nothing(match[2]) else match[2].strip()
    for gap in reversed(list(re.finditer(r"[\s_,:/-]+", text))):
        name, rest = key_of(text[: gap.start()]), text[gap.end() :]
        if name in known and unit_of(rest) and key_of(rest) not in _WORDS_NOT_UNITS:
            return name, rest
    return key, ""


def keys_of(row: Iterable[Cell]) -> list[str]:
    """Headings without punctuation: `Nameplate Capacity (MW)` is `nameplate_capacity_mw`."""
    return ["_".join(re.findall(r"[^\W_]+", text_of(cell).lower())) for cell in row]


def column(keys: list[str], *patterns: str) -> int | None:
    """The position of the first key that the earliest of the patterns matches in full."""
    matches = (i for p in patterns for i, key in enumerate(keys) if re.fullmatch(p, key))
    return next(matches, None)


def titles(table: Table, at: int) -> str:
    """All the text above a row."""
    return "\n".join(" ".join(filter(None, map(text_of, row))) for row in table.rows[:at])


def records(
    table: Table, at: int, columns: Sequence[int | None]
) -> Iterator[tuple[int, list[Cell]]]:
    """The number and the chosen cells of each row below the headings, bar their repeats."""
    header = table.rows[at]
    for number, row in enumerate(islice(table.rows, at + 1, None), table.first_row + at + 1):
        if row != header:
            width = len(row)
            yield number, [row[i] if i is not None and i < width else None for i in columns]
