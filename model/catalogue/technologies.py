"""Typical technologies and fuel prices in 2025 US dollars: the one cost basis for today.

technologies.csv and yearly.csv name their sources.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..case.errors import CaseError
from ..case.lines import USD_PER_EUR, is_euro
from ..case.schema import Series, Technology
from ..files.reading.rows import read_records, read_series
from ..tables.opening.delimited import read_csv
from ..tables.table import Findings

CURRENCY = "USD"
EFFICIENCY = tuple(f"Efficiency, step {step}" for step in (1, 2, 3))
INTERRUPTIBLE, SHIFTING, FLEXIBLE = "Interruptible load", "Load shifting", "Flexible large load"
_MONEY = "cost", "cogeneration_cost", "build_cost", "fixed_cost"


def _read(name: str, reader: Any) -> list[Any]:
    path, findings = Path(__file__).with_name(name), Findings()
    rows = reader(read_csv(path.read_bytes(), name, findings.warnings), findings)
    if findings.problems:
        raise CaseError(findings.problems)
    return list(rows.values())


@cache
def catalogue() -> dict[str, Technology]:
    entries = _read("technologies.csv", lambda table, found: read_records(table, Technology, found))
    return {entry.technology: entry for entry in entries}


@cache
def _yearly() -> dict[tuple[str, str], Series]:
    return {(r.parameter, r.technology): r for r in _read("yearly.csv", read_series)}


def fuel_price(fuel: str) -> Series:
    return _yearly()["fuel_price", fuel]


def dollar_in(currency: str) -> float:
    """Of a currency for a dollar. Only the euro's is known."""
    return 1 / USD_PER_EUR if is_euro(currency) else 1.0


def build_costs(entry: str, technology: str, currency: str = CURRENCY) -> list[Series]:
    """The yearly row of an entry whose build cost changes, for a technology of this name."""
    if not (row := _yearly().get(("build_cost", entry))):
        return []
    points = tuple((year, float(round(cost * dollar_in(currency)))) for year, cost in row.points)
    return [replace(row, technology=technology, points=points)]


def in_currency(entry: Technology, currency: str) -> Technology:
    if (rate := dollar_in(currency)) == 1:
        return entry
    costs: dict[str, Any] = {n: round(c * rate, 2) for n in _MONEY if (c := getattr(entry, n))}
    return replace(entry, **costs, source=f"{entry.source} At an assumed {USD_PER_EUR} USD/EUR.")


def with_fuel_in_cost(entry: Technology, price: float | None = None) -> Technology:
    """For a case that has no price for its fuel: at this one, or else the catalogue's."""
    if not entry.heat_rate:
        return entry
    price = price or fuel_price(entry.fuel).points[0][1]
    note = f"{entry.heat_rate:g} MMBtu/MWh at an assumed {price:.3g} USD/MMBtu are in its cost."
    cost, joint = (
        None if own is None else round(own + share * entry.heat_rate * price, 2)
        for own, share in ((entry.cost, 1), (entry.cogeneration_cost, entry.power_share or 0))
    )
    note = f"{note} {entry.note}".strip()
    return replace(entry, heat_rate=0.0, cost=cost, cogeneration_cost=joint, note=note)
