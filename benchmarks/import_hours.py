"""Times the import of one and ten years of made-up hours, and of any files given.

python -m benchmarks.import_hours [FILE ...]
"""

import io
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from model.importers.hourly.combine import combine
from model.importers.hourly.read import read_hourly
from model.tables.opening.book import Book


def made_up(years: int) -> Iterator[tuple[str, bytes]]:
    """Load, wind and sun on a clock that changes."""
    for name, step in ("hours.csv", "h"), ("quarter-hours.csv", "15min"), ("hours.xlsx", "h"):
        times = pd.date_range("2011", str(2011 + years), freq=step, tz="Europe/Berlin")[:-1]
        values = np.random.default_rng(0).uniform(500, 1000, (len(times), 3)).round(2)
        frame = pd.DataFrame(values, columns=["Load (MW)", "Wind (MW)", "Solar (MW)"])
        frame.insert(0, "time", times.strftime("%d.%m.%Y %H:%M"))
        buffer = io.BytesIO()
        (frame.to_csv if name.endswith("csv") else frame.to_excel)(buffer, index=False)
        yield name, buffer.getvalue()


def measure(name: str, data: bytes) -> None:
    began = time.process_time()
    if not (file := read_hourly(Book(data, name))):
        print(f"{name}: not hours, {time.process_time() - began:.2f} s")
        return
    chosen = file.chosen or {"series": file.series[0].label}
    rows = combine([(file, label, role) for role, label in chosen.items()]).hours.rows
    print(f"{name}: {rows:,} h, {time.process_time() - began:.2f} s of CPU time")


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        measure(path.name, path.read_bytes())
    for years in () if sys.argv[1:] else (1, 10):
        for name, data in made_up(years):
            measure(name, data)


if __name__ == "__main__":
    main()
