import numpy as np
import pytest
from pytest import approx

from model.weather.adapting import load_like, monthly, sun_at
from model.weather.fuel_seasons import GAS_SEASONS, with_gas_seasons
from model.weather.hours import Site
from tests.helpers import COAL, YEAR, small, tech, with_hours

TYPICAL = Site("us", False, None).typical()


@pytest.mark.parametrize(("latitude", "hours"), [(0, 12), (60, 5.5), (-60, 18.5)])
def test_a_december_day_is_as_long_as_the_almanac_says(latitude, hours):
    day = sun_at(latitude, TYPICAL["sun"]).reshape(365, 24)[354]
    assert np.count_nonzero(day) == approx(hours, abs=1.5)


def test_a_load_takes_the_months_and_the_peak_that_are_given():
    months = [1.1] * 3 + [0.9] * 6 + [1.1] * 3
    load = load_like(TYPICAL["demand"], months, 1.5)
    assert monthly(load) == approx(months, abs=0.01) and load.max() == approx(1.5, abs=0.04)


@pytest.mark.parametrize(("southern", "dearest"), [(False, 11), (True, 5)])
def test_gas_is_dearest_in_winter_and_other_fuels_are_flat(southern, dearest):
    gas = tech("Gas", capacity=9, fuel="gas", heat_rate=7)
    case = with_gas_seasons(with_hours(small(COAL, gas), demand=np.ones(YEAR)), southern)
    assert [each.price_profile for each in case.technologies] == ["", GAS_SEASONS]
    assert monthly(case.hours.columns[GAS_SEASONS]).argmax() == dearest
