"""Finds out what any file is: generation, a fleet or hours."""

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

from ..case.case import Case
from ..case.errors import CaseError, Problem, refusal
from ..case.hours import LOADS, PRICE, Hours
from ..files.reading.time_labels import out_of_order, stamps
from ..files.store import read_own_hours
from ..tables.heading_rows import find_headings
from ..tables.matcher import Chosen, Shown
from ..tables.opening.archive import check_upload, is_zip
from ..tables.opening.book import Book, Progress
from ..tables.opening.encoding import decode
from ..tables.table import key_of
from .fleet.fleet import FleetFile
from .fleet.list_roles import ROLES as LIST_ROLES
from .fleet.own_list import read_own_list
from .fleet.read import read_public_fleet
from .generation.any_table import ROLES as YEARLY_ROLES
from .generation.layout import Statistics
from .generation.measures import check_format, unknown
from .generation.recognise import read_statistics
from .hourly.content import HourlyFile
from .hourly.read import read_hourly

KINDS = {"plants": "A list of plants", "generation": "Generation by year"}
_ONLY_OF_YEARS = {role.name for role in YEARLY_ROLES} - {role.name for role in LIST_ROLES}
_CALENDAR = r"(year|month|day|hour|date)(?![a-z])"


class Follower(Protocol):
    def progress(self, share: float, text: str) -> None: ...


@dataclass(frozen=True)
class Dropped:
    """A recognised file. Ember's may hold both generation and capacity."""

    name: str
    statistics: Statistics | None = None
    fleet: FleetFile | None = None
    hourly: HourlyFile | None = None
    first_rows: Shown | None = None
    key: Hashable = ()  # of its content and of how it was read, where a caller needs one
    doubt: str = ""  # what it seems to hold, where its layout is not known

    @property
    def shown(self) -> Shown | None:
        """Its columns, where the user can change their roles."""
        part = self.fleet or self.statistics
        return part.shown if part else None

    @property
    def is_own(self) -> bool:
        if self.hourly:
            return self.hourly.is_own
        return self.fleet is not None and not self.fleet.publisher

    @property
    def gives_plants(self) -> bool:
        return bool(self.fleet or (self.statistics and not self.statistics.gives_use))

    @property
    def regions(self) -> list[str]:
        parts = (part.regions for part in (self.statistics, self.fleet) if part)
        return list(dict.fromkeys(region for regions in parts for region in regions))

    @property
    def what(self) -> str:
        figures = "Demand" if self.statistics and self.statistics.gives_use else "Generation"
        parts = (figures, self.statistics), ("Capacity", self.fleet), ("Hours", self.hourly)
        text = ". ".join(f"{kind}: {part.layout}" for kind, part in parts if part)
        count = len(self.regions)
        return text + (f" ({count} regions)" if count > 1 else "")


def code_page_guess(data: bytes, name: str) -> Problem | None:
    """The warning that a text file's code page had to be guessed, if it had."""
    warnings: list[Problem] = []
    with suppress(CaseError):
        check_upload(name, len(data))
        if not is_zip(data):
            decode(data, name, warnings)
    return next(iter(warnings), None)


def read_dropped(
    data: bytes,
    name: str,
    progress: Progress | None = None,
    *,
    encoding: str | None = None,
    chosen: Chosen = (),
    kind: str = "",
    asks: bool = False,
) -> Dropped:
    """Raises CaseError, with what the file seems to be, where it is none of the three. With
    `asks`, such a table is given for the user to name its columns.

    With a `kind`, one of KINDS, it is read as that whatever it seems, and with the `chosen`
    columns. Otherwise each choice goes to the kind that has its role, and settles it if nothing
    else does.
    """
    check_format(data, name)
    book = Book(data, name, progress, encoding)
    if not kind and book.workbook and {"case", "technologies"} <= set(map(key_of, book.tops)):
        remedy = "Open it under Data, Excel and zip. On the command line, give it to solve."
        raise refusal(name, "This workbook is a whole case already.", remedy)
    of_years = [pair for pair in chosen if kind == "generation" or pair[0] in _ONLY_OF_YEARS]
    of_plants = [pair for pair in chosen if kind == "plants" or pair not in of_years]
    public = None if kind else read_public_fleet(book)
    if public and not public.is_mixed:
        return Dropped(name, fleet=public, first_rows=first_rows(book))
    if not (kind or public) and (hourly := read_hourly(book)):
        return Dropped(name, hourly=hourly)
    own = None if public or kind == "generation" else read_own_list(book, of_plants, bool(kind))
    statistics = (
        None if own or kind == "plants" else read_statistics(book, of_years, bool(of_years or kind))
    )
    fleet = (
        public
        or own
        or (read_own_list(book, chosen, True) if of_plants and not statistics else None)
    )
    if not (fleet or statistics):
        if not (asks and (fleet := read_own_list(book, (), True))):
            raise unknown(book)
        return Dropped(name, fleet=fleet, doubt=unknown(book).problems[0].cause)
    book.progress(1.0, f"Read {name}")
    return Dropped(name, statistics, fleet, first_rows=first_rows(book))


def first_rows(book: Book) -> Shown | None:
    """Of the widest table, for a layout whose columns are fixed."""
    tables = [(top, found) for top in book.tops.values() if (found := find_headings(top))]
    top, headings = max(tables, key=lambda pair: len(pair[1].names), default=(None, None))
    return Shown.of(headings.columns(top)) if top and headings else None


def read_followed(data: bytes, name: str, *, watch: Follower, **options: Any) -> Dropped:
    """`read_dropped`, in the form of a job."""
    return read_dropped(data, name, watch.progress, **options)


def read_any_hours(
    data: bytes, name: str, case: Case, *, watch: Follower
) -> Dropped | tuple[Hours, list[Problem]]:
    """A table that is a case's own kind, with all its columns and warnings; or else a download."""
    check_format(data, name)
    book = Book(data, name, watch.progress)
    try:
        hours, warnings = read_own_hours(book, case)
    except CaseError as error:
        if hourly := read_hourly(book):
            return Dropped(name, hourly=hourly)
        raise error from None
    known = {*LOADS, *case.profiles}
    is_dated = any(re.match(_CALENDAR, key_of(column)) for column in hours.columns)
    is_steady = stamps(hours.time) is not None and len(set(hours.time)) == hours.rows
    is_steady = is_steady and not out_of_order(list(hours.time))
    is_steady |= not (hours.time or warnings)  # an ignored column of text may be the time
    if is_dated or not is_steady or (known - {PRICE}).isdisjoint(hours.columns):
        with suppress(CaseError):
            if hourly := read_hourly(book):
                return Dropped(name, hourly=hourly)
    return hours, warnings
