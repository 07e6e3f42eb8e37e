"""Finds out which table of generation or use a file is."""

from ...tables.matcher import Chosen
from ...tables.opening.book import Book
from . import eia_browser, long_tables, use_tables
from .any_table import read_any_table
from .layout import Statistics

_READERS = (
    long_tables.read_monthly_energy_review,
    long_tables.read_state_table,
    long_tables.read_monthly_energy_review_sheet,
    eia_browser.read_table_download,
    eia_browser.read_chart_download,
    use_tables.read_retail_sales,
)


def read_statistics(book: Book, chosen: Chosen = (), is_forced: bool = False) -> Statistics | None:
    """The first of a file's tables that gives yearly generation by source, or use."""
    for title in sorted(book.tops, key=lambda title: "annual" not in title.lower()):
        table = book.table(title)
        known = next((found for read in _READERS if (found := read(table)) and found.rows), None)
        if statistics := known or read_any_table(table, chosen, is_forced):
            statistics.notes += book.notes
            return statistics
    return None
