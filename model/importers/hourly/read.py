"""Reads a download, or any table with a time column, as hourly series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from ...case import limits
from ...case.errors import CaseError, Problem, refusal
from ...case.schema import Floats, Ints
from ...case.values import Ambiguous
from ...tables.columns import MOST_FAULTS, marks_in, numbers
from ...tables.dates import STANDARD, SUMMER
from ...tables.fuels import words_of
from ...tables.opening.book import Book
from ...tables.table import Cell, name_of, text_of
from ...tables.units import price_unit, split_unit, unit_in
from . import resample, roles
from .content import HourlyFile, HourlySeries, Remarks, Subject, label_of, listed
from .publishers import Publisher, publisher_of
from .shapes import Records
from .sources import READING_SHARE, joined, open_sources
from .times.summer_time import standard_time
from .times.timeline import Timeline, usual_step

_MOST_SERIES = 1000
_KEY_GAIN = 1.1  # a column is a key if it tells this many times as many rows apart
# Headings of columns that say where a row is from, what it measures, and how far it is trusted.
_AREA = (
    r"region|area|(?<!time )\bzone|country|respondent|\b(sub)?ba\b|authority|state|subsistema"
    r"|perimetre|gebiet|\b(pais|pays|land)\b"
)
_MEASURE = r"\b(type|fuel\w*|variable|series|measure|parameter|units?|currency)\b"
_STATUS = r"statu[st]|quality|verified|nature|flag|estimated|scenario|version"
Texts = dict[str, Sequence[Cell]]


@dataclass(frozen=True)
class _Column:
    heading: str
    values: Floats
    faults: tuple[Problem, ...]


@dataclass(frozen=True)
class _Group:
    """The rows of one fuel or region. `about` is what their cells say of the measure and unit."""

    name: str
    region: str
    about: str
    rows: Ints


def read_hourly(book: Book) -> HourlyFile | None:
    """None if the file is not hourly data. Raises CaseError if it is, but cannot be used."""
    name, said = book.name, Remarks()
    book.progress(0.0, f"Opening {name}")
    if not (sources := open_sources(book, said)):
        return None
    book.progress(READING_SHARE, "Reading the times and the numbers")
    if not (timed := joined(sources, said)):
        return None
    (table, places), (first_table, shape) = timed, sources[0]
    line, publisher = table.line, publisher_of(shape)
    line.ending = publisher.ending if line.ending is None else line.ending
    columns, texts = _columns(table, places, first_table.delimiter, publisher, said)
    groups, codes = _groups(line.minutes, texts, said)
    if publisher.offsets and line.offsets is None:
        cells = {cell for column in texts.values() for cell in column}
        local = {publisher.offsets[code] for code in cells & publisher.offsets.keys()}
        line.offsets = np.zeros(len(line.minutes))
        line.standard = 60 * local.pop() if len(local) == 1 else 0
    _use_zones(line, texts)
    values = np.column_stack([column.values for column in columns])
    has_data = np.asarray(np.isfinite(values).any(axis=1)) | any(c.faults for c in columns)
    zone = f"{publisher.zone} {_zone_words(table, texts, shape.titles, name)}"
    clock = standard_time(line, values, has_data, codes, zone)
    if clock.hours > limits.TABLE_ROWS or len(groups) * len(columns) > _MOST_SERIES:
        cause = (
            f"It has {len(groups) * len(columns):,} series, from {label_of(clock.first)} to "
            f"{label_of(clock.first + clock.hours - 1)}, which is too much to read."
        )
        raise refusal(name, cause, "Correct any wrong date, and delete what is not needed.")

    context = PurePath(name).stem, shape.titles
    series: dict[str, HourlySeries] = {}
    for group in groups:
        rows = group.rows
        for column in (c for c in columns if c.faults or np.isfinite(c.values[rows]).any()):
            one = _described(group, column, publisher, context, len(columns) == 1)
            while one.label in series:
                one = replace(one, label=f"{one.label} (again)")
            if twice := resample.clash(clock.starts[rows], column.values[rows]):
                early, late = rows[list(twice)]
                cause = f"This time is also in row {table.rows[early]}, with another value."
                remedy = "Delete one of the rows, or correct its time."
                fault = Problem(cause, remedy, places[late], int(table.rows[late]), column.heading)
                one = replace(one, faults=(*one.faults, fault))
            series[one.label] = resample.in_hours(one, column.values, clock, rows)
    if (np.diff(np.sort((clock.starts * len(groups) + codes)[has_data])) == 0).any():
        said.note(Subject(), "Rows that repeat the time and values of another were counted once.")
    found = roles.with_capacities(list(series.values()))
    if not any(np.isfinite(one.values).any() for one in found):
        raise CaseError(fault for one in found for fault in one.faults)
    chosen, asked = roles.defaults(found)
    if not line.has_year:
        year = label_of(clock.first)[:4]
        said.note(Subject(), f"The file is of no one year, so {year} stands in.")
    areas = tuple(sorted({one.region for one in found if one.region}))
    book.progress(1.0, f"Read {name}")
    return HourlyFile(
        name,
        publisher.layout,
        tuple(roles.with_rivals(s, found) if s.label in chosen.values() else s for s in found),
        chosen,
        (*line.notes, *said.sentences()),
        areas if len(areas) > 1 else (),
        clock.first,
        clock.utc_offset,
        clock.is_utc,
        line.has_year,
        (*line.warnings, *said.warnings),
        publisher.is_own,
        asked,
    )


def _use_zones(line: Timeline, texts: Texts) -> None:
    """A column that names each row's zone, as EDT or EST, settles the clock."""
    ahead = STANDARD | {name: minutes + 60 for name, minutes in SUMMER.items()}
    for cells in texts.values() if line.offsets is None else ():
        names = {cell: text_of(cell).lower() for cell in set(cells)}
        standard = {(STANDARD | SUMMER).get(name) for name in names.values()}
        # WEST is also an area, and CET alone may stand for the clock all year.
        if (
            len(standard) == 1
            and None not in standard
            and set(names.values()) & SUMMER.keys() - {"west"}
        ):
            line.offsets = np.array([ahead[names[cell]] for cell in cells], dtype=float)
            line.standard = standard.pop()


def _zone_words(table: Records, texts: Texts, titles: str, name: str) -> str:
    """Whatever may name the time zone: headings, the first time, a column, a title, the name."""
    used = table.line.used
    words = [table.headings[at] for at in used[:2]]
    words += [text_of(table.columns[at][0]).partition("(")[2] for at in used[:1]]
    zones = (set(cells) for h, cells in texts.items() if re.fullmatch("time ?zone|tz", words_of(h)))
    words += [text_of(cells.pop()) for cells in zones if len(cells) == 1]
    words += re.findall(r"(?i)(?:time ?zone|time(?:stamp)?s?(?: are| is)?(?: in)?)\W+(\S+)", titles)
    return " ".join([*words, *re.findall(r"\butc\b(?! \d\d?\b)", words_of(name))])


def _columns(
    table: Records, places: list[str], delimiter: str, publisher: Publisher, said: Remarks
) -> tuple[list[_Column], Texts]:
    """The columns of numbers, and those of text."""
    bare = {at: _without_unit(c) for at, c in enumerate(table.columns) if at not in table.line.used}
    marks = marks_in(cells for cells, _ in bare.values())
    columns, texts, empty, checks = [], {}, [], []
    for at, (cells, unit) in bare.items():
        heading = table.headings[at] or f"column {at + 1}"
        if publisher.has_checks and words_of(heading) not in publisher.names:
            checks.append(heading)
            continue
        heading = publisher.names.get(words_of(heading), heading)
        if unit and roles.unit_of(heading) != unit:
            if roles.unit_of(heading):
                cause = f"The column '{heading}' has cells in {unit}."
                raise refusal(places[0], cause, "Make the heading and the cells agree.")
            heading += f" ({unit})"
        values, wrong = numbers(cells, marks, delimiter)
        known = int(np.isfinite(values).sum())
        words = len(wrong) - list(map(type, wrong.values())).count(Ambiguous)
        is_code = re.fullmatch(
            rf"status|ptid|({_AREA}|{_STATUS}|p?node|location) (id|code|nbr)", words_of(heading)
        )
        if is_code or (2 * words > len(wrong) > known):
            texts[heading] = table.columns[at]
        elif wrong or known:
            first = list(wrong)[:MOST_FAULTS]
            faults = (wrong[i].at(places[i], int(table.rows[i]), heading) for i in first)
            columns.append(_Column(heading, values, tuple(faults)))
        elif roles.role_of(heading, "") == "demand":
            said.warnings.append(f"The load '{heading}' has no numbers, so it was left out.")
        elif table.headings[at]:
            empty.append(heading)
    if not columns:
        cause = "It has times, but no column of numbers."
        raise refusal(places[0], cause, "Add the load or output.")
    for what, names in ("with no numbers", empty), ("of checks and exchanges", checks):
        if names:
            said.note(Subject(), f"Columns {what} were left out: {listed(names)}.")
    return columns, texts


def _without_unit(column: Sequence[Cell]) -> tuple[Sequence[Cell], str]:
    """Cells such as `12 MW` as figures, and the unit of the first. Any other unit stays."""
    if not (unit := split_unit(column[0])[1]):
        return column, ""
    return [pair[0] if (pair := split_unit(cell))[1] == unit else cell for cell in column], unit


def _groups(minutes: Floats, texts: Texts, said: Remarks) -> tuple[list[_Group], Ints]:
    """A group for each fuel or region for which the times repeat, and the group of each row."""
    keys, codes = list[str](), np.zeros(len(minutes), dtype=np.int64)
    distinct, parts = len(np.unique(minutes)), {}
    slots = (minutes - minutes.min()).astype(np.int64) // (usual_step(minutes) or 1)
    for heading in sorted(texts, key=lambda h: not re.search(r"name|\bnom", h.lower())):
        known = {cell: code for code, cell in enumerate(dict.fromkeys(texts[heading]))}
        parts[heading] = np.array([known[cell] for cell in texts[heading]])
        finer = np.unique(codes * len(known) + parts[heading], return_inverse=True)[1]
        told = 1 + int(np.count_nonzero(np.diff(np.sort(finer * (slots.max() + 1) + slots))))
        if told > _KEY_GAIN * distinct:
            keys, codes, distinct = [*keys, heading], finer.astype(np.int64), told
    firsts, unused = np.unique(codes, return_index=True)[1], []
    for heading in (heading for heading in texts if heading not in keys):
        varies = (parts[heading] != parts[heading][firsts][codes]).any()
        is_clock = re.search(r"repeated hour|\bdst", words_of(heading))
        if (
            varies
            and not is_clock
            and re.search(f"{_AREA}|{_MEASURE}|{_STATUS}", words_of(heading))
        ):
            kinds = listed([name_of(cell) or "blank" for cell in dict.fromkeys(texts[heading])], 6)
            said.warnings.append(
                f"The column '{heading}' was not used, so rows of every kind in it count alike: "
                f"{kinds}. Delete any rows that should not count."
            )
        else:
            unused.append(heading)
    if unused:
        said.note(Subject(), f"Columns of text were left out: {listed(unused)}.")
    areas = [heading for heading in keys if re.search(_AREA, words_of(heading))]
    measures = [heading for heading in texts if re.search(_MEASURE, words_of(heading))]

    def cells(headings: list[str], at: int) -> str:
        return " ".join(dict.fromkeys(name_of(texts[heading][at]) for heading in headings))

    groups = []
    for n, at in enumerate(firsts.tolist()):
        rows = np.flatnonzero(codes == n)
        groups.append(_Group(cells(keys, at), cells(areas[-1:], at), cells(measures, at), rows))
    return groups, codes


def _price_unit(text: str) -> str:
    """The unit that a text gives a price, in a form that `price_unit` reads again."""
    currency, size = price_unit(text)
    per = {1: "/MWh", 10: " cents/kWh", 1000: "/kWh", 0.01: " cents/MWh"}.get(size, "/GWh")
    return f"{currency.upper()}{per}".strip()


def _described(
    group: _Group, column: _Column, publisher: Publisher, context: Sequence[str], is_only: bool
) -> HourlySeries:
    """A series with no values yet. `is_only` is whether the file has no other column of numbers.

    Where a heading does not say what it measures, the `context` may: the file's name and titles.
    """
    words, is_bare = f"{group.name} {column.heading}".strip(), roles.is_bare(column.heading)
    label = group.name if group.name and is_only else words
    is_main = bool(re.search(publisher.main, words_of(words)))
    region, notes = group.region or roles.region_of(label), list[str]()
    is_titled = roles.is_money(context[1]) and not (
        roles.unit_of(words) or roles.role_of(words, "")
    )
    if roles.is_money(words) or is_titled or (is_bare and roles.is_money(group.about)):
        said = words, group.about, context[1], publisher.currency
        unit = next((text for text in said if price_unit(text) != ("", 1)), "")
        role = roles.role_of(f"{words} price", "")
        region = group.region or group.name or region
        faults = column.faults
        if role and not unit and 0 < np.nanmax(np.abs(column.values[group.rows]), initial=0) < 1:
            cause = "This price has no unit, and is too low to be per MWh."
            faults += (
                Problem(cause, "Put it in the heading, as in (EUR/kWh).", context[0], None, label),
            )
        return HourlySeries(label, role, _price_unit(unit), np.empty(0), region, faults=faults)
    unit = roles.unit_of(words) or unit_in(group.about) or (publisher.unit if is_main else "")
    words = f"{words} {group.about}" if is_bare else words
    role = roles.role_of(words, publisher.role if is_main else "")
    is_alone = is_only and label == column.heading
    is_bare = is_bare and roles.is_bare(group.about)
    operator = re.search(rf"\b({roles.OPERATORS})\b", words_of(words))
    may_be_load = is_bare and (is_alone or group.region == label or operator)
    if not role and (is_alone or region == label or may_be_load) and roles.role_of(words, "unsaid"):
        if role := roles.role_of(" ".join(context), ""):
            notes.append(f"was taken as {role.replace('_', ' ')}, from the file's name or title")
        elif may_be_load:
            role = "demand"
            notes.append("was taken as demand, though nothing in the file says what it measures")
        unit = unit or unit_in(context[1])
    return HourlySeries(label, role, unit, np.empty(0), region, "", tuple(notes), column.faults)
