"""One node's hours by each method, and the cuts from them, against scipy's linprog."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

from model.case.tree import build_tree
from model.solving.highs import Lp
from model.solving.hourly.node import interior, solve
from model.solving.hourly.nodes import Nodes
from tests.helpers import GAS, known_2, small, with_hours

NAMES = [f"hours_{n}" for n in range(1, 6)]
QUICK_GAP = 2e-3


def tasks_in(case, every=1):
    nodes = Nodes(build_tree(case))
    lp = Lp(nodes.program)
    lp.solve()
    return nodes.tasks(lp.x, nodes.program.objective, 1e-6, np.arange(0, nodes.count, every))


def with_market(task, prices):
    """The first plant's cost also has these prices by the hour: a total for each sign."""
    hour = task.hour
    plant = next(j for j in range(hour.plain) if j not in [s.discharge for s in hour.stores])
    weights = np.maximum([prices, -prices], 0)
    return replace(
        task,
        hour=replace(
            hour, weighted=np.array([plant, plant]), weights=weights, summed_in=np.arange(2)
        ),
        drivers=np.where(hour.limits[plant], 0.4 * task.peak, task.drivers),
        cost=np.insert(task.cost, hour.plain, [1, -1]),
        ties=np.insert(task.ties, hour.plain, [0, 0]),
        rows=np.insert(task.rows, [hour.plain] * 2, 0, axis=1),
        barred=np.append(task.barred, [False, False]),
    )


def best_values(task):
    """The totals and misses at the optimum of the programme that HourProgram and NodeTask state."""
    hour, hours = task.hour, task.hour.hours
    amounts, each = task.drivers[:, None] * hour.shapes, sparse.eye_array(hours, format="csr")
    carried = np.zeros(hour.matrix.shape)
    for store in hour.stores:
        carried[store.row, store.level] = 1
    before = each[np.roll(np.arange(hours), 1)]
    hourly = sparse.kron(hour.matrix, each) - sparse.kron(carried, before)
    sums = np.zeros((len(task.cost), len(hour.columns), hours))
    for j in range(hour.plain):
        sums[j, j] = 1
    for n, j in enumerate(hour.weighted):
        sums[hour.plain + n, j] = hour.weights[n]
    misses = np.eye(len(sums))[:, hour.totals :]
    to_sums = np.hstack([sums.reshape(len(sums), -1), misses])
    upper = np.append(hour.limits @ amounts, np.full(misses.shape[1], np.inf))
    result = linprog(
        task.cost @ to_sums,
        task.rows @ to_sums,
        task.limits * hours,
        sparse.hstack([hourly, sparse.csr_array((hourly.shape[0], misses.shape[1]))]),
        (hour.demands @ amounts).ravel(),
        np.column_stack([np.zeros(len(upper)), upper]),
    )
    return to_sums @ result.x / hours


@cache
def solved_nodes(name, has_market):
    """Nodes with random fleets, on the case's day repeated with noise, and their best values.

    These cases price unserved energy, so every fleet has a dispatch.
    """
    seed = NAMES.index(name)
    case, random, rows = known_2(name), np.random.default_rng(seed), 211 + seed
    columns = {
        n: np.resize(v, rows) * random.uniform(0.5, 1.2, rows)
        for n, v in case.hours.columns.items()
    }
    tasks = []
    for task in tasks_in(with_hours(case, **columns), every=5):
        sizes = random.choice([0, 0.3, 1, 2], len(task.drivers))
        sizes[:3] = 1
        tasks.append(replace(task, drivers=task.drivers * sizes))
    if has_market:
        prices = random.normal(0, 1.5, rows)
        tasks = [with_market(task, prices) for task in tasks]
    assert len(tasks) >= 3
    return [(task, best_values(task)) for task in tasks]


def only(method, monkeypatch):
    """Makes the methods before this one give up."""
    if method != "quick":
        monkeypatch.setattr(solve, "_quickly", lambda *_: None)
    if method == "fallback":
        monkeypatch.setattr(interior, "by_interior", lambda *_: None)


def assert_cuts_hold(results, nodes):
    cuts = np.array([cut for result in results for cut in result.cuts])
    for task, best in nodes:
        point = np.append(best[: task.hour.totals], task.drivers)
        assert (cuts @ point >= -1e-5 * np.abs(cuts).max(axis=1)).all()


@pytest.mark.parametrize("method", ["interior", "fallback"])
@pytest.mark.parametrize("has_market", [False, True], ids=["flat costs", "hourly prices"])
@pytest.mark.parametrize("name", NAMES)
def test_an_exact_method_gives_the_optimum_and_cuts_that_hold_everywhere(
    name, has_market, method, monkeypatch
):
    only(method, monkeypatch)
    nodes = solved_nodes(name, has_market)
    results = [solve.solve_node(replace(task, estimate=0.0)) for task, _ in nodes]
    assert_cuts_hold(results, nodes)
    for (task, best), result in zip(nodes, results, strict=True):
        assert result.method == method
        assert task.cost @ result.values == approx(task.cost @ best, rel=2e-5)
        point = np.append(best[: task.hour.totals], task.drivers)
        assert result.cuts[0] @ point == approx(0, abs=0.02)


@pytest.mark.parametrize("has_market", [False, True], ids=["flat costs", "hourly prices"])
@pytest.mark.parametrize("name", NAMES)
def test_the_quick_dispatch_is_within_its_gap_and_its_cuts_hold_everywhere(name, has_market):
    nodes, results = solved_nodes(name, has_market), []
    for task, best in nodes:
        hour, least = task.hour, task.cost @ best
        room = QUICK_GAP * (hour.demands[hour.balances] @ task.drivers).sum()
        result = solve.solve_node(replace(task, gap=QUICK_GAP, estimate=None))
        assert least - 1e-6 * abs(least) <= task.cost @ result.values <= least + room
        assert (task.rows @ result.values <= task.limits + 1e-4).all()
        results.append(solve.solve_node(replace(task, gap=QUICK_GAP, estimate=least - 3 * room)))
        assert results[-1].cuts
    assert_cuts_hold(results, nodes)
    # The quick method never charges and discharges at once, which pays in some of these.
    plain = [result.method for result in results if not any(result.wasted)]
    assert plain.count("quick") >= len(plain) / 2 > 0


@pytest.mark.parametrize("method", ["quick", "interior", "fallback"])
def test_no_dispatch_is_found_where_the_peak_must_be_served_and_cannot_be(method, monkeypatch):
    """120 MW are enough for the mean of 100, but not for the peak of 160."""
    only(method, monkeypatch)
    (task,) = tasks_in(with_hours(small(replace(GAS, capacity=120)), demand=[1, 1, 1, 2] * 53))
    result = solve.solve_node(task)
    assert result.values is None
    assert (result.method == "fallback") == (method == "fallback")
