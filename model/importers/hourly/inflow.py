"""Reads a reservoir's inflow by hour, day, week or month: as energy, as power, or as a shape."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...case.errors import CaseError, Problem, refusal
from ...case.schema import Floats
from ...tables.blanks import is_blank
from ...tables.columns import marks_in, numbers
from ...tables.dates import days_of, month_of, period_of, split, year_of
from ...tables.heading_rows import find_headings
from ...tables.opening.book import Book
from ...tables.table import Cell, Table, name_of, text_of
from ...tables.totals import is_summary
from ...tables.units import size_in, unit_in
from ...weather.cycles import HOURS
from ...weather.inflow import Inflow

_TIME = re.compile(r"\b(date|time|year|month|week|day|hour|period|yr)", re.IGNORECASE)
_ANY_YEAR = np.datetime64("2001-01-01T00", "h")  # for rows that name none; it has no leap day
_STEPS = {8760: 1, 8784: 1, 365: 24, 366: 24, 52: 168, 53: 168}  # hours, by the rows in a year
_LATE = 1.5  # usual steps: a longer one is a gap
_LAYOUT = "Give a column of dates, weeks or months, and one of inflow, for at least a whole year."
Columns = dict[str, Sequence[Cell]]


def _columns(table: Table) -> tuple[Columns, list[int]]:
    """By heading, and the rows' numbers. A column for each month becomes one row for each."""
    if headings := find_headings(table):
        found = headings.rows(table)
    else:  # a single column
        cells = [
            (n, row[0])
            for n, row in enumerate(table.rows, table.first_row)
            if row and not is_blank(row[0])
        ]
        name = (
            name_of(cells.pop(0)[1])
            if cells and not text_of(cells[0][1])[:1].isdigit()
            else "inflow"
        )
        found = [(n, {name: cell}) for n, cell in cells]
    rows = [(n, row) for n, row in found if not is_summary(text_of(next(iter(row.values()))))]
    names = list(rows[0][1]) if rows else []
    if len(months := [name for name in names if month_of(name)]) == 12:
        title = " ".join(
            text_of(cell) for row in table.rows[: rows[0][0] - table.first_row] for cell in row
        )
        value = f"inflow {unit_in(title)}".strip()
        rows = [
            (n, {"year": row[names[0]], "month": m, value: row[m]})
            for n, row in rows
            for m in months
        ]
    return {name: [row[name] for _, row in rows] for name in (rows[0][1] if rows else ())}, [
        n for n, _ in rows
    ]


def _dated(column: Sequence[Cell]) -> np.ndarray | None:
    """The hours at which dates, times or months such as 2023-01 begin."""
    pairs = [split(cell) for cell in column]
    if all(pairs):
        days = days_of([pair[0] for pair in pairs if pair], [])
        if None not in days.values():
            return np.array(
                [24 * (days[p[0]] or 0) + p[1].minute // 60 for p in pairs if p], "datetime64[h]"
            )
    periods = [period_of(cell) for cell in column]
    if all(period and period.parts == 12 for period in periods):
        months = [12 * (p.year - 1970) + p.part - 1 for p in periods if p]
        return np.array(months, "datetime64[M]").astype("datetime64[h]")
    return None


def _counted(columns: Columns, count: int) -> np.ndarray | None:
    """The same for rows that are numbered within their year, or only stand in order."""
    named = {
        word: cells
        for name, cells in columns.items()
        for word in re.findall("[a-z]+", name.lower())
    }
    first = next((month for cells in columns.values() if (month := month_of(cells[0]))), None)
    year = year_of(named["year"][0]) if "year" in named else None
    start = np.datetime64(str(year), "h") if year else _ANY_YEAR
    steps = [step for rows, step in _STEPS.items() if count == rows]
    steps = steps or [s for w, s in (("hour", 1), ("day", 24), ("week", 168)) if w in named]
    if steps:
        return start + steps[0] * np.arange(count)
    if not (first or "month" in named or count == 12):
        return None
    first = first or (int(text) if (text := text_of(named.get("month", "1")[0])).isdigit() else 1)
    return (start.astype("datetime64[M]") + first - 1 + np.arange(count)).astype("datetime64[h]")


def _years(starts: np.ndarray, values: Floats, is_total: bool) -> Floats:
    """[whole year, hour from 1 January], from values that each last until the next."""
    at = (starts - starts[0]).astype(int)
    lengths = np.diff(at)
    is_monthly = np.median(lengths) > 24 * 27
    last = pd.Timestamp(starts[-1]).days_in_month * 24 if is_monthly else int(np.median(lengths))
    lengths = np.append(lengths, last)
    flow, first = (
        np.repeat(values / lengths if is_total else values, lengths),
        pd.Timestamp(starts[0]),
    )
    count = (len(flow) + 48) // HOURS  # 52 weeks pass for a year
    begins = [(first + pd.DateOffset(years=n) - first).days * 24 for n in range(count)]
    years = np.array([np.resize(flow[n : n + HOURS], HOURS) for n in begins]).reshape(-1, HOURS)
    return np.roll(years, 24 * (first.day_of_year - 1) + first.hour)


def _starts(table: Table, columns: Columns, rows: list[int]) -> tuple[np.ndarray, list[str]]:
    """When each row begins, and the columns that tell the time."""
    timed = [
        name
        for name, cells in columns.items()
        if (_TIME.match(name) and not unit_in(name)) or month_of(cells[0])
    ]
    for name, cells in columns.items():
        if (starts := _dated(cells)) is not None:
            steps = np.diff(starts).astype(int)
            # Clocks that change repeat an hour, or skip one.
            for n in np.flatnonzero((steps < 0) | (steps > _LATE * np.median(steps) + 1))[:1]:
                cause = f"{text_of(cells[n + 1])} is not the next after {text_of(cells[n])}."
                raise CaseError(
                    [
                        Problem(
                            cause,
                            "Sort the rows by time, and fill in any that are missing.",
                            table.name,
                            rows[n + 1],
                            name,
                        )
                    ]
                )
            return starts, [name, *timed]
    if (starts := _counted({name: columns[name] for name in timed}, len(rows))) is None:
        raise refusal(
            table.name, f"Its {len(rows):,} rows have no dates, and make no whole year.", _LAYOUT
        )
    return starts, timed


def read_inflow(data: bytes, name: str) -> dict[str, Inflow]:
    """By heading. One in MWh or the like is the energy of each row, and one in MW its mean power.
    Any other gives only the shape. Raises CaseError."""
    book = Book(data, name)
    table = book.table(max(book.tops, key=lambda title: len(book.tops[title].rows)))
    columns, rows = _columns(table)
    if len(rows) < 12:
        raise refusal(table.name, "It has under a year of inflow.", _LAYOUT)
    starts, timed = _starts(table, columns, rows)
    starts, first = np.unique(starts, return_index=True)
    found, problems = {}, []
    for heading, cells in ((h, cells) for h, cells in columns.items() if h not in timed):
        values, _ = numbers(cells, marks_in([cells]) or table.marks, table.delimiter)
        unit = unit_in(heading)
        if np.isnan(values).all():
            continue
        if len(bad := np.flatnonzero(~(values >= 0))):
            cause = (
                f"'{text_of(cells[bad[0]])}' is no inflow."
                if text_of(cells[bad[0]])
                else "The inflow is missing."
            )
            problems.append(
                Problem(cause, "Write a number of 0 or more.", table.name, rows[bad[0]], heading)
            )
        elif not values.any():
            problems.append(
                Problem(
                    "The inflow is 0 in every row.",
                    "Fill the column in.",
                    table.name,
                    rows[0],
                    heading,
                )
            )
        else:
            is_total = unit.endswith("h")
            size = size_in(unit, "MWh" if is_total else "MW") if unit else 1
            rate = np.add.reduceat(values, first) / (
                1 if is_total else np.diff(first, append=len(values))
            )
            if not len(years := _years(starts, size * rate, is_total)):
                raise refusal(table.name, "It has under a year of inflow.", _LAYOUT)
            found[heading] = Inflow(years, f"Inflow: {name}, {heading}.", bool(unit))
    if not found:
        raise CaseError(problems or [Problem("No column holds numbers.", _LAYOUT, table.name)])
    return found
