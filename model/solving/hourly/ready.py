"""Compiles the kernels ahead of a solve, so that its time limit need not cover that."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...case.tree import Tree
from ...formulation.hour_program import HourProgram, Store
from ...formulation.program import labels
from ...parallel.watch import NOBODY, Watch
from ...parallel.workers import IN_PROCESS, Workers
from ...reliability.nodes import rehearse
from .node.exact import solve_exactly
from .node.problem import NodeProblem
from .node.solve import solve_node
from .node.task import KERNELS_FROM, NodeTask

_BUILT_IN_STORES = 4  # the most in a built-in case or region, which is what is compiled ahead


def _example(stores: int) -> NodeTask:
    """Unserved power and heat, a plant with a yearly limit, and stores of power."""
    own = [Store(2 + s, 0, 3 + s, 3 + stores + s, 3 + 2 * stores + s) for s in range(stores)]
    names = ["unserved_power", "unserved_heat", "power"]
    names += [name for name in ("power", "charge", "level") for _ in own]
    matrix, shapes = np.zeros((2 + stores, len(names))), np.ones((2, KERNELS_FROM))
    matrix[[0, 1, 0], [0, 1, 2]], shapes[0, ::2] = 1, 3
    for s in own:
        matrix[[s.balance, s.row], s.discharge] = matrix[s.row, s.level] = 1
        matrix[[s.balance, s.row], s.charge] = -1
    drivers = np.eye(2)  # the load, and the MW of everything
    hour = HourProgram(
        matrix,
        np.vstack([drivers[[0, 0]], np.zeros((stores, 2))]),
        drivers[[0, 0] + [1] * (len(names) - 2)],
        shapes,
        np.append(labels("hourly_balance", 2), labels("store_level", stores)),
        np.concatenate([labels(name, 1) for name in names]),
        tuple(own),
        plain=3 + stores,
    )
    cost, rows, one = np.array([9.0, 9, 1] + [0] * stores), np.eye(1, hour.plain, 2), np.ones(1)
    return NodeTask(hour, np.array([1.0, 2]), cost, rows, one, 0 * one, cost < 0, 1e-3, 1, 0.0)


def _rehearse_quick() -> None:
    from .kernels import merit_order
    from .node.quick import QuickDispatch

    solve_node(task := _example(stores=1))
    solve_node(replace(task, estimate=None))  # which goes on to a dispatch
    quick = QuickDispatch(NodeProblem(task), 1)
    merit_order.price_curves(quick.lp, 1.0, 1.0, quick.curves)


def _rehearse_exact(stores: int) -> None:
    """The interior-point method is compiled anew for each count of stores."""
    solve_exactly(NodeProblem(_example(stores)))


def load_kernels(
    tree: Tree | None = None, workers: Workers = IN_PROCESS, watch: Watch = NOBODY
) -> None:
    """Gets the kernels ready, unless this tree needs none."""
    if tree and not (tree.hours and tree.hours.rows >= KERNELS_FROM):
        return
    from ...parallel.compiling import get_ready  # numba is slow to load

    stores = int(tree.is_store.sum()) if tree else _BUILT_IN_STORES
    # A node leaves out the stores that it has none of, so any lesser count can occur.
    exact = (partial(_rehearse_exact, count) for count in range(stores + 1))
    outages = [rehearse] if tree is None or tree.has_standard else []
    get_ready([_rehearse_quick, *exact, *outages], workers, watch)
