"""The rows of a case's tables that are totals."""

from ...case.values import BadValue
from ..blanks import is_nothing
from ..fuels import is_fuel
from ..table import Findings, Table, name_of, text_of
from ..totals import Entry, is_total, sounds_total, totals_among
from .body import Row
from .cells import Place, read_quantity
from .header import is_unit_label

SKIPPED = "This row is a total of others, and was skipped."


def may_be_total(name: str) -> bool:
    """Whether a row of this name could be skipped as a total, or as a row of units."""
    return sounds_total(name) or is_unit_label(name)


def plants(table: Table, rows: list[Row], findings: Findings) -> list[Row]:
    """The technologies' rows without the totals among them."""

    def entry(row: Row) -> Entry:
        given = {n for n, cell in row.cells.items() if text_of(cell) and not is_nothing(cell)}
        name = name_of(row.cells.get("technology"))
        try:
            size = read_quantity(table, row.cells.get("capacity"), Place(Findings(), ""))[0]
        except BadValue:
            size = 0.0
        is_plant = findings.is_name(name) or "block_size" in given or is_fuel(name)
        return Entry("plant" if is_plant else name, "", size, "output" not in given)

    entries, kept = list(map(entry, rows)), []
    totals = totals_among(entries)
    for at, (row, own) in enumerate(zip(rows, entries, strict=True)):
        place = Place(findings, table.name, row.number)
        if at in totals:
            label = f"'{own.name}'" if own.name else "This row"
            cause = f"{label} is a total of other rows, and was skipped."
            place.warn(cause, "If it is a plant, give it another name.")
            continue
        if sounds_total(own.name):
            cause = f"'{own.name}' looks like a total, but was read as a plant."
            place.warn(cause, "If it is a total, delete the row.")
        kept.append(row)
    return kept


def branches(table: Table, rows: list[Row], findings: Findings) -> list[Row]:
    """The branches' rows without those that add up the probabilities."""
    kept = []
    for row in rows:
        given = {name for name, cell in row.cells.items() if text_of(cell)}
        named = is_total(row.cells.get("year")) or is_total(row.cells.get("branch"))
        named &= not findings.is_name(row.cells.get("branch"))
        if (named and "parameter" not in given) or given == {"probability"}:
            Place(findings, table.name, row.number).warn(SKIPPED)
        else:
            kept.append(row)
    return kept
