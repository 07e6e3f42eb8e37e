"""A tree's plan in any fractions of blocks, whose duals say what each kW is worth."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..case.schema import Floats
from ..case.tree import Tree
from ..formulation.matrix import compile_tree
from ..formulation.program import of_family
from ..formulation.scale import Scale
from ..parallel.watch import Clock
from ..parallel.workers import Workers
from ..plan.decisions import Decisions, with_builds
from .adequacy.rows import Rows
from .highs import Lp, OutOfTime
from .hourly.nodes import Nodes
from .hourly.search import HourlySearch
from .pool import Pool, resume


class Fractional:
    """With hours it starts from the `pool` of an earlier search, and counts reliability by the
    rows that it has, with no measurement. `committed` fixes the first years' builds."""

    def __init__(
        self,
        tree: Tree,
        clock: Clock,
        workers: Workers,
        pool: Pool | None = None,
        committed: Decisions | None = None,
    ) -> None:
        self.tree = tree = tree.with_settings(whole_blocks=False)
        self.scale, self._search = Scale.of(tree), None
        self._rows: Rows | None = None
        if tree.hours:
            nodes = Nodes(tree)
            program = with_builds(nodes.program, self.scale, committed)
            search = self._search = HourlySearch(nodes, program, 0, clock, workers)
            self._rows = resume(search, pool)
            self.program, self._lp = search.master.program, search.master.lp
        else:
            self.program = with_builds(compile_tree(tree, self.scale), self.scale, committed)
            self._lp = Lp(self.program, clock)

    @property
    def pool(self) -> Pool | None:
        if not (search := self._search):
            return None
        return Pool(
            search.nodes.hour.key, search.master.cuts, self._rows.known() if self._rows else None
        )

    @property
    def x(self) -> Floats:
        return self._search.master.x if self._search else self._lp.x

    @property
    def decisions(self) -> Decisions:
        """Of the plan that `settle` found."""
        decisions = self._search.decisions if self._search else None
        assert decisions
        return decisions

    def solve(self, fixed: dict[int, float] | None = None) -> float:
        """On the cuts so far, with these columns of orders at these values."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        for column, value in (fixed or {}).items():
            lower[column] = upper[column] = value
        if self._search:
            return self._search.master.solve_between(lower, upper)
        orders = np.flatnonzero(of_family(self.program.columns, "ordered"))
        self._lp.set_bounds(orders, lower[orders], upper[orders])
        return self._lp.solve()

    def settle(self, gap: float, clock: Clock | None = None) -> tuple[float, float]:
        """The objective of a plan that is dispatched on all hours, and a bound, in money."""
        objective = bound = self.solve()
        if search := self._search:
            search.clock, search.gap = clock or search.clock, gap
            search.aim(10 * gap)
            with suppress(OutOfTime):
                search.run()
            objective, bound = search.objective, max(search.bound, min(bound, search.objective))
        return objective * self.scale.money, bound * self.scale.money

    def earnings(self, step: Floats) -> dict[str, Any]:
        """What a step from the last solution takes off the objective through each family of rows.

        `standard` is for the rows of reliability, `all` for every row, and `duals` are those of
        the programme's own rows.
        """
        program, duals = self.program, self._lp.duals
        each = duals[: len(program.rows)] * (program.matrix @ step)
        families = np.unique(program.rows["family"][each != 0])
        found: dict[str, Any] = {
            f.decode(): each[program.rows["family"] == f].sum() for f in families
        }
        found["standard"] = self._search.master.worth_to_own_rows(step) if self._search else 0.0
        found["all"] = (program.objective - self._lp.reduced_costs) @ step
        return found | {"duals": duals[: len(program.rows)]}
