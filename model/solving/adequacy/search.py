"""The loop that plans to a reliability standard.

    relax       simulate each node, add its row, solve; until the rows hold where the optimum is
    candidate   round to whole blocks and trim them; simulate what has moved, and top it up
    accepted    once the hours are dispatched, measure the plan on draws that nothing here has used

The rows count MW by their credits, which are estimates. So the bound is an estimate too.
"""

import math
from typing import Any

import numpy as np

from ...case.schema import Floats
from ...case.tree import Tree
from ...formulation.objective import capital_recovery
from ...plan.decisions import MEASURED, Decisions
from ...reliability.measure import Measurer
from ...reliability.nodes import systems_of
from ..hourly.search import GOOD_GAP, Checked, HourlySearch
from .blocks import rounded, with_blocks, with_every_block_that_pays
from .rows import ROUGH, Rows

_FIRST_LOOK = 10  # times the usual error, for the dispatch's cuts before there are any rows
_CLOSER = 0.5  # likewise afterwards: a further round costs far more than further cuts
_ROUGH_TURNS, _FINE_TURNS = 2, 6  # at most; a plan that still breaks a row is not accepted
_NO_MEGAWATTS = 1e-6  # the solver's tolerance
_NO_SAVING = 1e-3  # of the objective: the credits are not known well enough to miss for less
_ROUNDING_SHARE = 0.02  # of the gap aimed at
_PROHIBITIVE = 100  # times the dearest kW-year: a block with a credit of 1 % is still cheaper
_FIRST_WORK = 0.5  # about seconds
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

    def __init__(self, *arguments: Any, may_miss: bool) -> None:
        super().__init__(*arguments)
        is_quick, self._may_miss = self._final_gap >= GOOD_GAP, may_miss
        self.rows = Rows(self.nodes, self.workers, self.clock, is_quick=is_quick)
        self._measurer = Measurer(self.rows.layout, self.workers, self.clock.watch)
        self._rejected: Floats | None = None  # the last plan, if it must be mended
        self._work = _FIRST_WORK
        self._cannot_meet = False  # whether even the relaxation pays for missing MW

    @property
    def work_done(self) -> int:
        return super().work_done + self.rows.simulations

    def _take_rows(self) -> bool:
        """Solves the relaxation. Missing MW are then barred wherever it does without them at next
        to no cost, so that neither rounding nor the gap brings any back. False where there is no
        plan."""
        master, rows = self.master, self.rows
        rows.impose(master)
        master.limit(rows.columns, np.inf)
        if rows.were_lowered:  # earlier bounds no longer hold
            self.bound, rows.were_lowered = -math.inf, False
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

    def relax(self) -> None:
        if self.rows.simulations:
            if self._rejected is None:
                self.sample_until_close(_CLOSER / 2)
            return
        self.sample_until_close(_FIRST_LOOK)
        if self.nodes.tree.has_heat and self.bound < math.inf:
            for found in self.check(self.master.rounded_up()):
                self.rows.note_dispatch(found[1])
            self.master.solve()
        self._simulate_relaxation(1, ROUGH)
        self.sample_until_close(_CLOSER)
        self._simulate_relaxation(_ROUGH_TURNS, ROUGH)
        self.show_rounded()
        self._simulate_relaxation(1, 1)

    def show_rounded(self) -> None:
        if self.rows.simulations:  # before, the orders are those of no standard
            super().show_rounded()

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

    @property
    def decisions(self) -> Decisions | None:
        if self.x is None:
            return None
        return self.nodes.decisions(self.x, self.results).having(
            measured=self._measurer.of(self.nodes.accounts(self.x))
        )
