"""Sheets and files that hold one of a case's tables under another name."""

from ..case.errors import Problem
from ..case.schema import BranchRow, Settings, Technology, Zone, specs
from ..tables.dates import year_of
from ..tables.headings import known_in
from ..tables.table import Table, text_of
from .reading.rows import SERIES_COLUMNS

_TOP_ROWS = 20
_SETTINGS = specs(Settings)
_HEADINGS = {*specs(Technology), *SERIES_COLUMNS, *specs(BranchRow), *specs(Zone)}


def role_of(table: Table) -> str | None:
    """The table of a case whose headings these are."""
    for row in table.rows[:_TOP_ROWS]:
        names = known_in(row, _HEADINGS)
        if "probability" in names and names & {"parameter", "level", "trend"}:
            return "branches"
        if {"year", "branch", "probability"} <= names:
            return "branches"
        if {"technology", "output"} <= names:
            return "technologies"
        if {"zone", "demand_share"} <= names:
            return "zones"
        if "parameter" in names and any(map(year_of, row)):
            return "yearly"
        filled = [cell for cell in row if cell is not None and cell != ""]
        if filled[1:] and text_of(filled[0]) in _SETTINGS and text_of(filled[1])[:1].isdigit():
            return "case"
    return None


def ignored(table: Table, role: str, proper: str, taken: bool) -> Problem:
    """The warning for a lookalike. `taken` says that the case has the `proper` table too."""
    remedy = f"move its rows to {proper}" if taken else f"rename it to {proper}"
    cause = f"It looks like the {role} table, but was ignored."
    return Problem(cause, f"If it should count, {remedy}.", table.name)
