"""The simulation of outages, against published systems, convolution and hand calculation."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from model import CaseError, load_case, save_case
from model.case.hours import Hours
from model.case.plants import never_failing_text
from model.case.tree import build_tree
from model.importers.assembly.source_defaults import KINDS, standing
from model.reliability.assess import INDICES, Sampler
from model.reliability.standard import Standard
from model.reliability.system import Setting, System
from model.runs.project import Project, read_project, write_project
from model.weather.hours import with_synthetic_hours, with_years_apart
from pages._shared.state.drafts import Draft
from tests.helpers import COAL, TESTS, YEAR, small, tech
from tests.reliability.systems import plant, rts_79, with_load


def system_of(case):
    tree = build_tree(case)
    return System(Setting(tree), 0, 0, np.append(tree.capacity[0, 0], 0))


def assessed(case, precision=0.01):
    return Sampler(system_of(case), 0, with_credits=True).assess(precision)


def test_the_ieee_reliability_test_system():
    found = assessed(rts_79())
    published = np.array([9.39418, 1176]) * YEAR / 8736
    assert (np.abs(found.values[::2] - published) < 4 * found.errors[::2]).all()
    assert found.errors[2] <= 0.01 * found.values[2]


@pytest.mark.parametrize("name", ["plants", "stores", "zones", "cold_years"])
def test_known_indices_and_credits(name):
    folder = TESTS / "cases/reliability" / name
    case, known = load_case(folder), json.loads((folder / "expected.json").read_text())
    found = assessed(case, 0.015)
    for index, value, error in zip(INDICES, found.values, found.errors, strict=True):
        assert abs(value - known[index]) < 4 * np.hypot(error, known[f"{index}_error"])
    credits = dict(
        zip((t.technology for t in build_tree(case).technologies), found.credits, strict=False)
    )
    for technology, credit in known.get("credit", {}).items():
        assert credits[technology] == approx(credit, abs=0.05)


def test_a_store_gives_what_it_holds_and_no_more():
    """Each day is 10 MW short for three hours. The store of 20 MWh covers two."""
    load = np.tile([50] * 21 + [110] * 3, 365)
    store = tech("Store", capacity=10, storage_hours=2, efficiency=0.8)
    found = assessed(with_load(load, COAL, store))
    assert (found.values, found.errors) == (approx([365, 365, 3650]), approx([0, 0, 0]))


def test_the_missing_mw_are_those_that_would_just_meet_the_standard():
    """With one of two units out, 18 % of the time, 30 MW are short; with both, 1 % and 80 MW.

    Adding 20 MW leaves 0.18 × 10 + 0.01 × 60 = 2.4 MW, which is 3 % of the load.
    """
    system = system_of(with_load(np.full(YEAR, 80.0), plant("Unit", 50, 2, 0.1)))
    missing, _ = Standard("energy", 30_000, 2030, True).missing(system, precision=0.01)
    assert missing == approx(20, abs=0.6)


def test_synthetic_hours_are_judged_on_thirty_years_in_which_cold_raises_outages():
    gas = plant("Gas turbine", 10, 20, 0.05)
    weather = system_of(with_synthetic_hours(small(gas), "texas")).setting.weather
    derate = weather.derates[weather.kind_of(gas)].reshape(30, YEAR)
    assert (weather.years, weather.doubt) == (30, "")
    assert derate[:, : 24 * 45].min() < 0.9 < derate[:, 24 * 120 : 24 * 135].min()


def test_one_weather_year_and_plants_that_never_fail_are_warned_of():
    case = with_load(np.full(YEAR, 80.0), COAL, plant("Unit", 50, 2, 0.1))
    assert "one weather year, which says little" in system_of(case).setting.weather.doubt
    assert ": Coal. Give each" in never_failing_text(case)


def three_years():
    peaks = np.ones((3, YEAR))
    peaks[:, 5] = 3, 2, 1.5
    return with_years_apart(with_load(peaks.ravel(), COAL))


@pytest.mark.parametrize("name", ["folder", "case.xlsx"])
def test_several_years_become_a_weather_table_that_is_saved(name, tmp_path):
    case = three_years()
    assert (case.hours.rows, case.hours.columns["demand"].max()) == (YEAR, 2)
    save_case(case, tmp_path / name)
    assert load_case(tmp_path / name).weather.rows == 3 * YEAR
    assert load_case(tmp_path / name) == case


def test_a_project_and_the_editor_keep_the_weather_table():
    case = three_years()
    assert read_project(write_project(Project({"own-a": case})), "p").cases["own-a"] == case
    assert Draft.of(case).read(case.hours, case.weather).case == case


def test_a_weather_table_needs_the_hourly_tables_columns(tmp_path):
    save_case(replace(three_years(), weather=Hours.of({"wind": [1.0]})), tmp_path)
    with pytest.raises(CaseError, match="'demand' of the hourly table is missing"):
        load_case(tmp_path)


@pytest.mark.parametrize("name", ["texas-2027-2042", "us-2027-2050", "denmark-2027-2040"])
def test_every_built_in_plant_can_fail(name):
    assert never_failing_text(load_case(name)) == ""


def test_every_plant_that_is_imported_can_fail_or_follows_the_weather():
    plants = (standing(source) for source in KINDS)
    steady = [each for each in plants if not (each.variable or each.storage_hours)]
    assert len(steady) > 8 and all(each.outage_rate and each.unit_size for each in steady)
