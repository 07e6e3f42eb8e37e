"""A mixed-integer programme as arrays: what the solving methods work on."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..case.schema import Flags, Floats, Ints

# What a row or column stands for. A position is -1 where there is none. The scenarios that share
# a column are those from `scenario` up to `end`, and `size` is a block's yearly output.
LABEL = np.dtype(
    [
        ("family", "S20"),
        ("scenario", "i4"),
        ("year", "i4"),
        ("technology", "i4"),
        ("end", "i4"),
        ("probability", "f8"),
        ("size", "f8"),
    ]
)


def labels(family: str, count: int) -> np.ndarray:
    """Labels for rows or columns that belong to no node."""
    return np.array([(family.encode(), -1, -1, -1, -1, 1, 0)] * count, dtype=LABEL)


def of_family(labelled: np.ndarray, *families: str) -> Flags:
    """Which labels belong to one of the named variables or constraints."""
    return np.isin(labelled["family"], [family.encode() for family in families])


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise objective · x, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper.

    `cost` and `emissions` give E[C] and E[M] in the same way as `objective`, to break ties.
    """

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    objective: Floats
    cost: Floats
    emissions: Floats
    rows: np.ndarray
    columns: np.ndarray

    def select(self, rows: Flags | Ints, columns: Flags | Ints) -> "Program":
        """These rows and columns alone."""
        return Program(
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.objective[columns],
            self.cost[columns],
            self.emissions[columns],
            self.rows[rows],
            self.columns[columns],
        )

    def allows(self, x: Floats) -> bool:
        """Whether x keeps to every row, within a solver's tolerance."""
        activity = self.matrix @ x
        room = 5e-7 * (1 + np.abs(activity))
        return bool(
            ((self.row_lower - room <= activity) & (activity <= self.row_upper + room)).all()
        )

    def touching(self, columns: Flags) -> Flags:
        """The rows in which any of these columns appears."""
        appearances = np.append(0, np.cumsum(columns[self.matrix.indices]))
        return np.asarray(np.diff(appearances[self.matrix.indptr]) > 0)

    def restricted(self, free: Flags, x: Floats) -> "Program":
        """The programme in the free columns, with all others held at `x`."""
        rows = self.touching(free)
        held = (self.matrix @ np.where(free, 0, x))[rows]
        part = self.select(rows, free)
        return replace(part, row_lower=part.row_lower - held, row_upper=part.row_upper - held)

    def fixed(self, columns: Flags | Ints, values: Floats) -> "Program":
        """The same programme with these columns held at these values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_slack(self, rows: Ints, price: float, shared: Ints | None = None) -> "Program":
        """The same programme with a last column for each of these rows, relaxing it at a price.

        Rows with the same number in `shared` have one such column between them.
        """
        columns = np.arange(len(rows)) if shared is None else shared
        nothing = np.zeros(columns.max(initial=-1) + 1)
        sign = np.where(np.isfinite(self.row_lower[rows]), 1.0, -1.0)
        slack = sparse.csr_array((sign, (rows, columns)), shape=(len(self.rows), len(nothing)))
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, slack], "csr"),
            lower=np.append(self.lower, nothing),
            upper=np.append(self.upper, nothing + np.inf),
            integer=np.append(self.integer, nothing > 0),
            objective=np.append(self.objective, nothing + price),
            cost=np.append(self.cost, nothing),
            emissions=np.append(self.emissions, nothing),
            columns=np.append(self.columns, labels("slack", len(nothing))),
        )

    def with_cuts(self, matrix: sparse.csr_array, lower: Floats) -> "Program":
        """The same programme with the rows matrix x ≥ lower."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], "csr"),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, lower + np.inf),
            rows=np.append(self.rows, labels("hours", len(lower))),
        )

    def limited(self, coefficients: Floats, most: float) -> "Program":
        """The same programme with one more row: coefficients · x ≤ most."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(coefficients[None])], "csr"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, most),
            rows=np.append(self.rows, labels("limit", 1)),
        )


@dataclass(frozen=True, eq=False)
class Variation:
    """The entries of one of a Program's arrays that differ between subtrees."""

    positions: Ints
    values: Floats  # [subtree, entry]


@dataclass(frozen=True, eq=False)
class HourProgram:
    """Every row h of the hourly table, given a node's drivers d and e = d × shapes[:, h]:

        matrix x(h) − [level(h − 1) in the stores' rows] = demands e,   0 ≤ x(h) ≤ limits e.

    The rows are those that share a plant's capacity, then the balances, then the stores'. The
    first `totals` columns are those whose means are columns of the yearly Program.
    """

    matrix: Floats
    demands: Floats
    limits: Floats
    shapes: Floats
    rows: np.ndarray
    columns: np.ndarray
    totals: int

    @property
    def balances(self) -> Flags:
        return of_family(self.rows, "hourly_balance")

    @property
    def stores(self) -> Ints:
        """[store, 4]: its row, and its columns of discharge, charge and level."""
        found = []
        for row in np.flatnonzero(of_family(self.rows, "store_level")):
            found.append([row, *np.flatnonzero(self.matrix[row])])
        return np.array(found, dtype=np.int64).reshape(-1, 4)

    @cached_property
    def key(self) -> str:
        """Equal for all programmes that have the same cuts."""
        digest = hashlib.sha256(repr((self.matrix.shape, self.shapes.shape)).encode())
        for array in self.matrix, self.demands, self.limits, self.shapes:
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
