"""Turns the rows of a planner's own list into plants, and says what became of each."""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ...case.errors import CaseError, Problem, refusal
from ...case.units import HOURS_PER_YEAR
from ...case.values import BadValue
from ...tables.fuels import PUMPED_STORAGE, STORES, is_fuel, source_of, unknown_note, words_of
from ...tables.table import name_of
from ...tables.totals import Entry, sounds_total, totals_among
from ..hourly.content import listed
from .fleet import Fleet, Plant, in_mw, summed
from .list_cells import Cells, ListCells
from .list_roles import WHOLE_COST
from .statuses import Status

Row = tuple[int, Cells]  # its number, and its cells

_NO_FUEL = "Wind", "Solar", "Hydro", "Geothermal", *STORES
_NO_PLANT = r"\b(imp(ort\w*)?|export\w*|interconn\w+|slack|unserved|shed\w*|voll|dummy)\b"
_RUNNING = 0.002, 1.1  # the share of the year that a whole fleet can seem to run


@dataclass(slots=True)
class _Listed:
    """A row that is a plant or a total. `group` is the fuel that heads it, and `under` any other
    text that stands just above it."""

    number: int
    cells: Cells
    texts: tuple[str, ...]
    name: str
    kinds: list[str]
    mw: float | None
    unit_size: float | None
    group: str
    under: str
    is_repeat: bool

    @property
    def place(self) -> str:
        return (
            f"{label} (row {self.number})"
            if (label := self.name or self.kinds[0])
            else f"row {self.number}"
        )

    @property
    def entry(self) -> Entry:
        label = self.name or next(filter(sounds_total, self.texts), "")
        fuel = self.kinds[0] or source_of(*self.kinds) or ""
        return Entry(label, fuel, self.mw or 0, not fuel)


class ListRows:
    """Plants closed before `first_year` are left out, and those that open after it are to come."""

    def __init__(self, read: ListCells, first_year: int | None) -> None:
        self.read, self.notes, self.doubts = read, read.notes, read.doubts
        self.today = datetime.date.today().year
        self.first_year = min(first_year or self.today, self.today)
        self.unknown: dict[str, str] = {}  # each unknown fuel, as it was first spelt
        self.source_at: dict[str, str] = {}
        self.problems: list[Problem] = []

    @contextmanager
    def _at(self, number: int) -> Iterator[None]:
        try:
            yield
        except BadValue as error:
            self.problems.append(error.at(self.read.table.name, number, self.read.heading))

    def fleet(self, rows: Sequence[Row]) -> Fleet:
        """Raises CaseError with every faulty row."""
        items, plants = self._without_totals(list(self._listed(rows))), list[Plant]()
        self._by_unit(items)
        names, seen = Counter(item.name for item in items), set()
        for item in items:
            with self._at(item.number):
                if plant := self._plant(item, names[item.name] > 1):
                    self._note_likeness(item, plant in seen)
                    plants.append(plant)
                    seen.add(plant)
        if self.problems:
            raise CaseError(sorted(self.problems, key=lambda problem: problem.row or 0))
        self._check_energy(items)
        sources, notes = summed(plants)
        if not sources:
            cause = "The list has no plant that is operating or being built."
            raise refusal(
                self.read.table.name, cause, "Add a row for each plant, with its fuel and its MW."
            )
        notes += [f"{words}: {listed(names)}." for words, names in self.notes.items()]
        if any(capacity.retiring for capacity in sources.values()):
            notes.append("A plant counts in its closing year only if its date is after 30 June.")
        warnings = [f"{words}: {listed(names)}." for words, names in self.doubts.items()]
        warnings += [unknown_note(name) for name in sources if name in self.unknown.values()]
        remarks = {name: self._remarks(sources.keys() - {name}) for name in sources}
        return Fleet(None, tuple(sources), sources, tuple(notes), tuple(warnings), remarks=remarks)

    def _remarks(self, others: set[str]) -> tuple[str, ...]:
        """What is said of every row but those of the other sources."""
        return tuple(
            f"{words}: {listed(own)}."
            for words, places in (*self.doubts.items(), *self.notes.items())
            if (own := [place for place in places if self.source_at.get(place) not in others])
        )

    def _listed(self, rows: Sequence[Row]) -> Iterator[_Listed]:
        read, group, under, seen = self.read, "", "", set()
        kinds = [each.heading for role in ("fuel", "machine") for each in read.found.get(role, ())]
        for number, cells in rows:
            texts = tuple(map(name_of, cells.values()))
            if len(filled := list(filter(None, texts))) <= 1 and not read.cell(cells, "mw"):
                if filled:
                    group, under = (filled[0], "") if source_of(filled[0]) else ("", filled[0])
                    self.notes["Rows read as headings or remarks"].append(f"row {number}")
                continue
            name, said = (
                read.text(cells, "name") or read.text(cells, "part"),
                [name_of(cells[h]) for h in kinds],
            )
            item = _Listed(
                number, cells, texts, name, said, None, None, group, under, texts in seen
            )
            read.place, under = item.place, ""
            seen.add(texts)
            if item.is_repeat and name and name != said[0] and not is_fuel(name):
                self.doubts["Rows that repeat an earlier one in every cell count once"].append(
                    item.place
                )
                continue
            with self._at(number):
                item.mw, item.unit_size = read.megawatts(cells)
                yield item

    def _without_totals(self, items: list[_Listed]) -> list[_Listed]:
        totals, kept, group = totals_among([item.entry for item in items]), [], ""
        for at, item in enumerate(items):
            if at in totals:
                group = item.name if is_fuel(item.name) else ""
                self.notes["Totals that were not counted again"].append(item.place)
                if above := totals[at]:
                    said = f"{item.place} is {in_mw(item.mw or 0)}, against {in_mw(above)}"
                    self.doubts["Totals that are not the sum of the rows above"].append(said)
            elif item.mw is None:
                self.doubts["Left out, because no capacity is given"].append(item.place)
            else:
                kept.append(replace(item, group=group) if group else item)
        return kept

    def _by_unit(self, items: list[_Listed]) -> None:
        """Where each row is a unit and repeats its whole plant's MW, the unit's own count."""
        plants = defaultdict(list)
        for item in items:
            plants[item.name, item.mw].append(item)
        for (name, mw), units in plants.items():
            together = sum(unit.unit_size or 0 for unit in units)
            if name and units[1:] and math.isclose(together, mw or 0, rel_tol=0.02):
                for unit in units:
                    unit.mw = unit.unit_size
                    self.notes["Each row is one unit, so its own size counts"].append(unit.place)

    def _check_energy(self, items: list[_Listed]) -> None:
        """A year's output shows whether the capacities are in the unit that they were taken in."""
        if not (found := self.read.found.get("energy")):
            return
        mwh = mw = 0.0
        for item in items:
            with self._at(item.number):
                if (own := self.read.figure(item.cells, "energy")) and item.mw:
                    mwh, mw = mwh + own, mw + item.mw
        if mw and not _RUNNING[0] < (share := mwh / mw / HOURS_PER_YEAR) < _RUNNING[1]:
            cause = f"By '{found[0].heading}', the plants would run for {share:.2%} of the year."
            remedy = (
                "Correct the unit in that heading or the capacity's, or leave the column unused."
            )
            raise refusal(self.read.table.name, cause, remedy)

    def _note_likeness(self, item: _Listed, is_seen: bool) -> None:
        if item.is_repeat:
            words = "Rows that repeat an earlier one but name no plant count as further units"
            self.doubts[words].append(item.place)
        elif item.name and is_seen:
            self.notes["Counted as a further unit of the same name and size"].append(item.place)
        if item.under:
            words = "Headings among the rows were passed over, so the plants below them all count"
            self.doubts[words].append(item.under)

    def _plant(self, item: _Listed, has_namesake: bool) -> Plant | None:
        read, row, name = self.read, item.cells, item.name
        read.place = item.place
        source = self.source_at[read.place] = self._source(item)
        if source in self.unknown.values() and re.search(_NO_PLANT, words_of(source)):
            self.doubts["Left out, as trade or unserved load, and no plant"].append(read.place)
            return None
        if not (years := self._years(row)):
            return None
        if has_namesake and (part := read.text(row, "part")):
            name = part if name.casefold() in part.casefold() else f"{name} {part}"
        if (share := read.share(row, mw := item.mw or 0)) < 1:
            self.notes["Only the share that is owned counts"].append(read.place)
        mwh, kind = None, " ".join(item.kinds)
        if source in STORES:
            mwh = share * (read.figure(row, "mwh") or mw * (read.figure(row, "hours") or 0))
        burnt, emitted = (None, None) if source in _NO_FUEL else read.burning(row, source, kind)
        cost = read.cost(row)
        return Plant(
            source,
            mw * share,
            mwh,
            *years,
            name="" if name == item.kinds[0] or is_fuel(name) else name,
            kind=kind,
            heat_rate=burnt,
            emission_rate=emitted,
            unit_size=item.unit_size and item.unit_size * share,
            outage_rate=read.rate(row, "outage_rate"),
            cost=cost,
            cost_has_fuel=cost is not None and read.found["cost"][0].role == WHOLE_COST,
        )

    def _years(self, row: Cells) -> tuple[int | None, int | None] | None:
        """When it opens, if it is still to, and closes. None where it is left out."""
        read, place = self.read, self.read.place
        closes, opens = (read.year(row, role, self.first_year) for role in ("closes", "opens"))
        if opens and closes and opens > closes >= self.first_year:
            raise BadValue(f"It opens in {opens}, but closes in {closes}.", "Correct one of them.")
        said, status = read.status(row)
        # A closed plant may still have run in the first year, if the plan starts in the past.
        is_dated = status is Status.CLOSED and closes and closes > self.first_year
        if status in (Status.CLOSED, Status.IDLE, Status.PLANNED) and not is_dated:
            self.notes[f"Left out, as {said.lower()}"].append(place)
        elif closes and closes < self.first_year:
            self.notes[f"Left out, as closed before {self.first_year}"].append(place)
        elif status is Status.BUILDING and not opens:
            self.doubts["Left out, as being built with no opening year"].append(place)
        else:
            is_coming = status is Status.BUILDING or (opens or 0) > self.first_year
            if status is not Status.BUILDING and (opens or 0) > self.today:
                self.notes["Taken as committed, because it opens in a later year"].append(place)
            if said and not status:
                self.doubts[f"Counted, though '{said}' is not a known status"].append(place)
            closes_later = is_dated and (closes or 0) > self.today
            if (status is Status.CLOSING and not closes) or closes_later:
                until = "its closing year" if closes else "the end, as it has no closing year"
                self.doubts[f"'{said}', but counted until {until}"].append(place)
            return opens if is_coming else None, closes
        return None

    def _source(self, item: _Listed) -> str:
        fuel, *kinds = item.kinds
        self.read.heading = self.read.found["fuel"][0].heading
        if item.group and (not fuel or (fuel == item.name and not source_of(fuel))):
            fuel = item.group
            self.notes[f"Taken to be {fuel}, from the heading above"].append(item.place)
        source = source_of(fuel, *kinds)
        if source == "Hydro" and PUMPED_STORAGE in map(source_of, item.texts):
            self.doubts["Hydro that its name or a remark marks as pumped storage"].append(
                item.place
            )
            return PUMPED_STORAGE
        if not (source or fuel):
            raise BadValue("The fuel is blank.", "Write the fuel, or Total if the row is a total.")
        if source and fuel and not source_of(fuel):
            self.doubts[f"'{fuel}' was taken as {source}, by its technology"].append(item.place)
        return source or self.unknown.setdefault(fuel.casefold(), fuel)
