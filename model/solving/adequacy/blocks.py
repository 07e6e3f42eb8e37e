"""Whole blocks that meet the standard's rows, with none to spare and all that would pay."""

import math
from dataclasses import replace

import numpy as np

from ...case.schema import Floats
from ...formulation.kinds import BUILDS
from ...formulation.program import of_family
from ...parallel.watch import Clock
from ..highs import WHOLE, solve_mip
from ..hourly.master import HourlyMaster
from ..mip.search import Search

_EXACT = 1e-6  # as a gap
_ROUNDING_WORK, _TOP_UP_WORK = 0.2, 1.0  # about seconds


def with_blocks(master: HourlyMaster, orders: Floats) -> tuple[Floats, float]:
    """The best solution with these blocks, and its objective. What is closed may change."""
    program, whole = master.program, np.round(orders)
    least, most = (np.where(program.integer, whole, end) for end in (program.lower, program.upper))
    value = master.solve_between(least, most)
    return master.x, value


def rounded(master: HourlyMaster, room: float, clock: Clock) -> Floats | None:
    """Each order of the master's last solution rounded up or down, as costs least to within `room`.

    A dive would round a whole year up for one node that lacks a MW. Here the dispatch is held at
    its prices, which leaves a programme in the orders alone that is small enough to solve.
    """
    program, x = master.program, master.x
    is_free = of_family(program.columns, *BUILDS, "missing_reserve")
    is_kept = ~program.touching(~is_free & (program.lower < program.upper))
    near = replace(
        program,
        objective=master.priced_without(is_kept),
        lower=np.where(program.integer, np.floor(x + WHOLE), program.lower),
        upper=np.where(program.integer, np.ceil(x - WHOLE), program.upper),
    )
    near = master.with_own_rows(near.select(is_kept, np.arange(len(x)))).restricted(is_free, x)
    best, clock = [math.inf], clock.for_work(_ROUNDING_WORK)

    def is_enough(found: Floats | None, bound: float) -> bool:
        best[0] = best[0] if found is None else float(near.objective @ found)
        return best[0] - bound <= room or (best[0] < math.inf and clock.meter.work > clock.settle)

    if (found := solve_mip(near, None, 0, clock, is_enough)[0]) is None:
        return None
    whole = x.copy()
    whole[is_free] = found
    return whole


def with_every_block_that_pays(master: HourlyMaster, orders: Floats, clock: Clock) -> Floats:
    """So that no MW are paid for that a further block would supply for less, whatever the gap."""
    x, value = with_blocks(master, orders)
    least = np.where(master.program.integer, np.round(x), master.program.lower)
    if not master.solve_between(least, master.program.upper) < value - _EXACT * abs(value):
        return x
    program = master.with_cuts(replace(master.program, lower=least))
    found = Search(program, _EXACT, clock.for_work(_TOP_UP_WORK)).run(x).x
    more, cost = with_blocks(master, x if found is None else found)
    return more if cost < value else x
