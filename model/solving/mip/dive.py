"""Turns the linear relaxation into whole blocks.

Rounding every cumulative order up keeps the limits on blocks, and more plant never makes dispatch
infeasible. So a dive cannot get stuck, unless there is a build budget, a limit on new capacity or a
study's row that limits cost. Then it may give nothing, and the search must branch. A budget has a
dive of its own, which is tried first.
"""

import math
from dataclasses import replace

import numpy as np

from ...case.schema import Flags, Floats
from ...formulation.program import Program
from ...parallel.watch import Clock, SolverError
from ...parallel.workers import IN_PROCESS, Workers
from ..highs import WHOLE, Lp, OutOfTime, dispatch
from .budget_dive import CAREFUL, QUICK, budget_dive
from .budgets import has_budget
from .subtrees import shared_columns, split

_LUMPY = 3  # blocks this many times the median are settled first, in all years


def fraction(values: Floats) -> Floats:
    """The distance from a whole number, with rounding noise as 0."""
    distance = np.abs(values - np.round(values))
    return np.where(distance > WHOLE, distance, 0)


def round_up(x: Floats) -> Floats:
    return np.ceil(x - WHOLE)


class _Diver:
    """Narrows the bounds of an Lp's whole-number columns, and keeps its solution."""

    def __init__(self, lp: Lp, lower: Floats, upper: Floats) -> None:
        self.lp, self.lower, self.upper = lp, lower.copy(), upper.copy()
        self.columns = np.flatnonzero(lp.program.integer)
        lp.set_bounds(self.columns, lower, upper)
        self.value = lp.solve()
        self.x = lp.x
        labels = lp.program.columns[self.columns]
        size, year = labels["size"], labels["year"]
        self.lumpy = size > _LUMPY * np.median(size) if len(size) else size > 0
        # Lumpy blocks by size and then year; the others by year and then size.
        keys = np.where(self.lumpy, year, -size), np.where(self.lumpy, -size - 1, year)
        self.rank = np.argsort(np.lexsort(keys))
        self.step = (
            np.where(self.lumpy, labels["technology"], -1) * (year.max(initial=0) + 1) + year
        )

    def fractional(self) -> Flags:
        return fraction(np.clip(self.x[self.columns], self.lower, self.upper)) > 0

    def first(self, among: Flags) -> int:
        return int(np.argmin(np.where(among, self.rank, len(among))))

    def choose(self, chosen: Flags, *candidates: Floats, compare: bool) -> bool:
        """Fixes these columns at the best candidate, or else at the first that is feasible."""
        columns, best = self.columns[chosen], None
        for candidate in candidates:
            self.lp.set_bounds(columns, candidate, candidate)
            try:
                value = self.lp.solve()
            except SolverError:  # as HiGHS may on a choice that is all but infeasible
                continue
            if value < (best[0] if best else math.inf):
                best = value, candidate, self.lp.x
                if not compare or value <= self.value + 1e-9 * abs(value):
                    break
        if best is None:
            return False
        self.value, values, self.x = best
        self.lower[chosen] = self.upper[chosen] = values
        self.lp.set_bounds(columns, values, values)
        return True


def quick_dive(lp: Lp, lower: Floats, upper: Floats) -> Floats | None:
    """Rounds a whole year of the tree at a time: a few solves, however large the tree is."""
    if has_budget(lp.program) and (x := budget_dive(lp, lower, upper, QUICK)) is not None:
        return x
    diver = _Diver(lp, lower, upper)
    try:
        while math.isfinite(diver.value):
            fractional = diver.fractional()
            if not fractional.any():
                return diver.x
            chosen = fractional & (diver.step == diver.step[diver.first(fractional)])
            values = diver.x[diver.columns[chosen]]
            if not diver.choose(
                chosen, np.round(values), np.ceil(values), np.floor(values), compare=False
            ):
                break
    except OutOfTime:
        return dispatch(lp.program, round_up(diver.x))
    return None


def dive(lp: Lp, lower: Floats, upper: Floats, workers: Workers = IN_PROCESS) -> Floats | None:
    """Rounds one order at a time, in the direction that costs less.

    Once the orders shared by all scenarios are whole, each subtree is dived apart, on `workers`.
    When time runs out, what is left is rounded up.
    """
    if has_budget(lp.program) and (x := budget_dive(lp, lower, upper, CAREFUL)) is not None:
        return x
    diver = _Diver(lp, lower, upper)
    if math.isinf(diver.value):
        return None
    program = lp.program
    shared = shared_columns(program)[diver.columns]
    try:
        while ((fractional := diver.fractional()) & shared).any():
            chosen = np.arange(len(shared)) == diver.first(fractional & (shared | diver.lumpy))
            value = diver.x[diver.columns[chosen]]
            other = np.floor(value) + np.ceil(value) - np.round(value)
            if not diver.choose(chosen, np.round(value), other, compare=True):
                return None
    except OutOfTime:
        return round_up(diver.x)
    x = diver.x
    if fractional.any():
        narrowed = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
        narrowed.lower[diver.columns], narrowed.upper[diver.columns] = diver.lower, diver.upper
        parts = split(narrowed, x)
        tasks = [(part, x[columns]) for columns, part in parts]
        each = lp.clock.work_left / max(len(tasks), 1)
        answers = workers.map_metered(_dive_part, tasks, lp.clock, each)
        for (columns, _), answer in zip(parts, answers, strict=True):
            x[columns] = answer
    return x


def dive_program(program: Program, clock: Clock) -> Floats | None:
    """Dives from a programme's own bounds."""
    return dive(Lp(program, clock), program.lower[program.integer], program.upper[program.integer])


def _dive_part(task: tuple[Program, Floats, Clock]) -> Floats:
    program, relaxed, clock = task
    if not fraction(relaxed[program.integer]).any():
        return relaxed
    try:
        x = dive_program(program, clock)
    except OutOfTime:
        x = None
    return round_up(relaxed) if x is None else x
