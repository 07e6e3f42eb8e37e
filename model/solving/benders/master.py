"""The master problem of the decomposition: the shared decisions, and the cuts found so far."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...case.schema import Floats
from ...formulation.program import Program, labels, of_family
from .recourse import Batch, Cut

_PATIENCE = 30  # points in a row; a cut that is slack for so long only slows the master


def _first_stage(batches: list[Batch]) -> Program:
    """The shared decisions at their expected costs, with every subtree's rows on them alone.

    Those differ where build costs do: a budget must hold at the dearest.
    """
    template, first = batches[0].template, batches[0].first
    own = ~template.touching(~first)
    means = {name: getattr(template, name).copy() for name in ("objective", "cost")}
    for name, values in means.items():
        where = batches[0].variations[name].positions
        values[where] = sum(batch.probability @ batch.variations[name].values for batch in batches)
    stage = replace(template, **means).select(own, first)
    moved = batches[0].variations["matrix"].positions
    row_of = np.searchsorted(template.matrix.indptr, moved, side="right") - 1
    rows = np.unique(row_of[own[row_of]])
    if len(rows):
        values = np.concatenate([batch.variations["matrix"].values for batch in batches])
        for version in np.unique(values[:, own[row_of]], axis=0):
            matrix = template.matrix.copy()
            matrix.data[moved[own[row_of]]] = version
            stage = stage.with_cuts(-matrix[rows][:, first], -template.row_upper[rows])
    return stage


class BendersMaster:
    """Its columns are the template's first stage, then one estimate of cost for each batch.

    CVaR's threshold has no limits. It is held at 0 until `release`, once cuts bound it.
    """

    def __init__(self, batches: list[Batch]) -> None:
        self.stage = stage = _first_stage(batches)
        self.size, self._batches = len(stage.lower), len(batches)
        self.threshold = of_family(stage.columns, "threshold")
        self.held = bool(self.threshold.any())
        self._lasting = 0  # the first so many cuts are never dropped
        self._rows: list[Floats] = []
        self._limits: list[float] = []
        self._idle: list[int] = []
        self._estimated = np.zeros(len(batches), dtype=bool)

    @property
    def complete(self) -> bool:
        """Whether the master is a relaxation, without which its optimum bounds nothing."""
        return bool(self._estimated.all()) and not self.held

    def release(self) -> None:
        self.held, self._lasting = False, len(self._rows)

    def add(self, cut: Cut, point: Floats, batch: int | None) -> None:
        """Adds an optimality cut for a batch, or with None a feasibility cut."""
        row = np.zeros(self.size + self._batches)
        row[: self.size] = cut.slope
        if batch is not None:
            row[self.size + batch] = -1
            self._estimated[batch] = True
        self._rows.append(row)
        self._limits.append(float(row[: self.size] @ point) - cut.value)
        self._idle.append(0)

    def drop_idle_cuts(self, x: Floats) -> None:
        """Drops the optimality cuts that have been slack for long."""
        rows = np.array(self._rows)
        binding = (np.array(self._limits) - rows @ x < 1e-6) | ~rows[:, self.size :].any(axis=1)
        idle = np.where(binding, 0, np.array(self._idle) + 1)
        keep = np.flatnonzero((idle <= _PATIENCE) | (np.arange(len(idle)) < self._lasting))
        self._rows = [self._rows[i] for i in keep]
        self._limits = [self._limits[i] for i in keep]
        self._idle = idle[keep].tolist()

    def program(self) -> Program:
        count = self._batches
        stage = self.stage.fixed(self.threshold & self.held, np.zeros(1))
        cuts = np.array(self._rows).reshape(-1, self.size + count)
        own = sparse.hstack([stage.matrix, sparse.csr_array((len(stage.rows), count))])
        free, nothing = np.where(self._estimated, math.inf, 0), np.zeros(count)
        return Program(
            sparse.csr_array(sparse.vstack([own, sparse.csr_array(cuts)], "csr")),
            np.append(stage.row_lower, np.full(len(cuts), -math.inf)),
            np.append(stage.row_upper, self._limits),
            np.append(stage.lower, -free),
            np.append(stage.upper, free),
            np.append(stage.integer, nothing > 0),
            np.append(stage.objective, nothing + 1),
            np.append(stage.cost, nothing),
            np.append(stage.emissions, nothing),
            np.append(stage.rows, labels("cut", len(cuts))),
            np.append(stage.columns, labels("estimate", count)),
        )
