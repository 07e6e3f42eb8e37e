"""A mixed-integer programme as arrays: what the solving methods work on."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..case.schema import Flags, Floats, Ints

# What a row or column stands for. A position is -1 where there is none, and `technology` is the
# zone of unserved energy. The scenarios that share a column are those from `scenario` up to `end`,
# and `size` is a block's yearly output, or a single unit's MW. The later steps of a market's trade
# are numbered on from the last technology, each step after all of the one before.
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

    @property
    def trade(self) -> Floats:
        """All that is sold or sent, to break ties: power should not go to and fro for nothing."""
        return of_family(self.columns, "sold", "sent", "sent_back").astype(float)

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
