import pytest
from pytest import approx

from tests.helpers import YEAR, exact, small, tech, with_hours

# Three steps of 30 MW, which cost 40, 50 and 60 and emit 0.4, 0.5 and 0.6.
FLEET = tech("Gas", capacity=90, cost=50, emission_rate=0.5, heat_rate_spread=0.2)
COAL = tech("Coal", capacity=20, cost=55, emission_rate=1)


def test_another_plant_runs_between_the_steps():
    plan = exact(small(FLEET, COAL, load=85))
    assert plan.expected_cost == approx(YEAR * (30 * 40 + 30 * 50 + 20 * 55 + 5 * 60))
    assert plan.expected_emissions == approx(YEAR * (30 * 0.4 + 30 * 0.5 + 20 + 5 * 0.6))


@pytest.mark.parametrize("method", ["direct", "benders"])
def test_each_step_sets_the_price_in_its_hours(method):
    case = with_hours(small(FLEET, COAL, load=55), demand=[10, 45, 70, 95])
    plan = exact(case, method=method)
    assert plan.expected_cost == approx(YEAR / 4 * (400 + 1950 + 3250 + 4700))
    assert plan.hours(2030)["power_price"].to_numpy().ravel() == approx([40, 50, 55, 60], abs=0.01)
