"""A planner's own list of plants, under whatever headings, and the rows that are one region's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ...case.errors import refusal, suggest
from ...tables.blanks import is_blank
from ...tables.fuels import words_of
from ...tables.headings import records
from ...tables.opening.book import Book
from ...tables.table import Cell, Table, name_of
from ..hourly.content import listed
from ..regions import US_CODES, country_named, folded, region_named
from .fleet import Fleet, FleetFile
from .list_rows import ListRows, Row
from .own_columns import OWNER, ROLES, ListHeader, confirmed, find_header, header_at


@dataclass(frozen=True, kw_only=True)
class OwnList(FleetFile):
    """Its rows are read by `fleet`, so that the planner can first put the columns right."""

    table: Table
    header: ListHeader
    is_whole: bool  # the planner has said that no column divides it into regions

    @cached_property
    def regions(self) -> tuple[str, ...]:
        places = self._by_place(self.header.columns["region"], self._rows).keys() - {""}
        return tuple(sorted(places)) if len(places) > 1 else ()

    def fleet(self, region: str | None = None, first_year: int | None = None) -> Fleet:
        rows, warnings = self._rows_of(region or "")
        fleet = ListRows(self.table, self.header, first_year).fleet(rows)
        countries = self._by_place(next(iter(self.header.countries), ""), rows).keys() - {""}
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
        headings, first = self.header.headings, self.table.first_row + self.header.below
        rows = records(self.table, self.header.at, range(len(headings)))
        return [(n, dict(zip(headings, cells, strict=True))) for n, cells in rows if n >= first]

    def _by_place(self, heading: str, rows: list[Row]) -> dict[str, list[Row]]:
        """The rows by the place in one column. A country has one name, however it is spelt."""
        names: dict[Cell, str] = {}
        spelling: dict[str, str] = {}
        places: dict[str, list[Row]] = {}
        for number, row in rows:
            if (cell := row.get(heading)) not in names:
                name = "" if is_blank(cell) else name_of(cell)
                name = country_named(name) if heading in self.header.countries else name
                names[cell] = spelling.setdefault(folded(name), name)
            places.setdefault(names[cell], []).append((number, row))
        return places

    def _rows_of(self, region: str) -> tuple[list[Row], list[str]]:
        """The rows of a region, by any column that names it, and the warnings."""
        header, passed = self.header, []
        chosen, used = header.columns["region"], header.columns.values()
        for heading in dict.fromkeys(filter(None, (chosen, *header.places, *header.headings))):
            is_place = heading == chosen or heading in header.places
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
        rows, capacity = places.pop(name), self.header.columns["mw"]
        warnings = [
            f"Only the rows whose '{heading}' is {name} were used, and not those of "
            f"{listed(sorted(places))}."
        ]
        if lost := [f"row {n}" for n, row in unplaced if not is_blank(row.get(capacity))]:
            warnings.append(f"Left out, because '{heading}' is blank: {listed(lost)}.")
        rows += [(n, row) for n, row in unplaced if sum(map(bool, row.values())) == 1]
        return sorted(rows, key=lambda row: row[0]), warnings


def read_own_list(book: Book, chosen: Mapping[str, str]) -> OwnList | None:
    headers = {t: h for t, top in book.tops.items() if (h := find_header(top, chosen.values()))}
    title = max(headers, key=lambda t: headers[t].merit(chosen.values()), default=None)
    if title is None or not (headers[title].sure or chosen):
        return None
    book.progress(0.1, f"Reading {book.tops[title].name}")
    table = book.table(title, typed=True)
    guess = header_at(table, headers[title].at)  # again, as a column may be empty near the top
    header = confirmed(guess, chosen, table.name)
    _unmerge(table, header)
    notes = ["MW are as the list gives them: it decides whether they are nameplate or summer."]
    used, warnings = {*header.columns.values(), *header.kinds, *header.places}, []
    if unused := [h for h in header.headings if h not in used and not h.startswith("(column")]:
        notes.append(f"Columns that were not used: {', '.join(unused)}.")
    if telling := [f"'{heading}'" for heading in header.telling if heading not in used]:
        warnings.append(f"Not used, though they could change the result: {', '.join(telling)}.")
    if others := [t for t, top in book.tops.items() if top.rows and t != title]:
        are_lists = any(headers[t].sure for t in others if t in headers)
        said = warnings if are_lists else notes
        said.append(f"Only the sheet {title} was read, and not {', '.join(others)}.")
    return OwnList(
        book.name,
        "Your own list of plants",
        "",
        {},
        (*notes, *book.notes),
        US_CODES,
        header.headings,
        {role: header.columns[role] for role in ROLES},
        tuple(warnings),
        table=table,
        header=header,
        is_whole=bool(guess.columns["region"] and not header.columns["region"]),
    )


def _unmerge(table: Table, header: ListHeader) -> None:
    """A cell that is merged over several rows holds for each, but an amount counts once."""
    amounts = {header.columns["mw"], header.columns["mwh"]}
    for top, at, bottom, _ in table.merged:
        if top >= header.below and at < min(len(table.rows[top]), len(header.headings)):
            for row in table.rows[top + 1 : bottom + 1]:
                row += [None] * (at + 1 - len(row))
                row[at] = 0 if header.headings[at] in amounts else table.rows[top][at]
