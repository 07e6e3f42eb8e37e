from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model import CaseError
from model.case.futures import Ranges
from model.case.tree import build_tree
from model.parallel.watch import NOBODY
from model.parallel.workers import IN_PROCESS
from model.solving.options import Options
from model.studies.hedging import worth_of_hedging
from model.studies.replay import follow, replay
from model.studies.stress import draw_futures, regret, stress_test, try_on_full_fan
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    HIGH_LOW,
    KNOWN,
    KNOWN_2,
    YEAR,
    branch,
    exact,
    expected,
    known,
    known_hedging,
    series,
    sharing_solves,
    small,
    speed,
    tech,
)


@pytest.mark.parametrize("name", sharing_solves(n for n in KNOWN if "evpi" in expected(n)))
def test_known_evpi_and_vss(name):
    result, wanted = known_hedging(name), expected(name)
    room = 1e-5 * wanted["objective"]
    assert result.evpi.value == approx(wanted["evpi"], abs=room)
    if wanted["vss"] is None:
        assert result.vss is None
        assert "2031, in scenario 'high'" in result.reason
    else:
        assert result.vss.value == approx(wanted["vss"], abs=room)


@pytest.mark.parametrize("name", sharing_solves(n for n in KNOWN_2 if "evpi" in expected(n)))
def test_known_evpi_of_format_2(name):
    wanted = expected(name)
    assert known_hedging(name).evpi.value == approx(wanted["evpi"], abs=3e-5 * wanted["objective"])


def test_the_range_that_loose_gaps_leave_holds_the_true_value():
    result, wanted = (
        worth_of_hedging(known("mixed_02"), Options(gap=0.02, workers=1)),
        expected("mixed_02"),
    )
    assert result.evpi.low < wanted["evpi"] < result.evpi.high
    assert result.vss.low < wanted["vss"] < result.vss.high


WIND = tech("Wind", block_size=20, build_cost=8760, lifetime=10)  # 100 per MWh


def futures(case, *levels):
    forks = [
        branch(2031, f"f{i}", 1 / len(levels), "demand", level=x) for i, x in enumerate(levels)
    ]
    return build_tree(replace(case, branches=tuple(forks)))


def test_a_future_follows_the_nearest_branch_and_places_its_orders():
    case = small(COAL, WIND, years=2, branches=HIGH_LOW)
    plan, worlds = exact(case), futures(case, 0.9, 1.05, 1.3)
    assert follow(build_tree(case), worlds).tolist() == [1, 0, 0]
    result = replay(plan, worlds, IN_PROCESS, NOBODY)
    assert result.yearly_spending[:, 1] / YEAR == approx([90 * 30, 85 * 30 + 2000, 100 * 30 + 2000])
    assert result.unserved[:, 1] / YEAR == approx([0, 0, 10])
    assert result.chance(result.unserved) == approx(1 / 3)


CAPPED = small(COAL, GAS, years=2, yearly=[series("emission_cap", "t", {2030: 52 * YEAR})])


@pytest.mark.parametrize(
    ("prices", "unserved", "over"),
    [
        ({}, 0, 100 * 0.4 + 50 - 52),
        ({"excess_emission_cost": 1e7}, 0, 100 * 0.4 + 50 - 52),
        ({"shortfall_cost": 1000, "excess_emission_cost": 200}, 0, 100 * 0.4 + 50 - 52),
        ({"shortfall_cost": 1000}, 150 - 100 - 12, 0),
    ],
)
def test_demand_and_the_cap_are_ranked_as_in_the_plan(prices, unserved, over):
    case = CAPPED.with_settings(**prices)
    result = replay(exact(case), futures(case, 1, 1.5), IN_PROCESS, NOBODY)
    assert result.unserved[:, 1] / YEAR == approx([0, unserved])
    assert result.over_cap[:, 1] / YEAR == approx([0, over])


def test_a_budget_is_replayed_at_its_price():
    """The budget is met with all the gas and half the oil, so coal stays off."""
    oil = tech("Oil", capacity=100, cost=90, emission_rate=0.1)
    case = small(COAL, GAS, oil, years=2, emission_budget=2 * 25 * YEAR)
    result = replay(exact(case), futures(case, 1), IN_PROCESS, NOBODY)
    assert result.emissions.max() <= 40 * YEAR + 1


def test_a_run_keeps_its_own_fleet_and_choices_in_another_runs_world():
    base = small(COAL, replace(GAS, capacity=20), years=3, shortfall_cost=1000)
    closing = base.with_series(series("capacity", "MW", {2030: 100, 2031: 81}, "Coal"))
    larger = replace(base, technologies=(*base.technologies, tech("Wind", capacity=9)))
    cases = {
        "base": base,
        "closing": closing,
        "larger": larger,
        "green": base.with_settings(cost_weight=0.5),
    }
    plans = {name: exact(case) for name, case in cases.items()}
    together = stress_test(base, plans, Ranges(0.02), 1, EXACT, count=50).replays
    assert [together[n].chance(together[n].unserved) > 0.2 for n in cases] == [0, 1, 0, 0]
    for name, case in cases.items():
        alone = stress_test(case, {name: plans[name]}, Ranges(0.02), 1, EXACT, count=50).replays
        assert alone[name].unserved == approx(together[name].unserved)
        assert alone[name].spending == approx(together[name].spending)

    world = base.with_settings(demand_growth=0.05).with_series(
        series("cost", "per MWh", {2030: 60}, "Gas")
    )
    result = regret(world, plans, EXACT)
    assert result.replays["closing"].unserved[0] / YEAR == approx([0, 4, 9])
    assert result.replays["base"].spending / YEAR == approx([300 * 30 + 15 * 60])


def test_replaying_a_plan_on_its_own_tree_gives_its_own_costs():
    plan = exact(known("mixed_08").with_settings(risk_weight=0, emission_budget=None), gap=1e-3)
    result = replay(plan, build_tree(plan.case), IN_PROCESS, NOBODY)
    assert result.spending + result.penalties == approx(plan.scenarios["cost"].to_numpy(), rel=1e-3)


def test_the_chance_of_a_shortfall_is_that_of_the_futures():
    """Growth is even between −4 and +4 %, so a quarter pass 102 MW; noise adds a few."""
    case = small(replace(COAL, capacity=102), years=2)
    plans = {"a": exact(case), "same": exact(case), "other years": exact(small(COAL))}
    result = stress_test(case, plans, Ranges(0.04, 0, 0), 3, Options(workers=2))
    drawn = draw_futures(case, Ranges(0.04, 0, 0), 3).demand[:, 1]
    first = result.replays["a"]
    assert len(first.spending) == 1000
    assert first.chance(first.unserved) == approx((drawn > 102 * YEAR).mean(), abs=0.002)
    assert first.chance(first.unserved) == approx(0.25, abs=0.04)
    assert np.array_equal(first.spending, result.replays["same"].spending)
    assert result.skipped == ("other years",)
    assert not result.actual


def test_futures_take_each_branch_as_often_as_it_is_likely():
    rows = (
        branch(2031, "low", 0.75, "demand", level=0.5),
        branch(2031, "high", 0.25, "demand", level=2),
    )
    case = replace(small(COAL, years=2), branches=rows)
    drawn = draw_futures(case, Ranges(0, 0, 0), 3).demand[:, 1] / YEAR
    assert [np.isclose(drawn, mw, rtol=0.05).mean() for mw in (50, 200)] == [0.75, 0.25]


def test_against_what_really_happened():
    real = series("actual_generation", "average MW", {2030: 100, 2031: 110}, "Coal")
    case = small(COAL, years=3, yearly=[real])
    result = stress_test(case, {"a": exact(case)}, Ranges(), 1, EXACT, count=2)
    assert result.actual["a"].unserved[0, result.recorded] / YEAR == approx([0, 10])


def test_regret():
    """Wind costs 6 million. It saves 5.256 million of coal, so in `low` it is regretted."""
    case = known("by_hand")
    result = regret(case, {"hedged": exact(case)}, EXACT)
    assert result.replays["hedged"].spending - result.best["hedged"].scenarios[
        "cost"
    ].to_numpy() == approx([0, 744_000], abs=1)
    with pytest.raises(CaseError, match="Reduce the fan"):
        regret(speed("fan_1000"), {}, EXACT)


def test_a_reduced_fan_is_tried_on_the_full_one():
    """Coal costs 30, 60 or 120, so 70 on average, and the block 65. Reduced to the first two, with
    the dearest counted as the second, coal looks like 50 and the block is not built."""
    forks = [branch(2030, f"x{level}", 1 / 3, "cost", level=level) for level in (1, 2, 4)]
    full = small(
        COAL, tech("Wind", block_size=100, build_cost=65 * 87.6, lifetime=10), branches=forks
    )
    reduced = exact(replace(full, branches=(forks[0], replace(forks[1], probability=2 / 3))))
    result = try_on_full_fan(full, reduced, EXACT)
    assert reduced.objective == approx(50 * 100 * YEAR)
    assert [result.kept.objective, result.replayed.spending.mean()] == approx([70 * 100 * YEAR] * 2)
    assert [result.best.objective, result.best.bound] == approx([65 * 100 * YEAR] * 2)
