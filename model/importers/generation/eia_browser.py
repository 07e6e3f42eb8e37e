"""EIA Electricity Data Browser: net generation, as the table download or the chart download."""

import re

from ...case.errors import refusal
from ...catalogue.regions import UNITED_STATES
from ...tables.dates import period_of
from ...tables.fuels import PUMPED_STORAGE
from ...tables.headings import column, titles
from ...tables.table import Table, name_of, text_of
from ...tables.units import size_named
from .history import TOTAL, Figures, added
from .layout import Statistics, figures_below, period_in, with_headings

_TIME = "year|quarter|month"
_LAYOUT = "EIA Electricity Data Browser, net generation"
_ALL_SECTORS = "99"
_KEY = re.compile(r"ELEC\.(\w+)\.(\w+)-(\w+)-(\w+)\.", re.IGNORECASE)
_FUELS = {
    "all fuels": "ALL",
    "all fuels (utility-scale)": "ALL",
    "all sectors": "ALL",
    "coal": "COW",
    "petroleum liquids": "PEL",
    "petroleum coke": "PC",
    "natural gas": "NG",
    "other gases": "OOG",
    "nuclear": "NUC",
    "conventional hydroelectric": "HYC",
    "other renewables": "AOR",
    "other renewables (total)": "AOR",
    "wind": "WND",
    "all utility-scale solar": "SUN",
    "utility-scale photovoltaic": "SPV",
    "utility-scale thermal": "STH",
    "geothermal": "GEO",
    "biomass": "BIO",
    "biomass (total)": "BIO",
    "wood and wood-derived fuels": "WWW",
    "other biomass": "WAS",
    "hydro-electric pumped storage": "HPS",
    "other": "OTH",
    "all solar": "TSN",
    "small-scale solar photovoltaic": "DPV",
}
_SOURCES = {
    "COW": "Coal",
    "NG": "Natural gas",
    "OOG": "Other gases",
    "NUC": "Nuclear",
    "HYC": "Hydro",
    "WND": "Wind",
    "GEO": "Geothermal",
    "WWW": "Wood",
    "WAS": "Waste",
    "HPS": PUMPED_STORAGE,
    "OTH": "Other",
    "ALL": TOTAL,
}


def read_table_download(table: Table) -> Statistics | None:
    if not (found := with_headings(table, "description")):
        return None
    at, names = found
    periods = {i: period for i, cell in enumerate(table.rows[at]) if (period := period_of(cell))}
    if not periods or re.search(r"\bsales\b|consumption", titles(table, at + 2).lower()):
        return None
    named = [column(names, name, "description") for name in ("description", "units", "source_key")]
    by_sector: dict[str, Statistics] = {}
    for number, (description, units, key, *cells) in figures_below(table, at, [*named, *periods]):
        if not any(map(text_of, cells)):
            continue
        region, _, item = (part.strip() for part in name_of(description).partition(":"))
        keyed, size = _KEY.match(text_of(key)), size_named(text_of(units), "GWh")
        is_other = keyed[1].upper() != "GEN" if keyed else text_of(key).upper().startswith("ELEC.")
        if size is None or is_other:
            if not by_sector:  # a table of something else
                return None
            raise refusal(
                f"{table.name}, row {number}",
                f"This row is not net generation in a known unit: '{name_of(description)}', "
                f"'{text_of(units)}'.",
                "In the Data Browser, choose the data set Net generation, and download the table.",
            )
        fuel = keyed[2].upper() if keyed else _FUELS.get(item.lower(), item)
        sector = keyed[4] if keyed else _ALL_SECTORS
        statistics = by_sector.setdefault(sector, Statistics(_LAYOUT, table, _combine))
        series = statistics.series(region, fuel, item or fuel, size)
        for (i, period), cell in zip(periods.items(), cells, strict=True):
            series.add(period, cell, number, text_of(table.rows[at][i]))
    return _one_sector(by_sector, table)


def _one_sector(by_sector: dict[str, Statistics], table: Table) -> Statistics:
    if _ALL_SECTORS in by_sector:
        statistics = by_sector[_ALL_SECTORS]
        if len(by_sector) > 1:
            statistics.notes.append("Single sectors were left out: they are part of all sectors.")
        return statistics
    if len(by_sector) != 1:
        cause = f"The file has {'sectors that may overlap' if by_sector else 'no figures'}."
        remedy = "In the Data Browser, tick All sectors and download again."
        raise refusal(table.name, cause, remedy)
    (statistics,) = by_sector.values()
    statistics.notes.append("The file covers one sector, not all of the region's generation.")
    return statistics


def read_chart_download(table: Table) -> Statistics | None:
    """Periods down the side, and `region : fuel unit` across the top."""
    if not (found := with_headings(table, _TIME)):
        return None
    at, time = found[0], column(found[1], _TIME) or 0
    if "generation" not in titles(table, at).lower():
        return None
    statistics = Statistics(_LAYOUT, table, _combine)
    columns = {}
    for i, cell in enumerate(table.rows[at]):
        match = re.fullmatch(r"(.*?) thousand megawatthours", name_of(cell), re.IGNORECASE)
        parts = [part.strip() for part in match[1].split(":")] if match else []
        fuel = next((part for part in reversed(parts) if part.lower() in _FUELS), None)
        if fuel:
            fuel = next((p for p in parts if _FUELS.get(p.lower(), "ALL") != "ALL"), fuel)
            titled = re.search(r"Net generation, ([^,]+),", titles(table, at))
            region = parts[0] if parts[0] != fuel else titled[1] if titled else UNITED_STATES
            columns[i] = statistics.series(region, _FUELS[fuel.lower()], fuel, 1)
    for number, (when, *cells) in figures_below(table, at, [time, *columns]):
        period = period_in(table, when, number, text_of(table.rows[at][time]))
        for series, cell in zip(columns.values(), cells, strict=True):
            series.add(period, cell, number, series.label)
    return statistics if columns else None


def _remainder(subtotal: Figures, *parts: Figures) -> Figures:
    return {
        year: max(0, value - sum(p.get(year, 0) for p in parts)) for year, value in subtotal.items()
    }


def _combine(rows: dict[str, Figures], notes: list[str]) -> dict[str, Figures]:
    """Takes the parts, and from a subtotal only what its missing parts leave."""
    rows = {fuel: figures for fuel, figures in rows.items() if figures}

    def row(*fuels: str) -> Figures:
        return added(*(rows.get(fuel, {}) for fuel in fuels))

    sources = {name: rows[fuel] for fuel, name in _SOURCES.items() if fuel in rows}
    sources["Petroleum"] = row("PEL", "PC")
    utility_solar = row("SPV", "STH") | row("SUN")
    if not utility_solar and "DPV" in rows:
        utility_solar = _remainder(row("TSN"), row("DPV"))
    sources["Solar"] = utility_solar or row("TSN")
    if "TSN" in rows and not utility_solar:
        notes.append("Solar includes small-scale solar: the file does not give it apart.")
    elif "TSN" in rows or "DPV" in rows:
        notes.append("Small-scale solar was left out, as it is from EIA's total.")
    if "BIO" in rows and not {"WWW", "WAS"} <= rows.keys():
        sources["Biomass"] = _remainder(rows["BIO"], row("WWW", "WAS"))
    biomass = row("WWW", "WAS") | row("BIO")
    if "AOR" in rows and not (utility_solar and biomass and {"WND", "GEO"} <= rows.keys()):
        parts = sources["Solar"], biomass, row("WND", "GEO")
        sources["Other renewables"] = _remainder(rows["AOR"], *parts)
    if {"AOR", "BIO", "TSN"} & rows.keys():
        notes.append(
            "Subtotals (other renewables, biomass, all solar) were not added to their parts."
        )
    for fuel in rows.keys() - _FUELS.values():
        notes.append(f"The row '{fuel}' is not a known fuel and was left out.")
    return sources
