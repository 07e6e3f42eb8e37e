"""Files for a meeting, the link, and the project."""

from dataclasses import replace
from functools import partial
from urllib.parse import urlencode, urljoin

import streamlit as st

from model.reliability.nodes import can_simulate
from model.reporting.board.briefing import briefing
from model.reporting.content import Item, Section
from model.reporting.exports.tables import iamc_csv, results_workbook
from model.reporting.views.compare_views import MOST_RUNS, READY_MADE
from model.reporting.views.plan.plan_views import plan_sections
from model.reporting.words import basis_of
from model.runs.controls import changed
from model.runs.run import Run
from model.tables.opening.archive import file_stem
from pages._shared.parts.common import progress
from pages._shared.parts.common.messages import plain
from pages._shared.parts.data.project_file import download_project, open_project
from pages._shared.parts.frame.frame import page
from pages._shared.parts.frame.paper_pages import PAPER_PARTS, paper_section
from pages._shared.parts.results import comparing
from pages._shared.parts.results.exports import document_buttons, figures_button, template_upload
from pages._shared.parts.results.question_effects import effects_of_questions
from pages._shared.parts.results.reliability import plan_without_standard
from pages._shared.parts.results.render import download
from pages._shared.parts.results.run_status import planned
from pages._shared.parts.results.studies import FULL_FAN, HOURS, HOURS_EFFECT, RELIABILITY, STUDIES
from pages._shared.state import work
from pages._shared.state.link import View
from pages._shared.state.workspace import OWN

_PAPER, _COMPARISON = "The paper's figures", "Comparison of runs"


def further_sections(view: View, run: Run) -> list[Section]:
    studies = [*STUDIES.values(), *([FULL_FAN] if view.values.get("keep") else [])]
    studies = [HOURS, HOURS_EFFECT, *studies] if run.plan.case.hours_in_use else studies
    studies = [RELIABILITY, *studies] if can_simulate(run.plan.case) else studies
    offered = [*(study.title for study in studies), _PAPER, _COMPARISON]
    opened = [study.title for study in studies if study.was_opened(view)]
    st.session_state["extras"] = [n for n in st.session_state.get("extras", opened) if n in offered]
    chosen = st.pills(
        "Studies for the appendix, the report, the workbook and the zip",
        offered,
        selection_mode="multi",
        key="extras",
        help=(
            "The studies that you opened at these settings are chosen already. Others are worked "
            "out when you choose them."
        ),
    )
    sections = [study.section(view, run) for study in studies if study.title in chosen]
    if _PAPER in chosen:
        sections += [paper_section(view, title) for title in PAPER_PARTS]
    if _COMPARISON in chosen:
        sections.append(comparing.comparison(view, comparing.run_names(view)[1]))
    return [section for section in sections if section]


def other_runs(view: View, run: Run, has_questions: bool) -> list[Run]:
    """The region's saved runs. With none, this run without zones; or with no alternative at all,
    at other weights on cost."""
    saved = [
        other for other in comparing.saved_in_region(run.base) if other.plan.case != run.plan.case
    ]
    wanted = comparing.without_zones(view)
    if saved or (has_questions and not wanted):
        return saved[1 - MOST_RUNS :]
    wanted = wanted or {
        name: changed(view.base, {**view.values, **values})
        for name, values in READY_MADE.items()
        if values["cost_weight"] != run.plan.case.settings.cost_weight
    }
    for name, values in wanted.items():
        if not work.known_run(view.base, values):
            work.prepare(f"alternative_{name}", view.base, values)
    runs = {n: progress.solved(view.base, v, f"alternative_{n}") for n, v in wanted.items()}
    return [replace(other, name=name) for name, other in runs.items() if other]


def forecast_items(view: View, run: Run, further: list[Section]) -> list[Item]:
    study = STUDIES["forecasts"]
    if len(run.plan.scenarios) == 1 or run.plan.case.settings.foresight:
        return []
    if study.title in st.session_state["extras"]:
        return [item for s in further if s.title == study.title for item in s.items]
    found = study.find(view, run)
    return found[0] if found else []


def run_files(view: View, run: Run) -> None:
    st.markdown(
        "The deck has at most ten slides: the recommendation, the action plan, bills, CO₂, "
        "reliability, risks, the alternatives and the assumptions."
    )
    documents = st.container()
    tables = st.container(horizontal=True)
    st.caption(plain(basis_of(run)))
    appendix = st.toggle("Add an appendix to the deck, with every chart and table")
    standard, against = comparing.reference_case(view)
    reference = progress.solved(standard, {}, "defaults")
    further = further_sections(view, run)
    template_upload()
    if grid := effects_of_questions(run):
        further.insert(0, Section("The questions", [grid], basis_of(run)))
    sections = [*plan_sections(run, reference.plan if reference else None, against), *further]
    stem = file_stem(run.name)
    with tables:
        table_file = partial(download, icon=":material/table:")
        workbook, iamc = partial(results_workbook, run, further), partial(iamc_csv, run)
        contents = "Inputs and results, with units."
        table_file("Excel workbook", workbook, f"{stem}-results.xlsx", help=contents)
        table_file("IAMC CSV", iamc, f"{stem}-iamc.csv", help="For pyam and scenario databases.")
    figures_button(run.name, sections)
    with documents:  # last, so that the other files need not wait for its solves
        forecasts, others = forecast_items(view, run, further), other_runs(view, run, bool(grid))
        deck = briefing(run, forecasts, grid, others, plan_without_standard(run))
        with st.container(horizontal=True):
            document_buttons(run.name, sections, deck, appendix)


def body(view: View) -> None:
    st.title("Export", anchor=False)
    st.header("This run", anchor=False)
    files = st.container()
    st.header("A link", anchor=False)
    text = "On any page, the address opens the same view for a colleague who can reach this server."
    text += " If a time limit or Stop ended the search, only a project file holds that very plan."
    if view.case_key.startswith(OWN):
        text += " This is your own case, so they also need your project file."
    st.markdown(text)
    st.code(urljoin(st.context.url or "", f"./?{urlencode(view.query)}"), None, wrap_lines=True)
    st.header("Your project", anchor=False)
    st.markdown(
        "Your cases and saved runs are kept for this browser. The project "
        "file takes them elsewhere."
    )
    download_project(view)
    open_project("export")
    with files:
        if run := planned(view):
            run_files(view, run)


page("Export", body)
