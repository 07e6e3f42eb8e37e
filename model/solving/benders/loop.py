"""Benders decomposition: a master for the shared decisions, and a subproblem per first branch."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...case.schema import Floats
from ...case.tree import Tree
from ...formulation.kinds import BUILDS
from ...formulation.matrix import compile_subtrees
from ...formulation.program import of_family
from ...formulation.scale import Scale
from ...parallel.watch import NOBODY, Clock, SolverError, Stopped
from ...parallel.workers import Workers
from ...plan.decisions import Decisions, with_builds
from ..highs import Lp, OutOfTime, dispatch
from ..mip.dive import fraction, round_up
from ..mip.search import Search
from ..options import Report, better_bound, is_proven, relative_gap, unheard
from ..ties import tie_room
from .master import BendersMaster
from .recourse import Batch, find_cuts, find_solutions

# Cuts are summed over batches. Their number does not depend on the workers, so the answer does not.
_BATCHES = 8
_GOOD_GAP = 0.02  # the first plans are guesses; one within this gap may be settled for
_DAMPING = 0.3  # how far a trial point moves from the best so far towards the master's optimum
_ROUGH_GAP = 1e-3  # close enough for the opening plan and the relaxation, which only give a start
_MOST_RELAXED_PASSES = 200  # so that a relaxation that stalls leaves time for whole blocks
# Kept for recovering a plan: so many passes, but at most this share of the time. Dives take long.
_TO_DISPATCH, _TO_DIVE = (3, 0.25), (60, 0.7)
# Steps from CVaR's threshold start at a share of its size, and grow until they pass any cost.
_FIRST_STEP, _STEP_GROWTH, _MOST_STEPS = 0.01, 8, 40
_TRUSTED = 0.05  # of the gap: a master that errs less is worth a thorough search
_TIE_WEIGHTS = 1e3, 1e5  # the lighter first, because HiGHS's tolerances suit it better
_MOST_RATIO = 10  # of cost to objective in those weights, which an objective of 0 would blow up


def first_branching(tree: Tree) -> tuple[int, int]:
    """The position of the first year in which scenarios differ, and into how many subtrees."""
    year = int(np.argmax(tree.dispatch_owner.max(axis=0) > 0))
    return year, len(np.unique(tree.dispatch_owner[:, year]))


def split_tree(tree: Tree, scale: Scale, committed: Decisions | None) -> list[Batch]:
    """The subtrees below the first branching, in batches."""
    year, count = first_branching(tree)
    template, variations = compile_subtrees(tree, scale, count)
    template = with_builds(template, scale, committed)
    years, orders = template.columns["year"], of_family(template.columns, *BUILDS)
    first = (years < year) | (orders & np.isin(years, tree.shared_order_years))
    probability = tree.probability.reshape(count, -1).sum(axis=1)
    whole = Batch(template, first, variations, np.arange(count), probability)
    # Subtrees of like demand run short together, so little is lost by adding their cuts.
    by_demand = np.argsort(tree.demand.reshape(count, -1).sum(axis=1), kind="stable")
    return [whole.take(part) for part in np.array_split(by_demand, min(count, _BATCHES))]


class Benders:
    """`point`, `objective` and `bound` hold the best first stage so far, at any time.

    Where subtrees have orders of their own, they are relaxed until `solutions` makes them whole.
    """

    def __init__(self, batches: list[Batch], workers: Workers) -> None:
        self._batches, self._workers = batches, workers
        self.template, self.first = batches[0].template, batches[0].first
        self._relaxed = bool(self.template.integer[~self.first].any())
        self._master = BendersMaster(batches)
        self.point: Floats | None = None
        self.objective, self.bound = math.inf, -math.inf
        self._seen: dict[bytes, float] = {}
        self._pass_seconds = 0.0

    def run(
        self,
        gap: float,
        clock: Clock,
        report: Report,
        start: Floats | None = None,
        settle_within: float = math.inf,
    ) -> None:
        self._gap, self._clock, self._report = gap, clock, report
        self._seconds, self._good_gap = clock.seconds_left, min(_GOOD_GAP, settle_within)
        try:
            centre = self._opening(start)
            if centre is not None:
                self._relaxed_phase(centre)
                self._whole_phase()
        except (OutOfTime, Stopped):
            pass
        except SolverError:
            if self.point is None:
                raise
            clock.cut_short("failure")

    @property
    def _proven(self) -> bool:
        return is_proven(self.objective, self.bound, self._gap)

    @property
    def _working(self) -> Clock:
        """The clock, less the time to recover the dispatch of a plan."""
        is_good = relative_gap(self.objective, self.bound) <= self._good_gap
        clock = self._clock.settled() if is_good else self._clock
        # The first pass also waits for the workers to start, so its time can be far too long.
        passes, most = _TO_DIVE if self._relaxed else _TO_DISPATCH
        clock = replace(clock, settle=math.inf)  # nor may the master settle by itself
        return clock.earlier(
            0 if self.point is None else min(self._pass_seconds * passes, most * self._seconds)
        )

    def _tell(self) -> None:
        self._report(math.inf if self._relaxed else self.objective, self.bound)

    def _raise_bound(self, bound: float) -> None:
        if self._master.complete or bound == math.inf:
            self.bound = better_bound(self.bound, bound, self.objective)
            self._tell()

    def _evaluate(self, point: Floats) -> float:
        """Solves every subtree at a point, adds the cuts, and gives the point's true objective."""
        stage = self._master.stage
        is_plan = not fraction(point[stage.integer]).any()
        if is_plan:
            point = np.where(stage.integer, np.round(point), point)
            is_plan = stage.allows(point)
        key = np.round(point, 9).tobytes()
        if key in self._seen:
            return self._seen[key]
        value = self._seen[key] = self._add_cuts(point)[0]
        if is_plan and value < self.objective:
            self.point, self.objective = point, value
            self._tell()
        if self._master.held and math.isfinite(value):
            self._bound_threshold(point, value)
        return value

    def _add_cuts(self, point: Floats) -> tuple[float, Floats]:
        """The objective at a point, and its slope."""
        began, clock = time.perf_counter(), self._working
        if not clock.left:
            raise OutOfTime
        try:
            cuts = self._workers.map_metered(find_cuts, [(b, point) for b in self._batches], clock)
        except OutOfTime:
            clock.cut_short()
            raise
        slope = self._master.stage.objective.copy()
        value = float(slope @ point)
        for number, (cut, refusals) in enumerate(cuts):
            value += cut.value if cut else math.inf
            slope += cut.slope if cut else 0
            for each in [cut] if cut else refusals:
                self._master.add(each, point, number if cut else None)
        seconds = time.perf_counter() - began
        self._pass_seconds = min(seconds, self._pass_seconds or seconds)
        return value, slope

    def _opening(self, start: Floats | None) -> Floats | None:
        """Tries the plan for one middling subtree, and gives its first stage."""
        middle = self._batches[len(self._batches) // 2]
        search = Search(middle.whole(0), _ROUGH_GAP, self._working).run(start, thorough=False)
        if search.x is None:
            if search.bound == math.inf:
                self._raise_bound(math.inf)
            return None
        plan = search.x[self.first]
        self._evaluate(plan)
        if start is not None and (earlier := dispatch(search.program, start)) is not None:
            self._evaluate(earlier[self.first])
        return plan

    def _bound_threshold(self, point: Floats, value: float) -> None:
        """Gathers cuts on both sides of the best threshold, where the objective no longer falls.

        It is convex, so those cuts keep the master bounded whatever the other decisions are.
        """
        threshold = self._master.threshold
        weight = float(self._master.stage.objective @ threshold)
        for side in -1, 1:
            step = max(abs(float(point @ threshold)), abs(value) / weight, 1.0) * _FIRST_STEP
            for _ in range(_MOST_STEPS):
                slope = self._add_cuts(point + side * step * threshold)[1]
                if side * (slope @ threshold) >= -1e-9 * weight:
                    break
                step *= _STEP_GROWTH
            else:
                raise SolverError("The weight on bad outcomes could not be set. Try direct.")
        self._master.release()

    def _relaxed_phase(self, centre: Floats) -> None:
        """Gathers cuts near the relaxed optimum. Damping keeps the master from wild guesses."""
        best = self._evaluate(centre)
        for _ in range(_MOST_RELAXED_PASSES):
            lp = Lp(self._master.program(), Clock(meter=self._clock.meter))
            before, optimum = self.bound, lp.solve()
            self._raise_bound(optimum)
            if self._proven or relative_gap(best, self.bound) <= max(self._gap / 2, _ROUGH_GAP):
                return
            x = lp.x
            self._master.drop_idle_cuts(x)
            step = _DAMPING if math.isfinite(best) and self.bound > before else 1
            trial = centre + step * (x[: len(centre)] - centre)
            value = self._evaluate(trial)
            if value < best:
                best, centre = value, trial
                if self.point is None:
                    self._evaluate(np.where(self._master.stage.integer, round_up(trial), trial))

    def _whole_phase(self) -> None:
        """Cuts at the master's best plan, and at the point that holds its bound down."""
        self._seen.clear()  # some of their cuts have been dropped
        size, thorough = self._master.size, False
        while not self._proven and self._working.left:
            search = Search(self._master.program(), self._gap / 2, self._working)
            search.run(self._with_estimates(), thorough)
            self._raise_bound(search.bound)
            if search.failure:
                raise search.failure
            if self._proven or not self._working.left:
                return
            points = [search.x] if thorough else [search.x, search.weakest]
            seen = len(self._seen)
            errors = [
                relative_gap(self._evaluate(x[:size]), float(search.program.objective @ x))
                for x in points
                if x is not None and not self._proven
            ]
            stuck = len(self._seen) == seen
            if thorough and stuck:
                return
            thorough = thorough or stuck or max(errors, default=0) < _TRUSTED * self._gap

    def _with_estimates(self) -> Floats | None:
        return None if self.point is None else np.append(self.point, np.zeros(len(self._batches)))

    def cheapest_tie(self, x: Floats, gap: float, clock: Clock, ties: Sequence[str]) -> Floats:
        """Solutions as good as these, to within the gap, at the least expected cost.

        The decomposition is run again on cost, with the objective added at a heavy weight.
        """
        objective, cost = self.total("objective", x), abs(self.total("cost", x))
        allowed = max(objective + tie_room(objective), self.bound + gap * abs(objective))
        for heavy in _TIE_WEIGHTS:
            weight = heavy * min(max(cost, 1) / max(abs(objective), 1e-9), _MOST_RATIO)
            again = Benders([batch.reweighted(weight) for batch in self._batches], self._workers)
            share = cost / (cost + weight * abs(objective) + 1e-9)
            again.run(max(gap * share, 1e-10), clock, unheard, x[0])
            if again.point is None:
                break
            leaner = self.solutions(again.point, ties, clock)
            if self.total("objective", leaner) <= allowed:
                return leaner
        return x

    def total(self, name: str, solutions: Floats) -> float:
        """The expected value of one of the Program's objectives."""
        return sum(
            float(batch.probability[i] * batch.values(name, i) @ solutions[member])
            for batch in self._batches
            for i, member in enumerate(batch.members)
        )

    def solutions(self, point: Floats, ties: Sequence[str], clock: Clock) -> Floats:
        """[subtree, template column]: the whole solution at this first stage."""
        point = self._tidy_first_stage(point, ties)
        x = np.empty((sum(len(batch.members) for batch in self._batches), len(self.first)))
        x[:, self.first] = point
        tasks = [(batch, point, ties) for batch in self._batches]
        # A Stop ends the dives, but not the dispatch, without which there is no plan.
        unwatched = replace(clock, end=time.perf_counter() + clock.seconds_left, watch=NOBODY)
        answers = self._workers.map_metered(find_solutions, tasks, unwatched)
        for batch, answer in zip(self._batches, answers, strict=True):
            x[np.ix_(batch.members, ~self.first)] = answer
        return x

    def _tidy_first_stage(self, point: Floats, ties: Sequence[str]) -> Floats:
        """Breaks ties in the shared dispatch, leaving the subtrees no less room than before."""
        x = np.zeros(len(self.first))
        x[self.first] = point
        free = self.first & ~of_family(self.template.columns, *BUILDS, "threshold")
        linking = self.template.touching(~self.first)
        upper = np.where(linking, self.template.matrix @ x, self.template.row_upper)
        shared = replace(self.template, row_upper=upper).restricted(free, x)
        if free.any() and (tidy := dispatch(shared, x[free], ties)) is not None:
            x[free] = tidy
        return x[self.first]
