"""A region's generation by source and year, whichever layout it came in."""

import datetime
import re
from collections import defaultdict
from dataclasses import dataclass, field

from ...case.errors import CaseError, Problem
from ...case.units import spans
from ...case.values import BadValue
from ...tables.fuels import PUMPED_STORAGE as PUMPED_STORAGE
from ...tables.table import Cell, Table, text_of

TOTAL = "Total"

Period = tuple[int, int, int]  # year, periods in a year (1, 4 or 12), and which of them
Figures = dict[int, float]  # GWh by year

# EIA's markers. Those for "nothing to report" count as 0; the others leave a gap.
_NOTHING = {"--", "-", "\u2013", "\u2014", "(s)", "*", "no data reported", "not applicable"}
_BLANK = "blank"
_UNKNOWN = {
    _BLANK,
    "nm",
    "w",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "not available",
    "not meaningful",
    "withheld",
    ".",
}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


@dataclass(frozen=True)
class History:
    """`sources` do not overlap. `total` is the file's own, where it gives one."""

    region: str
    publisher: str
    sources: dict[str, Figures]
    total: Figures
    notes: tuple[str, ...]


@dataclass
class StatisticsRow:
    """The cells of one row of statistics, by period, and where each stands in the file."""

    label: str
    gwh_per_unit: float
    cells: dict[Period, tuple[Cell, int, str]] = field(default_factory=dict)
    clashes: list[tuple[int, int]] = field(default_factory=list)

    def add(self, period: Period, cell: Cell, row: int, column: str) -> None:
        """A cell that repeats an earlier one is not counted again."""
        earlier = self.cells.get(period)
        if earlier is None or earlier[0] == _BLANK:
            self.cells[period] = (cell if text_of(cell) else _BLANK), row, column
        elif text_of(cell) not in ("", text_of(earlier[0])):
            self.clashes.append((earlier[1], row))


def read_period(cell: Cell) -> Period | None:
    """A year, quarter or month, as EIA writes it or as Excel rewrites it."""
    if isinstance(cell, datetime.date):
        return cell.year, 12, cell.month
    text = text_of(cell).lower().removesuffix(".0")
    if re.fullmatch(r"(1[89]|2\d)\d\d", text):
        return int(text), 1, 1
    if match := re.fullmatch(r"(\d{4})[-/m]?(0[1-9]|1[0-3])([-/]01( 00:00:00)?)?", text):
        return (int(match[1]), 1, 1) if match[2] == "13" else (int(match[1]), 12, int(match[2]))
    if match := re.fullmatch(r"q([1-4])[ -]?(\d{4})|(\d{4})[ -]?q([1-4])", text):
        return int(match[2] or match[3]), 4, int(match[1] or match[4])
    month, year = re.search(r"[a-z]{3}", text), re.search(r"\d+", text)
    if month and year and month[0] in _MONTHS and re.fullmatch(r"\w+[ -]\w+", text):
        full = int(year[0]) + (2000 if len(year[0]) <= 2 else 0)
        return full, 12, _MONTHS.index(month[0]) + 1
    return None


def yearly_figures(
    table: Table, rows: dict[str, StatisticsRow]
) -> tuple[dict[str, Figures], list[str]]:
    """Each row's GWh in each whole year, and notes on the markers and part years that were met."""
    problems: list[Problem] = []
    marked: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    figures: dict[str, Figures] = {}
    partial, summed = set(), False
    for key, series in rows.items():
        for first, second in dict.fromkeys(series.clashes):
            cause = f"{series.label} has other figures for the same time in row {first}."
            problems.append(Problem(cause, "Delete one of the rows.", table.name, second))
        parts: dict[tuple[int, int], list[float | None]] = defaultdict(list)
        for (year, per_year, _), (cell, row, column) in series.cells.items():
            text = text_of(cell)
            if per_year > 1 and (year, 1, 1) in series.cells:
                continue
            if text.lower() in _NOTHING | _UNKNOWN:
                marked[text][series.label].append(year)
                parts[year, per_year].append(0.0 if text.lower() in _NOTHING else None)
                continue
            try:
                parts[year, per_year].append(table.number(cell)[0] * series.gwh_per_unit)
            except BadValue as error:
                problems.append(error.at(table.name, row, column))
        figures[key] = {}
        for (year, per_year), values in sorted(parts.items()):
            if len(values) < per_year:
                partial.add(year)
            elif None not in values:
                figures[key][year] = sum(value or 0 for value in values)
                summed = summed or per_year > 1
    if problems:
        raise CaseError(problems)

    notes = ["Months or quarters were summed to whole years."] if summed else []
    if partial:
        notes.append(f"Figures that cover only part of a year were left out: {spans(partial)}.")
    for marker, where in marked.items():
        meaning = (
            "none to report, counted as 0"
            if marker.lower() in _NOTHING
            else "no figure, left as a gap"
        )
        places = "; ".join(f"{label} {spans(years)}" for label, years in where.items())
        notes.append(f"'{marker}' means {meaning}: {places}.")
    return figures, notes


def added(*rows: Figures) -> Figures:
    """The sum of some rows, in each year for which any has a figure."""
    return {year: sum(row.get(year, 0) for row in rows) for year in sorted(set().union(*rows))}
