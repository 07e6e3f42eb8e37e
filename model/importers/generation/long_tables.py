"""The layouts with one row per year: EIA's state table and MER table 7.2a."""

import re
from functools import lru_cache

from ...catalogue.regions import UNITED_STATES, US_CODES
from ...tables.fuels import PUMPED_STORAGE, source_of
from ...tables.headings import column
from ...tables.table import Table, name_of, text_of
from ...tables.totals import sounds_total
from ...tables.units import size_named
from .history import TOTAL
from .layout import Statistics, figures_below, period_in, with_headings

_STATE_HEADINGS = ("year", "state", "type_of_producer", "energy_source")
_MER_HEADINGS = ("msn", "yyyymm", "value", "unit")
_MER_TIME = "annual_total|month"
_MER_COLUMN = r"electricity net generation (.*), all sectors"
_MER_SERIES = {
    "CL": "Coal",
    "PA": "Petroleum",
    "NG": "Natural gas",
    "OJ": "Other gases",
    "NU": "Nuclear",
    "HP": PUMPED_STORAGE,
    "HV": "Hydro",
    "WD": "Wood",
    "WS": "Waste",
    "GE": "Geothermal",
    "SO": "Solar",
    "WY": "Wind",
    "EL": TOTAL,
}


@lru_cache(maxsize=1024)
def source_named(label: str) -> str | None:
    return TOTAL if sounds_total(label) else source_of(label)


def read_state_table(table: Table) -> Statistics | None:
    if not (found := with_headings(table, *_STATE_HEADINGS)):
        return None
    at, names = found
    value = column(names, "generation.*")
    if value is None or not (size := size_named(names[value], "GWh")):
        return None
    statistics = Statistics("EIA, net generation by state, producer and source", table)
    statistics.notes.append("Only Total Electric Power Industry was used: it holds all producers.")
    columns = [*map(names.index, _STATE_HEADINGS), value, column(names, "month")]
    for number, cells in figures_below(table, at, columns):
        year, state, producer, label, figure, part = cells
        code = name_of(state)
        if not (code and text_of(producer).lower().startswith("total")):
            continue
        period = period_in(table, year, number, "YEAR")
        if "month" in names:
            period = period_in(table, f"{period[0]}-{text_of(part):0>2}", number, "MONTH")
        source = source_named(text_of(label)) or name_of(label)
        series = statistics.series(US_CODES.get(code.upper(), code), source, source, size)
        series.add(period, figure, number, "GENERATION")
    return statistics


def read_monthly_energy_review(table: Table) -> Statistics | None:
    if not (found := with_headings(table, *_MER_HEADINGS)):
        return None
    statistics = Statistics("EIA Monthly Energy Review, table 7.2a", table)
    columns = [*map(found[1].index, _MER_HEADINGS)]
    for number, (code, when, figure, unit) in figures_below(table, found[0], columns):
        match = re.fullmatch(r"(\w\w)ETPUS", text_of(code).upper())
        size = size_named(text_of(unit), "GWh")
        if match and match[1] in _MER_SERIES and size:
            source = _MER_SERIES[match[1]]
            series = statistics.series(UNITED_STATES, source, source, size)
            series.add(period_in(table, when, number, "YYYYMM"), figure, number, "Value")
    return statistics if statistics.rows.get(UNITED_STATES, {}).keys() - {TOTAL} else None


def read_monthly_energy_review_sheet(table: Table) -> Statistics | None:
    """Table 7.2a as EIA's own workbook: a column for each source, above a row of units."""
    if not (found := with_headings(table, _MER_TIME)) or found[0] + 1 >= len(table.rows):
        return None
    at, time = found[0], column(found[1], _MER_TIME) or 0
    statistics = Statistics("EIA Monthly Energy Review, table 7.2a", table)
    columns = {}
    for i, (label, unit) in enumerate(zip(*table.rows[at : at + 2], strict=False)):
        match = re.fullmatch(_MER_COLUMN, name_of(label).lower())
        source = match and source_named(match[1])
        if source and (size := size_named(text_of(unit), "GWh")):
            columns[i] = statistics.series(UNITED_STATES, source, source, size)
    for number, (when, *cells) in figures_below(table, at + 1, [time, *columns]):
        for series, cell in zip(columns.values(), cells, strict=True):
            series.add(period_in(table, when, number, str(time + 1)), cell, number, series.label)
    return statistics if columns else None
