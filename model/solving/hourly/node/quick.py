"""A dispatch that is nearly the cheapest, and prices that nearly prove it, in milliseconds.

The yearly rows are priced into the running costs. Then, in turn:

1. `value_stores` schedules one store at a time, the longest first, while the others bid at their
   values of stored energy. That settles those values, and with them the hourly `duals`.
2. `settle_stores` schedules each again with the others held to their schedules, so that all fit.
3. `meet_yearly_rows` mixes merit orders around those schedules, and so updates the multipliers.

The columns of its HourLp are: for each row a slack or, in a balance, supply from nowhere; for each
balance a way to dump energy; the plants; and two bids for each store. What comes from nowhere or is
dumped costs more than anything else, and a dispatch that has any is not used.
"""

import numpy as np

from ....case.schema import Floats
from ....formulation.hour_program import Store
from ..kernels import merit_order, mixing, simplex, storage
from ..kernels.arrays import Curves, HourLp, StoreTerms
from .cuts import store_terms
from .problem import NOISE, NodeProblem

_FREE = 2.0  # the leeway, in units of its power, with which a store can do anything
_LAST_RESORT = 10  # times the penalty
_SHORT_STORE = 12  # rows
_MOST_STEPS = 24  # of one hour's price curve
_DISPATCHES_A_ROUND = 60  # merit orders that one round may add to the mix; it sizes the arrays


class QuickDispatch:
    def __init__(self, p: NodeProblem, rounds: int) -> None:
        self.p, hour = p, p.task.hour
        self._stores = sorted(
            p.stores, key=lambda s: -p.capacity[s.level] / p.capacity[s.discharge]
        )
        is_plant, in_hour = p.columns.copy(), p.rows.copy()
        is_plant[hour.slacks] = False
        for store in p.stores:
            is_plant[store.columns] = in_hour[store.row] = False
        slacks, plants = hour.slacks[p.columns[hour.slacks]], np.flatnonzero(is_plant)
        rows, count = int(in_hour.sum()), len(self._stores)
        self._rows = np.flatnonzero(in_hour)
        self._balances = np.cumsum(in_hour)[hour.balances] - 1
        self._store_rows = [int(in_hour[: store.balance].sum()) for store in self._stores]
        first = rows + len(self._balances)
        self._plants, self._own, self._width = (
            plants,
            slice(first, first + len(plants)),
            first + len(plants),
        )
        self._last_resort = slice(len(slacks), first)

        identity, bids = np.eye(rows), np.repeat(self._store_rows, 2).astype(int)
        parts = identity, -identity[:, self._balances], hour.matrix[in_hour][:, plants]
        matrix = np.ascontiguousarray(np.hstack([*parts, identity[:, bids]]))
        limits = np.zeros((matrix.shape[1], len(hour.shapes)))
        limits[: len(slacks)], limits[self._own] = hour.limits[slacks], hour.limits[plants]
        upper = p.by_hour(limits)
        upper[self._last_resort] = p.peak + sum(
            p.capacity[[s.charge, s.discharge]].max() for s in p.stores
        )

        weighted, costs = np.intersect1d(plants, hour.weighted), hour.hourly_costs(p.task.cost)
        extra = np.zeros((len(weighted) + 2 * count, hour.hours))
        for n, j in enumerate(weighted):
            extra[n] = costs[hour.weighted == j].sum(axis=0)
        priced = first + np.searchsorted(plants, weighted)
        priced = np.append(priced, self._width + np.arange(2 * count))
        self._cost = p.cost + p.penalty * p.is_barred
        cost, yearly = np.zeros(self._width), np.zeros((len(p.yearly), self._width))
        cost[self._last_resort], cost[self._own] = _LAST_RESORT * p.penalty, self._cost[plants]
        yearly[:, self._own] = p.yearly[:, plants]
        self.lp = HourLp(matrix, p.demand[in_hour], upper, cost, priced, extra)
        self._yearly = mixing.Yearly(yearly, p.task.limits, p.miss_prices)
        self.multipliers = np.clip(p.task.multipliers, 0, p.miss_prices)

        self._levels, self._output, self._values = np.zeros((3, count, hour.hours))
        self._taken = [np.zeros(hour.hours * len(store.inflow)) for store in self._stores]
        self._is_valued = [False] * count
        steps = hour.hours * (matrix.shape[1] + 1 if rows == 1 else _MOST_STEPS)
        prices, lengths = np.empty((2, steps))
        self.curves = Curves(
            np.empty(hour.hours + 1, np.int64), prices, lengths, np.zeros(hour.hours)
        )
        self._tightness = [self._tightness_for(store) for store in self._stores]
        room = rounds * _DISPATCHES_A_ROUND
        self._pool = mixing.Dispatches(
            np.zeros(room),
            np.zeros((room, len(yearly))),
            np.zeros((room, self._width)),
            np.zeros(room),
        )
        # The pool's end after each, the load left, and the stores' output, levels and inflow.
        self._schedules: list[tuple[int, Floats, Floats, Floats, dict[int, Floats]]] = []

    def _tightness_for(self, store: Store) -> Floats:
        """A short store that shares its balance should take the tightest of equally dear hours:
        there the others lack the power. A long one would be slow to schedule so."""
        p, hour = self.p, self.p.task.hour
        is_shared = sum(other.balance == store.balance for other in p.stores) > 1
        if not is_shared or p.capacity[store.level] > _SHORT_STORE * p.capacity[store.discharge]:
            return self.curves.tightness
        supply = (np.maximum(hour.matrix[store.balance], 0) * ~hour.is_unserved) @ hour.limits
        net = p.by_hour((hour.demands[store.balance] - supply)[None])[0]
        return np.asarray((net - net.min()) / (np.ptp(net) or 1))

    @property
    def costs(self) -> Floats:
        """The totals' costs, with the yearly rows priced in."""
        task, totals = self.p.task, self.p.task.hour.totals
        priced = task.cost[:totals] + self.multipliers @ task.rows[:, :totals]
        return np.asarray(priced + self.p.penalty * task.barred)

    def _terms(self) -> list[StoreTerms]:
        task, cost = self.p.task, self._cost + self.multipliers @ self.p.yearly
        return [store_terms(task.hour, s, task.drivers, cost) for s in self._stores]

    def _bids(self, s: int) -> slice:
        return slice(self._width + 2 * s, self._width + 2 * s + 2)

    def _with_stores(self, terms: list[StoreTerms], leeway: float, without: int = -1) -> HourLp:
        """The hours with the stores free to depart from their schedules by this much."""
        lp, demand, bidders = self.lp, self.lp.demand.copy(), 0
        for s, (store, row) in enumerate(zip(terms, self._store_rows, strict=True)):
            bids = self._bids(s)
            if s != without and leeway and self._is_valued[s]:
                bidders, extra = s + 1, lp.extra_cost[len(lp.priced) - 2 * (len(terms) - s) :]
                room, output, values = (
                    leeway * max(store.power, store.charging),
                    self._output[s],
                    self._values[s],
                )
                storage.offer(store, output, values, room, demand[row], lp.upper[bids], extra)
            else:
                lp.upper[bids] = 0
                demand[row] -= self._output[s] if s != without else 0
        cost = np.zeros(self._width + 2 * bidders)
        cost[: self._width] = lp.cost + self.multipliers @ self._yearly.rows
        return lp._replace(demand=demand, cost=cost)

    def _sweep(self, leeway: float) -> None:
        terms = self._terms()
        for s, (store, row) in enumerate(zip(terms, self._store_rows, strict=True)):
            lp = self._with_stores(terms, leeway, without=s)
            if len(lp.matrix) == 1:
                merit_order.price_curves(lp, store.power, store.charging, self.curves)
            else:
                simplex.price_curves(lp, row, store.power, store.charging, self.curves)
            curves = self.curves._replace(tightness=self._tightness[s])
            storage.schedule(curves, store, self._levels[s], self._values[s], self._taken[s])
            storage.net_output(self._levels[s], self._taken[s], store, self._output[s])
            self._is_valued[s] = True
            if 0 < leeway < _FREE:  # the others' schedules follow their bids
                lp.demand[row] -= self._output[s]
                flows = np.zeros(lp.upper.shape)
                mixing.dispatch(lp, lp.cost, 1.0, flows)
                for k, other in enumerate(terms):
                    if k != s:
                        room = leeway * max(other.power, other.charging)
                        least = np.maximum(self._output[k] - room, -other.charging)
                        self._output[k] = least + flows[self._bids(k)].sum(axis=0)

    def value_stores(self) -> None:
        self._sweep(_FREE)

    def duals(self) -> Floats:
        """[row of the HourProgram, hour], with every store bidding."""
        lp, hour = self._with_stores(self._terms(), _FREE), self.p.task.hour
        prices, duals = np.empty(lp.demand.shape), np.zeros((len(hour.rows), hour.hours))
        simplex.dispatch(lp, 0.0, lp.upper, prices)
        duals[self._rows] = prices
        duals[[store.row for store in self._stores]] = -self._values
        return duals

    def settle_stores(self, leeways: tuple[float, ...]) -> None:
        """One at a time, they can stall where two must move together. Each of the `leeways` is a
        sweep in which they still may, by that share of their power."""
        for leeway in (*leeways, 0.0) if len(self._stores) > 1 else ():
            self._sweep(leeway)

    def meet_yearly_rows(self, tolerance: float) -> float:
        """The cost of the best mix of all dispatches so far, with its misses."""
        lp = self._with_stores(self._terms(), 0.0)._replace(cost=self.lp.cost)
        totals = np.zeros(len(self._cost))
        totals[[s.discharge for s in self._stores]] = np.maximum(self._output, 0).mean(axis=1)
        taken = {
            j: own.copy()
            for s, own in zip(self._stores, self._taken, strict=True)
            for j in s.inflow
        }
        totals[list(taken)] = [own.mean() for own in taken.values()]
        count, value = mixing.mix(
            lp,
            self._yearly,
            float(self._cost @ totals),
            self.p.yearly @ totals,
            self.multipliers,
            self._pool,
            self._schedules[-1][0] if self._schedules else 0,
            _DISPATCHES_A_ROUND,
            tolerance,
        )
        self._schedules.append((count, lp.demand, self._output.copy(), self._levels.copy(), taken))
        return value

    def dispatch(self) -> Floats | None:
        """The best mix, by [column of the HourProgram, hour]. None if it is not sound."""
        p, pool, first = self.p, self._pool, 0
        x, flows = np.zeros((len(self._cost), p.task.hour.hours)), np.zeros(self.lp.upper.shape)
        weights, is_solved = pool.weights / pool.weights.sum(), True
        for end, demand, output, levels, taken in self._schedules:
            lp, share = self.lp._replace(demand=demand), weights[first:end].sum()
            for i in first + np.flatnonzero(weights[first:end]):
                is_solved &= mixing.dispatch(lp, pool.merit[i], weights[i], flows)[2]
            for s, store in enumerate(self._stores if share else ()):
                x[store.discharge] += share * np.maximum(output[s], 0)
                x[store.charge] -= share * np.minimum(output[s], 0)
                x[store.level] += share * levels[s]
            for j, own in taken.items():
                x[j] += share * own
            first = end
        x[self._plants] = flows[self._own]
        is_met = is_solved and flows[self._last_resort].max() <= NOISE * p.peak
        return x if is_met and p.is_sound(x) else None
