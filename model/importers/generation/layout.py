"""What every layout's reader gives: the rows of each region, to be read when one is chosen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ...case.errors import CaseError, Problem, refusal
from ...catalogue.regions import US_CODES, find_region, folded
from ...tables.dates import Period, period_of
from ...tables.headings import column, keys_of, matching_row, records
from ...tables.matcher import Shown
from ...tables.table import Cell, Table, text_of
from .history import DEMAND, SALES, TOTAL, Figures, History, StatisticsRow, yearly_figures

Combine = Callable[[dict[str, Figures], list[str]], dict[str, Figures]]


@dataclass
class Statistics:
    """A recognised file. `combine` turns its rows into sources that do not overlap."""

    layout: str
    table: Table
    combine: Combine | None = None
    codes: dict[str, str] = field(default_factory=lambda: US_CODES)
    notes: list[str] = field(default_factory=list)
    gives_use: bool = False  # and no generation
    rows: dict[str, dict[str, StatisticsRow]] = field(default_factory=dict)
    shown: Shown | None = None  # where its columns were matched
    _spelling: dict[str, str] = field(default_factory=dict)

    @property
    def regions(self) -> list[str]:
        return [region for region in self.rows if region]

    def series(self, region: str, key: str, label: str, gwh_per_unit: float) -> StatisticsRow:
        if not (region or self.shown):
            cause = f"A row of {label} names no region."
            raise refusal(self.table.name, cause, "Download the file again.")
        region = self._spelling.setdefault(folded(region), region)
        rows = self.rows.setdefault(region, {})
        if key not in rows:
            rows[key] = StatisticsRow(label, gwh_per_unit)
        return rows[key]

    def history(self, region: str) -> History:
        if self.shown:
            self.shown.check(self.table.name)
        own = find_region(region, self.rows, self.codes, self.table.name) if self.regions else ""
        (figures, notes), region = yearly_figures(self.table, self.rows[own]), own or region
        use = figures.pop(DEMAND, {}), figures.pop(SALES, {})
        sources = self.combine(figures, notes) if self.combine else figures
        total = sources.pop(TOTAL, {})
        return History(
            region, self.layout, sources, total, tuple(dict.fromkeys([*self.notes, *notes])), *use
        )


def figures_below(
    table: Table, at: int, columns: Sequence[int | None]
) -> Iterator[tuple[int, list[Cell]]]:
    """The `records` below the headings at `at`, bar footnotes."""
    for number, cells in records(table, at, columns):
        if sum(cell not in (None, "") for cell in cells) > 1:
            yield number, cells


def period_in(table: Table, cell: Cell, row: int, heading: str) -> Period:
    if (period := period_of(cell)) is None:
        cause = f"'{text_of(cell)}' is not a year or a month."
        raise CaseError([Problem(cause, "Write it as in the download.", table.name, row, heading)])
    return period


def with_headings(table: Table, *needed: str) -> tuple[int, list[str]] | None:
    """The position and the keys of the row with a heading for each of these patterns."""
    at = matching_row(table, lambda keys: all(column(keys, name) is not None for name in needed))
    return None if at is None else (at, keys_of(table.rows[at]))
