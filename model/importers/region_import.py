"""Several files as one region: which regions and series they offer, and the case that they give."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..case.case import Case
from ..case.errors import CaseError, refusal, suggest
from ..case.hours import PRICE, TEMPERATURE
from ..case.lines import market_price
from ..case.units import HOURS_PER_YEAR, significant
from ..catalogue.region_figures import regions_with_figures, whole_region
from ..catalogue.regions import (
    COUNTRIES,
    EIA_CODES,
    US_CODES,
    KnownRegion,
    folded,
    place_of,
    region_named,
)
from ..tables.matcher import Shown
from .assembly.provenance import PUBLIC, YOURS, GivenFleet, GivenHours
from .assembly.to_case import Choices, Imported, to_case
from .assembly.weather import SERIES
from .bundled import are_of_all, fleets_of, history_of
from .fleet.fleet import FleetFile
from .generation.history import History
from .generation.layout import Statistics
from .hourly.combine import combine
from .hourly.content import listed
from .hourly.prices import Priced, with_read_price
from .hourly.roles import HOURLY
from .identify import Dropped

ROLES = (*SERIES, TEMPERATURE, PRICE)
Picks = Mapping[str, tuple[Dropped, str]]  # for a role, a file and the label of its series


def regions_of(files: Sequence[Dropped]) -> tuple[list[str], list[str]]:
    """The regions that any file has, and those that all have which name any."""
    named = [{folded(region): region for region in file.regions} for file in files if file.regions]
    every = {key: region for names in reversed(named) for key, region in names.items()}
    shared = [region for key, region in every.items() if all(key in names for names in named)]
    return sorted(every.values(), key=folded), sorted(shared, key=folded)


def _parts(files: Sequence[Dropped]) -> list[Statistics | FleetFile]:
    return [part for file in files for part in (file.statistics, file.fleet) if part]


def _spellings(files: Sequence[Dropped], region: str) -> set[str]:
    """A region's names and codes. Publishers name a country differently, but share its code."""
    parts = _parts(files)
    names = {region, *(region_named(region, part.regions, part.codes) or region for part in parts)}
    codes = {code for part in parts for code, name in part.codes.items() if name in names}
    return names | {code for code in codes if len(code) == len("USA")}


def _named(spellings: set[str], part: Statistics | FleetFile) -> str | None:
    names = sorted(spellings, key=len, reverse=True)
    return next(filter(None, (region_named(n, part.regions, part.codes) for n in names)), None)


def usual_picks(files: Sequence[Dropped], region: str, roles: Sequence[str] = ROLES) -> Picks:
    """For each role, the region's own series, or else the main one of the longest file."""
    names = {folded(name) for name in _spellings(files, region)}
    hourly = [(file, file.hourly) for file in files if file.hourly]
    hourly.sort(key=lambda pair: -min(len(pair[1].series[0].values), HOURS_PER_YEAR))
    picks: dict[str, tuple[Any, str]] = {}
    for role in roles:
        found = [
            (file, series.label)
            for file, table in hourly
            for series in table.series
            if series.role == role and table.regions and folded(series.region) in names
        ]
        found = [] if role == PRICE and found[1:] else found  # in several currencies
        found += [(file, table.chosen[role]) for file, table in hourly if role in table.chosen]
        if role == TEMPERATURE:  # that of another file may be of other days than the load
            with_load = picks.get("demand", (None,))[0]
            found = [(f, t.chosen[role]) for f, t in hourly if f is with_load and role in t.chosen]
        if found:
            picks[role] = found[0]
    return picks


def named_picks(files: Sequence[Dropped], region: str, labels: Mapping[str, str]) -> Picks:
    """The usual series, but for the roles that `labels` names. An empty label is none at all."""
    picks = dict(usual_picks(files, region))
    for role, label in labels.items():
        if role not in ROLES:
            raise refusal("series", f"'{role}' is not a kind of series.", suggest(role, ROLES))
        picks.pop(role, None)
        failure = refusal("series", "No file has hours.", "Add one, or name no series.")
        for file in files if label else ():
            try:
                if file.hourly:
                    picks.setdefault(role, (file, file.hourly.find(label).label))
            except CaseError as error:
                failure = error
        if label and role not in picks:
            raise failure
    check_picks(files, {*picks, *labels})
    return picks


def open_series(files: Sequence[Dropped], settled: Collection[str]) -> dict[str, list[str]]:
    """For each other role, the series that fit it equally."""
    asked = (pair for file in files if file.hourly for pair in file.hourly.asked.items())
    return {role: labels for role, labels in asked if role in ROLES and role not in settled}


def check_picks(files: Sequence[Dropped], settled: Collection[str]) -> None:
    labels = {name: role.label for name, role in HOURLY.items()}
    place = ", ".join(file.name for file in files if file.hourly and file.hourly.asked)
    Shown({}, {}, open_series(files, settled), labels).check(place, "--series")


def given_hours(picks: Picks) -> tuple[GivenHours, tuple[str, ...], tuple[str, ...]]:
    """The picked series side by side, with notes and warnings."""
    read = combine([(f.hourly, label, role) for role, (f, label) in picks.items() if f.hourly])
    origins = {r: (YOURS if f.is_own else PUBLIC, f"{f.name} ({s})") for r, (f, s) in picks.items()}
    is_year = read.is_whole_years or read.hours.rows >= HOURS_PER_YEAR
    given = GivenHours(
        read.hours,
        origins,
        read.units.get("demand", "") in ("MW", ""),
        is_year,
        read.utc_offset,
        read.has_year,
    )
    used = [f"{f.name}: '{label}' is used as {role}." for role, (f, label) in picks.items()]
    return given, (*used, *read.notes), read.warnings


def import_files(
    files: Sequence[Dropped],
    region: str | None = None,
    choices: Choices | None = None,
    picks: Picks | None = None,
) -> Imported:
    """One case from all the files, and from a country's or a state's public figures where they
    leave a gap. Without `picks`, the usual hourly series are taken."""
    has_plants, choices = any(file.gives_plants for file in files), choices or Choices()
    region = _region(files, region)
    if not (has_plants or whole_region(region)):
        raise _no_plants(files, region)
    spellings, warnings = _spellings(files, region), []
    histories: list[tuple[str, History]] = []
    fleets: list[GivenFleet] = []
    for file in files:
        count = len(histories) + len(fleets)
        if (table := file.statistics) and ((name := _named(spellings, table)) or not table.regions):
            histories.append((file.name, table.history(name or region)))
        if plants := file.fleet:
            name = _named(spellings, plants)
            if name or not plants.regions:
                publisher = f"your list, {file.name}" if file.is_own else plants.layout
                origin = YOURS if file.is_own else PUBLIC
                fleet = plants.fleet(name or region, choices.first_year)
                fleets.append(GivenFleet(fleet, publisher, origin))
        if not file.hourly and count == len(histories) + len(fleets):
            warnings.append(f"{file.name} was not used: it has nothing on {region}.")
    uses = [history for _, history in histories if history.demand or history.sales]
    histories = [(name, history) for name, history in histories if history.sources]
    histories.sort(key=lambda pair: _merit(pair[1]), reverse=True)
    warnings += [
        f"The generation in {name} was not used: that in {histories[0][0]} is newer or fuller."
        for name, _ in histories[1:]
    ]
    picks = named_picks(files, region, {}) if picks is None else picks
    weather = {role: pick for role, pick in picks.items() if role != PRICE}
    hours, notes, doubts = given_hours(weather) if weather else (None, (), ())
    warnings += [
        f"{file.name} was not used: none of its series is chosen as load, wind, sun or price. "
        f"It has {listed([series.label for series in file.hourly.series], 6)}."
        for file in files
        if file.hourly and not any(file is picked for picked, _ in picks.values())
    ]
    history, place = histories[0][1] if histories else None, _place(files, region, fleets)
    whole = whole_region(region)
    whole = place if whole and place and place.name == whole.name and len(_parts(files)) else whole
    if whole and (public := history_of(whole, "generation")):
        is_later = (choices.first_year or math.inf) > max(public.total)
        own = [history] if history else []
        if not has_plants or (is_later and are_of_all(whole, own, fleets, choices.demand)):
            region, place = whole.name if not _parts(files) else region, whole
            history, fleets = history or public, [*fleets, *fleets_of(whole)]
            uses += filter(None, (history_of(whole, what) for what in ("demand", "sales")))
        elif is_later:
            notes += (f"The files are not of all {region}, so its public figures were not added.",)
    imported = to_case(
        history, choices, region=region, place=place, fleets=fleets, hours=hours, uses=uses
    )
    if PRICE in picks:
        priced = with_picked_price(imported.case, picks, choices.exchange_rate)
        notes, doubts = (*notes, *priced.notes), (*doubts, *priced.warnings)
        imported = _with_price(imported, priced.case, *picks[PRICE])
    note = " ".join((*warnings, *doubts, *(history.notes if history else ()), *notes))
    rows = (replace(r, note=note) if r.parameter == "demand" else r for r in imported.case.yearly)
    case = replace(imported.case, yearly=tuple(rows))
    warnings += (*doubts, *imported.warnings)
    return replace(imported, case=case, notes=(*imported.notes, *notes), warnings=tuple(warnings))


def _no_plants(files: Sequence[Dropped], region: str) -> CaseError:
    if not files:
        cause = f"There are no public figures for '{region}'."
        remedy = f"{suggest(region, regions_with_figures())} Or add files of its plants."
        return refusal("Region", cause, remedy)
    what = "Hours" if all(file.hourly for file in files) else "Sales, demand or hours"
    cause = f"{what} alone make no case: they do not say which plants there are."
    remedy = "Name a country or a US state, or add a file of generation, of capacity or of plants."
    return refusal(", ".join(file.name for file in files), cause, remedy)


def with_picked_price(case: Case, picks: Picks, rate: float | None) -> Priced:
    file, label = picks[PRICE]
    assert file.hourly
    return with_read_price(case, file.hourly, label, rate)


def _with_price(imported: Imported, case: Case, file: Dropped, label: str) -> Imported:
    mean = f"{significant(market_price(case))} {case.currency}/MWh on average"
    figures = imported.figures.copy()
    figures.loc[len(figures)] = (
        "Hours of price",
        mean,
        YOURS if file.is_own else PUBLIC,
        f"{file.name} ({label})",
    )
    read = (
        replace(tech, cost=None, heat_rate=0.0, fuel="", note="") if tech.is_market else tech
        for tech in case.technologies
    )
    case = replace(case, technologies=tuple(read))
    burnt = {tech.fuel for tech in case.technologies}
    rows = (r for r in case.yearly if r.parameter != "fuel_price" or r.technology in burnt)
    unused = "Nothing is traded at that price until you add the question Buy and sell, or a market."
    said = imported.assumptions + (() if any(t.is_market for t in case.technologies) else (unused,))
    return replace(
        imported, case=replace(case, yearly=tuple(rows)), figures=figures, assumptions=said
    )


def _place(files: Sequence[Dropped], region: str, fleets: list[GivenFleet]) -> KnownRegion | None:
    """What the files tell of it: Georgia is a state in EIA's, and a country in others'."""
    named = place_of(region)
    for part in _parts([file for file in files if not file.is_own]):
        if _named(_spellings(files, region), part):
            if set(US_CODES.values()) <= set(part.codes.values()) <= set(EIA_CODES.values()):
                return named or COUNTRIES["usa"]
            return COUNTRIES.get(folded(region)) or named or KnownRegion(region)
    country = next((given.fleet.country for given in fleets if given.fleet.country), "")
    if not country or (named and named.within == country):
        return named
    return COUNTRIES.get(folded(country), KnownRegion(country))


def _merit(history: History) -> tuple[int, int]:
    years = [year for figures in history.sources.values() for year in figures]
    return max(years, default=0), len(history.sources)


def _region(files: Sequence[Dropped], asked: str | None) -> str:
    """The region as the files spell it. Where they name none, any name will do."""
    every, shared = regions_of(files)
    place = ", ".join(file.name for file in files if file.regions)
    if not every:
        return " ".join((asked or "").split()) or "My region"
    if not asked and len(shared) == 1:
        return shared[0]
    for part in _parts(files):
        if name := region_named(asked or "", part.regions, part.codes):
            return name
    first = next(file.regions for file in files if file.regions)
    names = [name for name in first if name in shared] or every
    cause = f"There are {len(names)} regions."
    remedy = f"Add --region with one of: {', '.join(names)}."
    if asked:
        cause, remedy = f"'{asked}' is not a region here.", suggest(asked, every)
    if any(file.is_own and file.regions for file in files):
        remedy += (
            " Or add --column region=HEADING for another column, with no heading for all rows."
        )
    raise refusal(place, cause, remedy)
