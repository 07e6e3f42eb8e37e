from dataclasses import replace

import pytest

from model.case.errors import CaseError
from model.case.hours import Hours
from model.case.lines import new_line, new_market
from model.case.schema import Zone
from model.files.store import builtin_case, builtin_cases


@pytest.mark.parametrize(
    ("kind", "build_cost", "fixed_cost", "efficiency", "lead_time"),
    [
        ("Overhead AC", 450, 6.75, 0.9628, 6),  # 0.75 × 600; 1.5 %; 0.62 % × 6
        ("Overhead HVDC", 1000, 15, 0.9514, 7),  # 0.6 × 600 + 640; 0.31 % × 6 + 3 %
        ("Subsea HVDC", 2572, 57.9, 0.9514, 7),  # 3.22 × 600 + 640; 48.3 + 9.6
    ],
)
def test_a_line_of_600_km_by_hand(kind, build_cost, fixed_cost, efficiency, lead_time):
    line = new_line("West", "East", 700, 600, kind, "EUR")
    assert (line.build_cost, line.fixed_cost) == (build_cost, fixed_cost)
    assert (line.efficiency, line.lead_time, line.block_size) == (efficiency, lead_time, 700)
    in_dollars = new_line("West", "East", 700, 600, kind)
    assert in_dollars.build_cost == pytest.approx(1.13 * build_cost)


def test_a_length_in_metres_is_refused():
    with pytest.raises(CaseError, match="at most 4,000 km"):
        new_line("West", "East", 700, 600_000)


def test_a_market_follows_the_price_column_or_says_that_its_price_is_assumed():
    case = replace(builtin_case(builtin_cases()[0]), hours=None)
    flat = new_market(case, 100)
    assert flat.cost > 0 and not flat.price_profile and "price is assumed" in flat.source
    zones = Zone(zone="A", demand_share=1), Zone(zone="B", demand_share=2)
    case = replace(case, hours=Hours.of({"price": [-10, 70]}), zones=zones)
    market = new_market(case, 100)
    assert (market.zone, case.base("cost", market)[0]) == ("B", 30)
