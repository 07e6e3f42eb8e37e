"""Reservoirs and stores in parts, in the simulation of outages."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model.reliability.sampler import Sampler
from model.studies.reliability import events_in
from tests.helpers import COAL, YEAR, exact, series, small, tech, with_hours
from tests.reliability.made_up import HYDROGEN, dam, limited, made_up, plainly, store
from tests.reliability.systems import plant
from tests.reliability.test_measure import assessed, system_of

SYSTEMS = {
    "one reservoir": ((dam(300, availability=0.08),), 1150, 2),
    "one that lasts years": ((dam(1500, availability=0.02), store(4, 100)), 1250, 3),
    "two": ((dam(600, 300, 0.08), dam(20, 300, 0.15), store(4, 100)), 1200, 2),
    "pumps": ((dam(200, availability=0.01, charge_share=0.1, efficiency=0.75),), 1150, 2),
    "a yearly limit": ((dam(300, availability=0.05), limited(400)), 1150, 2),
    "hydrogen": (HYDROGEN, 900, 1),
}
QUICK = "two", "hydrogen"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.long, pytest.mark.exhaustive] * (n not in QUICK))
        for n in SYSTEMS
    ],
)
def test_it_agrees_with_a_plain_simulation(name):
    more, load, years = SYSTEMS[name]
    case = made_up(*more, load=load, years=years)
    found, (plain, error) = assessed(case, 0.015), plainly(case, 1500)
    assert (error < 0.04 * plain).all()
    assert (np.abs(found.values - plain) < 3.5 * np.hypot(error, found.errors)).all()


def drying(years=2):
    """10 MW are wanted of a dam that holds 24 GWh, and that only the first year feeds."""
    dams = tech("Dam", capacity=20, storage_hours=1200, profile="inflow", availability=0.5)
    inflow = np.repeat(np.eye(1, years)[0], YEAR)
    return with_hours(small(COAL, dams, load=110, shortfall_cost=1000), inflow=inflow)


def test_a_reservoir_carries_its_water_into_the_next_year():
    """It fills in the first, lasts 100 days of the second, and is then 10 MW short for 265."""
    assert assessed(drying()).values == approx([265 * 24 / 2, 265 / 2, 265 * 240 / 2])


def test_a_reservoir_starts_half_full():
    dams = tech("Dam", capacity=20, storage_hours=1200, profile="inflow", availability=0)
    case = with_hours(small(COAL, dams, load=110), inflow=np.ones(YEAR))
    assert assessed(case).values[1] == approx(365 - 50)


def test_a_shortage_of_energy_is_told_from_one_of_power():
    (dry,) = events_in(exact(drying(), gap=1e-4), 0, 0)
    assert dry.energy_share == approx(1)
    wet = replace(drying(1), yearly=(series("demand", "average MW", {2030: 125}),))
    wet = replace(wet, technologies=(COAL, replace(wet.technologies[1], availability=1)))
    assert events_in(exact(wet, gap=1e-4), 0, 0)[0].energy_share == 0


def test_where_water_binds_a_plant_is_worth_its_energy_and_a_turbine_nothing():
    case = drying()
    new = {"block_size": 200, "max_blocks": 9}
    fleet = (
        plant("Gas", 25, 4, 0.1),
        tech("Dam", capacity=100, storage_hours=1200, profile="inflow", availability=0.14),
        tech("Wind", profile="flat", availability=0.3, **new),
        tech("Turbine", outage_rate=0.2, **new),
        tech("Battery", storage_hours=4, efficiency=0.9, **new),
    )
    case = with_hours(small(*fleet, load=104), **case.hours.columns, flat=np.ones(2 * YEAR))
    sampler = Sampler(system_of(case), [0])
    additions = sampler.additions([0, 3, 4])  # by name
    credits, _ = additions.credits(sampler.tried(additions, 4000)[:, 2])
    assert credits == approx([0, 0.8, 0.3], abs=0.07)


def test_a_drought_does_not_come_on_top_of_the_weathers_own_dry_years():
    drought = series("drought", "%", {2030: 40}, "Dam")
    assert system_of(drying().with_series(drought)).availability[1] == approx(0.3)
    assert system_of(drying(10).with_series(drought)).availability[1] == approx(0.5)
