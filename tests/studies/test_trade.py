"""The studies, on cases with zones or a market."""

from dataclasses import replace

from pytest import approx

from model.case.schema import Zone
from model.studies.prices import marginal_prices, zone_prices
from tests.helpers import EXACT, exact, known_3, series, small, tech

FULL = known_3("line_is_full")  # City takes 75 MW: 40 of Plain's coal at 20, and its own gas at 50


def test_zones_part_in_price_where_the_line_is_full_and_by_its_losses_where_it_is_not():
    table = zone_prices(exact(FULL))
    assert table.values.tolist() == [
        ["base", 2030, "City", approx(50)],
        ["base", 2030, "Plain", approx(20)],
    ]
    wide = replace(FULL.technologies[2], capacity=200, efficiency=0.8, cost=2)
    plan = exact(replace(FULL, technologies=(*FULL.technologies[:2], wide)))
    assert zone_prices(plan)["price"].tolist() == approx([(20 + 2) / 0.8, 20])


def test_the_regions_price_is_the_mean_of_its_zones_by_load():
    zones = FULL.zones[0], replace(FULL.zones[1], large_load_share=1)
    case = replace(FULL, zones=zones).with_series(series("large_load", "average MW", {2030: 100}))
    assert marginal_prices(exact(case), EXACT).table["power"][0] == approx(
        (75 * 50 + 125 * 20) / 200
    )


def test_a_zone_that_goes_without_has_the_price_of_that():
    coal = tech("Coal", capacity=300, cost=20, zone="A")
    zones = Zone(zone="A", demand_share=1), Zone(zone="B", demand_share=1)
    case = replace(small(coal, shortfall_cost=900), zones=zones)
    assert zone_prices(exact(case))["price"].tolist() == approx([20, 900])
