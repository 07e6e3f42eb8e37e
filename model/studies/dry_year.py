"""What a drought would do to a plan that did not expect it, and what being ready costs."""

from dataclasses import dataclass

import numpy as np

from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..solving.options import Options
from .replay import Replay, replay

_NOISE = 1e-5  # of the year's load


@dataclass(frozen=True, eq=False)
class DryYear:
    """MWh are those of the dry `year`, by scenario of the plan that did not expect it.

    That plan is `lacking` so much more than in a normal year, and spends so much `dearer` in it, on
    average. The one that is ready has at most so much `left` unserved. `readiness` is what it
    spends beyond the other, discounted, if no year is dry.
    """

    plan: Plan
    unready: Plan
    year: int
    lacking: Floats
    load: Floats
    left: float
    dearer: float
    readiness: float


def _with_drought(tree: Tree, drought: Floats | float) -> Tree:
    availability = tree.availability / (1 - tree.drought) * (1 - drought)
    return tree.with_inputs(availability=availability).with_settings(reliability_standard=None)


def _unserved(plan: Plan, t: int) -> Floats:
    return (decisions := decisions_of(plan)).unserved_power[:, t] + decisions.unserved_heat[:, t]


def dry_year(plan: Plan, unready: Plan, options: Options, watch: Watch = NOBODY) -> DryYear:
    """`plan` was made with the drought, and `unready` without."""
    tree, calm = build_tree(plan.case), build_tree(unready.case)
    drought = tree.drought.max(axis=0)
    t = int((drought - calm.drought.max(axis=0)).max(axis=1).argmax())
    is_dry = tree.drought[:, t].any(axis=1)
    with open_workers(options) as workers:

        def replayed(own: Plan, futures: Tree) -> Replay:
            followed = np.arange(len(futures.scenarios))
            return replay(own, futures, workers, watch, "Dispatching", followed=followed)

        hit = replayed(unready, _with_drought(calm, drought))
        spent = plan.scenarios["spending"].to_numpy()
        if is_dry.all():
            spent, is_normal = replayed(plan, _with_drought(tree, 0.0)).spending, is_dry
        else:
            is_normal = ~is_dry
    usual = unready.years["spending"].to_numpy().reshape(calm.shape[:2])
    ready = np.average(spent[is_normal], weights=tree.probability[is_normal])
    lacking = hit.unserved[:, t] - _unserved(unready, t)
    return DryYear(
        plan,
        unready,
        int(tree.years[t]),
        np.where(lacking > _NOISE * calm.load[:, t], lacking, 0),
        calm.load[:, t],
        float(_unserved(plan, t)[is_dry].max(initial=0)),
        float(calm.probability @ (hit.yearly_spending - usual)[:, t]),
        float(ready - calm.probability @ usual @ calm.discount),
    )
