"""The `hours` command: a download's series as a clean hourly table."""

import re
import sys
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from ..case import limits
from ..case.errors import CaseError, refusal
from ..case.hours import LOADS, PRICE, TEMPERATURE
from ..files.reading.hourly import HEADINGS
from ..files.store import read_file, write_file
from ..importers.hourly.combine import Pick, combine
from ..importers.hourly.content import HourlyFile, HourlySeries, listed
from ..importers.hourly.read import read_hourly
from ..importers.hourly.roles import FORECAST, main_prices
from ..tables.fuels import words_of
from ..tables.headings import BRACKETED
from ..tables.opening.book import Book
from ..tables.opening.delimited import write_csv
from ..tables.table import key_of
from ..tables.units import price_unit


def _named(file: HourlyFile, series: Sequence[HourlySeries], is_asked: bool) -> list[Pick]:
    """The load is `demand` and the first price `price`. Others keep their headings, but for a unit
    that no longer holds."""
    picks, taken = [], set[str]()
    price = next((one for one in series if one.role == PRICE), None)
    for one in series:
        is_first = is_asked or one.label == file.chosen.get(one.role)
        name = one.label
        if one.unit == "MW":
            name = re.sub(r"(?i)(?<![a-z])([kmg]wh|[kg]w)(?![a-z])", "MW", name)
        if one.role == PRICE and price_unit(name)[1] != 1:
            name = f"{BRACKETED.sub(lambda match: match[1], name)} ({one.unit or 'per MWh'})"
        if one is price:
            name = PRICE
        elif is_first and one.role in (*LOADS, TEMPERATURE) and one.role not in taken:
            name = one.role
        elif is_first and not is_asked and not re.search(r"(?i)wind|solar|sun|pv", name):
            name = "solar" if one.role == "sun" else one.role
        elif key_of(name) in HEADINGS:
            name += " (as given)"
        while key_of(name) in taken:
            name += " (again)"
        taken.add(key_of(name))
        picks.append((file, one.label, name))
    return picks


def _usable(file: HourlyFile) -> tuple[list[HourlySeries], list[str]]:
    """The main series, then every other that a case could use over the same hours; and the rest."""
    main = [file.find(label) for role, label in file.chosen.items() if role != PRICE]
    main = main or main_prices(file.series)[:1]
    main = main or [max(file.series, key=lambda one: np.isfinite(one.values).sum())]
    hours = combine(_named(file, main, False), per_capacity=False).hours
    kept, left = list(main), []
    for one in dict.fromkeys(s for s in (*main_prices(file.series), *file.series) if s not in main):
        why = ""
        if one.role != PRICE and re.search(FORECAST, words_of(one.label)):
            why = "a forecast"
        elif one.faults:
            why = str(one.faults[0])
        elif one.role not in ("wind", "sun", PRICE, TEMPERATURE) and np.nanmin(one.values) < 0:
            why = "negative in some hours"
        elif np.nanmax(one.values) <= 0:
            why = "never above 0"
        elif len(kept) == limits.PROFILES:
            why = f"over {limits.PROFILES} columns"
        else:
            try:
                pair = combine(_named(file, [main[0], one], False), per_capacity=False).hours
                why = "a shorter period" if pair.rows < hours.rows else ""
            except CaseError:
                why = "too many hours missing"
        if why:
            left.append(f"{one.label} ({why})")
        else:
            kept.append(one)
    return kept, left


def write_hours(arguments: Namespace) -> bool:
    name = arguments.file.name
    if arguments.out.resolve() == arguments.file.resolve():
        raise refusal("--out", "This is the file that is read.", "Give another name.")
    if not (file := read_hourly(Book(read_file(arguments.file), name))):
        cause = "No hours were found: no column has dates with times of day at a regular step."
        remedy = (
            "Give a CSV file or a workbook with a column of times, such as 2023-01-31 17:00. "
            "For yearly statistics or a list of plants, use the import command."
        )
        raise refusal(name, cause, remedy)
    series, left = list(dict.fromkeys(map(file.find, arguments.column))), list[str]()
    if not series:
        series, left = _usable(file)
    picks = _named(file, series, bool(arguments.column))
    imported = combine(picks, per_capacity=False, names_files=False)
    hours = imported.hours
    columns = [[float(f"{x:.12g}") for x in values.tolist()] for values in hours.columns.values()]
    rows = zip(hours.time, *columns, strict=True)
    write_file(arguments.out, write_csv([("time", *hours.columns), *rows]))

    for warning in imported.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if not arguments.column and len(prices := main_prices(file.series)) > 1:
        cause = f"The file has {len(prices)} prices, and the first is written as price."
        print(f"Warning: {cause} Choose another with --column.", file=sys.stderr)
    print(f"{name}, read as {file.layout}: {hours.rows:,} h, {hours.time[0]} to {hours.time[-1]}")
    for _, label, column in picks:
        values, unit = hours.columns[column], imported.units[column] or "(no unit given)"
        origin = "" if label == column else f" (from '{label}')"
        figures = f"mean {values.mean():,.6g}, peak {values.max():,.6g} {unit}"
        if unit == "MW" and "capacity" not in label.lower():
            figures += f", in all {values.sum():,.0f} MWh"
        print(f"- {column}{origin}: {figures}")
    print("\nHow the file was read:", *imported.notes, sep="\n- ")
    if left:
        print(f"- Not written, unless asked for with --column: {listed(left, 50)}.")
    print(f"\nWrote the hours to {arguments.out}")
    return True
