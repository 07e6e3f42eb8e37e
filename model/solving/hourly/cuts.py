"""What one node's hours teach about every node, and the pool of those lessons.

From any hourly prices π and any costs c follows, wherever the same HourProgram holds,

    Σ c × total + Σ MW × (what a MW would earn at π) − Σ π × load ≥ 0.

A cut is that row, over a node's totals and then its drivers. It is exact whatever the prices are,
so a solver's tolerance can make it weak but never wrong.
"""

import threading
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from cachetools import LRUCache

from ...case.schema import Floats
from ...formulation.program import HourProgram
from .problem import KERNEL_FROM

Pools = Mapping[str, Floats]  # cuts, by the key of their HourProgram
_MOST_CUTS = 3000  # for one HourProgram; the oldest go first
_EDGES = 3  # between the layers of one solve
_MOST_LAPS = 6
_NEGLIGIBLE = 1e-8

_pools: LRUCache[str, Floats] = LRUCache(16)
_lock = threading.Lock()


def store_earnings(
    prices: Floats, cost: float, efficiency: float, power: float, size: float
) -> float:
    """At least the most that a store can earn in the mean hour, ending as it began.

    That is the most that one more lap adds at any level. It is exact once a lap adds the same at
    all levels, which the second does unless the store holds weeks of output.
    """
    from .kernel import arbitrage  # numba is slow to load

    values, lengths = np.empty((2, 2 * _MOST_LAPS * len(prices) + 4))
    values[0], lengths[0], count = prices[-1], size, 1
    buying, selling, before = prices / efficiency, prices - cost, None
    for _ in range(_MOST_LAPS):
        profit, count = arbitrage(
            buying, selling, efficiency * power, power, size, values, lengths, count
        )
        now = (
            np.append(0, np.cumsum(lengths[:count])),
            np.append(0, np.cumsum(values[:count] * lengths[:count])),
        )
        if before:
            levels = np.append(before[0], now[0])
            saved = np.interp(levels, *before) - np.interp(levels, *now)
            if np.ptp(saved) <= 1e-7 * abs(profit):
                break
        before = now
    return float(profit + saved.max()) / len(prices)


def cut_from(
    hour: HourProgram, costs: Floats, prices: Floats, store_prices: Mapping[int, Floats]
) -> Floats:
    """The cut for these costs of the totals, and these prices [balance, hour].

    `store_prices` are the values of the stores' levels, by row, where they are known. For
    few hours they must all be.
    """
    balances, hours = hour.matrix[hour.balances], prices.shape[1]
    cost = np.append(costs, np.zeros(hour.matrix.shape[1] - len(costs)))

    def margin(column: int) -> Floats:
        earned = (a * price for a, price in zip(balances[:, column], prices, strict=True) if a)
        return sum(earned, np.full(hours, -cost[column]))

    earnings = np.zeros(len(hour.shapes))
    for balance, driver in np.argwhere(hour.demands[hour.balances]):
        earnings[driver] -= (prices[balance] * hour.shapes[driver]).mean()
    done = np.zeros(len(cost), dtype=bool)
    for row, out, into, level in hour.stores:
        done[[out, into, level]] = True
        driver = hour.limits[level].argmax()
        power, size = hour.limits[[out, level], driver]
        efficiency, best = -hour.matrix[row, into], np.inf
        if (value := store_prices.get(row)) is not None:
            gains = margin(out) - value, margin(into) + efficiency * value
            best = power * sum(np.maximum(gain, 0).mean() for gain in gains)
            best += size * np.maximum(np.roll(value, -1) - value, 0).mean()
        if hours >= KERNEL_FROM:
            best = min(best, store_earnings(-margin(into), cost[out], efficiency, power, size))
        earnings[driver] += best
    sharing = hour.matrix[: np.argmax(hour.balances)] != 0
    alone = np.eye(len(cost), dtype=bool)[~done & ~sharing.any(axis=0)]
    for group in (*sharing, *alone):
        best_use = np.maximum(
            np.max([margin(j) for j in np.flatnonzero(group).tolist()], axis=0), 0
        )
        limit = hour.limits[group.argmax()]
        for driver in np.flatnonzero(limit):
            earnings[driver] += limit[driver] * (best_use * hour.shapes[driver]).mean()
    cut = np.append(costs, earnings)
    cut /= max(np.abs(prices).mean(), 1e-4 * np.abs(cut).max(), 1e-300)
    # Every total and driver is at least 0, so a cut stays true where an entry is raised.
    return np.where(np.abs(cut) < _NEGLIGIBLE, _NEGLIGIBLE * (cut > 1e-14), cut)


def layers_of(costs: Floats, prices: Floats) -> Iterator[tuple[Floats, Floats]]:
    """The costs and prices in layers, from one cost to a higher one.

    Each layer gives a cut of its own, which says how much the dearer plants must make whatever
    they cost. So it carries over to other fuel prices, and keeps blackouts apart from spending.
    """
    steps = np.unique(costs)
    steps = steps[(steps > prices.min()) & (steps < prices.max())]
    if len(steps):
        edges = np.unique(steps[np.linspace(len(steps) - 1, 0, _EDGES).round().astype(int)])
        for low, high in pairwise([min(prices.min(), costs.min()), *edges, np.inf]):
            yield np.clip(costs, low, high) - low, np.clip(prices, low, high) - low


def known(key: str) -> Floats | None:
    with _lock:
        return _pools.get(key)


def pools() -> dict[str, Floats]:
    """All that this process has learnt."""
    with _lock:
        return dict(_pools)


def learn(more: Pools) -> None:
    with _lock:
        for key, cuts in more.items():
            rows = {row.tobytes(): row for row in (*_pools.get(key, ()), *cuts)}
            _pools[key] = np.array(list(rows.values())[-_MOST_CUTS:])


def forget() -> None:
    with _lock:
        _pools.clear()
