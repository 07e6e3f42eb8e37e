"""What is asked of one node's hours, and the answer."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ....case.schema import Flags, Floats
from ....formulation.hour_program import HourProgram
from ....parallel.watch import NO_LIMIT, Clock
from ....plan.hour_checker import Flows, NodeInputs

KERNELS_FROM = 200  # hours; with fewer, HiGHS solves a node as quickly

Method = Literal["quick", "interior", "highs", "fallback", "whole"]


@dataclass(frozen=True, eq=False)
class NodeTask:
    """Minimise `cost` · (totals, misses), with the yearly `rows` · (totals, misses) ≤ `limits`.

    Each miss relaxes one row. `barred` are the totals that must be 0, and `multipliers` a guess at
    the rows' duals. A typical cost is 1, and `gap` is the error allowed for each unit of load.
    A trace of `ties` is in the cost, to choose among equal dispatches.

    `estimate` is the yearly model's bound on the optimum. Cuts are made only where there is one,
    and the dispatch costs more. With `audit`, the dispatch is checked against those inputs, one
    unit of the model being `megawatts`. With `is_rough`, the first sound dispatch will do.
    """

    hour: HourProgram
    drivers: Floats
    cost: Floats
    rows: Floats
    limits: Floats
    multipliers: Floats
    barred: Flags
    gap: float
    megawatts: float
    estimate: float | None = None
    audit: NodeInputs | None = None
    ties: Floats | float = 0.0
    is_rough: bool = False
    keep_hours: bool = False
    clock: Clock = NO_LIMIT

    @cached_property
    def peak(self) -> float:
        """The largest load of any balance in any hour, or a little more."""
        hour = self.hour
        return max(float((hour.demands[hour.balances] @ (self.drivers * hour.peaks)).max()), 1e-9)

    @property
    def key(self) -> bytes:
        """Equal for tasks on one HourProgram that ask the same."""
        asked = [self.gap * 1e6, bool(self.audit), self.is_rough, self.estimate or 0]
        numbers = self.drivers, self.cost, self.rows.ravel(), self.limits, asked
        return np.concatenate(numbers).round(9).tobytes()


@dataclass(frozen=True, eq=False)
class NodeResult:
    """`values` are the totals and misses, or None where no dispatch was found that meets the rows.

    `short` is the share of the hours with unserved energy, and `wasted` the mean energy that
    stores, and lines, lose by working both ways at once. `prices` are by [row, hour]. The
    `method` is `fallback` where HiGHS had to take over from the interior-point method.
    """

    method: Method
    cuts: tuple[Floats, ...] = ()
    values: Floats | None = None
    short: float = 0.0
    wasted: tuple[float, float] = (0.0, 0.0)
    flows: Flows | None = None
    prices: Floats | None = None
    excess: float = math.inf  # over the task's estimate, where there are cuts but no `values`
