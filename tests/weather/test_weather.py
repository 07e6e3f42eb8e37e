"""Synthetic weather. Expected values come from the public series, astronomy or hand sums."""

import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks import fit_weather
from model.weather.figures import TABLES, read_figures
from model.weather.generator import CLIMATES, typical_year, weather_year
from model.weather.net_load import net_load, tail
from model.weather.spells import draw_scores
from tests.helpers import SHARED, TESTS, needs_shared

every_climate = pytest.mark.parametrize("climate", ["texas", "us", "europe"])
JANUARY, JULY = slice(0, 31), slice(181, 212)
PROFILES = SHARED / "hourly/profiles"


@cache
def days(climate, southern=False):
    """Forty years of each series, by year, day and hour."""
    years = [weather_year(climate, 7, year, southern=southern) for year in range(40)]
    return {key: np.reshape([year[key] for year in years], (40, 365, 24)) for key in years[0]}


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


def peak(series, hours, wind=0.5, sun=0.35):
    """Each year's highest net load over so many hours, worked out apart from the product."""
    load, blowing, shining = (
        pd.DataFrame(np.reshape(series[key], (-1, 8760)).T) for key in ("demand", "wind", "sun")
    )
    net = load / load.mean() - wind * blowing / blowing.mean() - sun * shining / shining.mean()
    return net.rolling(hours).mean().max().to_numpy()


@every_climate
@pytest.mark.parametrize("southern", [False, True])
def test_a_year_has_five_series_in_range(climate, southern):
    assert "synthetic" in CLIMATES[climate]
    year = weather_year(climate, 0, southern=southern)
    assert list(year) == ["demand", "heat_demand", "wind", "sun", "temperature"]
    assert all(v.shape == (8760,) and v.dtype == np.float64 for v in year.values())
    hours = days(climate, southern)
    for key in ("demand", "heat_demand"):
        assert hours[key].min() > 0
        assert hours[key].mean(axis=(1, 2)) == approx(1)
    for key in ("wind", "sun"):
        assert 0 <= hours[key].min() < hours[key].max() <= 1
    assert not hours["sun"][:, :, [23, 0, 1, 2]].any()
    assert hours["sun"][:, :, 12].mean(axis=0).min() > 0.05


def test_a_year_repeats_even_after_its_arrays_are_changed():
    first = weather_year("texas", 3, 2)
    kept = {key: values.copy() for key, values in first.items()}
    for values in first.values():
        values[:] = 0
    np.testing.assert_equal(weather_year("texas", 3, 2), kept)


def test_another_process_gets_the_same_year_without_heavy_imports():
    script = (
        "import sys; from model.weather.generator import weather_year;"
        "print(weather_year('us', 3, 2)['wind'][99]);"
        "assert not {'pandas', 'scipy'} & set(sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=TESTS.parent)
    assert float(printed) == approx(weather_year("us", 3, 2)["wind"][99])


@pytest.mark.parametrize("other", [("europe", 1, 3), ("europe", 2, 1), ("texas", 1, 2)])
def test_years_are_independent(other):
    changes = [np.diff(weather_year(*key)["wind"]) for key in (("europe", 1, 2), other)]
    assert abs(correlation(*changes)) < 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("mars", 0), "texas, us, europe"), (("us", -1), "0 or more"), (("us", 0, -1), "0 or more")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        weather_year(*arguments)


@every_climate
def test_the_south_has_its_winter_in_july(climate):
    for southern, winter, summer in ((False, JANUARY, JULY), (True, JULY, JANUARY)):
        hours = days(climate, southern)
        assert hours["sun"][:, summer].mean() > 1.5 * hours["sun"][:, winter].mean()
        assert hours["heat_demand"][:, winter].mean() > 3 * hours["heat_demand"][:, summer].mean()


def test_days_are_as_long_as_at_54_degrees_north():
    lit = (days("europe")["sun"].max(axis=0) > 0).sum(axis=1)
    assert lit[[171, 354]] == approx([17, 7], abs=1)


@every_climate
@pytest.mark.parametrize("southern", [False, True])
def test_the_sixth_and_seventh_days_have_least_load(climate, southern):
    week = days(climate, southern)["demand"][:, :364].reshape(-1, 7, 24).mean(axis=(0, 2))
    assert set(week.argsort()[:2]) == {5, 6}


def test_texas_blows_at_night_and_peaks_on_summer_afternoons():
    hours = days("texas")
    assert hours["wind"][:, JULY, 0].mean() > 1.5 * hours["wind"][:, JULY, 12].mean()
    assert 15 <= hours["demand"][:, JULY].mean(axis=(0, 1)).argmax() <= 17


@pytest.mark.parametrize("climate", ["texas", "us"])
def test_assumed_heat_rises_with_winter_load(climate):
    load, heat = (days(climate)[key][:, JANUARY].mean(axis=2) for key in ("demand", "heat_demand"))
    assert correlation(load, heat) > 0.6


def test_scores_have_the_stated_correlation_and_persistence():
    mixing = np.zeros((1, 5, 2, 2))
    mixing[0, 0] = [[2, 1], [1, 2]]  # squared, [[5, 4], [4, 5]]
    first, second = draw_scores(np.random.default_rng(0), mixing, np.ones((1, 8760)))
    assert first.std() == approx(1, abs=0.05)
    assert correlation(first, second) == approx(0.8, abs=0.03)
    assert correlation(first[3:], first[:-3]) == approx(3 / np.e**2, abs=0.05)


def test_net_load_and_its_tail_by_hand():
    year = {"demand": np.array([1, 3]), "wind": np.array([0.3, 0.1]), "sun": np.array([0, 0.5])}
    assert net_load(year, 0.4, 0.1) == approx([-0.1, 1.1])
    assert tail(np.arange(201.0), 2) == approx((199.5, 199))


@every_climate
def test_the_typical_year_is_no_freak(climate):
    chosen = typical_year(climate, 7)
    hours = days(climate)
    for figures in (peak(hours, 6), peak(hours, 120), hours["wind"].mean(axis=(1, 2))):
        assert abs(figures[chosen] - figures.mean()) < 1.2 * figures.std()


@needs_shared
def test_texas_matches_the_four_real_years():
    path = SHARED.parent / "cases/real_hours/grid_tree_four_years/hourly.csv"
    real = pd.read_csv(path)[: 4 * 8760]
    real["demand"] /= real["demand"].mean()
    ours = days("texas")
    for key in real:
        hours, shares = ours[key].ravel(), [0.01, 0.1, 0.5, 0.9, 0.99]
        assert hours.mean() == approx(real[key].mean(), rel=0.02)
        assert np.quantile(hours, shares) == approx(real[key].quantile(shares).values, abs=0.02)
        for lag in (1, 24, 72):
            assert correlation(hours[lag:], hours[:-lag]) == approx(
                real[key].autocorr(lag), abs=0.05
            )


@needs_shared
@every_climate
def test_net_load_peaks_are_near_the_real_years(climate):
    years = fit_weather.READERS[climate](PROFILES)
    real = {key: [year[key] for year in years] for key in ("demand", "wind", "sun")}
    for hours in (1, 6, 24, 120):
        peaks = peak(real, hours, 0.3, 0.2)
        assert peak(days(climate), hours, 0.3, 0.2).mean() == approx(peaks.mean(), rel=0.1)


@needs_shared
def test_the_texas_table_is_what_the_fit_writes(tmp_path):
    fitted = fit_weather.fit(fit_weather.read_texas(PROFILES), fit_weather.LATITUDES["texas"])
    (tmp_path / "texas.toml").write_text(fit_weather.table_text(fitted, "ERCOT"))
    fresh, kept = (read_figures(folder / "texas.toml") for folder in (tmp_path, TABLES))
    assert fresh.mixing == approx(kept.mixing, abs=0.02)
    for name, series in kept.series.items():
        assert fresh.series[name].usual == approx(series.usual, abs=0.01)


def test_texas_keeps_to_the_record():
    """ERCOT's winters of 2021–24 peaked at 1.55, 1.52, 1.29 and 1.49 times the mean. The record
    highs of Houston, San Antonio, Austin and Dallas are 41 to 45 °C."""
    hours = days("texas")
    winters = hours["demand"][:, np.r_[0:59, 334:365]].max(axis=(1, 2))
    assert winters.mean() == approx(1.46, abs=0.02) and (winters > 1.55).mean() <= 0.2
    summers = hours["temperature"].max(axis=(1, 2))
    assert 37 < np.median(summers) < 41 and summers.max() < 45
