"""Dispatches one node's hours at given MW. This is what runs on the workers."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...case.schema import Flags, Floats
from ...case.tree import Tree
from ...formulation.program import HourProgram, of_family
from ...parallel.watch import NO_LIMIT, NOBODY, Clock, SolverError, Watch
from ...parallel.workers import IN_PROCESS, Workers
from ...plan.hour_checker import Flows, NodeInputs, check_hours
from ..highs import OutOfTime
from .cuts import cut_from, layers_of, store_earnings
from .problem import KERNEL_FROM, Hourly, Solved, by_highs

_NOISE = 3e-7  # of the peak load
_NONE = 1e-11  # likewise
_BUILT_IN_STORES = 2


@dataclass(frozen=True, eq=False)
class NodeTask:
    """A node's yearly rows are `rows` · (totals, misses) ≤ `limits`; `cost` is on the same.

    `misses` are its other columns, each of which relaxes one row. `barred` are the totals that
    must be 0. `gap` is relative, a typical cost being 1. With `audit`, the dispatch is
    checked against those inputs, a unit of the model being `megawatts`.
    """

    hour: HourProgram
    drivers: Floats
    cost: Floats
    rows: Floats
    limits: Floats
    barred: Flags
    gap: float
    megawatts: float
    audit: NodeInputs | None = None
    keep_hours: bool = False
    clock: Clock = NO_LIMIT

    @property
    def key(self) -> bytes:
        """Equal for tasks on one HourProgram that have the same answer."""
        numbers = (
            self.drivers,
            self.cost,
            self.rows.ravel(),
            self.limits,
            [self.gap * 1e6, bool(self.audit)],
        )
        return np.concatenate(numbers).round(9).tobytes()


@dataclass(frozen=True, eq=False)
class NodeResult:
    """`values` are the totals and misses, or None where no dispatch meets the node's rows.

    `short` is the share of the hours with unserved energy, and `doubled` the mean energy that is
    lost by charging and discharging at once. `prices` are by [balance, hour].
    """

    cuts: list[Floats]
    values: Floats | None = None
    short: float = 0.0
    doubled: float = 0.0
    flows: Flows | None = None
    prices: Floats | None = None


class _Node:
    """A task without what has no capacity, and with its yearly rows as equalities."""

    def __init__(self, task: NodeTask) -> None:
        self.task, hour = task, task.hour
        self.loads = hour.balances
        demand = self._by_hour(hour.demands)
        self.peak = max(float(demand[self.loads].max()), 1e-9)
        self.columns = hour.limits @ task.drivers > _NONE * self.peak
        unserved = of_family(hour.columns, "unserved_power", "unserved_heat")
        self.columns |= unserved
        for _, *own in hour.stores:
            self.columns[own] = self.columns[own].all()
        self.is_unserved = unserved[self.columns]
        self.rows = hour.matrix[:, self.columns].any(axis=1)
        self.demand, self.upper = demand[self.rows], self._by_hour(hour.limits[self.columns])
        levels = hour.stores[:, 3]
        self.levels = np.cumsum(self.columns)[levels[self.columns[levels]]] - 1

        count = len(task.limits)
        self.by_hour = self._widened(task.rows[:, : hour.totals])
        self.misses = task.rows[:, hour.totals :]
        # With nothing made, only these rows could fail, so they alone need a way out.
        self.forced = (task.limits <= _NOISE * self.peak) & ~self.misses.any(axis=1)
        self.extra = np.hstack([self.misses, -np.eye(count)[:, self.forced], np.eye(count)])
        reach = (
            np.abs(self.by_hour) @ self.upper.mean(axis=1) + np.abs(task.limits) + 0.01 * self.peak
        )
        entries = np.abs(self.extra)
        self.most = (reach[:, None] / np.where(entries, entries, np.inf)).max(axis=0, initial=0)
        barred = self._widened(task.barred[None])[0] > 0
        self.barred = np.concatenate(
            [barred, np.zeros(self.misses.shape[1]), np.ones(self.forced.sum()), np.zeros(count)]
        )

    def _by_hour(self, by_driver: Floats) -> Floats:
        result = np.zeros((len(by_driver), self.task.hour.shapes.shape[1]))
        for row, driver in np.argwhere(by_driver):
            size = by_driver[row, driver] * self.task.drivers[driver]
            result[row] += size * self.task.hour.shapes[driver]
        return result

    def _widened(self, on_totals: np.ndarray) -> Floats:
        wide = np.zeros((len(on_totals), len(self.columns)))
        wide[:, : on_totals.shape[1]] = on_totals
        return np.ascontiguousarray(wide[:, self.columns])

    def solve(self, cost: Floats, penalty: float, gap: float) -> tuple[Solved, list[Floats]]:
        """The dispatch with what is barred at this penalty, and its cuts."""
        task, hour = self.task, self.task.hour
        on_totals, on_misses = np.split(cost, [hour.totals])
        free = np.zeros(self.extra.shape[1] - len(on_misses))
        full = np.concatenate([self._widened(on_totals[None])[0], on_misses, free])
        problem = Hourly(
            np.ascontiguousarray(hour.matrix[self.rows][:, self.columns]),
            self.levels,
            self.demand,
            np.vstack([self.upper, self.most[:, None] * np.ones(self.upper.shape[1])]),
            full + penalty * self.barred,
            np.hstack([self.by_hour, self.extra]),
            task.limits,
        )
        solved, balances = None, self.loads[self.rows]
        if is_long := self.upper.shape[1] >= KERNEL_FROM:
            from .interior import by_interior  # numba is slow to load

            # The method leaves a trace of unserved energy in every hour, which must pass for none.
            blackout = max(problem.cost[: len(self.upper)][self.is_unserved].min(), 1)
            fine = len(problem.cost) * _NOISE * self.peak * blackout
            load = max(self.demand[balances].sum(axis=0).mean(), 0.01)
            solved = by_interior(problem, min(gap * load, fine))
        solved = solved or by_highs(problem, task.clock)

        prices = solved.prices[balances]
        values = dict(zip(np.flatnonzero(self.rows).tolist(), -solved.prices, strict=True))
        yearly = solved.yearly_prices @ task.rows[:, : hour.totals]
        costs = on_totals + penalty * task.barred - yearly
        if not is_long:  # for a store that is not there, any values give a cut
            values = dict.fromkeys(range(len(hour.rows)), prices[0]) | values
            return solved, [cut_from(hour, costs, prices, values)]
        step = 2.0 ** np.floor(
            np.log2(gap / 4)
        )  # prices that differ by noise would slow `arbitrage`
        prices = np.round(prices / step) * step
        layers = (cut_from(hour, *layer, {}) for layer in layers_of(costs, prices))
        return solved, [cut_from(hour, costs, prices, values), *layers]

    def is_sound(self, solved: Solved) -> bool:
        return bool(solved.x[self.barred > 0].max(initial=0) <= _NOISE * self.peak)

    def dispatch(self, solved: Solved) -> Floats:
        """[column of the HourProgram, hour], without the solver's traces of unserved energy."""
        hour = self.task.hour
        x = np.zeros((len(self.columns), solved.x.shape[1]))
        x[self.columns] = solved.x[: len(self.upper)]
        for j in np.flatnonzero(of_family(hour.columns, "unserved_power", "unserved_heat")):
            x[j, x[j] <= _NOISE * self.peak] = 0
        return x


def _net_out(task: NodeTask, x: Floats) -> float:
    """Stops stores from charging and discharging at once, wherever the energy that this saves can
    be left unmade at no loss. Gives the mean energy that is still lost so."""
    hour, lost = task.hour, 0.0
    balances = hour.matrix[hour.balances][:, : hour.totals]
    harmless = (task.rows[:, : hour.totals] >= 0).all(axis=0) & (task.cost[: hour.totals] >= 0)
    plain = harmless & (np.count_nonzero(balances, axis=0) == 1)
    plain[hour.stores[:, 1]] = False
    for row, out, into, _ in hour.stores:
        efficiency = -hour.matrix[row, into]
        both = np.minimum(x[out], efficiency * x[into])
        loss, balance = 1 / efficiency - 1, balances[balances[:, out].argmax()]
        surplus = both * loss
        sources = np.flatnonzero(plain & (balance > 0))
        for j in sources[np.argsort(-task.cost[sources])]:
            less = np.minimum(x[j] * balance[j], surplus)
            x[j] -= less / balance[j]
            surplus -= less
        netted = both - surplus / loss if loss else both
        x[out] -= netted
        x[into] -= netted / efficiency
        lost += float(surplus.mean())
    np.maximum(x, 0, out=x)
    return lost


def _flows(task: NodeTask, x: Floats) -> Flows:
    step = task.audit.settings.step_hours if task.audit else 1
    return {
        (family.decode(), k): values * (task.megawatts * (step if family == b"level" else 1))
        for (family, k), values in zip(
            task.hour.columns[["family", "technology"]].tolist(), x, strict=True
        )
        if family != b"slack"
    }


def solve_node(task: NodeTask) -> NodeResult:
    if not task.clock.left:
        raise OutOfTime
    node, hour = _Node(task), task.hour
    penalty = 1e3 * max(np.abs(task.cost).max(), 1)
    solved, cuts = node.solve(task.cost, penalty, task.gap)
    if not node.is_sound(solved):
        least, more = node.solve(0 * task.cost, 1.0, 1e-7)
        cuts += more
        if not node.is_sound(least):
            return NodeResult(cuts)
        solved, more = node.solve(task.cost, 1e3 * penalty, task.gap)
        cuts += more
        solved = solved if node.is_sound(solved) else replace(solved, x=least.x)
    x = node.dispatch(solved)
    doubled = _net_out(task, x)
    totals = x[: hour.totals].mean(axis=1)
    over = task.rows[:, : hour.totals] @ totals - task.limits
    over = np.where(over > 1e-9 * node.peak, over, 0)
    misses = (over[:, None] / np.where(node.misses, -node.misses, np.inf)).max(axis=0, initial=0)
    unserved = x[of_family(hour.columns, "unserved_power", "unserved_heat")]
    short = float((unserved.sum(axis=0) > 1e-4 * node.peak).mean())
    result = NodeResult(cuts, np.append(totals, misses), short, doubled)
    if task.audit or task.keep_hours:
        flows = _flows(task, x)
        if task.audit and (faults := check_hours(task.audit, flows)):
            raise SolverError(
                f"The solver's plan failed the independent check, so it is not shown. {faults[0]}."
            )
        if task.keep_hours:
            return replace(result, flows=flows, prices=solved.prices[node.loads[node.rows]])
    return result


def _rehearse(stores: int) -> None:
    """Dispatches a few hours with this many stores, for each count of which numba compiles anew."""
    from .interior import by_interior

    matrix = np.vstack([np.ones(1 + 2 * stores), np.eye(stores, 1 + 2 * stores, 1)])
    matrix[1:, 1 + stores :] = np.eye(stores)
    matrix[0, 1 + stores :] = 0
    demand, upper = np.eye(1 + stores, 1) * np.ones(8), np.full((1 + 2 * stores, 8), 2.0)
    levels, cost = np.arange(stores) + 1 + stores, np.ones(len(upper))
    by_interior(
        Hourly(matrix, levels, demand, upper, cost, np.zeros((0, len(cost))), np.zeros(0)), 1.0
    )


def load_kernel(
    tree: Tree | None = None, workers: Workers = IN_PROCESS, watch: Watch = NOBODY
) -> None:
    """Gets ready the compiled loops that this tree needs, or else those of the built-in cases."""
    if tree and not (tree.hours and tree.hours.rows >= KERNEL_FROM):
        return
    from ..compiling import get_ready

    stores = sum(bool(t.storage_hours) for t in tree.technologies) if tree else _BUILT_IN_STORES
    earnings = partial(store_earnings, np.ones(8), 0.0, 1.0, 1.0, 1.0)
    # A node leaves out the stores that it has none of, so any lesser count can occur.
    get_ready([earnings, *(partial(_rehearse, n) for n in range(stores + 1))], workers, watch)
