"""Times the import of a made-up EIA-860M list, at the real one's length and at multiples of it.

python -m benchmarks.import_fleet [TIMES ...]
"""

import argparse
import io
import time

import xlsxwriter

from model.catalogue.regions import US_CODES
from model.importers.fleet.read import read_public_fleet
from model.tables.opening.book import Book

GENERATORS = 20_000
HEADINGS = (
    "Entity ID,Entity Name,Plant ID,Plant Name,Sector,Plant State,Generator ID,"
    "Nameplate Capacity (MW),Net Summer Capacity (MW),Technology,Energy Source Code,"
    "Prime Mover Code,Operating Month,Operating Year,Planned Retirement Month,"
    "Planned Retirement Year,Status,County,Latitude,Longitude"
)
KINDS = (
    ("Conventional Steam Coal", "BIT", "ST"),
    ("Natural Gas Fired Combined Cycle", "NG", "CT"),
    ("Onshore Wind Turbine", "WND", "WT"),
)


def generator_list(count: int) -> bytes:
    buffer, states = io.BytesIO(), list(US_CODES)[:50]
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("Operating")
        sheet.write(0, 0, "Inventory of Operating Generators as of May 2026")
        sheet.write_row(1, 0, HEADINGS.split(","))
        for i in range(count):
            plant = (i // 9, f"Owner {i // 9}", i // 3, f"Plant {i // 3}", "IPP", states[i % 50])
            dates = (6, 1960 + i % 60, *((12, 2030 + i % 9) if i % 20 == 0 else (" ", " ")))
            rest = ("(OP) Operating", "County", 33.45, -87.35)
            sheet.write_row(i + 2, 0, (*plant, f"G{i % 3}", 50, 48.5, *KINDS[i % 3], *dates, *rest))
    return buffer.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("times", nargs="*", type=int, default=[1, 10])
    for times in parser.parse_args().times:
        data = generator_list(times * GENERATORS)
        start = time.process_time()
        found = read_public_fleet(Book(data, "generators.xlsx"))
        seconds = time.process_time() - start
        assert found is not None
        mw = sum(capacity.mw for capacity in found.fleet("US").sources.values())
        print(f"{times * GENERATORS:,} generators, {mw:,.0f} MW: {seconds:.1f} s of CPU time")


if __name__ == "__main__":
    main()
