"""Benders decomposition over the hours: the yearly model is the master, each node a subproblem.

The master with any cuts is a relaxation, so its bound holds for all hours. Only orders that have
been dispatched on all hours of all nodes count as a plan. No step depends on the time that has
passed or on the number of workers, unless the time limit is near.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

import numpy as np

from ...case.schema import Floats, Ints
from ...formulation.program import Program
from ...parallel.watch import Clock, SolverError, Stopped
from ...parallel.workers import Workers
from ...plan.decisions import Decisions
from ..highs import OutOfTime
from ..mip.search import Search
from ..options import Report, better_bound, is_proven, relative_gap, unheard
from ..ties import tie_room
from .master import HourlyMaster
from .node.solve import solve_node
from .node.task import KERNELS_FROM, NodeResult, NodeTask
from .nodes import Nodes
from .ready import load_kernels

GOOD_GAP = 0.005  # the first plan's target, at which a search that may settle ends
_FAIR_GAP, _FAIR_ROUNDS = 0.01, 3  # a hard case may settle for this gap, after so many rounds
_SAMPLE = 8  # nodes dispatched between two solves of the master; fixed, so cores change no plan
_MOST_SAMPLES = 5  # beyond two passes over all nodes, before a first plan is tried regardless

# The target gap is shared among the sources of error.
_NODE_SHARE = 0.2  # for each node's dispatch
_SIZING_SHARE = 0.1  # for `size_at_once`
_SAMPLED_SHARE = 0.7  # for what the cuts understate, as a sample of nodes estimates it

# A plan whose gap is up to _NEAR times the target has its worst nodes solved exactly, up to this
# share of all. That halves the time of the US under a deep cap, where it saves a further round.
_NEAR, _REDONE_SHARE = 2, 0.3
_PREVIEW_TURN = 3  # samples, after which the orders are steady enough for a provisional plan
_PRUNE_EVERY = 3  # samples. Dropping idle cuts saves a tenth; more often, the same ones come back
_PROGRESS = 0.03  # of the gap; a round that closes less is followed by a finer target
_FINEST = 1e-9  # a target that the LP's own tolerances could not resolve
# With zones, plant in one replaces that in another, and the master's optimum oscillates. So nodes
# are sampled at a point this far back towards the last one (in-out stabilisation).
_STEADYING = 0.7
_GOLDEN = (5**0.5 - 1) / 2  # orders the nodes so that each sample spreads over years and scenarios
_LEVELS = 0.7, 0.4  # shares of the gap that the level method's trial points aim to close
_MOST_SEARCHES = 5  # for whole blocks in one round, each on the cuts that the last one broke
_MOST_TIE_ROUNDS = 30  # a guard against cycling

Checked = tuple[float, Floats, list[NodeResult]]


class HourlySearch:
    """`x`, `objective` and `bound` hold the best so far, at any time.

    `results` are the nodes' answers for `x`. `preview` hears of orders before they are dispatched.
    A search `is_stuck` where it ended short of its gap with time to spare, perhaps by a `failure`.
    """

    rounding_share = 0.5  # of the target gap, which rounding may take without branch and bound

    def __init__(
        self,
        nodes: Nodes,
        program: Program,
        gap: float,
        clock: Clock,
        workers: Workers,
        report: Report = unheard,
        preview: Callable[[Floats], None] | None = None,
        cuts: Floats | None = None,
    ) -> None:
        load_kernels(nodes.tree, workers, clock.watch)
        self.nodes, self.gap, self.clock = nodes, gap, clock
        self.workers, self._report, self._preview = workers, report, preview
        self.master = HourlyMaster(nodes, program, clock, 0, cuts)
        self.x: Floats | None = None
        self.results: list[NodeResult] = []
        self.objective, self.bound = math.inf, -math.inf
        self.dispatches: Counter[str] = Counter()
        self.is_stuck = False
        self.seconds_for_all = 0.0  # about, to dispatch every node once
        self._centre: Floats | None = None
        self.failure: SolverError | None = None
        self._final_gap = max(gap, GOOD_GAP if clock.settles else 0)
        self._answers: dict[bytes, NodeResult] = {}
        self._sample_order = np.argsort(np.arange(1, nodes.count + 1) * _GOLDEN % 1)
        self._usual_cost = nodes.usual_cost(program.objective)
        self._is_small = nodes.count <= _SAMPLE / 2 and not program.integer.any()
        self.aim(max(gap, GOOD_GAP))

    def aim(self, gap: float) -> None:
        """Sets the target gap of the next round, from which all tolerances follow."""
        self.target_gap = max(gap, _FINEST)
        self.master.tolerance = max(2 * self.target_gap, 2e-7)

    @property
    def decisions(self) -> Decisions | None:
        return None if self.x is None else self.nodes.decisions(self.x, self.results)

    @property
    def proven(self) -> bool:
        return is_proven(self.objective, self.bound, self.gap)

    @contextmanager
    def _keeping_the_best(self) -> Iterator[None]:
        try:
            yield
        except (OutOfTime, Stopped):
            pass
        except SolverError as error:
            self.is_stuck, self.failure = True, error

    def run(self) -> "HourlySearch":
        rounds = 0
        with self._keeping_the_best():
            if self.nodes.count == 1 and self.nodes.hour.hours >= KERNELS_FROM:
                self._size_at_once()
            while not (self.proven or self.is_stuck):
                self.is_stuck, rounds = not self._round(), rounds + 1
                reached = relative_gap(self.objective, self.bound)
                enough = _FAIR_GAP if rounds >= _FAIR_ROUNDS else GOOD_GAP
                if self.clock.settles and reached <= enough:
                    break
                self.aim(min(self.target_gap, max(self._final_gap, reached / 4)))
        return self

    def _size_at_once(self) -> None:
        from .sizing import size_at_once  # numba is slow to load

        master, gap = self.master, max(self._final_gap, _FINEST)
        if math.isinf(master.solve()):
            return
        objective = master.dispatch_objective()
        if found := size_at_once(self.nodes, master.program, objective, _SIZING_SHARE * gap):
            master.add_cuts([found[1]])
            self.aim(gap)
            self.raise_bound(master.solve())
            if not master.program.integer.any():
                self._try(found[0])

    def first_plan(self) -> bool:
        """Whether there is any plan. Raises OutOfTime."""
        while self.x is None and self.bound < math.inf and self._round():
            pass
        return self.x is not None

    @property
    def work_done(self) -> int:
        """The number of distinct node problems solved. A round that adds none has stalled."""
        return len(self._answers)

    def relax(self) -> None:
        """Adds cuts until the master's LP relaxation has about the true cost of dispatch."""
        self.sample_until_close()

    def _round(self) -> bool:
        """Adds cuts, rounds to whole blocks and dispatches them. False once it has stalled."""
        self.relax()
        if self.proven:
            return True
        known, gap = self.work_done, self.objective - self.bound

        def is_slow() -> bool:
            return not self.proven and self.objective - self.bound >= (1 - _PROGRESS) * gap

        if self._is_small and self.x is not None:
            self._try(*self._level_points())
            self.raise_bound(self.master.solve())
        if is_slow():
            self.master.solve()
            if self._centre is not None:
                self.master.solve_between(point := self._steadied(), point)
            orders = self.candidate()
            if self._preview and self.x is None:
                self._preview(orders)
            self._try(orders)
            if relative_gap(self.objective, self.bound) > min(self.target_gap, self._final_gap):
                self.raise_bound(self.master.solve())
        if is_slow() and self._is_small and self.bound < math.inf:
            self.sample()
        is_new = self.work_done > known or self.objective - self.bound < gap
        if not is_new and self.target_gap <= _FINEST:
            return False
        if not is_new or (is_slow() and self.x is not None and self.target_gap > self.gap / 10):
            self.aim(self.target_gap / (2 if is_new else 10))
        return True

    def raise_bound(self, bound: float) -> None:
        self.bound = better_bound(self.bound, bound, self.objective)
        self._report(self.objective, self.bound)

    def tasks(self, chosen: Ints | None = None, objective: Floats | None = None) -> list[NodeTask]:
        """The node problems at the master's solution: the `chosen`, or all with an audit."""
        master, duals = self.master, None
        if objective is None:
            objective, duals = master.dispatch_objective(), master.lp.duals
        size = abs(objective @ master.x) / self._usual_cost if self._usual_cost else 1
        gap = _NODE_SHARE * self.target_gap * np.clip(size, 1e-3, 4)
        tasks = self.nodes.tasks(
            master.x, objective, gap, chosen, duals=duals, cuts=True, audit=chosen is None
        )
        is_rough = chosen is None and self.target_gap >= GOOD_GAP
        return [replace(task, is_rough=is_rough) for task in tasks]

    def dispatch(self, tasks: list[NodeTask], label: str = "") -> list[NodeResult]:
        """Solves node problems, each only once, and adds their cuts to the master."""
        if not self.clock.left:
            raise OutOfTime
        keys = [task.key for task in tasks]
        new = {
            key: replace(t, clock=self.clock)
            for key, t in zip(keys, tasks, strict=True)
            if key not in self._answers
        }
        began = time.perf_counter()
        answers = self.workers.map_released(solve_node, list(new.values()), self.clock.watch, label)
        if len(new) >= min(_SAMPLE, self.nodes.count):
            self.seconds_for_all = (time.perf_counter() - began) * self.nodes.count / len(new)
        self._answers |= dict(zip(new, answers, strict=True))
        self.dispatches.update(answer.method for answer in answers)
        self.master.add_cuts([cut for answer in answers for cut in answer.cuts])
        return [self._answers[key] for key in keys]

    def sample(self, objective: Floats | None = None) -> float:
        """Dispatches a few nodes, and estimates by how much the master understates the cost."""
        chosen, self._sample_order = (
            self._sample_order[:_SAMPLE],
            np.roll(self._sample_order, -_SAMPLE),
        )
        x, results = self.master.x, self.dispatch(self.tasks(chosen, objective))
        objective = self.master.dispatch_objective() if objective is None else objective
        errors = [
            result.excess * self.nodes.typical(objective[own])
            if result.values is None
            else objective[own] @ (result.values - x[own])
            for own, result in zip((self.nodes.own[n] for n in chosen), results, strict=True)
        ]
        return self.nodes.count * float(np.mean(errors))

    def sample_until_close(self, looser: float = 1) -> None:
        """Adds cuts from a few nodes at a time, until the estimated error is within its share.

        It stops early where the time left is only enough to dispatch a first plan.
        """
        master, count, error = self.master, self.nodes.count, math.inf
        most = 2 * count + _MOST_SAMPLES * _SAMPLE if self.x is None else count
        began, self._centre = time.perf_counter(), None
        for turn, sampled in enumerate(range(0, most, min(_SAMPLE, count))):
            self.raise_bound(value := master.solve())
            if (
                self.proven
                or self._is_small
                or error <= looser * _SAMPLED_SHARE * self.target_gap * abs(value)
            ):
                return
            checking = count * (time.perf_counter() - began) / max(sampled, _SAMPLE)
            if self.x is None and sampled and self.clock.seconds_left < 2 * checking:
                self.clock.cut_short()
                return
            if turn == _PREVIEW_TURN:
                self.show_rounded()
            best = master.x
            master.x = sampled_at = self._steadied()
            if self.nodes.tree.has_zones and turn >= _PREVIEW_TURN - 1:
                self._centre = sampled_at
            error = self.sample() + float(master.program.objective @ (sampled_at - best))
            master.x = best
            if turn % _PRUNE_EVERY == _PRUNE_EVERY - 1:
                master.prune()
        self.raise_bound(master.solve())

    def show_rounded(self) -> None:
        if self._preview and self.x is None and self.bound < math.inf:
            self._preview(self.master.rounded_up())

    def _steadied(self) -> Floats:
        x = self.master.x
        return x if self._centre is None else x + _STEADYING * (self._centre - x)

    def rounded(self, relaxed: float) -> tuple[Floats, float]:
        """Rounds the master's solution, of objective `relaxed`. Gives x and its objective."""
        master = self.master
        x, value = master.nearest()
        if relative_gap(value, relaxed) > self.target_gap / 4:
            master.solve()
            master.prune()
            dived = master.dived()
            if (found := master.solve(dived)) < value:
                x, value = dived, found
        return x, value

    def search_work(self) -> float:
        """The work allowed to branch and bound: little until there is a first plan."""
        return 1 if self.x is None else math.inf

    def candidate(self) -> Floats:
        """The orders to dispatch next: the master's best, in whole blocks where that is asked."""
        master = self.master
        if not master.program.integer.any():
            return master.x
        relaxed = float(master.program.objective @ master.x)
        x, value = self.rounded(relaxed)
        for _ in range(_MOST_SEARCHES):
            if (
                relative_gap(value, max(relaxed, self.bound))
                <= self.target_gap * self.rounding_share
            ):
                break
            clock = self.clock.leaving(0.5)
            work = self.search_work() if math.isfinite(value) else math.inf
            search = Search(master.with_cuts(), self.target_gap / 3, clock.for_work(work))
            search.run(x if self.x is None or value < self.objective else self.x)
            self.raise_bound(search.bound)
            if search.x is None:
                break
            if (found := master.solve(search.x)) < value:
                x, value = search.x, found
            master.pin()
            if self.x is None or relative_gap(found, search.objective) <= self.target_gap / 10:
                break
        return x

    def check(self, *orders: Floats) -> list[Checked]:
        """Dispatches each set of orders on all hours, and gives those that are feasible."""
        points = [
            (self.master.x, self.master.dispatch_objective(), self.tasks())
            for each in orders
            if math.isfinite(self.master.solve(each))
        ]
        every = [task for _, _, tasks in points for task in tasks]
        answers = iter(self.dispatch(every, "Checking every hour, years done"))
        found = [self._checked(*point, list(islice(answers, self.nodes.count))) for point in points]
        return [each for each in found if each]

    def _checked(
        self, x: Floats, costs: Floats, tasks: list[NodeTask], results: list[NodeResult]
    ) -> Checked | None:
        """Where a rough dispatch just misses the gap, the nodes that lie furthest above the master
        are solved in full. That lowers the plan's cost, and their cuts raise the bound."""
        nodes = self.nodes
        if (true := nodes.with_results(x, results)) is None:
            return None
        worst = np.argsort([costs[own] @ (x[own] - true[own]) for own in nodes.own], kind="stable")
        objective = nodes.objective(true)
        for first in range(0, nodes.count, _SAMPLE):
            is_near = (
                self.target_gap < relative_gap(objective, self.bound) <= _NEAR * self.target_gap
            )
            if not (tasks[0].is_rough and is_near and first < _REDONE_SHARE * nodes.count):
                break
            self._keep((objective, true, results))
            if self.x is None:  # it was not `accepted`
                return None
            chosen = worst[first : first + _SAMPLE].tolist()
            again = self.dispatch([replace(tasks[n], is_rough=False) for n in chosen])
            results, true = results.copy(), true.copy()
            for n, result in zip(chosen, again, strict=True):
                if result.values is not None:
                    results[n], true[nodes.own[n]] = result, result.values
            objective = nodes.objective(true)
            self.raise_bound(self.master.solve())
        return objective, true, results

    def accepted(self, found: Checked) -> Checked | None:
        """A plan that has been dispatched on all hours, or None if it fails a further test."""
        return found

    def _keep(self, found: Checked) -> None:
        kept = self.accepted(found) if found[0] < self.objective else None
        if kept and kept[0] < self.objective:
            self.objective, self.x, self.results = kept
            self.raise_bound(self.bound)

    def _try(self, *orders: Floats) -> None:
        for found in self.check(*orders):
            self._keep(found)

    def _level_points(self) -> list[Floats]:
        """The level method, for a few nodes and fractional blocks: the orders nearest the best plan
        at which the master's objective is down to a level. Its optimum gives much weaker cuts."""
        master, centre = self.master, self.x
        assert centre is not None
        blocks = master.program.columns["size"]
        size = np.where(blocks > 0, blocks, self.nodes.scale.size("MW"))  # in MW of output
        reach = float((np.abs(master.x - centre) * size)[master.decided].max(initial=0))
        points = []
        for share in _LEVELS:
            level = self.objective - share * (self.objective - self.bound)
            near, far, x = 0.0, reach, master.x
            for _ in range(5):  # bisection, on a log scale, for the least radius
                radius = max((near * far) ** 0.5, far / 8)
                if master.solve_between(centre - radius / size, centre + radius / size) <= level:
                    far, x = radius, master.x
                else:
                    near = radius
            points.append(x)
            reach = far
        return points

    def cheapest_tie(self, clock: Clock) -> None:
        """Moves to the plan of least expected cost that is as good, to within the gap asked."""
        self.clock = self.master.lp.clock = clock
        master, program = self.master, self.master.program
        allowed = max(self.objective, self.bound + self.gap * abs(self.objective))
        allowed += tie_room(allowed)
        tied = replace(
            program.limited(program.objective, (self.objective + allowed) / 2),
            objective=program.cost,
        )
        with self._keeping_the_best():
            for _ in range(_MOST_TIE_ROUNDS):
                search = Search(master.with_cuts(tied), self.target_gap, clock.leaving(0.5)).run(
                    self.x
                )
                if (
                    search.x is None
                    or self.x is None
                    or is_proven(float(program.cost @ self.x), search.objective, self.target_gap)
                ):
                    return
                if master.enforce(search.x):
                    continue
                found = self.check(search.x)
                for objective, x, results in filter(None, map(self.accepted, found)):
                    if objective <= allowed and program.cost @ x < program.cost @ self.x:
                        self.objective, self.x, self.results = objective, x, results
                        self.clock = master.lp.clock = clock = clock.settled()
