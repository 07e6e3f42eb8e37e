"""Finds the hours in rows of cells: a row for each time, or a row for each day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice, zip_longest
from unicodedata import normalize

import numpy as np

from ...case.schema import Floats, Ints
from ...tables.dates import DAY, split, time_of
from ...tables.headings import TITLE_ROWS
from ...tables.table import Cell, name_of, text_of
from ...tables.totals import is_summary
from ...tables.units import is_unit_row
from .roles import role_of
from .times.timeline import Timeline, counted, named_parts, read_days, read_timeline, usual_step

_LONGEST_STEP = 360  # minutes
_FIRST_CELLS = 16  # of a row, which are enough to tell data from headings
Rows = Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Shape:
    """`body` is the position of the first row of data. `kind` is `times`, `days` or `bare`."""

    kind: str
    headings: list[str]
    body: int
    titles: str = ""


@dataclass(frozen=True)
class Records:
    """Columns with a cell for each of the timeline's times, and the rows that those came from."""

    line: Timeline
    headings: list[str]
    columns: list[Sequence[Cell]]
    rows: Ints


def is_filled(row: Sequence[Cell]) -> bool:
    return any(map(text_of, row)) if any(row) else 0 in row


def _columns(headings: list[str], rows: Rows) -> tuple[list[str], list[Sequence[Cell]]]:
    columns: list[Sequence[Cell]] = list(zip_longest(*rows))
    columns += [(None,) * len(rows)] * (len(headings) - len(columns))
    return headings + [""] * (len(columns) - len(headings)), columns


def _times_across(headings: list[str]) -> dict[int, int]:
    """The minute at which each column of a day's row is stamped, if there are such columns."""
    numbers = {
        at: int(match[1])
        for at, text in enumerate(headings)
        if (match := re.fullmatch(r"(?:he|h|hour|hr|period|p)?[ _]?(\d\d?)(\.0+)?", text.lower()))
    }
    if list(numbers.values())[:24] in (list(range(24)), list(range(1, 25))):
        step = {24: 60, 25: 60, 48: 30, 96: 15}.get(len(numbers))
        minutes = {at: n * step for at, n in numbers.items()} if step else {}
        # A 25th hour is the one that ends at 02:00 for the second time, as clocks go back.
        return {at: 120 if minute == DAY + 60 else minute for at, minute in minutes.items()}
    clocks = {at: time_of(text) for at, text in enumerate(headings) if re.search(":|[mM]", text)}
    times = {at: time.minute for at, time in clocks.items() if time}
    first = next(iter(times.values()), 0)
    midnight = DAY if first else 0  # ends the day, unless it comes first
    return {at: m or midnight for at, m in times.items()} if len(times) >= 24 else {}


def _heading(cell: Cell) -> str:
    time = None if isinstance(cell, str | int | float | None) else time_of(cell)
    text = f"{time.minute // 60}:{time.minute % 60:02}" if time else name_of(cell)
    return normalize("NFKC", text)


def _is_data(row: Sequence[Cell]) -> bool:
    """Whether a row has a date or a time, or is mostly numbers."""
    cells = list(islice(filter(text_of, row), _FIRST_CELLS))
    numbers = sum(bool(re.fullmatch(r"[-+\d.,:'\s]+([eE][-+]?\d+)?%?", text_of(c))) for c in cells)
    return any(map(split, cells[: _FIRST_CELLS // 2])) or 2 * numbers >= len(cells)


def find_shape(top: Rows) -> Shape | None:
    """The shape of a table, from its first rows. None if it does not hold hours."""
    filled = [at for at, row in enumerate(top) if is_filled(row)]
    is_data = cache(lambda n: _is_data(top[filled[n]]))
    for n, at in enumerate(filled[: min(TITLE_ROWS, len(filled) - 1)]):
        headings = [_heading(cell) for cell in top[at]]
        kind, body = "days" if _times_across(headings) else "times", filled[n + 1 :]
        if kind == "times" and n == 0 and is_data(0) and any(map(split, top[at])):
            headings, body = [], filled
        elif not is_data(n + 1) or (kind == "times" and is_data(n)):
            continue
        elif n and (is_unit_row(headings[1:]) or not "".join(headings[1:]).strip("-()[]")):
            pairs = zip_longest(map(_heading, top[filled[n - 1]]), headings, fillvalue="")
            headings = [f"{a} ({b.strip('()[]')})" if a and b else a or b for a, b in pairs]
        titles = "\n".join(" ".join(map(text_of, top[i])) for i in filled[:n])
        shape = Shape(kind, headings, body[0], titles)
        rows = [top[i] for i in body]
        if found := records(shape, rows, np.array(body)):
            minutes = found.line.minutes
            # The top of a file that is not in order shows its step only in the times of day.
            has_step = is_regular(minutes) or is_regular(minutes % DAY)
            if has_step and np.isnan(minutes).mean() < 0.5:
                return shape
        elif _is_bare(headings, rows):
            return replace(shape, kind="bare")
    return None


def is_regular(minutes: Floats) -> bool:
    return 0 < usual_step(minutes) <= _LONGEST_STEP


def _is_bare(headings: list[str], rows: Rows) -> bool:
    """Whether this is a long run of load, wind or sun with no time column."""
    return (
        len(rows) >= TITLE_ROWS
        and not named_parts(headings)
        and any(role_of(heading, "") not in ("", "temperature") for heading in headings)
        and all(re.fullmatch(r"[-+\d.,e ]*", text_of(c)) for row in rows[1:9] for c in row)
    )


def records(shape: Shape, rows: Rows, numbers: Ints) -> Records | None:
    """The rows of data, which the user knows by these `numbers`, as one record for each time."""
    headings, columns = _columns(shape.headings, rows)
    if shape.kind == "bare":
        years, over = divmod(len(rows), 8760)
        is_years = years and over in range(0, 24 * (years // 4 + 2), 24)  # leap days
        line = counted(np.arange(float(len(rows))), []) if is_years else None
    elif shape.kind == "times":
        line = read_timeline(headings, columns)
    else:
        return _unrolled(headings, columns, numbers)
    return Records(line, headings, columns, numbers) if line else None


def _unrolled(headings: list[str], columns: list[Sequence[Cell]], numbers: Ints) -> Records | None:
    times = _times_across(headings)
    others = [at for at in range(len(headings)) if at not in times]
    days = read_days([headings[at] for at in others], [columns[at] for at in others])
    if not days:
        return None
    keys = [
        at
        for n, at in enumerate(others)
        if n not in days.used
        and not (is_summary(headings[at]) or re.search(r"(?i)settlement|day", headings[at]))
    ]
    minutes = np.add.outer(days.minutes, list(times.values())).ravel()
    ending = min(times.values()) > 0
    line = Timeline(minutes, [], ending=ending, has_year=days.has_year, notes=days.notes)
    cells = [cell for row in zip(*(columns[at] for at in times), strict=True) for cell in row]
    spread = [[text for text in map(name_of, columns[at]) for _ in times] for at in keys]
    names = [*(headings[at] for at in keys), "value"]
    return Records(line, names, [*spread, cells], np.repeat(numbers, len(times)))
