"""What each column holds, and in which unit, from one or more rows of headings."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...case.schema import Spec
from ...case.values import BadValue
from ..blanks import is_nothing
from ..dates import year_of
from ..headings import BRACKETED, name_and_unit
from ..table import Cell, Findings, Table, key_of, name_of, text_of
from ..units import unit_of
from .cells import Place, read_year, unit_size
from .names import advice, misspelt

_REMARKS = re.compile(r"note|remark|comment|source|reference")
_UNIT_WORDS = ("", "unit", "units", "name", "text", "year")


@dataclass
class Header:
    """Columns by position. The headings of years are ints."""

    rows: range  # the positions of the rows that it takes up
    columns: dict[int, Any] = field(default_factory=dict)
    units: dict[Any, str] = field(default_factory=dict)
    unit_columns: dict[int, str] = field(default_factory=dict)  # whose unit; "" where unsaid
    ignored: set[int] = field(default_factory=set)


def _heading(cell: Cell, known: Collection[str], years: bool) -> tuple[Any, str]:
    if years and (year := year_of(cell)):
        return year, ""
    match = re.fullmatch(r"(.*\d\w?) ?[ (\[,](.*?)[)\]]?", name_of(cell)[:100]) if years else None
    if match and (year := year_of(match[1])) and unit_of(match[2]):
        return year, match[2]
    return name_and_unit(cell, known)


def read_header(
    table: Table, at: int, known: Mapping[str, Spec], findings: Findings, years: bool
) -> Header:
    def is_heading(cell: Cell) -> bool:
        name = _heading(cell, known, years)[0]
        return isinstance(name, int) or name in known

    def row(position: int) -> dict[int, Cell]:
        cells = table.rows[position] if 0 <= position < len(table.rows) else []
        return {i: cell for i, cell in enumerate(cells) if text_of(cell)}

    cells, above, below, end = row(at), row(at - 1), row(at + 1), at + 1
    if len(above) > 1 or any(top == at - 1 < bottom for top, _, bottom, _ in table.merged):
        cells = {i: cell for i, cell in above.items() if is_heading(cell)} | cells
    named = {i for i, cell in cells.items() if is_heading(cell)}
    groups = dict(above) if len(above) > 1 or 0 not in above else {}
    if any(map(is_heading, below.values())) and not named & below.keys():  # a second tier
        groups |= {i: cell for i, cell in cells.items() if i in below}
        cells, end = cells | below, end + 1
    for top, left, _, right in table.merged:
        if at - 1 <= top < end - 1 and left in groups:
            groups |= {i: groups[left] for i in cells if left < i <= right}
    units = {i: unit for i, cell in groups.items() if (unit := _unit_in(cell))}
    _titles(table, at - bool(units), findings)

    first = next(iter(known))
    key = next((i for i, c in cells.items() if _heading(c, known, years)[0] == first), None)
    under = row(end)
    label = under.get(key or 0)
    if is_unit_label(label) and not findings.is_name(label):
        texts = {i: name_of(c).strip("()[]") for i, c in under.items() if not is_nothing(c)}
        figures = (re.fullmatch(r"[\d.,%+ -]+(e[+-]\d+%)?", t) for t in texts.values() if t != "%")
        if any(map(unit_of, texts.values())) and not any(m and m[0] != "0-1" for m in figures):
            units, end = units | {i: text for i, text in texts.items() if i != key}, end + 1

    header = Header(range(at, end))
    present = {_heading(cell, known, years)[0] for cell in cells.values()}
    for position, cell in sorted(cells.items()):
        name, unit = _heading(cell, known, years)
        place = Place(findings, table.name, table.first_row + at, name_of(cell))
        owner = re.fullmatch(r"(?:(.+)_)?units?(?:\.\d+)?", key_of(cell))
        if name in header.columns.values():
            header.ignored.add(position)
            remedy = "Keep one column with the whole figure: add them up if they are parts of it."
            replace(place, column=str(name)).refuse("This column appears twice.", remedy)
        elif isinstance(name, int) or name in known:
            header.columns[position] = name
            if isinstance(name, int):
                read_year(cell, place)
            if unit := _one_unit(name, known.get(name), unit, units.get(position, ""), place):
                header.units[name] = unit
        elif owner and not years and (owner[1] in present or _holds_units(table, end, position)):
            header.unit_columns[position] = owner[1] if owner[1] in present else ""
        elif not name.startswith("unnamed:"):
            header.ignored.add(position)
            _unknown(cell, known, present, years, place)
    return header


def is_unit_label(cell: Cell) -> bool:
    """Whether a row of units could begin with this cell."""
    return key_of(cell).strip("()[]:_") in _UNIT_WORDS or is_nothing(cell)


def _holds_units(table: Table, start: int, position: int) -> bool:
    """As against the names of generating units, such as A and B."""
    texts = {name_of(row[position]) for row in table.rows[start:] if position < len(row)}
    units = (unit_of(text) for text in texts if len(text) > 1 or text in ("%", "t"))
    return any(unit and (unit.below or unit.above not in ((), ("time",))) for unit in units)


def _unit_in(cell: Cell) -> str:
    """The unit that a heading over other headings gives."""
    text = name_of(cell)[:100]
    text = match[2] if (match := BRACKETED.fullmatch(text)) else text.strip("()[]")
    unit = unit_of(text)
    return text if unit and (unit.below or unit.above not in (("time",), ("count",))) else ""


def _titles(table: Table, end: int, findings: Findings) -> None:
    for position, row in enumerate(table.rows[: max(end, 0)]):
        title = " ".join(map(name_of, row))[:500]
        for said in re.findall(r"(?:\bin |\(|[Uu]nits?: )([^\s,;()]{2,})", title):
            if _unit_in(said) and not said[0].isdigit():
                Place(findings, table.name, table.first_row + position).warn(
                    f"The title's '{said}' was not applied to any column.",
                    "Give each unit in its column's heading, as in Capacity (kW).",
                )


def _one_unit(name: Any, spec: Spec | None, own: str, other: str, place: Place) -> str:
    """The unit from the heading itself, or from a row of units."""
    if spec is None or spec.kind in ("text", "flag"):
        return (own or other) if spec is None else ""
    try:
        if len({unit_size(unit, spec, name) for unit in (own, other) if unit}) > 1:
            raise BadValue(f"It has two units: {own} and {other}.", "Delete the wrong one.")
    except BadValue as error:
        place.refuse(*error.args)
        return ""
    place.note_unit(own or other)
    return own or other


def _unknown(
    cell: Cell, known: Mapping[str, Spec], present: set[Any], years: bool, place: Place
) -> None:
    """An error where the column is close to a known one, and otherwise a warning."""
    match = BRACKETED.fullmatch(name_of(cell)[:200])
    key = key_of(match[1] if match else cell).replace("₂", "2")[:100]
    near, hint = misspelt(key, known), advice(key, known)
    absent = [name for name, spec in known.items() if spec.kind != "text" and name not in present]
    within = [name for name in absent if f"_{name}_" in f"_{key}_" and name != "year"]
    otherwise = "If it is something else, delete the column."
    if years and re.search(r"(?<!\d)(19|20|21)\d\d(?!\d)|^\d+$", key) and not _is_aside(key):
        remedy = f"Give each year a column of its own, with the year as its heading. {otherwise}"
        place.refuse("This heading is not one year.", remedy)
    elif near and near in present and not hint:
        if known[near].kind != "text":
            remedy = f"Put the figures that count under '{near}', and delete this column."
            place.refuse(f"This column is not known, and is close to '{near}'.", remedy)
        else:
            place.warn("This column was ignored.", f"Only '{near}' is read.")
    elif near or (within and not _REMARKS.search(key)):
        meant = near or max(within, key=len)
        remedy = hint or f"Did you mean '{meant}'?"
        place.refuse("This column is not known.", f"{remedy} {otherwise}")
    else:
        keep = "If it is an input, give it that input's heading. Remarks are kept under note."
        place.warn("This column is not known, and was ignored.", hint or keep)


def _is_aside(key: str) -> bool:
    return bool(_REMARKS.search(key) or re.search(r"total|sum|cagr|change|growth|average", key))
