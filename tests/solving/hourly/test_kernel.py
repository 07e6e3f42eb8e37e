"""The compiled method and the cuts, against HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from model.case.tree import build_tree
from model.solving.highs import Lp
from model.solving.hourly import cuts, interior, node
from model.solving.hourly.nodes import Nodes
from tests.helpers import GAS, known_2, small, with_hours


def tasks_of(name, seed, rows):
    """Nodes with random fleets, on the case's day repeated with noise."""
    case, random = known_2(name), np.random.default_rng(seed)
    columns = {
        n: np.resize(v, rows) * random.uniform(0.5, 1.2, rows)
        for n, v in case.hours.columns.items()
    }
    nodes = Nodes(build_tree(with_hours(case, **columns)))
    lp = Lp(nodes.program)
    lp.solve()
    tasks = nodes.tasks(lp.x, nodes.program.objective, 1e-6, np.arange(0, nodes.count, 5))
    for task in tasks:
        sizes = random.choice([0, 0.3, 1, 2], len(task.drivers))
        sizes[:3] = 1
        yield replace(task, drivers=task.drivers * sizes)


def both_ways(tasks, monkeypatch):
    """The results of the kernel alone, and of HiGHS alone."""
    with monkeypatch.context() as patch:
        patch.setattr(node, "by_highs", None)
        quick = [node.solve_node(task) for task in tasks]
    with monkeypatch.context() as patch:
        patch.setattr(interior, "by_interior", lambda *_: None)
        return quick, [node.solve_node(task) for task in tasks]


@pytest.mark.parametrize(("seed", "name"), [(n - 1, f"hours_{n}") for n in range(1, 6)])
def test_the_kernel_agrees_with_highs_and_every_cut_holds_everywhere(seed, name, monkeypatch):
    """These cases price unserved energy, so every fleet has a dispatch."""
    tasks = list(tasks_of(name, seed, 211 + seed))
    quick, exact = both_ways(tasks, monkeypatch)
    every = np.array([cut for result in (*quick, *exact) for cut in result.cuts])
    assert len(tasks) >= 3
    for task, ours, theirs in zip(tasks, quick, exact, strict=True):
        assert task.cost @ ours.values == approx(task.cost @ theirs.values, rel=2e-5)
        point = np.append(theirs.values[: task.hour.totals], task.drivers)
        assert (every @ point >= -1e-5 * np.abs(every).max(axis=1)).all()
        assert ours.cuts[0] @ point == approx(0, abs=0.02)


def test_both_find_no_dispatch_where_the_peak_must_be_served_and_cannot_be(monkeypatch):
    """120 MW are enough for the mean of 100, but not for the peak of 160."""
    case = with_hours(small(replace(GAS, capacity=120)), demand=[1, 1, 1, 2] * 53)
    nodes = Nodes(build_tree(case))
    lp = Lp(nodes.program)
    lp.solve()
    tasks = nodes.tasks(lp.x, nodes.program.objective, 1e-6, np.arange(1))
    (ours,), (theirs,) = both_ways(tasks, monkeypatch)
    assert ours.values is None
    assert theirs.values is None


PRICES = np.random.default_rng(3).normal(1, 1, 300).round(1)


def most_earned(size):
    """By a store of 1 MW that gives back 80 %, at a cost of 0.1."""
    each, before = np.eye(300), np.roll(np.eye(300), -1, axis=1)
    rows = np.hstack([each, -0.8 * each, each - before])
    cost = np.concatenate([0.1 - PRICES, PRICES, 0 * PRICES])
    bounds = [(0, 1)] * 600 + [(0, size)] * 300
    return -linprog(cost, A_eq=rows, b_eq=0 * PRICES, bounds=bounds).fun / 300


@pytest.mark.parametrize(("size", "room"), [(1, 1e-6), (4.5, 1e-6), (60, 5e-3)])
def test_what_a_store_earns(size, room):
    best, found = most_earned(size), cuts.store_earnings(PRICES, 0.1, 0.8, 1, size)
    assert found >= best - 1e-9
    assert found == approx(best, rel=room)


def test_a_store_that_never_fills_gets_a_true_bound_which_more_laps_make_exact(monkeypatch):
    """After a few laps, what it holds is still worth the last hour's price at some levels."""
    best, worth = most_earned(5000), PRICES[-1]
    at_one_price = np.maximum(PRICES - 0.1 - worth, 0) + np.maximum(0.8 * worth - PRICES, 0)
    found = cuts.store_earnings(PRICES, 0.1, 0.8, 1, 5000)
    assert best - 1e-9 <= found <= at_one_price.mean() + 1e-9
    monkeypatch.setattr(cuts, "_MOST_LAPS", 3000)
    assert cuts.store_earnings(PRICES, 0.1, 0.8, 1, 5000) == approx(best, rel=1e-6)
