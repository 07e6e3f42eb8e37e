"""What a search over hours leaves for the studies of its plan."""

import math
from dataclasses import dataclass

from ..case.schema import Floats
from .adequacy.rows import ROUGH, Known, Rows
from .hourly.search import HourlySearch

_STANDARD_TURNS = 4  # of simulating a tree that has no rows yet


@dataclass(frozen=True, eq=False)
class Pool:
    """Cuts for hours of the form `key`, and the rows of any standard."""

    key: str
    cuts: Floats
    rows: Known | None


def resume(search: HourlySearch, pool: Pool | None) -> Rows | None:
    """Gives a new search the pool, and finds out whatever that leaves open."""
    master, known = search.master, pool.rows if pool else None
    if pool and pool.key == search.nodes.hour.key:
        master.add_cuts([pool.cuts])
    else:
        search.sample_until_close()
    if not search.nodes.tree.has_standard:
        return None
    rows = Rows(search.nodes, search.workers, search.clock, known)
    rows.impose(master)
    for turn in range(0 if known else _STANDARD_TURNS):
        if math.isfinite(master.solve()):
            rows.simulate(master.x, ROUGH if turn < _STANDARD_TURNS - 1 else 1)
            rows.impose(master)
    search.bound = -math.inf
    return rows
