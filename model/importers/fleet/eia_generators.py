"""EIA's lists of generators: the yearly Form 860 and the monthly 860M."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ...case.errors import Problem, refusal
from ...case.values import BadValue
from ...catalogue.regions import EIA_CODES, UNITED_STATES, US_CODES, state_of
from ...tables.dates import is_late
from ...tables.fuels import BATTERIES, EIA_SOURCES, PUMPED_STORAGE, STORES, source_of, unknown_note
from ...tables.headings import column, keys_of, records, titles
from ...tables.opening.book import Book
from ...tables.table import Cell, Table, name_of, text_of
from .fleet import Fleet, FleetFile, Plant, amount, in_mw, summed, year_given

_COLUMNS = {
    "state": ("plant_state", "state"),
    "plant": ("plant_id", "plant_code"),
    "unit": ("generator_id",),
    "mw": ("nameplate_capacity_mw", "(net_)?summer_capacity_mw"),
    "technology": ("technology",),
    "fuel": ("energy_source_(code|1)",),
    "mover": ("prime_mover(_code)?",),
    "status": ("status",),
    "mwh": ("nameplate_energy_capacity_mwh",),
    "opens": ("planned_operation_year", "current_year", "effective_year"),
    "closes": ("planned_retirement_year",),
    "opening_month": ("planned_operation_month", "current_month", "effective_month"),
    "closing_month": ("planned_retirement_month",),
    "opened": ("operating_year",),
}
# The workbooks of one technology, by a heading that only they have.
_ONLY = {
    "Wind": ("wind", "number_of_turbines|turbine_hub_height.*"),
    "Solar": ("solar", "single_axis_tracking|fixed_tilt"),
    BATTERIES: ("storage", "storage_technology_1|maximum_charge_rate_mw"),
}
_MOVERS = {"PS": PUMPED_STORAGE, "BA": BATTERIES, "WT": "Wind", "WS": "Wind", "PV": "Solar"}
_OPERABLE, _BUILDING = {"OP", "SB", "OA", "OS"}, {"U", "V", "TS"}
_PROGRESS_ROWS = 5000  # between reports: a few each second
_PLANNED, _GONE = {"P", "L", "T", "OT"}, {"RE", "CN", "IP"}


@dataclass
class _Region:
    plants: list[Plant] = field(default_factory=list)
    remarks: dict[str, float] = field(default_factory=lambda: defaultdict(float))  # MW of each
    problems: list[Problem] = field(default_factory=list)


@dataclass
class _List:
    """The rows that have been read so far."""

    only: str | None
    regions: dict[str, _Region] = field(default_factory=lambda: defaultdict(_Region))
    seen: set[tuple[object, ...]] = field(default_factory=set)
    unknown: set[str] = field(default_factory=set)
    opened: int = 0


def _is_header(keys: list[str]) -> bool:
    if "generator_id" not in keys:
        return False
    has = {role for role, patterns in _COLUMNS.items() if column(keys, *patterns) is not None}
    return {"state", "plant", "mw"} <= has and bool(has & {"technology", "fuel", "mover"})


def read_generators(book: Book) -> FleetFile | None:
    if not (found := book.find(_is_header)):
        return None
    keys = {title: keys_of(book.tops[title].rows[at]) for title, at in found.items()}
    above = {title: titles(book.tops[title], at) for title, at in found.items()}
    wanted = [
        title
        for title in found
        if "retirement_year" not in keys[title]
        and not re.search("retired|cancel", f"{title} {above[title]}", re.IGNORECASE)
    ]
    if not any("operating_year" in keys[t] or not _is_planned(keys[t]) for t in wanted):
        cause = "This EIA list holds only generators that are planned, retired or cancelled."
        raise refusal(book.name, cause, "Give the whole workbook, with its operating generators.")
    first = keys[wanted[0]]
    if any("multifuel" in text.lower() for text in above.values()):
        cause = "This EIA-860 workbook lists only the generators that can burn several fuels."
        raise refusal(book.name, cause, "Give the workbook 3_1_Generator.")
    listed = _List(next((s for s, (_, k) in _ONLY.items() if column(first, k) is not None), None))
    for done, title in enumerate(wanted):
        start = 0.8 + 0.2 * done / len(wanted) if done else 0.05  # the first is by far the longest
        book.progress(start, f"Reading {book.tops[title].name}")
        table = book.table(title)
        _read_sheet(book, table, found[title], listed, (0.4, 0.75) if not done else (start, start))
    if not listed.regions:
        raise refusal(book.name, "The list has no generators.", "Download the file again.")

    basis = "nameplate" if "nameplate_capacity_mw" in first else "net summer"
    notes = [f"MW are {basis} capacity, of plants of 1 MW or more.", *book.notes]
    stated = re.search(r"(\d{4}) Form EIA|as of \w+ (\d{4})", above[wanted[0]], re.IGNORECASE)
    named = re.search(r"(?:_Y|generator_?)(20\d\d)", book.name, re.IGNORECASE)
    year = int(stated[1] or stated[2]) if stated else int(named[1]) if named else listed.opened
    if not year:
        raise refusal(book.name, "The list does not say its year.", "Keep EIA's title row.")
    if not stated:
        origin = "the file's name" if named else "its newest generator"
        notes.append(f"The list has no title, so its year, {year}, was taken from {origin}.")
    if any("planned_retirement_year" in keys[title] for title in wanted):
        notes.append("A unit counts as gone from the start of its planned year of retirement.")
    else:
        notes.append("The list gives no planned retirements. EIA-860M and 3_1_Generator do.")
    if not any(_is_planned(keys[title]) for title in wanted):
        notes.append("The list gives no units under construction.")
    if any(column(keys[title], "planned_.*(de|up)rate.*") is not None for title in wanted):
        notes.append("Planned uprates and derates of existing units were not used.")
    if skipped := [title for title in found if title not in wanted]:
        notes.append(f"Retired and cancelled units were left out: {', '.join(skipped)}.")
    form = "EIA-860M" if "plant_state" in first else "EIA-860"
    kind = f"{_ONLY[listed.only][0]} " if listed.only else ""
    layout = f"{form}, list of {kind}generators"
    return FleetFile(book.name, layout, "EIA", _fleets(listed, year), (*notes,), EIA_CODES)


def _is_planned(keys: list[str]) -> bool:
    return column(keys, *_COLUMNS["opens"]) is not None


def _read_sheet(
    book: Book, table: Table, at: int, listed: _List, shares: tuple[float, float]
) -> None:
    keys = keys_of(table.rows[at])
    places = {role: column(keys, *patterns) for role, patterns in _COLUMNS.items()}
    planned = _is_planned(keys) and "operating_year" not in keys
    readers: dict[str, Callable[[Cell], object]] = {
        **dict.fromkeys(("mw", "mwh"), partial(amount, table)),
        **dict.fromkeys(("opens", "closes", "opened"), year_given),
        "status": lambda cell: _status(text_of(cell), planned),
    }
    for number, cells in records(table, at, list(places.values())):
        if number % _PROGRESS_ROWS == 0:
            share = shares[0] + (shares[1] - shares[0]) * number / (len(table.rows) + 1)
            book.progress(share, f"Adding up row {number:,} of {len(table.rows):,}")
        row = dict(zip(places, cells, strict=True))
        state, plant, unit = text_of(row["state"]), text_of(row["plant"]), text_of(row["unit"])
        if not unit and not (state and plant):  # a footnote or a total
            continue
        region = listed.regions[state_of(state)]
        try:
            for role, read in readers.items():
                row[role] = read(row[role])
        except BadValue as error:
            heading = name_of(table.rows[at][places[role] or 0])
            region.problems.append(error.at(table.name, number, heading))
            continue
        mw, status, opens = row["mw"], row["status"], row["opens"]
        listed.opened = max(listed.opened, row["opened"] or 0)
        label = name_of(row["technology"]) or name_of(row["fuel"])
        source = _MOVERS.get(text_of(row["mover"]).upper()) or source_of(label)
        if not (source or label):
            source = listed.only or "Other"
        key = (state, plant, unit, status, mw, label)
        if mw is None:
            region.remarks["Some generators give no capacity, and were left out."] += 0
        elif key in listed.seen:
            region.remarks["{} in rows that repeat an earlier one were counted once."] += mw
        elif status in _GONE:
            region.remarks["{} that are retired or cancelled were left out."] += mw
        elif planned and status not in _BUILDING:
            region.remarks["{} that are planned but not under construction were left out."] += mw
        elif status not in _OPERABLE | _BUILDING | {"OT"} or (status in _BUILDING and not opens):
            region.remarks["{} that are not yet operating and give no date were left out."] += mw
        elif listed.only and source != listed.only:
            region.remarks[f"{{}} of {label} were left out: they belong to another list."] += mw
        else:
            if status in ("OA", "OS"):
                region.remarks["{} that are out of service are included, as EIA does."] += mw
            if label.lower() == "flywheels":
                region.remarks["{} of flywheels are counted with the batteries."] += mw
            if not (label or listed.only) and source == "Other":
                region.remarks["{} that name no fuel were counted as Other."] += mw
            if not source:
                listed.unknown.add(label)
            stored = row["mwh"] if source in STORES else None
            opens = _from(opens, row["opening_month"]) if status in _BUILDING else None
            closes = _from(row["closes"], row["closing_month"])
            region.plants.append(Plant(source or label, mw, stored, opens, closes))
        listed.seen.add(key)


def _from(year: int | None, month: Cell) -> int | None:
    """The first year for most of which a change holds."""
    return year and year + is_late(f"{year}-{text_of(month):0>2}")


def _status(text: str, planned: bool) -> str:
    """`U`, of `(U) Under construction, …` too."""
    code = re.match(r"\(?(\w*)", text.upper())
    status = (code and code[1]) or ("P" if planned else "OP")
    if status not in _OPERABLE | _BUILDING | _PLANNED | _GONE:
        raise BadValue(f"'{text}' is not one of EIA's statuses.", "Write it as in the download.")
    return status


def _fleets(listed: _List, year: int) -> dict[str, Fleet | tuple[Problem, ...]]:
    """Each state's fleet. The nation's is their sum, unless the list was cut to a few of them."""
    regions = {name: listed.regions[name] for name in sorted(listed.regions) if name}
    states = [part for name, part in listed.regions.items() if name != EIA_CODES["PR"]]
    if len(states) > len(set(US_CODES.values())) / 2:
        nation = _Region()
        for state in states:
            nation.plants += state.plants
            nation.problems += state.problems
            for words, mw in state.remarks.items():
                nation.remarks[words] += mw
        absent = {name: _Region() for name in US_CODES.values()}
        regions = dict(sorted((absent | regions).items()))
        del regions[UNITED_STATES]
        regions = {UNITED_STATES: nation, **regions}
    elif stateless := listed.regions.get(""):
        for region in regions.values():
            lost = sum(plant.mw for plant in stateless.plants)
            region.remarks["{} in rows that name no state were left out."] = lost
    covers = (listed.only,) if listed.only else (*EIA_SOURCES, BATTERIES)
    fleets: dict[str, Fleet | tuple[Problem, ...]] = {}
    for name, region in (regions or listed.regions).items():
        sources, notes = summed(region.plants)
        notes += [words.replace("{}", in_mw(mw), 1) for words, mw in region.remarks.items()]
        notes += [unknown_note(source) for source in sources if source in listed.unknown]
        fleet = Fleet(year, tuple(dict.fromkeys([*covers, *sources])), sources, tuple(notes))
        fleets[name] = tuple(region.problems) or fleet
    return fleets
