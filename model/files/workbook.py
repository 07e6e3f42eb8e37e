"""A case as one Excel workbook, with notes and drop-downs."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import xlsxwriter

from ..case import limits
from ..case.case import Case
from ..case.errors import Problem
from ..case.parameters import PARAMETERS
from ..case.schema import BranchRow, Settings, Spec, Technology, Zone, specs
from ..tables.headings import best_row, column, known_in, name_and_unit
from ..tables.opening.book import Book
from ..tables.table import Cell, Table, key_of, name_of, text_of
from ..tables.units import unit_of
from .folder import near_misses
from .lookalikes import ignored, role_of
from .reading.document import HEAD, HOUR_TABLES, TABLES, Document, hour_tables, write_document
from .reading.hourly import hours_table

_SPARE_ROWS = 300  # below a table, which get its lists of choices too
_FLAGS = ["TRUE", "FALSE"]
_ASIDES = ("note", "source")
_SERIES_HELP = {
    "parameter": "What the row gives. The sheet 'read me' lists the parameters.",
    "technology": "Blank for what concerns the whole region, such as demand.",
    "unit": "Required. The sheet 'read me' lists each parameter's units.",
}
_GUIDE = (
    "Edit the sheets case, technologies, yearly and branches, save as .xlsx, and open the file on "
    "Gridhedge's Data page.",
    "A blank cell means the default. Hover over a heading for its unit and meaning.",
    "In yearly, blanks between given years are interpolated, and values stay flat beyond them.",
    "A sheet named hourly may give demand, heat_demand and profiles, with a row for each hour.",
    "Rows in the sheet zones divide the region. Each technology then needs its zone.",
    "Without branches there is one scenario. Sheets with other names are ignored.",
)


def read_workbook(book: Book) -> Document:
    name, expected = book.name, ("case", *TABLES, *HOUR_TABLES)

    def role(title: str) -> str:
        return key_of(title).removesuffix(".csv").removesuffix(".toml")

    read = {
        t: book.table(t, typed=True) if role(t) in expected else top for t, top in book.tops.items()
    }
    sheets = {role(title): table for title, table in read.items()}
    used = [sheets[sheet] for sheet in expected if sheet in sheets]
    others = {title: t for title, t in read.items() if not any(t is table for table in used)}
    alike = {title: kind for title, table in others.items() if (kind := role_of(table))}
    problems = []
    for sheet in expected[:3]:
        if sheet not in sheets:
            found = [title for title, kind in alike.items() if kind == sheet]
            remedy = f"If '{found[0]}' is that table, rename it." if found else "Add it."
            remedy += " A downloaded workbook shows how."
            problems.append(Problem(f"The sheet '{sheet}' is missing.", remedy, name))
    warnings = [ignored(read[title], kind, kind, kind in sheets) for title, kind in alike.items()]
    unexplained = sheets.keys() - (set(map(role, alike)) - set(expected))
    warnings += near_misses(unexplained, expected[3:], name)
    head = _name_value_rows(sheets.get("case", Table("sheet case", [])), warnings)
    tables = {sheet: sheets[sheet] for sheet in TABLES if sheet in sheets}
    choices = sheets["choices"].rows[1:] if "choices" in sheets else []
    names = tuple(filter(None, (name_of(row[1]) for row in choices if len(row) > 1)))
    return Document(
        head, tables, warnings, problems, sheets.get("hourly"), names, sheets.get("weather")
    )


def _name_value_rows(sheet: Table, warnings: list[Problem]) -> Table:
    """The columns of names, values and units, wherever on the sheet they are."""
    known = HEAD | specs(Settings)
    at = best_row(sheet, lambda at: bool(known_in(sheet.rows[at], {*known, "value"})))
    if at is None:
        return replace(sheet, rows=[])
    keys = [name_and_unit(cell, known)[0] for cell in sheet.rows[at]]
    first = next((i for i, key in enumerate(keys) if key in known or key == "value"), 0)
    value, unit, headed = first + 1, None, "value" in keys[: first + 3]
    if headed:
        value, unit = keys.index("value"), column(keys, "units?")
        first = max(0, value - 1 - (unit == value - 1))
        for i, key in enumerate(keys):
            if key and i not in (first, value, unit) and key.rstrip("s") not in _ASIDES:
                cause, heading = "This column is not known, and was ignored.", sheet.rows[at][i]
                remedy = "Only the column 'value' counts."
                warnings.append(Problem(cause, remedy, sheet.name, at + 1, name_of(heading)))
    unnamed = unit is None and not (headed and any(keys[value + 1 : value + 2]))
    cells = [dict(enumerate(row)) for row in sheet.rows]
    for top, left, bottom, _ in sheet.merged:
        for below in cells[top + 1 : bottom + 1] if left in (value, unit) else ():
            below[left] = cells[top].get(left)
    rows: list[list[Cell]] = []
    for line in cells[at + headed :]:
        beside = text_of(line.get(value + 1)) if unnamed else ""
        said = line.get(unit) if unit is not None else beside if unit_of(beside) else None
        is_section = key_of(line.get(first)) in ("[settings]", "settings")
        rows.append([None, None] if is_section else [line.get(first), line.get(value), said])
    return replace(sheet, rows=rows, first_row=at + headed + 1)


@contextmanager
def new_workbook(buffer: io.BytesIO) -> Iterator[Any]:
    """A workbook in which text is never taken for a formula or a link."""
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        yield book


def add_sheet(book: Any, name: str, rows: list[list[Cell]], exact: bool = False) -> Any:
    """A sheet with a heading row. With `exact`, a number that Excel would round is kept as text."""
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": "#DCE8F2", "bottom": 1})
    for r, row in enumerate(rows):
        style = None if r else heading
        for c, cell in enumerate(row):
            if exact and isinstance(cell, float) and float(f"{cell:.16g}") != cell:
                cell = repr(cell)
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(r, c, cell, style)
            elif cell is not None and cell == cell:
                sheet.write(r, c, cell, style)
    for c in range(max(map(len, rows), default=0)):
        widest = max((len(str(row[c] or "")) for row in rows[:200] if c < len(row)), default=0)
        sheet.set_column(c, c, min(max(widest + 2, 9), 60))
    sheet.freeze_panes(1, 1)
    return sheet


def add_case_sheets(book: Any, case: Case) -> None:
    document = write_document(case, every_column=True)
    known = HEAD | specs(Settings)
    head = [
        [name, value, known[name].unit.format(currency=case.currency), known[name].explain()]
        for name, value in document.head.rows
    ]
    sheet = add_sheet(book, "case", [["name", "value", "unit", "note"], *head], exact=True)
    for r, (name, *_) in enumerate(head, 1):
        if known[name].kind == "flag":
            sheet.data_validation(r, 1, r, 1, {"validate": "list", "source": _FLAGS})

    names = f"=technologies!$A$2:$A${len(case.technologies) + _SPARE_ROWS}"
    zones = f"=zones!$A$2:$A${limits.ZONES + 1}"
    units = list(dict.fromkeys(unit for p in PARAMETERS.values() for unit in p.units))
    columns: dict[str, dict[str, Spec]] = {
        "technologies": specs(Technology),
        "yearly": {name: Spec(name, text, "text") for name, text in _SERIES_HELP.items()},
        "branches": specs(BranchRow),
        "zones": specs(Zone),
    }
    lists = {
        ("yearly", "parameter"): f"=choices!$A$2:$A${len(PARAMETERS) + 1}",
        ("yearly", "unit"): units,
        ("yearly", "technology"): names,
        ("branches", "technology"): names,
        ("technologies", "zone"): zones,
        ("technologies", "to_zone"): zones,
    }
    for name, table in document.tables.items():
        sheet = add_sheet(book, name, table.rows, exact=True)
        for c, heading in enumerate(table.rows[0]):
            if spec := columns[name].get(heading):
                unit = f"Unit: {spec.unit.format(currency=case.currency)}. " if spec.unit else ""
                sheet.write_comment(0, c, unit + spec.explain(), {"x_scale": 2, "y_scale": 1.5})
                own = _FLAGS if spec.kind == "flag" else list(spec.choices)
                if choices := lists.get((name, heading), own):
                    rule = {"validate": "list", "source": choices}
                    rule |= {"show_error": heading != "technology"}  # it may name a fuel
                    sheet.data_validation(1, c, len(table.rows) + _SPARE_ROWS, c, rule)
    for name, hours in hour_tables(case).items():
        add_sheet(book, name, hours_table(hours).rows, exact=True)
    # Excel allows 255 characters for a list that is not in cells.
    pairs = zip_longest(PARAMETERS, document.names)
    add_sheet(book, "choices", [["choice", "not a total"], *map(list, pairs)]).hide()


def write_workbook(case: Case) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        parameters = [[name, ", ".join(p.units), p.help] for name, p in PARAMETERS.items()]
        rows = [["How to use this workbook"], *([line] for line in _GUIDE), []]
        guide = add_sheet(book, "read me", [*rows, ["parameter", "units", "meaning"], *parameters])
        guide.set_column(0, 0, 26)
        guide.freeze_panes(1, 0)
        add_case_sheets(book, case)
    return buffer.getvalue()
