"""A node's task as arrays by hour, without the columns and rows that can play no part."""

import copy

import numpy as np

from ....case.schema import Flags, Floats, Ints
from ....formulation.program import of_family
from .task import NodeTask

NOISE = 3e-7  # of the peak load: what a solver may leave of a row, or in a barred column
_NO_CAPACITY = 1e-11  # likewise
_PENALTY = 1e3  # times the largest cost, for what is barred


class NodeProblem:
    """`columns` and `rows` are those kept of the HourProgram's, and `stores` those that exist.

    `cost` and `yearly` [yearly row, column] are on all of its columns. A row that no miss relaxes
    has the `penalty` as its price, which is also added to the cost of what is barred.
    """

    def __init__(self, task: NodeTask) -> None:
        self.task, hour = task, task.hour
        self.demand = self.by_hour(hour.demands)
        loads = self.demand[hour.balances]
        self.peak = task.peak
        self.tolerance = task.gap * max(float(loads.mean(axis=1).sum()), 0.01)
        self.penalty = _PENALTY * max(float(np.abs(task.cost).max()), 1)
        self.cost, self.yearly = hour.on_columns(task.cost), hour.on_columns(task.rows)
        self.is_barred = hour.on_columns(task.barred.astype(float)) > 0

        relaxed = -task.rows[:, hour.totals :]
        prices = task.cost[hour.totals :] / np.where(relaxed > 0, relaxed, np.nan)
        self.is_hard = ~relaxed.any(axis=1)
        self.miss_prices = np.fmin.reduce(prices, axis=1, initial=self.penalty)

        self.left_out: Ints = np.zeros(0, dtype=np.int64)  # rows, which a dispatch must still meet
        self.capacity = hour.limits @ task.drivers
        self.columns = self._useful()
        self.stores = [store for store in hour.stores if self.columns[store.level]]
        self.rows: Flags = np.count_nonzero(hour.matrix[:, self.columns], axis=1) > 0
        self.rows[: len(hour.slacks)] = self.columns[hour.slacks]

    def _useful(self) -> Flags:
        hour = self.task.hour
        kept = (self.capacity > _NO_CAPACITY * self.peak) | hour.is_unserved
        is_idle = ~hour.matrix[len(hour.slacks) :].any(axis=0)  # in no balance, and of no store
        is_idle &= (self.cost >= 0) & (self.yearly >= 0).all(axis=0)
        if is_idle[hour.weighted].any():  # nor may an hour's price make it pay
            lowest = hour.hourly_costs(self.task.cost).min(axis=1)
            least = self.cost + np.bincount(hour.weighted, lowest, len(self.cost))
            is_idle &= least >= 0
        kept &= ~is_idle
        for store in hour.stores:
            kept[store.level] = kept[store.discharge] and kept[[store.charge, *store.inflow]].any()
            kept[store.columns] &= kept[store.level]
        for row, slack in enumerate(hour.slacks):  # dropped where the columns' own limits imply it
            users = np.flatnonzero(kept & (hour.matrix[row] > 0))
            most = hour.matrix[row, users] @ hour.limits[users]
            kept[slack] = (most > hour.demands[row]).any()
        return kept

    def quick_forms(self) -> list["NodeProblem"]:
        """For the quick dispatch to try in turn: without rows that seldom bind, and slow it.

        The demand side's do only where it nears the whole load. Those that a line's two ways share
        do only where it pays to waste power, since each way keeps its own limit.
        """
        hour = self.task.hour
        usual = self._without(np.flatnonzero(hour.is_demand_side))
        if self.cost[~of_family(hour.columns, "sold")].min() < 0:
            return [usual]
        shared = np.flatnonzero(hour.matrix[: len(hour.slacks)] @ of_family(hour.columns, "sent"))
        return list(dict.fromkeys([usual._without(shared), usual]))

    def _without(self, rows: Ints) -> "NodeProblem":
        if not self.rows[rows].any():
            return self
        lean = copy.copy(self)
        lean.rows, lean.columns = self.rows.copy(), self.columns.copy()
        lean.rows[rows] = lean.columns[self.task.hour.slacks[rows]] = False
        lean.left_out = np.append(self.left_out, rows)
        return lean

    def by_hour(self, by_driver: Floats) -> Floats:
        """[row, hour], from the entries for each driver."""
        hour, sizes = self.task.hour, by_driver * self.task.drivers
        result = np.repeat((sizes @ (hour.peaks * hour.is_flat))[:, None], hour.hours, axis=1)
        for row, driver in np.argwhere(sizes * ~hour.is_flat).tolist():
            result[row] += sizes[row, driver] * hour.shapes[driver]
        return result

    def is_sound(self, x: Floats) -> bool:
        """Whether a dispatch [column, hour] meets the rows that nothing relaxes, and uses nothing
        that is barred."""
        over = (self.yearly @ x.mean(axis=1) - self.task.limits)[self.is_hard]
        worst = max(x[self.is_barred].max(initial=0), over.max(initial=0))
        shared = self.task.hour.matrix[self.left_out] @ x - self.demand[self.left_out]
        worst = max(worst, shared.max(initial=0))
        return bool(worst <= NOISE * self.peak)
