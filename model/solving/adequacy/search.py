"""The loop that plans to a reliability standard.

    relax       simulate each node, add its row, solve; until the rows hold where the optimum is
    candidate   round to whole blocks and trim them; simulate what has moved, and top it up
    accepted    once the hours are dispatched, measure the plan on draws that nothing here has used

The rows count MW by their credits, which are estimates. So the bound is an estimate too.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...case.schema import Floats
from ...case.tree import Tree
from ...formulation.objective import capital_recovery
from ...parallel.watch import Clock, Until
from ...plan.decisions import MEASURED, Decisions
from ...reliability.measure import Measurer
from ...reliability.nodes import systems_of
from ..hourly.search import GOOD_GAP, Checked, HourlySearch
from .blocks import rounded, with_blocks, with_every_block_that_pays
from .rows import ROUGH, Known, Rows

_FIRST_LOOK = 10  # times the usual error, for the dispatch's cuts before there are any rows
_CLOSER = 0.5  # likewise afterwards: a further round costs far more than further cuts
_ROUGH_TURNS, _FINE_TURNS = 2, 6  # at most; a plan that still breaks a row is not accepted
_NO_MEGAWATTS = 1e-6  # the solver's tolerance
_NO_SAVING = 1e-3  # of the objective: the credits are not known well enough to miss for less
_ROUNDING_SHARE = 0.02  # of the gap aimed at
_PROHIBITIVE = 100  # times the dearest kW-year: a block with a credit of 1 % is still cheaper
_FIRST_WORK = 0.5  # about seconds
_FINISH = 1.2  # times the dispatch of all nodes: the time that is kept for a first plan
_MOST_KEPT = 0.8  # of the time left, since the first rows are worth more than that estimate
_GRACE = 0.15  # of the time: that plan may run over by this much, rather than be lost
_MISSING = MEASURED.index("missing_mw")


def with_price_for_missing(tree: Tree) -> Tree:
    """Rows are estimates, so the master must always be able to miss them. Where the case allows no
    missing MW they get a prohibitive price, and the measurement decides whether there is a plan."""
    if not tree.has_standard or tree.settings.reserve_shortfall_cost is not None:
        return tree
    rate, techs = tree.settings.interest_rate, tree.technologies
    built = tree.build_cost.max(axis=(0, 1)) * [capital_recovery(rate, t.lifetime) for t in techs]
    contracts = tree.column("paid_if_unused") * 8.76 * np.abs(tree.cost).max(axis=(0, 1))
    dearest = built + contracts + tree.column("fixed_cost") + tree.column("existing_fixed_cost")
    return tree.with_settings(reserve_shortfall_cost=_PROHIBITIVE * max(float(dearest.max()), 1))


class StandardSearch(HourlySearch):
    """Its nodes are those of `with_price_for_missing`. With `may_miss` false, a miss is no plan."""

    rounding_share = 0.7  # whole blocks cost more where each node must meet its rows

    def __init__(
        self,
        *arguments: Any,
        may_miss: bool = True,
        rows: Floats | None = None,
        known: Known | None = None,
    ) -> None:
        super().__init__(*arguments)
        self.rows = Rows(self.nodes, self.workers, self.clock, known, is_quick=True)
        if rows is not None:
            self.rows.start_from(rows)
        self._is_relaxed = self._has_shown = False
        self._may_miss, watch = may_miss, Until(self.clock.watch, self.clock.end)
        self._measurer = Measurer(self.rows.layout, self.workers, watch)
        self._unmeasured: tuple[Checked, float] | None = None  # the last dispatched, and its bound
        self._rejected: Floats | None = None  # the last plan, if it must be mended
        self._is_measured, self._work = True, _FIRST_WORK
        self._cannot_meet = False  # whether even the relaxation pays for missing MW

    @property
    def work_done(self) -> int:
        return super().work_done + self.rows.simulations

    @contextmanager
    def _beyond_the_clock(self, seconds: float = math.inf) -> Iterator[None]:
        clock = self.clock
        self.clock = self.master.lp.clock = clock.earlier(-seconds)
        try:
            yield
        finally:
            self.clock = self.master.lp.clock = clock

    def run(self) -> "StandardSearch":
        """Where time is short, and missing MW have a price, the best plan that the rows so far
        allow is dispatched first. It stands if none can be measured in time."""
        grace = _GRACE * self.clock.seconds_left
        super().run()
        is_open = self.bound < math.inf and not self.is_stuck
        if self.x is None and self._may_miss and is_open:
            self.clock.cut_short()
            self.rows.clock = self.clock
            with self._keeping_the_best():
                if not self._unmeasured:
                    with self._beyond_the_clock(grace):
                        found = self.check(self._whole()) if self._take_rows() else []
                    # Where a node has no row, the objective lacks what its standard costs.
                    bound = self.bound if self.rows.are_whole else -math.inf
                    if found:
                        self._unmeasured = found[0], bound
                        super().run()
            if self.x is None and self._unmeasured and not self.clock.watch.stopped():
                (self.objective, self.x, self.results), bound = self._unmeasured
                self.bound, self._is_measured = min(bound, self.objective), False
        elif self.clock.end < time.perf_counter() and not self.proven:
            self.clock.cut_short()
        return self

    def _take_rows(self) -> bool:
        """Solves the relaxation. Missing MW are then barred wherever it does without them at next
        to no cost, so that neither rounding nor the gap brings any back. False where there is no
        plan."""
        master, rows = self.master, self.rows
        rows.impose(master)
        master.limit(rows.columns, np.inf)
        if rows.were_lowered:  # earlier bounds no longer hold, so the clock may not end this solve
            with self._beyond_the_clock():
                self.bound, rows.were_lowered = min(master.solve(), self.objective), False
        self.raise_bound(min(value := master.solve(), self.objective))
        is_paid, years = rows.paid(master.x) > _NO_MEGAWATTS, np.array([t for _, t in rows.held])
        master.limit(rows.columns[~is_paid], 0)
        for year in np.unique(years[is_paid]):
            master.limit(own := rows.columns[is_paid & (years == year)], 0)
            if master.solve() > value + _NO_SAVING * abs(value):
                master.limit(own, np.inf)
        self._cannot_meet = bool(master.program.upper[rows.columns].any())
        return math.isfinite(master.solve() if is_paid.any() else value)

    def _simulate_relaxation(self, turns: int, coarser: float) -> None:
        for _ in range(turns):
            if self.bound == math.inf or not self.rows.simulate(self.master.x, coarser):
                return
            self._take_rows()

    def relax_roughly(self) -> None:
        has_rows = self.rows.exist and self._take_rows()
        self.sample_until_close(_FIRST_LOOK)
        self.show_rounded()
        if self.nodes.tree.has_heat and self.bound < math.inf:
            for found in self.check(self.master.rounded_up()):
                self.rows.note_dispatch(found[1])
            self.master.solve()
        if not self._unmeasured:
            self.rows.clock = self.clock.leaving(_MOST_KEPT, _FINISH * self.seconds_for_all)
        if not has_rows:
            self._simulate_relaxation(1, ROUGH)
            self.show_rounded()
        self.sample_until_close(_CLOSER)
        self._simulate_relaxation(_ROUGH_TURNS, ROUGH)

    def relax(self) -> None:
        if not self._is_relaxed:
            self.relax_roughly()
            self._simulate_relaxation(1, 1)
            self._is_relaxed = True
        elif self._rejected is None:
            self.sample_until_close(_CLOSER / 2)

    def show_rounded(self) -> None:
        """Once there are rows, and only once. It is rounded even where nobody watches, so that the
        search takes the same course."""
        if self.rows.exist and not self._has_shown and math.isfinite(value := self.master.solve()):
            (x, cost), self._has_shown = self.rounded(value), True
            if self._preview and math.isfinite(cost):
                self._preview(x)
            self.master.solve()

    def rounded(self, relaxed: float) -> tuple[Floats, float]:
        found = rounded(self.master, _ROUNDING_SHARE * self.target_gap * abs(relaxed), self.clock)
        return super().rounded(relaxed) if found is None else with_blocks(self.master, found)

    def search_work(self) -> float:
        """Little until a plan is accepted: more cuts often close the gap sooner."""
        return self._work

    def _whole(self) -> Floats:
        """Where limits or a budget leave no whole blocks that meet the rows, they may be missed."""
        master, rows = self.master, self.rows
        if math.isinf(master.solve(orders := super().candidate())):
            master.limit(rows.columns, np.inf)
            master.solve()
            master.solve(orders := super().candidate())
        if master.program.integer.any() and rows.paid(master.x).max(initial=0) > _NO_MEGAWATTS:
            return with_every_block_that_pays(master, orders, self.clock)
        return master.x

    def _topped_up(self, orders: Floats) -> Floats:
        """With the blocks that the rows now need, so that few nodes change; or else found anew."""
        master, program = self.master, self.master.program
        least = np.where(program.integer, np.round(orders), program.lower)
        if self.nodes.count > 1 and math.isfinite(
            value := master.solve_between(least, program.upper)
        ):
            more, cost = self.rounded(value)
            if math.isfinite(cost):
                is_paid = self.rows.paid(more).max() > _NO_MEGAWATTS
                return with_every_block_that_pays(master, more, self.clock) if is_paid else more
        return self._whole() if self._take_rows() else orders

    def candidate(self) -> Floats:
        orders = self._whole() if self._rejected is None else self._topped_up(self._rejected)
        known, self._rejected = self.rows.simulations, None
        for _ in range(_FINE_TURNS):
            if not self.rows.simulate(orders):
                break
            self.rows.impose(self.master)
            orders = self._topped_up(orders)
        if self.rows.simulations > known:
            self._take_rows()
        return orders

    def _passes(self, x: Floats) -> bool:
        """Measures x, and has it pay for the MW that are found missing. Nodes that the rows had
        wrong get a new row: those that miss unforeseen, or only just pass, fail the plan."""
        rows, accounts = self.rows, self.nodes.accounts(x)
        measured, passes, before = self._measurer.of(accounts), True, rows.simulations
        systems = {(each.s, each.t): each for each in systems_of(accounts, rows.layout)}
        for node, paid, column in zip(rows.held, rows.paid(x), rows.columns, strict=True):
            missing, reserve = measured[node][_MISSING], accounts.reserve_gap[node]
            at_most = measured[node][:3] + measured[node][3:6]
            is_close = rows.standard.index(at_most, systems[node].energy) > rows.standard.limit
            if paid > reserve + _NO_MEGAWATTS:
                rows.add_measured(systems[node], missing, has_margin=False)
            elif missing > paid + _NO_MEGAWATTS or (is_close and not (missing or paid)):
                rows.add_measured(systems[node], missing, has_margin=True)
                passes = False
            x[column] = max(missing, reserve) * self.nodes.scale.megawatt
        if rows.simulations > before:
            self._take_rows()
        return passes

    def accepted(self, found: Checked) -> Checked | None:
        rows, x, self._rejected = self.rows, found[1].copy(), found[1]
        self._unmeasured, rows.clock = (found, self.bound), self.clock
        rows.note_dispatch(x)
        has_moved = rows.simulate(x) or self.nodes.tree.has_heat
        if (has_moved and self._take_rows() and rows.are_broken(x)) or not self._passes(x):
            return None
        self._rejected, self._work = None, 2 * self._work
        if (
            self._may_miss
            or self.nodes.accounts(x).decisions.missing_reserve.max() <= _NO_MEGAWATTS
        ):
            return self.nodes.objective(x), x, found[2]
        if self._cannot_meet and self.x is None:
            self.bound = math.inf
        return None

    def cheapest_tie(self, clock: Clock) -> None:
        if self._is_measured:
            super().cheapest_tie(clock)

    def _keep(self, found: Checked) -> None:
        super()._keep(found)
        if self.x is not None and self.rows.is_quick and self._final_gap < GOOD_GAP:
            self.rows.refine()
            self._take_rows()

    @property
    def decisions(self) -> Decisions | None:
        if self.x is None:
            return None
        decisions = self.nodes.decisions(self.x, self.results)
        if not self._is_measured:
            return decisions
        return decisions.having(measured=self._measurer.of(self.nodes.accounts(self.x)))
