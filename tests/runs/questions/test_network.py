"""The questions on markets and lines, and what is said where the network falls short."""

from dataclasses import replace

import pytest
from pytest import approx

from model.files.reading.document import checked
from model.runs.cap_start import first_year_emissions
from model.runs.controls import apply, in_effect
from model.runs.project import Project, read_project, write_project
from model.runs.questions.cards import QUESTIONS
from model.runs.run import solve_run
from tests.helpers import (
    COAL,
    EXACT,
    GAS,
    MARKET,
    TIE,
    YEAR,
    exact,
    small,
    tech,
    two_zones,
    with_hours,
)

from .test_questions import card

WIND = tech("Wind", block_size=20, max_blocks=9, build_cost=876, lifetime=10, zone="North")  # at 10
GROWING = replace(TIE, block_size=10, max_blocks=3, build_cost=876, lifetime=10)  # 10 per MWh


def cost(case, values):
    return solve_run(case, values, EXACT).plan.objective / YEAR


@pytest.mark.parametrize(
    ("case", "values", "per_hour"),
    [
        (small(COAL, GAS), card("trade", mw=20.0, price=10.0), 80 * 30 + 20 * 10),
        (small(COAL, GAS), card("trade", mw=20.0, price=70.0), 100 * 30 + 20 * (50 - 70)),
        # At 20 it buys, and at 60 it sells gas.
        (
            small(COAL, GAS),
            card("trade", mw=20.0, price=40.0, spread=0.5, year=2030),
            100 * 30 - 20 * (10 + 10) / 2,
        ),
        # The case's own market is changed, and no second one is added to trade with.
        (small(COAL, MARKET), card("trade", mw=10.0, price=20.0), 90 * 30 + 10 * 20),
        (small(COAL, MARKET), card("trade"), 100 * 30),
        # A peak of 100 MW has 80 MW firm, and half of 20 MW. Each MW missing costs 100.
        (
            small(
                replace(COAL, firm_share=0.8), load=60, reserve_margin=0, reserve_shortfall_cost=876
            ),
            card("trade", mw=20.0, price=30.0, firm=0.5),
            60 * 30 + 10 * 100,
        ),
        (two_zones(), {}, 70 * 30 + 30 * 50),
        (two_zones(), {"use_zones": False}, 100 * 30),
        (two_zones(), card("trade", mw=30.0, price=40.0, zone="South"), 70 * 30 + 30 * 40),
        (two_zones(), card("load", mw=10.0, chance=1.0, zone="North"), 80 * 30 + 30 * 50),
        (two_zones(), card("load", mw=10.0, chance=1.0, zone="South"), 70 * 30 + 40 * 50),
        (two_zones(line=GROWING), {}, 100 * 30 + 30 * 10),
        (two_zones(line=GROWING), card("line", rule="refuse it"), 70 * 30 + 30 * 50),
        (
            two_zones(line=replace(GROWING, build_cost=2628)),
            card("line"),
            80 * 30 + 20 * 50 + 10 * 30,
        ),
    ],
)
def test_by_hand(case, values, per_hour):
    assert cost(case, values) == approx(per_hour)


def test_a_new_line_has_catalogue_figures():
    """100 km cost 75 EUR/kW over 40 years and 1.5 % a year, and lose 0.62 %."""
    case, values = replace(two_zones(), currency="EUR"), card("line", mw=10.0, km=100)
    yearly = 10_000 * (75 / 40 + 1.12)
    assert cost(case, values) == approx(80 * 30 + (30 - 9.938) * 50 + yearly / YEAR)


@pytest.mark.parametrize("key", [key for key in QUESTIONS if key != "standard"])  # needs a year
def test_every_card_gives_a_valid_case_with_zones_and_a_market(key):
    solar = tech("Solar", capacity=10, profile="sun", variable=True, zone="South")
    engines = tech("Engines", cost=70, fuel="gas", block_size=10, zone="South")
    case = two_zones(
        WIND,
        solar,
        engines,
        tech("Hydro", capacity=5, zone="South"),
        replace(MARKET, zone="South"),
        line=GROWING,
        years=3,
    )
    asked = apply(
        with_hours(case, sun=[0, 0.5]), card(key, **{"per_mwh": 5.0} if key == "credit" else {})
    )
    assert exact(checked(asked), gap=0.01).found
    assert "Tie" not in [row.technology for row in asked.yearly if "subsidy" in row.parameter]


def test_a_case_without_zones_offers_nothing_of_them():
    case = small(COAL)
    assert not QUESTIONS["line"].fits(case)
    assert not {"use_zones", "load_zone", "trade_zone"} & set(
        in_effect(case, card("load") | card("trade"))
    )


def test_a_cap_starts_from_a_dispatch_with_zones_and_with_sales_in_spikes():
    assert first_year_emissions(two_zones()) == approx((70 + 30 * 0.4) * YEAR, rel=2e-3)
    spiky = with_hours(small(COAL, replace(MARKET, price_profile="p"), load=50), p=[0] * 199 + [1])
    assert first_year_emissions(spiky) == approx((10 + 20 + 0.005 * (70 - 30)) * YEAR, rel=5e-3)


@pytest.mark.parametrize("demand", [None, [1, 2]])
def test_no_plan_names_the_zone_and_its_line(demand):
    case = two_zones(line=replace(TIE, capacity=45 if demand is None else 55))
    case = replace(
        case, technologies=(replace(case.technologies[0], capacity=200), case.technologies[2])
    )
    run = solve_run(with_hours(case, demand=demand) if demand else case, {}, EXACT)
    assert "in South. In 2030" in run.cause
    assert f"South is tied to the rest by Tie ({55 if demand else 45} MW)" in run.cause
    assert {"use_zones": False} in [remedy.changes for remedy in run.remedies]


def test_unserved_energy_names_the_zone_and_blames_no_plant_beyond_a_full_line():
    case = two_zones(WIND, load=300, shortfall_cost=1000)
    (text,) = exact(case).warnings
    assert "Most goes unserved in South. South is tied to the rest by Tie (20 MW). No more" in text


def test_the_plan_says_where_lines_waste_power_and_where_it_builds_to_sell():
    paid = tech("Paid", capacity=200, cost=-10, zone="North")
    case = with_hours(two_zones(paid, line=replace(TIE, capacity=200, efficiency=0.9)), demand=[1])
    assert "Lines waste energy by sending both ways at once" in exact(case).warnings[0]
    (text,) = exact(small(COAL, replace(WIND, zone=""), MARKET)).warnings
    assert "builds plant while it is a net seller, of up to 175 GWh" in text  # 20 MW


def test_a_run_with_zones_and_a_synthetic_price_opens_from_a_project():
    case = with_hours(two_zones(shortfall_cost=1000, load=300), demand=[1, 2, 3])
    run = solve_run(case, card("trade", mw=10.0), EXACT)
    (opened,) = read_project(write_project(Project(runs=(run,))), "p").runs
    assert opened.plan.case == run.plan.case
    assert opened.plan.zones.equals(run.plan.zones)
    assert opened.plan.objective == approx(run.plan.objective)
