"""Reads the hourly table, and checks the technologies against it."""

import difflib
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...case import limits
from ...case.case import PROFILE_COLUMNS, Case
from ...case.errors import Problem, suggest
from ...case.hours import LOADS, PRICE, TEMPERATURE, Hours
from ...case.schema import Floats, Technology, Zone
from ...case.units import significant
from ...case.values import BadValue, NotANumber
from ...tables.columns import MOST_FAULTS, marks_in, numbers
from ...tables.headings import best_row, name_and_unit
from ...tables.layout.cells import Place
from ...tables.table import Cell, Findings, Table, key_of, name_of, text_of
from ...tables.totals import is_summary
from ...tables.units import in_celsius, is_unit_row, price_unit
from .time_labels import in_iso, late_rows, out_of_order, stamps, step_of

Record = TypeVar("Record", Technology, Zone)

LABELS = ("time", "source", "note")
HEADINGS = (*LOADS, TEMPERATURE, *LABELS)
NOT_CELSIUS = (
    "This is not the air's temperature in °C, so it is not used.",
    "If it is in another unit, end its heading with (°F) or (K).",
)


def read_hours(
    table: Table,
    profiles: list[str],
    step: float | None,
    findings: Findings,
    prices: Collection[str] = (),
) -> Hours | None:
    """None where the table is empty or has problems. `profiles` are those that are asked for.

    Without a `step`, that of the time labels counts. Only the temperature, `prices`, and a column
    that is not asked for and is called a price, may be negative.
    """
    spelling = {key_of(name): name for name in (*profiles, *HEADINGS)}
    filled = [i for i, row in enumerate(table.rows) if any(c not in (None, "") for c in row)]
    if not filled:
        return None
    at = best_row(table, lambda at: len(spelling.keys() & map(key_of, table.rows[at])))
    at = filled[0] if at is None else at
    rows, first = table.rows[at + 1 : filled[-1] + 1], table.first_row + at + 1
    timed = [i for i, heading in enumerate(table.rows[at]) if key_of(heading) == "time"]
    row_numbers = _rows_of_hours(table.name, rows, first, timed[0] if timed else None, findings)
    unit_row = dict(enumerate(rows[0] if rows and first not in row_numbers else ()))
    rows = [rows[number - first] for number in row_numbers]
    with_units, units = {key_of(name) for name in (*prices, PRICE, TEMPERATURE)}, {}
    before = len(findings.problems)

    def report(cause: str, remedy: str, row: int | None = None, column: str = "") -> None:
        findings.problems.append(Problem(cause, remedy, table.name, row, column))

    cells: dict[str, list[Cell]] = {}
    for position in range(max(map(len, table.rows[at : filled[-1] + 1]))):
        heading = table.rows[at][position] if position < len(table.rows[at]) else None
        name = spelling.get(key_of(heading), name_of(heading))
        if name not in profiles and (key := name_and_unit(heading, with_units)[0]) in with_units:
            name = spelling.get(key, key)
        units[name] = f"{name_of(heading)} {text_of(unit_row.get(position))}".strip()
        column = [row[position] if position < len(row) else None for row in rows]
        if name in cells:
            report("This column appears twice.", "Delete one of them.", first - 1, name)
        elif name:
            cells[name] = column
        elif position and (stray := [i for i, cell in enumerate(column) if text_of(cell)]):
            cause = f"'{text_of(column[stray[0]])}' stands under no heading."
            remedy = "Name the column, or delete it."
            report(cause, remedy, row_numbers[stray[0]], str(position + 1))
    series = {name: column for name, column in cells.items() if name not in LABELS}
    if not (rows and series):
        remedy = "Give a row of headings, then a row for each hour."
        report("There are no hours.", remedy, first - 1)
    elif len(series) > limits.PROFILES:
        report(f"There are over {limits.PROFILES} columns.", "Delete those not used.", first - 1)
    if len(findings.problems) > before:
        return None

    marks = marks_in(series.values()) or {"."} if table.delimiter == "," else table.marks
    columns = {}
    for name, column in series.items():
        if name not in (*LOADS, *profiles):
            near = difflib.get_close_matches(key_of(name), set(LOADS) - series.keys(), 1, 0.8)
            if near:
                report("This column is not known.", f"Did you mean '{near[0]}'?", first - 1, name)
                continue
        is_price = key_of(name) in map(key_of, prices) or (
            name not in profiles and "price" in name.lower()
        )
        least = -np.inf if is_price or name == TEMPERATURE else 0
        values, faults = _numbers(column, marks, table.delimiter, least)
        if faults and name not in (*LOADS, *profiles):
            cause = "No technology has this profile, and it is not all numbers, so it was ignored."
            Place(findings, table.name, row_numbers[faults[0][0]], name).warn(cause)
            continue
        for offset, error in faults:
            report(error.args[0], error.args[1], row_numbers[offset], name)
        if not faults and not values.any() and name not in profiles:  # their own rows say it
            cause = f"Rows {first} to {row_numbers[-1]:,} are all 0."
            report(cause, "Fill the column in, or delete it.", first, name)
        if is_price:
            values = values * _price_size(
                name, units[name], Place(findings, table.name, first - 1, name)
            )
        if name == TEMPERATURE and name not in profiles:
            if (degrees := in_celsius(values, units[name])) is None:
                Place(findings, table.name, first - 1, name).warn(*NOT_CELSIUS)
            name, values = (f"{name} (as given)", values) if degrees is None else (name, degrees)
        columns[name] = values
    time = [_label(cell) for cell in cells.get("time", ())]
    as_iso = time if stamps(time) is not None else in_iso(time)
    gaps = list(late_rows(as_iso, step or step_of(as_iso)))
    for offset, cause in gaps:  # labels that are not ISO may be mere names, so they only warn
        remedy = "Add the missing rows, or correct the time or step_hours."
        found = findings.problems if as_iso is time else findings.warnings
        found.append(Problem(cause, remedy, table.name, row_numbers[offset], "time"))
    time = time if gaps else as_iso
    if (offset := out_of_order(as_iso)) > 0:
        cause = f"{time[offset]} is not after {time[offset - 1]}, but rows are used as they stand."
        remedy = "Sort the rows by time, and delete any that repeat."
        findings.warnings.append(Problem(cause, remedy, table.name, row_numbers[offset], "time"))
    if len(rows) > 12 and columns and all(_ends_in_total(values) for values in columns.values()):
        report("This row is the total of those above it.", "Delete it.", row_numbers[-1])
    if len(findings.problems) > before or not columns:
        return None
    source = next(filter(None, map(text_of, cells.get("source", ()))), "")
    return Hours.of(columns, time if any(time) else (), source)


def _price_size(name: str, heading: str, place: Place) -> float:
    """What turns a price into one per MWh. Its currency is noted, to be held against the case's."""
    currency, size = price_unit(heading)
    if currency:
        place.findings.currencies.setdefault(
            currency, Problem(heading, "", place.table, place.row, name)
        )
    if price_unit(name)[1] != 1:  # the name stays, so it would be converted again once saved
        remedy = (
            f"Multiply it by {size:g} and rename it, or call it price with the unit in brackets."
        )
        place.refuse("This price is not per MWh.", remedy)
    return size


def _rows_of_hours(
    name: str, rows: list[list[Cell]], first: int, time: int | None, findings: Findings
) -> list[int]:
    """The rows' numbers, but for units and totals. Among times, a blank row is no gap."""
    kept = []
    for number, row in enumerate(rows, first):
        label = text_of(row[time]) if time is not None and time < len(row) else ""
        if not (label[:1].isdigit() or findings.literal) and (time is not None or number == first):
            texts = [text for text in map(text_of, row) if text]
            if time is not None and not texts:
                continue
            if is_summary(label) or (number == first and is_unit_row(texts)):
                cause = f"This row ('{label or texts[0]}') is not an hour, so it was left out."
                findings.warnings.append(Problem(cause, "", name, number))
                continue
        kept.append(number)
    return kept


def _ends_in_total(values: Floats) -> bool:
    is_spread = np.count_nonzero(values) > 6
    return bool(is_spread and np.isclose(values[-1], values[:-1].sum(), rtol=1e-3))


def _label(cell: Cell) -> str:
    return cell.strftime("%Y-%m-%d %H:%M") if isinstance(cell, datetime) else text_of(cell)


def _numbers(
    column: list[Cell], marks: set[str], delimiter: str, least: float
) -> tuple[Floats, list[tuple[int, BadValue]]]:
    """A column's values, and the first of its faults by their position."""
    column = [str(cell) if isinstance(cell, bool) else cell for cell in column]
    values, faults = numbers(column, marks, delimiter)
    for at in np.flatnonzero(~(values >= least))[:MOST_FAULTS].tolist():
        if values[at] < 0:
            faults[at] = BadValue(f"{text_of(column[at])} is negative.", "Correct it, or use 0.")
        elif not text_of(column[at]):
            faults[at] = BadValue("The value is missing.", "Fill it in: the hours can have no gap.")
        elif at not in faults or isinstance(faults[at], NotANumber):
            faults[at] = BadValue(f"'{text_of(column[at])}' is not a number.", "Write a number.")
    return values, sorted(faults.items())[:MOST_FAULTS]


def _profiles_of(record: Technology | Zone) -> dict[str, str]:
    return {column: name for column in PROFILE_COLUMNS if (name := getattr(record, column, ""))}


def with_known_profiles(rows: dict[int, Record], hours: Hours | None) -> dict[int, Record]:
    """The technologies or zones with each profile spelt as in the hourly table."""
    spelling = {key_of(name): name for name in (hours.columns if hours else ())}

    def spelt(record: Record) -> dict[str, Any]:
        return {c: spelling.get(key_of(name), name) for c, name in _profiles_of(record).items()}

    return {number: replace(record, **spelt(record)) for number, record in rows.items()}


def profile_problems(table: str, rows: dict[int, Record], case: Case) -> Iterator[Problem]:
    columns = case.hours.columns if case.hours else {}
    for number, record in rows.items():
        for column, name in _profiles_of(record).items():
            if name not in columns:
                cause = f"'{name}' is not a column of the hourly table."
                remedy = suggest(name, columns) if columns else "Add hours, or clear the cell."
                yield Problem(cause, remedy, table, number, column)
            elif wrong := _unfit(column, columns[name]):
                yield Problem(f"'{name}' {wrong[0]}", wrong[1], table, number, column)
        if isinstance(record, Technology) and record.profile in columns:
            is_given = case.series("availability", record.technology)
            mean = columns[record.profile].mean()
            if record.availability is None and not is_given and mean > 1:
                cause = (
                    f"'{record.profile}' averages {significant(mean)}, so it is not output per MW."
                )
                yield Problem(cause, "Give the availability.", table, number, "availability")


def weather_problems(case: Case) -> Iterator[Problem]:
    """It needs every column of the hourly table that the simulation of outages reads."""
    if not (weather := case.weather):
        return
    if not case.hours:
        yield Problem("There is no hourly table.", "Add one, or rename this to hourly.", "weather")
        return
    ready = {tech.ready_profile for tech in case.technologies}
    named = {
        *LOADS,
        *ready,
        *(t.profile for t in case.technologies),
        *(z.profile for z in case.zones),
    }
    for name in filter(named.__contains__, case.hours.columns):
        kind = "ready_profile" if name in ready else "profile"
        if name not in weather.columns:
            cause = f"The column '{name}' of the hourly table is missing."
            yield Problem(cause, "Give both tables the same columns.", "weather")
        elif wrong := _unfit(kind, weather.columns[name]):
            yield Problem(f"'{name}' {wrong[0]}", wrong[1], "weather", None, name)


def _unfit(column: str, values: Floats) -> tuple[str, str] | None:
    """Why these values cannot serve as this kind of profile, and a remedy."""
    if column == "price_profile":
        cause = f"averages {significant(values.mean())}, but a price's mean must be above 0."
        return None if values.mean() > 0 else (cause, "Use a longer period, or another column.")
    if not values.any():
        return "is 0 in every row.", "Fill that column in, or name another."
    if values.min() < 0:
        return "has negative rows, which only a price may have.", "Use another column."
    if column == "ready_profile" and values.max() > 1:
        cause = f"reaches {significant(values.max())}, but a share is from 0 to 1."
        return cause, "If it is in per cent, divide it by 100."
    return None


def hourly_slips(case: Case) -> Iterator[Problem]:
    hours, step = case.hours, case.settings.step_hours
    slip = partial(Problem, table="technologies")
    for tech in case.technologies:
        name = tech.technology
        if tech.is_store and not hours:
            cause = f"The case has no hours, so the store {name} counts towards the reserve alone."
            yield slip(cause, "Add hours on the Data page.", column="storage_hours")
        if tech.efficiency != 1 and not (tech.is_store or tech.is_line):
            cause = f"{name} is not a store, so its round trip is not used."
            yield slip(cause, "Give its storage_hours, or clear this.", column="efficiency")
        if hours and tech.variable and not tech.profile and not tech.is_store:
            cause = f"{name} is variable but has no profile, so it can run in any hour."
            yield slip(cause, "Name its profile.", column="profile")
        if hours and tech.output_profile:
            peak = hours.shape(tech.profile).max() * case.base("availability", tech).max()
            if peak > 1.001:
                cause = f"{name} reaches {100 * peak:.0f} % of its capacity in its best hour."
                yield slip(cause, "Check its availability.", column="availability")
    if not hours:
        return
    if hours.rows > 1 and stamps(hours.time) is not None and step_of(hours.time) != step:
        cause = f"The rows are {step_of(hours.time):g} h apart, but step_hours is {step:g}."
        yield Problem(cause, "Make them agree.", "hourly", None, "time")
    # A price waits for the question on buying and selling, and a temperature for outage curves.
    used = {*LOADS, PRICE, TEMPERATURE, *case.profiles}
    for name in (name for name in hours.columns if name not in used):
        flat = "" if "demand" in hours.columns else " Power demand is flat."
        remedy = "Name it as a technology's profile, or call it demand if it is the load."
        yield Problem(f"Nothing uses this column.{flat}", remedy, "hourly", None, name)


def hours_table(hours: Hours) -> Table:
    columns: dict[str, list[Cell]] = {"time": list(hours.time)} if hours.time else {}
    columns |= {name: values.tolist() for name, values in hours.columns.items()}
    rows: list[list[Cell]] = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if hours.source:
        rows[0].append("source")
        rows[1].append(hours.source)
    return Table("hourly", rows)
