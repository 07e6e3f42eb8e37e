"""Draws the times at which units break and are mended. It visits only those that ever break."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...case.schema import Floats, Ints
from ...parallel.compiling import called, compiled, inlined
from ..arrays import Units

_SOUND, _BROKEN, _EITHER = 0, 1, -1


class Outages(NamedTuple):
    """Each entry says that a unit of a group is broken from one row until before another."""

    group: Ints
    start: Ints
    end: Ints
    used: Ints  # the first entry that counts, and the one after the last
    broken: Ints  # [group]: how many are, in the row that was counted or drawn last


@compiled
def no_outages(units: Units, room: int) -> Outages:
    each = np.empty((3, room), np.int64)
    used, broken = np.zeros(2, np.int64), np.zeros(len(units.mw), np.int64)
    return Outages(each[0], each[1], each[2], used, broken)


@inlined
def _trials(random: Generator, spell: float) -> int:
    """Up to the first success. `spell` is −1 ÷ log(1 − its chance)."""
    return 1 + int(min(random.standard_exponential() * spell, 1e15))


@inlined
def _successes(random: Generator, number: int, chance: float) -> int:
    if number > 20:  # fewer are quicker one by one
        return int(random.binomial(number, min(max(chance, 0.0), 1.0)))
    count = 0
    for _ in range(number):
        count += random.random() < chance
    return count


@inlined
def _add_units(
    random: Generator,
    units: Units,
    g: int,
    number: int,
    at: int,
    state: int,
    last: int,
    last_state: int,
    out: Outages,
) -> None:
    """Adds the outages of so many units that are in this state in row `at`, as far as row `last`.

    A unit's chain looks the same backwards in time, so `last` may be earlier, and row `at` is then
    left out. A chain that does not end in the `last_state` is drawn again.
    """
    rows, unit = abs(last - at), 0
    while unit < number:
        t, end, n = 0, 0, out.used[1]
        if state == _SOUND:  # their rows are laid end to end
            t = _trials(random, units.sound_spell[g]) - 1
            if t >= (number - unit) * rows:
                return
            unit, t = unit + t // rows, 1 + t % rows
        while t <= rows:
            end = t + _trials(random, units.broken_spell[g])
            out.group[n], out.start[n], out.end[n] = g, at + t, at + end
            if last < at:
                out.start[n], out.end[n] = at - end + 1, at - max(t, 1) + 1
            n = min(n + 1, len(out.group) - 1)
            t = end + (_trials(random, units.sound_spell[g]) if end < rows else 1)
        if last_state == _EITHER or (end > rows) == last_state:
            out.used[1], unit = n, unit + 1


@called
def draw_onwards(random: Generator, units: Units, at: int, last: int, out: Outages) -> None:
    """Adds the outages from row `at`, in which `out.broken` units are, as far as row `last`."""
    for g in range(len(units.mw)):
        broken = out.broken[g]
        _add_units(random, units, g, broken, at, _BROKEN, last, _EITHER, out)
        _add_units(random, units, g, units.number[g] - broken, at, _SOUND, last, _EITHER, out)


@inlined
def draw_broken(random: Generator, units: Units, out: Outages) -> None:
    """Sets `out.broken` as it may be in any row."""
    for g in range(len(units.mw)):
        out.broken[g] = _successes(random, units.number[g], units.rate[g])


@inlined
def chances_later(units: Units, g: int, memory: float) -> tuple[float, float]:
    """That a unit is broken in a later row, if it was sound and if it was broken."""
    return units.rate[g] * (1 - memory), units.rate[g] + (1 - units.rate[g]) * memory


@called
def draw_between(
    random: Generator,
    units: Units,
    first: int,
    was_broken: Ints,
    at: int,
    memory: Floats,
    odds: Floats,
    out: Outages,
) -> None:
    """Sets `out.broken` for row `at`, with each group's odds so many times higher, and adds the
    outages that lead there from row `first`. `was_broken` are the counts there, or −1 if unknown.
    """
    for g in range(len(units.mw)):
        is_known, broken = was_broken[g] >= 0, max(was_broken[g], 0)
        if_sound, if_broken = chances_later(units, g, memory[g] * is_known)
        sound, more = units.number[g] - broken, odds[g] - 1
        new = _successes(random, sound, if_sound * odds[g] / (1 + if_sound * more))
        still = _successes(random, broken, if_broken * odds[g] / (1 + if_broken * more))
        out.broken[g], before = new + still, _SOUND if is_known else _EITHER
        if at > first:
            _add_units(random, units, g, sound - new, at, _SOUND, first, before, out)
            _add_units(random, units, g, new, at, _BROKEN, first, before, out)
            _add_units(random, units, g, still, at, _BROKEN, first, _BROKEN, out)
            _add_units(random, units, g, broken - still, first, _BROKEN, at, _SOUND, out)


@inlined
def count_broken(row: int, out: Outages) -> None:
    """Sets `out.broken` to those of this row."""
    for g in range(len(out.broken)):
        out.broken[g] = 0
    for n in range(out.used[0], out.used[1]):
        out.broken[out.group[n]] += (out.start[n] <= row) & (row < out.end[n])


@inlined
def lost_between(first: int, end: int, mw: Floats, out: Outages) -> float:
    """The MW of all units that are broken at some time in these rows."""
    lost = 0.0
    for n in range(out.used[0], out.used[1]):
        lost += mw[out.group[n]] * (max(out.start[n], first) < min(out.end[n], end))
    return lost


@inlined
def log_odds(units: Units, odds: Floats, at: int, last: int, out: Outages) -> float:
    """How much likelier a tilt with these `Runs.odds` makes the outages from row `at` to `last`."""
    total = 0.0
    for g in range(len(units.mw)):
        total -= (last - at) * units.number[g] * odds[2, g]
    for n in range(out.used[0], out.used[1]):
        g, start, end = out.group[n], out.start[n], out.end[n]
        total += odds[0, g] * (min(end, last + 1) - max(start, at + 1))
        total += odds[1, g] * (int(end > last) - int(start <= at))
    return total
