"""The master problem of the decomposition: the shared decisions, and the cuts found so far."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..case.schema import Flags, Floats
from ..formulation.program import Program, labels, of_family
from .recourse import Cut

FAR = 1e8  # bounds CVaR's threshold, in the model's money, where plans cost thousands


class Master:
    """Its columns are the template's first stage, then one estimate of cost for each batch."""

    def __init__(self, template: Program, first: Flags, batches: int) -> None:
        stage = template.select(~template.touching(~first), first)
        self.size, self._batches = len(stage.lower), batches
        self.threshold = of_family(stage.columns, "threshold")
        self.stage = replace(
            stage,
            lower=np.where(self.threshold, -FAR, stage.lower),
            upper=np.where(self.threshold, FAR, stage.upper),
        )
        self._rows: list[Floats] = []
        self._limits: list[float] = []
        self._idle: list[int] = []
        self._estimated = np.zeros(batches, dtype=bool)

    @property
    def complete(self) -> bool:
        """Whether every batch has a cut, without which the master's optimum bounds nothing."""
        return bool(self._estimated.all())

    def add(self, cut: Cut, point: Floats, batch: int | None) -> None:
        """Adds an optimality cut for a batch, or with None a feasibility cut."""
        row = np.zeros(self.size + self._batches)
        row[: self.size] = np.where(np.abs(cut.slope) > 1e-9, cut.slope, 0)
        if batch is not None:
            row[self.size + batch] = -1
            self._estimated[batch] = True
        self._rows.append(row)
        self._limits.append(float(row[: self.size] @ point) - cut.value)
        self._idle.append(0)

    def forget_idle(self, x: Floats, patience: int) -> None:
        """Drops the optimality cuts that have been slack at this many points in a row."""
        rows = np.array(self._rows)
        binding = (np.array(self._limits) - rows @ x < 1e-6) | ~rows[:, self.size :].any(axis=1)
        idle = np.where(binding, 0, np.array(self._idle) + 1)
        keep = np.flatnonzero(idle <= patience)
        self._rows = [self._rows[i] for i in keep]
        self._limits = [self._limits[i] for i in keep]
        self._idle = idle[keep].tolist()

    def program(self) -> Program:
        stage, count = self.stage, self._batches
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
