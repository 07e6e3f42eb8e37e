import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pytest import approx

from model import CaseError, load_case, solve
from model.parallel.watch import Watch
from model.runs.project import Project, write_project
from model.runs.run import Run
from model.solving.options import Options
from model.solving.planner import find_plan
from model.weather.hours import with_synthetic_hours
from tests.helpers import (
    COAL,
    GAS,
    HIGH_LOW,
    KNOWN_2,
    KNOWN_3,
    SHARED,
    YEAR,
    exact,
    expected,
    known_2,
    known_3,
    known_run,
    needs_shared,
    series,
    sharing_solves,
    small,
    tech,
    ten_days,
    with_hours,
)

BATTERY = tech("Battery", capacity=30, storage_hours=2, efficiency=0.8)
SOLAR = tech("Solar", capacity=150, profile="sun")


@pytest.fixture(params=["auto", "benders"])
def solved(request):
    """Cases this small go to HiGHS whole, unless cuts are asked for."""
    return partial(exact, method=request.param)


@pytest.mark.parametrize("name", sharing_solves(KNOWN_2 + KNOWN_3))
def test_known_optima_of_later_formats(name):
    plan, wanted = known_run(name).plan, expected(name)
    assert plan.status == "optimal"
    assert plan.objective == approx(wanted["objective"], rel=3e-5 if plan.case.hours else 1e-6)
    assert plan.bound <= wanted["objective"] + 1e-7 * abs(wanted["objective"])


@pytest.mark.parametrize(
    "name", [n for n in KNOWN_3 if not n[-1].isdigit() and known_3(n).hours_in_use]
)
def test_markets_and_zones_in_the_kernels(name):
    plan = exact(ten_days(name), gap=1e-5, method="benders")
    assert plan.objective == approx(expected(name)["objective"], rel=3e-5)


@pytest.mark.parametrize("method", ["direct", "subtrees", "benders"])
def test_a_day_repeated_costs_what_the_day_does(method):
    """24 rows go to HiGHS and 240 to the kernel, with heat, three stores and a waste limit."""
    plan = exact(ten_days("hours_3"), gap=1e-4, method=method, workers=2)
    assert plan.status == "optimal"
    assert plan.objective == approx(expected("hours_3")["objective"], rel=1e-4)


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "course_thermal",
        "course_renewables",
        "pypsa_stochastic",
        "zones_week",
        "hydrogen_year",
        pytest.param("course_three_zones", marks=pytest.mark.long),
        pytest.param("zones_year", marks=pytest.mark.long),
        pytest.param("grid_year", marks=pytest.mark.long),
        pytest.param("grid_year_two_stores", marks=pytest.mark.long),
    ],
)
def test_real_hours(name):
    folder = SHARED.parent / "cases/real_hours" / name
    wanted = json.loads((folder / "expected.json").read_text())["objective"]
    plan = solve(folder, gap=1e-4, time_limit=300)
    assert plan.bound <= wanted * (1 + 1e-9) <= plan.objective * (1 + 2e-9) <= wanted * 1.00011


def test_forty_weather_years():
    wind = tech("Wind", capacity=100)
    case = with_synthetic_hours(small(replace(GAS, capacity=400), wind), "europe", years=40)
    hours = case.hours
    left = np.maximum(100 * hours.shape("demand") - 100 * hours.columns["wind"], 0)
    assert hours.rows == 40 * YEAR
    assert exact(case, gap=1e-4).objective == approx(left.mean() * YEAR * 50, rel=1e-4)


def test_demand_that_must_be_met_in_the_peak_hour_sizes_the_fleet(solved):
    peaker = tech("Peaker", cost=50, block_size=10, max_blocks=50, fixed_cost=40)
    case = with_hours(small(peaker, years=2, branches=HIGH_LOW), demand=[1] * 299 + [2])
    plan = solved(case, gap=1e-5)
    assert plan.dispatch["capacity_mw"].tolist() == [200, 240, 200, 200]


def test_an_hour_that_cannot_be_served_is_explained(solved):
    plan = solved(with_hours(small(replace(GAS, capacity=120)), demand=[1, 1, 1, 2]))
    assert plan.status == "infeasible"
    assert "cannot be met in every hour. In 2030" in plan.message
    assert "87.6 GWh" in plan.message  # (160 − 120) MW for a quarter of the year
    assert "Allowing unserved energy" in plan.message


def test_a_budget_and_a_weight_on_bad_outcomes_hold_with_hours(solved):
    """The battery moves 12 MW on average, so 38 MW are left. Half a tonne each needs 5/6 gas."""
    case = with_hours(
        small(COAL, GAS, SOLAR, BATTERY, emission_budget=19 * YEAR, risk_weight=0.5),
        sun=[0, 1, 1, 0],
    )
    assert solved(case).objective == approx(38 * YEAR * (30 / 6 + 50 * 5 / 6))


def test_nothing_is_built_for_nothing_with_hours(solved):
    spare = tech("Spare", block_size=50, max_blocks=9, build_cost=100, cost=1)
    plan = solved(with_hours(small(GAS, spare, cost_weight=0), demand=[1, 3]), gap=1e-5)
    assert (plan.expected_emissions, plan.orders["blocks"].sum()) == (approx(0, abs=1), 3)


def test_a_plan_gives_its_hours(solved):
    plan = solved(with_hours(small(GAS, SOLAR, BATTERY), sun=[0, 1, 1, 0]))
    hours = plan.hours(2030)
    assert hours["charge_mw"]["Battery"].tolist() == approx([0, 30, 30, 0])
    assert hours["curtailed_mw"]["Solar"].tolist() == approx([0, 20, 20, 0])
    assert hours["power_price"].tolist() == approx([50, 0, 0, 50], abs=1e-3)
    assert np.ptp(hours["level_mwh"]["Battery"]) == approx(48)
    row = plan.dispatch.set_index("technology").loc["Battery"]
    assert [row["charge_mwh"], row["discharge_mwh"], row["generation_mwh"]] == approx(
        [15 * YEAR, 12 * YEAR, 0]
    )
    for year, scenario in (2031, None), (2030, "other"):
        with pytest.raises(CaseError):
            plan.hours(year, scenario)
    with pytest.raises(CaseError, match="not been dispatched on hours"):
        exact(small(GAS)).hours(2030)


def test_the_hours_add_up_to_the_plans_totals(solved):
    plan = solved(known_2("hours_5"), gap=1e-4)
    for (scenario, year), rows in list(plan.dispatch.groupby(["scenario", "year"]))[::4]:
        made = plan.hours(year, scenario)["generation_mw"].mean() * YEAR
        total = rows["generation_mwh"].sum()
        assert made.tolist() == approx(rows["generation_mwh"].tolist(), abs=3e-3 * total)


def test_charging_and_discharging_at_once_is_netted_out_unless_it_pays(solved):
    flat = with_hours(small(SOLAR, BATTERY), sun=[1] * 240)
    hours = solved(flat, gap=1e-4).hours(2030)
    assert np.minimum(hours["charge_mw"], hours["discharge_mw"]).to_numpy().max() < 1e-6
    paid = solved(
        with_hours(small(replace(SOLAR, cost=-10), BATTERY), sun=[1])
    )  # one row, so no tie
    assert "discharging at once: up to 52.6 GWh" in paid.warnings[0]  # 30 MW × 20 %


class Listener(Watch):
    shows_provisional = True

    def __init__(self):
        self.heard = {}

    def news(self, kind, content):
        self.heard.setdefault(kind, content)


def test_a_provisional_plan_comes_first_and_cannot_be_saved():
    watch, case = Listener(), known_2("hours_2")
    plan = find_plan(case, Options(gap=1e-3, method="benders", workers=1), watch)
    early = watch.heard["provisional"]
    assert (early.provisional, early.status, early.gap, plan.provisional) == (
        True,
        "feasible",
        None,
        False,
    )
    with pytest.raises(CaseError, match="provisional"):
        write_project(Project(runs=(Run("", case, {}, early),)))


def test_there_is_a_provisional_plan_where_rounding_would_overspend():
    """Of 50 million, the relaxation buys one block for 30 and 0.8 of one for 25."""
    large, other = (
        tech(name, block_size=size, max_blocks=9, build_cost=cost, lifetime=100)
        for name, size, cost in (("Large", 30, 1000), ("Small", 20, 1250))
    )
    case = small(GAS, large, other, yearly=[series("build_budget", "million", {2030: 50})])
    watch = Listener()
    find_plan(with_hours(case, demand=np.ones(24)), Options(method="benders", workers=1), watch)
    assert 0 < watch.heard["provisional"].orders["investment"].sum() <= 50e6


def test_a_solve_of_another_region_at_other_prices_does_no_harm():
    case = known_2("hours_1")
    other = case.with_settings(cost_weight=0.3).with_series(series("demand", "GWh", {2030: 3}))
    exact(other, gap=1e-3, method="benders")
    plan = exact(case, gap=1e-5, method="benders")
    assert plan.objective == approx(expected("hours_1")["objective"], rel=3e-5)


@pytest.mark.long
def test_the_us_is_checked_on_every_hour():
    plan = solve(load_case("us-2027-2050"), gap=0.005, time_limit=300)
    assert plan.status == "feasible" and plan.gap <= 0.005  # its standard's rows are estimates
    assert "all 8,760 synthetic hours" in plan.message
