"""A region's generation by source and year, whichever layout it came in."""

from collections import defaultdict
from dataclasses import dataclass, field

from ...case.errors import CaseError, Problem
from ...case.units import spans
from ...case.values import BadValue
from ...tables.blanks import is_mark, is_nil
from ...tables.dates import Period
from ...tables.table import Cell, Table, text_of

TOTAL, DEMAND, SALES = "Total", "Demand", "Sales"

Figures = dict[int, float]  # GWh by year


@dataclass(frozen=True)
class History:
    """`sources` do not overlap. `total` is the file's own, where it gives one."""

    region: str
    publisher: str
    sources: dict[str, Figures]
    total: Figures
    notes: tuple[str, ...]
    demand: Figures = field(default_factory=dict)  # with the network's losses
    sales: Figures = field(default_factory=dict)  # without
    is_bundled: bool = False  # it comes with Gridhedge, and is from no file of the planner's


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
        if earlier is None or not text_of(earlier[0]):
            self.cells[period] = cell, row, column
        elif text_of(cell) not in ("", text_of(earlier[0])):
            self.clashes.append((earlier[1], row))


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
            if per_year > 1 and Period(year) in series.cells:
                continue
            if is_mark(cell):
                marked[text_of(cell) or "blank"][series.label].append(year)
                parts[year, per_year].append(0.0 if is_nil(cell) else None)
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
        meaning = "none to report, counted as 0" if is_nil(marker) else "no figure, left as a gap"
        places = "; ".join(f"{label} {spans(years)}" for label, years in where.items())
        notes.append(f"'{marker}' means {meaning}: {places}.")
    return figures, notes


def added(*rows: Figures) -> Figures:
    """The sum of some rows, in each year for which any has a figure."""
    return {year: sum(row.get(year, 0) for row in rows) for year in sorted(set().union(*rows))}
