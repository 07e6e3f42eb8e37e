"""The search with hours: plan on the yearly model, dispatch the hours, learn, and plan again.

The yearly model with any cuts is a relaxation, so its bound holds for all hours. Only orders that
have been dispatched on all hours of all nodes count as a plan.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ...case.schema import Floats
from ...formulation.program import Program
from ...parallel.watch import Clock, Stopped
from ...parallel.workers import Workers
from ..highs import OutOfTime
from ..mip.search import Search
from ..options import Report, better_bound, is_proven, relative_gap, unheard
from ..ties import tie_room
from .master import HourlyMaster
from .node import NodeResult, NodeTask, load_kernel, solve_node
from .nodes import Nodes

GOOD_GAP = 0.005  # the first plan is aimed at this, and one within it may be settled for
_SAMPLE = 4  # nodes dispatched between two solves of the yearly model, while it learns
_TAUGHT = 250  # cuts, with which the yearly model's plan is worth showing at once
_PREVIEW_SECONDS = 1.5  # after which it is shown in any case
_NODE_SHARE = 0.1  # of the gap aimed at, left to each hourly solve
_FINEST = 1e-9
_GOLDEN = (5**0.5 - 1) / 2


Checked = tuple[float, Floats, list[NodeResult]]


class HourlySearch:
    """`x`, `objective` and `bound` hold the best so far, at any time.

    `results` are the nodes' answers for `x`. `preview` hears of orders before they are dispatched.
    """

    def __init__(
        self,
        nodes: Nodes,
        program: Program,
        gap: float,
        clock: Clock,
        workers: Workers,
        report: Report = unheard,
        preview: Callable[[Floats], None] | None = None,
    ) -> None:
        load_kernel(nodes.tree, workers, clock.watch)
        self.nodes, self.gap, self.clock = nodes, gap, clock
        self._workers, self._report, self._preview = workers, report, preview
        self.master = HourlyMaster(nodes, program, clock, 0)
        self.x: Floats | None = None
        self.results: list[NodeResult] = []
        self.objective, self.bound = math.inf, -math.inf
        self._began = time.perf_counter()
        self._answers: dict[bytes, NodeResult] = {}
        self._scattered = np.argsort(np.arange(1, nodes.count + 1) * _GOLDEN % 1)
        self._is_small = nodes.count <= _SAMPLE and not program.integer.any()
        self.aim(max(gap, GOOD_GAP))

    def aim(self, gap: float) -> None:
        """Sets how fine the work is, for the next plan to come within this gap."""
        self._aimed = max(gap, _FINEST)
        self.master.tolerance = max(2 * self._aimed, 2e-7)

    @property
    def proven(self) -> bool:
        return is_proven(self.objective, self.bound, self.gap)

    def run(self) -> "HourlySearch":
        with suppress(OutOfTime, Stopped):
            while not self.proven and self._round():
                reached = relative_gap(self.objective, self.bound)
                if reached <= 2 * GOOD_GAP:
                    self.clock = self.master.lp.clock = self.clock.settled()
                self.aim(min(self._aimed, max(self.gap, reached / 4)))
        return self

    def first_plan(self) -> bool:
        """Whether there is any plan. Raises OutOfTime."""
        while self.x is None and self.bound < math.inf and self._round():
            pass
        return self.x is not None

    def _round(self) -> bool:
        """Learns, plans and dispatches once. False where that cannot be bettered."""
        self.learn()
        if self.proven:
            return False
        before = self.objective, self.bound, len(self._answers)
        if self._is_small and self.x is not None:
            self._try(*self._nearby())
        if before == (self.objective, self.bound, len(self._answers)):
            self.master.solve()
            self._try(self._orders())
        if before != (self.objective, self.bound, len(self._answers)):
            return True
        if self._aimed <= _FINEST:
            return False
        self.aim(self._aimed / 10)
        return True

    def _raise_bound(self, bound: float) -> None:
        self.bound = better_bound(self.bound, bound, self.objective)
        self._report(self.objective, self.bound)

    def dispatch(self, tasks: list[NodeTask], label: str = "") -> list[NodeResult]:
        """The answers, of which the master learns. No task is solved twice."""
        if not self.clock.left:
            raise OutOfTime
        keys = [task.key for task in tasks]
        new = {
            key: replace(t, clock=self.clock)
            for key, t in zip(keys, tasks, strict=True)
            if key not in self._answers
        }
        answers = self._workers.map_released(
            solve_node, list(new.values()), self.clock.watch, label
        )
        self._answers |= dict(zip(new, answers, strict=True))
        self.master.teach([cut for answer in answers for cut in answer.cuts])
        return [self._answers[key] for key in keys]

    def sample(self, x: Floats, objective: Floats) -> list[float]:
        """Dispatches the next few nodes, and gives how much more each costs than it does in x."""
        chosen, self._scattered = self._scattered[:_SAMPLE], np.roll(self._scattered, -_SAMPLE)
        results = self.dispatch(self.nodes.tasks(x, objective, _NODE_SHARE * self._aimed, chosen))
        return [
            math.inf if result.values is None else float(objective[own] @ (result.values - x[own]))
            for own, result in zip((self.nodes.own[n] for n in chosen), results, strict=True)
        ]

    def learn(self) -> None:
        """Dispatches a few nodes of the relaxation at a time, until it foresees their cost.

        It leaves the time to dispatch a first plan.
        """
        master, count = self.master, self.nodes.count
        errors: deque[float] = deque(maxlen=min(count, 2 * _SAMPLE))
        most = 2 * count + 40 if self.x is None else count + 4
        is_taught = len(master.cuts) >= _TAUGHT
        began = time.perf_counter()
        for turn in range(0, most, min(_SAMPLE, count)):
            value = master.solve()
            self._raise_bound(value)
            expected = count * np.mean(errors) if errors else math.inf
            is_late = time.perf_counter() - self._began > _PREVIEW_SECONDS
            if is_taught or is_late or expected <= 2 * GOOD_GAP * abs(value):
                self._show(value)
            foreseen = expected <= 0.7 * self._aimed * abs(value)
            checking = count * (time.perf_counter() - began) / max(turn, _SAMPLE)
            must_plan = self.x is None and turn and self.clock.left < 2 * checking
            if self.proven or foreseen or must_plan or self._is_small:
                return
            if turn % 16 == 12:
                master.prune(100 * master.tolerance)
            errors.extend(self.sample(master.x, master.dispatch_objective()))
        self._raise_bound(master.solve())

    def _show(self, value: float) -> None:
        """Previews the master's orders, once."""
        preview, self._preview, master = self._preview, None, self.master
        if preview and math.isfinite(value):
            if math.isfinite(master.nearest()[1]) or math.isfinite(master.solve(master.dived())):
                preview(master.x)
            master.solve()

    def _orders(self) -> Floats:
        """The master's best orders, in whole blocks where that is asked."""
        master = self.master
        if not master.program.integer.any():
            return master.x
        relaxed = float(master.program.objective @ master.x)
        x, value = master.nearest()
        if relative_gap(value, relaxed) > self._aimed / 4:
            master.solve()
            master.prune(100 * master.tolerance)
            dived = master.dived()
            if (found := master.solve(dived)) < value:
                x, value = dived, found
        for _ in range(5):
            if relative_gap(value, max(relaxed, self.bound)) <= self._aimed / 2:
                break
            clock = self.clock.leaving(0.5)
            if self.x is None and math.isfinite(value):  # a plan comes first
                clock = replace(clock, end=min(clock.end, clock.end - clock.left + 1))
            search = Search(master.taught(), self._aimed / 3, replace(clock, settle=math.inf))
            search.run(x if self.x is None or value < self.objective else self.x)
            self._raise_bound(search.bound)
            if search.x is None:
                break
            if (found := master.solve(search.x)) < value:
                x, value = search.x, found
            if self.x is None or relative_gap(found, search.objective) <= self._aimed / 10:
                break
        return x

    def check(self, *orders: Floats) -> list[Checked]:
        """Those of these orders that the hours allow, with their true objective and dispatch."""
        master, nodes = self.master, self.nodes
        points, tasks = [], []
        for each in orders:
            if math.isfinite(master.solve(each)):
                points.append(master.x.copy())
                objective = master.dispatch_objective()
                tasks += nodes.tasks(master.x, objective, _NODE_SHARE * self._aimed, audit=True)
        answers = iter(self.dispatch(tasks, "Checking every hour, years done"))
        found = []
        for x in points:
            results = list(islice(answers, nodes.count))
            if (true := nodes.with_results(x, results)) is not None:
                found.append((nodes.accounts(true).objective / nodes.scale.money, true, results))
        return found

    def _try(self, *orders: Floats) -> None:
        for found in self.check(*orders):
            if found[0] < self.objective:
                self.objective, self.x, self.results = found
                self._raise_bound(self.bound)

    def _nearby(self) -> list[Floats]:
        """For a few nodes and fractional blocks: orders near the best so far that promise a part
        of the gap. The master's own optimum jumps about, and teaches much less."""
        master, centre = self.master, self.x
        assert centre is not None
        blocks = master.program.columns["size"]
        size = np.where(blocks > 0, blocks, self.nodes.scale.size("MW"))  # in MW of output
        reach = float((np.abs(master.x - centre) * size)[master.decided].max(initial=0))
        points = []
        for share in 0.7, 0.4:
            level = self.objective - share * (self.objective - self.bound)
            near, far, x = 0.0, reach, master.x
            for _ in range(5):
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
        with suppress(OutOfTime, Stopped):
            for _ in range(30):
                search = Search(master.taught(tied), self._aimed, clock.leaving(0.5)).run(self.x)
                if (
                    search.x is None
                    or self.x is None
                    or is_proven(float(program.cost @ self.x), search.objective, self._aimed)
                ):
                    return
                if master.give(search.x):
                    continue
                found = self.check(search.x)
                for objective, x, results in found:
                    if objective <= allowed and program.cost @ x < program.cost @ self.x:
                        self.objective, self.x, self.results = objective, x, results
                        self.clock = master.lp.clock = clock = clock.settled()
