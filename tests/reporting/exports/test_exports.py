import html
import io
import json
import re
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pytest import approx

from model import CaseError
from model.case.futures import Ranges
from model.files.store import read_case_bytes
from model.reporting.content import Chart, Section, Trace
from model.reporting.exports.charts import chart_files, figures_zip
from model.reporting.exports.report import html_report
from model.reporting.exports.slides import slide_deck
from model.reporting.exports.tables import iamc_csv, results_workbook
from model.reporting.sections import plan_sections
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.inputs.tree import tree_chart
from model.reporting.topics.studies.hedging import hedging_items
from model.reporting.topics.studies.prices import prices_items
from model.reporting.topics.studies.room import room_items
from model.reporting.topics.studies.sensitivity import tornado_items
from model.reporting.topics.studies.stress import regret_items, stress_items
from model.reporting.topics.studies.tradeoffs import frontier_items, risk_items
from model.runs.project import Project, read_project, write_project
from model.runs.run import solve_run
from model.studies import hedging, prices, room, sensitivity, stress, tradeoffs
from model.tables.opening.archive import write_zip
from tests.helpers import COAL, EXACT, branch, known, small

pytestmark = pytest.mark.xdist_group("exports")  # so that one process makes the sections

FORMULA, MARKUP = "=1+1", "<b>x</b>"


@pytest.fixture(scope="module")
def run():
    case = known("by_hand")
    coal, wind, imports = case.technologies
    renamed = replace(coal, technology=FORMULA), replace(wind, technology=MARKUP), imports
    return solve_run(
        replace(case, name=MARKUP, technologies=renamed), {"shortfall_cost": 5000.0}, EXACT
    )


@pytest.fixture(scope="module")
def sections(run):
    plan, case, plans = run.plan, run.plan.case, {FORMULA: run.plan}
    studies = [
        tree_chart(case),
        *hedging_items(hedging.worth_of_hedging(case, EXACT)),
        *stress_items(stress.stress_test(case, plans, Ranges(), 1, EXACT, count=20)),
        *regret_items(stress.regret(case, plans, EXACT)),
        *risk_items(tradeoffs.risk_sweep(plan, EXACT), plan),
        *frontier_items(tradeoffs.frontier(plan, EXACT), plan),
        *prices_items(prices.marginal_prices(plan)),
        *tornado_items(sensitivity.tornado(plan, EXACT)),
        *room_items(room.room_to_choose(plan, 0.01, EXACT), case, 0.01),
    ]
    other = replace(solve_run(run.base, {"cost_weight": 0.05}, EXACT), name=FORMULA)
    own = plan_sections(run)
    return [*own, Section("Studies", studies, own[0].basis), compared([run, other], run)]


def formulas(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return [
        c.value for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"
    ]


def test_the_workbook_has_results_units_and_inputs(run, sections):
    data = results_workbook(run, sections[4:])
    sheets = pd.read_excel(io.BytesIO(data), sheet_name=None, engine="openpyxl")
    summary = sheets["run details"].set_index("Item")["Value"]
    assert summary["Expected cost (money spent)"] == approx(53_304_000)
    assert summary["Settings"] == "Cost of unserved energy: 5,000 USD/MWh"
    assert sheets["result orders"]["Capacity (MW)"].tolist() == [40, 40]
    assert FORMULA in sheets["result dispatch"]["Technology"].tolist()
    assert "Studies" in sheets
    assert not [c for name in sheets if name.startswith("result") for c in sheets[name] if "_" in c]
    assert not formulas(data)
    assert read_case_bytes(data, "results.xlsx").case == run.plan.case


def test_the_workbook_opens_on_a_summary_with_charts(run):
    data = results_workbook(run)
    book = openpyxl.load_workbook(io.BytesIO(data))
    summary = dict(book.active.iter_rows(values_only=True))
    assert book.active.title == book.sheetnames[0] == "summary"
    assert f"40 MW of {MARKUP}" in summary["Recommendation"]
    assert summary["Cost, 2030–2031"] == "53.3 million USD"
    assert len(book.active._charts) == 4
    assert {"action plan", "bills", "capacity against peak", "investment"} < set(book.sheetnames)
    mix = pd.read_excel(io.BytesIO(data), "power mix", nrows=2, engine="openpyxl")
    assert mix[f"{FORMULA} (GWh a year)"].tolist() == approx([876, 700.8])


def test_iamc(run):
    table = pd.read_csv(io.BytesIO(iamc_csv(run)))
    assert list(table) == ["Model", "Scenario", "Region", "Variable", "Unit", "2030", "2031"]
    assert table.notna().all().all()
    assert "Solver gap" in table["Model"][0]
    rows = table.set_index(["Scenario", "Variable"])["2031"]
    assert rows.index.is_unique
    assert rows["high", "Secondary Energy|Electricity"] == approx(1051.2)
    assert rows["low", f"Emissions|CO2|{FORMULA}"] == approx(525.6)
    assert rows["Expected value", "Demand|Electricity"] == approx(876)


def test_the_deck_has_native_charts_in_which_names_stay_text(run, sections):
    deck = Presentation(io.BytesIO(slide_deck(run.name, sections)))
    charts = [shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart]
    assert len(charts) == sum(len(section.charts) for section in sections)
    keys = [chart.key for section in sections for chart in section.charts]
    assert {s.name: s.values for s in charts[keys.index("power_mix")].plots[0].series} == {
        FORMULA: approx((876, 700.8)),
        MARKUP: approx((0, 175.2)),
    }
    assert not [f for chart in charts for f in formulas(chart.part.chart_workbook.xlsx_part.blob)]
    assert deck.slides[0].shapes.title.text == MARKUP
    assert all("Solver gap" in slide.notes_slide.notes_text_frame.text for slide in deck.slides)


def test_the_report_is_self_contained_and_escaped(run, sections):
    page = html_report(run.name, sections).decode()
    assert MARKUP not in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=", page.split("</head>")[1])


def test_a_chart_in_every_format(sections):
    pair = [(sections[2].charts[0], sections[2].basis)]
    files = {format: chart_files(pair, format)[0] for format in ("png", "svg", "pdf", "csv")}
    assert files["png"].startswith(b"\x89PNG")
    assert files["pdf"].startswith(b"%PDF")
    assert MARKUP in html.unescape(files["svg"].decode())
    assert b"Solver gap" in files["svg"]
    data = pd.read_csv(io.BytesIO(files["csv"]))
    assert data.iloc[0, :3].tolist() == [f"'{FORMULA}", 2030, approx(876)]


def test_without_a_browser_only_images_are_refused(sections, monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "none"))
    with pytest.raises(CaseError, match="need Chrome, Chromium or Edge"):
        figures_zip(sections, "png")
    names = zipfile.ZipFile(io.BytesIO(figures_zip(sections, "html"))).namelist()
    assert len(set(names)) == 1 + 2 * sum(len(section.charts) for section in sections)


def test_a_project_keeps_the_very_plans(run):
    failed = solve_run(known("cap_too_tight"), {}, EXACT)
    rough = replace(run, plan=replace(run.plan, status="feasible", bound=run.plan.objective * 0.99))
    opened = read_project(
        write_project(Project({"own-1": run.base}, (rough, failed), {"case": "own-1"})), "p"
    )
    assert (opened.cases, opened.link) == ({"own-1": run.base}, {"case": "own-1"})
    first, second = opened.runs
    assert (first.name, first.values, first.plan.status) == (MARKUP, run.values, "feasible")
    assert first.plan.gap == approx(0.01)
    assert first.plan.dispatch.equals(run.plan.dispatch)
    assert (second.plan.status, second.plan.message) == ("infeasible", failed.plan.message)


def test_a_project_that_is_newer_or_damaged_is_refused(run):
    archive = zipfile.ZipFile(io.BytesIO(write_project(Project(runs=(run,)))))
    files = {name: archive.read(name) for name in archive.namelist()}
    newer = json.dumps(json.loads(files["project.json"]) | {"format": 99}).encode()
    for change, message in (
        ({"project.json": newer}, "Upgrade Gridhedge"),
        ({"project.json": b"[]"}, "damaged"),
        ({"plans/0/power.f64": b"short"}, "damaged"),
        ({"plans/0/power.f64": bytes(len(files["plans/0/power.f64"]))}, "damaged"),
    ):
        with pytest.raises(CaseError, match=message):
            read_project(write_zip(files | change), "p")


@pytest.mark.parametrize("name", ["None", "NA", "nan", "null", "N/A", "1", "1.0", "TRUE"])
def test_iamc_names_are_read_back_as_text(name):
    forks = [branch(2030, name, 0.5), branch(2030, "other", 0.5, "demand", level=0.5)]
    run = solve_run(replace(small(COAL, branches=forks), name=name), {}, EXACT)
    table = pd.read_csv(io.BytesIO(iamc_csv(run)))
    assert set(table["Scenario"]) == {"Expected value", "other", f"({name})"}
    assert set(table["Region"]) == {f"({name})"}


def slide_chart(chart):
    deck = Presentation(io.BytesIO(slide_deck("", [Section("", [chart], "")])))
    return next(shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart)


@pytest.mark.parametrize("kind", ["bar", "points"])
def test_a_slides_sheet_has_names_as_they_were_typed(kind):
    names = ["mailto:a", "{=2+2}", "http://example.invalid", "=1+1", "internal:A1"]
    x = names if kind == "bar" else range(5)
    chart = Chart("c", "", "", "x", "y", [Trace(n, x, range(5), "#000000", kind) for n in names])
    blob = slide_chart(chart).part.chart_workbook.xlsx_part.blob
    cells = [c for row in openpyxl.load_workbook(io.BytesIO(blob)).active.iter_rows() for c in row]
    assert {c.value for c in cells if isinstance(c.value, str)} == set(names)
    assert not [c for c in cells if c.hyperlink or c.data_type == "f"]


def test_a_slides_axis_of_shares_ends_at_100():
    trace = Trace("a", [0, 100], [5, 100], "#000000")
    chart = slide_chart(Chart("c", "", "", "x", "y", [trace], x_scale="percent", y_scale="percent"))
    assert (chart.category_axis.maximum_scale, chart.value_axis.maximum_scale) == (100, 100)
