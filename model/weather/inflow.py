"""Synthetic inflow: a place's seasons, and wet and dry years that run on.

A column of the hours such as `inflow ±13 %` holds a normal year. Its name gives the standard
deviation between years, from which any number of wet and dry years are made.
"""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from ..case.hours import Hours
from ..case.schema import Floats
from ..case.units import HOURS_PER_YEAR
from ..files.reading.time_labels import stamps
from ..tables.dates import iso_labels
from .cycles import HOURS, through_months

TABLE = Path(__file__).with_name("inflow.csv")
USUAL_SPREAD = 0.21  # the median of the table's places
USUAL_HOURS = 600.0  # of a reservoir's MW, where a place has no figure: about the median in Europe
_RUNS_ON = 0.27  # the median correlation of one year's hydro output with the next
_MEMORY = 0.41  # years that a wet or dry spell lasts, which give that correlation
FEWEST_FOR_SPREAD = 5  # years, below which a record says too little of it
_WEEKS = 52
_CANDIDATES = 200  # runs of years, of which the most representative is taken


@dataclass(frozen=True, eq=False)
class Inflow:
    """`years` [year, hour from 1 January] are in MW if it `is_energy`, and else only a shape.
    `spread` is the standard deviation between years, where that is known beforehand."""

    years: Floats
    source: str
    is_energy: bool = False
    spread: float | None = None
    reservoir_hours: float | None = None  # the place's, for each MW


@cache
def places() -> dict[str, dict[str, str]]:
    return {row["place"]: row for row in csv.DictReader(TABLE.read_text("utf-8").splitlines())}


def synthetic_inflow(place: str) -> Inflow:
    """A normal year of one of the `places`."""
    row = places()[place]
    seasons = through_months(
        np.arange(1.0 * HOURS), [float(row[f"month_{n}"]) for n in range(1, 13)]
    )
    basis = "inflow" if row["basis"] == "inflow" else "hydro output, which dams have evened out"
    return Inflow(
        seasons[None],
        f"Synthetic inflow, with the seasons of {place}'s {basis}.",
        spread=float(row["spread"]),
        reservoir_hours=float(row["reservoir_hours"] or 0) or None,
    )


def varying_name(number: int, spread: float) -> str:
    return f"inflow{f' {number}' if number > 1 else ''} ±{100 * spread:.0f} %"


def spread_in(name: str) -> float | None:
    """That which a column's name gives, if any."""
    found = re.fullmatch(r"inflow(?: \d+)? ±(\d+) %", name)
    return int(found[1]) / 100 if found else None


def driest_in(years: float, spread: float) -> float:
    """How far below normal the inflow is, as a share, in the driest of so many years."""
    deviation = np.sqrt(np.log1p(spread**2))
    return float(-np.expm1(deviation * ndtri(1 / years) - deviation**2 / 2))


@cache
def _spells(years: int, seed: int) -> Floats:
    """Standard normal scores by [year, week]. So few years are seldom typical, so these are the
    candidate whose yearly means, and their correlation, are nearest to the expected."""
    scores = np.random.default_rng(seed).standard_normal((years * _WEEKS, _CANDIDATES))
    kept = np.exp(-1 / (_MEMORY * _WEEKS))
    for week in range(1, len(scores)):
        scores[week] = kept * scores[week - 1] + np.sqrt(1 - kept**2) * scores[week]
    means = scores.reshape(years, _WEEKS, -1).mean(axis=1) / np.sqrt(_correlations().mean())
    expected = ndtri((np.arange(years) + 0.5) / years)[:, None]
    distance = ((np.sort(means, axis=0) - expected) ** 2).mean(axis=0)
    distance += ((means[1:] * means[:-1]).mean(axis=0) - _RUNS_ON) ** 2
    return scores[:, distance.argmin()].reshape(years, _WEEKS)


def _correlations() -> Floats:
    """Between the weeks of a year."""
    weeks = np.arange(_WEEKS)
    return np.exp(-np.abs(weeks - weeks[:, None]) / (_MEMORY * _WEEKS))


def wet_and_dry(normal: Floats, spread: float, years: int, seed: int = 0) -> Floats:
    """[year, row]: factors on a normal year's rows, with which its total varies by `spread`."""
    shares = (
        np.bincount(np.arange(len(normal)) * _WEEKS // len(normal), normal, _WEEKS) / normal.sum()
    )
    deviation = np.sqrt(np.log1p(spread**2) / (shares @ _correlations() @ shares))
    at = np.arange(years * len(normal)) * _WEEKS / len(normal) - 0.5
    scores = np.interp(at, np.arange(years * _WEEKS), _spells(years, seed).ravel())
    return np.exp(deviation * scores - deviation**2 / 2).reshape(years, -1)


def with_dry_years(hours: Hours, step: float, fewest: int) -> Hours:
    """Where any inflow has a spread: its wet and dry years, with the other columns repeated until
    there are the `fewest` years."""
    if not (spreads := {name: s for name in hours.columns if (s := spread_in(name))}):
        return hours
    rows = round(HOURS_PER_YEAR / step)
    own = max(hours.rows // rows, 1)
    years = own * -(-fewest // own)
    columns = {
        n: np.resize(values[: own * rows], years * rows) for n, values in hours.columns.items()
    }
    for name, spread in spreads.items():
        columns[name] *= wet_and_dry(columns[name][:rows], spread, years).ravel()
    return Hours.of(columns, repeated_time(hours, step, years * rows), hours.source)


def repeated_time(hours: Hours, step: float, rows: int) -> list[str]:
    """Labels for so many rows from where these hours begin. None are needed from 1 January."""
    if (times := stamps(hours.time)) is None or not first_hour(hours):
        return []
    return iso_labels(
        times[0].astype("datetime64[m]").astype(np.int64)
        + (np.arange(rows) * 60 * step).astype(np.int64)
    )


def first_hour(hours: Hours) -> float:
    """Of the year, at which they begin. Without times, that is 1 January at midnight."""
    if (times := stamps(hours.time)) is None:
        return 0.0
    return float((times[0] - times[0].astype("datetime64[Y]")) / np.timedelta64(1, "h"))


def by_row(years: Floats, like: Hours, step: float, rows: int) -> Floats:
    """An `Inflow`'s years, repeated, as the means of so many rows that begin where `like` does."""
    flow, edges = years.ravel(), first_hour(like) + step * np.arange(rows + 1)
    total = np.append(0, np.resize(flow, int(edges[-1]) + 1).cumsum())
    return np.asarray(np.diff(np.interp(edges, np.arange(len(total)), total)) / step)


def inflow_of(hours: Hours, step: float, name: str) -> Inflow:
    """A column's whole years. Less than a year is stretched to one."""
    count = max(round(hours.rows * step) // HOURS, 1)
    rows = min(round(count * HOURS / step), hours.rows)
    flow = hours.columns[name][np.arange(count * HOURS) * rows // (count * HOURS)]
    return Inflow(
        np.roll(flow, int(first_hour(hours))).reshape(count, -1), "", spread=spread_in(name)
    )


def spread_of(inflow: Inflow) -> float:
    """As it is known, or as its years show it, or else the usual."""
    means = inflow.years.mean(axis=1)
    seen = float(means.std(ddof=1) / means.mean()) if len(means) >= FEWEST_FOR_SPREAD else None
    return inflow.spread or seen or USUAL_SPREAD


def normal_year(inflow: Inflow) -> Floats:
    """The one whose total is the median."""
    return np.asarray(inflow.years[np.argsort(inflow.years.mean(axis=1))[len(inflow.years) // 2]])
