"""Dispatches a day with given outages: at once where that is exact, and otherwise row by row."""

from ...parallel.compiling import inlined
from ..arrays import Grid, Table, Units, Variants
from .dispatch import State, dispatch_row, line_up, next_in_line, note_room
from .flows import NONE
from .outages import Outages, lost_between

_AMPLE_HOURS = 120  # from this many left, reservoirs take their turns row by row, and end level


@inlined
def _fill_day(table: Table, grid: Grid, units: Units, out: Outages, state: State, d: int) -> None:
    first, end, change = table.day_start[d], table.day_start[d + 1], state.change
    for n in range(out.used[0], out.used[1]):
        start, stop = max(out.start[n], first) - first, min(out.end[n], end) - first
        if start < stop:
            g = out.group[n]
            slot, k, mw = units.slot[g], units.shape[g], units.mw[g]
            change[slot, k, start] -= mw
            change[slot, k, stop] += mw
            state.is_changed[slot, k] = True
    for slot in range(len(grid.mw)):
        power = state.day[slot]
        for t in range(end - first):
            power[t] = 0.0
        for k in range(len(table.shapes)):
            mw = grid.mw[slot, k]
            if state.is_changed[slot, k]:
                shape, own = table.shapes[k, first:end], change[slot, k]
                for t in range(len(shape)):
                    mw, own[t] = mw + own[t], 0.0
                    power[t] += mw * shape[t]
                own[end - first], state.is_changed[slot, k] = 0.0, False
            elif mw:
                shape = table.shapes[k, first:end]
                for t in range(len(shape)):
                    power[t] += mw * shape[t]


@inlined
def _fill_sound(
    table: Table, units: Units, variants: Variants, out: Outages, state: State, v: int, d: int
) -> None:
    first, end, g = table.day_start[d], table.day_start[d + 1], variants.joins[v]
    shape = table.shapes[variants.shape[v], first:end]
    for t in range(end - first):
        state.sound[t] = shape[t]
    for n in range(out.used[0], out.used[1] if g >= 0 else 0):
        if out.group[n] == g:
            for t in range(max(out.start[n], first) - first, min(out.end[n], end) - first):
                state.sound[t] -= shape[t] / units.number[g]


@inlined
def refill(table: Table, grid: Grid, variants: Variants, state: State, d: int) -> None:
    """The yearly limits, where a year begins."""
    for v in range(len(variants.shape) if table.is_new_year[d] else 0):
        for s in range(grid.reservoirs):
            if grid.inflow_shape[s] < 0:
                state.level[v, s] = variants.size[v, s]


@inlined
def _flow(
    table: Table, grid: Grid, variants: Variants, state: State, v: int, d: int, gives: float
) -> None:
    """Takes the reservoirs through a day in which they give what is `given`, times `gives`."""
    first, end = table.day_start[d], table.day_start[d + 1]
    for s in range(grid.reservoirs):
        level, given = state.level[v, s], table.step * gives * state.given[s]
        if grid.inflow_shape[s] < 0:
            state.level[v, s] = level - given
            continue
        inflow, size, gained = table.step * variants.inflow[v, s], variants.size[v, s], 0.0
        shape, step = table.shapes[grid.inflow_shape[s], first:end], table.step * (given > 0)
        for t in range(len(shape)):
            gained += inflow * shape[t]
        if level + gained <= size:
            level += gained - given
        else:
            for t in range(len(shape)):
                level = min(level + (inflow * shape[t] - step * state.released[s, t]), size)
        state.level[v, s] = level


@inlined
def rest(table: Table, grid: Grid, variants: Variants, state: State, d: int, count: int) -> None:
    """A day on which no store is needed."""
    for v in range(count if grid.has_inflow else 0):
        _flow(table, grid, variants, state, v, d, 0.0)


@inlined
def _give(grid: Grid, state: State, z: int, rows: int) -> float:
    """Of what is on `offer` in a zone all day, it and then its neighbours take what they need.
    Gives the MW taken, summed over the rows."""
    offer, need, given = state.offer, state.need[z], 0.0
    for t in range(rows):
        own = min(need[t], offer[t])
        need[t], offer[t], given = need[t] - own, offer[t] - own, given + own
    for n in range(len(grid.arrives)):
        if grid.ends[n, 0] == z or grid.ends[n, 1] == z:
            need, room = (
                state.need[grid.ends[n, 0] + grid.ends[n, 1] - z],
                state.need[grid.zones + n],
            )
            for t in range(rows):
                own = min(need[t] / grid.arrives[n], offer[t], room[t])
                need[t], room[t] = need[t] - own * grid.arrives[n], room[t] - own
                offer[t], given = offer[t] - own, given + own
    return given


@inlined
def _meet_from_reservoirs(
    step: float, grid: Grid, variants: Variants, state: State, v: int, rows: int
) -> bool:
    """Fills `given` for a whole day at once, if reservoirs far from empty meet all its load.

    They keep one order for the day, which the next days even out. False where they cannot, or where
    a surplus might cross more than one line.
    """
    row, first = state.row, len(state.need)
    for slot in range(first):
        sign = -1.0 if slot < grid.zones else 1.0
        for t in range(rows):
            mw = state.day[slot, t] + variants.mw[v, slot] * state.sound[t]
            state.need[slot, t] = max(sign * mw, 0.0)
    for z in range(grid.zones if first > 1 else 0):
        for t in range(rows):
            state.offer[t] = max(state.day[z, t] + variants.mw[v, z] * state.sound[t], 0.0)
        _give(grid, state, z, rows)
        for t in range(rows if grid.zones > 2 else 0):
            if state.offer[t] > NONE:
                return False
    line_up(variants, state, v, 0, grid.reservoirs)
    for s in range(grid.reservoirs):
        state.given[s] = 0.0
    ample = (_AMPLE_HOURS if grid.reservoirs > 1 else 24) + step
    for _ in range(grid.reservoirs):
        s, left = next_in_line(row, 0, grid.reservoirs, 1.0), 0.0
        if state.level[v, s] <= ample * variants.power[v, s]:
            return False
        for t in range(rows):
            state.offer[t] = state.day[first + s, t] + variants.mw[v, first + s] * state.sound[t]
        state.given[s] = _give(grid, state, grid.store_zone[s], rows)
        for t in range(rows if grid.inflow_shape[s] >= 0 else 0):
            power = state.day[first + s, t] + variants.mw[v, first + s] * state.sound[t]
            state.released[s, t] = power - state.offer[t]
        for z in range(grid.zones):
            for t in range(rows):
                left += state.need[z, t]
        if left <= NONE:
            return True
    return False


@inlined
def _dispatch_rows(
    table: Table,
    grid: Grid,
    units: Units,
    variants: Variants,
    out: Outages,
    state: State,
    d: int,
    count: int,
) -> None:
    _fill_day(table, grid, units, out, state, d)
    rows, row = table.day_start[d + 1] - table.day_start[d], state.row
    tight = 0  # the first row in which a zone cannot meet its own load from its plants
    while tight < rows and _least_spare(grid, state, tight) >= -NONE:
        tight += 1
    for t in range(rows):
        state.trace[0, t] = state.trace[1, t] = state.trace[2, t] = 0.0
    for v in range(count):
        is_idle = tight == rows and state.is_full[v]
        if not is_idle:
            _fill_sound(table, units, variants, out, state, v, d)
        if is_idle or (
            grid.reservoirs
            and state.is_full[v]
            and _meet_from_reservoirs(table.step, grid, variants, state, v, rows)
        ):
            if grid.has_inflow or not is_idle:
                _flow(table, grid, variants, state, v, d, 1.0 - is_idle)
            if grid.has_inflow:
                note_room(grid, variants, state, v)
            continue
        for t in range(tight if state.is_full[v] and not grid.has_inflow else 0, rows):
            if state.is_full[v] and not grid.has_inflow and _least_spare(grid, state, t) >= -NONE:
                continue
            for slot in range(len(row.power)):
                row.power[slot] = state.day[slot, t] + variants.mw[v, slot] * state.sound[t]
            for s in range(grid.reservoirs * grid.has_inflow):
                shape = table.shapes[max(grid.inflow_shape[s], 0), table.day_start[d] + t]
                state.level[v, s] += table.step * variants.inflow[v, s] * shape
            short, given, empty = dispatch_row(table.step, grid, variants, state, v)
            for s in range(grid.reservoirs * grid.has_inflow):
                state.level[v, s] = min(state.level[v, s], variants.size[v, s])
            note_room(grid, variants, state, v)
            if v == 0:
                state.trace[0, t], state.trace[1, t], state.trace[2, t] = short, given, empty
            if short:
                state.short[v, 0] += 1.0
                state.short[v, 1] = 1.0
                state.short[v, 2] += short


@inlined
def _least_spare(grid: Grid, state: State, t: int) -> float:
    least = state.day[0, t]
    for z in range(1, grid.zones):
        least = min(least, state.day[z, t])
    return least


@inlined
def is_safe(table: Table, grid: Grid, units: Units, out: Outages, d: int) -> bool:
    """Whether the plants and lines that are sound meet the day's load for certain."""
    return grid.least[d] >= lost_between(table.day_start[d], table.day_start[d + 1], units.mw, out)


@inlined
def all_full(state: State, count: int) -> bool:
    is_full = True
    for v in range(count):
        is_full &= state.is_full[v]
    return is_full


@inlined
def dispatch_day(
    table: Table,
    grid: Grid,
    units: Units,
    variants: Variants,
    out: Outages,
    state: State,
    d: int,
    count: int,
) -> bool:
    """For the first `count` variants. False where nothing happened, and `trace` is not filled."""
    refill(table, grid, variants, state, d)
    for v in range(count):
        state.short[v, 0] = state.short[v, 1] = state.short[v, 2] = 0.0
    if all_full(state, count) and is_safe(table, grid, units, out, d):
        rest(table, grid, variants, state, d, count)
        return False
    _dispatch_rows(table, grid, units, variants, out, state, d, count)
    return True
