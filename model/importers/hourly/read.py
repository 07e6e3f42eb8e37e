"""Reads a download, or any table with a time column, as hourly series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from ...case import limits
from ...case.errors import CaseError, Problem, refusal
from ...case.schema import Floats
from ...tables.table import Cell, name_of, text_of
from . import resample, roles
from .content import HourlyFile, HourlySeries, Ints, label_of, listed
from .shapes import Records, is_filled, records
from .sources import Progress, Source, open_sources
from .times.summer_time import IntervalStarts, standard_time
from .times.timeline import usual_step, words_of

_MOST_SERIES = 1000
_IN_MW = {"W": 1e-6, "kW": 1e-3, "GW": 1e3}
_REGION = r"region|area|zone|country|respondent|\bba\b|authority|state"


@dataclass(frozen=True)
class _Column:
    heading: str
    values: Floats
    faults: tuple[Problem, ...]


def read_hourly(data: bytes, name: str, progress: Progress | None = None) -> HourlyFile | None:
    """None if the file is not hourly data. Raises CaseError if it is, but cannot be used."""
    report, notes = progress or (lambda share, words: None), list[str]()
    report(0.0, f"Opening {name}")
    if not (sources := open_sources(data, name, report, notes)):
        return None
    report(0.7, "Reading the times")
    if not (joined := _joined(sources, notes)):
        return None
    table, places = joined
    shape, line = sources[0].shape, table.line
    publisher = roles.publisher_of(shape.headings, shape.titles, shape.kind == "days")
    line.ending = publisher.ending if line.ending is None else line.ending

    report(0.8, "Reading the numbers")
    columns, texts = _columns(table, places, sources[0].delimiter, publisher, notes)
    keys, groups, regions = _groups(line.minutes, texts, notes)
    has_data = np.any([np.isfinite(column.values) | bool(column.faults) for column in columns], 0)
    zone = [publisher.zone, *(table.headings[at] for at in line.used[:2])]
    zone += [text_of(table.columns[at][0]).partition("(")[2] for at in line.used[:1]]
    zone += re.findall(r"(?i)time ?zone\W+(\S+)", shape.titles)
    clock = standard_time(line, has_data, groups, " ".join(zone))
    first = int(clock.starts.min()) // 60
    count = (int(clock.starts.max()) + max(clock.step - 60, 0)) // 60 - first + 1
    if count > limits.TABLE_ROWS or len(keys) * len(columns) > _MOST_SERIES:
        cause = (
            f"It has {len(keys) * len(columns):,} series, from {label_of(first)} to "
            f"{label_of(first + count - 1)}, which is too much to read."
        )
        raise refusal(name, cause, "Correct any wrong date, and delete what is not needed.")

    context = f"{PurePath(name).stem} {shape.titles}"
    minutes, series = resample.lengths(clock.starts, clock.step), dict[str, HourlySeries]()
    for group, key in enumerate(keys):
        rows = np.flatnonzero(groups == group)
        for column in columns:
            if not (column.faults or np.isfinite(column.values[rows]).any()):
                continue
            label = key if key and len(columns) == 1 else f"{key} {column.heading}".strip()
            while label in series:
                label += " (again)"
            words = f"{key} {column.heading}".strip()
            one = _described(label, words, publisher, context, len(keys) * len(columns) == 1)
            one = replace(one, faults=column.faults, region=regions[group] or one.region)
            if twice := resample.clash(clock.starts[rows], column.values[rows]):
                early, late = rows[list(twice)]
                cause = f"This time is also in row {table.rows[early]}, with another value."
                remedy = "Delete one of the rows, or correct its time."
                fault = Problem(cause, remedy, places[late], int(table.rows[late]), column.heading)
                one = replace(one, faults=(*one.faults, fault))
            series[label] = _in_hours(one, column.values, clock, minutes, rows, first, count)
    if (np.diff(np.sort((clock.starts * len(keys) + groups)[has_data])) == 0).any():
        notes.append("Rows that repeat the time and values of another were counted once.")
    found = roles.with_capacities(list(series.values()))
    if not any(np.isfinite(one.values).any() for one in found):
        raise CaseError(fault for one in found for fault in one.faults)
    chosen = roles.best([one for one in found if np.isfinite(one.values).any()])
    if re.search(r"(?i)o(n|ff)shore", chosen.get("wind", "")):
        notes.append(f"There is no column for all wind, so the default is '{chosen['wind']}'.")
    if not line.has_year:
        notes.append(f"The file is of no one year, so {label_of(first)[:4]} stands in.")
    areas = tuple(sorted({one.region for one in found if one.region}))
    report(1.0, f"Read {name}")
    return HourlyFile(
        name,
        publisher.layout,
        tuple(found),
        chosen,
        tuple(dict.fromkeys([*clock.notes, *notes])),
        areas if len(areas) > 1 else (),
        first,
        clock.utc_offset,
        clock.is_utc,
        line.has_year,
    )


def _joined(sources: list[Source], notes: list[str]) -> tuple[Records, list[str]] | None:
    """The records that have a time, from all sheets and oldest first, and the place of each."""
    tables, places = [], list[str]()
    for source in sources:
        filled = [at for at, row in enumerate(source.rows) if is_filled(row)]
        numbers = np.array(filled) + source.shape.body + 1
        if not (table := records(source.shape, [source.rows[at] for at in filled], numbers)):
            return None
        timeless = np.isnan(table.line.minutes)
        _check_timeless(source, np.unique(table.rows[timeless]), table.rows[~timeless], notes)
        tables.append(table)
        places += [source.place] * len(table.rows)
    minutes = np.concatenate([table.line.minutes for table in tables])
    keep = np.flatnonzero(~np.isnan(minutes))
    if (np.diff(minutes[keep]) < 0).sum() > (np.diff(minutes[keep]) > 0).sum():
        keep = keep[::-1]
    line = replace(tables[0].line, minutes=minutes[keep], offsets=None)
    offsets = [table.line.offsets for table in tables if table.line.offsets is not None]
    if len(offsets) == len(tables):
        line.offsets = np.concatenate(offsets)[keep]
        line.standard = min(table.line.standard or 0 for table in tables)
    columns: list[Sequence[Cell]] = []
    order = keep.tolist()
    for parts in zip(*(table.columns for table in tables), strict=False):
        cells = [cell for part in parts for cell in part]
        columns.append([cells[at] for at in order])
    rows = np.concatenate([table.rows for table in tables])[keep]
    joined = Records(line, tables[0].headings[: len(columns)], columns, rows)
    return joined, [places[at] for at in order]


def _check_timeless(source: Source, timeless: Ints, timed: Ints, notes: list[str]) -> None:
    """Totals, footnotes and repeated headings are passed over. Any other row needs a time."""
    passed = []
    for number in timeless.tolist():
        texts = [name_of(cell) for cell in source.rows[number - source.shape.body - 1]]
        start = next(filter(None, texts))
        is_outside = not timed.min() < number < timed.max() and not start[0].isdigit()
        is_total = re.match(r"(?i)(sub|grand )?total|sum|average|mean|#", start)
        if not (is_outside or is_total or start in source.shape.headings):
            cause = f"The row has no date and time that can be read: it starts '{start[:40]}'."
            remedy = "Write the time as in the other rows, or delete the row."
            raise CaseError([Problem(cause, remedy, source.place, number)])
        passed.append(f"{number} ('{start[:20]}')")
    if passed:
        notes.append(f"Rows with no time were left out: {listed(passed)}.")


def _columns(
    table: Records,
    places: list[str],
    delimiter: str,
    publisher: roles.Publisher,
    notes: list[str],
) -> tuple[list[_Column], dict[str, Sequence[Cell]]]:
    """The columns of numbers, and those of text."""
    others = [at for at in range(len(table.headings)) if at not in table.line.used]
    bare = {at: resample.without_unit(table.columns[at]) for at in others}
    marks = resample.marks_in([cells for cells, _ in bare.values()])
    columns, texts, empty, checks = [], {}, [], []
    for at in others:
        heading = table.headings[at] or f"column {at + 1}"
        if publisher.names and heading not in publisher.names:
            checks.append(heading)
            continue
        heading = publisher.names.get(heading, heading)
        cells, unit = bare[at]
        if unit and roles.unit_of(heading) != unit:
            if roles.unit_of(heading):
                cause = f"The column '{heading}' has cells in {unit}."
                raise refusal(places[0], cause, "Make the heading and the cells agree.")
            heading += f" ({unit})"
        if not (read := resample.numbers(cells, marks, delimiter)):
            texts[heading] = table.columns[at]
        elif read[1] or np.isfinite(read[0]).any():
            faults = tuple(
                Problem(error.args[0], error.args[1], places[i], int(table.rows[i]), heading)
                for i, error in read[1].items()
            )
            columns.append(_Column(heading, read[0], faults))
        elif table.headings[at]:
            empty.append(heading)
    if not columns:
        raise refusal(
            places[0], "It has times, but no column of numbers.", "Add the load or output."
        )
    for what, names in ("with no numbers", empty), ("of checks and exchanges", checks):
        if names:
            notes.append(f"Columns {what} were left out: {listed(names)}.")
    return columns, texts


def _groups(
    minutes: Floats, texts: dict[str, Sequence[Cell]], notes: list[str]
) -> tuple[list[str], Ints, list[str]]:
    """Where times repeat for each fuel or region: their names, each row's, and their regions."""
    keys: dict[str, Sequence[Cell]] = {}
    groups, distinct = np.zeros(len(minutes), dtype=np.int64), len(np.unique(minutes))
    slots = (minutes - minutes.min()).astype(np.int64) // (usual_step(minutes) or 1)
    for heading in sorted(texts, key=lambda h: "name" not in h.lower()):
        codes = {cell: code for code, cell in enumerate(dict.fromkeys(texts[heading]))}
        pairs = groups * len(codes) + np.array([codes[cell] for cell in texts[heading]])
        finer = np.unique(pairs, return_inverse=True)[1].astype(np.int64)
        if (told := len(np.unique(finer * (slots.max() + 1) + slots))) > 1.1 * distinct:
            keys[heading], groups, distinct = texts[heading], finer, told
    if unused := [heading for heading in texts if heading not in keys]:
        notes.append(f"Columns of text were left out: {listed(unused)}.")
    firsts = np.unique(groups, return_index=True)[1].tolist()
    area = next((cells for h, cells in keys.items() if re.search(_REGION, words_of(h))), None)
    names = [" ".join(name_of(cells[at]) for cells in keys.values()) for at in firsts]
    return names, groups, [name_of(area[at]) if area else "" for at in firsts]


def _described(
    label: str, words: str, publisher: roles.Publisher, context: str, is_alone: bool
) -> HourlySeries:
    """A series with no values yet. The file's name and titles speak where a heading does not."""
    is_main = bool(re.search(publisher.main, words_of(words)))
    region, notes = roles.region_of(label), list[str]()
    role = roles.role_of(words, publisher.role * is_main)
    unit = roles.unit_of(words) or publisher.unit * is_main
    if not role and (is_alone or region == label) and roles.role_of(words, "unsaid"):
        if role := roles.role_of(context, ""):
            notes.append(f"was taken as {role.replace('_', ' ')}, from the file's name or title")
        elif re.fullmatch(rf"(value|column \d+|power|energy)? ?({roles.UNIT})?", words_of(words)):
            role = "demand"
            notes.append("was taken as demand, though nothing in the file says what it measures")
        unit = unit or roles.unit_of(context.partition(" ")[2] + " ")
    return HourlySeries(label, role, unit, np.empty(0), region, notes=tuple(notes))


def _in_hours(
    one: HourlySeries,
    data: Floats,
    clock: IntervalStarts,
    minutes: Ints,
    rows: Ints,
    first: int,
    count: int,
) -> HourlySeries:
    """The series with its mean power in each hour."""
    data, minutes, unit, notes = data[rows], minutes[rows], one.unit, list(one.notes)
    is_energy = unit.endswith("Wh")
    if is_energy:
        data, unit = data * 60 / minutes, unit[:-1]
    if (minutes < 60).any():
        how = f"is in {one.unit}, so it was added up" if is_energy else "was averaged"
        doubt = "" if unit else " (it has no unit: if it is energy, put MWh in its heading)"
        notes.append(f"{how} from steps of {minutes.min()} minutes to hours{doubt}")
    elif clock.step > 60:
        notes.append(f"has a value every {clock.step / 60:g} h, which was held for each hour")
    if unit == "GW" or (unit in _IN_MW and one.role.endswith("demand")):
        notes.append(f"was converted from {unit} to MW")
        data, unit = data * _IN_MW[unit], "MW"
    means, short = resample.hourly(clock.starts[rows], minutes, data, first, count)
    if short:
        notes.append(f"lacks part of {short:,} h, for which the mean of the rest was used")
    means.flags.writeable = False
    return replace(one, unit=unit, values=means, notes=tuple(notes))
