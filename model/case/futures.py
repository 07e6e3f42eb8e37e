"""Makes branches: an even spread of demand, a seeded fan, or a few that stand for a large fan."""

from dataclasses import dataclass, replace

import numpy as np

from .case import Case
from .errors import refusal
from .history import by_year
from .plants import burns_fuel, depends_on_weather, moves_with_fuel
from .schema import BranchRow, Floats
from .tree import build_tree, evolutions

MOST_TREE_SCENARIOS = 729  # three branches, six times
BRANCH_NAMES = {
    1: ("central",),
    2: ("low", "high"),
    3: ("low", "central", "high"),
    4: ("very low", "low", "high", "very high"),
    5: ("very low", "low", "central", "high", "very high"),
}
_LEAST_HISTORY = 5  # years
_CANDIDATES = 500  # branches of a fan that are tried as its representatives, to bound the work


def spread_branches(
    case: Case, kind: str, spread: float, count: int, times: int
) -> tuple[BranchRow, ...]:
    """`count` equally likely branches of demand, from −spread to +spread, `times` over.

    `kind` is `growth` for a trend, or `level` for a step.
    """
    room = max(1, case.last_year - case.first_year)
    if count == 1:
        return ()
    if times > room:
        cause = f"The case has too few years to branch {times} times."
        raise refusal("Evolutions", cause, f"Use {room} or fewer.")
    if count**times > MOST_TREE_SCENARIOS:
        raise refusal(
            "Branches and evolutions",
            f"{count} branches {times} times over make {count**times:,} scenarios, and the sliders "
            f"go up to {MOST_TREE_SCENARIOS}.",
            "Use fewer of either. For thousands of scenarios, use a random fan.",
        )
    return tuple(
        BranchRow(
            year=min(case.first_year + 1, case.last_year) + step * room // times,
            branch=name,
            probability=1 / count,
            parameter="demand" if offset else "",
            level=1 + offset if kind == "level" else 1.0,
            trend=offset if kind == "growth" else 0.0,
        )
        for step in range(times)
        for name, offset in zip(
            BRANCH_NAMES[count], np.linspace(-spread, spread, count).round(12).tolist(), strict=True
        )
    )


@dataclass(frozen=True)
class Ranges:
    """How far futures may lie either side of the case: in points of growth, and as shares."""

    demand: float = 0.01
    fuel: float = 0.3
    weather: float = 0.1


def stretched_branches(case: Case, factor: float) -> tuple[BranchRow, ...]:
    """Each change moves this many times as far from its mean, but no level goes below 0."""
    rows = []
    for step in evolutions(case):
        chances = np.array(step.probabilities)
        own = step.rows
        changes = dict.fromkeys(
            (r.parameter, r.technology) for each in own for r in each if r.parameter
        )
        rows += [] if changes else [row for each in own for row in each]
        for parameter, technology in changes:
            hits = [
                [r for r in each if (r.parameter, r.technology) == (parameter, technology)]
                for each in own
            ]
            levels = np.array([np.prod([row.level for row in hit]) for hit in hits])
            trends = np.array([sum(row.trend for row in hit) for hit in hits])
            level, trend = chances @ levels, chances @ trends
            k = (
                min(factor, level / (level - levels.min()))
                if np.ptp(levels) and level > levels.min()
                else factor
            )
            rows += [
                replace(
                    each[0],
                    parameter=parameter,
                    technology=technology,
                    level=max(float(level + k * (own_level - level)), 0.0),
                    trend=float(trend + k * (own_trend - trend)),
                    note="",
                )
                for each, own_level, own_trend in zip(own, levels, trends, strict=True)
            ]
    return tuple(rows)


def ranges_from_history(case: Case) -> tuple[Ranges, tuple[str, ...]]:
    """Even ranges with the variance of the case's history, and the ones that it cannot give.

    Demand: the yearly growth of total generation, averaged over the horizon. Fuel and weather: the
    yearly changes in fuel costs and in the output of weather-bound plants, about their trends.
    """
    output = by_year(case, "actual_generation")
    total = output.sum(axis=1)
    if len(total) < _LEAST_HISTORY or not (total > 0).all():
        cause = f"The case has under {_LEAST_HISTORY} years of actual_generation."
        raise refusal("Fan from history", cause, "Use ranges instead, or import a region.")

    def scatter(values: Floats) -> float:
        if len(values) < _LEAST_HISTORY or not (values > 0).all():
            return 0.0
        return float(np.diff(np.log(values)).std(ddof=1))

    past = case.years[np.isin(case.years, output.index)]
    burners = (t for t in case.technologies if burns_fuel(case, t))
    fuels = [case.base("cost", t)[past - case.first_year] for t in burners]
    weather = [t.technology for t in case.technologies if depends_on_weather(t)]
    even = 3**0.5  # an even range of ±r has a standard deviation of r ÷ √3
    found = {
        "demand": even * scatter(total.to_numpy()) / max(1, len(case.years) - 1) ** 0.5,
        "fuel": even * scatter(np.sum(fuels, axis=0) if fuels else np.array([])) / 2**0.5,
        "weather": even * scatter(output.filter(items=weather).sum(axis=1).to_numpy()) / 2**0.5,
    }
    ranges = Ranges(**{name: min(round(value, 4), 0.9) for name, value in found.items()})
    return ranges, tuple(name for name, value in found.items() if not value)


def fan_branches(case: Case, ranges: Ranges, count: int, seed: int) -> tuple[BranchRow, ...]:
    """`count` equally likely futures that part in the second year, drawn evenly from the ranges.

    All fuels move together; each weather-bound technology moves alone.
    """
    fuels = sorted(t.technology for t in case.technologies if moves_with_fuel(case, t))
    weather = sorted(t.technology for t in case.technologies if depends_on_weather(t))
    draws = np.random.default_rng(seed).uniform(-1, 1, (count, 2 + len(weather))).tolist()
    year, rows = min(case.first_year + 1, case.last_year), []
    for number, (demand, fuel, *skies) in enumerate(draws, 1):
        changes = [("demand", "", 0.0, demand * ranges.demand)]
        changes += [("cost", name, fuel * ranges.fuel, 0.0) for name in fuels]
        for name, sky in zip(weather, skies, strict=True):
            changes.append(("availability", name, sky * ranges.weather, 0.0))
        rows += [
            BranchRow(
                year=year,
                branch=f"f{number}",
                probability=1 / count,
                parameter=parameter,
                technology=technology,
                level=round(1 + level, 4),
                trend=round(trend, 6),
            )
            for parameter, technology, level, trend in changes
            if level or parameter == "demand"
        ]
    return tuple(rows)


def reduced_branches(case: Case, count: int) -> tuple[BranchRow, ...]:
    """A few branches of a fan, each with the probability of all that are nearest to it.

    Forward selection (Heitsch and Römisch, 2003), starting from the branch of highest demand so
    that the plan is made to serve it.
    """
    steps = evolutions(case)
    if len(steps) != 1 or case.scenario_count <= count:
        return case.branches
    tree, (fan,) = build_tree(case), steps
    points = tree.features(tree, slice(None))
    candidates = np.unique(np.linspace(0, len(points) - 1, _CANDIDATES).astype(int))
    candidates = np.append(tree.demand.sum(axis=1).argmax(), candidates)
    distance = np.stack([np.linalg.norm(points - points[c], axis=1) for c in candidates])
    chosen = [0]

    def best_beside(others: list[int]) -> int:
        return int((np.minimum(distance, distance[others].min(axis=0)) @ tree.probability).argmin())

    while len(chosen) < count:
        chosen.append(best_beside(chosen))
    for place in range(1, count):  # the early picks were made without the later ones
        chosen[place] = best_beside(chosen[:place] + chosen[place + 1 :])
    weights = np.bincount(distance[chosen].argmin(axis=0), tree.probability, count)
    return tuple(
        replace(row, probability=min(float(weight), 1.0))
        for c, weight in zip(chosen, weights, strict=True)
        for row in fan.rows[candidates[c]]
        if weight
    )
