"""Splits a yearly solution into its nodes' hourly tasks, and puts their answers back."""

import statistics

import numpy as np

from ...case.schema import Flags, Floats, Ints
from ...case.tree import Tree
from ...case.units import HOURS_PER_YEAR
from ...formulation.hour_matrix import compile_with_hours
from ...formulation.hour_program import Unrepresentable
from ...formulation.kinds import PENALTIES
from ...formulation.program import of_family
from ...formulation.scale import Scale
from ...plan.accounts import Accounts
from ...plan.decisions import Decisions, decode
from ...plan.hour_checker import NodeInputs
from .node.task import NodeResult, NodeTask

_ROUNDING = 1e-9  # relative; a smaller excess is arithmetic
_NUDGE = 2e-6  # of a typical cost: well above HiGHS's tolerance, and too little to move a plan
_WIDEST_TIE = 10  # so that a penalty does not swamp the others
# The hours imply all but the last. CVaR's rows have room of their own, so they are priced instead.
_NOT_ROWS = (
    *("power_balance", "heat_balance", "demand_side_limit", "sale_limit", "premium_range"),
    *("output_steps", "store_flows", "tail"),
)


class Nodes:
    """A tree's yearly programme, with its hours."""

    def __init__(self, tree: Tree, scale: Scale | None = None) -> None:
        self.tree, self.scale = tree, scale or Scale.of(tree)
        self.program, self.hour, self.coupling = compile_with_hours(tree, self.scale)
        program, totals = self.program, self.coupling.totals
        self.count = len(totals)
        sign = np.where(np.isfinite(program.row_upper), 1.0, -1.0)
        kept = ~of_family(program.rows, *_NOT_ROWS)
        self._kept, self._sign = kept, sign[kept]
        self._rows = (program.matrix * sign[:, None]).tocsr()[kept]
        self._rows.eliminate_zeros()
        self._limits = np.where(sign > 0, program.row_upper, -program.row_lower)[kept]
        self._is_output = of_family(program.rows, "output_limit")[kept]
        is_miss = of_family(program.columns, *PENALTIES) & (program.upper > 0)
        is_miss[totals] = False

        self._made = np.flatnonzero(~of_family(self.hour.columns[: self.hour.plain], *PENALTIES))
        self._is_trade = program.trade
        by_column = self._rows.tocsc()
        self.own: list[Ints] = []  # a node's totals, and the misses that depend on them
        self._parts: list[tuple[Ints, Floats]] = []
        self._sharing = np.zeros(len(self._limits))
        for columns in totals:
            ends = by_column.indptr[[columns, columns + 1]].T
            rows = np.unique(np.concatenate([by_column.indices[a:b] for a, b in ends]))
            part = self._rows[rows]
            own = np.append(columns, np.unique(part.indices[is_miss[part.indices]]))
            self.own.append(own)
            self._parts.append((rows, part[:, own].toarray()))
            self._sharing[rows] += 1

    def index(self, s: int, t: int) -> int:
        """The node of a scenario in a year."""
        node = self.tree.dispatch_owner[s, t], t
        return int(np.flatnonzero((self.coupling.nodes == node).all(axis=1))[0])

    def accounts(self, x: Floats) -> Accounts:
        size = len(self.program.lower)
        return Accounts(self.tree, decode(self.tree, self.scale, self.program, x[:size]))

    def objective(self, x: Floats) -> float:
        """From the accounts, so that CVaR is that of this very dispatch."""
        return self.accounts(x).objective / self.scale.money

    def with_results(self, x: Floats, results: list[NodeResult]) -> Floats | None:
        """x with every node's hourly dispatch, or None where a node has none."""
        x = x.copy()
        for own, result in zip(self.own, results, strict=True):
            if result.values is None:
                return None
            x[own] = result.values
        return x

    def decisions(self, x: Floats, results: list[NodeResult]) -> Decisions:
        return self.accounts(x).decisions.having(**self._findings(results))

    def _findings(self, results: list[NodeResult]) -> dict[str, Floats]:
        """What only the hours show, by [scenario, year]."""
        found = np.zeros((3, *self.tree.shape[:2]))
        found[:, *self.coupling.nodes.T] = np.array([(r.short, *r.wasted) for r in results]).T
        short, stores, lines = found[:, self.tree.dispatch_owner, np.arange(self.tree.shape[1])]
        return {
            "short_hours": short * HOURS_PER_YEAR,
            "burnt_in_stores": stores * self.scale.energy,
            "burnt_in_lines": lines * self.scale.energy,
        }

    def tasks(
        self,
        x: Floats,
        objective: Floats,
        gap: float,
        chosen: Ints | None = None,
        *,
        duals: Floats | None = None,
        cuts: bool = False,
        audit: bool = False,
    ) -> list[NodeTask]:
        """The hours at the orders in `x`, minimising `objective`.

        `duals` are those of the yearly programme at `x`. With `cuts`, a node that costs more than
        it does in `x` gives some. Of a row that spans nodes, such as a waste limit, each node gets
        what it uses in `x` and an equal share of what is left.
        """
        program, x = self.program, x[: len(self.program.lower)]
        drivers = self.coupling.drivers_at(x)
        share = (self._limits - self._rows @ x) / np.maximum(self._sharing, 1)
        prices = 0 * share if duals is None else -self._sign * duals[: len(self._kept)][self._kept]
        megawatts = self.accounts(x).megawatts if audit else None
        tasks = []
        for n in range(self.count) if chosen is None else chosen.tolist():
            own, (where, rows) = self.own[n], self._parts[n]
            (cost, ties), typical = self._costs(n, objective), self.typical(objective[own])
            ties = ties if audit or not cuts else 0 * ties  # they would only blunt a cut
            cost = cost + _NUDGE * ties
            limits = rows @ x[own] + share[where]
            needed = self._needed(rows, limits, self._is_output[where], drivers[n])
            sizes = np.abs(rows[needed, : self.hour.totals]).max(axis=1, initial=0)
            task = NodeTask(
                self.hour,
                drivers[n],
                cost,
                rows[needed] / sizes[:, None],
                limits[needed] / sizes,
                prices[where][needed] * sizes / typical,
                program.upper[self.coupling.totals[n]] <= 0,
                gap,
                self.scale.size("MW"),
                float(cost @ x[own]) if cuts else None,
                None if megawatts is None else self._inputs(n, megawatts),
                ties,
            )
            tasks.append(task)
        return tasks

    def rows_at_any_size(self, most: Floats) -> tuple[Floats, Floats]:
        """For a tree of one node: its yearly rows · x ≤ limits, but for the limits on output that
        the hours imply. `most` has the largest capacities."""
        rows, limits, totals = self._rows.toarray(), self._limits, self.coupling.totals[0]
        kept, drivers = ~self._is_output, self.coupling.drivers_at(most)[0]
        output = np.flatnonzero(~kept)
        room = (limits - rows @ most)[output]
        kept[output[self._needed(rows[output][:, totals], room, ~kept[output], drivers)]] = True
        sizes = np.abs(rows[:, totals]).max(axis=1)
        sizes = np.where(sizes > 0, sizes, np.abs(rows).max(axis=1))
        kept &= sizes > 0
        return rows[kept] / sizes[kept, None], limits[kept] / sizes[kept]

    def _needed(self, rows: Floats, limits: Floats, is_output: Flags, drivers: Floats) -> list[int]:
        """The rows that the hours could break: of those that are alike, the tightest."""
        hour = self.hour
        if rows[:, hour.plain : hour.totals].any():
            raise Unrepresentable("A yearly row limits a total that has hourly weights.")
        most = np.maximum(rows[:, : hour.plain], 0) * (hour.limits[: hour.plain] @ drivers)
        step = hour.columns["technology"][: hour.plain] // self.tree.shape[2]  # its uses share one
        shared = sum(most[:, step == n].max(axis=1) for n in np.unique(step))
        reach = np.where(is_output, shared, most.sum(axis=1))
        tightest: dict[bytes, tuple[float, int]] = {}
        for at in np.flatnonzero(reach > limits + _ROUNDING * (1 + reach)).tolist():
            size = np.abs(rows[at, : hour.plain]).max()
            key, entry = (rows[at] / size).round(12).tobytes(), (limits[at] / size, at)
            tightest[key] = min(tightest.get(key, entry), entry)
        return [at for _, at in tightest.values()]

    def usual_cost(self, objective: Floats) -> float:
        """What serving all nodes' loads would add to the objective, at each one's typical cost."""
        loads = self.coupling.constants @ self.hour.demands[self.hour.balances].sum(axis=0)
        return float(
            loads @ [self.typical(objective[own]) * objective[own].any() for own in self.own]
        )

    def typical(self, values: Floats) -> float:
        """The usual size of a node's costs, leaving the penalties aside."""
        sizes = [abs(size) for size in values[self._made].tolist() if size]
        return float(statistics.median(sizes) if sizes else np.abs(values).max()) or 1.0

    def _costs(self, n: int, objective: Floats) -> tuple[Floats, Floats]:
        """A node's costs, scaled so that a typical one is 1, and what breaks their ties: less
        money, less CO₂, and no cycling of stores or trade for nothing."""
        program, own = self.program, self.own[n]
        cost, money, emissions = (
            v[own] / self.typical(v[own]) for v in (objective, program.cost, program.emissions)
        )
        cost, ties = cost if cost.any() else money, np.zeros(len(own))
        if np.abs(cost - money).max() > _ROUNDING:
            ties += np.clip(money, -_WIDEST_TIE, _WIDEST_TIE)
        if self.tree.settings.cost_weight == 1:
            ties += emissions / _WIDEST_TIE
        ties[[store.discharge for store in self.hour.stores]] += 1
        return cost, ties + self._is_trade[own]

    def _inputs(self, n: int, megawatts: Floats) -> NodeInputs:
        tree, (s, t) = self.tree, self.coupling.nodes[n]
        assert tree.hours
        demand, large, heat, added = (
            float(a[s, t]) / HOURS_PER_YEAR
            for a in (tree.demand, tree.large_load, tree.heat_demand, tree.added_load)
        )
        return NodeInputs(
            tree.technologies,
            tree.settings,
            tree.hours,
            megawatts[s, t],
            tree.availability[s, t],
            (demand, large, heat),
            tree.zones,
            added,
        )
