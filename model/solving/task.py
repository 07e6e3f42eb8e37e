"""What a method is asked, and what it gives."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..case.schema import Floats
from ..case.tree import Tree
from ..formulation.scale import Scale
from ..parallel.watch import Clock
from ..plan.decisions import Decisions
from .options import Report, unheard
from .ties import leaves_builds_open

_TIE_SHARE = 0.3  # of the time, kept for breaking ties where they could build for nothing


@dataclass(frozen=True)
class Settling:
    """When a search takes the plan in hand, besides its clock's own time to settle.

    It settles only `within` this gap. `early` is the work after which it does so where a moment
    more would gain next to nothing. At the real time `latest`, any plan will do.
    """

    within: float = math.inf
    early: float = math.inf
    latest: float = math.inf


ANY_PLAN = Settling()


@dataclass(frozen=True, eq=False)
class Outcome:
    """A method's result, in the case's currency. An infinite bound proves that there is no plan.

    With hours, `dispatches` counts the nodes that each method solved.
    """

    bound: float
    objective: float = math.inf
    decisions: Decisions | None = None
    dispatches: Counter[str] = field(default_factory=Counter)
    pool: Any = None  # what a search over hours has learnt, for studies of its plan


@dataclass(frozen=True, eq=False)
class Task:
    """A tree to solve. `start` [scenario, year, technology] are orders to try first, and
    `committed` fixes the orders and closures of the first years. `pool` is an Outcome's, for a tree
    that differs at most in its settings."""

    tree: Tree
    gap: float
    clock: Clock
    start: Floats | None = None
    committed: Decisions | None = None
    report: Report = field(default=unheard)
    preview: Callable[[Decisions], None] | None = None
    settling: Settling = ANY_PLAN
    pool: Any = None

    def scaled_report(self, scale: Scale) -> Report:
        return lambda objective, bound: self.report(objective * scale.money, bound * scale.money)

    def before_ties(self) -> Clock:
        return self.clock.leaving(_TIE_SHARE if leaves_builds_open(self.tree) else 0)


def scenario_tasks(task: Task) -> list[Task]:
    """A task for each scenario alone."""
    return [
        Task(
            task.tree.subset([s]),
            task.gap,
            task.clock,
            None if task.start is None else task.start[[s]],
            settling=Settling(task.settling.within),
        )
        for s in range(len(task.tree.scenarios))
    ]


def joined(tree: Tree, outcomes: list[Outcome]) -> Outcome:
    """The outcome of a tree, from those of its scenarios."""
    if any(outcome.bound == math.inf for outcome in outcomes):
        return Outcome(math.inf)
    found = [outcome.decisions.arrays for outcome in outcomes if outcome.decisions]
    if len(found) < len(outcomes):
        return Outcome(-math.inf)
    return Outcome(
        float(tree.probability @ [outcome.bound for outcome in outcomes]),
        float(tree.probability @ [outcome.objective for outcome in outcomes]),
        Decisions({name: np.concatenate([part[name] for part in found]) for name in found[0]}),
        sum((outcome.dispatches for outcome in outcomes), Counter()),
    )
