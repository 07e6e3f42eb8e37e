"""Compiles the kernels ahead of a solve, so that its time limit need not cover that."""

from dataclasses import replace

import numpy as np

from ...case.tree import Tree
from ...formulation.hour_program import HourProgram, Store
from ...formulation.program import labels
from ...parallel.watch import NOBODY, Watch
from ...parallel.workers import IN_PROCESS, Workers
from .node.exact import solve_exactly
from .node.problem import NodeProblem
from .node.solve import solve_node
from .node.task import KERNELS_FROM, NodeTask


def _example() -> NodeTask:
    """Unserved power, a plant with a yearly limit, and a store, in the first of two balances."""
    names = "unserved_power", "unserved_heat", "power", "power", "charge", "level"
    matrix = np.array([[1.0, 0, 1, 1, -1, 0], [0, 1, 0, 0, 0, 0], [0, 0, 0, 1, -1, 1]])
    shapes = np.ones((2, KERNELS_FROM))
    shapes[0, ::2] = 3
    hour = HourProgram(
        matrix,
        np.array([[1.0, 0], [1, 0], [0, 0]]),
        np.array([[1.0, 0], [1, 0], [0, 2], [0, 1], [0, 1], [0, 1]]),
        shapes,
        np.append(labels("hourly_balance", 2), labels("store_level", 1)),
        np.concatenate([labels(name, 1) for name in names]),
        (Store(row=2, balance=0, discharge=3, charge=4, level=5, driver=1),),
        plain=4,
    )
    cost, rows, one = np.array([9.0, 9, 1, 0]), np.eye(1, 4, 2), np.ones(1)
    return NodeTask(hour, np.ones(2), cost, rows, one, 0 * one, cost < 0, 1e-3, 1, estimate=0)


def _rehearse_quick() -> None:
    from .kernels import merit_order
    from .node.quick import QuickDispatch

    solve_node(task := _example())
    quick = QuickDispatch(NodeProblem(task), 1)
    merit_order.price_curves(quick.lp, 1.0, quick.curves)


def _rehearse_exact() -> None:
    solve_exactly(NodeProblem(replace(_example(), estimate=None)))


def load_kernels(
    tree: Tree | None = None, workers: Workers = IN_PROCESS, watch: Watch = NOBODY
) -> None:
    """Gets the kernels ready, unless this tree needs none."""
    if tree and not (tree.hours and tree.hours.rows >= KERNELS_FROM):
        return
    from ..compiling import get_ready  # numba is slow to load

    get_ready([_rehearse_quick, _rehearse_exact], workers, watch)
