"""Reads a table's rows into records, collecting every problem on the way."""

import math
from dataclasses import replace
from typing import TypeVar

from ...case.case import PROFILE_COLUMNS
from ...case.parameters import PARAMETERS, Parameter
from ...case.schema import BranchRow, Series, Spec, Technology, Zone, specs
from ...case.units import BUDGET, ENERGY, MASS
from ...case.values import Ambiguous, BadValue, NotANumber, read_value
from ...tables.blanks import is_nothing
from ...tables.headings import name_and_unit
from ...tables.layout import totals
from ...tables.layout.body import Row, body
from ...tables.layout.cells import Place, converted, read_cell, read_quantity
from ...tables.layout.names import remedy_for
from ...tables.table import Findings, Table, key_of, name_of, text_of
from ...tables.totals import is_total
from ...tables.units import fuel_price_size, size_in, unit_of
from ..validation.references import REFERENCES

Record = TypeVar("Record")

SERIES_COLUMNS = ("parameter", "technology", "unit", "source", "note")
_SERIES_SPECS = {name: Spec(name, "", "text") for name in SERIES_COLUMNS}
_REFERENCES = (*PROFILE_COLUMNS, "to_zone", *REFERENCES)
_SUMMED = ("capacity", "actual_generation", "actual_emissions")


def read_records(table: Table, kind: type[Record], findings: Findings) -> dict[int, Record]:
    """The records by row number. A bad optional cell is reported and read as blank, so that the
    checks across rows can still run."""
    known = specs(kind)
    required = [name for name, spec in known.items() if spec.required]
    rows = list(body(table, known, required, findings))
    if kind in (Technology, BranchRow) and not findings.literal:
        rows = (totals.plants if kind is Technology else totals.branches)(table, rows, findings)
    if kind is Zone and not findings.literal:
        for row in list(rows):
            if is_total(zone := name_of(row.cells.get("zone"))) and not findings.is_name(zone):
                Place(findings, table.name, row.number).warn(totals.SKIPPED)
                rows.remove(row)
    records = {}
    for row in rows:
        values = {}
        for name, cell in row.cells.items():
            place, spec = Place(findings, table.name, row.number, name), known[name]
            try:
                if name in _REFERENCES and is_nothing(cell) and not findings.is_name(cell):
                    cell = None
                values[name] = read_cell(table, cell, name, spec, place, row.units.get(name, ""))
            except BadValue as error:
                cause, remedy = error.args
                if name == "parameter":
                    cause = f"A branch cannot change '{name_of(cell)}'."
                    remedy = remedy_for(key_of(cell), spec.choices)
                elif spec.required and not text_of(cell):
                    remedy = "Fill it in. If the row is a total or a title, delete it instead."
                place.refuse(cause, remedy)
        cost = row.cells.get("cost")
        if values.get("price_profile") and (is_nothing(cost) or not text_of(cost)):
            values["cost"] = None
        ready, sound = values.get("ready_share", 0), 1 - values.get("outage_rate", 0)
        is_blank = not text_of(row.cells.get("ready_share")) or (ready == 1 and findings.literal)
        if ready > sound + 1e-9 and not (is_blank or is_nothing(row.cells["ready_share"])):
            cause = f"{ready:g} is more than the {sound:g} that its outage_rate leaves."
            Place(findings, table.name, row.number, "ready_share").refuse(cause, "Leave it blank.")
        if values.get("parameter") and PARAMETERS[values["parameter"]].by_fuel:
            values["technology"] = values.get("technology", "").lower()
        if "output" in required:  # a technology keeps its name, which other tables refer to
            values.setdefault("output", "power")
        if all(name in values for name in required):
            records[row.number] = kind(**values)
    return records


def _size(text: str, parameter: Parameter) -> float:
    """A unit's size in the parameter's first unit. Raises BadValue."""
    if text in parameter.units:
        return parameter.units[text]
    if parameter.by_fuel:
        return fuel_price_size(text)
    if text == "%":
        own = next(iter(parameter.units))
        raise BadValue("This is a percentage.", f"Give the amount itself, such as in {own}.")
    yearly = any(parameter.units is units for units in (ENERGY, MASS, BUDGET))
    try:
        return size_in(text, next(iter(parameter.units)), yearly)
    except BadValue as error:
        if unit_of(text) or isinstance(error, Ambiguous):
            raise
        remedy = f"Convert the figures to one of: {', '.join(parameter.units)}."
        raise BadValue(error.args[0], remedy) from None


def _read_points(
    table: Table, row: Row, parameter: Parameter, said: list[str], place: Place
) -> tuple[str, list[tuple[int, float]]]:
    """The row's unit, as one that a case is saved in, and its values in that unit."""
    here, sizes = replace(place, column="unit"), []
    try:
        sizes = [_size(text, parameter) for text in said]
        if len(set(sizes)) > 1:
            raise BadValue(f"The row has two units: {' and '.join(said)}.", "Delete the wrong one.")
        for text in said:
            here.note_unit(text)
    except BadValue as error:
        here.refuse(*error.args)
        sizes = []
    fitting = [u for u, size in parameter.units.items() if sizes and math.isclose(size, sizes[0])]
    alike = [u for u in fitting if u[0] == said[0][0].lower()]  # g/kWh and kg/MWh are as large
    unit = (alike or fitting or list(parameter.units))[0]
    kept = parameter.units[unit]
    low, high = (None if at is None else at / kept for at in (parameter.minimum, parameter.maximum))
    spec, points, unsaid = Spec("", "", unit=unit, minimum=low, maximum=high), [], False
    for year in sorted(heading for heading in row.cells if isinstance(heading, int)):
        cell, there = row.cells[year], replace(place, column=str(year))
        if is_nothing(cell):
            continue
        try:
            value, own = read_quantity(table, cell, there)
            above = row.units.get(year, "")
            if above and sizes and not own and _size(above, parameter) != sizes[0]:
                cause = f"The column is in {above}, but the row is in {said[0]}."
                raise BadValue(cause, "Delete the wrong unit.")
            if text := own or above:
                there.note_unit(text)
            if text or sizes:
                size = (_size(text, parameter) if text else sizes[0]) / kept
                value = read_value(converted(value, 1 if math.isclose(size, 1) else size), spec)
            unsaid |= not (text or said)
            points.append((year, float(value)))
        except NotANumber as error:
            remedy = "Write one number. A blank is filled in from the years around it."
            there.refuse(error.args[0], remedy)
        except BadValue as error:
            there.refuse(*error.args)
    if unit == "%" and points and 0 < max(value for _, value in points) < 1:
        cause = f"{points[0][1]:g} was read as {points[0][1]:g} %, as its unit says."
        here.warn(cause, "If the row holds fractions, make its unit fraction.")
    if unsaid:
        remedy = f"Say which the figures are in, such as {', '.join(parameter.units)}."
        here.refuse("The unit is missing.", remedy)
    return unit, points


def read_series(table: Table, findings: Findings) -> dict[int, Series]:
    """The yearly table's rows by row number."""
    series = {}
    for row in body(table, _SERIES_SPECS, ("parameter",), findings, years=True):
        cells, place = row.cells, Place(findings, table.name, row.number)
        name, unit = name_and_unit(cells.get("parameter"), PARAMETERS)
        technology = name_of(cells.get("technology"))
        if is_total(name) or (not name and is_total(technology)):
            place.warn(totals.SKIPPED)
            continue
        if name not in PARAMETERS:
            cause = f"'{name}' is not a parameter." if name else "The parameter is missing."
            remedy = remedy_for(name, PARAMETERS) if name else "Name it on every row."
            replace(place, column="parameter").refuse(cause, remedy)
            continue
        parameter = PARAMETERS[name]
        said = [text for text in (name_of(cells.get("unit")), unit) if text]
        said = [text for text in said if not is_nothing(text)]
        years = sorted(heading for heading in cells if isinstance(heading, int))
        empty = [year for year in years if is_nothing(cells[year])]
        if not years:
            remedy = "Give a value for at least one year, or delete the row."
            place.refuse("The row has no values.", remedy)
        elif empty == years:
            place.warn("The row has no figures, and was skipped.", "For none at all, write 0.")
            continue
        elif empty:
            replace(place, column=str(empty[0])).warn(
                f"'{text_of(cells[empty[0]])}' was read as blank, not as 0, so the row's other "
                f"years decide {', '.join(map(str, empty))}.",
                "For none at all, write 0.",
            )
        unit, points = _read_points(table, row, parameter, said, place)
        series[row.number] = Series(
            parameter=name,
            technology=technology.lower() if parameter.by_fuel else technology,
            unit=unit,
            points=tuple(points),
            source=text_of(cells.get("source")),
            note=text_of(cells.get("note")),
        )
    return series


def without_totals(
    table: str, rows: dict[int, Series], names: list[str], findings: Findings
) -> dict[int, Series]:
    """The yearly rows, but for those that add up the technologies."""
    kept = {}
    for number, row in rows.items():
        is_sum = row.technology not in names and is_total(row.technology)
        if is_sum and row.parameter in _SUMMED:
            cause = f"'{row.technology}' is a total of the technologies, and was skipped."
            Place(findings, table, number).warn(cause, f"Only each one's {row.parameter} counts.")
        elif is_sum and not PARAMETERS[row.parameter].per_technology:
            kept[number] = replace(row, technology="")
        else:
            kept[number] = row
    return kept
