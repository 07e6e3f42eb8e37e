"""Moves power between zones, so that the least load is unmet that the lines and their losses allow.

Each move takes the path that loses least, on which power that is already sent may be sent no more.
That keeps the flows optimal after every move (Onaga, 1967).
"""

from typing import NamedTuple

from ...case.schema import Floats, Ints
from ...parallel.compiling import called, inlined
from ..arrays import Grid

NONE = 1e-6  # MW: load that is above supply by less is only rounding
_BETTER = 1 + 1e-9  # a path must gain by more than rounding


class Row(NamedTuple):
    """The row that is being dispatched."""

    power: Floats  # [slot]: what a zone has to spare, a line can send, or a store can still give
    sent: Floats  # [line]: from its first end, or if negative from the other
    gain: Floats  # [zone]: of the best path found
    via: Ints  # [zone]: that path's last line
    left: Floats  # [store]: its hours, or −1 once it has had its turn
    lent: Floats  # [zone]: what reservoirs have put up for charging
    intake: Floats  # [store]: the MW at which it can still charge


@inlined
def _arc(grid: Grid, row: Row, n: int, tail: int) -> tuple[float, float]:
    """What more can enter a line at this end, and the share of it that arrives."""
    sent = row.sent[n] if grid.ends[n, 0] == tail else -row.sent[n]
    if sent < -NONE:
        return -sent * grid.arrives[n], 1 / grid.arrives[n]
    return row.power[grid.zones + n] - sent, grid.arrives[n]


@inlined
def _best_end(grid: Grid, row: Row, start: int, sign: float) -> int:
    """The zone with unmet load that is reached best, or with sign −1 the surplus that reaches."""
    for z in range(grid.zones):
        row.gain[z] = z == start
    for _ in range(grid.zones - 1):
        is_settled = True
        for n in range(len(grid.arrives)):
            for side in range(2):
                here, there = grid.ends[n, side], grid.ends[n, 1 - side]
                room, share = _arc(grid, row, n, here if sign > 0 else there)
                is_better = row.gain[here] * share > _BETTER * row.gain[there]
                if room > NONE and is_better and there != start:
                    row.gain[there], row.via[there], is_settled = row.gain[here] * share, n, False
        if is_settled:
            break
    best, most = -1, 0.0
    for z in range(grid.zones):
        if sign * row.power[z] < -NONE and row.gain[z] > most:
            best, most = z, row.gain[z]
    return best


@inlined
def _follow(
    grid: Grid, row: Row, start: int, end: int, sign: float, moved: float
) -> tuple[float, float]:
    """Moves so many MW, as counted at `end`, along its path. Gives how many such MW there was room
    for, and what each is at `start`."""
    room, scale, z = -sign * row.power[end], 1.0, end
    for _ in range(grid.zones):
        if z == start:
            row.power[end] += sign * moved
            return room, scale
        n = row.via[z]
        before = grid.ends[n, 0] + grid.ends[n, 1] - z
        tail = before if sign > 0 else z
        free, share = _arc(grid, row, n, tail)
        enters = scale / share if sign > 0 else scale
        room, scale, z = min(room, free / enters), enters if sign > 0 else scale * share, before
        row.sent[n] += moved * enters * max(share, 1) * (1 if grid.ends[n, 0] == tail else -1)
    return 0.0, 1.0


@called
def _move_between_zones(grid: Grid, row: Row, start: int, most: float, sign: float) -> float:
    left = most
    while left > NONE:
        end = _best_end(grid, row, start, sign)
        if end < 0:
            break
        room, scale = _follow(grid, row, start, end, sign, 0.0)
        if room <= 0:
            break
        moved = min(room, left / scale)
        _follow(grid, row, start, end, sign, moved)
        left -= moved * scale
    return most - left


@inlined
def _is_wanted(grid: Grid, row: Row, zone: int, sign: float) -> bool:
    """Whether another zone has unmet load, or with sign −1 a surplus."""
    is_wanted = False
    for z in range(grid.zones):
        is_wanted |= z != zone and sign * row.power[z] < -NONE
    return is_wanted


@inlined
def move(grid: Grid, row: Row, zone: int, most: float, sign: float) -> float:
    """Sends up to `most` MW from a zone to unmet load, or with sign −1 draws them to it from any
    surplus. Gives how many left the zone, or reached it."""
    moved = max(min(most, -sign * row.power[zone]), 0.0)
    if grid.zones > 1 and most - moved > NONE and _is_wanted(grid, row, zone, sign):
        return _move_between_zones(grid, row, zone, most, sign)
    row.power[zone] += sign * moved
    return moved
