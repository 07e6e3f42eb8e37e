"""Branch and bound that takes the largest blocks first.

Most of the distance between the relaxation and the optimum comes from a few very large blocks.
Branching on those alone proves within seconds what HiGHS, which cannot be told their priority,
does not prove in minutes.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...case.schema import Floats
from ..highs import Lp
from .dive import fraction

_MOST_STORED = 3e7  # numbers held in open nodes, which bounds the memory
_LONGEST_PLUNGE = 40  # solves, after which the node with the least bound has its turn again


@dataclass(order=True)
class Node:
    """A box of whole-number bounds. `x` is its relaxed solution, once it has been solved."""

    bound: float
    serial: int
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    basis: Any = field(compare=False, default=None)
    x: Floats | None = field(compare=False, default=None)
    settled: bool = field(compare=False, default=False)


class Branching:
    """The open nodes of a solved root. A node is settled once its largest blocks are whole."""

    def __init__(self, lp: Lp, value: float) -> None:
        self.lp, program = lp, lp.program
        self.columns = np.flatnonzero(program.integer)
        self.labels = program.columns[self.columns]
        self._serial = itertools.count()
        lower, upper = program.lower[self.columns], program.upper[self.columns]
        x = np.clip(lp.x, program.lower, program.upper)
        self.root = Node(value, next(self._serial), lower, upper, lp.basis, x)
        self.open = [self.root]
        self.starts: list[Node] = []  # newly settled nodes, for dives
        self.whole: list[Floats] = []  # solutions met on the way
        self._large = self._largest_fractional(lp.x) / 2
        self._floor = math.inf  # the least bound of a closed node

    @property
    def bound(self) -> float:
        return min(self._floor, self.open[0].bound if self.open else math.inf)

    @property
    def settled(self) -> bool:
        """Whether more branching on the largest blocks would leave the bound where it is."""
        return not self.open or self.open[0].settled

    @property
    def spent(self) -> bool:
        return not self.open or len(self.open) * len(self.lp.program.lower) > _MOST_STORED

    def box(self, cutoff: float) -> tuple[Floats, Floats]:
        """Bounds that hold every solution below the cutoff that has not been met yet."""
        nodes = [node for node in self.open if node.bound < cutoff] or [self.root]
        return np.min([n.lower for n in nodes], axis=0), np.max([n.upper for n in nodes], axis=0)

    def step(self, cutoff: float) -> None:
        """Expands the best node, and plunges from it until the largest blocks are whole."""
        node = heapq.heappop(self.open)
        try:
            for _ in range(_LONGEST_PLUNGE):
                if node.x is None:
                    self._solve(node)
                    if node.settled or node.bound >= cutoff:
                        break
                assert node.x is not None
                if not self._largest_fractional(node.x):
                    self.whole.append(node.x)
                    self._floor = min(self._floor, node.bound)
                    node.bound = math.inf
                    break
                node, sibling = self._children(node, node.x)
                heapq.heappush(self.open, sibling)
        finally:
            if math.isfinite(node.bound):
                heapq.heappush(self.open, node)

    def _solve(self, node: Node) -> None:
        self.lp.basis = node.basis
        node.bound = max(node.bound, self.lp.solve_within(self.columns, node.lower, node.upper))
        if math.isfinite(node.bound):
            node.x, node.basis = self.lp.x, self.lp.basis
            node.x[self.columns] = np.clip(node.x[self.columns], node.lower, node.upper)
            if not node.settled and self._largest_fractional(node.x) <= self._large:
                node.settled = True
                self.starts.append(node)

    def _largest_fractional(self, x: Floats) -> float:
        fractional = fraction(x[self.columns]) > 0
        return float(self.labels["size"][fractional].max() + 1e-9) if fractional.any() else 0.0

    def _children(self, node: Node, x: Floats) -> tuple[Node, Node]:
        """The two halves of a node, the one nearer its solution first."""
        size, values = self.labels["size"] + 1e-9, x[self.columns]
        score = fraction(values) * (self.labels["probability"] + 1e-9) * size
        j = np.argmax(np.where(size > self._largest_fractional(x) / 2, score, 0))
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[j], upper[j] = math.ceil(values[j]), math.floor(values[j])
        down, up = (
            Node(node.bound, next(self._serial), *box, node.basis, settled=node.settled)
            for box in ((node.lower, upper), (lower, node.upper))
        )
        return (up, down) if values[j] % 1 > 0.5 else (down, up)
