from dataclasses import replace

from pytest import approx

from model import builtin_cases, load_case
from model.reporting import draw, words
from model.reporting.palette import scenario_styles, technology_styles
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.inputs.tree import tree_chart
from model.reporting.topics.plan.headline import headline
from model.reporting.topics.plan.mix import fans
from model.reporting.topics.plan.orders import order_tables
from model.runs.run import solve_run
from tests.helpers import COAL, EXACT, GAS, branch, exact, known, series, small, speed, tech


def test_what_to_order_now_and_what_it_costs():
    plan = exact(known("by_hand"))
    now, waiting = order_tables(plan)
    assert now.takeaway == "In 2030, order 40 MW, for 60 million USD."
    assert [m.value for m in headline(plan).figures] == [
        "53.3 million USD",
        "30.4 USD/MWh",  # over two years of 876 GWh
        "1.577 Mt",
        "All served",
    ]
    assert waiting.frame.empty


def test_units_fit_the_case():
    town, nation = (
        words.Units.of(known("town_heat_units")),
        words.Units.of(load_case("us-2025-2050")),
    )
    assert (town.energy.name, town.mass.name, town.money.name) == ("GWh", "kt", "million USD")
    assert (nation.energy.name, nation.mass.name, nation.money.name) == ("TWh", "Mt", "billion USD")


def test_many_scenarios_are_bands():
    forks = [branch(2031, f"s{i}", 0.04, "demand", level=i / 25) for i in range(1, 26)]
    whole, middle, average = fans(exact(small(COAL, years=2, branches=forks)))[0].traces
    assert [whole.low[1], middle.low[1], average.y[1], middle.y[1], whole.y[1]] == approx(
        [876 * i / 25 for i in (1, 3, 13, 23, 25)]
    )
    assert len(tree_chart(speed("fan_1000")).traces[0].x) < 300


def test_negative_emissions_and_caps_solve_and_draw():
    capture = tech("Capture", capacity=100, cost=80, emission_rate=-1)
    plan = exact(small(COAL, capture, years=2, yearly=[series("emission_cap", "kt", {2031: -438})]))
    assert plan.years["emissions_t"].tolist() == approx([876e3, -438e3])
    drawn = draw.figure(fans(plan)[-1])
    assert drawn.data[1].y == approx((876, -438))
    assert drawn.layout.yaxis.rangemode == "normal"
    assert drawn.layout.xaxis.dtick == 1


def test_a_comparison_shows_only_what_differs():
    case = small(COAL, GAS)
    runs = [
        replace(solve_run(case, values, EXACT), name=name)
        for name, values in (("A", {}), ("B", {"cost_weight": 0.5}))
    ]
    headlines, inputs, *charts = compared(runs, runs[0]).items
    assert headlines.frame.loc[1, ["Cost", "CO₂"]].tolist() == [
        "43.8 million USD (+67 %)",
        "350.4 kt (−60 %)",
    ]
    assert inputs.frame.to_numpy().tolist() == [["Weight on cost (λ)", "1", "0.5"]]
    (mix,) = (chart for chart in charts if getattr(chart, "key", "") == "compare_power")
    assert {t.name: t.y.iloc[0] for t in mix.traces} == approx({"Coal": -876, "Gas": 876})


def test_costs_in_different_currencies_are_not_compared():
    runs = [
        replace(solve_run(replace(small(COAL), currency=c), {}, EXACT), name=c)
        for c in ("USD", "EUR")
    ]
    section = compared(runs, runs[0])
    assert section.items[1].frame.loc[1, "Cost"] == "26.28 million EUR"
    assert not [chart for chart in section.charts if "USD" in chart.y_title]


def test_a_difference_within_the_gaps_is_marked():
    plan = replace(exact(small(COAL)), gap=0.004)
    assert words.difference(100.5, 100, plan, plan) == "+0.5 %, too close to call"
    assert words.difference(101, 100, plan, plan) == "+1 %"


def test_every_technology_and_scenario_has_its_own_look():
    for case in map(load_case, builtin_cases()):
        assert len(set(technology_styles(case).values())) == len(case.technologies)
    assert (
        scenario_styles(["high", "low"])["low"]
        == scenario_styles(["central", "high", "low"])["low"]
    )
