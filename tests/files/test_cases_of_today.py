from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from model import load_case, solve
from model.case.history import by_year
from model.case.hours import SYNTHETIC
from model.case.plants import never_failing
from model.catalogue.technologies import build_costs, catalogue, in_currency
from model.reporting.content import Chart
from model.reporting.topics.plan.reality import reality_check
from tests.helpers import SHARED, needs_shared

TODAY = ["texas-2027-2042", "us-2027-2050", "denmark-2027-2040"]
CITY = "city-2027-2045"


@pytest.mark.parametrize("name", [*TODAY, CITY])
def test_each_has_hours_stores_closures_and_early_branches(name):
    case = load_case(name)
    techs = case.technologies
    assert case.hours.source.startswith(SYNTHETIC)
    assert any(tech.storage_hours and tech.output == "power" for tech in techs)
    assert case.has_standard and not never_failing(case)
    assert case.series("retail_price").source
    assert any(tech.can_close and tech.existing_fixed_cost for tech in techs)
    assert all(tech.fuel and tech.kind for tech in techs if tech.is_plant)
    assert case.scenario_count <= 12
    assert {row.parameter for row in case.branches} >= {"large_load", "fuel_price"}
    assert max(row.year for row in case.branches) <= case.first_year + 4


@pytest.mark.parametrize("name", TODAY)
def test_each_starts_near_the_real_mix_on_yearly_totals(name):
    plan = solve(load_case(name).with_settings(use_hours=False), gap=0.01, workers=1)
    mix, builds = (item for item in reality_check(plan) if isinstance(item, Chart))
    real, model = mix.traces
    assert (real.y - model.y).abs().max() < 10
    assert (builds.traces[0].y > 0).all()


@pytest.mark.parametrize("name", [*TODAY, CITY])
def test_new_plant_has_the_catalogues_costs(name):
    case = load_case(name)
    shared = [t for t in case.technologies if t.block_size and t.technology in catalogue()]
    shared = [tech for tech in shared if tech.output == "power" and tech.power_share is None]
    assert len(shared) > 3
    for tech in shared:
        if (name, tech.technology) == ("denmark-2027-2040", "Solar"):  # by MW of fixed panels
            continue
        entry = in_currency(catalogue()[tech.technology], case.currency)
        usual = replace(case, yearly=tuple(build_costs(*[entry.technology] * 2, case.currency)))
        assert case.base("build_cost", tech) == approx(usual.base("build_cost", entry))
        assert (tech.heat_rate, tech.fixed_cost) == (entry.heat_rate, entry.fixed_cost)
        assert tech.block_size == entry.block_size or not tech.heat_rate or tech.unit_size


@needs_shared
def test_the_real_wind_additions_are_those_of_eia_860():
    path = SHARED / "fleet/eia860/3_2_Wind_Y2024.xlsx"
    farms = pd.read_excel(path, header=1, engine="openpyxl")
    for name, rows in ("us-2027-2050", farms), ("texas-2027-2042", farms[farms["State"] == "TX"]):
        ours = by_year(load_case(name), "actual_additions")["Wind"].dropna()
        theirs = rows.groupby("Operating Year")["Nameplate Capacity (MW)"].sum()
        assert list(ours) == approx(list(theirs[ours.index]), abs=1)


@pytest.mark.parametrize(
    ("name", "real"),
    # ERCOT North gave 56 USD/MWh in 2023 and 27 in 2024, PJM 48 in 2025 and 34 in 2024, and DK1
    # 79 EUR in 2023–25.
    [("texas-2027-2042", 41.5), ("us-2027-2050", 41), ("denmark-2027-2040", 79)],
)
def test_the_first_years_prices_are_those_of_a_power_system(name, real):
    case = load_case(name).with_settings(reliability_standard=None, reserve_margin=None)
    kept = tuple(replace(tech, can_close=False) for tech in case.technologies)
    plan = solve(replace(case, last_year=2027, branches=(), technologies=kept), workers=1)
    prices = plan.hours(2027)["power_price"].squeeze()
    assert prices.mean() == approx(real, rel=0.25)
    assert prices.round(2).value_counts(normalize=True).max() < 0.25
    if name == TODAY[0]:
        stores = plan.dispatch[plan.dispatch["technology"].str.contains("atter")]
        assert stores["discharge_mwh"].sum() / stores["capacity_mw"].sum() > 300


@pytest.mark.parametrize("name", [*TODAY, CITY])
def test_standards_hold_from_the_start_and_prices_answer_to_trade(name):
    case = load_case(name)
    assert case.settings.reliability_from is None
    assert all(tech.price_impact for tech in case.technologies if tech.is_market)
