import io
from dataclasses import replace

import numpy as np
import pandas as pd
from pptx import Presentation
from pytest import approx

from model.case.futures import Ranges
from model.parallel.watch import Watch
from model.reporting import draw
from model.reporting.content import Section
from model.reporting.exports.charts import frame_csv
from model.reporting.exports.slides import slide_deck
from model.reporting.topics.hours.dispatch import flat_table, hour_items
from model.reporting.topics.studies.hours_effect import hours_effect_items
from model.reporting.topics.studies.stress import stress_items
from model.results.hours.dispatch import NodeHours
from model.solving.options import Options
from model.studies import tradeoffs
from model.studies.hours_effect import hours_effect
from model.studies.prices import marginal_prices
from model.studies.room import room_to_choose
from model.studies.sensitivity import tornado
from model.studies.stress import regret, stress_test
from model.studies.tradeoffs import frontier, risk_sweep
from model.weather.hours import unseen_weather, with_synthetic_hours
from tests.helpers import COAL, GAS, HIGH_LOW, YEAR, exact, small, tech, with_hours

FINE = Options(gap=1e-5, workers=1)
PEAKER = tech("Peaker", cost=80, block_size=20, max_blocks=9, fixed_cost=50)
# 80 MW for three quarters of the year, and 160 for one.
PEAKY = with_hours(small(COAL, PEAKER, shortfall_cost=1000), demand=[1, 1, 1, 2])


def test_what_the_hours_changed():
    result = hours_effect(exact(PEAKY), FINE)
    assert (result.hourly.orders["blocks"].sum(), len(result.yearly.orders)) == (3, 0)
    table = hours_effect_items(result)[0].frame.set_index("Measure")
    assert table.loc["Unserved in the dispatch"].tolist() == [
        "0 h a year",
        "not known",
        "2,190 h a year",
    ]
    assert table.loc["Energy unserved"].iloc[2] == "131 GWh a year"


def test_a_price_is_that_of_the_hours_weighted_by_load():
    case = replace(PEAKY, technologies=(COAL, replace(GAS, cost=80)))
    assert marginal_prices(exact(case)).table["power"][0] == approx(0.6 * 30 + 0.4 * 80, rel=1e-3)


def test_the_other_studies_rest_on_hours():
    plan = exact(PEAKY)
    (peaker,) = room_to_choose(plan, 0.04, FINE)
    assert (peaker.verdict, peaker.least, peaker.most) == ("must", 60, 80)
    points = frontier(plan, FINE, steps=2)
    assert [points[0].emissions, points[-1].emissions] == approx([85 * YEAR, 0], abs=10)
    assert tornado(plan, FINE).swings["Demand ±5 %"][1].orders["blocks"].sum() == 4
    tree = replace(PEAKY, last_year=2031, branches=HIGH_LOW)
    assert len(risk_sweep(exact(tree), FINE)) == 5
    result = regret(tree, {"a": exact(tree)}, FINE)
    assert result.replays["a"].spending == approx(result.best["a"].scenarios["cost"], rel=1e-4)


def synthetic(**settings):
    plants = replace(GAS, capacity=130), tech("Wind", capacity=60), tech("Solar", capacity=80)
    return with_synthetic_hours(small(*plants, **{"shortfall_cost": 1000} | settings), "texas")


def test_the_stress_test_meets_unseen_weather():
    case = synthetic()
    result = stress_test(case, {"a": exact(case, gap=1e-3)}, Ranges(0, 0, 0.1), 1, FINE, count=2)
    years, own = list(map(unseen_weather(case.hours, 1, 1), range(40))), case.hours.columns
    for future, number in enumerate([0, 7]):
        year = {n: years[number][n] * own[n].mean() / np.mean([y[n] for y in years]) for n in own}
        assert not np.allclose(year["wind"], own["wind"], atol=0.1)
        short = np.maximum(100 * year["demand"] - 60 * year["wind"] - 80 * year["sun"] - 130, 0)
        assert result.replays["a"].short_hours[future, 0] == approx((short > 0.02).sum(), abs=1)
        assert result.replays["a"].unserved[future, 0] == approx(short.sum(), rel=0.01)
    table, *_, note = stress_items(result)
    assert "Unserved energy with no breakdowns, on average" in table.frame.iloc[:, 0].tolist()
    assert "40 synthetic weather years that the plan has not seen" in note.detail


def test_own_hours_are_reshuffled_within_their_season():
    hours = with_hours(small(COAL), demand=np.arange(YEAR) + 1).hours
    year = unseen_weather(hours, 1, 1)(0)["demand"]
    moved = np.abs((year - hours.columns["demand"] + YEAR / 2) % YEAR - YEAR / 2)
    assert 0 < moved.max() <= 3 * 168
    assert unseen_weather(PEAKY.hours, 1, 1) is None


def test_the_views_of_a_year_and_their_exports():
    case = synthetic()
    case = replace(
        case,
        technologies=(
            *case.technologies,
            tech("Store", capacity=5, storage_hours=4, efficiency=0.9),
        ),
    )
    plan = exact(case, gap=1e-4)
    node = NodeHours(plan, 2030, "base", plan.hours(2030))
    figures, week, level, prices, tightest = hour_items(node, "hardest", "price")
    *areas, load = week.traces
    assert sum(t.y for t in areas if t.name != "Curtailed") == approx(load.y, abs=0.02)
    assert "Not served" in [t.name for t in areas]
    assert figures.figures[0].detail.endswith(f"in {(node.unserved > 0.02).sum()} h")
    assert np.nanmax(prices.traces[0].y) == approx(1000, rel=1e-3)
    load, wind, sun = (
        size * case.hours.columns[n] for size, n in ((100, "demand"), (60, "wind"), (80, "sun"))
    )
    tight = np.argsort(wind + sun - load)[:100]
    assert tightest.frame.set_index("Technology").loc["Wind", "Gave (MW)"] == approx(
        wind[tight].mean(), abs=0.02
    )
    assert node.calendar.day(node.rows("summer")[0][0])[-3:] in ("Jun", "Jul", "Aug")
    assert node.rows("3")[0] == range(336, 504)
    assert all(draw.figure(chart).data for chart in (week, level, prices))
    assert len(prices.data()) == YEAR
    deck = Presentation(io.BytesIO(slide_deck("", [Section("", [week, level, prices], "")])))
    assert [any(s.has_chart for s in slide.shapes) for slide in deck.slides] == [0, 1, 1, 0]
    flat = pd.read_csv(io.BytesIO(frame_csv(flat_table(node))))
    assert flat["demand (MW)"].mean() == approx(100, abs=1e-3)


class Listener(Watch):
    def __init__(self):
        self.parts = []

    def news(self, kind, content):
        self.parts += [len(content)] if kind == "so_far" else []


def test_a_large_trees_frontier_goes_by_weights_and_comes_point_by_point(monkeypatch):
    monkeypatch.setattr(tradeoffs, "needs_fractions", lambda tree: True)
    clean = tech("Clean", capacity=200, cost=70)
    case = with_hours(small(COAL, clean), demand=np.resize([0.5, 1.0], 240))
    first, watch = exact(case, method="benders"), Listener()
    points = frontier(first, FINE, watch)
    # Coal at 30 and 1 t/MWh gives way at 40 a tonne: between weights of 0.6 (33) and 0.4 (75).
    assert [point.plan.case.settings.cost_weight for point in points] == [1, 0.4]
    assert (points[1].per_tonne, points[1].emissions) == approx((40, 0), abs=0.01)
    assert watch.parts == [1, 1, 1, 2, 2] and not points[1].skipped
