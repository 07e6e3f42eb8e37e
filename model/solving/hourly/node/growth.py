"""The interior-point method with capacities among its unknowns.

Drivers d = M z rise with the yearly columns z. Each raises some upper bounds by g d, and some
rows' demands by e d. A unit of it earns π = mean(Σ g high − e y), the dual of M z − d = 0. With
θ = W high ÷ (upper − x), the step of `kernels.barrier` gains dx += θ g dd, and so

    A W Aᵀ dy + Ã dd = b − A aim,    Ã = A θ g − e,
    Ãᵀ dy − D dd − hours × dπ = −R,    D = Σ g² θ low ÷ x,

where R is what the drivers would earn at `aim`, over all hours, beyond π. So each driver is one
more column of the border, and only the corner is solved in another way.
"""

from dataclasses import dataclass

import numpy as np

from ....case.schema import Floats
from .interior import Iterate
from .year_lp import YearLp


@dataclass(frozen=True, eq=False)
class Growth:
    """What a YearLp's yearly columns add to it. A column's limit follows at most one driver."""

    drivers: Floats  # M [driver, yearly column]
    shapes: Floats  # [driver, hour]
    limits: Floats  # [column, driver]
    demands: Floats  # [row, driver]


class GrowingIterate(Iterate):
    """After the yearly rows, `yearly` has π, and `dyearly` has dd until the prices are found."""

    first_product, to_boundary = 0.5, 0.9  # a sixth fewer iterations here than with the others

    def __init__(self, p: YearLp, growth: Growth) -> None:
        self.growth, self._first = growth, len(p.limit)
        self._follows = (growth.limits != 0) * 1.0
        self._g = growth.limits @ growth.shapes
        entries = (np.abs(p.matrix) @ self._follows + np.abs(growth.demands)) > 0
        super().__init__(p, entries)
        on_drivers = np.pad(growth.drivers, ((0, 0), (self.hourly, 0)))
        self.yearly_rows, self.demand = np.vstack([p.yearly, on_drivers]), p.demand.copy()
        self._d, self._dd = np.zeros((2, len(growth.drivers)))
        self._dpi = np.zeros(len(growth.drivers))
        self.rise, self._room = np.zeros((2, *self._g.shape))
        self._grow(growth.drivers @ self.x[self.hourly :, 0])
        self.start()

    def _grow(self, by: Floats) -> None:
        self._d += by
        self.upper[: self.hourly] += self._g * (self._follows @ by)[:, None]
        if self.growth.demands.any():
            self.demand += (self.growth.demands * by) @ self.growth.shapes

    def advance(self, primal: float, dual: float) -> float:
        self._grow(primal * self._dd)
        return super().advance(primal, dual)

    def factor(self) -> None:
        p, growth, first, rows = self.p, self.growth, self._first, len(self.p.matrix)
        x, upper, low, high, weight, _ = (each[: self.hourly] for each in self.state)
        np.subtract(upper, x, out=self._room)
        moved = self._g * weight * high / self._room  # θ g
        border = self.block[:, rows + first :]
        for r, d in np.argwhere(self.pattern[:rows, rows + first :]).tolist():
            border[r, d] = -growth.demands[r, d] * growth.shapes[d] if growth.demands[r, d] else 0
        for j, d in np.argwhere(self._follows).tolist():
            for r in np.flatnonzero(p.matrix[:, j]).tolist():
                border[r, d] += p.matrix[r, j] * moved[j]
            for s in np.flatnonzero(p.levels == j):
                border[rows - self.stores + s, d] -= np.roll(moved[j], 1)
        self.corner[:] = 0
        yearly = p.yearly[:, : self.hourly] * moved.sum(axis=1)
        self.corner[:first, first:] = yearly @ self._follows
        stiffness = np.einsum("jh,jh,jh->j", moved, self._g, low / x)
        self.corner[first:, first:] = -np.diag(stiffness @ self._follows)
        super().factor()

    def find_prices(self, keep: float) -> None:
        growth, first, hours = self.growth, self._first, self.x.shape[1]
        x, _, _, high, _, aim = (each[: self.hourly] for each in self.state)
        aimed = high * (aim - x) / self._room
        if keep:
            aimed += self.steps[2][: self.hourly]
        earned = np.einsum("jh,jh->j", self._g, aimed) @ self._follows
        if growth.demands.any():
            earned -= (growth.demands * (self.y @ growth.shapes.T)).sum(axis=0)
        self.dyearly[first:] = hours * self.yearly[first:] - earned
        super().find_prices(keep)
        self._dd, self.dyearly[first:] = self.dyearly[first:].copy(), self._dpi
        np.multiply(self._g, (self._follows @ self._dd)[:, None], out=self.rise)

    def solve_corner(self) -> None:
        """For the yearly rows' prices, dd and dπ."""
        drivers, first, hours = self.growth.drivers, self._first, self.x.shape[1]
        coupled = self.yearly_rows[:, self.hourly :] * self.weight[self.hourly :, 0] @ drivers.T
        side = np.vstack([coupled[:first], -np.eye(len(drivers))])
        matrix = np.block([[self.corner / hours, side], [side.T, coupled[first:]]])
        left = np.append(self.dyearly / hours, self._d - drivers @ self.aim[self.hourly :, 0])
        self.dyearly[:], self._dpi = np.split(np.linalg.solve(matrix, left), [len(self.corner)])
