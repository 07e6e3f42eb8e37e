"""What a unit of each driver earns at given duals: the drivers' part of a cut.

With y [row, hour] any duals of an HourProgram, c the costs and e(h) = drivers × shapes[:, h], every
dispatch has

    mean c · x ≥ mean (y · demands e − Σⱼ limitsⱼ e × max(0, marginⱼ)),   margin = matrixᵀ y − c

where a level's margin also has − y(h + 1) of its store's row. Both sides are linear in the drivers.
"""

import numpy as np

from ....case.schema import Floats, Ints
from ....parallel.compiling import compiled
from .arrays import HourLp


@compiled
def add_column_worth(matrix: Floats, levels: Ints, y: Floats, j: int, out: Floats) -> None:
    """Adds matrixᵀ y of column j to `out` [hour], and for a level − y(h + 1) of its store's row."""
    rows, hours = y.shape
    for r in range(rows):
        a = matrix[r, j]
        for h in range(hours if a else 0):
            out[h] += a * y[r, h]
    for s in range(len(levels)):
        if levels[s] == j:
            r = rows - len(levels) + s
            out[hours - 1] -= y[r, 0]
            for h in range(hours - 1):
                out[h] -= y[r, h + 1]


@compiled
def _margin(lp: HourLp, levels: Ints, y: Floats, j: int, out: Floats) -> None:
    out[:] = -lp.cost[j]
    for n in range(len(lp.priced)):
        for h in range(len(out) if lp.priced[n] == j else 0):
            out[h] -= lp.extra_cost[n, h]
    add_column_worth(lp.matrix, levels, y, j, out)


@compiled
def _add(amounts: Floats, by_driver: Floats, shapes: Floats, sign: float, out: Floats) -> None:
    for d in range(len(out)):
        if by_driver[d]:
            total = 0.0
            for h in range(len(amounts)):
                total += amounts[h] * shapes[d, h]
            out[d] += sign * by_driver[d] * total / len(amounts)


@compiled
def earnings(lp: HourLp, shapes: Floats, levels: Ints, y: Floats) -> Floats:
    """By driver. Here `lp.demand` and `lp.upper` are by driver too, and not by hour."""
    out, margin = np.zeros(len(shapes)), np.empty(y.shape[1])
    for r in range(len(y)):
        _add(y[r], lp.demand[r], shapes, -1.0, out)
    for j in range(len(lp.cost)):
        _margin(lp, levels, y, j, margin)
        for h in range(len(margin)):
            margin[h] = max(margin[h], 0.0)
        _add(margin, lp.upper[j], shapes, 1.0, out)
    return out


@compiled
def price_shared_limits(lp: HourLp, count: int, levels: Ints, y: Floats) -> None:
    """Sets the duals of the first rows, the shared limits, to the margin of their best use."""
    margin, best = np.empty(y.shape[1]), np.empty(y.shape[1])
    y[:count] = 0.0
    for r in range(count):
        best[:] = 0.0
        for j in range(len(lp.cost)):
            if lp.matrix[r, j]:
                _margin(lp, levels, y, j, margin)
                for h in range(len(best)):
                    best[h] = max(best[h], margin[h] / lp.matrix[r, j])
        for h in range(len(best)):
            y[r, h] = -best[h]
