"""The anytime search: a bound and a plan first, then better ones until the gap or the time."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...case.schema import Floats
from ...formulation.program import Program
from ...parallel.watch import Clock, SolverError, Stopped
from ...parallel.workers import IN_PROCESS, Workers
from ..highs import Lp, OutOfTime, dispatch, solve_mip
from ..options import Report, better_bound, is_proven, relative_gap, unheard
from ..task import ANY_PLAN, Settling
from .branching import Branching, Node
from .budgets import affordable, has_budget
from .dive import dive, quick_dive, round_up
from .subtrees import improve, pieces

_MOST_COLUMNS_FOR_HIGHS = 10_000  # beyond this its branch and cut hardly leaves the root
_CLOSE_GAP = 0.001  # within this, a moment more seldom changes the plan
_DIVE_SHARE = 0.6  # of the time, kept from branching for a dive: only that gives a better plan
_STEPS = 40, 80, 160, 320  # of branching before each dive, so that good plans come early
_SLIVER = 1e-8  # in a row: more than rounding noise
# Subtrees start small, for quick gains, and grow to what HiGHS can still improve in the time.
_FIRST_COLUMNS, _MOST_COLUMNS = 300, 3000
# For one subtree: brief at first, since most improve at once or never.
_FIRST_WORK, _MOST_WORK = 0.1, 1.0
_LAST_ROUND_WORK = 10  # once branching is spent, longer rounds would only repeat themselves
_BATCH = 8  # subtrees between two looks at the gap, however many workers there are
# HiGHS proves most small programmes at once. Where it does not, a better plan helps it most.
_TRIAL_WORK, _POLISH_WORK = 3.0, 2.0


class Search:
    """Solves one Program. `x`, `objective` and `bound` hold the best so far, at any time.

    `bound` is infinite where the programme is proven infeasible. Subtrees go to `workers`.
    Every step goes by the work done, so only the time limit or a Stop can change its course.

    It settles early for a plan that is close to its bound, and under a build budget, whose first
    dive is seldom bettered soon. A `failure` of the solver is raised only where there is no plan.
    `preview` hears of the plan in hand if it is time to settle, but the gap is still too wide.
    """

    def __init__(
        self,
        program: Program,
        gap: float,
        clock: Clock,
        *,
        report: Report = unheard,
        workers: Workers = IN_PROCESS,
        settling: Settling = ANY_PLAN,
        preview: Callable[[Floats], None] | None = None,
    ) -> None:
        self.program, self.gap, self.clock = affordable(program), gap, clock
        self.x: Floats | None = None
        self.objective, self.bound = math.inf, -math.inf
        self.failure: SolverError | None = None
        self._report, self._workers, self._settling = report, workers, settling
        self._preview = preview
        self._rounding_loss, self._has_bound = math.inf, False
        self.tree: Branching

    @property
    def proven(self) -> bool:
        return is_proven(self.objective, self.bound, self.gap)

    @property
    def done(self) -> bool:
        return self.proven or not self.clock.left

    @property
    def weakest(self) -> Floats | None:
        """After a run: the relaxed solution that holds the bound down."""
        return next((node.x for node in sorted(self.tree.open) if node.x is not None), None)

    def run(self, start: Floats | None = None, thorough: bool = True) -> "Search":
        """Searches from `start`, if given. Without `thorough`, it ends after the large blocks."""
        try:
            if start is not None:
                self._try(start)
            self._first_plan(quick=thorough)
            self._has_bound = True
            self._settle()
            self._large_blocks()
            if self.x is None and not self.proven and self.tree.root.x is not None:
                self._try(round_up(self.tree.root.x))
            if thorough and not self.done:
                self._close_gap()
        except (OutOfTime, Stopped):
            pass
        except SolverError as error:
            if self.x is None:
                raise
            self.failure = error
            self.clock.cut_short("failure")
        return self

    def _offer(self, x: Floats | None = None, bound: float = -math.inf) -> None:
        """Takes a feasible solution or a bound, where it is better."""
        if x is not None and self._leans_on_fractions(x):
            x = dispatch(self.program, x, clock=self.clock)
        objective = math.inf if x is None else float(self.program.objective @ x)
        before = self.objective, self.bound
        if objective < self.objective:
            self.x, self.objective = x, objective
        self.bound = better_bound(
            better_bound(-math.inf, self.bound, self.objective), bound, self.objective
        )
        if (self.objective, self.bound) != before:
            self._report(self.objective, self.bound)
        self._settle()

    def _settle(self) -> None:
        """With a good plan and a bound in hand, the search ends at the time to settle."""
        if not self._has_bound or self.x is None or self.proven:
            return
        gap, settling = relative_gap(self.objective, self.bound), self._settling
        clock = replace(self.clock, end=min(self.clock.end, settling.latest))
        if gap <= _CLOSE_GAP or has_budget(self.program):
            clock = replace(clock, settle=min(clock.settle, settling.early))
        self.clock = self.tree.lp.clock = clock.settled() if gap <= settling.within else clock
        if self._preview and gap > settling.within and self._work >= clock.settle:
            self._preview(self.x)
            self._preview = None

    def _leans_on_fractions(self, x: Floats) -> bool:
        """Whether a solution uses a sliver of a block that counts as not built."""
        sliver = np.where(self.program.integer, x - np.round(x), 0)
        return bool(np.abs(self.program.matrix @ sliver).max(initial=0) > _SLIVER)

    def _try(self, x: Floats | None) -> float:
        """Offers the best dispatch of these orders, and gives its objective.

        It runs even past the deadline, so that a dive that was cut short is not lost.
        """
        best = None if x is None else dispatch(self.program, x, clock=self.clock)
        self._offer(best)
        return math.inf if best is None else float(self.program.objective @ best)

    def _first_plan(self, quick: bool) -> None:
        lp = Lp(self.program, self.clock)
        value = lp.solve()
        self._offer(bound=value)
        self.tree = Branching(lp, value)
        if self.proven:
            return
        root = self.tree.root
        assert root.x is not None
        if not self.program.integer.any():
            self._offer(root.x, float(self.program.objective @ root.x))
        elif quick and self.x is None:
            try:
                self._offer(quick_dive(lp, root.lower, root.upper))
            finally:
                if self.x is None:
                    self._try(round_up(root.x))

    def _large_blocks(self) -> None:
        """Branches until the largest blocks are settled, diving from the best choices of them."""
        for steps in _STEPS:
            time_to_dive = self.clock.leaving(_DIVE_SHARE)
            for _ in range(steps):
                if self.done or self.tree.settled or self.tree.spent or not time_to_dive.left:
                    break
                self._branch()
            promising = self._best_start()
            if promising or steps == _STEPS[0]:
                self._dive(promising or self.tree.root)
            if self.done or self.tree.spent or (self.tree.settled and not promising):
                return

    def _branch(self) -> None:
        self.tree.step(self.objective)
        while self.tree.whole:
            self._offer(self.tree.whole.pop())
        self._offer(bound=self.tree.bound)

    def _best_start(self) -> Node | None:
        """The best settled node not yet dived, if its plan is likely to beat the one in hand."""
        starts = self.tree.starts
        starts.sort(reverse=True)
        loss = self._rounding_loss if math.isfinite(self._rounding_loss) else 0
        return starts.pop() if starts and starts[-1].bound + loss / 2 < self.objective else None

    def _dive(self, node: Node) -> None:
        if self.done:
            return
        bound = node.bound
        self.tree.lp.basis = node.basis
        objective = self._try(dive(self.tree.lp, node.lower, node.upper, self._workers))
        if node.settled:
            self._rounding_loss = min(self._rounding_loss, objective - bound)

    def _close_gap(self) -> None:
        if len(self.program.lower) > _MOST_COLUMNS_FOR_HIGHS and self.x is not None:
            self._polish(math.inf)
        else:
            self._hand_to_highs(math.inf if self.x is None else _TRIAL_WORK)
            self._polish(_POLISH_WORK)
        self._hand_to_highs(math.inf)

    def _narrowed(self) -> Program:
        """The programme without the choices that branching has ruled out."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        whole = self.program.integer
        lower[whole], upper[whole] = self.tree.box(self.objective)
        if self.x is not None:
            lower[whole] = np.minimum(lower[whole], np.round(self.x[whole]))
            upper[whole] = np.maximum(upper[whole], np.round(self.x[whole]))
        return replace(self.program, lower=lower, upper=upper)

    @property
    def _work(self) -> float:
        return self.clock.meter.work

    def _hand_to_highs(self, work: float) -> None:
        def report(x: Floats | None, bound: float) -> bool:
            self._offer(x, bound)
            return self.done or self._work >= until

        until = self._work + work
        for strict in False, True:  # HiGHS may end on a sliver of a block, which is no plan
            if self.done or self._work >= until:
                return
            self._offer(*solve_mip(self._narrowed(), self.x, self.gap, self.clock, report, strict))

    def _polish(self, most: float) -> None:
        """Re-solves ever larger subtrees of the plan, and branches on in between."""
        most_columns, work, end = _FIRST_COLUMNS, _FIRST_WORK, self._work + most
        while self._work < end and not (self.done or (self.tree.spent and work > _LAST_ROUND_WORK)):
            began = self._work
            self._improve_subtrees(most_columns, min(work, _MOST_WORK))
            until = self._work + max(self._work - began, work)
            while self._work < until and not (self.done or self.tree.spent):
                self._branch()
            if self.tree.open:
                self._dive(self._best_start() or self.tree.open[0])
            most_columns, work = min(most_columns * 3, _MOST_COLUMNS), work * 2

    def _improve_subtrees(self, columns: int, work: float) -> None:
        if self.x is None:
            return
        x = self.x.copy()
        parts = pieces(self.program, x, columns)
        for first in range(0, len(parts), _BATCH):
            if self.done:
                return
            chosen = parts[first : first + _BATCH]
            tasks = [(part, x[where], self.gap / 2) for where, part in chosen]
            each = min(work, self.clock.work_left / len(tasks))
            answers = self._workers.map_metered(improve, tasks, self.clock, each)
            for (where, _), answer in zip(chosen, answers, strict=True):
                x[where] = answer
            self._offer(x.copy())
