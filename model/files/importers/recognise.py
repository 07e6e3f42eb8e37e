"""Finds out which public table a file is."""

from ...case.errors import Problem, refusal
from ..archive import check_upload, is_zip, open_zip
from ..sheets import is_workbook, read_sheets
from ..text import read_csv
from . import eia_browser, long_tables
from .layout import Statistics

_READERS = (
    long_tables.read_monthly_energy_review,
    long_tables.read_state_table,
    long_tables.read_our_world_in_data,
    long_tables.read_monthly_energy_review_sheet,
    eia_browser.read_table_download,
    eia_browser.read_chart_download,
)
LAYOUTS = (
    "an EIA Electricity Data Browser download of net generation, EIA's generation by state, "
    "Monthly Energy Review table 7.2a, or Our World in Data's electricity production by source"
)


def read_statistics(data: bytes, name: str) -> Statistics:
    """The regions in a CSV or xlsx download. Raises CaseError where it is of no known layout."""
    check_upload(name, len(data))
    warnings: list[Problem] = []
    if is_workbook(data, name):
        sheets = read_sheets(data, name, lambda title: True)
        tables = [
            sheets[title] for title in sorted(sheets, key=lambda t: "annual" not in t.lower())
        ]
    else:
        files = [data]
        if is_zip(data):  # as Our World in Data's download button gives it
            with open_zip(data, name) as archive:
                members = [
                    m for m in archive.namelist() if m.endswith(".csv") and "__MACOSX" not in m
                ]
                files = [archive.read(member) for member in members]
        known = (*eia_browser.HEADINGS, *long_tables.HEADINGS, "annual_total")
        tables = [read_csv(file, name, known, warnings) for file in files]
    for table in tables:
        for reader in _READERS:
            if (statistics := reader(table)) and statistics.regions:
                statistics.notes += [f"{warning.cause} {warning.remedy}" for warning in warnings]
                return statistics
    raise refusal(name, "The layout of this file is not known.", f"Give {LAYOUTS}.")
