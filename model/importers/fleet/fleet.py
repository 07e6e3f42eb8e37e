"""A region's capacity by source, whichever layout it came in."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...case import limits
from ...case.errors import CaseError, Problem, refusal
from ...case.values import BadValue
from ...catalogue.regions import find_region
from ...tables.blanks import is_blank
from ...tables.dates import year_in
from ...tables.matcher import Shown
from ...tables.table import Cell, Table, text_of

_NOISE = 1e-9  # that a spreadsheet's subtraction may leave below 0


@dataclass(frozen=True)
class Capacity:
    """In any year there is `mw`, plus what has come, less what has retired."""

    mw: float = 0.0
    mwh: float | None = None  # of a store, where the file gives it
    retiring: dict[int, float] = field(default_factory=dict)  # MW gone from that year on
    coming: dict[int, float] = field(default_factory=dict)  # MW being built or tested
    coming_mwh: dict[int, float] = field(default_factory=dict)
    is_partly_assumed: bool = field(default=False, compare=False)  # its fuel, or a store's MWh
    units: tuple["Plant", ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class Fleet:
    """A source in `covers` but not in `sources` has no capacity. Of the rest, nothing is known."""

    year: int | None
    covers: tuple[str, ...]
    sources: dict[str, Capacity]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    country: str = ""  # where the file says
    remarks: dict[str, tuple[str, ...]] = field(default_factory=dict)  # on each source's rows


@dataclass(frozen=True)
class FleetFile:
    """A recognised file. `notes` and `warnings` hold for all of it; a fleet's include them.

    `fleets` has each region's fleet or its problems, under "" for a list with no region.
    """

    name: str
    layout: str
    publisher: str
    fleets: dict[str, Fleet | tuple[Problem, ...]]
    notes: tuple[str, ...] = ()
    codes: dict[str, str] = field(default_factory=dict)
    shown: Shown | None = None  # where its columns were matched
    warnings: tuple[str, ...] = ()
    is_mixed: bool = False  # whether the file may give generation too

    @property
    def regions(self) -> tuple[str, ...]:
        return tuple(region for region in self.fleets if region)

    def fleet(self, region: str | None = None, first_year: int | None = None) -> Fleet:
        """Raises CaseError for an unknown region, or one whose rows cannot be used."""
        if region and self.regions:
            found = self.fleets[find_region(region, self.regions, self.codes, self.name)]
        elif len(self.fleets) == 1:
            (found,) = self.fleets.values()
        else:
            cause = f"The file holds {len(self.regions)} regions."
            raise refusal(self.name, cause, f"Choose one, such as {self.regions[0]}.")
        if not isinstance(found, Fleet):
            raise CaseError(found)
        return replace(found, notes=(*self.notes, *found.notes))


@dataclass(frozen=True, slots=True)
class Plant:
    """One row of a list. `opens` is set only while it is still being built."""

    source: str
    mw: float
    mwh: float | None = None
    opens: int | None = None
    closes: int | None = None
    name: str = ""
    kind: str = ""  # the words for its fuel and its machine
    heat_rate: float | None = None  # MMBtu/MWh
    emission_rate: float | None = None  # t/MWh
    unit_size: float | None = None  # MW
    outage_rate: float | None = None
    cost: float | None = None  # USD/MWh
    cost_has_fuel: bool = False


def summed(plants: Iterable[Plant], assumed: str = "") -> tuple[dict[str, Capacity], list[str]]:
    """The capacity of each source, and notes on stores of which only some give their MWh."""
    groups: dict[str, list[Plant]] = {}
    for plant in plants:
        if plant.mw:
            groups.setdefault(plant.source, []).append(plant)
    sources, notes = {}, []
    for source, group in groups.items():
        sized = [plant for plant in group if plant.mwh]
        hours = sum(p.mwh or 0 for p in sized) / sum(p.mw for p in sized) if sized else 0
        if sized and (unsized := sum(plant.mw for plant in group if not plant.mwh)):
            notes.append(
                f"{source}: {in_mw(unsized)} give no MWh, and were assumed to last "
                f"{hours:.1f} hours like the rest."
            )
        running = [plant for plant in group if plant.opens is None]
        sources[source] = Capacity(
            _tidy(sum(plant.mw for plant in running)),
            _tidy(sum(p.mwh or p.mw * hours for p in running)) if sized else None,
            _by_year((plant.closes, plant.mw) for plant in group),
            _by_year((plant.opens, plant.mw) for plant in group),
            _by_year((p.opens, p.mwh or p.mw * hours) for p in group if sized),
            0 < len(sized) < len(group) or source == assumed,
            tuple(group),
        )
    return sources, notes


def amount(table: Table, cell: Cell) -> float | None:
    """A capacity, or None for a blank. Raises BadValue."""
    if is_blank(cell):
        return None
    value, percent = table.number(cell)
    if percent or not -_NOISE < value < limits.LARGEST_NUMBER:
        raise BadValue(f"'{text_of(cell)}' is not a capacity.", "Write a number of 0 or more.")
    return max(value, 0)


@lru_cache(maxsize=4096, typed=True)
def year_given(cell: Cell) -> int | None:
    """The year of a number or a date, or None for a blank. Raises BadValue."""
    if is_blank(cell):
        return None
    if (found := year_in(cell)) is None:
        raise BadValue(f"'{text_of(cell)}' is not a year.", "Write one year, such as 2035.")
    return found


def in_mw(mw: float) -> str:
    return f"{mw:,.1f}".removesuffix(".0") + " MW" if mw >= 1 else f"{mw:.3g} MW"


def _by_year(amounts: Iterable[tuple[int | None, float]]) -> dict[int, float]:
    totals: dict[int, float] = {}
    for year, amount in amounts:
        if year is not None:
            totals[year] = totals.get(year, 0) + amount
    return {year: _tidy(totals[year]) for year in sorted(totals)}


def _tidy(amount: float) -> float:
    return round(float(amount), 6)
