"""Reservoirs link the weather years. This finds where each year's run may begin, and its tilt.

One run through all the years has the plants at their mean. Beside it goes one with somewhat fewer
MW. Wherever the two have the same levels, the reservoirs have filled or emptied, and earlier
outages no longer matter. So a year's draws begin at the last such day before it.

Water runs out where much is broken over the months in which it is drawn down. Most draws of a year
in which that could happen have their outages tilted so that it about does, and are weighted for it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from ..case.schema import Floats, Ints
from ..case.units import HOURS_PER_YEAR
from .arrays import Runs
from .system import System, spell

_BAD_YEAR = 4  # standard deviations of a year's MWh out, by which the second run is worse
_SAME = 1e-3  # of that difference
_SAFE = 5  # standard deviations: with more water to spare, it does not bind
_BEYOND = 0.6  # likewise: how far past empty the tilt aims, since deeper shortages count for more
_SHORTEST = 7  # days. A shorter drawdown is within reach of the tilts of single days
_DAYS_SHORT = 5  # about, once the water has run out; it only steers the draws
_TILTS = np.append(0, np.geomspace(1e-3, 3, 30))  # over the MWh of the largest mean outage
_LEAST_STEP = 0.1  # per cent of the peak


def _outage_variance(system: System) -> float:
    """Of the MWh out, for each hour of a long span."""
    units, step = system.units, system.layout.tree.settings.step_hours
    memory = step * (2 * (1 - units.rate) / system.mends - 1)
    return float((units.number * units.mw**2 * units.rate * (1 - units.rate)) @ memory)


def water_step(system: System) -> float:
    """MW which, kept up for a year, are a standard deviation of its MWh out."""
    step = (_outage_variance(system) / HOURS_PER_YEAR) ** 0.5
    return float(max(step, _LEAST_STEP * system.small_block))


def handicap(system: System) -> float:
    """The MW that the second run lacks."""
    return _BAD_YEAR * water_step(system)


def plain_runs(system: System, year_start: Ints, lead: int) -> Runs:
    """Each from `lead` days before its year, with no tilt. Reservoirs are half full."""
    years, groups = len(year_start) - 1, len(system.groups)
    fullness = np.where(system.layout.inflow_shape[system.stores] < 0, 1, 0.5)
    return Runs(
        np.maximum(year_start[:-1] - lead, 0),
        np.tile(fullness, (years, 1)),
        np.zeros((years, 2), np.int64),
        np.zeros((years, 2, groups)),
        np.zeros((years, 3, groups)),
    )


def _tilted(system: System, tilts: Floats) -> tuple[Floats, Floats, Floats]:
    """By [tilt per MWh out, group]: a unit's chances of being mended and of breaking in a row, once
    its paths are weighted by exp(tilt × MWh out), which is Doob's transform. Then the logarithms
    that give a path's odds: for each row broken, for ending broken, and against each row."""
    units, mend = system.units, system.mends
    breaks = mend * units.rate / (1 - units.rate)
    gain = np.exp(np.outer(tilts, units.mw * system.layout.tree.settings.step_hours))
    stay, last = 1 - breaks, (1 - mend) * gain
    root = (stay + last + np.sqrt((stay - last) ** 2 + 4 * breaks * mend * gain)) / 2
    odds = np.log([gain, (root - stay) / (breaks * gain), root]).transpose(1, 0, 2)
    return 1 - last / root, 1 - stay / root, odds


def _tilts_for(system: System, more_out: Floats) -> Floats:
    """With which so many MW more are out on average."""
    units, step = system.units, system.layout.tree.settings.step_hours
    tilts = _TILTS / (units.mw * step / system.mends).max()
    mend, breaks, _ = _tilted(system, tilts)
    more = (breaks / (breaks + mend) - units.rate) @ (units.number * units.mw)
    return np.asarray(np.interp(more_out, more, tilts))


@dataclass(frozen=True, eq=False)
class Water:
    """`chances` are by weather year: about the days that are short for want of water. `spare` is
    the MW that the plants could lack all along before it ran out."""

    runs: Runs
    chances: Floats
    binds: bool
    spare: float


def water_of(system: System, runs: Runs, year_start: Ints, levels: Floats, size: Floats) -> Water:
    """From the `plain_runs`, and the `levels` [day, (worse, mean), store] through all the years."""
    is_own = (system.layout.inflow_shape[system.stores] >= 0) & (size > 0)
    worse, mean = levels[:, :, is_own].transpose(1, 0, 2)
    days, noise = np.arange(len(levels)), _SAME * handicap(system) * HOURS_PER_YEAR
    is_met = (mean - worse).sum(axis=1) <= noise
    is_met[1:] &= np.diff((mean - worse).sum(axis=1)) <= 0  # and they are not just parting
    renewed = np.maximum.accumulate(np.where(is_met, days, 0))

    held = mean.sum(axis=1)
    is_full = held >= size[is_own].sum() - noise
    since = np.maximum.accumulate(np.where(is_full, days, renewed))
    hours = 24.0 * np.maximum(days - since, 1)
    deviation = water_step(system) * np.sqrt(HOURS_PER_YEAR * hours)
    to_spare = np.where(days - since < _SHORTEST, np.where(held > 0, np.inf, 0), held / deviation)
    ends = pairwise(year_start)
    lowest = np.array([first + to_spare[first:end].argmin() for first, end in ends])
    least = to_spare[lowest]

    binds = least < _SAFE
    first = np.where(binds, renewed[runs.first_day], runs.first_day)
    fullness = np.where(is_own, levels[first, 1] / np.where(is_own, size, 1), 1.0)
    runs = runs._replace(first_day=first, fullness=fullness)
    if system.groups and (tilted := binds & (least > 0)).any():
        more_out = (held + _BEYOND * deviation)[lowest] / hours[lowest]
        mend, breaks, odds = _tilted(system, _tilts_for(system, more_out * tilted))
        window = np.column_stack([since[lowest], lowest]) * tilted[:, None]
        spells = np.stack([spell(mend), spell(breaks)], axis=1)
        runs = runs._replace(window=window, spells=spells, odds=np.ascontiguousarray(odds))
    empty = np.add.reduceat(1.0 * (held <= 0), year_start[:-1]) * is_own.any()
    chances = (_DAYS_SHORT * ndtr(-least) + empty) * is_own.any()
    return Water(
        runs, chances, bool(binds.any() and is_own.any()), float((held / hours)[lowest].min())
    )
