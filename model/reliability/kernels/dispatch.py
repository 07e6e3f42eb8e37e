"""Dispatches days row by row, with given outages. It knows nothing of the rows to come.

Load is met by the plants, then by the reservoirs, and then by the stores: of each, the one with
most hours left first. Stores charge from what the plants have to spare, and then from the
reservoirs, the one with fewest hours left first. A tie goes to the earlier store. What the plants
still have to spare runs the reservoirs' pumps. A row's inflow comes in first, and what is over the
brim after it is spilled.
"""

from typing import NamedTuple

import numpy as np

from ...case.schema import Flags, Floats
from ...parallel.compiling import compiled, inlined
from ..arrays import Grid, Table, Units, Variants
from .flows import NONE, Row, move
from .outages import Outages, lost_between

_AMPLE_HOURS = 120  # from this many left, reservoirs take their turns row by row, and end level


class State(NamedTuple):
    level: Floats  # [variant, store]
    is_full: Flags  # [variant]: whether no store that can charge has room
    short: Floats  # [variant, 3]: as in a Tally, for the last day
    day: Floats  # [slot, row of the day]
    change: Floats  # [slot, shape, row of the day]: in the MW that are sound
    is_changed: Flags  # [slot, shape]
    sound: Floats  # [row of the day]: the share of an addition that is
    need: Floats  # [zone, row of the day]: what it lacks; and then by line, the room on it
    offer: Floats  # [row of the day]
    given: Floats  # [reservoir, row of the day]
    trace: Floats  # [3, row of the day]: variant 0's, as in a Tally
    row: Row


@compiled
def new_state(table: Table, grid: Grid, variants: Variants) -> State:
    rows, count, zones = int(24 / table.step) + 2, len(variants.shape), grid.zones
    row = Row(
        np.zeros(len(grid.mw)),
        np.zeros(len(grid.arrives)),
        np.zeros(zones),
        np.zeros(zones, np.int64),
        np.zeros(len(grid.store_zone)),
        np.zeros(zones),
        np.zeros(len(grid.store_zone)),
    )
    return State(
        variants.size.copy(),
        np.ones(count, np.bool_),
        np.zeros((count, 3)),
        np.zeros((len(grid.mw), rows)),
        np.zeros((*grid.mw.shape, rows)),
        np.zeros(grid.mw.shape, np.bool_),
        np.zeros(rows),
        np.zeros((zones + len(grid.arrives), rows)),
        np.zeros(rows),
        np.zeros((grid.reservoirs, rows)),
        np.zeros((3, rows)),
        row,
    )


@inlined
def _note_room(grid: Grid, variants: Variants, state: State, v: int) -> None:
    is_full = True
    for s in range(len(grid.store_zone)):
        is_full &= not variants.charging[v, s] or state.level[v, s] >= variants.size[v, s] - NONE
    state.is_full[v] = is_full


@inlined
def set_levels(grid: Grid, variants: Variants, state: State, levels: Floats, count: int) -> None:
    """Of the first `count` variants."""
    for v in range(count):
        for s in range(len(grid.store_zone)):
            state.level[v, s] = levels[v, s]
        _note_room(grid, variants, state, v)


@inlined
def _unmet(grid: Grid, row: Row) -> float:
    unmet = 0.0
    for z in range(grid.zones):
        unmet -= min(row.power[z], 0.0)
    return unmet


@inlined
def _line_up(variants: Variants, state: State, v: int, first: int, end: int) -> None:
    for s in range(first, end):
        power = variants.power[v, s]
        state.row.left[s] = state.level[v, s] / power if power > 0 else 0.0


@inlined
def _next(row: Row, first: int, end: int, sign: float) -> int:
    """Of those that have not had their turn, the store with most hours, or with sign −1 fewest."""
    best = -1
    for s in range(first, end):
        if row.left[s] >= 0 and (best < 0 or sign * row.left[s] > sign * row.left[best]):
            best = s
    row.left[best] = -1.0
    return best


@inlined
def _charge(
    step: float, grid: Grid, variants: Variants, state: State, v: int, first: int, end: int
) -> bool:
    """These stores, from the zones' surplus. Gives whether any could take more."""
    row, wants_more = state.row, False
    _line_up(variants, state, v, first, end)
    for _ in range(first, end):
        s = _next(row, first, end, -1.0)
        room = variants.size[v, s] - state.level[v, s]
        if room > NONE and row.intake[s] > 0:
            gain = grid.efficiency[s] * step
            most = min(row.intake[s], room / gain)
            taken = move(grid, row, grid.store_zone[s], most, -1.0)
            state.level[v, s] += gain * taken
            row.intake[s] -= taken
            wants_more |= most - taken > NONE
    return wants_more


@inlined
def _charge_from_reservoirs(
    step: float, grid: Grid, variants: Variants, state: State, v: int
) -> None:
    """Their spare power is lent to their zones, and they pay for what the stores take of it."""
    row, slot = state.row, len(state.row.power) - len(grid.store_zone)
    for z in range(grid.zones):
        row.lent[z] = row.power[z]
    for s in range(grid.reservoirs):
        row.power[slot + s] = max(min(row.power[slot + s], state.level[v, s] / step), 0.0)
        row.power[grid.store_zone[s]] += row.power[slot + s]
        row.lent[grid.store_zone[s]] += row.power[slot + s]
    _charge(step, grid, variants, state, v, grid.reservoirs, len(grid.store_zone))
    _line_up(variants, state, v, 0, grid.reservoirs)
    for _ in range(grid.reservoirs):
        s = _next(row, 0, grid.reservoirs, 1.0)
        z = grid.store_zone[s]
        given = max(min(row.power[slot + s], row.lent[z] - row.power[z]), 0.0)
        row.lent[z] -= given
        state.level[v, s] = max(state.level[v, s] - given * step, 0.0)


@inlined
def _charge_freely(step: float, grid: Grid, variants: Variants, state: State, v: int) -> bool:
    """The usual row: each zone meets its load and all that its stores can take. False otherwise."""
    row, stores, wanted = state.row, len(grid.store_zone), 0.0
    for s in range(stores):
        wanted += variants.charging[v, s] * (state.level[v, s] < variants.size[v, s])
    for z in range(grid.zones):
        if row.power[z] < wanted:
            return False
    for s in range(stores):
        gained = grid.efficiency[s] * step * variants.charging[v, s]
        state.level[v, s] = min(state.level[v, s] + gained, variants.size[v, s])
    return True


@inlined
def _dispatch_row(
    step: float, grid: Grid, variants: Variants, state: State, v: int
) -> tuple[float, float, float]:
    """The MW short, those that stores give, and those that empty ones would have made up."""
    row, stores, given = state.row, len(grid.store_zone), 0.0
    slot = len(row.power) - stores
    if _charge_freely(step, grid, variants, state, v):
        return 0.0, 0.0, 0.0
    for n in range(len(row.sent)):
        row.sent[n] = 0.0
    for z in range(grid.zones if len(row.sent) else 0):
        if row.power[z] > 0 and _unmet(grid, row) > NONE:
            sent = move(grid, row, z, row.power[z], 1.0)
            row.power[z] -= sent
    for first, end in (0, grid.reservoirs), (grid.reservoirs, stores):
        _line_up(variants, state, v, first, end if _unmet(grid, row) > NONE else 0)
        for _ in range(first, end):
            if _unmet(grid, row) <= NONE:
                break
            s = _next(row, first, end, 1.0)
            most = min(row.power[slot + s], state.level[v, s] / step)
            sent = move(grid, row, grid.store_zone[s], most, 1.0)
            state.level[v, s] = max(state.level[v, s] - sent * step, 0.0)
            row.power[slot + s] -= sent
            given += sent * (s >= grid.reservoirs)
    short, empty, has_room = _unmet(grid, row), 0.0, given > 0 or not state.is_full[v]
    for s in range(stores if short > NONE else 0):
        empty += row.power[slot + s] * (state.level[v, s] <= NONE)
    if has_room and not (given > 0 and grid.zones == 1):  # or nothing is left to charge from
        for s in range(stores):
            row.intake[s] = variants.charging[v, s]
        wants_more = False
        for first, end in (grid.reservoirs, stores), (0, grid.reservoirs * grid.has_inflow):
            wants_more |= (
                _charge(step, grid, variants, state, v, first, end) and first == grid.reservoirs
            )
        if wants_more and grid.reservoirs:
            _charge_from_reservoirs(step, grid, variants, state, v)
    return short if short > NONE else 0.0, given, min(short, empty)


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
        inflow, size = table.step * variants.inflow[v, s], variants.size[v, s]
        shape, given = table.shapes[max(grid.inflow_shape[s], 0), first:end], state.given[s]
        level, gained, lost, step = state.level[v, s], 0.0, 0.0, table.step * gives
        for t in range(len(shape)):
            gained, lost = gained + inflow * shape[t], lost + step * given[t]
        if level + gained <= size:
            level += gained - lost
        else:
            for t in range(len(shape)):
                level = min(level + (inflow * shape[t] - step * given[t]), size)
        state.level[v, s] = level


@inlined
def rest(table: Table, grid: Grid, variants: Variants, state: State, d: int, count: int) -> None:
    """A day on which no store is needed."""
    for v in range(count if grid.has_inflow else 0):
        _flow(table, grid, variants, state, v, d, 0.0)


@inlined
def _give(grid: Grid, state: State, z: int, rows: int) -> None:
    """Of what is on `offer` in a zone all day, it and then its neighbours take what they need."""
    offer, need = state.offer, state.need[z]
    for t in range(rows):
        own = min(need[t], offer[t])
        need[t], offer[t] = need[t] - own, offer[t] - own
    for n in range(len(grid.arrives)):
        if grid.ends[n, 0] == z or grid.ends[n, 1] == z:
            need, room = (
                state.need[grid.ends[n, 0] + grid.ends[n, 1] - z],
                state.need[grid.zones + n],
            )
            for t in range(rows):
                own = min(need[t] / grid.arrives[n], offer[t], room[t])
                need[t], room[t] = need[t] - own * grid.arrives[n], room[t] - own
                offer[t] -= own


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
    _line_up(variants, state, v, 0, grid.reservoirs)
    for s in range(grid.reservoirs):
        for t in range(rows):
            state.given[s, t] = 0.0
    ample = (_AMPLE_HOURS if grid.reservoirs > 1 else 24) + step
    for _ in range(grid.reservoirs):
        s, left = _next(row, 0, grid.reservoirs, 1.0), 0.0
        if state.level[v, s] <= ample * variants.power[v, s]:
            return False
        for t in range(rows):
            state.offer[t] = state.day[first + s, t] + variants.mw[v, first + s] * state.sound[t]
            state.given[s, t] = state.offer[t]
        _give(grid, state, grid.store_zone[s], rows)
        for t in range(rows):
            state.given[s, t] -= state.offer[t]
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
                _note_room(grid, variants, state, v)
            continue
        for t in range(tight if state.is_full[v] and not grid.has_inflow else 0, rows):
            if state.is_full[v] and not grid.has_inflow and _least_spare(grid, state, t) >= -NONE:
                continue
            for slot in range(len(row.power)):
                row.power[slot] = state.day[slot, t] + variants.mw[v, slot] * state.sound[t]
            for s in range(grid.reservoirs * grid.has_inflow):
                shape = table.shapes[max(grid.inflow_shape[s], 0), table.day_start[d] + t]
                state.level[v, s] += table.step * variants.inflow[v, s] * shape
            short, given, empty = _dispatch_row(table.step, grid, variants, state, v)
            for s in range(grid.reservoirs * grid.has_inflow):
                state.level[v, s] = min(state.level[v, s], variants.size[v, s])
            _note_room(grid, variants, state, v)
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
