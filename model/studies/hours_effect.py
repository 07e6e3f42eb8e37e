"""What the hours changed: the plan that yearly totals alone would give, run on every hour."""

from dataclasses import dataclass

import numpy as np

from ..case.tree import build_tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Quiet, Watch
from ..plan.plan import Plan
from ..solving.options import Options
from ..solving.planner import find_plan
from .replay import Replay, replay
from .solves import needed


@dataclass(frozen=True, eq=False)
class HoursEffect:
    hourly: Plan
    yearly: Plan
    replayed: Replay


def hours_effect(plan: Plan, options: Options, watch: Watch = NOBODY) -> HoursEffect:
    yearly = find_plan(plan.case.with_settings(use_hours=False), options, Quiet(watch))
    needed(yearly, "The yearly model", watch)
    with open_workers(options) as workers:
        label = "The yearly model's plan"
        own = np.arange(len(plan.scenarios))
        replayed = replay(yearly, build_tree(plan.case), workers, watch, label, followed=own)
    return HoursEffect(plan, yearly, replayed)
