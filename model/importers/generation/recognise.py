"""Finds out which public table a file is."""

from ...case.errors import Problem
from ...tables.archive import check_upload, is_zip, open_zip
from ...tables.sheets import is_workbook, read_sheets
from ...tables.table import Table
from ...tables.text import read_csv
from . import eia_browser, long_tables, world_tables
from .layout import Statistics
from .measures import check_format, unknown

_READERS = (
    long_tables.read_monthly_energy_review,
    long_tables.read_state_table,
    world_tables.read_ember,
    world_tables.read_our_world_in_data,
    world_tables.read_our_world_in_data_main_file,
    long_tables.read_monthly_energy_review_sheet,
    eia_browser.read_table_download,
    eia_browser.read_chart_download,
)
_HEADINGS = (*eia_browser.HEADINGS, *long_tables.HEADINGS, *world_tables.HEADINGS, "annual_total")


def read_tables(data: bytes, name: str, warnings: list[Problem]) -> list[Table]:
    """The sheets of a workbook, the CSV files of a zip, or the file itself."""
    check_upload(name, len(data))
    check_format(data, name)
    if is_workbook(data, name):
        sheets = read_sheets(data, name, lambda title: True)
        return [sheets[title] for title in sorted(sheets, key=lambda t: "annual" not in t.lower())]
    files = [data]
    if is_zip(data):  # as Our World in Data's download button gives it
        with open_zip(data, name) as archive:
            members = [m for m in archive.namelist() if m.endswith(".csv") and "__MACOSX" not in m]
            files = [archive.read(member) for member in members]
    return [read_csv(file, name, _HEADINGS, warnings) for file in files]


def statistics_in(tables: list[Table]) -> Statistics | None:
    """The first of the tables that gives yearly generation by source."""
    found = (reader(table) for table in tables for reader in _READERS)
    return next((statistics for statistics in found if statistics and statistics.regions), None)


def read_statistics(data: bytes, name: str) -> Statistics:
    """The regions in a CSV or xlsx download. Raises CaseError where it is of no known layout."""
    warnings: list[Problem] = []
    tables = read_tables(data, name, warnings)
    if not (statistics := statistics_in(tables)):
        raise unknown(name, tables)
    statistics.notes += [f"{warning.cause} {warning.remedy}" for warning in warnings]
    return statistics
