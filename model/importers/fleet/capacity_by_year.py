"""What the tables of capacity by region, year and fuel share: each region's latest figures."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...case.errors import CaseError, Problem
from ...case.values import BadValue
from ...catalogue.regions import folded
from ...tables.table import Cell, Table, name_of, text_of
from .fleet import Fleet, amount, year_given

Entry = tuple[str, Cell, float, int]  # the label, its figure, MW per unit, and the row


@dataclass
class Yearly:
    """Figures are kept as cells, so that only the year that is used has to be sound."""

    table: Table
    year_heading: str
    value_heading: str
    entries: dict[str, dict[int, list[Entry]]] = field(default_factory=dict)
    problems: dict[str, list[Problem]] = field(default_factory=dict)
    _spelling: dict[str, str] = field(default_factory=dict)

    def add(self, region: str, when: Cell, entry: Entry) -> None:
        region = self._spelling.setdefault(folded(region), region)
        years = self.entries.setdefault(region, {})
        try:
            if (year := year_given(when)) is None:
                raise BadValue("The year is blank.", "Write it as in the download.")
        except BadValue as error:
            problem = error.at(self.table.name, entry[3], self.year_heading)
            self.problems.setdefault(region, []).append(problem)
        else:
            years.setdefault(year, []).append(entry)

    def fleets(self, read: Callable[[str], Fleet | None]) -> dict[str, Fleet | tuple[Problem, ...]]:
        """Each region's fleet or its problems, so that a bad figure spoils only its own region."""
        fleets: dict[str, Fleet | tuple[Problem, ...]] = {}
        for region in self.entries:
            try:
                if fleet := read(region):
                    fleets[region] = fleet
            except CaseError as error:
                fleets[region] = error.problems
        return fleets

    def figures(self, region: str, year: int) -> dict[str, float | None]:
        """MW by label, with None for a blank. A repeated row counts once. Raises CaseError."""
        problems = list(self.problems.get(region, ()))
        found: dict[str, float | None] = {}
        rows: dict[str, int] = {}
        for label, cell, size, row in self.entries[region].get(year, ()):
            try:
                value = amount(self.table, cell)
            except BadValue as error:
                problems.append(error.at(self.table.name, row, self.value_heading))
                continue
            label, mw = name_of(label), None if value is None else round(value * size, 6)
            if found.get(label) is None:
                found[label], rows[label] = mw, row
            elif mw not in (None, found[label]):
                cause = (
                    f"{region} has {text_of(cell)} for {label} in {year}, "
                    f"but another figure in row {rows[label]}."
                )
                problems.append(Problem(cause, "Delete one of the rows.", self.table.name, row))
        if problems:
            raise CaseError(problems)
        return found
