"""Splits a programme where its tree first branches, so that the subtrees are solved apart."""

from dataclasses import replace

import numpy as np

from ...case.schema import Flags, Floats
from ...formulation.program import Program
from ...parallel.watch import Clock
from ..highs import solve_mip


def shared_columns(program: Program) -> Flags:
    """The columns that all of the programme's scenarios share."""
    first, end = program.columns["scenario"], program.columns["end"]
    placed = first >= 0
    if not placed.any():
        return ~placed
    return np.asarray(~placed | ((first == first[placed].min()) & (end == end.max())))


def split(program: Program, x: Floats) -> list[tuple[Flags, Program]]:
    """Each subtree that has orders of its own: its columns, and its programme with the rest at `x`.

    A row that spans several subtrees, such as the CO₂ budget, shares its slack out equally, so any
    solutions of the parts together solve the whole.
    """
    own = ~shared_columns(program)
    if not (own & program.integer).any():
        return []
    first = program.columns["scenario"]
    reach = np.zeros(program.columns["end"].max(), dtype=int)
    np.maximum.at(reach, first[own], program.columns["end"][own])
    starts_subtree = np.maximum.accumulate(reach)[:-1] <= np.arange(1, len(reach))
    subtree = np.append(0, np.cumsum(starts_subtree))[first]
    parts = [own & (subtree == number) for number in np.unique(subtree[own & program.integer])]

    sharing = np.maximum(sum(program.touching(part).astype(int) for part in parts), 1)
    activity = program.matrix @ x
    fair = replace(program, row_upper=activity + (program.row_upper - activity) / sharing)
    return [(part, fair.restricted(part, x)) for part in parts]


def pieces(program: Program, x: Floats, most_columns: int) -> list[tuple[Flags, Program]]:
    """Splits again and again, down to the largest subtrees that have at most this many columns."""
    found = []
    for columns, part in split(program, x):
        deeper = pieces(part, x[columns], most_columns) if columns.sum() > most_columns else []
        for inner, piece in deeper:
            outer = np.zeros_like(columns)
            outer[columns] = inner
            found.append((outer, piece))
        if not deeper:
            found.append((columns, part))
    return found


def improve(task: tuple[Program, Floats, float, Clock]) -> Floats:
    """A solution of a subtree that is no worse than its start, within a gap and the clock."""
    program, start, gap, clock = task
    x, _ = solve_mip(program, start, gap, clock)
    return x if x is not None and program.objective @ x < program.objective @ start else start
