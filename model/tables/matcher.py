"""The one matcher of columns to roles, for plants, generation and hours.

A column takes a role when its heading, its unit and its values agree, and no other column does as
well. Where that leaves a doubt there is a question, never a guess.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import islice

from ..case.errors import CaseError, Problem, refusal, suggest
from ..case.values import Ambiguous, BadValue
from .blanks import is_blank
from .fuels import words_of
from .numbers import read_number
from .table import Cell, Measured, Table, name_of, text_of
from .units import size_in, split_unit, stated_unit, unit_of

# Pairs of a role and a heading. Where one is blank, the other is to stay unused.
Chosen = Sequence[tuple[str, str]]

SAMPLE = 100  # cells of a column: enough to tell what it holds
_SHOWN = 4  # rows, for the user to judge a column by
_LISTED = 20  # headings, in a question
_MOST = 0.5  # of a column's cells must agree
_LONGEST = 120  # characters of a heading
_FILLERS = r"\b(?:of|in|the|per|at|on|by|for|as|and|or|de[lrs]?|du|d[aio]|la|en|column|\w|\d+)\b"


class Fit(IntEnum):
    NONE = 0
    DOUBTFUL = 1  # worth a question
    BY_VALUES = 2
    NAMED = 3  # the heading names the role, among other words
    PLAIN = 4  # the heading says nothing else


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` are a sample of those that are filled, by row. `given_unit` is one from elsewhere."""

    heading: str
    cells: Mapping[int, Cell]
    table: Table = field(default_factory=lambda: Table("", []))
    given_unit: str = ""

    @classmethod
    def of(cls, table: Table, heading: str, cells: Iterable[Cell]) -> "Column":
        filled = ((n, cell) for n, cell in enumerate(cells) if cell != "" and not is_blank(cell))
        return cls(heading, dict(islice(filled, SAMPLE)), table)

    @cached_property
    def unit(self) -> str:
        own = (amount[1] for amount in self.amounts.values() if amount[1])
        return stated_unit(self.heading)[0] or next(own, self.given_unit)

    @cached_property
    def words(self) -> str:
        return words_of(stated_unit(self.heading[:_LONGEST])[1])

    @cached_property
    def amounts(self) -> dict[int, tuple[float, str]]:
        """The cells that are numbers, each with any unit of its own."""
        found = {}
        for row, cell in self.cells.items():
            with suppress(BadValue):
                try:
                    found[row] = amount_in(self.table, cell)
                except Ambiguous:  # a number either way, and reading the row will ask which
                    found[row] = read_number(text_of(split_unit(cell)[0]), {"."})[0], ""
        return found

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in self.cells.values()) >= _MOST * len(self.cells)


@lru_cache(maxsize=1024)
def size_between(unit: str, target: str) -> float | None:
    """How many of the target this unit is, if they measure the same."""
    with suppress(BadValue):
        return size_in(unit, target)
    return None


def amount_in(table: Table, cell: Cell) -> tuple[float, str]:
    """A cell's number, and any unit of power, energy or per cent in it. Raises BadValue."""
    figure, unit = (cell, cell.unit) if isinstance(cell, Measured) else split_unit(cell)
    number, is_percent = table.number(figure)
    return number, "%" if is_percent else unit


@dataclass(frozen=True)
class Role:
    """What a column can be. Roles of one `name` are the forms in which one thing is given.

    The patterns are of whole words, without capitals or accents. `words` name the role whatever
    else the heading says; `vague` ones only beside those of `also`; `doubtful` ones only raise a
    question; and `never` rules a heading out. Among columns that fit equally, the first pattern of
    `prefer` that tells them apart decides.

    A role of numbers has a `unit`, and `ranges` in that unit by kind of plant, "" being any other.
    `sizes` are tried where no unit is stated. Any other role has a test of what a cell `holds`.
    `by_unit` and `by_values` are what these are worth under a heading that says nothing.
    """

    name: str
    label: str
    words: str = "(?!)"
    vague: str = "(?!)"
    also: str = "(?!)"
    never: str = "(?!)"
    doubtful: str = "(?!)"
    prefer: tuple[str, ...] = ()
    unit: str = ""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    sizes: tuple[float, ...] = (1,)
    holds: Callable[[Cell], object] = bool
    by_unit: bool = False
    by_values: Fit = Fit.NONE
    takes_all: bool = False  # every column that fits, the best first
    is_needed: bool = False
    is_asked: bool = True  # false where a doubt cannot change the result

    def is_named(self, words: str) -> bool:
        return bool(re.search(rf"\b(?:{self.words})\b", words)) and not self.rules_out(words)

    def rules_out(self, words: str) -> bool:
        return bool(re.search(rf"\b(?:{self.never})\b", words))

    def size_of(self, unit: str) -> float | None:
        return size_between(unit, self.unit)

    def by_heading(self, column: Column) -> Fit:
        own = rf"\b(?:{self.also})*(?:{self.words}|{self.vague})(?:{self.also})*\b"
        rest, count = re.subn(own, " ", column.words)
        by_unit = self.by_unit and bool(column.unit)
        if (count or by_unit) and not re.sub(rf"\b(?:{self.also})+\b|{_FILLERS}", "", rest).strip():
            return Fit.PLAIN
        if by_unit or self.is_named(column.words):
            return Fit.NAMED
        is_hinted = count or re.search(rf"\b(?:{self.doubtful})\b", column.words)
        return Fit.DOUBTFUL if is_hinted else Fit.NONE

    def _size(self, column: Column, kind_of: Callable[[int], str]) -> float | None:
        """What the column's numbers are multiplied by, if its values then agree."""
        rows = [row for row in column.cells if {kind_of(row), ""} & self.ranges.keys()]

        def agrees(row: int, size: float) -> bool:
            value, unit = column.amounts.get(row, (-float("inf"), ""))
            low, high = self.ranges.get(kind_of(row)) or self.ranges[""]
            return low <= value * ((self.size_of(unit) or 0) if unit else size) <= high

        stated = self.size_of(column.unit) if column.unit else None
        # Under a heading of per cent, people also write fractions.
        sizes = (stated, *self.sizes[: column.unit == "%"]) if stated else self.sizes
        counts = {size: sum(agrees(row, size) for row in rows) for size in sizes}
        best = max(counts, key=counts.__getitem__, default=None)
        return best if best and counts[best] >= _MOST * len(rows) else None

    def match(self, column: Column, kind_of: Callable[[int], str] = lambda row: "") -> "Match":
        unit = unit_of(column.unit) if column.unit else None
        is_alike = self.size_of(column.unit) if self.unit else unit and unit.above == ("time",)
        if self.rules_out(column.words) or (unit and not is_alike):
            return Match(self, column, Fit.NONE, 0)
        size = self._size(column, kind_of) if self.unit else float(column.mostly(self.holds))
        fit = self.by_heading(column)
        if not size:
            is_named = fit >= (Fit.NAMED if self.is_needed else Fit.PLAIN)
            fit = Fit.DOUBTFUL if is_named and (column.amounts or not self.unit) else Fit.NONE
        elif not column.cells:
            fit = fit if fit >= Fit.NAMED else Fit.NONE
        else:
            fit = max(fit, self.by_values)
        return Match(self, column, fit, size or self.size_of(column.unit) or 1)

    def best(self, columns: Sequence[Column]) -> list[Column]:
        """Of columns that fit equally, the preferred. Those with the same values are one."""
        for pattern in self.prefer:
            columns = [c for c in columns if re.search(pattern, c.words)] or columns
        filled = [column for column in columns if column.cells] or columns
        return [c for n, c in enumerate(filled) if all(c.cells != d.cells for d in filled[:n])]


@dataclass(frozen=True)
class Match:
    """`size` turns the column's numbers into the role's unit."""

    role: Role
    column: Column
    fit: Fit
    size: float

    @property
    def heading(self) -> str:
        return self.column.heading


@dataclass(frozen=True)
class Matching:
    """By role: what is `found`, and the headings that are `asked` about. Of the other columns, the
    `rivals` could have had a role."""

    roles: Sequence[Role]
    columns: Sequence[Column]
    found: dict[str, list[Match]]
    asked: dict[str, list[str]]
    rivals: list[str]

    def heading(self, name: str) -> str:
        return next((match.heading for match in self.found.get(name, ())), "")

    @property
    def shown(self) -> "Shown":
        used = {match.heading: name for name, matches in self.found.items() for match in matches}
        ranked = sorted(self.roles, key=lambda role: (not role.is_needed, role.label))
        labels = {role.name: role.label for role in ranked}
        return replace(Shown.of(self.columns), used=used, asked=self.asked, labels=labels)


@dataclass(frozen=True)
class Shown:
    """A file's first `cells` and the role of each column that is `used`, by heading; and by role,
    the headings that are `asked` about and its label."""

    cells: dict[str, list[str]]
    used: dict[str, str] = field(default_factory=dict)
    asked: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Shown":
        rows = sorted({row for column in columns for row in column.cells})[:_SHOWN]
        return cls({c.heading: [name_of(c.cells.get(row)) for row in rows] for c in columns})

    @property
    def unused(self) -> list[str]:
        return [
            h
            for h, cells in self.cells.items()
            if h not in self.used and (any(cells) or h[0] != "(")
        ]

    @property
    def text(self) -> str:
        """Accounts for every column."""
        used = ", ".join(
            f"'{heading}' as {self.labels[name]}" for heading, name in self.used.items()
        )
        return f"Columns: {used}. Not used: {', '.join(self.unused) or 'none'}."

    def check(self, place: str, option: str = "--column") -> None:
        """Raises CaseError with each question that is open."""
        problems = []
        for name, headings in self.asked.items():
            could = ", ".join(f"'{heading}'" for heading in [*(headings or self.cells)][:_LISTED])
            cause = f"Which column holds {self.labels[name]}? "
            cause += f"It could be {could}." if headings else f"None seems to, among {could}."
            remedy = f"Choose it above the column, or with {option} {name}=HEADING."
            problems.append(Problem(cause, f"{remedy} For none, leave the heading out.", place))
        if problems:
            raise CaseError(problems)


def _chosen(
    chosen: Chosen, columns: Sequence[Column], roles: Sequence[Role], place: str
) -> list[tuple[str, Column | None]]:
    names, by_key = [role.name for role in roles], {c.heading.casefold(): c for c in columns}
    for name, heading in chosen:
        if name and name not in names:
            raise refusal(place, f"'{name}' is no role of a column here.", suggest(name, names))
        if heading and name_of(heading).casefold() not in by_key:
            remedy = suggest(heading, [column.heading for column in columns])
            raise refusal(place, f"There is no column '{heading}'.", remedy)
    return [(name, by_key.get(name_of(heading).casefold())) for name, heading in chosen]


def match(
    columns: Sequence[Column],
    roles: Sequence[Role],
    chosen: Chosen = (),
    place: str = "",
    kind_of: Callable[[int], str] = lambda row: "",
) -> Matching:
    """Each column is offered to the role that it fits best, or the first of those. `kind_of` gives
    the kind of plant in a row."""

    def best_form(column: Column, forms: Iterable[Role]) -> Match:
        matches = (role.match(column, kind_of) for role in forms)
        return max(
            matches, key=lambda each: (each.fit, each.size > 0, each.role.by_heading(column))
        )

    def offer_of(column: Column) -> Match:
        """A unit alone does not overrule a heading that names another figure."""
        best = best_form(column, roles)
        if best.fit == Fit.NAMED and best.role.by_unit and not best.role.is_named(column.words):
            named = (r for r in roles if r.unit and not r.by_unit and r.is_named(column.words))
            return next((Match(role, column, Fit.DOUBTFUL, 1) for role in named), best)
        return best

    given, by_name = _chosen(chosen, columns, roles, place), {r.name: r for r in roles[::-1]}
    found: dict[str, list[Match]] = {name: [] for name, _ in given if name}
    for name, column in given:
        if name and column:
            found[name].append(own := best_form(column, (r for r in roles if r.name == name)))
            if own.role.unit and column.unit and not own.role.size_of(column.unit):
                cause = f"'{column.heading}' is in {column.unit}, so it is not {own.role.label}."
                raise refusal(place, cause, f"Choose a column in {own.role.unit} or the like.")
    offers = [offer_of(c) for c in columns if all(c is not taken for _, taken in given)]
    asked: dict[str, list[str]] = {}
    for name, role in reversed(by_name.items()):
        own_offers = [offer for offer in offers if offer.role.name == name and offer.fit]
        fitting = [offer for offer in own_offers if offer.fit > Fit.DOUBTFUL]
        fitting.sort(key=lambda offer: -offer.fit)
        if role.takes_all:
            fitting.sort(key=lambda o: [not re.search(p, o.column.words) for p in role.prefer])
        elif fitting:
            best = role.best([offer.column for offer in fitting if offer.fit == fitting[0].fit])
            fitting = [offer for offer in fitting if offer.column in best]
        if name in found:
            asked |= {name: []} if role.is_needed and not found[name] else {}
        elif fitting and (role.takes_all or not fitting[1:] or not role.is_asked):
            found[name] = fitting if role.takes_all else fitting[:1]
            if (
                role.takes_all
                and role.is_asked
                and not role.is_needed
                and own_offers[len(fitting) :]
            ):
                asked[name] = [offer.heading for offer in own_offers if offer not in fitting]
        elif role.is_needed or (own_offers and role.is_asked):
            headed = [offer for offer in own_offers if offer.role.by_heading(offer.column)]
            asked[name] = [offer.heading for offer in fitting or headed or own_offers]
    used = {each.heading for matches in found.values() for each in matches}
    rivals = [
        offer.heading
        for offer in offers
        if offer.fit > offer.role.by_values and offer.role.is_asked and offer.column.cells
        if offer.heading not in used
    ]
    return Matching(roles, columns, found, asked, rivals)
