"""A case as plain tables, which every file format and the editor read and write."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...case.case import PROFILE_COLUMNS, Case
from ...case.errors import CaseError, Problem, refusal
from ...case.hours import Hours
from ...case.limits import CALENDAR
from ...case.schema import FORMAT, BranchRow, Settings, Spec, Technology, Zone, specs
from ...case.values import BadValue
from ...tables.blanks import is_nothing
from ...tables.headings import name_and_unit
from ...tables.layout.cells import Place, read_cell
from ...tables.layout.names import remedy_for
from ...tables.layout.totals import may_be_total
from ...tables.table import Cell, Findings, Table, key_of, name_of, text_of
from ...tables.units import currency_in, same_currency
from ..validation import network, references, rules, unused
from ..validation.implausible import slips
from . import hourly
from .migration import migrated
from .rows import read_records, read_series, without_totals

TABLES = ("technologies", "yearly", "branches", "zones")
HOUR_TABLES = "hourly", "weather"

_LONG_TABLE = 5000
_YEAR: dict[str, Any] = {"required": True, "minimum": CALENDAR[0], "maximum": CALENDAR[-1]}
HEAD = {
    "format": Spec("Format", "The version of the file format.", "whole", required=True, minimum=1),
    "name": Spec("Name", "What the case is called.", "text", default="Unnamed case"),
    "description": Spec("Description", "What it is about.", "text", default=""),
    "currency": Spec("Currency", "A label: nothing is converted.", "text", default="USD"),
    "first_year": Spec("First year", "The first year planned.", "whole", "year", **_YEAR),
    "last_year": Spec("Last year", "The last year planned.", "whole", "year", **_YEAR),
}


@dataclass(frozen=True)
class Document:
    """`head` has rows of name, value and perhaps unit, for the case itself and its settings."""

    head: Table
    tables: dict[str, Table]
    warnings: list[Problem] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # met while opening the files
    hours: Table | Hours | None = None  # as it was opened, or as it was read before
    names: tuple[str, ...] = ()  # that sound like totals, but were written as plants or branches
    weather: Table | Hours | None = None


@dataclass(frozen=True)
class Reading:
    """A case, and what its reader should look at again."""

    case: Case
    warnings: tuple[Problem, ...] = ()


def read_document(document: Document, literal: bool = False, is_kept: bool = False) -> Reading:
    """The case in a document. Raises CaseError with every problem found.

    `literal` is for one that Gridhedge wrote, in which no row is a total. One that `is_kept`
    as saved work opens whatever its texts are.
    """
    if document.problems:  # a table that is absent would only make others seem wrong
        raise CaseError(document.problems)
    findings = Findings([], list(document.warnings), literal=literal, names=document.names)
    version, head, settings = _read_head(document.head, findings)
    technologies, yearly, branches, zones = (
        _with_sibling_marks(document.tables.get(name, Table(name, [])), document) for name in TABLES
    )
    problems = findings.problems

    techs = read_records(technologies, Technology, findings)
    names = [tech.technology for tech in techs.values()]
    series = rules.with_known_names(read_series(yearly, findings), names)
    series = without_totals(yearly.name, series, names, findings)
    before = len(problems)
    forks = read_records(branches, BranchRow, findings)
    whole = len(problems) == before
    forks = rules.with_one_spelling(rules.with_known_names(forks, names))
    before = len(problems)
    places = read_records(zones, Zone, findings) if zones.rows else {}
    zones_read = len(problems) == before

    before = len(problems)
    named = [getattr(tech, column) for tech in techs.values() for column in PROFILE_COLUMNS]
    profiles = list(filter(None, [*named, *(zone.profile for zone in places.values())]))
    prices = [tech.price_profile for tech in techs.values() if tech.price_profile]
    asked = profiles, settings.get("step_hours", 1), findings, prices
    hours, weather = (
        hourly.read_hours(_with_sibling_marks(given, document), *asked)
        if isinstance(given, Table)
        else given
        for given in (document.hours, document.weather)
    )
    techs, hours_read = hourly.with_known_profiles(techs, hours), len(problems) == before
    places = hourly.with_known_profiles(places, hours)
    techs = references.with_known_references(network.with_known_zones(techs, places))

    dated = "first_year" in head and "last_year" in head
    case = Case(
        **{"first_year": 0, "last_year": 0} | (head if dated else {"name": ""}),
        settings=Settings(**settings),
        technologies=tuple(techs.values()),
        yearly=tuple(series.values()),
        branches=tuple(forks.values()),
        hours=hours,
        zones=tuple(places.values()),
        weather=weather,
    )
    problems += rules.size_problems(case)
    if not is_kept:
        read: list[Mapping[int, Any]] = [techs, series, forks, places]
        named_rows = zip((technologies, yearly, branches, zones), read, strict=True)
        problems += rules.text_problems("case", {None: case})
        problems += (p for table, rows in named_rows for p in rules.text_problems(table.name, rows))
    horizon = range(case.first_year, case.last_year + 1) if dated else None
    if "technologies" in document.tables:
        problems += rules.technology_problems(technologies.name, techs)
        problems += references.reference_problems(technologies.name, techs)
    if zones_read:
        problems += network.zone_problems(zones.name, places)
        problems += network.siting_problems(technologies.name, techs, case)
    if hours_read:
        problems += hourly.profile_problems(technologies.name, techs, case)
        problems += hourly.profile_problems(zones.name, places, case)
        problems += hourly.weather_problems(case)
    if "yearly" in document.tables:
        problems += rules.series_problems(yearly.name, series, names)
    problems += rules.branch_problems(branches.name, forks, names, horizon, whole)
    if not problems:
        problems += rules.fuel_problems(yearly.name, series, case)
        problems += rules.fuel_problems(branches.name, forks, case)
    if problems := problems or list(network.out_of_reach(zones.name, places, case, True)):
        raise CaseError(problems)
    case = migrated(case, version, settings)
    warnings = (
        *findings.warnings,
        *_other_currencies(case.currency, findings),
        *slips(case),
        *unused.technology_slips(case, technologies.name, techs),
        *network.out_of_reach(zones.name, places, case, False),
        *network.network_slips(case, technologies.name, techs),
        *references.reference_slips(case, technologies.name, techs),
        *unused.branch_slips(case, branches.name, forks),
        *unused.setting_slips(case, document.head.name),
        *hourly.hourly_slips(case),
    )
    return Reading(case, warnings)


def _other_currencies(label: str, findings: Findings) -> list[Problem]:
    own = currency_in(label) or next(iter(findings.currencies), "")
    remedy = "Nothing is converted: give all prices in one currency, and name it as the case's."
    return [
        replace(at, cause=f"'{at.cause}' is not in the case's currency, {label}.", remedy=remedy)
        for currency, at in findings.currencies.items()
        if not same_currency(currency, own)
    ]


def _with_sibling_marks(table: Table, document: Document) -> Table:
    # In a long table, looking for its marks would take longer than reading it.
    if (table.delimiter == "," and len(table.rows) > _LONG_TABLE) or table.marks:
        return table
    siblings = [t for t in document.tables.values() if t.delimiter == table.delimiter]
    return replace(table, other_marks={mark for sibling in siblings for mark in sibling.marks})


def _read_head(table: Table, findings: Findings) -> tuple[int, dict[str, Any], dict[str, Any]]:
    """The format, what names the case, and its settings."""
    known = HEAD | specs(Settings)
    values = {name: spec.default for name, spec in HEAD.items() if not spec.required}
    seen = set()
    labels = (row[1] for row in table.rows if key_of(row[0]) == "currency")
    currency = name_of(next(labels, None))
    for position, (label, cell, *beside) in enumerate(table.rows):
        name, unit = name_and_unit(label, known)
        row = table.first_row + position if table.first_row else None
        place = table.name if row else f"{table.name}, {name}"
        try:
            if name in seen:
                raise BadValue(f"{name} is given twice.", "Keep the one that holds.")
            if name in known:
                seen.add(name)
                spec, here = known[name], Place(findings, place, row, "value" if row else "")
                unit = _setting_unit(spec, currency, unit, *beside)
                values[name] = read_cell(table, cell, name, spec, here, unit)
            elif name or text_of(cell):
                raise BadValue(f"'{text_of(label)}' is not a setting.", remedy_for(name, known))
        except BadValue as error:
            findings.problems.append(error.at(place, row, "value" if row and name in known else ""))
    version = values.pop("format", FORMAT)
    if version > FORMAT:
        cause = f"The case has format {version}; this Gridhedge reads formats up to {FORMAT}."
        raise refusal(table.name, cause, "Upgrade Gridhedge.")
    for name, spec in HEAD.items():
        if spec.required and name not in seen and (table.rows or not findings.problems):
            example = 1 if name == "format" else 2030
            remedy = f"Add it, for example {name} = {example}."
            findings.problems.append(Problem(f"{name} is missing.", remedy, table.name))
    head = {name: values.pop(name) for name in HEAD if name in values}
    return version, head, values


def _setting_unit(spec: Spec, currency: str, *said: Cell) -> str:
    """The unit given with a setting's name or beside its value, unless it is the setting's own."""
    own = spec.unit.format(currency=currency)
    units = {name_of(cell) for cell in said if text_of(cell) and not is_nothing(cell)}
    if len(units) > 1:
        raise BadValue(f"It has two units: {' and '.join(sorted(units))}.", "Keep the right one.")
    return next(iter(units - {own}), "")


def hour_tables(case: Case) -> dict[str, Hours]:
    pairs = zip(HOUR_TABLES, (case.hours, case.weather), strict=True)
    return {name: hours for name, hours in pairs if hours}


def _cell(record: Any, name: str, spec: Spec) -> Cell:
    """A default is blank, unless a blank would mean the mean of a price profile."""
    value, is_price = getattr(record, name), name == "cost" and record.price_profile
    return value if spec.required or value != spec.default or is_price else None


def write_document(case: Case, every_column: bool = False) -> Document:
    """A case as tables. Defaults are blank, and their columns left out unless asked for."""
    head = [["format", FORMAT], *([name, getattr(case, name)] for name in list(HEAD)[1:])]
    for name, spec in specs(Settings).items():
        if (value := getattr(case.settings, name)) != spec.default or every_column:
            head.append([name, value])

    def records(kind: type, rows: tuple[Any, ...]) -> list[list[Cell]]:
        shown = {
            name: spec
            for name, spec in specs(kind).items()
            if every_column
            or any(_cell(row, name, spec) is not None for row in rows)
            or spec.required
        }
        return [list(shown), *([_cell(row, *column) for column in shown.items()] for row in rows)]

    years = {year for series in case.yearly for year, _ in series.points}
    columns = sorted(years | set(case.years.tolist()) if every_column else years)
    yearly: list[list[Cell]] = [["parameter", "technology", "unit", *columns, "source", "note"]]
    for s in case.yearly:
        points = map(dict(s.points).get, columns)
        yearly.append([s.parameter, s.technology, s.unit, *points, s.source, s.note])
    rows = [records(Technology, case.technologies), yearly, records(BranchRow, case.branches)]
    rows += [records(Zone, case.zones)] if case.zones or every_column else []
    tables = {name: Table(name, cells) for name, cells in zip(TABLES, rows, strict=False)}
    names = [*(tech.technology for tech in case.technologies), *case.profiles]
    names += [zone.zone for zone in case.zones]
    doubtful = filter(may_be_total, dict.fromkeys([*names, *(row.branch for row in case.branches)]))
    settings = Table("case", head, first_row=0)
    return Document(settings, tables, hours=case.hours, names=tuple(doubtful), weather=case.weather)


def checked(case: Case) -> Case:
    """A case that was put together in code, as it would be after saving and opening it."""
    return read_document(write_document(case), literal=True).case
