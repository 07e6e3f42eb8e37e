"""The verdict: whether a finished plan meets its reliability standard, as measured.

A plan that was made to a standard brings its measurement with it. Any other is measured once.
"""

import threading
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from cachetools import LRUCache

from ..case.schema import Flags, Floats, Ints
from ..case.standard import Standard, can_simulate
from ..case.tree import build_tree
from ..parallel.choice import Asked, open_workers
from ..parallel.watch import NOBODY, Watch
from ..parallel.workers import Workers
from ..plan.decisions import MEASURED
from ..plan.plan import Plan
from ..plan.tables import accounts_of
from ..reliability.layout import Layout
from ..reliability.measure import SEED, Measurer
from ..reliability.nodes import load_kernel, need_hours
from ..reliability.weather import Doubt
from .averages import by_scenario

_NOTICEABLE = 1.5  # times `eue` and its error: a dispatch that leaves more unserved is flagged


@dataclass(frozen=True, eq=False)
class Verdict:
    """`measured` is by [scenario, year, figure of MEASURED], and `load` in MWh by [scenario, year].

    `weather` names the years that were simulated, and `doubts` what they cannot show.
    """

    standard: Standard
    scenarios: tuple[str, ...]
    years: Ints
    load: Floats
    measured: Floats
    weather: str
    doubts: tuple[Doubt, ...]

    @property
    def values(self) -> Floats:
        """[scenario, year, (lolh, lole, eue)]"""
        return self.measured[..., :3]

    @property
    def errors(self) -> Floats:
        return self.measured[..., 3:6]

    @property
    def index(self) -> Floats:
        """[scenario, year]: the one that the standard limits."""
        return self.standard.index(self.values, self.load)

    @property
    def index_error(self) -> Floats:
        return self.standard.index(self.errors, self.load)

    @property
    def missing(self) -> Floats:
        """By year, the perfect MW that its least reliable scenario lacks."""
        return np.asarray(np.nanmax(self.measured[..., MEASURED.index("missing_mw")], axis=0))

    @property
    def holds(self) -> Flags:
        return self.years >= self.standard.first_year

    @property
    def missed(self) -> Ints:
        """The years in which the standard holds and is missed."""
        return self.years[(self.missing > 0) & self.holds]

    @property
    def missed_before(self) -> Ints:
        """The years that would miss it, before it holds."""
        return self.years[(self.missing > 0) & ~self.holds]

    @property
    def most_missing(self) -> float:
        return float(self.missing[self.holds].max(initial=0))

    @property
    def outcome(self) -> Literal["met", "missed"]:
        return "missed" if len(self.missed) else "met"


_verdicts: LRUCache[tuple[str, float | None], Verdict] = LRUCache(256)
_lock = threading.Lock()


def can_judge(plan: Plan) -> bool:
    return plan.found and not plan.provisional and can_simulate(plan.case)


def find_verdict(
    plan: Plan, options: Asked | None = None, watch: Watch = NOBODY, seed: int = SEED
) -> Verdict:
    """Against one day in ten years where the case has no standard. Another `seed` draws anew."""
    need_hours(plan.case, "The simulation of outages")
    accounts = accounts_of(plan)
    tree, layout, measured = accounts.tree, Layout(accounts.tree), accounts.decisions.measured
    if measured is None or seed != SEED:
        with open_workers(options) if options else nullcontext(Workers()) as workers:
            load_kernel(workers, watch)
            measured = Measurer(layout, workers, watch, seed).of(accounts)
    nodes, standard = (tree.scenarios, tree.years, tree.load), Standard.of(tree)
    if standard.first_year > tree.years[-1]:  # it holds in no year, so it cannot be called met
        standard = replace(standard, first_year=int(tree.years[0]), is_planned=False)
    return Verdict(standard, *nodes, measured, layout.weather.text, layout.doubts)


def known_verdict(plan: Plan, found: Verdict | None = None) -> Verdict | None:
    """That which needs no simulation now. Where none is kept yet, `found` is."""
    key = plan.case.digest, plan.objective
    with _lock:
        if known := _verdicts.get(key):
            return known
    found = found or (None if plan.reliability.empty else find_verdict(plan))
    with _lock:
        return found and _verdicts.setdefault(key, found)


def verdict_of(plan: Plan) -> Verdict | None:
    """The one that every page, slide and sheet shows. None where the plan cannot be judged."""
    if not can_judge(plan):
        return None
    return known_verdict(plan) or known_verdict(plan, find_verdict(plan))


def worst_year(verdict: Verdict) -> int:
    """The position of that with most MW missing, or else with the highest index."""
    missing = verdict.missing * verdict.holds if len(verdict.missed) else verdict.missing
    return int((missing if missing.any() else verdict.index.max(axis=0)).argmax())


def droughts_left_out(plan: Plan) -> Ints:
    """The years with a drought that the simulation does not add to its weather's own."""
    tree = build_tree(plan.case)
    if not tree.inputs["drought"].any():
        return tree.years[:0]
    return tree.years[~np.isclose(Layout(tree).availability, tree.availability).all(axis=(0, 2))]


def beyond_simulation(plan: Plan, verdict: Verdict) -> Ints:
    """The years in which the dispatch leaves clearly more unserved than the simulation does, though
    both have the same water."""
    most = _NOTICEABLE * (verdict.values + verdict.errors)[..., 2] + 1e-6 * verdict.load
    is_beyond = (by_scenario(plan, "unserved_power_mwh") > most).any(axis=0)
    return np.setdiff1d(verdict.years[is_beyond], droughts_left_out(plan))
