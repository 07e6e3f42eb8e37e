"""Sheets and files that hold one of a case's tables under another name."""

from collections.abc import Collection

from ..case.errors import Problem
from ..case.schema import BranchRow, Settings, Technology, specs
from ..tables.cells import year_of
from ..tables.headings import name_and_unit
from ..tables.table import Table, text_of
from .reading.rows import SERIES_COLUMNS

HEADINGS: dict[str, Collection[str]] = {
    "technologies": specs(Technology),
    "yearly": SERIES_COLUMNS,
    "branches": specs(BranchRow),
}
TOP_ROWS = 20
_SETTINGS = specs(Settings)
_ALL = {name for names in HEADINGS.values() for name in names}


def role_of(table: Table) -> str | None:
    """The table of a case whose headings these are."""
    for row in table.rows[:TOP_ROWS]:
        names = {name_and_unit(cell, _ALL)[0] for cell in row[:100] if isinstance(cell, str)}
        if "probability" in names and names & {"parameter", "level", "trend"}:
            return "branches"
        if {"year", "branch", "probability"} <= names:
            return "branches"
        if {"technology", "output"} <= names:
            return "technologies"
        if "parameter" in names and any(map(year_of, row[:100])):
            return "yearly"
        filled = [cell for cell in row[:100] if cell is not None and cell != ""]
        if filled[1:] and text_of(filled[0]) in _SETTINGS and text_of(filled[1])[:1].isdigit():
            return "case"
    return None


def ignored(table: Table, role: str, proper: str, taken: bool) -> Problem:
    """The warning for a lookalike. `taken` says that the case has the `proper` table too."""
    remedy = f"move its rows to {proper}" if taken else f"rename it to {proper}"
    cause = f"It looks like the {role} table, but was ignored."
    return Problem(cause, f"If it should count, {remedy}.", table.name)
