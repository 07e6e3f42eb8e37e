"""Draws the times at which units break and are mended."""

import math

import numpy as np

from ..case.schema import Floats, Ints
from ..parallel.compiling import compiled, inlined
from .arrays import Units


@inlined
def uniform(state: Ints) -> float:
    """The next of a stream of numbers between 0 and 1, by Steele's SplitMix64."""
    state[0] += -0x61C8864680B583EB
    z = np.uint64(state[0])
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float((z ^ (z >> np.uint64(31))) >> np.uint64(11)) + 0.5) / 2.0**53


@inlined
def open_stream(state: Ints, seed: int, draw: int, stream: int) -> None:
    """Each group has its own, so that plans which differ in others meet the same outages."""
    state[0] = 0
    for part in seed, draw, stream:
        state[0] += part
        state[0] = int(uniform(state) * 2.0**62)


@inlined
def _log_against(chance: float) -> float:
    return math.log1p(-min(max(chance, 1e-15), 1 - 1e-15))


@inlined
def _wait(state: Ints, log_against: float) -> int:
    """The trials up to the first success."""
    return 1 + int(min(math.log(uniform(state)) / log_against, 1e15))


@inlined
def successes(state: Ints, number: int, chance: float) -> int:
    skip, count = _log_against(chance), 0
    trial = _wait(state, skip)
    while trial <= number:
        count, trial = count + 1, trial + _wait(state, skip)
    return count


@inlined
def add_outages(
    state: Ints, number: int, broken: int, rate: float, mend: float, mw: float, out: Floats
) -> None:
    """Adds to `out` by how much the MW that are broken rise in each row, from so many `broken`
    units in the first. Only those that break at all are visited."""
    rows, stays_broken = len(out), _log_against(mend)
    stays_sound = _log_against(mend * rate / (1 - rate))
    within = -math.expm1((rows - 1) * stays_sound)
    for unit in range(broken + successes(state, number - broken, within)):
        t = 0 if unit < broken else 1 + int(math.log1p(-uniform(state) * within) / stays_sound)
        while t < rows:
            out[t] += mw
            t += _wait(state, stays_broken)
            if t < rows:
                out[t] -= mw
                t += _wait(state, stays_sound)


@compiled
def draw_outages(
    state: Ints, units: Units, first: Floats, seed: int, draw: int, at: int, rows: int, out: Floats
) -> None:
    """Fills `out` [fleet, row] with the MW that are broken. In row `at`, each group's units are so
    with the chance `first`. Outages look the same backwards in time, so both ways start there."""
    back = out.shape[1] // 2  # the second half holds the changes before that row
    for f in range(len(out)):
        for t in range(rows):
            out[f, t], out[f, back + t] = 0.0, 0.0
    for g in range(len(units.mw)):
        number = units.number[g]
        if number:
            open_stream(state, seed, draw, g)
            broken, own = successes(state, number, first[g]), out[units.fleet[g]]
            rate, mend, mw = units.rate[g], units.mend[g], units.mw[g]
            add_outages(state, number, broken, rate, mend, mw, own[at:rows])
            add_outages(state, number, broken, rate, mend, mw, own[back : back + at + 1])
    for f in range(len(out)):
        for t in range(at + 1, rows):
            out[f, t] += out[f, t - 1]
        for t in range(1, at + 1):
            out[f, at - t] = out[f, at - t + 1] + out[f, back + t]
