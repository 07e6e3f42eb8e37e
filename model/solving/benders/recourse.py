"""The subproblems of a decomposition: one programme, solved for many subtrees in turn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...case.schema import Flags, Floats, Ints
from ...formulation.program import Program, Variation
from ...parallel.watch import Clock, SolverError
from ..highs import Lp, OutOfTime, dispatch, solve_mip
from ..mip.dive import dive_program, round_up

_MOST_FEASIBILITY_CUTS = 10  # from one batch in one pass
_RESCUE_GAP = 0.01  # where rounding fails, any fair plan for the subtree will do
_RESCUE_SECONDS = 1  # for that, even past the time limit


@dataclass(frozen=True, eq=False)
class Cut:
    """value + slope · (x − point) is at most a batch's cost; for feasibility, at most 0."""

    value: float
    slope: Floats


@dataclass(frozen=True, eq=False)
class Batch:
    """Subtrees that are solved together. Their programmes are `template` with `variations`.

    `first` marks the template's first-stage columns, whose values are given to each solve.
    """

    template: Program
    first: Flags
    variations: dict[str, Variation]
    members: Ints
    probability: Floats

    def take(self, chosen: Ints) -> "Batch":
        variations = {n: replace(v, values=v.values[chosen]) for n, v in self.variations.items()}
        return replace(
            self,
            variations=variations,
            members=self.members[chosen],
            probability=self.probability[chosen],
        )

    def reweighted(self, weight: float) -> "Batch":
        """The same subtrees, minimising cost + weight × objective."""
        template, members = self.template, range(len(self.members))
        varying = np.union1d(*(self.variations[name].positions for name in ("cost", "objective")))
        values = [
            (self.values("cost", i) + weight * self.values("objective", i))[varying]
            for i in members
        ]
        return replace(
            self,
            template=replace(template, objective=template.cost + weight * template.objective),
            variations=self.variations | {"objective": Variation(varying, np.array(values))},
        )

    def programs(self, point: Floats) -> Iterator[Program]:
        """Each subtree's second stage at this point, or at its own row of a 2-D one.

        One object is refilled and given each time.
        """
        template, second = self.template, ~self.first
        rows = self._rows
        entry_row, entry_column = self._entries
        numbered = replace(template, matrix=template.matrix.copy())
        numbered.matrix.data = np.arange(1.0, template.matrix.nnz + 1)
        program = numbered.select(rows, second)
        order = program.matrix.data.astype(int) - 1
        x = np.zeros(len(second))
        for member in range(len(self.members)):
            x[self.first] = point if point.ndim == 1 else point[member]
            data = self.values("matrix", member)
            held = np.bincount(entry_row, data * x[entry_column], len(rows))
            program.matrix.data[:] = data[order]
            for name in ("row_lower", "row_upper"):
                getattr(program, name)[:] = (self.values(name, member) - held)[rows]
            for name in ("upper", "objective", "cost", "emissions"):
                getattr(program, name)[:] = self.values(name, member)[second]
            yield program

    def whole(self, member: int) -> Program:
        """One subtree's programme, first stage included."""
        fields = {name: self.values(name, member) for name in self.variations}
        matrix = self.template.matrix.copy()
        matrix.data = fields.pop("matrix")
        return replace(self.template, matrix=matrix, **fields)  # type: ignore[arg-type]

    def values(self, name: str, member: int) -> Floats:
        template = self.template
        values: Floats = (
            template.matrix.data if name == "matrix" else getattr(template, name)
        ).copy()
        variation = self.variations[name]
        values[variation.positions] = variation.values[member]
        return values

    def slope(self, member: int, duals: Floats) -> Floats:
        """How a subtree's optimum changes with the first stage, given its rows' duals."""
        entry_row, entry_column = self._entries
        by_row = np.zeros(len(self._rows))
        by_row[self._rows] = duals
        weights = self.values("matrix", member) * by_row[entry_row]
        return -np.bincount(entry_column, weights, len(self.first))[self.first].astype(float)

    @cached_property
    def _entries(self) -> tuple[Ints, Ints]:
        matrix = self.template.matrix
        return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), matrix.indices

    @cached_property
    def _rows(self) -> Flags:
        return self.template.touching(~self.first)


def _solved(batch: Batch, point: Floats, clock: Clock) -> Iterator[tuple[int, Lp, float]]:
    lp = None
    for member, program in enumerate(batch.programs(point)):
        if lp is None:
            lp = Lp(program, clock)
        else:
            lp.load(program)
        yield member, lp, lp.solve()


def find_cuts(task: tuple[Batch, Floats, Clock]) -> tuple[Cut | None, list[Cut]]:
    """The batch's optimality cut at a point, or else its strongest feasibility cuts."""
    batch, point, clock = task
    value, slope = 0.0, np.zeros(len(point))
    refusals: dict[bytes, Cut] = {}
    for member, lp, optimum in _solved(batch, point, clock):
        if math.isfinite(optimum):
            value += batch.probability[member] * optimum
            slope += batch.probability[member] * batch.slope(member, lp.duals)
        else:
            cut = _feasibility_cut(batch, member, lp)
            kind = (cut.slope != 0).tobytes()
            if kind not in refusals or cut.value > refusals[kind].value:
                refusals[kind] = cut
    if refusals:
        return None, sorted(refusals.values(), key=lambda c: -c.value)[:_MOST_FEASIBILITY_CUTS]
    return Cut(value, slope), []


def _feasibility_cut(batch: Batch, member: int, lp: Lp) -> Cut:
    """By Farkas's lemma: the ray's weighted bounds must not add up to more than 0."""
    program, ray = lp.program, lp.ray
    if ray is None:
        raise SolverError("The solver could not say why a scenario fails. Try the direct method.")
    ray = ray / np.abs(ray).max()

    def weighted(weights: Floats, lower: Floats, upper: Floats) -> float:
        rising, falling = weights > 1e-9, weights < -1e-9
        return float(weights[rising] @ lower[rising] + weights[falling] @ upper[falling])

    value = weighted(ray, program.row_lower, program.row_upper)
    value += weighted(-(ray @ program.matrix), program.lower, program.upper)
    return Cut(value, batch.slope(member, ray))


def find_solutions(task: tuple[Batch, Floats, Sequence[str], Clock]) -> Floats:
    """Each subtree's second-stage solution, with ties broken; NaN where there is none.

    Subtrees with orders of their own get whole blocks from a dive, as long as the clock allows.
    """
    batch, point, ties, clock = task
    solutions = np.full((len(batch.members), (~batch.first).sum()), np.nan)
    for member, lp, optimum in _solved(batch, point, Clock()):
        program = lp.program
        if math.isinf(optimum):
            continue
        if program.integer.any():
            try:
                whole = dive_program(program, clock)
            except OutOfTime:
                whole = None
            found = dispatch(program, round_up(lp.x) if whole is None else whole, ties)
            if found is None:  # a budget or a limit can rule rounding out
                rescue = clock.earlier(min(0, clock.seconds_left - _RESCUE_SECONDS))
                whole, _ = solve_mip(program, None, _RESCUE_GAP, rescue)
                found = None if whole is None else dispatch(program, whole, ties)
            solutions[member] = found
        else:
            basis = lp.basis
            solutions[member] = lp.break_ties([getattr(program, name) for name in ties])
            lp.basis = basis
    return solutions
