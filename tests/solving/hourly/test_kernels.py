"""The compiled loops, each against scipy's linprog."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

from model.solving.hourly.kernels import merit_order, simplex, storage
from model.solving.hourly.kernels.arrays import Curves, HourLp, StoreTerms

HOURS = 300
PRICES = np.random.default_rng(3).normal(1, 1, HOURS).round(1)  # a sixth are below 0


NONE = np.zeros(0)


def battery(power, size, efficiency, cost):
    return StoreTerms(power, power, size, efficiency, cost, NONE, 0.0)


def least_cost(prices, lengths, store, levels=None):
    """Of supply in steps [hour, step], which serves the store's power plus its net charge."""
    each, steps = sparse.eye_array(HOURS, format="csr"), prices.shape[1]
    before, supply = each[np.roll(np.arange(HOURS), 1)], sparse.kron(each, np.ones((1, steps)))
    rows = [[supply, each, -each, None], [None, each, -store.efficiency * each, each - before]]
    held = [(0, store.size)] * HOURS if levels is None else [(at, at) for at in levels]
    result = linprog(
        np.append(prices, np.repeat([store.discharge_cost, 0, 0], HOURS)),
        A_eq=sparse.block_array(rows),
        b_eq=np.repeat([store.power, 0], HOURS),
        bounds=[(0, most) for most in lengths.ravel()] + [(0, store.power)] * 2 * HOURS + held,
    )
    assert result.success
    return result.fun


def scheduled(prices, lengths, store):
    levels, values = np.zeros((2, HOURS))
    starts = np.arange(HOURS + 1) * prices.shape[1]
    curves = Curves(starts, prices.ravel(), lengths.ravel(), np.zeros(HOURS))
    storage.schedule(curves, store, levels, values, NONE)
    assert 0 <= levels.min() <= levels.max() <= store.size
    return levels, values


def bound_from(values, store):
    """The most that a store could earn at PRICES, by duality, for any values of stored energy."""
    selling = np.maximum(PRICES - store.discharge_cost - values, 0)
    buying = np.maximum(store.efficiency * values - PRICES, 0)
    holding = np.maximum(np.roll(values, -1) - values, 0)
    return (store.power * (selling + buying) + store.size * holding).sum()


@pytest.mark.parametrize(("efficiency", "cost"), [(0.8, 0.1), (1.0, 0.0), (1.0, -0.2), (0.4, 0.0)])
@pytest.mark.parametrize(("size", "room"), [(0.5, 1e-6), (1.0, 1e-6), (4.5, 1e-6), (60.0, 5e-3)])
def test_what_a_store_earns(size, room, efficiency, cost):
    store = battery(1.0, size, efficiency, cost)
    curves = PRICES[:, None], np.full((HOURS, 1), 2.0)
    best, (levels, values) = PRICES.sum() - least_cost(*curves, store), scheduled(*curves, store)
    assert PRICES.sum() - least_cost(*curves, store, levels) == approx(best, rel=room)
    assert bound_from(values, store) == approx(best, rel=room)


def test_a_store_that_never_fills_is_valued_exactly():
    store, curves = battery(1.0, 5000.0, 0.8, 0.1), (PRICES[:, None], np.full((HOURS, 1), 2.0))
    best = PRICES.sum() - least_cost(*curves, store)
    assert bound_from(scheduled(*curves, store)[1], store) == approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_store_that_moves_the_price(seed):
    random = np.random.default_rng(seed)
    store = battery(3.0, 3.0 * (1 + 2 * seed), 1 - 0.15 * seed, 0.05)
    prices = np.sort(random.lognormal(0, 0.7, (HOURS, 4)))
    lengths = 2 * store.power * random.dirichlet(np.ones(4), HOURS)
    levels, output = scheduled(prices, lengths, store)[0], np.empty(HOURS)
    storage.net_output(levels, NONE, store, output)
    discharge, charge = np.maximum(output, 0), np.maximum(-output, 0)
    assert levels - np.roll(levels, 1) == approx(store.efficiency * charge - discharge)
    bought = np.clip((store.power - output)[:, None] - lengths.cumsum(1) + lengths, 0, lengths)
    cost = (bought * prices).sum() + store.discharge_cost * discharge.sum()
    assert cost == approx(least_cost(prices, lengths, store), rel=1e-6)


def random_hours(seed, rows, hours, is_priced):
    """Dear columns supply or dump anything. The others have any sign, and some are idle or tied."""
    random, plants = np.random.default_rng(seed), 7
    own = random.choice([1, 1, 0.4, -0.3, 2, *[0] * rows * (rows > 1)], (rows, plants))
    matrix = np.hstack([np.eye(rows), -np.eye(rows), own])
    upper = random.uniform(0, 30, (plants, hours)) * (random.random((plants, hours)) > 0.2)
    upper[:2] = 20
    priced = 2 * rows + np.array([1, 4] * is_priced, dtype=np.int64)
    return HourLp(
        matrix,
        random.uniform(0, 80, (rows, hours)),
        np.vstack([np.full((2 * rows, hours), 500.0), upper]),
        np.append(np.full(2 * rows, 50.0), random.integers(-1, 5, plants)),
        priced,
        random.normal(0, 2, (len(priced), hours)),
    )


def costs_of(lp):
    costs = np.repeat(lp.cost[:, None], lp.demand.shape[1], axis=1)
    costs[lp.priced] += lp.extra_cost
    return costs


def optima(lp, demand):
    """By hour."""
    costs = costs_of(lp)
    result = linprog(
        costs.ravel(),
        A_eq=sparse.kron(lp.matrix, sparse.eye_array(demand.shape[1])),
        b_eq=demand.ravel(),
        bounds=np.column_stack([0 * costs.ravel(), lp.upper.ravel()]),
    )
    return (costs * result.x.reshape(costs.shape)).sum(axis=0)


def assert_optimal(lp, x, means):
    assert lp.matrix @ x == approx(lp.demand, abs=1e-7)
    assert x == approx(np.clip(x, 0, lp.upper), abs=1e-7)
    assert (costs_of(lp) * x).sum(axis=0) == approx(optima(lp, lp.demand), abs=1e-6)
    assert means == approx(x.mean(axis=1), abs=1e-9)


@pytest.mark.parametrize("is_priced", [False, True])
@pytest.mark.parametrize("rows", [1, 2, 3, 5])
def test_the_simplex_method_gives_each_hours_optimum_and_prices_that_prove_it(rows, is_priced):
    lp = random_hours(rows, rows, 600, is_priced)  # long enough for a fresh tableau
    flows, prices = np.zeros(lp.upper.shape), np.empty(lp.demand.shape)
    means, extra, is_solved = simplex.dispatch(lp, 0.5, flows, prices)
    x, costs = 2 * flows, costs_of(lp)
    assert is_solved
    assert_optimal(lp, x, means)
    assert extra == approx((lp.extra_cost * x[lp.priced]).sum(axis=0).mean())
    rents = (lp.upper * np.maximum(lp.matrix.T @ prices - costs, 0)).sum(axis=0)
    assert (prices * lp.demand).sum(axis=0) - rents == approx((costs * x).sum(axis=0), abs=1e-6)


def test_the_simplex_method_says_so_where_an_hour_cannot_be_served():
    lp = random_hours(0, 2, 10, False)
    lp.demand[1, 4] = 1e4
    assert not simplex.dispatch(lp, 0.0, np.zeros(lp.upper.shape), np.empty((0, 0)))[2]


@pytest.mark.parametrize("seed", range(4))
def test_the_merit_order_gives_each_hours_optimum(seed):
    lp = random_hours(seed, 1, 100, seed > 0)
    flows = np.zeros(lp.upper.shape)
    means, extra = merit_order.dispatch(lp, 0.5, flows)
    assert extra == approx((2 * flows[lp.priced] * lp.extra_cost).sum() / 100)
    assert_optimal(lp, 2 * flows, means)


@pytest.mark.parametrize("is_priced", [False, True])
@pytest.mark.parametrize(("kernel", "rows"), [("merit", 1), *(("simplex", n) for n in (1, 2, 4))])
def test_the_area_under_a_price_curve_is_the_cost_of_more_load(kernel, rows, is_priced):
    hours, power, balance = 60, 25.0, rows - 1
    lp = random_hours(10 + rows, rows, hours, is_priced)
    curves = Curves(np.empty(hours + 1, np.int64), *np.empty((2, 40 * hours)), np.zeros(hours))
    if kernel == "merit":
        merit_order.price_curves(lp, power, power, curves)
    else:
        simplex.price_curves(lp, balance, power, power, curves)
    unit = np.eye(rows)[:, [balance]]
    lowest = optima(lp, lp.demand - power * unit)
    for more in 7.0, power, 2 * power:
        areas = []
        for h in range(hours):
            prices, lengths = (a[curves.starts[h] : curves.starts[h + 1]] for a in curves[1:3])
            assert lengths.sum() == approx(2 * power)
            areas.append(prices @ np.clip(more - lengths.cumsum() + lengths, 0, lengths))
        assert areas == approx(optima(lp, lp.demand + (more - power) * unit) - lowest, abs=1e-6)
