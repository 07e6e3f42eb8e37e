from pytest import approx

from model.reporting.topics.plan.reality import reality_check
from tests.helpers import COAL, GAS, exact, series, small, tech


def made(points, name):
    return series("actual_generation", "GWh", points, name)


def check(*technologies, **more):
    return reality_check(exact(small(*technologies, **more)))


def test_a_source_far_from_its_real_share_is_explained():
    chart, coal, gas = check(COAL, GAS, yearly=[made({2030: 438}, n) for n in ("Coal", "Gas")])
    assert chart.title == "The 2030 mix, model against real"
    assert coal.text.startswith("Coal is 50 points above its real share: at 30.0 USD/MWh")
    assert gas.text.startswith("Gas is 50 points below its real share: at 50.0 USD/MWh")


def test_the_latest_whole_record_is_used_and_both_years_are_named():
    real = [made({2026: 1, 2028: 600, 2029: 9, 2031: 9}, "Coal"), made({2026: 1, 2028: 200}, "Gas")]
    chart, coal, _ = check(COAL, GAS, yearly=real)
    assert [(t.name, list(t.y)) for t in chart.traces] == [
        ("Real, 2028", approx([75, 25])),
        ("Model, 2030", approx([100, 0])),
    ]
    assert coal.text.startswith("Coal is 25 points above its real share of 2028, with 876 GWh")


def test_a_share_that_only_growth_has_diluted_is_not_blamed_on_cost():
    real = [made({2028: 876}, "Coal"), made({2028: 0}, "Gas")]
    _, coal, _ = check(COAL, GAS, load=200, yearly=real)
    assert coal.text.endswith("its output is much the same, so the others have moved its share.")


def test_a_record_counts_for_five_years():
    assert check(COAL, yearly=[made({2025: 1}, "Coal")])
    assert not check(COAL, yearly=[made({2024: 1}, "Coal")])
    assert not check(COAL)


def wind(**columns):
    return tech("Wind", block_size=10, max_blocks=9, max_blocks_per_year=1, lead_time=2, **columns)


ADDED = series("actual_additions", "MW", {2025: 900, 2026: 10, 2027: 20, 2028: 30}, "Wind")


def test_builds_count_what_is_under_way_and_what_arrives_in_time():
    under_way = series("capacity", "MW", {2030: 5, 2031: 20, 2034: 20, 2035: 0}, "Wind")
    chart, note = check(COAL, wind(build_cost=1), years=8, yearly=[ADDED, under_way])
    # 15 MW in 2031, and 10 MW in each of 2032 to 2035, over five years.
    assert [t.y.iloc[0] for t in chart.traces] == approx([20, 11, 8])
    assert chart.traces[0].x == ["Wind (real: 2026–2028)"]
    assert "3 MW a year is already under way" in note.text
    assert "limit of 10 MW in 2030–2033" in note.text


def test_no_builds_are_explained():
    def why(plant, years):
        return check(COAL, plant, years=years, yearly=[ADDED])[1].text

    assert "At 9,000 USD/kW, the plan finds no more" in why(wind(build_cost=9000, cost=29), 6)
    assert "cannot be in service before 2032" in why(wind(), 2)
    assert "does not let the plan build any" in why(tech("Wind", capacity=1), 6)
