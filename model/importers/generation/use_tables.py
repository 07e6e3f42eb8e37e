"""EIA's retail sales, which give what a region uses."""

from ...tables.dates import period_of
from ...tables.headings import column, titles
from ...tables.table import Table, name_of, text_of
from ...tables.units import size_named
from .history import SALES
from .layout import Statistics, figures_below, with_headings


def read_retail_sales(table: Table) -> Statistics | None:
    """EIA's Data Browser. Only the rows of all sectors count."""
    if not (found := with_headings(table, "description", "units")):
        return None
    at, names = found
    periods = {i: period for i, cell in enumerate(table.rows[at]) if (period := period_of(cell))}
    is_titled = "retail sales" in titles(table, at + 2).lower()
    statistics = Statistics("EIA Electricity Data Browser, retail sales", table, gives_use=True)
    named = [column(names, name, "description") for name in ("description", "units", "source_key")]
    for number, (description, units, key, *cells) in figures_below(table, at, [*named, *periods]):
        region, _, sector = (part.strip() for part in name_of(description).partition(":"))
        is_sales = is_titled or "ELEC.SALES" in text_of(key).upper()
        size = size_named(text_of(units), "GWh")
        if is_sales and size and sector.lower() in ("", "all sectors") and any(map(text_of, cells)):
            series = statistics.series(region, SALES, "retail sales", size)
            for (i, period), cell in zip(periods.items(), cells, strict=True):
                series.add(period, cell, number, text_of(table.rows[at][i]))
    return statistics
