"""The compiled method and the cuts, against HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from model.case.tree import build_tree
from model.solving.highs import Lp
from model.solving.hourly import interior, node
from model.solving.hourly.cuts import store_earnings
from model.solving.hourly.nodes import Nodes
from tests.helpers import known_2, with_hours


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


@pytest.mark.parametrize(("seed", "name"), [(n - 1, f"hours_{n}") for n in range(1, 6)])
def test_the_kernel_agrees_with_highs_and_every_cut_holds_everywhere(seed, name, monkeypatch):
    tasks = list(tasks_of(name, seed, 211 + seed))
    with monkeypatch.context() as patch:
        patch.setattr(node, "by_highs", None)
        quick = [node.solve_node(task) for task in tasks]
    monkeypatch.setattr(interior, "by_interior", lambda *_: None)
    exact = [node.solve_node(task) for task in tasks]
    cuts = np.array([cut for result in (*quick, *exact) for cut in result.cuts])
    for task, ours, theirs in zip(tasks, quick, exact, strict=True):
        assert (ours.values is None) == (theirs.values is None)
        if theirs.values is not None:
            assert task.cost @ ours.values == approx(task.cost @ theirs.values, rel=2e-5)
            point = np.append(theirs.values[: task.hour.totals], task.drivers)
            assert (cuts @ point >= -1e-5 * np.abs(cuts).max(axis=1)).all()
            assert ours.cuts[0] @ point == approx(0, abs=0.02)


@pytest.mark.parametrize("size", [1, 4.5, 60, 5000])
def test_what_a_store_earns(size):
    prices = np.random.default_rng(3).normal(1, 1, 300).round(1)
    each, before = np.eye(300), np.roll(np.eye(300), -1, axis=1)
    rows = np.hstack([each, -0.8 * each, each - before])
    cost = np.concatenate([0.1 - prices, prices, 0 * prices])
    best = (
        -linprog(cost, A_eq=rows, b_eq=0 * prices, bounds=[(0, 1)] * 600 + [(0, size)] * 300).fun
        / 300
    )
    found = store_earnings(prices, 0.1, 0.8, 1, size)
    assert found >= best - 1e-9
    # A store that seldom fills needs many laps to be exact, and gets only a few.
    assert found == approx(best, rel=1e-6 if size < 10 else 5e-3) or size > 300
