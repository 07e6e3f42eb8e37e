"""One draw: a run through a weather year, and then its riskiest days with more units broken.

The run gives the levels of the stores. Days are then drawn by their chance of being short. Each
starts from those levels a run-up before, and has outages of its own. These are tilted towards
what the day can lose, in one row that is picked from `Risk.anchors`, and weighted to undo all that.
"""

import math

import numpy as np
from numpy.random import Generator

from ...case.schema import Flags, Floats, Ints
from ...parallel.compiling import compiled, inlined
from ..arrays import Draws, Grid, Risk, Runs, Table, Tally, Units, Variants
from .chances import fill_help, spare_bin
from .days import all_full, dispatch_day, is_safe, refill, rest
from .dispatch import State, new_state, set_levels
from .outages import (
    Outages,
    chances_later,
    count_broken,
    draw_between,
    draw_broken,
    draw_onwards,
    log_odds,
    lost_between,
    no_outages,
)

_DAYS_AT_ONCE = 5  # of a year's outages; between such runs, calm days can be passed over
_DEEPER = 3  # bins, so that a tilt above 1 also raises a day that has nothing to spare
# Of a year's days drawn: those spread evenly, so that none is left out; and those given to the days
# on which its run was short, in case the chances have missed a cause.
_EVEN, _SEEN = 0.02, 0.05
_TILTED = 0.7  # of the runs through a year in which water binds. The others bound the weights


@inlined
def _run_year(
    random: Generator,
    table: Table,
    grid: Grid,
    units: Units,
    variants: Variants,
    runs: Runs,
    draws: Draws,
    out: Outages,
    state: State,
    year: int,
    levels: Floats,
    was_short: Flags,
    entries: Ints,
) -> float:
    """Fills `levels` [day of the run, variant, store] with those at each day's start, and `entries`
    with the outages that it `used`, which are none if it was calm. Gives the run's weight."""
    count, drawn, out.used[1] = len(variants.shape) if draws.is_tied else 1, -1, 0
    first, end, window, odds = (
        runs.first_day[year],
        draws.year_start[year + 1],
        runs.window[year],
        0.0,
    )
    is_tilted = window[1] > 0 and random.random() < _TILTED
    spells = runs.spells[year]
    tilted = Units(
        units.number, units.mw, units.slot, units.shape, units.rate, spells[0], spells[1]
    )
    for v in range(count):
        for s in range(len(grid.store_zone)):
            levels[0, v, s] = runs.fullness[year, s] * variants.size[v, s]
    set_levels(grid, variants, state, levels[0], count)
    for d in range(first, end):
        refill(table, grid, variants, state, d)
        for v in range(count):
            for s in range(len(grid.store_zone)):
                levels[d - first, v, s] = state.level[v, s]
        was_short[d - first], entries[d - first, 0] = False, -1
        if d >= drawn:
            if grid.least[d] >= draws.calm and all_full(state, count):
                rest(table, grid, variants, state, d, count)
                continue
            if d == drawn:
                count_broken(table.day_start[d], out)
            else:
                draw_broken(random, units, out)
            drawn, out.used[0] = min(d + _DAYS_AT_ONCE, end), out.used[1]
            at, last, is_within = (
                table.day_start[d],
                table.day_start[drawn],
                window[0] <= d < window[1],
            )
            draw_onwards(random, tilted if is_tilted and is_within else units, at, last, out)
            if is_within:
                odds += log_odds(units, runs.odds[year], at, last, out)
        entries[d - first, 0], entries[d - first, 1] = out.used[0], out.used[1]
        dispatch_day(table, grid, units, variants, out, state, d, count)
        was_short[d - first] = state.short[0, 1] > 0
    return 1 / (1 + _TILTED * math.expm1(min(odds, 100.0)))


@inlined
def _judge_days(
    table: Table,
    grid: Grid,
    risk: Risk,
    variants: Variants,
    run_up: int,
    lead: int,
    first: int,
    end: int,
    levels: Floats,
    level: Floats,
    inflow: Floats,
    given: Floats,
    bins: Ints,
    chances: Floats,
) -> float:
    """Fills `bins` [day from the first, region, (bin, span)] and `chances`, and gives their sum.

    A store that is carried is taken to fall as much again as it did in the run-up."""
    total = 0.0
    for d in range(first, end):
        is_changed = d == first
        for s in range(len(level)):
            now, before = levels[d - lead, 0, s], levels[max(d - run_up, lead) - lead, 0, s]
            own = max(min(now, 2 * now - before), 0) if risk.is_carried[s] else variants.size[0, s]
            is_changed, level[s] = is_changed or own != level[s], own
        for s in range(grid.reservoirs * grid.has_inflow):
            own = (
                variants.inflow[0, s]
                * table.shapes[max(grid.inflow_shape[s], 0), table.day_start[d]]
            )
            is_changed, inflow[s] = True, own
        if is_changed:
            fill_help(risk, variants, level, inflow, given)
        chances[d - first] = 0.0
        for r in range(len(given)):
            bins[d - first, r, 0], bins[d - first, r, 1] = spare_bin(risk, given, r, d)
            chances[d - first] += risk.chance[r, bins[d - first, r, 0]]
        total += chances[d - first]
    return total


@inlined
def _anchor(
    table: Table, risk: Risk, bins: Ints, start: int, d: int, r: int, a: int
) -> tuple[int, int]:
    """The row that is tilted, and the bin of the tilt."""
    day = max(d - int(risk.anchors[a, 1]), start)
    hours = risk.anchors[a, 2] - risk.anchors[a, 3] * risk.hours[bins[r, 1]]
    row = table.day_start[day] + risk.tightest[r, day] + math.floor(hours / table.step + 0.5)
    tilt = int(risk.anchors[a, 4] * bins[r, 0]) + _DEEPER * (risk.anchors[a, 4] > 1)
    row = min(max(row, table.day_start[start]), table.day_start[d + 1] - 1)
    return row, min(tilt, risk.chance.shape[1] - 1)


@inlined
def _draw_tilted(
    random: Generator,
    table: Table,
    units: Units,
    risk: Risk,
    bins: Ints,
    chance: float,
    start: int,
    d: int,
    was_broken: Ints,
    end: int,
    out: Outages,
) -> None:
    """Outages from the day `start` until before the day `end`."""
    r, left = 0, random.random() * chance
    while r < len(bins) - 1 and left > risk.chance[r, bins[r, 0]]:
        r, left = r + 1, left - risk.chance[r, bins[r, 0]]
    a, left = 0, random.random()
    while a < len(risk.anchors) - 1 and left > risk.anchors[a, 0]:
        a, left = a + 1, left - risk.anchors[a, 0]
    row, tilt = _anchor(table, risk, bins, start, d, r, a)
    first, out.used[1] = table.day_start[start], 0
    draw_between(
        random, units, first, was_broken, row, risk.memory[row - first], risk.odds[r, tilt], out
    )
    draw_onwards(random, units, row, table.day_start[end] - 1, out)


@inlined
def _likelier(
    table: Table,
    units: Units,
    risk: Risk,
    bins: Ints,
    chance: float,
    start: int,
    d: int,
    was_broken: Ints,
    out: Outages,
) -> float:
    """How many times likelier all the tilts together have made these outages."""
    ratio = 0.0
    for r in range(len(bins)):
        for a in range(len(risk.anchors)):
            row, tilt = _anchor(table, risk, bins, start, d, r, a)
            mean = 1.0  # of exp(tilt × MW out), without the tilt
            for g in range(len(units.mw) if tilt else 0):
                memory = risk.memory[row - table.day_start[start], g] * (was_broken[g] >= 0)
                if_sound, if_broken = chances_later(units, g, memory)
                broken, more = max(was_broken[g], 0), risk.odds[r, tilt, g] - 1
                mean *= _power(1 + if_sound * more, units.number[g] - broken)
                mean *= _power(1 + if_broken * more, broken)
            lost = lost_between(row, row + 1, risk.mw[r], out)
            share = risk.chance[r, bins[r, 0]] / chance * risk.anchors[a, 0]
            ratio += share * math.exp(risk.tilt[r, tilt] * lost - math.log(mean))
    return ratio


@inlined
def _power(base: float, count: int) -> float:
    result = 1.0
    while count:
        result, base, count = result * base if count & 1 else result, base * base, count >> 1
    return result


@inlined
def _run_days(
    table: Table,
    grid: Grid,
    units: Units,
    variants: Variants,
    out: Outages,
    state: State,
    levels: Floats,
    start: int,
    end: int,
    count: int,
    trace: Floats,
) -> None:
    """From these levels. `trace` is filled where it has any rows."""
    set_levels(grid, variants, state, levels, count)
    for d in range(start, end):
        if dispatch_day(table, grid, units, variants, out, state, d, count) and trace.size:
            before = table.day_start[d] - table.day_start[start]
            for t in range(table.day_start[d + 1] - table.day_start[d]):
                for line in range(len(trace)):
                    trace[line, before + t] = state.trace[line, t]


@inlined
def _as_full(variants: Variants, levels: Floats) -> None:
    """Makes each variant's stores as full as those of variant 0."""
    for s in range(levels.shape[1]):
        share = levels[0, s] / variants.size[0, s] if variants.size[0, s] else 1.0
        for v in range(1, len(levels)):
            levels[v, s] = share * variants.size[v, s]


@inlined
def _add(short: Floats, weight: float, sums: Floats) -> None:
    for v in range(len(short)):
        for index in range(3):
            sums[v, index] += weight * short[v, index]


@compiled
def simulate(
    random: Generator,
    table: Table,
    grid: Grid,
    units: Units,
    variants: Variants,
    risk: Risk,
    runs: Runs,
    draws: Draws,
    tally: Tally,
) -> None:
    """Fills the tally. Where no unit can fail, every day that is short counts once."""
    state, out = new_state(table, grid, variants), no_outages(units, draws.most_outages)
    levels, (days, count, stores) = tally.levels, tally.levels.shape
    year, entries = no_outages(units, draws.most_in_year), np.zeros((days, 2), np.int64)
    is_exact, traced, was_short = len(units.mw) == 0, 0, np.zeros(days, np.bool_)
    level, inflow = np.zeros(stores), np.zeros(stores)
    given, nothing = np.zeros(risk.stretch.shape), np.zeros((3, 0))
    bins, chances = np.zeros((366, len(given), 2), np.int64), np.zeros(366)
    system, weight = (table, grid, units, variants), 0.0
    lasting = Variants(
        variants.lasting,
        variants.shape,
        variants.joins,
        variants.size,
        variants.power,
        variants.charging,
        variants.inflow,
        variants.lasting,
    )
    for n, y in enumerate(draws.year):
        lead, first, end = runs.first_day[y], draws.year_start[y], draws.year_start[y + 1]
        run_weight = _run_year(
            random,
            table,
            grid,
            units,
            lasting,
            runs,
            draws,
            year,
            state,
            y,
            levels,
            was_short,
            entries,
        )
        if not draws.most_days:
            continue
        total = _judge_days(
            table,
            grid,
            risk,
            variants,
            draws.run_up,
            lead,
            first,
            end,
            levels,
            level,
            inflow,
            given,
            bins,
            chances,
        )
        seen = was_short[first - lead : end - lead].sum()
        tally.chances[n], due = run_weight * (total + seen * _SEEN), random.random()
        wanted = min(math.ceil(draws.density * tally.chances[n]), draws.most_days)
        scale = (1 - _EVEN - _SEEN * (seen > 0)) / total
        for d in range(first, end):
            expected = 1.0 * was_short[d - lead]
            if not is_exact:
                share = scale * chances[d - first] + _SEEN * expected / max(seen, 1)
                expected = wanted * (share + _EVEN / (end - first))
            due += expected
            start, stop = max(d - draws.run_up, lead), min(d + 1 + draws.follow, len(grid.least))
            while due >= 1:  # evenly spaced on the cumulated shares
                due -= 1
                tally.counts[n, 0] += 1
                year.broken[:] = -1
                if draws.is_tied and entries[start - lead, 0] >= 0:
                    year.used[0], year.used[1] = entries[start - lead, 0], entries[start - lead, 1]
                    count_broken(table.day_start[start], year)
                own = table, units, risk, bins[d - first], chances[d - first], start, d, year.broken
                _draw_tilted(random, *own, stop, out)
                if is_safe(table, grid, units, out, d):
                    continue
                # The system alone; if it is short, every variant; and then the days that follow.
                for turn in range(3):
                    is_traced = turn == 2 and traced < len(tally.traced)
                    if turn == 0 or (turn == 1 and count > 1) or is_traced:
                        last, trace = (
                            (stop, tally.traces[traced]) if is_traced else (d + 1, nothing)
                        )
                        if turn == 1 and not draws.is_tied:
                            _as_full(variants, levels[start - lead])
                        run = levels[start - lead], start, last, count if turn == 1 else 1
                        _run_days(*system, out, state, *run, trace)
                    if turn == 0 and not state.short[0, 1]:
                        break
                    if turn == 1:
                        weight = 1.0 if is_exact else 1 / (expected * _likelier(*own, out))
                        weight *= run_weight
                        _add(state.short, weight, tally.sums[n])
                        tally.counts[n, 1] += 1
                    if is_traced:
                        for at, value in enumerate((1.0 * n, 1.0 * start, 1.0 * d, weight)):
                            tally.traced[traced, at] = value
                        traced += 1
