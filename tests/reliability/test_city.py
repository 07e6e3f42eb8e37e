"""The city's verdict does not turn on the gap, on a nudge to an input, or on the seed."""

from dataclasses import replace

import numpy as np
import pytest

from model import load_case, solve
from model.results.verdict import find_verdict, verdict_of
from model.runs.controls import apply, read_controls

pytestmark = pytest.mark.long
CITY = "city-2027-2045"


def nudged(case, seed):
    """Each yearly series, and each technology's size and build cost, is 1 % up or down."""
    random = np.random.default_rng(seed)

    def moved(values):
        return (np.array(values) * random.choice([0.99, 1.01])).tolist()

    def series(row):
        years, values = zip(*row.points, strict=True)
        return replace(row, points=tuple(zip(years, moved(values), strict=True)))

    techs = [replace(t, capacity=t.capacity and moved(t.capacity)) for t in case.technologies]
    techs = [replace(t, build_cost=t.build_cost and moved(t.build_cost)) for t in techs]
    yearly = [row if row.unit == "%" else series(row) for row in case.yearly]
    return replace(case, technologies=tuple(techs), yearly=tuple(yearly))


def check_met(case, gap):
    plan = solve(case, gap=gap, time_limit=600)
    verdict = verdict_of(plan)
    assert verdict.outcome == find_verdict(plan, seed=12).outcome == "met"
    assert 0.085 < verdict.index[:, verdict.holds].max() < 0.102


@pytest.mark.parametrize("gap", [0.01, 0.005, 0.003])
def test_it_is_met_at_any_gap(gap):
    check_met(load_case(CITY), gap)


@pytest.mark.parametrize("seed", range(2))
def test_it_is_met_after_a_nudge(seed):
    check_met(nudged(load_case(CITY), seed), 0.005)


def test_it_is_met_where_coal_closes_and_gas_is_dear():
    values, _ = read_controls(
        {"close": "true", "close_year": 2030, "fuel": "true", "fuel_price": 6}
    )
    check_met(apply(load_case(CITY), values), 0.01)
