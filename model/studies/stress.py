"""The stress test, the regret table, and the trial of a reduced fan's plan on the full fan."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..case.case import Case
from ..case.futures import Ranges
from ..case.history import as_it_happened, has_history, recorded_years
from ..case.plants import depends_on_weather, moves_with_fuel
from ..case.sales import most_price_factors
from ..case.schema import Floats, Ints, Technology
from ..case.tree import Tree, build_tree
from ..case.world import in_world, same_region
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Quiet, Stopped, Watch
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..solving.options import Options
from ..solving.planner import find_plan
from ..solving.size import check_size
from ..weather.hours import unseen_weather
from ..weather.inflow import spread_in
from .replay import Replay, Weather, replay
from .solves import at_most, needed

FUTURES = 1000  # which give a chance to about three points
FUTURES_WITH_HOURS = 200  # each takes a dispatch of all its years' hours
YEARLY_DEMAND_NOISE = 0.01  # the standard deviation of one year's demand about its trend


@dataclass(frozen=True, eq=False)
class Stress:
    """Replays by run. `actual` is against history, which covers the positions `recorded`."""

    case: Case
    ranges: Ranges
    seed: int
    replays: dict[str, Replay]
    actual: dict[str, Replay]
    recorded: Ints
    skipped: tuple[str, ...]
    planned: dict[str, float]  # each run's spending in its own tree


def draw_futures(case: Case, ranges: Ranges, seed: int, count: int = FUTURES) -> Tree:
    """Futures about the case's scenarios, each as often as it is likely. The first year is known.

    Each has a trend in demand and a level of fuel cost of its own, drawn evenly from the ranges,
    and in each year its own weather. Without hours, a little noise in demand stands for that too.
    A technology's weather depends on its name alone, so cases with different fleets meet the same
    futures.
    """
    whole, random = build_tree(case), np.random.default_rng(seed)
    drawn = np.searchsorted(whole.probability.cumsum(), (np.arange(count) + 0.5) / count)
    # Weighted, since a scenario's share of the draws is rounded.
    tree, chance = whole.subset(drawn), whole.probability[drawn] / np.bincount(drawn)[drawn]
    ahead = np.arange(len(tree.years))
    later, shape = ahead > 0, (count, len(ahead))

    def noisy(demand: Floats) -> Floats:
        noise = random.normal(
            0, 0 if tree.hours or not ranges.weather else YEARLY_DEMAND_NOISE, shape
        )
        return np.maximum(demand * (1 + noise * later), 0)

    def weather(tech: Technology) -> Floats:
        sky = np.random.default_rng([seed, zlib.crc32(tech.technology.encode())])
        exposed = depends_on_weather(tech) and not (tree.hours and tech.profile)
        exposed |= tech.is_reservoir and not spread_in(
            tech.profile
        )  # shuffled weeks make no drought
        return 1 + ranges.weather * sky.uniform(-1, 1, shape) * later * exposed

    trend = random.uniform(-1, 1, (count, 1)) * ranges.demand * ahead
    fuels = np.array([moves_with_fuel(case, tech) for tech in tree.technologies])
    price = 1 + random.uniform(-1, 1, (count, 1, 1)) * ranges.fuel * later[:, None] * fuels
    price = np.minimum(price, most_price_factors(tree))
    yields = np.stack([weather(tech) for tech in tree.technologies], axis=2)
    return replace(
        tree,
        scenarios=tuple(f"f{number + 1}" for number in range(count)),
        probability=chance / chance.sum(),
        known=np.arange(count)[:, None] * later,
    ).with_inputs(
        demand=noisy(tree.demand + tree.demand[:, :1] * trend),
        heat_demand=noisy(tree.heat_demand),
        cost=tree.cost * price,
        cogeneration_cost=tree.cogeneration_cost * price,
        availability=np.clip(tree.availability * yields, 0, 1),
    )


def _in_world(plans: Mapping[str, Plan], world: Case) -> dict[str, Case]:
    """The case of each plan that is for this region, in this world."""
    return {
        name: in_world(plan.case, world)
        for name, plan in plans.items()
        if plan.found and same_region(plan.case, world)
    }


def stress_test(
    case: Case,
    plans: Mapping[str, Plan],
    ranges: Ranges,
    seed: int,
    options: Options,
    watch: Watch = NOBODY,
    *,
    count: int | None = None,
) -> Stress:
    """Every plan's builds in the same futures, which are those of `case`.

    Each keeps its own fleet, limits and weights. With all ranges at 0 the futures are the scenarios
    themselves, on the case's own hours.
    """
    usable = _in_world(plans, case)
    count = count or (FUTURES_WITH_HOURS if case.hours_in_use else FUTURES)

    def weather(own: Case) -> Weather | None:
        hours = own.hours_in_use
        return (
            unseen_weather(hours, own.settings.step_hours, seed)
            if hours and ranges.weather
            else None
        )

    with open_workers(options) as workers:
        replays = {}
        for name, own in usable.items():
            futures = draw_futures(own, ranges, seed, count)
            replays[name] = replay(plans[name], futures, workers, watch, name, weather(own))
        actual = {
            name: replay(plans[name], build_tree(as_it_happened(own)), workers, watch)
            for name, own in usable.items()
            if has_history(case)
        }
    recorded = recorded_years(case) - case.first_year
    skipped = tuple(name for name in plans if name not in usable)
    planned = {name: plans[name].expected_spending or 0 for name in usable}
    return Stress(case, ranges, seed, replays, actual, recorded, skipped, planned)


@dataclass(frozen=True, eq=False)
class Regret:
    """By run, `best` is the cheapest plan for each scenario, had it been known."""

    case: Case
    best: dict[str, Plan]
    replays: dict[str, Replay]
    skipped: tuple[str, ...]


def regret(
    case: Case, plans: Mapping[str, Plan], options: Options, watch: Watch = NOBODY
) -> Regret:
    """Each plan's builds in each scenario of `case`, with its own fleet, limits and weights."""
    at_most(case, 250, "The regret table")
    usable, options = _in_world(plans, case), replace(options, method="auto")
    cheapest = {
        name: own.with_settings(cost_weight=1, risk_weight=0, emission_budget=None, foresight=True)
        for name, own in usable.items()
    }
    watch.progress(0, "The best plan for each scenario")
    found = {own: find_plan(own, options, Quiet(watch)) for own in dict.fromkeys(cheapest.values())}
    if watch.stopped():
        raise Stopped
    best = {name: found[own] for name, own in cheapest.items() if found[own].found}
    with open_workers(options) as workers:
        replays = {n: replay(plans[n], build_tree(usable[n]), workers, watch, n) for n in best}
    return Regret(case, best, replays, tuple(name for name in plans if name not in best))


@dataclass(frozen=True, eq=False)
class FullFan:
    """`kept` has the reduced plan's shared orders in the full fan; `best` was free to choose."""

    reduced: Plan
    replayed: Replay
    kept: Plan
    best: Plan


def try_on_full_fan(full: Case, reduced: Plan, options: Options, watch: Watch = NOBODY) -> FullFan:
    """How the plan for a few scenarios does on all that they stand for."""
    tree, options = build_tree(full), replace(options, method="auto")
    if tree.hours:
        check_size(tree, options)
    with open_workers(options) as workers:
        replayed = replay(reduced, tree, workers, watch, "Dispatching every scenario")
    watch.progress(0.3, "The reduced plan's orders on the full fan")
    shared = decisions_of(reduced).builds([0], tree.shared_order_years)
    kept = find_plan(full, options, Quiet(watch), committed=shared)
    watch.progress(0.6, "The best plan for the full fan")
    best = needed(find_plan(full, options, Quiet(watch), start=kept), "The full fan", watch)
    return FullFan(reduced, replayed, kept, best)
