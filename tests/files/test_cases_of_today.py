import pandas as pd
import pytest
from pytest import approx

from model import load_case, solve
from model.case.history import by_year
from model.case.hours import SYNTHETIC
from model.reporting.content import Chart
from model.reporting.views.plan.reality_views import reality_check
from tests.helpers import SHARED, needs_shared

TODAY = ["texas-2027-2042", "us-2027-2050", "denmark-2027-2040"]


@pytest.mark.parametrize("name", TODAY)
def test_each_has_hours_stores_closures_and_early_branches(name):
    case = load_case(name)
    techs = case.technologies
    assert case.hours.source.startswith(SYNTHETIC)
    assert 1 <= sum(tech.storage_hours > 0 for tech in techs) <= 2
    assert any(tech.can_close and tech.existing_fixed_cost for tech in techs)
    assert all(tech.fuel and tech.kind for tech in techs)
    assert case.scenario_count <= 12
    assert {row.parameter for row in case.branches} == {"large_load", "cost", "carbon_price"}
    assert max(row.year for row in case.branches) <= case.first_year + 4


@pytest.mark.parametrize("name", TODAY)
def test_each_starts_near_the_real_mix_on_yearly_totals(name):
    plan = solve(load_case(name).with_settings(use_hours=False), gap=0.01, workers=1)
    mix, builds = (item for item in reality_check(plan) if isinstance(item, Chart))
    real, model = mix.traces
    assert (real.y - model.y).abs().max() < 10
    assert (builds.traces[0].y > 0).all()


@needs_shared
def test_the_real_wind_additions_are_those_of_eia_860():
    path = SHARED / "fleet/eia860/3_2_Wind_Y2024.xlsx"
    farms = pd.read_excel(path, header=1, engine="openpyxl")
    for name, rows in ("us-2027-2050", farms), ("texas-2027-2042", farms[farms["State"] == "TX"]):
        ours = by_year(load_case(name), "actual_additions")["Wind"].dropna()
        theirs = rows.groupby("Operating Year")["Nameplate Capacity (MW)"].sum()
        assert list(ours) == approx(list(theirs[ours.index]), abs=1)
