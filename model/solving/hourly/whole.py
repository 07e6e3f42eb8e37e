"""A small case's hours and years as one programme, which HiGHS solves quicker than cuts would."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...case.schema import Floats
from ...case.tree import Tree
from ...formulation.program import Program
from ..size import cells
from .node.result import with_dispatch
from .node.task import NodeResult
from .node.year_lp import all_hours
from .nodes import Nodes

# In nodes × technologies × hours. Up to the first, HiGHS is the quicker on the whole programme, and
# up to the second with whole blocks too. Up to the third, it takes over where the cuts stall.
_SMALL, _SMALL_IN_BLOCKS, _WITHIN_REACH = 5000, 2500, 300_000
_WITH_HEAT = 2  # times the size, since a plant then has more columns, and a row


def _size(tree: Tree) -> int:
    return (
        cells(tree) * (tree.hours.rows if tree.hours else 0) * (_WITH_HEAT if tree.has_heat else 1)
    )


def is_small(tree: Tree) -> bool:
    has_blocks = tree.settings.whole_blocks and tree.column("block_size").any()
    return _size(tree) <= (_SMALL_IN_BLOCKS if has_blocks else _SMALL)


def is_within_reach(tree: Tree) -> bool:
    return _size(tree) <= _WITHIN_REACH


def whole_program(nodes: Nodes, yearly: Program) -> Program:
    """`yearly`, with a column for each [node, column of the hour, hour] after its own."""
    hour, coupling, width = nodes.hour, nodes.coupling, len(yearly.lower)
    each, size = sparse.eye_array(nodes.count), len(hour.columns) * hour.hours

    def following(by_driver: Floats) -> tuple[sparse.csr_array, Floats]:
        """Amounts by [node, row, hour]: their terms in the yearly columns, and constants."""
        by_hour = (by_driver[:, None] * hour.shapes.T).reshape(-1, len(hour.shapes))
        on_columns = sparse.csr_array(sparse.kron(each, by_hour, "csr") @ coupling.drivers)
        on_columns.eliminate_zeros()
        return on_columns, (coupling.constants[:, None] * by_hour).sum(axis=2).ravel()

    (supplied, demand), (built, upper) = following(hour.demands), following(hour.limits)
    is_row = np.diff(built.indptr) > 0  # a limit that no decision moves is a bound
    weights = np.zeros((hour.totals, len(hour.columns), hour.hours))
    weights[np.arange(hour.plain), np.arange(hour.plain)] = 1
    weights[hour.plain + hour.summed_in, hour.weighted] = hour.weights.reshape(-1, hour.hours)
    levels = np.array([store.level for store in hour.stores], dtype=np.int64)
    totals = sparse.eye_array(width, format="csr")[coupling.totals.ravel()]
    matrix = sparse.block_array(
        [
            [yearly.matrix, None],
            [-supplied, sparse.kron(each, all_hours(hour.matrix, levels, hour.hours))],
            [-hour.hours * totals, sparse.kron(each, weights.reshape(hour.totals, size))],
            [-built[is_row], sparse.eye_array(nodes.count * size, format="csr")[is_row]],
        ],
        format="csr",
    )
    matrix.eliminate_zeros()

    at_node = yearly.columns[coupling.totals[:, 0]]
    at_node["family"], at_node["technology"] = b"hours", -1
    columns, zeros = np.repeat(at_node, size), np.zeros(nodes.count * size)
    rows = np.repeat(at_node, len(hour.rows) * hour.hours), np.repeat(at_node, hour.totals)
    sides = np.append(demand, np.zeros(totals.shape[0]))
    return replace(
        yearly,
        matrix=matrix,
        row_lower=np.concatenate([yearly.row_lower, sides, np.full(is_row.sum(), -np.inf)]),
        row_upper=np.concatenate([yearly.row_upper, sides, upper[is_row]]),
        lower=np.append(yearly.lower, zeros),
        upper=np.append(yearly.upper, np.where(is_row, np.inf, upper)),
        integer=np.append(yearly.integer, zeros > 0),
        objective=np.append(yearly.objective, zeros),
        cost=np.append(yearly.cost, zeros),
        emissions=np.append(yearly.emissions, zeros),
        rows=np.concatenate([yearly.rows, *rows, columns[is_row]]),
        columns=np.append(yearly.columns, columns),
    )


def audited(nodes: Nodes, x: Floats) -> list[NodeResult]:
    """Each node's result in a solution of the whole programme."""
    hour, program, width = nodes.hour, nodes.program, len(nodes.program.lower)
    # With a weight on bad outcomes, money counts through CVaR's rows and not in the objective.
    tasks = nodes.tasks(x, np.minimum(program.objective, program.cost), 0, audit=True)
    dispatches = np.maximum(x[width:], 0).reshape(nodes.count, len(hour.columns), hour.hours)
    return [
        with_dispatch(NodeResult("whole"), task, dispatch)
        for task, dispatch in zip(tasks, dispatches, strict=True)
    ]
