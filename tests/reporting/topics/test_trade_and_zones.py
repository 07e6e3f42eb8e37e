"""Purchases, sales, zones and lines in the views, against figures worked out by hand."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pytest import approx

from model.reporting import draw
from model.reporting.briefing import briefing
from model.reporting.exports.report import html_report
from model.reporting.exports.slides import slide_deck
from model.reporting.exports.tables import iamc_csv, results_workbook
from model.reporting.sections import plan_sections
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.hours.dispatch import hour_items, week_items
from model.reporting.topics.hours.network import network
from model.reporting.topics.plan.actions import recommendation
from model.reporting.topics.plan.bills import bills_chart
from model.reporting.topics.plan.capacity import capacity_charts
from model.reporting.topics.plan.costs import beside_cost
from model.reporting.topics.plan.mix import mixes
from model.reporting.topics.plan.trade import trade_charts
from model.results.costs import cost_items
from model.results.hours.dispatch import NodeHours
from model.runs.run import solve_run
from tests.helpers import COAL, EXACT, MARKET, TIE, YEAR, exact, small, two_zones, with_hours

GWH = YEAR / 1000  # in an average MW


@pytest.fixture(scope="module")
def trading():
    """At 20 it buys 40 MW beside 10 of coal. At 60 it sells 20 MW."""
    case = with_hours(small(COAL, replace(MARKET, price_profile="price"), load=50), price=[1, 3])
    return solve_run(case, {}, EXACT)


@pytest.fixture(scope="module")
def zoned():
    """Loads of 10 and 90 MW in each zone. The South gets 10 MW by line, and then the line's 20."""
    case = with_hours(two_zones(), demand=[1, 9])
    return solve_run(
        replace(
            case, technologies=(replace(case.technologies[0], capacity=200), *case.technologies[1:])
        ),
        {},
        EXACT,
    )


def first_values(chart):
    return {trace.name: pd.Series(trace.y).iloc[0] for trace in chart.traces}


def test_purchases_and_sales_stand_apart_in_every_view(trading):
    plan = trading.plan
    mix = first_values(mixes(plan)[0])
    assert mix == approx(
        {"Coal": 40 * GWH, "Market purchases": 20 * GWH, "Market sales": -10 * GWH}
    )
    bills = {"Fuel and running": 24, "Purchases": 8, "Sales": -12, "After sales": 20}
    assert first_values(bills_chart(plan)) == approx(bills)
    items = cost_items(plan) / YEAR
    assert items[items != 0].to_dict() == approx(
        {"Running Coal": 1200, "Buying power": 400, "Selling power": -600}
    )
    money, share, co2 = trade_charts(plan)
    assert "Purchases average 20.0 USD/MWh" in money.takeaway
    assert "Sales average 60.0 USD/MWh" in money.takeaway
    assert share.takeaway == "In 2030: 33 %."
    assert first_values(co2) == approx({"Our own plants": 40 * GWH, "Imported": 10 * GWH})
    said = str(beside_cost(plan)[0].as_text())
    assert "33 % of supply, with 87.6 kt of CO₂" in said
    node = NodeHours(plan, 2030, "base", plan.hours(2030))
    week, prices = week_items(node, "hardest")
    drawn = {trace.name: list(trace.y) for trace in (*week.traces, *prices.traces)}
    assert (drawn["Market purchases"], drawn["Market sales"], drawn["Market's price"]) == (
        [40, 0],
        [0, -20],
        [20, 60],
    )


def test_a_case_without_them_shows_nothing_of_markets_or_zones():
    run = solve_run(small(COAL), {}, EXACT)
    report = html_report("", plan_sections(run)).decode().partition("</script>")[2]
    assert not [word for word in ("Market", "Sales", "Each zone", "imported") if word in report]


def test_the_diagram_has_each_lines_flow_and_each_zones_price(zoned):
    diagram, lines, zones = network(zoned.plan)
    assert [trace.labels for trace in diagram.traces[1:]] == [
        ["20 MW\nnet 15 MW to South\nfull 4,380 h"],
        ["North\n30 USD/MWh", "South\n40 USD/MWh"],
    ]
    assert len(draw.figure(diagram).layout.annotations) == 3
    assert lines.frame.iloc[0].tolist() == [
        "Tie",
        "North",
        "South",
        20,
        approx(15),
        approx(0),
        4380,
    ]
    assert zones.frame["Generated (GWh)"].tolist() == approx([65 * GWH, 35 * GWH])
    assert network(exact(two_zones()))[2].frame["Price (USD/MWh)"].tolist() == approx([30, 50])


def test_a_zones_charts_add_up_to_its_own_load(zoned):
    plan = zoned.plan
    north, south = (first_values(mixes(plan, zone=z)[0]) for z in ("North", "South"))
    assert north == approx({"Coal": 65 * GWH, "Out by line": -15 * GWH})
    assert south == approx({"Gas": 35 * GWH, "In by line": 15 * GWH})
    assert first_values(capacity_charts(plan, "South")[0]) == approx({"Gas": 100, "Peak load": 90})
    assert first_values(capacity_charts(plan)[0]) == approx(
        {"Coal": 200, "Gas": 100, "Peak load": 180}
    )
    node = NodeHours(plan, 2030, "base", plan.hours(2030)).in_zone("South")
    _, week, _, _, tightest = hour_items(node, "hardest", "price")
    assert {t.name: list(t.y) for t in week.traces} == {
        "Gas": [0, 70],
        "In by line": [10, 20],
        "Load": [10, 90],
    }
    assert tightest.frame["Technology"].tolist() == ["Gas"]


def test_a_new_line_is_an_order_in_the_recommendation_and_the_deck():
    line = replace(TIE, technology="=Up <b>", block_size=30, build_cost=876, lifetime=10)
    run = solve_run(two_zones(line=line), {}, EXACT)
    assert recommendation(run.plan).startswith(
        "In 2030, order 30 MW of =Up <b> line, investing 26.3"
    )
    deck = Presentation(io.BytesIO(slide_deck("Deck", plan_sections(run), briefing=briefing(run))))
    titles = [slide.shapes.title.text for slide in deck.slides if slide.shapes.title]
    assert "order 30 MW of =Up <b> line" in titles[1]


def test_the_exports_and_compare(trading, zoned):
    table = pd.read_csv(io.BytesIO(iamc_csv(trading))).set_index("Variable")["2030"]
    wanted = {"Secondary Energy|Electricity": 40, "Imports|Electricity": 20, "Emissions|CO2": 40}
    assert (table[list(wanted)] / GWH).to_dict() == approx(wanted)
    book = openpyxl.load_workbook(io.BytesIO(results_workbook(zoned)))
    assert [row[2] for row in book["result zones"].values] == ["Zone", "North", "South"]
    plate = replace(solve_run(zoned.base, {"use_zones": False}, EXACT), name="One place")
    headlines = compared([zoned, plate], zoned).items[0].frame
    assert headlines["Cost"][1].endswith("(−19 %)")  # 100 × 30, against 65 × 30 + 35 × 50
    assert compared([trading], trading).items[0].frame["Bought"][0] == "33 % of supply"
