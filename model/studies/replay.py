"""Holds a plan's builds fixed, and dispatches them in futures that it was not made for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..case.schema import Floats, Ints
from ..case.tree import Tree, build_tree
from ..formulation.drivers import shape_names
from ..formulation.hour_program import HourProgram
from ..formulation.kinds import BUILDS
from ..formulation.matrix import compile_subtrees
from ..formulation.program import of_family
from ..formulation.scale import Scale
from ..parallel.watch import Clock, SolverError, Watch
from ..parallel.workers import Workers
from ..plan.accounts import Accounts
from ..plan.decisions import Decisions, decode, encode, with_builds
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..reliability.futures import lacking
from ..solving.benders.recourse import Batch, find_solutions
from ..solving.highs import Lp
from ..solving.hourly.node.solve import solve_node
from ..solving.hourly.nodes import Nodes
from ..solving.ties import tie_breakers
from .prices import budget_price

_BATCH = 125  # futures in one task
_NOISE = 1e-6  # in the model's units; less is the solver's rounding
_HOURLY_GAP = 2e-4  # of each year's dispatch: far below the spread of the futures
_OTHER_WEATHER_GAP = 1e-3  # as in a plan to 0.5 %, and still far below the spread of the weather
_FAILED = "A future could not be dispatched. Check the case's units."
WEATHER_YEARS = 40  # enough for a few one-in-ten years, and made in about a second
_WEATHER_STRIDE = 7  # between futures; prime to WEATHER_YEARS, so each starts in a different year
Weather = Callable[[int], Mapping[str, Floats]]  # a numbered year of the hourly table's columns


@dataclass(frozen=True, eq=False)
class Replay:
    """Arrays by [future, year]. A miss has a penalty only where the case prices it."""

    futures: Tree
    yearly_spending: Floats
    yearly_penalties: Floats
    emissions: Floats
    unserved: Floats  # MWh
    over_cap: Floats  # tonnes
    missing_reserve: Floats  # MW
    lacking: Floats  # perfect MW, for the reliability standard
    missed_clean: Floats  # MWh
    short_hours: Floats  # with hours: those with unserved energy

    @property
    def spending(self) -> Floats:
        """Each future's discounted total."""
        return self.yearly_spending @ self.futures.discount

    @property
    def penalties(self) -> Floats:
        return self.yearly_penalties @ self.futures.discount

    def chance(self, amounts: Floats) -> float:
        """The probability that an amount is above 0 in any year."""
        return float(self.futures.probability @ amounts.any(axis=1))


def follow(tree: Tree, futures: Tree) -> Ints:
    """The scenario of a plan's tree that each future ends up following.

    At each branching, a future takes the branch whose inputs are nearest its own, in that year or
    until the branches differ. Each input is measured against its spread over the tree. A plan made
    with foresight has no such rule, so the scenario nearest the mean is followed throughout.
    """
    if tree.settings.foresight:
        plain = tree.with_settings(foresight=False)
        return np.repeat(follow(plain, tree.mean()), len(futures.scenarios))
    following = np.zeros(len(futures.scenarios), dtype=np.int64)
    before = np.zeros(len(tree.scenarios), dtype=np.int64)
    for t, owner in enumerate(tree.dispatch_owner.T):
        if np.array_equal(owner, before):
            continue
        for node in np.unique(following):
            children = np.unique(owner[before == node])
            for end in range(t + 1, len(tree.years) + 1):
                ours, theirs = (tree.features(of, slice(t, end)) for of in (tree, futures))
                if len(np.unique(ours[children], axis=0)) == len(children):
                    break
            for chunk in np.array_split(np.flatnonzero(following == node), 1 + len(children) // 50):
                distance = ((theirs[chunk, None] - ours[children]) ** 2).sum(axis=2)
                following[chunk] = children[distance.argmin(axis=1)]
        before = owner
    return following


def _with_penalties(futures: Tree) -> Tree:
    """Futures that can all be dispatched, with the requirements ranked as the plan ranks them.

    What has a price keeps it. What must be met gets a price above those, and where both must be
    met, demand comes before the cap.
    """
    given, rates = futures.settings, futures.emission_rate
    dearest = max(float(np.abs(futures.cost).max()), given.emission_price, 1.0)
    dirtiest, cleanest = max(float(rates.max()), 1), max(rates[rates > 0].min(initial=1), 0.01)
    blackout, excess = given.shortfall_cost, given.excess_emission_cost
    if blackout is None:
        blackout = max(1e4 * dearest, 10 * (excess or 0) * dirtiest)
        excess = 0.2 * blackout / dirtiest if excess is None else excess
    elif excess is None:
        excess = 10 * max(blackout, dearest) / cleanest
    missing = given.reserve_shortfall_cost
    apart = np.repeat(np.arange(len(futures.scenarios))[:, None], len(futures.years), axis=1)
    unclean = given.clean_shortfall_cost
    if unclean is None:
        unclean = 0.2 * blackout if given.shortfall_cost is None else 10 * max(blackout, dearest)
    # The orders are given, and may pass a budget where building is dearer than was foreseen.
    unlimited = futures.with_inputs(build_budget=np.full((1, len(futures.years)), np.inf))
    return replace(unlimited, known=apart).with_settings(
        clean_shortfall_cost=unclean,
        shortfall_cost=blackout,
        excess_emission_cost=excess,
        reserve_shortfall_cost=dearest if missing is None else missing,
        risk_weight=0.0,
        emission_budget=None,
        reliability_standard=None,  # it limits no dispatch, and is simulated afterwards
        foresight=False,
        whole_blocks=False,
        commit_until=int(futures.years[-1]),
    )


def _with_budget_priced(futures: Tree, plan: Plan, workers: Workers) -> Tree:
    """A CO₂ budget is an average, so a single future meets the price that it implies instead."""
    if plan.case.settings.emission_budget is None or not futures.settings.cost_weight:
        return futures
    return futures.with_inputs(carbon_price=futures.carbon_price + budget_price(plan, workers))


def _by_year(
    tree: Tree, builds: Decisions, workers: Workers, watch: Watch, label: str
) -> Decisions:
    count, scale = len(tree.scenarios), Scale.of(tree)
    template, variations = compile_subtrees(tree, scale, count)
    first = of_family(template.columns, *BUILDS)
    at = np.tile(template.columns[first], count)
    at["scenario"] = np.repeat(np.arange(count), first.sum())
    x = np.zeros((count, len(first)))
    x[:, first] = encode(at, scale, builds).reshape(count, -1)
    whole = Batch(template, first, variations, np.arange(count), tree.probability)
    parts = np.array_split(np.arange(count), 1 + (count - 1) // _BATCH)
    ties = tie_breakers(tree)
    tasks = [(whole.take(part), x[part][:, first], ties, Clock()) for part in parts]
    x[:, ~first] = np.concatenate(workers.map(find_solutions, tasks, watch, label))
    if np.isnan(x).any():
        raise SolverError(_FAILED)
    return decode(tree, scale, template, x)


def _by_hour(
    tree: Tree,
    builds: Decisions,
    weather: Weather | None,
    workers: Workers,
    watch: Watch,
    label: str,
) -> Decisions:
    nodes = Nodes(tree.with_settings(foresight=True))
    program = nodes.program
    lp = Lp(with_builds(program, nodes.scale, builds), presolve=True)
    if math.isinf(lp.solve()):
        raise SolverError(_FAILED)
    gap = _OTHER_WEATHER_GAP if weather else _HOURLY_GAP
    tasks = nodes.tasks(lp.x, program.objective, gap, duals=lp.duals)
    if weather:
        years = [weather(number) for number in range(WEATHER_YEARS)]
        # The case's yearly figures are the long-run means, so these years average to them.
        mean = {name: np.mean([year[name].mean() for year in years]) or 1 for name in years[0]}

        @cache
        def met(number: int) -> HourProgram:
            year, names = years[number], shape_names(tree)
            flat = np.ones(len(next(iter(year.values()))))
            shapes = [year[n] / mean[n] if n in year else flat for n in names]
            traded = nodes.hour.columns["technology"][nodes.hour.weighted]
            prices = (tree.technologies[k % tree.shape[2]].price_profile for k in traded)
            weights = np.array([year[n] / mean[n] - 1 for n in prices])
            return replace(nodes.hour, shapes=np.array(shapes), weights=weights)

        numbers = (nodes.coupling.nodes @ [_WEATHER_STRIDE, 1]) % WEATHER_YEARS
        tasks = [
            replace(task, hour=met(n), is_rough=True)
            for task, n in zip(tasks, numbers.tolist(), strict=True)
        ]
    keys = [(task.key, id(task.hour)) for task in tasks]  # futures that have not parted are alike
    distinct = dict(zip(keys, tasks, strict=True))
    label = label and f"{label}, years of hours"
    solved = workers.map_released(solve_node, list(distinct.values()), watch, label)
    answers = dict(zip(distinct, solved, strict=True))
    results = [answers[key] for key in keys]
    if (x := nodes.with_results(lp.x, results)) is None:
        raise SolverError(_FAILED)
    return nodes.decisions(x, results)


def replay(
    plan: Plan,
    futures: Tree,
    workers: Workers,
    watch: Watch,
    label: str = "",
    weather: Weather | None = None,
    followed: Ints | None = None,
) -> Replay:
    """`futures` has the plan's own technologies, and each is dispatched by its settings.

    With hours and `weather`, the years meet those weather years in turn instead of the case's own.
    `followed` is the plan's scenario whose builds each future gets, where `follow` should not say.
    """
    followed = follow(build_tree(plan.case), futures) if followed is None else followed
    builds = decisions_of(plan).builds(followed)
    tree, scale = _with_penalties(_with_budget_priced(futures, plan, workers)), Scale.of(futures)
    if tree.hours:
        decisions = _by_hour(tree, builds, weather, workers, watch, label)
    else:
        decisions = _by_year(tree, builds, workers, watch, label)
    decisions = decisions.having(**builds.arrays)
    short = lacking(Accounts(futures, decisions), workers, watch)
    charged = np.maximum(decisions.missing_reserve, short)
    accounts = Accounts(futures, decisions.having(missing_reserve=charged))
    emissions = accounts.emissions.sum(axis=2)

    def real(amounts: Floats, unit: float) -> Floats:
        return np.where(amounts > _NOISE * unit, amounts, 0)

    return Replay(
        futures,
        accounts.spending,
        accounts.shortfall_cost,
        emissions,
        real(decisions.unserved_power + decisions.unserved_heat, scale.energy),
        real(emissions - futures.emission_cap, 10 * scale.energy),
        real(decisions.missing_reserve, 1 / scale.megawatt),
        short,
        real(decisions.missed_clean, 10 * scale.energy),
        decisions.short_hours,
    )
