"""Synthetic inflow against the figures that it is fitted to, and a case's reservoirs."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model import CaseError
from model.files.reading.document import checked
from model.reliability.weather import judged_on
from model.weather.hours import unseen_weather, with_synthetic_hours
from model.weather.inflow import Inflow, driest_in, synthetic_inflow, wet_and_dry
from model.weather.reservoirs import with_reservoir, yearly_spread
from tests.helpers import GAS, YEAR, small, tech, with_hours

HYDRO = tech("Hydro", capacity=100, availability=0.4, outage_rate=0.05, unit_size=20)
SYNTHETIC = with_synthetic_hours(small(GAS, HYDRO), "europe")
OWN = with_hours(small(GAS, HYDRO), demand=2 + np.sin(np.arange(YEAR)))


def yearly(case):
    """The reservoir's inflow in each year of the simulation, over the mean."""
    weather = judged_on(case.hours, case.weather, 1)
    return weather, weather.hours.shape(case.technologies[1].profile).reshape(-1, YEAR).mean(axis=1)


@pytest.mark.parametrize(
    ("place", "spread", "driest_of_ten", "wettest_month"),
    [("Norway", 0.117, 0.85, 5), ("Spain", 0.367, 0.44, None), ("Austria", 0.129, 0.76, 4)],
)
def test_seasons_and_dry_years_are_those_of_2003_to_2012(
    place, spread, driest_of_ten, wettest_month
):
    inflow = synthetic_inflow(place)
    (normal,) = inflow.years
    totals = (wet_and_dry(normal, inflow.spread, 200) * normal).mean(axis=1) / normal.mean()
    assert totals.std() == approx(spread, rel=0.15)
    assert np.corrcoef(totals[1:], totals[:-1])[0, 1] == approx(0.27, abs=0.12)
    decades = totals.reshape(-1, 10).min(axis=1)
    assert decades.min() < driest_of_ten < decades.max()
    assert wettest_month in (None, 1 + normal.argmax() * 12 // YEAR)


def test_the_driest_in_twenty_is_the_fifth_percentile():
    sample = np.random.default_rng(0).lognormal(0, 0.2, 200_000)
    wanted = 1 - np.quantile(sample, 0.05) / sample.mean()
    assert driest_in(20, sample.std() / sample.mean()) == approx(wanted, abs=0.003)


@pytest.mark.parametrize("case", [SYNTHETIC, OWN], ids=["synthetic", "own"])
def test_a_reservoir_is_planned_on_a_normal_year_and_judged_on_thirty(case):
    new = checked(with_reservoir(case, "Hydro", synthetic_inflow("Spain"), 900))
    dam, (weather, totals) = new.technologies[1], yearly(new)
    assert (dam.is_reservoir, dam.availability, dam.ready, dam.outage_rate) == (True, 0.4, 0.95, 0)
    assert (new.hours.rows, len(totals)) == (YEAR, 30)
    assert totals.std() == approx(0.37, rel=0.2)
    assert (
        ("one weather year, repeated over 30" in weather.text)
        == bool(weather.doubts)
        == (case is OWN)
    )
    unseen = unseen_weather(new.hours, 1, 0)
    assert np.std([unseen(n)[dam.profile].mean() for n in range(40)]) == approx(0.37, rel=0.25)


@pytest.mark.parametrize("case", [SYNTHETIC, OWN], ids=["synthetic", "own"])
def test_a_long_record_keeps_its_own_years_and_its_energy(case):
    means = np.array([30.0, 50] * 6)
    record = Inflow(np.outer(means, np.ones(YEAR)), "Ours.", is_energy=True)
    new = checked(with_reservoir(case, "Hydro", record, 900))
    assert yearly(new)[1] == approx(means / 40) and new.technologies[1].availability == 0.4
    assert yearly_spread(new, new.technologies[1]) == (
        approx(0.25 * (12 / 11) ** 0.5),
        "its 12 years of inflow",
    )


def test_an_inflow_beyond_the_plant_is_refused():
    with pytest.raises(CaseError, match="averages 40 GW, and Hydro has 100 MW"):
        with_reservoir(OWN, "Hydro", Inflow(np.full((1, YEAR), 4e4), "", is_energy=True), 900)


def test_inflow_follows_the_calendar_of_the_hours():
    july = [
        str(t).replace("T", " ") for t in np.datetime64("2021-07-01T00:00") + 60 * np.arange(YEAR)
    ]
    case = replace(OWN, hours=replace(OWN.hours, time=tuple(july)))
    january = Inflow(1.0 * (np.arange(YEAR) < 744)[None], "")
    new = with_reservoir(case, "Hydro", january, 900)
    assert july[new.hours.columns[new.technologies[1].profile].argmax()] == "2022-01-01 00:00"


def test_new_hours_keep_a_reservoir_and_its_seasons():
    case = with_reservoir(OWN, "Hydro", synthetic_inflow("Norway"), 900)
    new = checked(with_synthetic_hours(case, "us"))
    name = new.technologies[1].profile
    assert new.technologies[1].is_reservoir and yearly(new)[0].is_generated
    assert new.hours.columns[name] == approx(case.hours.columns[name], abs=1e-3)


def test_a_second_inflow_takes_the_place_of_the_first():
    case = with_reservoir(OWN, "Hydro", synthetic_inflow("Norway"), 900)
    new = with_reservoir(case, "Hydro", synthetic_inflow("Spain"), 900)
    assert list(new.hours.columns) == ["demand", "inflow ±37 %"]
