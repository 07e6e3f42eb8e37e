"""What matters most: the plan made again with each main assumption lower and higher."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..case.case import Case
from ..case.plants import burns_fuel, depends_on_weather
from ..case.sales import most_price_factors
from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Clock, Watch
from ..plan.decisions import decode
from ..plan.plan import Plan
from ..solving.fractional import Fractional
from ..solving.hourly.search import GOOD_GAP
from ..solving.hourly_plan import pool_of
from ..solving.options import Options
from ..solving.pool import Pool
from .solves import at_most, needed, solve_all

_NOISE = 1e-3  # of the MW ordered

Assumption = tuple[str, str]  # its name, and how far it is moved
Change = Callable[[int], Tree]  # of −1 for lower, or +1 for higher


@dataclass(frozen=True, eq=False)
class Tornado:
    """`swings` has the plans with each assumption lower and higher. Either may be infeasible."""

    base: Plan
    swings: dict[str, tuple[Plan, Plan]]


def _changes(case: Case, tree: Tree) -> dict[Assumption, Change]:
    """Each assumption that bears on this case."""
    fuels = np.array([burns_fuel(case, tech) for tech in tree.technologies])
    weather = np.array([depends_on_weather(tech) for tech in tree.technologies])
    markets = np.minimum(0.25, most_price_factors(tree) - 1) * tree.is_market
    ahead = np.arange(len(tree.years))
    builds = bool((tree.build_cost * tree.column("block_size")).any())
    cap = tree.emission_cap
    step = 0.05 * np.where(np.isfinite(cap), np.abs(cap), 0)

    def grown(name: str, sign: int) -> Tree:
        demand = getattr(tree, name)
        more = 0.005 * sign * demand[:, :1] * ahead if len(ahead) > 1 else 0.05 * sign * demand
        return tree.with_inputs(**{name: np.maximum(demand + more, 0)})

    def scaled(share: float | Floats, *names: str) -> Change:
        """Moves these inputs by a share, which may go by technology."""
        return lambda sign: tree.with_inputs(
            **{name: getattr(tree, name) * (1 + sign * share) for name in names}
        )

    def weathered(sign: int) -> Tree:
        availability = tree.availability * (1 + 0.1 * sign * weather)
        return tree.with_inputs(availability=np.minimum(availability, 1))

    def rated(name: str, sign: int) -> Tree:
        now = getattr(tree.settings, name)
        return tree.with_settings(**{name: max(now + 0.02 * sign, min(now, 0))})

    growth, swing = (" growth", "±0.5 points") if len(ahead) > 1 else ("", "±5 %")
    changes: list[tuple[str, str, bool | np.bool_, Change]] = [
        (f"Demand{growth}", swing, True, lambda sign: grown("demand", sign)),
        (f"Heat demand{growth}", swing, tree.has_heat, lambda sign: grown("heat_demand", sign)),
        ("Fuel costs", "±25 %", fuels.any(), scaled(0.25 * fuels, "cost", "cogeneration_cost")),
        ("Market prices", "±25 %", markets.any(), scaled(markets, "cost")),
        ("Build costs", "±25 %", builds, scaled(0.25, "build_cost")),
        ("Wind, sun and hydro yield", "±10 %", weather.any(), weathered),
        ("CO₂ cap", "±5 %", step.any(), lambda by: tree.with_inputs(emission_cap=cap + by * step)),
        ("New large load", "±50 %", tree.large_load.any(), scaled(0.5, "large_load", "added_load")),
        ("Carbon price", "±50 %", tree.carbon_price.any(), scaled(0.5, "carbon_price")),
        ("Interest rate", "±2 points", builds, lambda sign: rated("interest_rate", sign)),
        ("Discount rate", "±2 points", len(ahead) > 1, lambda sign: rated("discount_rate", sign)),
    ]
    return {(name, swing): change for name, swing, applies, change in changes if applies}


def tornado(plan: Plan, options: Options, watch: Watch = NOBODY) -> Tornado:
    case = needed(plan, "What matters most").case
    at_most(case, 250, "What matters most")
    changes = _changes(case, build_tree(case))
    variants = [(case, change(sign)) for change in changes.values() for sign in (-1, 1)]
    plans = solve_all(variants, options, watch)
    pairs = zip(plans[::2], plans[1::2], strict=True)
    return Tornado(plan, dict(zip(map(" ".join, changes), pairs, strict=True)))


@dataclass(frozen=True)
class Influence:
    """Expected MW over all years: those `ordered`, and those that each assumption adds or
    takes away, most first."""

    ordered: float
    moved: dict[Assumption, float]


def _orders_on_cuts(task: tuple[Tree, Pool | None]) -> Floats | None:
    """By technology, the expected MW of the plan in fractions of blocks, if there is one."""
    with open_workers(Options().alone()) as workers:
        relaxed = Fractional(task[0], Clock(), workers, task[1])
        if math.isinf(relaxed.solve()):
            return None
    tree, width = relaxed.tree, len(relaxed.program.lower)
    orders = decode(tree, relaxed.scale, relaxed.program, relaxed.x[:width]).orders
    return np.asarray(tree.probability @ orders.sum(axis=1) * tree.column("block_size"))


def influence(plan: Plan, options: Options, watch: Watch = NOBODY) -> Influence:
    """A quick estimate from the plan's own cuts, with no further dispatch of its hours."""
    changes = _changes(plan.case, tree := build_tree(plan.case))
    trees = [tree, *(change(sign) for change in changes.values() for sign in (-1, 1))]
    with open_workers(options) as workers:
        if (pool := pool_of(plan)) is None and tree.hours:  # a saved plan has kept no cuts
            relaxed = Fractional(tree, Clock(watch=watch), workers)
            relaxed.settle(GOOD_GAP)
            pool = relaxed.pool
        tasks = [(each, pool) for each in trees]
        base, *others = workers.map(_orders_on_cuts, tasks, watch, "Plans", help_out=True)
    if base is None:
        return Influence(0, {})
    more = np.array([0 * base if mw is None else mw - base for mw in others])
    sizes = np.maximum(more.clip(0).sum(axis=1), (-more).clip(0).sum(axis=1)).reshape(-1, 2)
    moved = sorted(zip(changes, sizes.max(axis=1).tolist(), strict=True), key=lambda pair: -pair[1])
    return Influence(
        float(base.sum()), {name: mw for name, mw in moved if mw > _NOISE * base.sum()}
    )
