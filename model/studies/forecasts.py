"""The paper's argument: what if we had planned for one forecast alone, and another came?"""

from dataclasses import dataclass

import numpy as np

from ..case.tree import build_tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..solving.options import Options
from .replay import Replay, replay
from .solves import needed, solve_all

_NAMES = {1: ("Middle",), 2: ("Low", "High"), 3: ("Low", "Middle", "High")}


@dataclass(frozen=True, eq=False)
class Forecasts:
    """`futures` names some of the hedged plan's scenarios, by position.

    `outcomes` has the builds of each of `plans` in those futures, in that order.
    """

    hedged: Plan
    ranked_by: str
    futures: dict[str, int]
    plans: dict[str, Plan]
    outcomes: dict[str, Replay]


def single_forecasts(plan: Plan, options: Options, watch: Watch = NOBODY) -> Forecasts:
    """The likeliest scenario stands for each level of demand. With one level, cost ranks them."""
    tree = build_tree(plan.case)
    demand = (tree.load + tree.heat_demand).sum(axis=1)
    ranked_by = "demand" if np.ptp(demand) > 1e-9 * demand.max() else "cost"
    rank = (
        demand.round(3)
        if ranked_by == "demand"
        else np.argsort(np.argsort(plan.scenarios["cost"].to_numpy()))
    )
    order = np.lexsort((-tree.probability, rank))
    order = order[tree.probability[order] > 0]
    firsts = np.unique(rank[order], return_index=True)[1]
    order, chances = order[firsts], np.add.reduceat(tree.probability[order], firsts)
    middle = int(np.searchsorted(np.cumsum(chances), 0.5 - 1e-9))
    middle = max(0, min(max(middle, 1), len(order) - 2))
    chosen = list(dict.fromkeys(order[[0, middle, -1]].tolist()))
    futures = dict(zip(_NAMES[len(chosen)], chosen, strict=True))
    if len(chosen) == 1:
        return Forecasts(plan, ranked_by, futures, {}, {})
    alone = [(plan.case, tree.subset([s])) for s in chosen]
    solved = solve_all(alone, options, watch, "A plan for each forecast")
    plans = {
        name: needed(found, f"The {name.lower()} forecast", watch)
        for name, found in zip(futures, solved, strict=True)
    }
    met, only = tree.subset(chosen), np.zeros(len(chosen), dtype=np.int64)
    with open_workers(options) as workers:
        outcomes = {
            name: replay(own, met, workers, watch, f"The {name.lower()} plan", followed=only)
            for name, own in plans.items()
        }
    return Forecasts(plan, ranked_by, futures, plans, outcomes)
