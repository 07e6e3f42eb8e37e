"""Every study, on markets and zones."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model.case.futures import Ranges
from model.case.roll_forward.adequacy import shortage
from model.case.tree import build_tree
from model.parallel.watch import NOBODY
from model.parallel.workers import IN_PROCESS
from model.studies import (
    forecasts,
    hedging,
    hours_effect,
    prices,
    room,
    sensitivity,
    stress,
    tradeoffs,
)
from model.studies.replay import replay
from tests.helpers import (
    COAL,
    EXACT,
    HIGH_LOW,
    MARKET,
    TIE,
    YEAR,
    exact,
    small,
    two_zones,
    with_hours,
)

TRADING = with_hours(small(COAL, replace(MARKET, price_profile="price"), load=50), price=[1, 3])


def test_other_weather_brings_its_own_prices():
    """At 10 it buys 40 MW, and at 100 it sells 20."""
    # The first year's prices are 10 and 100, and all the years' average the case's 40.
    first = np.array([10, 100])

    def weather(number):
        return {"price": first if number == 0 else np.full(2, (40 * 40 - 55) / 39)}

    met = replay(exact(TRADING), build_tree(TRADING), IN_PROCESS, NOBODY, "", weather)
    assert met.spending[0] == approx((40 * 10 + 80 * 30 - 20 * 100) / 2 * YEAR)


def test_a_market_is_drawn_with_the_fuels_but_never_so_dear_that_load_is_shed():
    case = replace(TRADING, last_year=2031).with_settings(shortfall_cost=66)
    coal, market = stress.draw_futures(case, Ranges(0, 0.5, 0), 1, 50).cost[:, 1].T
    assert market / 40 == approx(np.minimum(coal / 30, 1.1))
    low, high = sensitivity.tornado(exact(TRADING), EXACT).swings["Market prices ±25 %"]
    assert [low.objective, high.objective] == approx([1050 * YEAR, 950 * YEAR])


def test_a_plan_made_without_zones_meets_them_in_the_stress_test():
    case = two_zones()
    plans = {"one place": exact(case.with_settings(use_zones=False))}
    met = stress.stress_test(case, plans, Ranges(0, 0, 0), 1, EXACT, count=2).replays["one place"]
    assert met.spending == approx([(70 * 30 + 30 * 50) * YEAR] * 2)


def test_a_line_is_no_supply():
    assert shortage(two_zones()).energy.tolist() == approx([100 - 200])


@pytest.mark.parametrize("has_hours", [False, pytest.param(True, marks=pytest.mark.long)])
def test_the_other_studies(has_hours):
    """With one more block of line, the dear South saves at least 9 per MWh."""
    line = replace(TIE, block_size=10, max_blocks=9, build_cost=87.6, lifetime=10)  # 1 per MWh
    market = replace(MARKET, zone="South", fee=1)
    case = two_zones(market, line=line, years=2, branches=HIGH_LOW)
    case = with_hours(case, demand=[1, 1]) if has_hours else case
    plan = exact(case, gap=1e-6)
    worth = hedging.worth_of_hedging(case, EXACT)
    assert worth.hedged.objective == approx(plan.objective)
    own = forecasts.single_forecasts(plan, EXACT)
    for n, name in enumerate(own.futures):
        assert own.outcomes[name].spending[n] == approx(own.plans[name].objective, rel=1e-4)
    table = prices.marginal_prices(plan, EXACT).table
    assert table["power"].between(30, 50).all()
    assert [each.verdict for each in room.room_to_choose(plan, 0.01, EXACT)] == ["must"]
    assert tradeoffs.frontier(exact(case), EXACT, steps=1)[-1].emissions == approx(
        (100 + 90 + 12.5) * 0.4 * YEAR, rel=0.02
    )
    if has_hours:
        effect = hours_effect.hours_effect(plan, EXACT)
        assert effect.replayed.spending == approx(plan.scenarios["spending"].to_numpy(), rel=1e-4)
