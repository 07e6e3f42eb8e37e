"""Typical technologies in 2025 US dollars, to add to a case. catalogue.csv names their sources."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..case.case import Case
from ..case.errors import CaseError
from ..case.schema import Technology
from ..case.units import HOURS_PER_YEAR
from ..files.reading.rows import read_records
from ..tables.opening.delimited import read_csv
from ..tables.table import Findings
from ..weather.hours import matching_column

CURRENCY = "USD"
_SMALLEST_SHARE = 0.02  # in a small region, a block is this share of the average load
_YEARLY_SHARE = 0.04  # a year's orders can make this share of demand


@cache
def catalogue() -> dict[str, Technology]:
    path, findings = Path(__file__).with_name("catalogue.csv"), Findings()
    table = read_csv(path.read_bytes(), path.name, findings.warnings)
    entries = read_records(table, Technology, findings)
    if findings.problems:
        raise CaseError(findings.problems)
    return {entry.technology: entry for entry in entries.values()}


def sized_for(entry: Technology, load: float) -> Technology:
    """An entry with blocks and build limits that suit an average load of this many MW."""
    if not entry.block_size or load <= 0:
        return entry
    block = entry.block_size
    running = entry.availability or 1  # a store is sized by its power
    if entry.technology != "Nuclear":
        block = min(block, float(f"{_SMALLEST_SHARE * load / running:.1g}"))
    blocks_for_all = load / (block * running)
    return replace(
        entry,
        block_size=block,
        unit_size=entry.unit_size and min(entry.unit_size, block),
        max_blocks=math.ceil(blocks_for_all),
        max_blocks_per_year=math.ceil(_YEARLY_SHARE * blocks_for_all),
    )


def fitted(name: str, case: Case, taken: Iterable[str] = ()) -> Technology:
    """An entry sized for a case, under a name that is not in it, nor among those `taken`."""
    entry = catalogue()[name]
    used = {other.casefold() for other in (*taken, *(t.technology for t in case.technologies))}
    while name.casefold() in used:
        name += " (new)"
    demand = case.base("heat_demand" if entry.output == "heat" else "demand")[0]
    tech = replace(sized_for(entry, demand / HOURS_PER_YEAR), technology=name)
    if case.hours:
        profile = matching_column(tech, case.hours) * (not tech.outage_rate)
        ready = max(tech.firm_share, tech.availability or 0) if tech.firm_share else 1.0
        ready = tech.ready_share if profile or tech.storage_hours else ready
        tech = replace(tech, profile=profile, ready_share=ready)
    return tech
