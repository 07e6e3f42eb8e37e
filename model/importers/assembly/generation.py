"""A region's latest generation, and how it adds up against the file's own total."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...case.errors import refusal
from ...catalogue.sources import KINDS
from ...tables.fuels import EIA_SOURCES, PUMPED_STORAGE, unknown_note
from ...tables.totals import is_group
from ..generation.history import Figures, History, added
from .provenance import Record

UNLISTED = "Not itemised"
_UNLISTED_SHARE = 0.005  # a larger gap to the file's total becomes a source of its own
_ROUNDING = 3  # GWh: EIA rounds each row to a GWh
_OVERLAP = 0.1  # a figure that is carried from an earlier year may pass the total by less
_MOST_UNKNOWN = 0.2  # of generation: more is likelier to be a subtotal or another measure
_CARRIED = 2  # years for which a source with no newer figure keeps its last
_TREND_YEARS, _FEWEST_YEARS = 10, 8
_NEW_DAM = 0.9  # of hydro's latest output: the least that is normal, since a leap may be a new dam
_COLUMNS = ("Imported sources", "Pumped storage", "File's total", UNLISTED)


@dataclass(frozen=True)
class Generation:
    """GWh of each source in `year`, and in every year. Empty where no file gave any."""

    year: int = 0
    publisher: str = ""
    latest: dict[str, float] = field(default_factory=dict)
    sources: dict[str, Figures] = field(default_factory=dict)
    totals: pd.DataFrame = field(default_factory=pd.DataFrame)


def generation_of(history: History, first_year: int, record: Record) -> Generation:
    sources = {name: dict(row) for name, row in history.sources.items() if any(row.values())}
    storage = sources.pop(PUMPED_STORAGE, {})
    itemised = {year: gwh for year, gwh in added(*sources.values()).items() if gwh > 0}
    if not itemised:
        cause = "The file gives no generation by source for a whole year in this region."
        raise refusal(history.region, cause, "Choose another region, or download all fuels.")
    if first_year < min(itemised):
        cause = f"The figures of generation begin in {min(itemised)}, after {first_year}."
        raise refusal(history.region, cause, f"Plan from {min(itemised)} or later.")
    year = max(year for year in itemised if year <= first_year)
    notes = record.notes
    notes += history.notes
    if storage:
        notes.append("Pumped storage is not counted as generation: it uses more than it makes.")
    if not history.total:
        notes.append("The file has no total. Any source that it omits is missing from demand too.")

    latest = {}
    for name, row in sources.items():
        last = max(known for known in row if known <= year) if min(row) <= year else None
        if last is not None and last >= year - _CARRIED:
            latest[name] = max(row[last], 0)
            if last < year and row[last]:
                notes.append(f"{name} has no figure for {year}: its size is from {last}.")
    unlisted = history.total.get(year, 0) - storage.get(year, 0) - sum(latest.values())
    if unlisted > _UNLISTED_SHARE * itemised[year] + _ROUNDING:
        latest[UNLISTED] = unlisted
        sources[UNLISTED] = {year: unlisted}
        notes.append(f"{unlisted:,.0f} GWh of the {year} total has no source: it is '{UNLISTED}'.")
    elif year in history.total and -unlisted > _OVERLAP * itemised[year] + _ROUNDING:
        cause = (
            f"The sources of {year} add up to {sum(latest.values()):,.0f} GWh, but the file's "
            f"total is {history.total[year]:,.0f}. They are: {', '.join(latest)}."
        )
        raise refusal(history.region, cause, "Delete any that is a subtotal, or no generation.")
    known = {*EIA_SOURCES, *KINDS, UNLISTED}
    for name in latest.keys() - known:
        if latest[name] > _MOST_UNKNOWN * itemised[year] and not is_group(name):
            cause = f"'{name}' is much of the generation, but is not a known source."
            remedy = "Name it by its fuel, or as Other. If it is no generation, delete it."
            raise refusal(history.region, cause, remedy)
        record.warnings.append(unknown_note(name))
    totals = pd.DataFrame() if history.is_bundled else _totals(itemised, storage, history.total)
    return Generation(year, history.publisher, latest, sources, totals)


def _totals(itemised: Figures, storage: Figures, total: Figures) -> pd.DataFrame:
    rows = [
        (year, gwh, storage.get(year, 0), own, own - gwh - storage.get(year, 0))
        for year, gwh in itemised.items()
        for own in [total.get(year, math.nan)]
    ]
    return pd.DataFrame(rows, columns=["Year", *(f"{name} (GWh)" for name in _COLUMNS)])


def _recent(figures: Figures, year: int) -> Figures:
    recent = {y: gwh for y, gwh in figures.items() if year - _TREND_YEARS <= y <= year}
    return recent if len(recent) >= _FEWEST_YEARS else {}


def _trend(figures: Figures, year: int) -> tuple[float, float]:
    """The slope of a straight line through the figures, and its level in this year."""
    slope, level = np.polyfit(np.array(list(figures)) - year, list(figures.values()), 1)
    return float(slope), float(level)


def growth_of(figures: Figures, year: int) -> float | None:
    """By the trend of the ten years up to this one, as a share of its level then."""
    if not (recent := _recent(figures, year)):
        return None
    slope, level = _trend(recent, year)
    return slope / level if level > 0 else -1.0


def in_a_normal_year(generation: Generation) -> Generation:
    """With hydro on its trend, so that one wet or dry year is not taken for the rule."""
    if not (recent := _recent(generation.sources.get("Hydro", {}), generation.year)):
        return generation
    slope, level = _trend(recent, generation.year)
    level = max(level, _NEW_DAM * generation.latest.get("Hydro", 0))
    normal = {year: max(level + slope * (year - generation.year), 0) for year in recent}
    sources, latest = generation.sources | {"Hydro": normal}, generation.latest | {"Hydro": level}
    return replace(generation, sources=sources, latest=latest)
