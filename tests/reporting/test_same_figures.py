"""Every page, slide and sheet gives the same figures, and they add up.

The expected figures are summed here from the Plan's own tables, with no code of `results/`.
"""

import html
import io
import itertools
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation
from pptx.util import Pt
from pytest import approx

from model import builtin_cases, load_case
from model.reporting.briefing import briefing
from model.reporting.content import Chart, Grid, Section
from model.reporting.exports.report import html_report
from model.reporting.exports.slides import slide_deck
from model.reporting.exports.tables import iamc_csv, results_workbook
from model.reporting.sections import plan_sections
from model.reporting.topics.compare.runs import compared
from model.reporting.topics.hours.dispatch import flat_table, hour_items
from model.reporting.topics.hours.reliability import index_chart, indices
from model.reporting.topics.plan.actions import order_now
from model.reporting.topics.plan.signposts import watch_list
from model.results.costs import cost_items
from model.results.hours.dispatch import NodeHours
from model.results.verdict import verdict_of
from model.runs.run import Run, solve_run
from model.solving.options import Options
from tests.solving.hourly.random_cases import (
    random_case,
    random_demand_side,
    random_format_4,
    random_network,
)

QUICK = Options(gap=0.01, workers=1, settle_after=0.5, settle_within=0.01)
SIZES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "kt": 1e3, "Mt": 1e6, "Gt": 1e9}
SIZES |= {"kW": 1e-3, "GW": 1e3, "GWh": 1e3, "TWh": 1e6}
NUMBER = r"([-−]?[\d,]+(?:\.\d+)?)\s?(\w*)"
SEEDED = [
    (make, seed)
    for make, seeds in (
        (random_case, (1, 2)),
        (random_network, (1, 2, 3, 4)),
        (random_demand_side, (1,)),
        (random_format_4, (7, 9)),
    )
    for seed in seeds
]


def says(text, value):
    """Whether the text's first number, in its unit, is this value as far as its digits go."""
    digits, word = re.search(NUMBER, text).groups()
    size, digits = SIZES.get(word, 1), digits.replace("−", "-").replace(",", "")
    return abs(float(digits) * size - value) <= 0.501 * size * 10.0 ** -len(
        digits.partition(".")[2]
    )


def megawatts_in(texts):
    return sum(float(n.replace(",", "")) * SIZES.get(unit, 1) for n, unit in map(str.split, texts))


def size_in(heading):
    return next((SIZES[word] for word in re.findall(r"\w+", heading) if word in SIZES), 1)


def column(frame, start):
    name = next(name for name in frame if name.startswith(start))
    return frame[name].to_numpy() * size_in(name.partition("(")[2])


@dataclass
class Shown:
    """One run, on every surface."""

    run: Run

    @cached_property
    def hours(self):
        plan = self.run.plan
        year, scenario = plan.case.last_year, plan.scenarios["scenario"].iloc[-1]
        return plan.case.hours_in_use and NodeHours(
            plan, year, scenario, plan.hours(year, scenario)
        )

    @cached_property
    def sections(self):
        plan, more = self.run.plan, []
        for zone in ["", *(zone.zone for zone in plan.case.zones_in_use)] if self.hours else []:
            more += hour_items(self.hours.in_zone(zone), "hardest", "shortfall")
        if verdict := verdict_of(plan):
            more += [index_chart(verdict, 0), indices(plan, verdict, 0, -1)]
        first = [order_now(plan), watch_list(plan)]
        pair = self.run, replace(self.run, name="Again")
        return [
            *plan_sections(self.run),
            Section("More", first + more, ""),
            compared(pair, self.run),
        ]

    @cached_property
    def items(self):
        return [item for section in self.sections + self.briefing for item in section.items]

    def __getitem__(self, key):
        return next(item for item in self.items if getattr(item, "key", "") == key)

    @cached_property
    def briefing(self):
        return briefing(self.run, others=[replace(self.run, name="Again")])

    @cached_property
    def slides(self):
        deck = slide_deck("Deck", self.sections, briefing=self.briefing)
        return list(Presentation(io.BytesIO(deck)).slides)

    @cached_property
    def sheets(self):
        book = openpyxl.load_workbook(io.BytesIO(results_workbook(self.run)), read_only=True)
        names = "summary", "run details", "power balance", "result scenarios"
        return {name: list(book[name].values) for name in names}

    @cached_property
    def iamc(self):
        table = pd.read_csv(io.BytesIO(iamc_csv(self.run)))
        return table[table["Scenario"] == table["Scenario"][0]].set_index("Variable").iloc[:, 4:]

    @cached_property
    def texts(self):
        """Each surface's words, in the order in which they are read."""
        report = html_report("Report", self.sections, self.briefing).decode().partition("<body>")[2]
        report = re.sub(r"(?s)<script.*?</script>|<.*?>", " ", report)
        texts = {
            "deck": " ".join(map(slide_text, self.slides)),
            "report": html.unescape(report),
            "workbook": " ".join(str(c) for row in self.sheets["summary"] for c in row if c),
        }
        return {name: " ".join(text.split()) for name, text in texts.items()}

    def everywhere(self, pattern):
        """What follows this name, on every surface. Each has it at least once."""
        found = [re.findall(f"{pattern} ({NUMBER})", text) for text in self.texts.values()]
        assert all(found), pattern
        return [text for each in found for text, *_ in each]


def slide_text(slide):
    frames = [shape.text_frame for shape in slide.shapes if shape.has_text_frame]
    tables = [shape.table for shape in slide.shapes if getattr(shape, "has_table", False)]
    frames += [cell.text_frame for table in tables for cell in table.iter_cells()]
    return " ".join(frame.text for frame in frames)


@pytest.fixture(
    scope="module",
    params=[
        *(
            pytest.param(p, marks=pytest.mark.xdist_group(f"shown {n}"))
            for n, p in enumerate(SEEDED)
        ),
        *(pytest.param(name, marks=[pytest.mark.long]) for name in builtin_cases()),
    ],
    ids=lambda p: p if isinstance(p, str) else f"{p[0].__name__}-{p[1]}",
)
def shown(request):
    name = request.param
    case = load_case(name) if isinstance(name, str) else name[0](name[1])
    run = solve_run(case, {}, QUICK)
    run = run if run.plan.found else solve_run(case, run.remedies[0].changes, QUICK)
    assert run.plan.found
    return Shown(run)


def test_pages_slides_and_sheets_agree(shown):
    for check in cost, emissions, first_step, verdicts, balances, hourly_balances, shares, deck:
        check(shown, shown.run.plan)


def expected_by_year(plan, name):
    chance = plan.years["scenario"].map(dict(plan.scenarios[["scenario", "probability"]].values))
    return (plan.years[name] * chance.astype(float)).groupby(plan.years["year"]).sum().to_numpy()


def cost(shown, plan):
    case = plan.case
    worth = (1 + case.settings.discount_rate) ** -np.arange(len(case.years), dtype=float)
    yearly = expected_by_year(plan, "spending")
    total = yearly @ worth
    said = shown.everywhere(f"[Cc]ost, {case.first_year}–{case.last_year}")
    said += [*shown["comparison"].frame["Cost"], *shown["alternatives"].frame.iloc[:, 1]]
    assert all(says(text, total) for text in said), (said, total)
    details = {row[0]: row[1] for row in shown.sheets["run details"] if row[1:]}
    assert details["Expected cost (money spent)"] == approx(total)
    assert shown.iamc.loc["Total Cost"].to_numpy() == approx(yearly)
    assert cost_items(plan).sum() == approx(total)

    wanted, short = (
        sum(expected_by_year(plan, name) for name in names)
        for names in (
            ("demand_mwh", "heat_demand_mwh"),
            ("unserved_power_mwh", "unserved_heat_mwh"),
        )
    )
    bars = sum(np.asarray(trace.y) for trace in shown["bills"].traces if trace.kind == "bar")
    assert bars * (wanted - short) == approx(yearly, rel=1e-6, abs=1e-6 * abs(total))
    assert says(shown["comparison"].frame["Cost per MWh"][0], total / ((wanted - short) @ worth))
    if len(plan.scenarios) > 1:
        frame = shown["outcomes"].frame
        label = "Discounted cost" if case.settings.discount_rate else "Cost"
        assert frame["Chance (%)"].sum() == approx(100)
        assert frame["Chance (%)"] @ column(frame, label) / 100 == approx(total)


def emissions(shown, plan):
    case, yearly = plan.case, expected_by_year(plan, "emissions_t")
    said = shown.everywhere(f"CO₂, {case.first_year}–{case.last_year}")
    said += [*shown["comparison"].frame["CO₂"], *shown["alternatives"].frame["CO₂"]]
    assert all(says(text, yearly.sum()) for text in said), (said, yearly.sum())
    in_iamc = shown.iamc.filter(["Emissions|CO2", "Imported Emissions|CO2"], axis=0).sum()
    assert 1e3 * in_iamc.to_numpy() == approx(yearly, abs=1e-3)


def first_step(shown, plan):
    orders = plan.orders[plan.orders["year"] == plan.case.first_year]
    orders = orders[orders["scenario"] == plan.scenarios["scenario"].iloc[0]]
    if plan.case.settings.foresight or orders.empty:
        return
    parts = [tech.technology for tech in plan.case.technologies if tech.part_of]
    size = orders.loc[~orders["technology"].isin(parts), "capacity_mw"].sum()
    price = orders["investment"].sum()
    for text in shown.briefing[0].title, shown["order_now"].takeaway, shown["orders_now"].takeaway:
        sizes = re.findall(r"[\d,.]+ [kMG]W", re.split("close |At the most", text)[0])
        assert (
            says(sizes[0], size) if len(sizes) == 1 else megawatts_in(sizes) == approx(size, 0.01)
        )
    rows = shown["order_now"].frame
    ordered = rows["Size"][~rows["What"].str.startswith("Close ")]
    assert megawatts_in(ordered.str.extract(r"^(\S+ [kMG]W)(?:,|$)")[0].dropna()) == approx(
        size, 0.01
    )
    assert not price or all(says(text, price) for text in shown.everywhere("investing"))


def verdicts(shown, plan):
    if verdict := verdict_of(plan):
        table, name = verdict.missing > 0, verdict.standard.text
        outcome = "missed" if (table & verdict.holds).any() else "met"
        for text in shown.texts.values():
            said = re.findall(f"(?i){name}(?: is)? (met|missed)\\b", text)
            assert {word.lower() for word in said} == {outcome}


def balances(shown, plan):
    demand = expected_by_year(plan, "demand_mwh")
    noise = 1e-5 * demand.max()
    header, *rows = shown.sheets["power balance"]
    for frame in shown["balance"].frame, pd.DataFrame(rows, columns=header):
        assert -column(frame, "Demand") == approx(demand)
        terms = [column(frame, name) for name in frame.columns[1:]]
        assert sum(terms) == approx(0, abs=noise)
    if plan.case.zones_in_use:
        frame = shown["zones"].frame
        terms = [column(frame, name) for name in frame.columns[1:] if "Price" not in name]
        assert sum(terms) == approx(0, abs=noise)

    def electricity(*names):
        return 1e3 * shown.iamc.filter([f"{name}|Electricity" for name in names], axis=0).sum()

    sources = electricity("Secondary Energy", "Imports", "Demand Reduction", "Unserved Energy")
    uses = electricity("Demand", "Exports", "Power for Heat", "Pumping")
    uses += electricity("Storage Losses", "Line Losses")
    assert sources.to_numpy() == approx(uses.to_numpy(), abs=noise)


def hourly_balances(shown, plan):
    if not shown.hours:
        return
    table = flat_table(shown.hours)
    heat = [tech.technology for tech in plan.case.technologies if tech.output == "heat"]

    def total(*names):
        own = (n for n in table if n.removesuffix(" (MW)").partition(", ")[0] in names)
        is_store = "charge", "discharge"
        power = (
            n for n in own if not (n.startswith(is_store) and n[:-5].partition(", ")[2] in heat)
        )
        return table[list(power)].sum(axis=1).to_numpy()

    sources = total("generation", "saved", "discharge", "unserved power")
    uses = total("demand", "power for heat", "charge", "sold", "lost in line")
    assert sources == approx(uses, abs=0.02 + 1e-5 * uses.max())
    for chart in (item for item in shown.items if getattr(item, "key", "") == "hours_power"):
        areas = sum(t.y for t in chart.traces if t.kind == "area" and t.name != "Curtailed")
        load = next(trace.y for trace in chart.traces if trace.name == "Load")
        assert areas == approx(load, abs=0.02 + 2e-3 * load.max()), chart.title


def shares(shown, plan):
    values = {}
    for item in shown.items:
        if isinstance(item, Grid):
            values |= {(item.key, n): item.frame[n] for n in item.frame if n.endswith("(%)")}
        elif isinstance(item, Chart) and item.y_title.startswith("%"):
            values |= {(item.key, trace.name): trace.y for trace in item.traces}
    said = re.findall(
        r"(-?[\d,.]+)\s% of (?:demand|supply|load|wind)", " ".join(shown.texts.values())
    )
    values["in words"] = [float(text.replace(",", "")) for text in said]
    for place, own in values.items():
        own = np.nan_to_num(np.asarray(own, dtype=float))
        assert ((own >= -1e-6) & (own <= 100 + 1e-6)).all(), (place, own)


def deck(shown, plan):
    assert 1 + len(shown.briefing) <= 12
    assert not re.findall(r"sidebar|Refine|Advanced|\bpage\b|[Cc]lick", shown.texts["deck"])
    for number, slide in enumerate(shown.slides, 1):
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for a, b in itertools.combinations(boxes, 2):
            across, down = (min(a[i + 2], b[i + 2]) - max(a[i], b[i]) for i in (0, 1))
            assert min(across, down) < Pt(8), f"slide {number}"  # the boxes' own margins
