"""A planner's own list of plants, under whatever headings."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from ...case.errors import CaseError, Problem, refusal
from ...case.values import BadValue
from ...tables.fuels import STORES, source_of, unknown_note, words_of
from ...tables.table import Cell, Table, name_of, text_of
from .book import Book
from .cells import amount, body, is_blank, mw_per_unit, mwh_per_unit, year_in
from .fleet import Fleet, FleetFile, Plant, summed
from .own_columns import ListHeader, confirmed, find_header, split_unit

_TOTAL = r"(sub ?|grand |zwischen)?(totals?|sum|summe|gesamt)"
_ONLY_TOTAL = re.compile(rf"{_TOTAL}|all( (plants|fuels|sources|units|stations))?")
_SAYS_TOTAL = re.compile(rf"\b{_TOTAL}\b|^all\b")
_NO_DATE = re.compile(r"none|never|no|tb[acd]|unknown|open|not (planned|set|known)|indefinite|0|")
_BUILDING = re.compile(r"construction|testing|commissioning|committed|being built")
_LEFT_OUT = re.compile(
    r"retired|closed|decommissioned|cancel|mothball|shelved|propos|announced|permit|"
    r"^planned$|^pre construction"
)
_MOST_NAMED = 8
_ROUNDING = 2e-3


@dataclass
class _Reading:
    """The rows so far. `sums` has the MW of every row that a total below might add up."""

    table: Table
    columns: dict[str, str]
    sizes: dict[str, float | None]
    mw_at: int
    plants: list[Plant] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    sums: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    spelling: dict[str, str] = field(default_factory=dict)
    seen: set[tuple[str, Plant]] = field(default_factory=set)
    group: str = ""  # a fuel that heads the rows below it


def read_own_list(book: Book, chosen: Mapping[str, str]) -> FleetFile | None:
    """Faulty rows are raised by `fleet`, so that the planner can first put the columns right."""
    headers = {t: h for t, top in book.tops.items() if (h := find_header(top, chosen))}
    wanted = {name_of(heading).casefold() for heading in chosen.values()}

    def merit(title: str) -> tuple[int, bool, int]:
        header = headers[title]
        named = len(wanted & {heading.casefold() for heading in header.headings})
        return named, header.sure, sum(map(bool, header.columns.values()))

    title = max(headers, key=merit, default=None)
    if title is None or not (headers[title].sure or chosen):
        return None
    header = headers[title]
    book.progress(0.1, f"Reading {book.tops[title].name}")
    table = book.table(title, header.at, typed=True)
    columns = confirmed(header, chosen, table.name)
    _unmerge(book, title, table, header, columns)
    notes = ["MW are as the list gives them: it decides whether they are nameplate or summer."]
    used = {*columns.values(), header.status, header.unit}
    if unused := [h for h in header.headings if h not in used and not h.startswith("(column")]:
        notes.append(f"Columns that were not used: {', '.join(unused)}.")
    if book.is_workbook and (others := [t for t, top in book.tops.items() if top.rows]) != [title]:
        others.remove(title)
        notes.append(f"Only the sheet {title} was read, and not {', '.join(others)}.")
    found: Fleet | tuple[Problem, ...]
    try:
        found = _fleet(table, header, columns)
    except CaseError as error:
        found = error.problems
    layout = "Your own list of plants"
    return FleetFile(
        book.name, layout, "", {"": found}, (*notes, *book.notes), {}, header.headings, columns
    )


def _unmerge(
    book: Book, title: str, table: Table, header: ListHeader, columns: dict[str, str]
) -> None:
    """A cell that is merged over several rows holds for each, but an amount counts once."""
    amounts = {header.headings.index(columns[role]) for role in ("mw", "mwh") if columns[role]}
    for (first, at), (last, _) in book.merged(title):
        if header.below <= first < len(table.rows) and at < len(table.rows[first]):
            for row in table.rows[first + 1 : last + 1]:
                row += [None] * (at + 1 - len(row))
                row[at] = 0 if at in amounts else table.rows[first][at]


def _fleet(table: Table, header: ListHeader, columns: dict[str, str]) -> Fleet:
    for role, what in (("fuel", "fuel"), ("mw", "capacity")):
        if not columns[role]:
            cause = f"No column is known to hold the {what}."
            raise refusal(table.name, cause, "Choose that column, or add one.")
    if mwh_per_unit(columns["mw"]) and not mw_per_unit(columns["mw"]):
        cause = f"The column '{columns['mw']}' holds energy, not capacity."
        raise refusal(table.name, cause, "Choose a column in kW, MW or GW.")
    above = [text_of(cell) for row in table.rows[: header.at] for cell in row]
    titled = {mw_per_unit(text) for text in above} - {None}
    size = mw_per_unit(columns["mw"]) or (titled.pop() if len(titled) == 1 else None)
    sizes = {"mw": size, "mwh": mwh_per_unit(columns["mwh"])}
    reading = _Reading(table, columns, sizes, header.headings.index(columns["mw"]))
    roles = {**columns, "status": header.status, "unit": header.unit}
    places = [header.headings.index(heading) if heading else None for heading in roles.values()]
    for number, cells in body(table, header.at, places):
        if number >= table.first_row + header.below:
            _read_row(reading, number, dict(zip(roles, cells, strict=True)))
    if reading.problems:
        raise CaseError(reading.problems)
    sources, notes = summed(reading.plants)
    if not sources:
        cause = "The list has no plant that is operating or being built."
        raise refusal(table.name, cause, "Add a row for each plant, with its fuel and its MW.")
    for words, names in reading.remarks.items():
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        notes.append(f"{words}: {', '.join(names[:_MOST_NAMED])}{more}.")
    notes += [unknown_note(source) for source in sources if source in reading.spelling.values()]
    if any(capacity.retiring for capacity in sources.values()):
        notes.append("A plant counts as gone from the start of its closing year.")
    return Fleet(None, tuple(sources), sources, tuple(notes))


def _read_row(reading: _Reading, number: int, row: dict[str, Cell]) -> None:
    name, fuel = name_of(row["name"]), "" if is_blank(row["fuel"]) else name_of(row["fuel"])
    place = f"{name or fuel} (row {number})" if name or fuel else f"row {number}"
    whole = reading.table.rows[number - reading.table.first_row]
    if len(filled := [cell for cell in whole if text_of(cell)]) <= 1 and is_blank(row["mw"]):
        if filled:
            reading.group = name_of(filled[0]) if source_of(name_of(filled[0])) else ""
            reading.remarks["Rows read as headings or remarks"].append(f"row {number}")
        return
    role = "mw"
    try:
        mw = _measure(reading, row, role, place)
        if _is_total(reading, name, fuel, whole, mw):
            reading.remarks["Totals that were not counted again"].append(place)
            return
        if mw is None:
            reading.remarks["Left out, because no capacity is given"].append(place)
            return
        if not fuel and _is_fuel(words_of(name)) and _heads_group(reading, mw, number):
            reading.group = name
            reading.remarks["Totals that were not counted again"].append(place)
            return
        role = "fuel"
        source = _source(reading, fuel, place)
        for key in ("all", "since", source):
            reading.sums[key] += mw
        role = "mwh"
        mwh = _measure(reading, row, role, place) if source in STORES else None
        role = "closes"
        closes = _year(row[role])
        role = "opens"
        opens = _year(row[role])
        if opens and closes and closes < opens:
            raise BadValue(f"It opens in {opens}, but closes in {closes}.", "Correct one of them.")
    except BadValue as error:
        reading.problems.append(error.at(reading.table.name, number, reading.columns[role]))
        return
    today, status = datetime.date.today().year, words_of(text_of(row["status"]))
    building = bool(_BUILDING.search(status))
    if _LEFT_OUT.search(status) and not (closes and closes > today and "clos" in status):
        reading.remarks[f"Left out, as {status}"].append(place)
    elif closes and closes < today:
        reading.remarks[f"Left out, as closed before {today}"].append(place)
    elif building and not opens:
        reading.remarks["Left out, as being built with no opening year"].append(place)
    else:
        coming = opens if opens and (opens > today or building) else None
        plant = Plant(source, mw, mwh, coming, closes)
        if coming and not building:
            reading.remarks["Taken as committed, because it opens in a later year"].append(place)
        if name and (name, plant) in reading.seen:
            reading.remarks["Counted as a further unit, though it repeats a row"].append(place)
        if not mwh and source not in STORES and not is_blank(row["mwh"]):
            reading.remarks["MWh that were not used, because it is not a store"].append(place)
        reading.seen.add((name, plant))
        reading.plants.append(plant)


def _measure(reading: _Reading, row: dict[str, Cell], role: str, place: str) -> float | None:
    """MW or MWh, by the unit in the cell, or else in a column of units, or else in the heading."""
    figure, unit = split_unit(row[role])
    if (value := amount(reading.table, figure)) is None:
        return None
    per_unit, usual = (mw_per_unit, "MW") if role == "mw" else (mwh_per_unit, "MWh")
    unit = unit or (text_of(row["unit"]) if role == "mw" else "")
    size = per_unit(unit) if unit else reading.sizes[role]
    if unit and not size:
        raise BadValue(f"'{unit}' is not the unit that this column needs.", f"Give it in {usual}.")
    if not size:
        reading.remarks[f"No unit is given, so {usual} was assumed"].append(place)
    return value * (size or 1)


def _is_total(reading: _Reading, name: str, fuel: str, whole: list[Cell], mw: float | None) -> bool:
    """A firm called Total is a plant: its row has a fuel, and is not the sum of those above."""
    name, kind = words_of(name), words_of(fuel)
    sums = (reading.sums[key] for key in ("all", "since", source_of(fuel or name) or ""))
    adds_up = bool(mw) and any(math.isclose(mw or 0, total, rel_tol=_ROUNDING) for total in sums)
    rest = " ".join(_SAYS_TOTAL.sub("", name).split())
    if _SAYS_TOTAL.search(kind) and kind != "all other":
        total = True
    elif _SAYS_TOTAL.search(name) and not name.startswith("all other"):
        generic = re.sub(r"\b(capacity|installed|fleet|plants|of|for|mw)\b", "", rest).strip()
        only_fuel = generic == kind or _is_fuel(generic)
        total = not fuel or not generic or only_fuel or (adds_up and name[:4] != "all ")
    elif not (name and fuel):
        labelled = any(_ONLY_TOTAL.fullmatch(words_of(text_of(cell))) for cell in whole)
        bare = not name and (not fuel or _has_names(reading))
        total = labelled or (adds_up and (bare or (not fuel and _is_fuel(name))))
    else:
        total = bool(re.fullmatch(r"(all )?(renewables?|fossil( fuels?)?|thermal)", kind)) and (
            name == kind
        )
    if total:
        reading.sums["since"] = 0
    return total


def _heads_group(reading: _Reading, mw: float, number: int) -> bool:
    """Whether a row that is named after a fuel is the sum of the rows right below it."""
    at, total = reading.mw_at, 0.0
    for row in islice(reading.table.rows, number - reading.table.first_row + 1, None):
        cell = split_unit(row[at] if at < len(row) else None)[0]
        try:
            total += (amount(reading.table, cell) or 0) * (reading.sizes["mw"] or 1)
        except BadValue:
            break
        if total >= mw * (1 - _ROUNDING):
            break
    return math.isclose(mw, total, rel_tol=_ROUNDING)


def _is_fuel(words: str) -> bool:
    """`Coal` or `natural gas`, but not `Coal Creek`."""
    source = source_of(words)
    return source is not None and (" " not in words or words == source.lower())


def _has_names(reading: _Reading) -> bool:
    return bool(reading.columns["name"]) and reading.columns["name"] != reading.columns["fuel"]


def _source(reading: _Reading, fuel: str, place: str) -> str:
    if not fuel and reading.group:
        fuel = reading.group
        reading.remarks[f"Taken to be {fuel}, from the heading above"].append(place)
    if not fuel:
        raise BadValue("The fuel is blank.", "Write the fuel, or Total if the row is a total.")
    return source_of(fuel) or reading.spelling.setdefault(fuel.casefold(), fuel)


def _year(cell: Cell) -> int | None:
    return None if _NO_DATE.fullmatch(words_of(text_of(cell))) else year_in(cell)
