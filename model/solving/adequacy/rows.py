"""The standard as rows of the master: Σ credit × MW + missing MW ≥ need.

Each row is one simulation of one node, so it is right near the MW that were simulated. Credits are
not constant, so a node's earlier rows are lowered wherever a later one shows that they ask too
much.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...case.schema import Floats
from ...case.standard import Standard
from ...case.tree import Tree
from ...formulation.program import of_family
from ...parallel.watch import Clock
from ...parallel.workers import Workers
from ...reliability.credits import HEATING
from ...reliability.layout import Layout
from ...reliability.measure import SEARCH_STREAM, precision_for
from ...reliability.missing import Missing, missing_megawatts
from ...reliability.nodes import amounts_of, on_nodes
from ...reliability.sampler import PRECISION
from ...reliability.system import System
from ..highs import OutOfTime
from ..hourly.master import HourlyMaster
from ..hourly.nodes import Nodes

# The one margin: rows aim this many standard errors below the limit, so that other draws agree.
MARGIN = 3.3
ROUGH = 5  # times the verdict's error, for the first rows
_QUICK = 1.6  # likewise, for all rows until a plan is accepted
_CREDIT_ERROR = 0.08  # times its square root: about what a credit is out by, on the way to other MW
_SAME_CREDITS = 0.05  # a drift within which a new row takes an earlier one's credits
_PEAK_ERROR = 0.2  # of a change in the peak: about what the change in the MW needed differs by
_FIGURES = 6  # in a line of `Rows.table`, before the amounts and the credits
_GOOD_ENOUGH = 1.5  # times the precision asked: a row that is known this well is not made again


@dataclass(frozen=True, eq=False)
class Row:
    """At these `amounts` so many MW are `missing`, or to spare if below 0. `error` is the standard
    error of the index that gave them, as a share, and `decay` the MW that change it by a factor
    e."""

    amounts: Floats
    missing: float
    credits: Floats
    decay: float
    error: float

    def missing_at(self, amounts: Floats) -> float:
        return self.missing - float(self.credits @ (amounts - self.amounts))

    def drift(self, amounts: Floats) -> float:
        """The error of extrapolating from this row's MW to others by its credits."""
        moved = float(np.abs(self.credits) @ (amounts - self.amounts) ** 2) ** 0.5
        return _CREDIT_ERROR * moved / self.decay

    def error_at(self, amounts: Floats) -> float:
        return math.hypot(self.error, self.drift(amounts))


Known = Mapping[tuple[int, int], tuple[tuple[Row, ...], float]]  # and the MW drawn for heat


def table_width(tree: Tree) -> int:
    return _FIGURES + 2 * (tree.shape[2] + 1)


def _simulated(
    system: System, aim: Standard, precision: float, rows: tuple[Row, ...], clock: Clock
) -> Row | None:
    """The node's `rows` so far give the first guess, and the credits if one is near. None where
    the time is up."""
    if not clock.left:
        return None
    layout, amounts = system.layout, system.amounts
    guess = max((row.missing_at(amounts) for row in rows), default=None)
    near = next(
        (row for row in rows[::-1] if row.drift(amounts) <= _SAME_CREDITS),
        None,
    )
    chosen = [
        k
        for k, tech in enumerate(layout.tree.technologies)
        if tech.output == "power" and (tech.can_close or (tech.block_size and tech.max_blocks))
    ]
    chosen += [HEATING] if layout.tree.has_heat else []
    sign, credits = np.where(np.array(chosen) == HEATING, -1, 1), np.zeros(len(system.amounts))
    known = Missing(near.missing, sign * near.credits[chosen], near.decay) if near else None
    found = missing_megawatts(system, aim, [SEARCH_STREAM], precision, guess, chosen, known)
    credits[chosen] = sign * found.credits
    return Row(system.amounts, found.megawatts, credits, found.decay, precision)


class Rows:
    """`held` are the nodes at which the standard holds, and `columns` their missing MW.

    Rows that are `is_quick` have a larger error and margin, until they are refined. That takes
    about half the time, and adds up to about 0.2 % to the cost.
    """

    def __init__(
        self,
        nodes: Nodes,
        workers: Workers,
        clock: Clock,
        known: Known | None = None,
        is_quick: bool = False,
    ) -> None:
        tree, labels = nodes.tree, nodes.program.columns
        self.nodes, self._workers, self.clock = nodes, workers, clock
        self.layout, self.precision = Layout(tree), precision_for(tree)
        self.is_quick = is_quick and self.precision >= PRECISION  # a small tree is quick anyway
        self.precision *= _QUICK if self.is_quick else 1
        self.standard = Standard.of(tree)
        places = [(s, t) for s, t in nodes.coupling.nodes.tolist()]
        self.held = [(s, t) for s, t in places if tree.years[t] >= self.standard.first_year]
        own = np.flatnonzero(of_family(labels, "missing_reserve"))
        column = dict(zip(labels[["scenario", "year"]][own].tolist(), own.tolist(), strict=True))
        self.columns = np.array([column[node] for node in self.held], dtype=np.int64)
        self._rows = {node: known[node][0] if known else () for node in self.held}
        self._heating = {node: known[node][1] for node in self.held} if known else {}
        self._order = [(node, at) for node, own in self._rows.items() for at in range(len(own))]
        self._position = {node: n for n, node in enumerate(places)}
        self.simulations, self.were_lowered = 0, False

    @property
    def _aim(self) -> Standard:
        return replace(self.standard, limit=self.standard.limit * (1 - MARGIN * self.precision))

    def refine(self) -> None:
        """From now on the rows have the verdict's precision, and the smaller margin for it."""
        before = self._aim.limit
        self.precision, self.is_quick, self.were_lowered = self.precision / _QUICK, False, True
        looser = math.log(self._aim.limit / before)
        for node, rows in self._rows.items():
            self._rows[node] = tuple(
                replace(row, missing=row.missing - looser * row.decay) for row in rows
            )

    def table(self) -> Floats:
        """A line for each row: its node, that node's peak, and its figures."""
        peak, rows = self.layout.peak, ((node, self._rows[node][at]) for node, at in self._order)
        return np.array(
            [[*n, peak[n], r.missing, r.decay, r.error, *r.amounts, *r.credits] for n, r in rows]
        ).reshape(-1, table_width(self.nodes.tree))

    def start_from(self, table: Floats) -> None:
        """The rows of a tree that had other loads. What the peak has gained is missing too."""
        for line in table:
            node, (peak, missing, decay, error) = (int(line[0]), int(line[1])), line[2:_FIGURES]
            more, (amounts, credits) = self.layout.peak[node] - peak, np.split(line[_FIGURES:], 2)
            error = math.hypot(error, _PEAK_ERROR * more / decay)
            self._order.append((node, len(self._rows[node])))
            self._rows[node] += (Row(amounts, missing + more, credits, decay, error),)

    @property
    def exist(self) -> bool:
        return bool(self._order)

    @property
    def are_whole(self) -> bool:
        return all(self._rows.values())

    def known(self) -> Known:
        """The rows of every node, for a later search of the same tree to start from."""
        owner = self.nodes.tree.dispatch_owner
        return {
            (s, t): (self._rows[first, t], self._heating.get((first, t), 0.0))
            for first, t in self.held
            for s in np.flatnonzero(owner[:, t] == first).tolist()
        }

    def note_dispatch(self, x: Floats) -> None:
        """Updates the MW drawn for heat. Rows take them as given, since dispatch decides them."""
        amounts = amounts_of(self.nodes.accounts(x))
        self._heating = {node: float(amounts[node][HEATING]) for node in self.held}

    def _amounts(self, x: Floats) -> dict[tuple[int, int], Floats]:
        amounts = amounts_of(self.nodes.accounts(x))
        for node, megawatts in self._heating.items():
            amounts[node][HEATING] = megawatts
        return {node: amounts[node] for node in self.held}

    def _missing(self, node: tuple[int, int], amounts: Floats) -> float:
        return max((row.missing_at(amounts) for row in self._rows[node]), default=-math.inf)

    def paid(self, x: Floats) -> Floats:
        """The missing MW in x, at each node where the standard holds."""
        return x[self.columns] / self.nodes.scale.megawatt

    def are_broken(self, x: Floats) -> bool:
        """Whether x breaks a row by more than half its margin."""
        return any(
            row.missing_at(amounts) > paid + MARGIN * self.precision * row.decay / 2
            for (node, amounts), paid in zip(self._amounts(x).items(), self.paid(x), strict=True)
            for row in self._rows[node]
        )

    def _is_known(self, node: tuple[int, int], amounts: Floats, precision: float) -> bool:
        """Whether the rows are precise enough there, or leave no doubt that the standard is met."""
        spare = -self._missing(node, amounts)
        return any(
            row.error_at(amounts) <= max(_GOOD_ENOUGH * precision, spare / row.decay / MARGIN)
            for row in self._rows[node]
        )

    def simulate(self, x: Floats, coarser: float = 1) -> bool:
        """Adds a row for each node that is not known well enough at x. False where there is none.

        Its error is `coarser` times the verdict's. Nodes with the same loads and about the same MW
        share a simulation.
        """
        precision, is_rough = coarser * self.precision, coarser >= ROUGH
        tasks: list[tuple[System, Standard, float, tuple[Row, ...], Clock]] = []
        served: dict[tuple[int, int], int] = {}
        alike: dict[bytes, list[tuple[int, Row]]] = {}
        for node, amounts in self._amounts(x).items():
            if self._is_known(node, amounts, precision):
                continue
            system, rows = System(self.layout, *node, amounts, is_rough=is_rough), self._rows[node]
            twins = alike.setdefault(system.circumstances, [])
            reach = _GOOD_ENOUGH * precision if rows else math.inf  # the first row is only a start
            near = (n for n, row in twins if row.error_at(amounts) <= reach)
            served[node] = next(near, len(tasks))
            if served[node] == len(tasks):
                last = rows[-1] if rows else Row(amounts, 0, 1 + 0 * amounts, system.small_block, 0)
                twins.append((len(tasks), replace(last, amounts=amounts, error=precision)))
                tasks.append((system, self._aim, precision, rows, self.clock))
        found = on_nodes(_simulated, tasks, self._workers, self.clock.watch)
        for node, n in served.items():
            if new := found[n]:
                self._add(node, new)
        if not all(found):
            raise OutOfTime
        return bool(served)

    def _add(self, node: tuple[int, int], new: Row) -> None:
        def lowered(row: Row) -> Row:
            over = row.missing_at(new.amounts) - new.missing
            if over <= (new.error * new.decay if row.error_at(new.amounts) < new.error else 0):
                return row
            self.were_lowered = True
            error = math.hypot(row.error, over / row.decay)
            return replace(row, missing=row.missing - over, error=error)

        self._order.append((node, len(self._rows[node])))
        self._rows[node] = (*map(lowered, self._rows[node]), new)
        self.simulations += 1

    def add_measured(self, system: System, missing: float, has_margin: bool) -> None:
        """A row for the MW that the verdict found missing, with the nearest row's credits."""
        node = system.s, system.t
        near = min(self._rows[node], key=lambda row: row.error_at(system.amounts))
        missing += MARGIN * self.precision * near.decay if has_margin else 0
        self._add(node, Row(system.amounts, missing, near.credits, near.decay, 0.0))

    def impose(self, master: HourlyMaster) -> None:
        """Puts the current rows in the master."""
        nodes, tree, coupling = self.nodes, self.nodes.tree, self.nodes.coupling
        every = [(self.held.index(node), node, self._rows[node][at]) for node, at in self._order]
        count, width, size = tree.shape[2], coupling.constants.shape[1], nodes.scale.megawatt
        # A node's last drivers are its MW in the model's units, with a profile times availability.
        weights, lower = np.zeros((len(every), count)), np.zeros(len(every))
        first = np.array([(self._position[node] + 1) * width - count for _, node, _ in every], int)
        for r, (_, node, row) in enumerate(every):
            share = np.where(self.layout.has_profile, tree.availability[node], 1)
            weights[r] = row.credits[:-1] / np.where(share > 0, share, np.inf)
            nothing = np.append(np.zeros(count), self._heating.get(node, row.amounts[HEATING]))
            lower[r] = size * row.missing_at(nothing)
        columns, starts = (first[:, None] + np.arange(count)).ravel(), np.arange(len(every) + 1)
        shape = len(every), coupling.constants.size
        on_drivers = sparse.csr_array((weights.ravel(), columns, count * starts), shape)
        matrix = on_drivers @ coupling.drivers
        matrix.resize((len(every), len(master.program.lower)))
        own = self.columns[[n for n, _, _ in every]]
        matrix += sparse.csr_array((np.ones(len(every)), own, starts), matrix.shape)
        matrix.data[np.abs(matrix.data) < 1e-9] = 0
        matrix.eliminate_zeros()
        master.set_own_rows(matrix, lower - on_drivers @ coupling.constants.ravel())
