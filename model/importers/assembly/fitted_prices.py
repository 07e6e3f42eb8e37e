"""Fits a region's prices of fuel and of trade to the mix that it really had.

Traded prices say little of lignite, subsidised oil or a neighbour's hydro. So each price is moved,
within bounds and only as far as it helps, until a merit order gives about the real mix.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...case.case import Case
from ...case.components.component import DEPTHS
from ...case.schema import Floats, Series
from ...case.tree import build_tree
from ...case.units import HOURS_PER_YEAR, tidy
from .provenance import ASSUMED, Record

FUELS = {"Coal": "coal", "Natural gas": "gas", "Petroleum": "oil"}
_MARKET = "market"
_FACTORS = np.geomspace(0.2, 1.6, 25)  # local fuel is more often cheaper than traded fuel
_NEAR = 0.03  # of demand: a source's output moves as much from one year to the next
_RELUCTANCE = 0.04  # of demand, by which the mix must come nearer for a price to move by e times
_PASSES = 3
_EVERY = 7  # rows: one in so many is enough for a year's totals, and meets every hour of the day


@dataclass(frozen=True, eq=False)
class _Step:
    """Of supply, by row. A step of sales that are not made counts as supply too."""

    owner: str
    megawatts: Floats
    fuel: str
    per_price: Floats  # the part of its cost that follows that fuel's price
    rest: Floats
    unscaled: float  # fees and carbon, which no factor reaches


def _levelled(load: Floats, power: float, mean: float) -> Floats:
    """What is left once a plant has given so much on average, in the highest hours first."""
    levels = np.linspace(load.min() - power, load.max(), 200)
    given = np.clip(load - levels[:, None], 0, power).mean(axis=1)
    return np.asarray(load - np.clip(load - np.interp(-mean, -given, levels), 0, power))


def _merit_order(case: Case) -> tuple[Floats, list[_Step], float]:
    """The first year's load that is left for the steps, the steps, and the MW of sales in both."""
    tree, hours, steps, sales = build_tree(replace(case, branches=())), case.hours, [], 0.0
    assert hours

    def shape(name: str) -> Floats:
        return hours.shape(name)[::_EVERY]

    load, limited = tree.demand[0, 0] / HOURS_PER_YEAR * shape("demand"), []
    for k, tech in enumerate(tree.technologies):
        mw, share, cost = (a[0, 0, k] for a in (tree.capacity, tree.availability, tree.cost))
        carbon = tree.carbon_price[0, 0] * tree.emission_rate[0, 0, k]
        own, third = (tech.cost or 0) * shape(tech.price_profile), np.full(len(load), mw / 3)
        fuel = cost * shape(tech.price_profile) - own
        if not (mw and tech.component.is_generation):
            continue
        if tech.is_market:
            sales += mw * tech.sale_share
            for fee in tech.fee + tech.price_impact * np.array(DEPTHS):
                steps.append(_Step(_MARKET, third, tech.fuel, fuel, own, carbon + fee))
                steps.append(_Step(_MARKET, third * tech.sale_share, tech.fuel, fuel, own, -fee))
        elif tech.technology in FUELS:
            for factor in 1 + tech.heat_rate_spread * np.array([-1, 0, 1]):
                costs = factor * fuel, factor * own, factor * carbon
                steps.append(_Step(tech.fuel, third * min(tech.ready, share), tech.fuel, *costs))
        elif tech.output_profile:
            load = load - mw * share * shape(tech.profile)
        else:
            limited.append((mw * tech.ready, mw * share))
    for power, mean in limited:
        load = _levelled(load, power, mean)
    return load + sales, steps, sales


def _means(load: Floats, steps: list[_Step], factors: dict[str, float]) -> dict[str, float]:
    """The mean MW of each owner."""
    prices = np.array(
        [
            (s.per_price * factors.get(s.fuel, 1) + s.rest)
            * (factors[_MARKET] if s.owner == _MARKET else 1)
            + s.unscaled
            for s in steps
        ]
    )
    order, sizes = prices.argsort(axis=0), np.array([step.megawatts for step in steps])
    ranked = np.take_along_axis(sizes, order, axis=0)
    np.put_along_axis(sizes, order, np.clip(load - ranked.cumsum(axis=0) + ranked, 0, ranked), 0)
    owners = np.array([step.owner for step in steps])
    return {owner: float(sizes[owners == owner].sum() / len(load)) for owner in factors}


def with_fitted_prices(
    case: Case, made: dict[str, float], imports: float, year: int, record: Record
) -> Case:
    """`made` by source and the net `imports` are the GWh of that real year."""
    load, steps, sales = _merit_order(case)
    factors = dict.fromkeys((step.owner for step in steps), 1.0)
    if len(factors) < 2:
        return case
    demand = case.base("demand")[0] / HOURS_PER_YEAR
    size = demand / (sum(made.values()) + imports)
    real = {FUELS[name]: size * gwh for name, gwh in made.items() if name in FUELS}
    real[_MARKET] = size * imports + sales

    def miss(tried: dict[str, float]) -> float:
        off = np.abs([mw - real.get(n, 0) for n, mw in _means(load, steps, tried).items()]) / demand
        return float(
            (off - _NEAR).clip(0).sum() + _RELUCTANCE * np.abs(np.log(list(tried.values()))).sum()
        )

    for _ in range(_PASSES):
        moves = (factors | {name: float(by)} for name in factors for by in _FACTORS)
        factors = min([factors, *moves], key=miss)
    basis = f"Fitted so that the mix of {year} comes from costs"
    for name, by in factors.items():
        if by != 1:
            record.figure(f"Local {name} price", f"{by:.0%} of the usual", ASSUMED, basis)

    def fitted(row: Series) -> Series:
        if row.parameter != "fuel_price" or (by := factors.get(row.technology, 1)) == 1:
            return row
        points = tuple((when, tidy(price * by, 3)) for when, price in row.points)
        return replace(row, points=points, source=f"{by:.0%} of: {row.source}. {basis}")

    by = factors.get(_MARKET, 1)
    techs = (
        replace(t, cost=tidy((t.cost or 0) * by, 3), heat_rate=tidy(t.heat_rate * by, 3))
        if t.is_market
        else t
        for t in case.technologies
    )
    return replace(case, technologies=tuple(techs), yearly=tuple(map(fitted, case.yearly)))
