"""Temperature as data: outage curves, uploads, the estimate from load, and older cases."""

import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from model import CaseError, load_case, save_case
from model.case.hours import Hours
from model.case.outage_curves import CURVES, share_out
from model.files.store import read_case
from model.importers.identify import read_dropped
from model.importers.region_import import given_hours, usual_picks
from model.reliability.weather import judged_on
from model.reporting.words import hours_text
from model.weather.generator import weather_year
from model.weather.hours import with_hours, with_synthetic_hours
from model.weather.temperature import estimated_temperature
from tests import helpers
from tests.helpers import SHARED, YEAR, needs_shared, small, tech

TURBINE = tech("A", capacity=200, outage_rate=0.05, unit_size=10, outage_curve="gas_turbine")


@needs_shared
def test_the_curves_are_those_of_the_source():
    with (SHARED / "outages/murphy2019_by_temperature.csv").open() as file:
        rows = list(csv.DictReader(file))
    names = {"gas_turbine": "combustion_turbine", "engine": "diesel"}
    degrees = np.array([float(row["deg_celsius"]) for row in rows])
    for curve in CURVES:
        published = [float(row[names.get(curve, curve)]) for row in rows]
        assert share_out(curve, degrees) == approx(published)


def test_a_curve_goes_on_beyond_its_table_up_to_40_per_cent():
    """Turbines: 3.9 and 6.6 % at 30 and 35 °C, and 9.9 and 19.9 % at −10 and −15 °C."""
    out = share_out("gas_turbine", np.array([40, 32.5, -20, -40]))
    assert out == approx([0.093, 0.0525, 0.299, 0.4])


@pytest.mark.parametrize("southern", [False, True])
def test_the_estimate_finds_the_cold_and_the_heat_in_a_load(southern):
    year = weather_year("texas", 5, southern=southern)
    estimate = estimated_temperature(Hours.of({"demand": 900 * year["demand"]}), 1)
    assert np.corrcoef(estimate, year["temperature"])[0, 1] > 0.8
    assert estimate.min() < 0 and 36 < estimate.max() < 43


def test_the_estimate_follows_the_dates_of_a_year_that_starts_in_july():
    load = np.roll(weather_year("texas", 5)["demand"], -182 * 24)
    time = pd.date_range("2021-07-02", periods=YEAR, freq="h").strftime("%Y-%m-%d %H:%M")
    estimate = estimated_temperature(Hours.of({"demand": load}, time), 1)
    assert estimate[: 24 * 40].mean() > 25 and estimate[24 * 170 : 24 * 220].mean() < 14


def test_uploaded_hours_keep_cold_weather_outages_and_say_what_is_assumed():
    made = with_synthetic_hours(small(TURBINE), "texas")
    own = with_hours(made, Hours.of({"demand": weather_year("texas", 5)["demand"]}), {})
    weather = judged_on(own.hours, None, 1)
    assert weather.derate("gas_turbine")[np.r_[: 24 * 59, -24 * 31 : 0]].min() < 0.99
    assert "temperature" in made.hours.columns and "assumed" not in hours_text(made)
    assert "the temperature is assumed" in hours_text(own) and weather.is_estimated


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("temperature", "-10 35"),
        ("Temperature (°F)", "14 95"),
        ("temperature [K]", "263.15 308.15"),
    ],
)
def test_a_case_reads_its_temperature_in_any_scale(heading, values, tmp_path):
    save_case(small(TURBINE), tmp_path)
    rows = "".join(f"1,{value}\n" for value in values.split())
    (tmp_path / "hourly.csv").write_text(f"demand,{heading}\n{rows}", encoding="utf-8")
    reading = read_case(tmp_path)
    assert reading.case.hours.columns["temperature"] == approx([-10, 35])
    assert not reading.warnings


def test_fahrenheit_that_is_not_named_is_not_taken_for_celsius(tmp_path):
    save_case(helpers.with_hours(small(TURBINE), demand=[1, 1], temperature=[14, 95]), tmp_path)
    reading = read_case(tmp_path)
    assert "temperature" not in reading.case.hours.columns
    assert "end its heading with (°F)" in str(reading.warnings[0])


@pytest.mark.parametrize(("heading", "is_used"), [("Temp (F)", True), ("Temp", False)])
def test_a_download_gives_the_temperature_beside_its_load(heading, is_used):
    hour = np.arange(YEAR)
    frame = pd.DataFrame({"Load (MW)": 90 + 9 * np.sin(hour / 3.82), heading: 14 + hour % 82})
    frame.index = pd.date_range("2023", periods=YEAR, freq="h", name="Time")
    picks = usual_picks([read_dropped(frame.to_csv().encode(), "load.csv")], "")
    columns = given_hours(picks)[0].hours.columns
    assert ("temperature" in columns) == is_used
    assert not is_used or (columns["temperature"].min(), columns["temperature"].max()) == (-10, 35)


def test_a_name_gives_no_curve(tmp_path):
    plain = replace(TURBINE, technology="Gas turbine", outage_curve="")
    save_case(with_synthetic_hours(small(plain), "texas"), tmp_path)
    assert load_case(tmp_path).technologies == (plain,)


def test_an_unknown_curve_is_refused_with_the_nearest(tmp_path):
    save_case(small(replace(TURBINE, outage_curve="gas turbin")), tmp_path)
    with pytest.raises(CaseError, match="gas_turbine"):
        load_case(tmp_path)
