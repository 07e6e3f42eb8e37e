"""The synthetic price. Expected values are from the sources in docs/planners/weather.md."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import spearmanr

from model.case.hours import Hours
from model.files.store import load_case
from model.weather.hours import unseen_weather, with_price, with_synthetic_hours


def net_load(columns):
    wind = next(values for name, values in columns.items() if "wind" in name)
    demand, sun = columns["demand"], columns["sun"]
    return demand / demand.mean() - 0.25 * wind / wind.mean() - 0.1 * sun / sun.mean()


@pytest.mark.parametrize(
    ("name", "mean", "spread", "negative"),
    [
        ("texas-2027-2042", 64.3, 1.39, 0),  # ERCOT's hub average, 2022
        ("us-2027-2050", 47.9, 0.73, 0),  # PJM, 2025
        ("denmark-2027-2040", 79.3, 0.64, 0.044),  # DK1 in 2023-25, and DE-LU in 2024
    ],
)
def test_the_price_has_the_level_and_spread_of_real_ones(name, mean, spread, negative):
    case = load_case(name)
    if "price" in case.hours.columns:
        case = with_synthetic_hours(replace(case, hours=None), "europe")
    priced = with_price(case)
    columns = priced.hours.columns
    price = columns["price"]
    assert price.mean() == approx(mean, rel=0.01)
    assert price.std() / price.mean() == approx(spread, rel=0.15)
    assert (price < 0).mean() == approx(negative, abs=0.01)
    assert 0.65 < spearmanr(price, net_load(columns))[0] < 0.9
    assert all(np.array_equal(columns[n], values) for n, values in case.hours.columns.items())
    assert with_price(priced) is priced

    first, second = (unseen_weather(priced.hours, 1, 0)(number) for number in (0, 1))
    assert first["price"].mean() == approx(mean, rel=0.3)
    assert first["price"].mean() != second["price"].mean()
    own, other = (spearmanr(first["price"], net_load(year))[0] for year in (first, second))
    assert own > max(0.65, other)


def test_real_hours_get_a_price_that_says_it_is_synthetic():
    case = load_case("texas-2027-2042")
    week = Hours.of({n: v[:168] for n, v in case.hours.columns.items()}, source="Metered")
    hours = with_price(replace(case, hours=week)).hours
    assert hours.source == "Metered; synthetic price"
    assert spearmanr(hours.columns["price"], net_load(hours.columns))[0] > 0.6
    assert with_price(replace(case, hours=None)).hours is None


def test_in_another_currency_the_level_is_that_of_the_cases_plants():
    case = load_case("texas-2027-2042")
    gas = replace(case.technologies[0], technology="Gas", fuel="gas", cost=9000.0, heat_rate=0)
    yen = with_price(replace(case, currency="JPY", technologies=(gas,)))
    assert yen.hours.columns["price"].mean() == approx(9000)


def test_other_years_of_real_hours_keep_a_price_and_zones_with_their_load():
    load = np.random.default_rng(0).uniform(1, 2, 8760)
    hours = Hours.of({"demand": load, "north": 3 * load, "price": 40 * load - 50})
    year = unseen_weather(hours, 1, 0)(0)
    assert not np.array_equal(year["demand"], load)
    assert year["north"] == approx(3 * year["demand"])
    assert year["price"] == approx(40 * year["demand"] - 50)
