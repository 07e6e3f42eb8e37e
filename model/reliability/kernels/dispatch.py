"""Dispatches one row. It knows nothing of the rows to come.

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
from ..arrays import Grid, Table, Variants
from .flows import NONE, Row, move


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
    given: Floats  # [reservoir]: MW, summed over the day's rows
    released: Floats  # [reservoir, row of the day]: the same by row, of one with an inflow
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
        np.zeros(grid.reservoirs),
        np.zeros((grid.reservoirs, rows)),
        np.zeros((3, rows)),
        row,
    )


@inlined
def _first_to_charge(grid: Grid) -> int:
    return 0 if grid.has_inflow else grid.reservoirs


@inlined
def note_room(grid: Grid, variants: Variants, state: State, v: int) -> None:
    is_full = True
    for s in range(_first_to_charge(grid), len(grid.store_zone)):
        is_full &= (variants.charging[v, s] == 0) | (
            state.level[v, s] >= variants.size[v, s] - NONE
        )
    state.is_full[v] = is_full


@inlined
def set_levels(grid: Grid, variants: Variants, state: State, levels: Floats, count: int) -> None:
    """Of the first `count` variants."""
    for v in range(count):
        for s in range(len(grid.store_zone)):
            state.level[v, s] = levels[v, s]
        note_room(grid, variants, state, v)


@inlined
def _unmet(grid: Grid, row: Row) -> float:
    unmet = 0.0
    for z in range(grid.zones):
        unmet -= min(row.power[z], 0.0)
    return unmet


@inlined
def line_up(variants: Variants, state: State, v: int, first: int, end: int) -> None:
    for s in range(first, end):
        power = variants.power[v, s]
        state.row.left[s] = state.level[v, s] / power if power > 0 else 0.0


@inlined
def next_in_line(row: Row, first: int, end: int, sign: float) -> int:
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
    line_up(variants, state, v, first, end)
    for _ in range(first, end):
        s = next_in_line(row, first, end, -1.0)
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
    line_up(variants, state, v, 0, grid.reservoirs)
    for _ in range(grid.reservoirs):
        s = next_in_line(row, 0, grid.reservoirs, 1.0)
        z = grid.store_zone[s]
        given = max(min(row.power[slot + s], row.lent[z] - row.power[z]), 0.0)
        row.lent[z] -= given
        state.level[v, s] = max(state.level[v, s] - given * step, 0.0)


@inlined
def _charge_freely(step: float, grid: Grid, variants: Variants, state: State, v: int) -> bool:
    """The usual row: each zone meets its load and all that its stores can take. False otherwise."""
    row, stores, wanted = state.row, len(grid.store_zone), 0.0
    for s in range(_first_to_charge(grid), stores):
        wanted += variants.charging[v, s] * (state.level[v, s] < variants.size[v, s])
    for z in range(grid.zones):
        if row.power[z] < wanted:
            return False
    for s in range(_first_to_charge(grid), stores):
        gained = grid.efficiency[s] * step * variants.charging[v, s]
        state.level[v, s] = min(state.level[v, s] + gained, variants.size[v, s])
    return True


@inlined
def dispatch_row(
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
        line_up(variants, state, v, first, end if _unmet(grid, row) > NONE else 0)
        for _ in range(first, end):
            if _unmet(grid, row) <= NONE:
                break
            s = next_in_line(row, first, end, 1.0)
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
        for turn in range(1 + grid.has_inflow):
            first, end = (0, grid.reservoirs) if turn else (grid.reservoirs, stores)
            wants_more |= _charge(step, grid, variants, state, v, first, end) and not turn
        if wants_more and grid.reservoirs:
            _charge_from_reservoirs(step, grid, variants, state, v)
    return short if short > NONE else 0.0, given, min(short, empty)
