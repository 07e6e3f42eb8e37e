"""What a build budget implies for whole blocks."""

from dataclasses import replace

import numpy as np

from ...formulation.program import Program, of_family

_ROOM = 1e-6  # of a block, so that a budget of exactly n blocks buys n


def has_budget(program: Program) -> bool:
    return bool(of_family(program.rows, "build_budget").any())


def affordable(program: Program) -> Program:
    """The same programme, with no year's order of a technology above what the budget buys.

    The relaxation would otherwise spread a block that no year can pay for over several years.
    """
    budgets = np.flatnonzero(of_family(program.rows, "build_budget"))
    if not len(budgets):
        return program
    columns, matrix = program.columns, program.matrix
    upper, row_upper = program.upper.copy(), program.row_upper.copy()
    place = ["scenario", "year", "technology"]
    rates = np.flatnonzero(of_family(program.rows, "order_rate"))
    rate_at = dict(zip(program.rows[place][rates].tolist(), rates, strict=True))
    for row in budgets:
        entries = slice(*matrix.indptr[row : row + 2])
        where, prices = matrix.indices[entries], matrix.data[entries]
        if not program.integer[where].all():  # fractions of blocks, or a budget that may give
            continue
        for j, price in zip(where[prices > 0], prices[prices > 0], strict=True):
            most = np.floor(program.row_upper[row] / price + _ROOM)
            if columns["year"][j] == 0:
                upper[j] = min(upper[j], max(most, program.lower[j]))
            elif (rate := rate_at.get(columns[place][j].item())) is not None:
                row_upper[rate] = min(row_upper[rate], most)
    return replace(program, upper=upper, row_upper=row_upper)
