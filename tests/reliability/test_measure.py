"""The simulation of outages, against published systems, convolution and hand calculation."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from model import CaseError, load_case, save_case
from model.case.hours import Hours
from model.case.plants import never_failing
from model.case.schema import Zone
from model.case.standard import Standard
from model.case.tree import build_tree
from model.catalogue.sources import KINDS, standing
from model.reliability.credits import Additions
from model.reliability.layout import Layout
from model.reliability.missing import missing_megawatts
from model.reliability.sampler import INDICES, Sampler
from model.reliability.system import System
from model.runs.project import Project, read_project, write_project
from model.weather.generator import weather_year
from model.weather.hours import with_synthetic_hours, with_years_apart
from pages._shared.state.drafts import Draft
from tests.helpers import COAL, TESTS, YEAR, small, tech, with_hours
from tests.reliability.made_up import limited, made_up, plainly, store
from tests.reliability.systems import plant, rts_79, with_load


def system_of(case):
    tree = build_tree(case)
    return System(Layout(tree), 0, 0, np.append(tree.capacity[0, 0], 0))


def assessed(case, precision=0.01):
    def lacks(found):
        return found.errors[2] / (precision * found.values[2] or 1)

    return Sampler(system_of(case), [0]).estimate(precision, lacks)


def credits_of(case, days=8000):
    system, techs = system_of(case), build_tree(case).technologies
    additions = Additions(system, range(len(techs)))
    credits, _ = additions.credits(Sampler(system, [0]).tried(additions, days)[:, 2])
    return {tech.technology: credit for tech, credit in zip(techs, credits, strict=True)}


def test_the_ieee_reliability_test_system():
    found = assessed(rts_79())
    published = np.array([9.39418, 1176]) * YEAR / 8736
    assert (np.abs(found.values[::2] - published) < 4 * found.errors[::2]).all()
    assert found.errors[2] <= 0.01 * found.values[2]


@pytest.mark.parametrize("name", ["plants", "stores", "zones", "cold_years", "dry_years"])
def test_known_indices_and_credits(name):
    folder = TESTS / "cases/reliability" / name
    case, known = load_case(folder), json.loads((folder / "expected.json").read_text())
    found = assessed(case, 0.015)
    for index, value, error in zip(INDICES, found.values, found.errors, strict=True):
        assert abs(value - known[index]) < 4 * np.hypot(error, known[f"{index}_error"])
    credits = credits_of(case)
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
    missing = missing_megawatts(system, Standard("energy", 30_000, 2030, True), [0], 0.01)
    assert missing.megawatts == approx(20, abs=0.6)


@pytest.mark.parametrize(
    "more",
    [
        (store(4),),
        (store(10),),
        (store(100, 100, 0.5),),
        (store(4, 100), store(100, 100, 0.5), limited(60)),
        (store(4, 100), limited(20), limited(200)),
    ],
    ids=lambda more: ", ".join(each.technology for each in more),
)
def test_stores_and_yearly_limits_agree_with_a_plain_simulation(more):
    case = made_up(*more, load=850)
    found, (plain, error) = assessed(case), plainly(case, 3000)
    assert (error < 0.06 * plain).all()
    assert (np.abs(found.values - plain) < 3.5 * np.hypot(error, found.errors)).all()


@pytest.mark.parametrize("seed", range(4))
def test_names_order_and_plant_of_no_size_change_nothing(seed):
    random = np.random.default_rng(seed)
    more = store(4, 100), store(4, 60, 0.6), store(10, 50), limited(40), limited(300, 50)
    case = made_up(*(replace(t, technology=f"T{n}") for n, t in enumerate(more)), load=900)
    names = dict(zip(case.technologies, random.permutation(list("ABCDEFGHIJ")), strict=True))
    renamed = [replace(tech, technology=str(name)) for tech, name in names.items()]
    nothing = replace((store(1), store(100), limited(5), plant("", 9, 9, 0.5))[seed], capacity=0)
    every = [*renamed, replace(nothing, technology="AA")]
    other = replace(case, technologies=tuple(every[n] for n in random.permutation(len(every))))
    before, after = assessed(case), assessed(other)
    assert (np.abs(after.values - before.values) < 4 * np.hypot(before.errors, after.errors)).all()
    before, after = credits_of(case), credits_of(other)
    assert {names[t]: before[t.technology] for t in names} == approx(
        {name: after[name] for name in names.values()}, abs=0.06
    )


@pytest.mark.parametrize("seed", range(6))
def test_zones_with_lossy_lines_are_as_short_as_a_linear_programme_finds(seed):
    random, zones, pairs = np.random.default_rng(seed), "ABCD", ["AB", "BC", "CD", "AC", "AD"]
    supply, sizes = random.uniform(0, 2, 4) ** 2 * 40, random.uniform(5, 40, 5)
    arrives = random.uniform(0.6, 1, 5)
    plants = (tech(z, capacity=mw, zone=z) for z, mw in zip(zones, supply, strict=True))
    lines = (
        tech(pair, capacity=mw, zone=pair[0], to_zone=pair[1], efficiency=share)
        for pair, mw, share in zip(pairs, sizes, arrives, strict=True)
    )
    case = with_load(np.full(YEAR, 280.0), *plants, *lines)
    case = replace(case, zones=tuple(Zone(zone=z, demand_share=0.25) for z in zones))
    ends = np.array([[[z == end for end in pair] for pair in pairs] for z in zones], dtype=float)
    gains = [ends[..., 1 - way] * arrives - ends[..., way] for way in (0, 1)]
    bounds = [(0, 70)] * 4 + [(0, mw) for mw in sizes] * 2
    best = linprog([1] * 4 + [0] * 10, -np.hstack([np.eye(4), *gains]), supply - 70, bounds=bounds)
    assert assessed(case).values[2] / YEAR == approx(best.fun, abs=1e-4)


@pytest.mark.parametrize("zones", ["AB", "ABC"])
def test_a_yearly_limit_behind_lossy_lines_runs_out_on_time(zones):
    """Only the last zone has load: 81 MW. With 90 % arriving over each line, the dam gives 90 or
    100 MW, and its 438,000 MWh last for 4,866.7 or 4,380 hours."""
    dam = tech("Dam", capacity=200, availability=0.25, zone="A")
    lines = (
        tech(a + b, capacity=150, zone=a, to_zone=b, efficiency=0.9) for a, b in pairwise(zones)
    )
    shares = tuple(Zone(zone=z, demand_share=float(z == zones[-1])) for z in zones)
    case = replace(with_load(np.full(YEAR, 81.0), dam, *lines), zones=shares)
    assert assessed(case).values[0] == YEAR - {"AB": 4866, "ABC": 4380}[zones]


def test_a_large_block_is_worth_no_more_than_its_mw():
    """Perfect MW of its size nearly end the shortages, and a few more would."""
    large = tech("Large", block_size=45, max_blocks=1, outage_rate=0.02)
    tiny = tech("Tiny", block_size=1, max_blocks=1)
    load = np.tile(np.linspace(50, 150, 24), 365)
    credits = credits_of(with_load(load, plant("Unit", 1, 105, 0.05), large, tiny))
    assert 0.75 < credits["Large"] <= 1 and credits["Tiny"] == approx(1, abs=0.03)


def test_synthetic_hours_are_judged_on_thirty_years_in_which_cold_raises_outages():
    gas = replace(plant("Unit 7", 10, 20, 0.05), outage_curve="gas_turbine")
    layout = system_of(with_synthetic_hours(small(gas), "texas")).layout
    derate = layout.weather.derate(gas.outage_curve).reshape(30, YEAR)
    assert (layout.weather.years, layout.doubts) == (30, ())
    assert derate[:, : 24 * 45].min() < 0.9 < derate[:, 24 * 120 : 24 * 135].min()


def test_uploaded_weather_keeps_its_cold_outages_and_says_that_they_are_assumed():
    gas = replace(plant("Unit", 8, 21, 0.05), outage_curve="gas_turbine")
    years = [weather_year("texas", 1, n) for n in range(12)]
    given = {n: np.concatenate([year[n] for year in years]) for n in ("demand", "temperature")}
    true = with_years_apart(with_hours(small(gas), **given))
    bare = with_years_apart(with_hours(small(gas), demand=given["demand"]))
    warm = replace(bare, technologies=(replace(gas, outage_curve=""),))
    known, assumed, without = (assessed(case, 0.02).values[2] for case in (true, bare, warm))
    assert assumed == approx(known, rel=0.35) and without < 0.5 * known
    assert system_of(true).layout.doubts == ()
    assert "is estimated from the load" in system_of(bare).layout.doubts[0][0]
    assert "No plant fails more often in cold" in system_of(warm).layout.doubts[0][0]


def test_one_weather_year_and_plants_that_never_fail_are_warned_of():
    case = with_load(np.full(YEAR, 80.0), COAL, plant("Unit", 50, 2, 0.1))
    assert "one weather year, which says little" in system_of(case).layout.doubts[0][0]
    assert never_failing(case) == ["Coal"]


def three_years():
    peaks = np.ones((3, YEAR))
    peaks[:, 5] = 3, 2, 1.5
    return with_years_apart(with_load(peaks.ravel(), COAL))


@pytest.mark.parametrize("name", ["folder", "case.xlsx"])
def test_several_years_become_a_weather_table_that_is_saved(name, tmp_path):
    case = three_years()
    assert (case.hours.rows, case.hours.columns["demand"].max()) == (YEAR, approx(2, 1e-3))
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
    assert never_failing(load_case(name)) == []


def test_every_plant_that_is_imported_can_fail_or_follows_the_weather():
    plants = (standing(source) for source in KINDS)
    steady = [each for each in plants if not (each.variable or each.storage_hours)]
    assert len(steady) > 8 and all(each.outage_rate and each.unit_size for each in steady)
