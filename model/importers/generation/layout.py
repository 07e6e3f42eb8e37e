"""What every layout's reader gives: the rows of each region, to be read when one is chosen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...case.errors import CaseError, Problem, refusal
from ...tables.table import Cell, Table, key_of, text_of
from ..regions import US_CODES, find_region, folded
from .history import TOTAL, Figures, History, Period, StatisticsRow, read_period, yearly_figures

Combine = Callable[[dict[str, Figures], list[str]], dict[str, Figures]]


@dataclass
class Statistics:
    """A recognised file. `combine` turns its rows into sources that do not overlap."""

    layout: str
    table: Table
    combine: Combine | None = None
    codes: dict[str, str] = field(default_factory=lambda: US_CODES)
    notes: list[str] = field(default_factory=list)
    rows: dict[str, dict[str, StatisticsRow]] = field(default_factory=dict)
    _spelling: dict[str, str] = field(default_factory=dict)

    @property
    def regions(self) -> list[str]:
        return list(self.rows)

    def series(self, region: str, key: str, label: str, gwh_per_unit: float) -> StatisticsRow:
        if not region:
            raise refusal(
                self.table.name, f"A row of {label} names no region.", "Download the file again."
            )
        region = self._spelling.setdefault(folded(region), region)
        rows = self.rows.setdefault(region, {})
        if key not in rows:
            rows[key] = StatisticsRow(label, gwh_per_unit)
        return rows[key]

    def history(self, region: str) -> History:
        region = find_region(region, self.rows, self.codes, self.table.name)
        figures, notes = yearly_figures(self.table, self.rows[region])
        sources = self.combine(figures, notes) if self.combine else figures
        total = sources.pop(TOTAL, {})
        return History(region, self.layout, sources, total, (*self.notes, *notes))


def records(table: Table, at: int, columns: list[int]) -> Iterator[tuple[int, list[Cell]]]:
    """The number and the chosen cells of each row below the headings at `at`, bar footnotes."""
    width, header = max(columns) + 1, table.rows[at]
    for number, row in enumerate(table.rows[at + 1 :], table.first_row + at + 1):
        cells = [padded[i] for padded in [row + [None] * (width - len(row))] for i in columns]
        if row != header and sum(cell is not None and cell != "" for cell in cells) > 1:
            yield number, cells


def headings(table: Table, at: int) -> list[str]:
    return [key_of(cell) for cell in table.rows[at]]


def period_in(table: Table, cell: Cell, row: int, column: str) -> Period:
    period = read_period(cell) or read_period(text_of(cell).translate(_SEPARATORS))
    if period is None:
        cause = f"'{text_of(cell)}' is not a year or a month."
        raise CaseError([Problem(cause, "Write it as in the download.", table.name, row, column)])
    return period


_SEPARATORS = str.maketrans("", "", ",. '\u00a0\u202f")


def gwh_per_unit(text: str) -> float | None:
    """The size of a unit of electricity that the text names, if it names one."""
    text = "".join(filter(str.isalpha, text.lower()))
    for names, size in (
        (("billionkilowatthours", "twh", "terawatthours"), 1e3),
        (("thousandmegawatthours", "millionkilowatthours", "gwh", "gigawatthours"), 1.0),
        (("megawatthours", "mwh", "thousandkilowatthours"), 1e-3),
    ):
        if any(name in text for name in names):
            return size
    return None
