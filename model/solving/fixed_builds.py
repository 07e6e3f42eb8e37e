"""A plan's dispatch as a linear programme, with its builds fixed."""

import math

from ..case.tree import Tree
from ..formulation.matrix import compile_tree
from ..formulation.program import Program
from ..formulation.scale import Scale
from ..parallel.watch import Clock
from ..parallel.workers import Workers
from ..plan.decisions import Decisions, encode, with_builds
from .hourly.master import HourlyMaster
from .hourly.nodes import Nodes
from .hourly.search import HourlySearch

_GAP = 1e-4  # the default for a plan, so that its prices are as exact as it is


class FixedBuilds:
    """With hours, they are dispatched once, and the cuts from that stand for them."""

    def __init__(self, tree: Tree, decisions: Decisions, clock: Clock, workers: Workers) -> None:
        self.scale, self._decisions, self._clock = Scale.of(tree), decisions, clock
        self._master: HourlyMaster | None = None
        if tree.hours:
            nodes = Nodes(tree)
            search = HourlySearch(nodes, nodes.program, _GAP, clock, workers)
            search.aim(_GAP)
            orders = encode(nodes.program.columns, self.scale, decisions)
            search.check(orders)
            if math.isfinite(search.master.solve(orders)):
                search.master.prune(1.0)
            self._master = search.master

    def program(self, tree: Tree) -> Program:
        """For the tree, or one with other inputs. The rows are the same for all."""
        if self._master is None:
            program = compile_tree(tree, self.scale)
        else:
            nodes = Nodes(tree, self.scale)
            twin = HourlyMaster(nodes, nodes.program, self._clock, 0)
            twin.cuts, twin.active = self._master.cuts, self._master.active
            program = twin.with_cuts()
        return with_builds(program, self.scale, self._decisions)
