"""Markets, zones and lines in a case's files."""

from dataclasses import replace

import pytest

from model import CaseError, load_case, save_case
from model.case import limits
from model.case.schema import Zone
from model.files.store import read_case
from tests.helpers import COAL, KNOWN_3, MARKET, TIE, known_3, series, small, two_zones, with_hours

PLANTS = "technology,output,capacity,cost,zone,to_zone,sale_share,price_profile\n"
COAL_ROW = "Coal,power,100,30,North\n"
ZONES = "zone,demand_share\nNorth,1\nSouth,1\n"


@pytest.fixture
def opened(tmp_path):
    def opened(**tables):
        save_case(two_zones(), tmp_path)
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_case(tmp_path)

    return opened


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_every_known_case_opens_as_it_was_saved(tmp_path, suffix):
    for name in KNOWN_3:
        save_case(known_3(name), tmp_path / f"{name}{suffix}")
        assert load_case(tmp_path / f"{name}{suffix}") == known_3(name)


def test_a_case_without_zones_replaces_one_with_them(tmp_path):
    save_case(two_zones(), tmp_path)
    save_case(small(COAL), tmp_path)
    assert load_case(tmp_path) == small(COAL)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"technologies": PLANTS + "Coal,power,100,30,Nort\n"},
            "technologies.csv, row 2, column zone: 'Nort' is not a zone. Did you mean 'North'?",
        ),
        ({"technologies": PLANTS + "Coal,power,100,30\n"}, "Coal has no zone. Give one of: North,"),
        (
            {"technologies": PLANTS + COAL_ROW + "Tie,power,9,,North,north\n"},
            "row 3, column to_zone: Tie runs from North to itself",
        ),
        (
            {"technologies": PLANTS + COAL_ROW + "Tie,power,0,,North,South\n"},
            "zones.csv, row 3, column zone: South has power demand, but nothing can reach it",
        ),
        ({"zones": ""}, "column to_zone: Tie is a line, but the case has no zones"),
        ({"zones": ZONES + "north,1\n"}, "row 4, column zone: 'north' is already in row 2"),
        ({"zones": "zone,demand_share\nNorth,0\nSouth,\n"}, "The shares add up to 0"),
        (
            {"zones": ZONES + "".join(f"Z{n},0\n" for n in range(limits.ZONES))},
            f"zones; the limit is {limits.ZONES}",
        ),
        (
            {"zones": "zone,demand_share,profile\nNorth,1,nord\nSouth,1\n", "hourly": "north\n1\n"},
            "column profile: 'nord' is not a column of the hourly table. Did you mean 'north'?",
        ),
        (
            {"technologies": PLANTS + COAL_ROW + "Tie,power,9,,North,South,1\n"},
            "sale_share does not apply to a line",
        ),
        (
            {"technologies": PLANTS + "M,power,9,,North,,1,p\n", "hourly": "p\n-3\n1\n"},
            "'p' averages -1, but a price's mean must be above 0",
        ),
        (
            {
                "technologies": PLANTS + "M,power,9,,North,,1,p (ct/kWh)\n",
                "hourly": "p (ct/kWh)\n4\n",
            },
            "This price is not per MWh. Multiply it by 10",
        ),
        (
            {"technologies": "technology,output,zone,outage_rate\nA,power,North,0.1\n"},
            "A has an outage_rate, but no unit_size",
        ),
        (
            {
                "technologies": "technology,output,zone,outage_rate,ready_share\n"
                "A,power,North,0.1,1\n"
            },
            "1 is more than the 0.9 that its outage_rate leaves",
        ),
        (
            {
                "technologies": "technology,output,zone,ready_profile\nA,power,North,cold\n",
                "hourly": "cold\n90\n100\n",
            },
            "'cold' reaches 100, but a share is from 0 to 1",
        ),
    ],
)
def test_bad_input(opened, tables, said):
    with pytest.raises(CaseError) as caught:
        opened(**tables)
    assert said in str(caught.value)
    assert all(problem.remedy for problem in caught.value.problems)


def test_zones_are_found_in_any_case_of_letters_and_a_total_is_no_zone(opened):
    plants = PLANTS + "Coal,power,100,30,NORTH\nTie,power,50,,north,south\n"
    reading = opened(technologies=plants, zones=ZONES + "Total,2\n")
    assert [zone.zone for zone in reading.case.zones] == ["North", "South"]
    assert [(t.zone, t.to_zone) for t in reading.case.technologies][1] == ("North", "South")
    assert (reading.warnings[0].table, reading.warnings[0].row) == ("zones.csv", 4)


@pytest.mark.parametrize(
    ("hourly", "prices", "said"),
    [
        ("price\n-10\n90\n", [-10, 90], ""),
        ("price (USD/kWh)\n0.02\n0.06\n", [20, 60], ""),
        ("price\ncents/kWh\n2\n6\n", [20, 60], "is not an hour"),
        ("price\n0.02\n0.06\n", [0.02, 0.06], "Check that it is in USD per MWh"),
        ("price\n200\n600\n", [200, 600], "nor another currency"),
        ("price (EUR/MWh)\n20\n60\n", [20, 60], "is not in the case's currency, USD"),
    ],
)
def test_a_prices_unit_and_currency(opened, hourly, prices, said):
    plants = "technology,output,capacity,cost,emission_rate,zone,sale_share,price_profile\n"
    plants += "Coal,power,100,30,1,North\nMarket,power,60,,0.4,South,1,price\n"
    reading = opened(technologies=plants, hourly=hourly)
    assert reading.case.hours.columns["price"].tolist() == pytest.approx(prices)
    assert [said in str(warning) for warning in reading.warnings] == [True] * bool(said)


def test_a_market_with_no_co2_rate_is_flagged_only_where_co2_matters(tmp_path):
    case = small(COAL, replace(MARKET, emission_rate=0))
    capped = case.with_series(series("emission_cap", "kt", {2030: 500}))
    for each, count in (case, 0), (capped, 1):
        save_case(each, tmp_path)
        assert sum("counts as clean" in w.cause for w in read_case(tmp_path).warnings) == count


def test_a_line_named_after_a_fuel_burns_none_and_a_zone_may_only_pass_power_on(tmp_path):
    lines = replace(TIE, technology="Coal valley", to_zone="Hub"), replace(TIE, zone="Hub")
    case = with_hours(two_zones(lines[0], line=lines[1]), demand=[1, 2])
    save_case(replace(case, zones=(*case.zones, Zone(zone="Hub"))), tmp_path)
    assert read_case(tmp_path).warnings == ()
