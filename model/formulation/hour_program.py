"""The model of one hour as arrays, and where each node's hours meet the yearly programme."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..case.schema import Flags, Floats, Ints
from .program import of_family


class Unrepresentable(NotImplementedError):
    """The model of an hour has a form for which the methods would give a false bound."""


class Store(NamedTuple):
    """Positions in an HourProgram: two rows, three columns, and a reservoir's for its inflow."""

    row: int
    balance: int
    discharge: int
    charge: int
    level: int
    inflow: tuple[int, ...] = ()

    @property
    def columns(self) -> list[int]:
        return [self.discharge, self.charge, self.level, *self.inflow]


@dataclass(frozen=True, eq=False)
class HourProgram:
    """Every row h of the hourly table, given a node's drivers d ≥ 0 and e = d × shapes[:, h]:

        matrix x(h) − [level(h − 1) in the stores' rows] = demands e,   0 ≤ x(h) ≤ limits e.

    `rows` and `columns` are labels. The rows are limits that have a `slacks` column each, those on
    the demand side last; then the balances; then one for each store.

    The totals are columns of the yearly Program. The first `plain` are the means of the first
    columns. The others are how a price that varies by the hour enters: the mean of `weights[n]` ×
    column `weighted[n]` adds to the one numbered `summed_in[n]`. They may be negative.
    """

    matrix: Floats  # [row, column]
    demands: Floats  # [row, driver]
    limits: Floats  # [column, driver]
    shapes: Floats  # [driver, hour]
    rows: np.ndarray
    columns: np.ndarray
    stores: tuple[Store, ...]
    plain: int
    weighted: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    weights: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # [n, hour]
    summed_in: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def __post_init__(self) -> None:
        shared, slacks = self.matrix[: len(self.slacks)], self.matrix[:, self.slacks]
        is_positive = all((a >= 0).all() for a in (self.limits, self.shapes, shared))
        is_weighted_store = any(set(store.columns) & set(self.weighted) for store in self.stores)
        for fault, is_so in {
            "a limit or a shape is negative": not is_positive,
            "a slack is not in its own row alone": (slacks != np.eye(*slacks.shape)).any(),
            "a store's cost varies by the hour": is_weighted_store,
            "a store is not plain": not all(map(self._is_plain, self.stores)),
        }.items():
            if is_so:
                raise Unrepresentable(f"In the model of an hour, {fault}.")

    def _is_plain(self, store: Store) -> bool:
        """Whether its limits are flat but for its inflow's, and it is in no row but its balance,
        its own, and that of the demand side."""
        own = store.columns
        wanted = np.zeros((len(self.rows), 4))
        wanted[[store.balance, store.row]] = [1, -1, 0, 0], [1, -self.efficiency(store), 1, -1]
        return bool(
            (self.matrix[:, own] == wanted[:, : len(own)])[~self.is_demand_side].all()
            and np.count_nonzero(self.matrix[store.row]) == len(own)
            and not self.demands[store.row].any()
            and not self.limits[own[:3]][:, ~self.is_flat].any()
        )

    def efficiency(self, store: Store) -> float:
        return float(-self.matrix[store.row, store.charge])

    @property
    def totals(self) -> int:
        return self.plain + len(set(self.summed_in.tolist()))

    @property
    def hours(self) -> int:
        return self.shapes.shape[1]

    @cached_property
    def balances(self) -> Ints:
        return np.flatnonzero(of_family(self.rows, "hourly_balance"))

    @cached_property
    def is_demand_side(self) -> Flags:
        """[row]: those that keep the demand side within the load."""
        return of_family(self.rows, "hourly_demand_side")

    @cached_property
    def peaks(self) -> Floats:
        return self.shapes.max(axis=1)

    @cached_property
    def is_flat(self) -> Flags:
        return np.asarray(np.ptp(self.shapes, axis=1) == 0)

    @cached_property
    def slacks(self) -> Ints:
        return np.flatnonzero(of_family(self.columns, "slack"))

    @cached_property
    def is_unserved(self) -> Flags:
        return of_family(self.columns, "unserved_power", "unserved_heat")

    def totals_of(self, x: Floats) -> Floats:
        """The totals of a dispatch [column, hour]."""
        weighted = [(x[j] * w).mean() for j, w in zip(self.weighted, self.weights, strict=True)]
        return np.append(x[: self.plain].mean(axis=1), np.bincount(self.summed_in, weighted))

    def on_columns(self, on_totals: Floats) -> Floats:
        """The plain totals' entries along the last axis, with a 0 for each other column."""
        wide = np.zeros((*on_totals.shape[:-1], len(self.columns)))
        wide[..., : self.plain] = on_totals[..., : self.plain]
        return wide

    def hourly_costs(self, on_totals: Floats) -> Floats:
        """[n, hour]: what these costs of the totals add to each `weighted` column."""
        weights = self.weights.reshape(len(self.weighted), self.hours)
        return on_totals[self.plain + self.summed_in, None] * weights

    @cached_property
    def key(self) -> str:
        """Equal for all programmes that have the same cuts."""
        digest = hashlib.sha256(repr((self.matrix.shape, self.shapes.shape, self.plain)).encode())
        arrays = self.matrix, self.demands, self.limits, self.shapes, self.weighted, self.weights
        for array in *arrays, self.summed_in:
            digest.update(array.tobytes())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Coupling:
    """Where each node's hours meet the yearly Program's columns x.

    `totals` [node, total] are columns, and a node's drivers are `constants` [node, driver] plus
    its rows of `drivers` times x. `nodes` are (first scenario, position of the year).
    """

    nodes: Ints
    totals: Ints
    drivers: sparse.csr_array
    constants: Floats

    def drivers_at(self, x: Floats) -> Floats:
        moved = self.drivers @ x[: self.drivers.shape[1]]
        return np.maximum(moved.reshape(self.constants.shape) + self.constants, 0)
