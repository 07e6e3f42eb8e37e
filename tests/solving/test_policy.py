"""The policy inputs in every method."""

from dataclasses import replace

import pytest
from pytest import approx

from model.solving.options import Options
from model.studies.hedging import worth_of_hedging
from model.studies.stress import regret
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    KNOWN_2,
    YEAR,
    branch,
    exact,
    known_2,
    series,
    small,
    tech,
)

POLICY = [name for name in KNOWN_2 if name.startswith("policy")]


@pytest.mark.parametrize("risk", [0, 0.5])
@pytest.mark.parametrize("name", POLICY[:-1])  # the last takes Benders a minute
def test_benders_agrees_with_the_whole_programme(name, risk):
    case = known_2(name)
    case = case.with_settings(commit_until=case.last_year, foresight=False, risk_weight=risk)
    whole, apart = (exact(case, gap=1e-5, method=method) for method in ("direct", "benders"))
    assert apart.status == whole.status
    assert apart.objective == approx(whole.objective, rel=3e-5)


@pytest.mark.parametrize("method", ["direct", "benders"])
def test_a_budget_holds_where_building_turns_out_dearest(method):
    """A block costs 10 or 20 million, so 50 million buy two. Each saves 4.38 million a year."""
    wind = tech("Wind", block_size=10, max_blocks=9, build_cost=1000, lifetime=10)
    forks = [branch(2030, "a", 0.6), branch(2030, "b", 0.4, "build_cost", level=2)]
    case = small(GAS, wind, branches=forks, yearly=[series("build_budget", "million", {2030: 50})])
    assert exact(case, method=method).objective == approx(80 * 50 * YEAR + 2 * 1.4e6)


CLOSING = small(
    replace(COAL, existing_fixed_cost=100, can_close=True),
    replace(GAS, capacity=200, cost=45),
    branches=[branch(2030, "none", 0.5, "carbon_price", level=0), branch(2030, "dear", 0.5)],
    yearly=[series("carbon_price", "per t", {2030: 40})],
)


def test_vss_and_regret_keep_the_closures():
    """Upkeep is 11.4 a MWh. Coal saves 15 or 0, and at the mean price 3, so it closes either way.
    Knowing that no price comes, it would stay, and save 13.14 − 10 million."""
    result = worth_of_hedging(CLOSING, Options(gap=1e-7, workers=1))
    assert [result.evpi.value, result.vss.value] == approx([1.57e6, 0], abs=10)
    cheap = replace(
        CLOSING,
        technologies=(
            replace(CLOSING.technologies[0], existing_fixed_cost=50),
            CLOSING.technologies[1],
        ),
    )
    assert worth_of_hedging(cheap, EXACT).vss.value == approx(6.57e6 - 5e6)
    found = regret(CLOSING, {"a": result.hedged}, EXACT)
    assert found.replays["a"].spending - found.best["a"].scenarios["cost"].to_numpy() == approx(
        [0, 3.14e6], abs=10
    )


def test_what_the_public_pays():
    wind = tech("Wind", block_size=100, build_cost=1000, lifetime=10, availability=0.5)
    credits = [
        series("build_subsidy", "%", {2030: 30}, "Wind"),
        series("output_subsidy", "per MWh", {2030: 5}, "Wind"),
    ]
    plan = exact(small(GAS, wind, yearly=credits))
    assert plan.objective == approx(50 * 50 * YEAR + 7e6 - 5 * 50 * YEAR)
    assert plan.years["subsidies"][0] == approx(3e6 + 5 * 50 * YEAR)
    assert plan.orders[["investment", "subsidy"]].to_numpy().tolist() == [approx([100e6, 30e6])]
