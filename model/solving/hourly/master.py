"""The yearly programme, with those cuts from the pool that its nodes have broken."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...case.schema import Flags, Floats, Ints
from ...formulation.kinds import BUILDS
from ...formulation.program import Program, of_family
from ...parallel.watch import Clock
from ..highs import Lp
from ..mip.budgets import affordable
from ..mip.dive import quick_dive, round_up
from .nodes import Nodes

_MOST_ROUNDS = 200  # a guard against cycling
_IDLE = 100  # times the tolerance
_CUTS_AT_ONCE = 2  # for one node


class HourlyMaster:
    """`tolerance` is how far a node may break a cut, where peak demand is about 100."""

    def __init__(
        self,
        nodes: Nodes,
        program: Program,
        clock: Clock,
        tolerance: float,
        cuts: Floats | None = None,
    ) -> None:
        program = affordable(program)
        self.nodes, self.program, self.tolerance = nodes, program, tolerance
        coupling, width = nodes.coupling, len(program.lower)
        count, totals = coupling.totals.shape
        size = totals + coupling.constants.shape[1]
        picks = sparse.csr_array(
            (
                np.ones(coupling.totals.size),
                coupling.totals.ravel(),
                np.arange(coupling.totals.size + 1),
            ),
            (coupling.totals.size, width),
        )
        drivers = coupling.drivers.copy()
        drivers.resize((drivers.shape[0], width))
        by_node = np.hstack(
            [
                np.arange(picks.shape[0]).reshape(count, -1),
                picks.shape[0] + np.arange(drivers.shape[0]).reshape(count, -1),
            ]
        )
        self._terms = sparse.vstack([picks, drivers], "csr")[by_node.ravel()]
        self._constants = np.hstack([np.zeros((count, totals)), coupling.constants])
        self.cuts = np.zeros((0, size)) if cuts is None else cuts
        self.active = np.zeros((0, 2), dtype=np.int64)  # (node, cut), as rows of the Lp
        self._pinned = 0
        self._own = sparse.csr_array((0, width)), np.zeros(0)
        self._is_cut = np.zeros(0, dtype=bool)  # for each row of the Lp after the programme's
        self.decided = np.flatnonzero(of_family(program.columns, *BUILDS))
        self.lp = Lp(program, clock)
        self.x = np.zeros(width)

    def add_cuts(self, cuts: list[Floats]) -> None:
        """Adds to the pool. A cut becomes a row of a node only when that node breaks it."""
        self.cuts = np.vstack([self.cuts, *cuts])

    def set_own_rows(self, matrix: sparse.csr_array, lower: Floats) -> None:
        """Rows matrix x ≥ lower that are no cuts of the pool. Those that it had already come first,
        and only their bounds may differ."""
        known = len(self.program.rows) + np.flatnonzero(~self._is_cut)
        self.lp.set_row_floors(known, lower[: len(known)])
        self.lp.add_rows(matrix[len(known) :], lower[len(known) :])
        self._own = matrix, lower
        self._is_cut = np.append(self._is_cut, np.zeros(len(lower) - len(known), dtype=bool))

    def worth_to_own_rows(self, step: Floats) -> float:
        """What a step from the last solution takes off the objective through those rows."""
        duals = self.lp.duals[len(self.program.rows) :][~self._is_cut]
        return float(duals @ (self._own[0] @ step))

    def priced_without(self, rows: Flags) -> Floats:
        """The objective with every row priced in at its last dual, but for these and its own."""
        duals, count = self.lp.duals, len(self.program.rows)
        own = duals[count:][~self._is_cut] @ self._own[0]
        return np.asarray(
            self.lp.reduced_costs + own + (duals[:count] * rows) @ self.program.matrix
        )

    def with_own_rows(self, program: Program) -> Program:
        return program.with_cuts(*self._own)

    def slack(self, x: Floats) -> Floats:
        """[node, cut]: negative where the cut is broken."""
        at = (self._terms @ x).reshape(self._constants.shape) + self._constants
        return np.asarray(np.einsum("nd,cd->nc", at, self.cuts))

    def rows(self, pairs: Ints) -> tuple[sparse.csr_array, Floats]:
        """The rows for these (node, cut), and their lower bounds."""
        (node, cut), size = pairs.T, self.cuts.shape[1]
        columns = node[:, None] * size + np.arange(size)
        weights = sparse.csr_array(
            (self.cuts[cut].ravel(), columns.ravel(), np.arange(len(pairs) + 1) * size),
            (len(pairs), self._terms.shape[0]),
        )
        return weights @ self._terms, -(self.cuts[cut] * self._constants[node]).sum(axis=1)

    def enforce(self, x: Floats) -> bool:
        """Adds as rows the cuts that each node breaks most at x. False where there are none."""
        slack = self.slack(x)
        slack[*self.active.T] = 0
        worst = np.argsort(slack, axis=1)[:, :_CUTS_AT_ONCE]
        node, turn = np.nonzero(np.take_along_axis(slack, worst, axis=1) < -self.tolerance)
        pairs = np.column_stack([node, worst[node, turn]])
        if len(pairs):
            self.lp.add_rows(*self.rows(pairs))
            self.active = np.vstack([self.active, pairs])
            self._is_cut = np.append(self._is_cut, np.ones(len(pairs), dtype=bool))
        return bool(len(pairs))

    def solve(self, orders: Floats | None = None) -> float:
        """The relaxation's optimum under all cuts, or that at the orders in a solution."""
        program = self.program
        if orders is None:
            return self.solve_between(program.lower, program.upper)
        exact = np.where(program.integer, np.round(orders), orders)
        return self.solve_between(exact, exact)

    def solve_between(self, least: Floats, most: Floats) -> float:
        """The optimum with the orders between those of two vectors."""
        decided, program = self.decided, self.program
        lower, upper = (
            np.clip(end, program.lower, program.upper)[decided] for end in (least, most)
        )
        self.lp.set_bounds(decided, lower, upper)
        for _ in range(_MOST_ROUNDS):
            value = self.lp.solve()
            if math.isinf(value):
                break
            self.x = self.lp.x
            self.x[decided] = np.clip(self.x[decided], lower, upper)
            if not self.enforce(self.x):
                break
        return value

    def prune(self, room: float = 0) -> None:
        """Drops the rows that the last solution keeps with much room. Their cuts can return."""
        room = room or _IDLE * self.tolerance
        idle = self.slack(self.x)[*self.active.T] > room
        idle[: self._pinned] = False
        dropped = np.flatnonzero(self._is_cut)[idle]
        self.lp.drop_rows(len(self.program.rows) + dropped)
        self.active, self._is_cut = self.active[~idle], np.delete(self._is_cut, dropped)

    def pin(self) -> None:
        """The active cuts stay so. Whole blocks need some that the relaxation does not."""
        self._pinned = len(self.active)

    def nearest(self) -> tuple[Floats, float]:
        """The last solution's orders rounded, or else rounded up, and their objective."""
        whole, relaxed = self.program.integer, self.x
        for rounded in np.floor(relaxed + 0.5 + 1e-9), round_up(relaxed):
            x = np.where(whole, rounded, relaxed)
            if math.isfinite(value := self.solve(x)):
                break
        return x, value

    def rounded_up(self) -> Floats:
        """The last solution, with its blocks rounded up."""
        return np.where(self.program.integer, round_up(self.x), self.x)

    def dived(self) -> Floats:
        """Whole blocks near the relaxation's, by a quick dive."""
        program, whole = self.program, self.program.integer
        self.lp.set_bounds(self.decided, program.lower[self.decided], program.upper[self.decided])
        x = quick_dive(self.lp, program.lower[whole], program.upper[whole])
        return self.rounded_up() if x is None else x

    def limit(self, columns: Ints, most: float) -> None:
        """Gives these columns another upper bound."""
        upper = self.program.upper.copy()
        upper[columns] = most
        self.program = replace(self.program, upper=upper)
        self.lp.set_bounds(columns, self.program.lower[columns], upper[columns])

    def with_cuts(self, program: Program | None = None) -> Program:
        """The programme, or another on the same columns, with the active cuts."""
        extended = self.with_own_rows(program or self.program).with_cuts(*self.rows(self.active))
        added = extended.rows[len(extended.rows) - len(self.active) :]
        added["scenario"], added["year"] = self.nodes.coupling.nodes[self.active[:, 0]].T
        return extended

    def dispatch_objective(self) -> Floats:
        """The objective, with CVaR's rows at their prices in the last solution."""
        program = self.program
        tail = np.flatnonzero(of_family(program.rows, "tail"))
        return program.objective - self.lp.duals[tail] @ program.matrix[tail]
