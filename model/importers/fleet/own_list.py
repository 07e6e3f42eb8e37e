"""A planner's own list of plants, under whatever headings, and the rows that are one region's."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from ...case.errors import refusal, suggest
from ...catalogue.regions import US_CODES, country_named, folded, region_named
from ...tables.blanks import is_blank
from ...tables.fuels import words_of
from ...tables.heading_rows import Headings, find_headings
from ...tables.headings import titles
from ...tables.matcher import Chosen, Matching
from ...tables.opening.book import Book
from ...tables.table import Cell, Table, name_of
from ...tables.units import unit_in
from ..hourly.content import listed
from .fleet import Fleet, FleetFile
from .list_cells import ListCells
from .list_header import is_list, match_list
from .list_roles import OWNER, is_year
from .list_rows import ListRows, Row


@dataclass(frozen=True, kw_only=True)
class OwnList(FleetFile):
    """Its rows are read by `fleet`, so that the planner can first put the columns right."""

    table: Table
    headings: Headings
    matching: Matching
    is_whole: bool  # the planner has said that no column divides it into regions
    countries: str  # the heading of the column that holds them, if any

    @cached_property
    def regions(self) -> tuple[str, ...]:
        places = self._by_place(self.matching.heading("region"), self._rows).keys() - {""}
        return tuple(sorted(places)) if len(places) > 1 else ()

    def fleet(self, region: str | None = None, first_year: int | None = None) -> Fleet:
        self.matching.shown.check(self.table.name)
        rows, warnings = self._rows_of(region or "")
        units = set(map(unit_in, titles(self.table, self.headings.at).splitlines())) - {""}
        unit = units.pop() if len(units) == 1 and not max(units).endswith("h") else ""
        fleet = ListRows(ListCells(self.table, self.matching, unit), first_year).fleet(rows)
        countries = self._by_place(self.countries, rows).keys() - {""}
        remarks = {name: (*warnings, *self.warnings, *own) for name, own in fleet.remarks.items()}
        warnings = [f"{self.name}: {text}" for text in (*warnings, *self.warnings, *fleet.warnings)]
        return replace(
            fleet,
            notes=(*self.notes, *fleet.notes),
            warnings=tuple(warnings),
            remarks=remarks,
            country=countries.pop() if len(countries) == 1 else "",
        )

    @cached_property
    def _rows(self) -> list[Row]:
        return self.headings.rows(self.table)

    def _by_place(self, heading: str, rows: list[Row]) -> dict[str, list[Row]]:
        """The rows by the place in one column. A country has one name, however it is spelt."""
        names: dict[Cell, str] = {}
        spelling: dict[str, str] = {}
        places: dict[str, list[Row]] = {}
        for number, row in rows:
            if (cell := row.get(heading)) not in names:
                name = "" if is_blank(cell) else name_of(cell)
                name = country_named(name) if heading == self.countries else name
                names[cell] = spelling.setdefault(folded(name), name)
            places.setdefault(names[cell], []).append((number, row))
        return places

    def _rows_of(self, region: str) -> tuple[list[Row], list[str]]:
        """The rows of a region, by any column that names it, and the warnings."""
        chosen, used, passed = self.matching.heading("region"), self.matching.shown.used, []
        areas = [chosen, self.countries, *(h for h, role in used.items() if role == "area")]
        for heading in dict.fromkeys(filter(None, (*areas, *self.headings.names))):
            is_place = heading in areas
            if not is_place and (heading in used or re.search(OWNER, words_of(heading))):
                continue
            places = self._by_place(heading, self._rows)
            unplaced = places.pop("", [])
            if is_place:
                name = region_named(region, places, US_CODES)
            else:  # only in full: the NO in a column of yes and no is not Norway
                name = next((n for n in places if folded(n) == folded(region)), None)
            if name and len(places) == 1:
                return self._rows, []
            if name and not self.is_whole:
                return self._only(heading, name, places, unplaced)
            if heading == chosen and self.regions:
                cause = f"The column '{heading}' holds {listed([*self.regions])}."
                raise refusal(self.name, cause, suggest(region, self.regions))
            if is_place and places:
                passed.append(
                    f"The column '{heading}' ({listed(sorted(places))}) was passed over, so every "
                    f"plant counts as {region or 'the region'}'s. To take those of one place, "
                    "give its name as the region."
                )
        return self._rows, passed

    def _only(
        self, heading: str, name: str, places: dict[str, list[Row]], unplaced: list[Row]
    ) -> tuple[list[Row], list[str]]:
        """Rows that name no place are kept if they are only headings."""
        rows, capacity = places.pop(name), self.matching.heading("mw")
        warnings = [
            f"Only the rows whose '{heading}' is {name} were used, and not those of "
            f"{listed(sorted(places))}."
        ]
        if lost := [f"row {n}" for n, row in unplaced if not is_blank(row.get(capacity))]:
            warnings.append(f"Left out, because '{heading}' is blank: {listed(lost)}.")
        rows += [(n, row) for n, row in unplaced if sum(map(bool, row.values())) == 1]
        return sorted(rows, key=lambda row: row[0]), warnings


def read_own_list(book: Book, chosen: Chosen = (), is_forced: bool = False) -> OwnList | None:
    """Of a workbook, the sheet that has the `chosen` headings, or else most of the roles."""
    wanted, merits = {name_of(heading).casefold() for _, heading in chosen}, {}
    for title, top in book.tops.items():
        if headings := find_headings(top):
            guess = match_list(headings.columns(top), (), top.name)
            named = len(wanted & set(map(str.casefold, headings.names)))
            merits[title] = named, is_list(guess), len(guess.found), guess.heading("region")
    title = max(merits, key=merits.__getitem__, default="")
    if not merits or not (merits[title][1] or is_forced):
        return None
    book.progress(0.1, f"Reading {book.tops[title].name}")
    table = book.table(title, typed=True)
    headings = find_headings(table)  # again, as a column may be empty near the top
    assert headings
    matching, countries = match_list(headings.columns(table), chosen, table.name), merits[title][3]
    _unmerge(table, headings, matching)
    notes = ["MW are as the list gives them: it decides whether they are nameplate or summer."]
    shown, warnings = matching.shown, []
    dated = (c.heading for c in matching.columns if c.cells and c.mostly(is_year) and not c.unit)
    if telling := [
        f"'{h}'" for h in dict.fromkeys((*matching.rivals, *dated)) if h not in shown.used
    ]:
        warnings.append(f"Not used, though they could change the result: {', '.join(telling)}.")
    if others := [t for t, top in book.tops.items() if top.rows and t != title]:
        said = warnings if any(merits[t][1] for t in others if t in merits) else notes
        said.append(f"Only the sheet {title} was read, and not {', '.join(others)}.")
    return OwnList(
        book.name,
        "Your own list of plants",
        "",
        {},
        (*notes, shown.text, *book.notes),
        US_CODES,
        shown,
        tuple(warnings),
        table=table,
        headings=headings,
        matching=matching,
        is_whole=bool(countries and not matching.heading("region")),
        countries=countries,
    )


def _unmerge(table: Table, headings: Headings, matching: Matching) -> None:
    """A cell that is merged over several rows holds for each, but an amount counts once."""
    amounts = set(map(matching.heading, ("mw", "mwh", "energy")))
    for top, at, bottom, _ in table.merged:
        if top >= headings.below and at < min(len(table.rows[top]), len(headings.names)):
            for row in table.rows[top + 1 : bottom + 1]:
                row += [None] * (at + 1 - len(row))
                row[at] = 0 if headings.names[at] in amounts else table.rows[top][at]
