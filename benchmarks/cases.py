"""The cases that are measured: those in tests/cases, and larger or shifted ones made from them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from model import Case, load_case
from model.case.futures import Ranges, fan_branches

CASES = Path(__file__).parents[1] / "tests" / "cases"


def best_known(name: str) -> float:
    return float(json.loads((CASES / "speed" / name / "reference.json").read_text())["best_known"])


def large_fan(count: int) -> Case:
    """fan_1000 with `count` scenarios, each change drawn afresh from that fan's own."""
    case, random = load_case(CASES / "speed" / "fan_1000"), np.random.default_rng(1)
    kinds = dict.fromkeys((row.parameter, row.technology) for row in case.branches)
    pools = [
        [row for row in case.branches if (row.parameter, row.technology) == kind] for kind in kinds
    ]
    rows = [
        replace(pool[random.integers(len(pool))], branch=f"s{number}", probability=1 / count)
        for number in range(count)
        for pool in pools
    ]
    return replace(case, branches=tuple(rows))


def shifted(name: str, seed: int) -> Case:
    """A speed case with other costs and demand, to show that nothing is tuned to it."""
    case, random = load_case(CASES / "speed" / name), np.random.default_rng(seed)
    technologies = tuple(
        replace(
            t,
            build_cost=t.build_cost * random.uniform(0.8, 1.2),
            cost=t.cost * random.uniform(0.85, 1.15),
        )
        for t in case.technologies
    )
    demand, factor = case.series("demand"), random.uniform(0.96, 1.06)
    assert demand
    points = tuple((year, value * factor) for year, value in demand.points)
    return replace(case, technologies=technologies).with_series(replace(demand, points=points))


def two_stage(count: int) -> Case:
    """One year, whole blocks, and a fan: what PyPSA's stochastic networks can express."""
    case = load_case(CASES / "known" / "two_stage_pypsa")
    return replace(case, branches=fan_branches(case, Ranges(0.15, 0.5, 0.2), count, seed=1))
