"""Benders cuts from one node's duals. They hold wherever the same HourProgram does.

From any duals and any costs c of the totals follows, by the formula in `kernels.earnings`,

    Σ c × total + Σ driver × (what a unit of it earns) ≥ 0.

A cut is that row, over a node's totals and then its drivers. It is exact whatever the duals are, so
a solver's tolerance can make it weak but never wrong. All else here only chooses better duals.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....case.schema import Floats
from ....formulation.hour_program import HourProgram, Store
from ..kernels import earnings, storage
from ..kernels.arrays import Curves, HourLp, StoreTerms

_LAYER_EDGES = 3  # between the layers of one solve
_WIDEST_RANGE = 1e4  # of a cut's largest entry over the mean price, beyond which it is scaled down
_NEGLIGIBLE = 1e-8  # an entry that HiGHS would drop
_TRACE = 1e-4  # of a store's largest part: so little of another that it alone binds
_ROUNDING = 1e-14  # double precision, on numbers of about 1


def store_terms(hour: HourProgram, store: Store, drivers: Floats, cost: Floats) -> StoreTerms:
    """For these drivers, and these costs of the columns."""
    sizes, inflow, inflow_cost = hour.limits[store.columns] * drivers, np.zeros(0), 0.0
    power, charging, energy = sizes[:3] @ hour.peaks
    for column in store.inflow:
        own = np.flatnonzero(hour.limits[column])[0]
        inflow, inflow_cost = sizes[3, own] * hour.shapes[own], cost[column]
    efficiency, discharge_cost = hour.efficiency(store), cost[store.discharge]
    return StoreTerms(power, charging, energy, efficiency, discharge_cost, inflow, inflow_cost)


def _proportions(hour: HourProgram, store: Store, drivers: Floats) -> Floats:
    """The store's own drivers over the largest, with a trace of any that it has none of."""
    is_own = hour.limits[store.columns].any(axis=0)
    largest = drivers[is_own].max(initial=0)
    return np.asarray(is_own * (np.maximum(drivers / largest, _TRACE) if largest else 1.0))


def cut_from(hour: HourProgram, costs: Floats, duals: Floats) -> Floats:
    """The cut for these duals [row, hour], as they are."""
    return np.append(costs, earnings.earnings(_lp(hour, costs), hour.shapes, _levels(hour), duals))


def tightened(hour: HourProgram, costs: Floats, duals: Floats, drivers: Floats) -> Floats:
    """The balances' prices in these duals, with the best duals of the other rows for them.

    A plant's shared limit gets the margin of its best use, and the demand side's keeps its dual. A
    store's row gets the value of stored energy to a store that trades at those prices, so one that
    does not exist yet is valued too.
    """
    tight, lp = np.zeros_like(duals), _lp(hour, costs)
    tight[hour.balances] = duals[hour.balances]
    tight[hour.is_demand_side] = np.minimum(duals[hour.is_demand_side], 0)
    starts, zeros = np.arange(hour.hours + 1), np.zeros(hour.hours)
    for store in hour.stores:
        if (terms := store_terms(hour, store, _proportions(hour, store, drivers), lp.cost)).power:
            curves = Curves(
                starts, tight[store.balance], zeros + terms.power + terms.charging, zeros
            )
            storage.schedule(curves, terms, zeros.copy(), tight[store.row], terms.inflow.copy())
            tight[store.row] *= -1
    shared = len(hour.slacks) - int(hour.is_demand_side.sum())
    earnings.price_shared_limits(lp, shared, _levels(hour), tight)
    return tight


def deepest_cut(hour: HourProgram, costs: Floats, duals: Floats, drivers: Floats) -> Floats:
    """The cut for these duals, tightened in each kind of row where that makes it deeper."""
    tight = tightened(hour, costs, duals, drivers)
    own, cut = (cut_from(hour, costs, each)[hour.totals :] for each in (duals, tight))
    is_own = np.zeros(len(hour.rows), dtype=bool)
    by_store = np.zeros(len(drivers), dtype=bool)
    for store in hour.stores:
        sizes = _proportions(hour, store, drivers)
        is_own[store.row] = sizes @ own < sizes @ cut
        by_store |= sizes > 0
    is_own[: len(hour.slacks)] = ((own - cut) * ~by_store) @ drivers < -_NEGLIGIBLE
    if is_own.any():
        return cut_from(hour, costs, np.where(is_own[:, None], duals, tight))
    return np.append(costs, cut)


def layers(hour: HourProgram, costs: Floats, duals: Floats, drivers: Floats) -> Iterator[Floats]:
    """Cuts for the costs and prices in layers, each from one cost to a higher one.

    Each says how much the dearer plants must make whatever they cost. So it carries over to other
    fuel prices, and keeps blackouts apart from spending.
    """
    plain, prices = costs[: hour.plain], duals[hour.balances]
    steps = np.unique(plain[(plain > prices.min()) & (plain < prices.max())])
    if len(steps):
        edges = np.unique(steps[np.linspace(len(steps) - 1, 0, _LAYER_EDGES).round().astype(int)])
        for low, high in pairwise([min(prices.min(), plain.min()), *edges, np.inf]):
            part, own = np.clip(duals, low, high) - low, np.zeros(len(costs))
            own[: hour.plain] = np.clip(plain, low, high) - low
            yield scaled(
                cut_from(hour, own, tightened(hour, own, part, drivers)), part[hour.balances]
            )


def scaled(cut: Floats, prices: Floats) -> Floats:
    """In units of the mean price, so that one tolerance suits all cuts."""
    cut = cut / max(np.abs(prices).mean(), np.abs(cut).max() / _WIDEST_RANGE, 1e-300)
    # Drivers and plain totals are at least 0, so a cut stays true where an entry is raised. A
    # weighted total's entry is its cost, and one this small moves no bound by HiGHS's tolerance.
    return np.where(np.abs(cut) < _NEGLIGIBLE, _NEGLIGIBLE * (cut > _ROUNDING), cut)


def _lp(hour: HourProgram, costs: Floats) -> HourLp:
    cost, extra = hour.on_columns(costs), hour.hourly_costs(costs)
    return HourLp(hour.matrix, hour.demands, hour.limits, cost, hour.weighted, extra)


def _levels(hour: HourProgram) -> np.ndarray:
    return np.array([store.level for store in hour.stores], dtype=np.int64)
