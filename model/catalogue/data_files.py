"""Reads the catalogue's own small tables."""

import csv
from pathlib import Path


def rows_of(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))
