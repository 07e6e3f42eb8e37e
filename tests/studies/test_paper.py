import pandas as pd
import pytest
from pytest import approx

from model import load_case, solve
from model.reporting.content import Chart, Grid
from model.reporting.paper import paper_figures
from model.reporting.paper.paper_check import PRINTED_GENERATION, paper_check
from model.reporting.paper.paper_figures import hindsight
from model.reporting.topics.plan.reality import reality_check
from model.runs.controls import apply
from model.solving.options import Options
from model.studies import paper
from model.studies.paper import for_outlook, paper_study
from tests.helpers import COAL, EXACT, SHARED, known, needs_shared, series, small

pytestmark = pytest.mark.xdist_group("paper")  # so that one process makes the studies


@pytest.fixture(scope="module")
def studies():
    cases = (
        apply(load_case(name), paper.PRESET) for name in (paper.PAPER_CASE, paper.OUTLOOK_CASE)
    )
    return [paper.paper_study(case, Options()) for case in cases]


def test_the_33_cells_of_table_1(studies):
    table = paper.table_1(studies[0]).round(4)
    assert {name: tuple(table[name]) for name in PRINTED_GENERATION} == PRINTED_GENERATION
    assert {plan.status for study in studies for plan in study.plans} == {"optimal"}


@needs_shared
def test_the_printed_tables_are_quoted_and_laid_out_rightly(studies):
    first, second = (pd.read_csv(SHARED.parent / f"paper/table{n}.csv") for n in (1, 2))
    assert {name: tuple(first[name]) for name in PRINTED_GENERATION} == PRINTED_GENERATION
    assert list(paper.table_1(studies[0])) == list(first)
    assert list(paper.table_2(studies[0])) == list(second)


def test_the_appendix_is_in_corrected_units():
    case = load_case(paper.PAPER_CASE)
    coal = case.technologies[0]
    assert len(case.technologies) == 16
    assert case.base("demand")[0] == approx(391_797.8307 * 8760)
    assert case.base("capacity", coal)[0] * coal.availability * 8760 == approx(1_873_516e3 / 0.8)
    assert case.base("emission_rate", coal)[0] == approx(
        513_190_165.1 * 44 / 12 / 1_873_516e3, rel=1e-5
    )


def test_the_paper_check_explains_the_unit_mix(studies):
    claims = paper_check(*studies)[0].frame.set_index("Paper")
    assert claims.loc["33 cells", "Ours"].startswith("33 match")
    assert claims.loc["5 of 11", "Ours"] == "5 of 11"
    assert claims.loc["89.5 %", "Ours"].startswith("5.8")
    assert "gives 89.5 %" in claims.loc["89.5 %", "Why"]
    assert "only 82.9 %" in claims.loc["97 %", "Why"]
    assert "save 98" in claims.loc["97 %", "Why"]


def test_the_outlook_has_what_really_happened(studies):
    chart = paper_figures.outlook(studies[1])[1]
    real = next(trace for trace in chart.traces if trace.name == "What really happened")
    assert real.y[2009] == approx(2269.5, abs=0.1)  # Mt, EIA's total for all producers


def test_projection_follows_the_least_squares_slope_from_the_first_year():
    rows = [
        series("cost", "per MWh", {2030: 10, 2031: 20, 2032: 14}, "Coal"),
        series("actual_generation", "GWh", {2030: 1, 2031: 1, 2032: 1}, "Coal"),
    ]
    assert paper.projection(small(COAL, years=3, yearly=rows)).base("cost", COAL) == approx(
        [10, 12, 14]
    )


@pytest.mark.parametrize(
    "name", ["town_heat_units", "two_stage_pypsa", "cap_too_tight", "heat_pump_reserve"]
)
def test_all_figures_for_a_case_with_no_history(name):
    study = paper.paper_study(known(name), EXACT)
    items = [
        *paper_figures.hindsight(study),
        *paper_figures.cutting(study),
        *paper_figures.outlook(study),
    ]
    by_key = {item.key: item for item in items if isinstance(item, Chart | Grid)}
    assert list(by_key) == [
        *(f"figure_{n:02}" for n in range(1, 7)),
        "table_1",
        "table_2",
        *(f"figure_{n:02}" for n in range(7, 14)),
    ]
    for key in "figure_03", "figure_05", "table_1", "table_2":
        assert by_key[key].takeaway == paper_figures.NO_HISTORY
    assert by_key["figure_02"].traces


@pytest.mark.parametrize("name", ["denmark-heat", "texas-2025-2040", "us-2025-2050"])
def test_the_cases_of_today_start_near_the_real_mix(name):
    plan = solve(name, gap=0.005)
    (chart,) = reality_check(plan)
    real, model = chart.traces
    assert (real.y - model.y).abs().max() < 10
    assert len({row.year for row in plan.case.branches}) > 1
    assert not plan.years["unserved_power_mwh"].any()
    assert not plan.years.query("year == @plan.case.first_year")["missing_reserve_mw"].any()
    if name == "denmark-heat":
        heat = plan.dispatch.groupby("technology")["heat_supplied_mwh"].sum()
        for kind in "co-generation", "heat pump", "boiler":
            assert heat.filter(like=kind).sum() > 0.1 * heat.sum()


def test_a_questions_year_moves_with_the_outlook():
    asked = {"carbon": True, "carbon_year": 2002, "cost_weight": 0.5, "emission_budget": 1e9}
    moved = for_outlook(asked)
    assert moved == {"carbon": True, "carbon_year": 2013, "cost_weight": 0.5}
    assert apply(load_case("paper-2009-2019"), moved).base("carbon_price")[-1] > 0


def test_the_tables_say_why_there_is_no_plan():
    case = apply(load_case("paper-1998-2008"), {"cap": "path", "cut": 1.0})
    items = hindsight(paper_study(case, Options(workers=1), weighted=False, sweep=False))
    for table in (item for item in items if getattr(item, "key", "").startswith("table_")):
        assert table.frame.empty and table.takeaway.startswith("Hindsight has no plan")
    assert table.key == "table_2"
