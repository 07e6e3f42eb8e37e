"""Files for a meeting, the link, and the project."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode, urljoin

import streamlit as st

from model.case.plants import fuel_of
from model.case.standard import can_simulate
from model.reporting.briefing import briefing
from model.reporting.content import Grid, Note, Section
from model.reporting.exports.tables import iamc_csv, results_workbook
from model.reporting.sections import plan_sections
from model.reporting.topics.compare.runs import MOST_RUNS
from model.reporting.topics.solver import basis_note
from model.reporting.topics.studies.hedging import hedging_note
from model.reporting.words import basis_of, listed
from model.runs.controls import Values, changed
from model.runs.questions.instead import BUY
from model.runs.run import Run
from model.studies.reasons import can_explain
from model.tables.opening.archive import file_stem
from pages._shared.parts.common import progress
from pages._shared.parts.data.project_file import download_project, open_project
from pages._shared.parts.frame.frame import page
from pages._shared.parts.frame.paper_pages import PAPER_PARTS, paper_section
from pages._shared.parts.results import comparing
from pages._shared.parts.results.exports import (
    document_buttons,
    figures_button,
    pypsa_button,
    template_upload,
)
from pages._shared.parts.results.question_effects import effects_of_questions
from pages._shared.parts.results.reliability import are_judged, plan_without_standard
from pages._shared.parts.results.render import download, show
from pages._shared.parts.results.run_status import planned
from pages._shared.parts.results.studies import (
    FULL_FAN,
    HOURS,
    HOURS_EFFECT,
    RELIABILITY,
    STUDIES,
    hedging_of,
    network_items,
    reasons_for,
    with_remedies,
)
from pages._shared.state.link import View
from pages._shared.state.workspace import OWN

_CLEANER = 0.5  # the weight on cost, as in the paper
_PAPER, _COMPARISON = "The paper's figures", "Comparison of runs"


def further_sections(view: View, run: Run) -> list[Section]:
    studies = [study for name, study in STUDIES.items() if name != "orders"]
    studies += [FULL_FAN] if view.values.get("keep") else []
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


def usual_alternatives(view: View, run: Run) -> dict[str, Values]:
    """What a board would ask for, where it fits the case and differs from this plan."""
    base, ordered = view.base, set(run.plan.orders["technology"])
    is_gas = any(fuel_of(base, t) == "gas" for t in base.technologies if t.technology in ordered)
    changes: dict[str, Values] = {"Build nothing and buy": {"buy": True}} if BUY.fits(base) else {}
    changes |= {"No new gas": {"ban": True}} if is_gas else {}
    is_cheapest = run.plan.case.settings.cost_weight > _CLEANER
    changes |= {"A cleaner plan": {"cost_weight": _CLEANER}} if is_cheapest else {}
    changes |= {} if is_cheapest else {"Least cost": {"cost_weight": 1.0}}
    return {name: changed(base, view.values, **more) for name, more in changes.items()}


def other_runs(view: View, run: Run, has_questions: bool) -> list[Run]:
    """The region's saved runs. With none and no questions, the usual alternatives."""
    saved = [
        other for other in comparing.saved_in_region(run.base) if other.plan.case != run.plan.case
    ]
    if saved or has_questions:
        return [other for other in saved[1 - MOST_RUNS :] if are_judged([other])]
    runs = {
        name: progress.solved(view.base, values, f"alternative_{name}")
        for name, values in usual_alternatives(view, run).items()
    }
    return [
        replace(other, name=name) for name, other in runs.items() if other and are_judged([other])
    ]


def risk_notes(run: Run, sections: list[Section]) -> list[Note]:
    """The worth of hedging, and the stress test's finding if that study is chosen."""
    result = hedging_of(run) if len(run.plan.scenarios) > 1 else None
    grids = (item for section in sections for item in section.items if isinstance(item, Grid))
    stress = [Note(grid.takeaway) for grid in grids if grid.key == "stress"]
    return [*([hedging_note(result, run.plan)] if result else []), *stress]


def documents(
    view: View, run: Run, sections: list[Section], questions: Grid | None, appendix: bool
) -> None:
    """The deck is offered at once, and again as each part that needs more solves is added."""
    place, parts = st.empty(), dict[str, Any]()
    slow: dict[str, tuple[str, Callable[[], Any]]] = {
        "tried": ("any missed target's cost", partial(with_remedies, run)),
        "others": ("the alternatives", partial(other_runs, view, run, bool(questions))),
        "free": ("what the standard costs", partial(plan_without_standard, run)),
        "risks": ("the worth of hedging", partial(risk_notes, run, sections)),
    }
    make = partial(briefing, run, questions=questions, reasons=reasons_for(run), home=view.home)
    for name, (_, find) in slow.items():
        waiting = listed(text for other, (text, _) in slow.items() if other not in parts)
        with place.container(horizontal=True, vertical_alignment="center"):
            lead = partial(make, **parts)
            document_buttons(run.name, sections, lead, appendix, f"Still to come: {waiting}.")
        parts[name] = find()
    with place.container(horizontal=True):
        document_buttons(run.name, sections, partial(make, **parts), appendix)


def run_files(view: View, run: Run) -> None:
    st.markdown(
        "The deck has the recommendation, its reasons, the action plan, the mix, bills, CO₂, "
        "reliability, risks, the alternatives and the assumptions."
    )
    buttons = st.container()
    tables = st.container(horizontal=True)
    show([basis_note(basis_of(run))], "")
    appendix = st.toggle("Add an appendix to the deck, with every chart and table")
    standard, against = comparing.reference_case(view)
    reference = progress.solved(standard, {}, "defaults")
    further = further_sections(view, run)
    template_upload()
    with buttons:
        if can_explain(run.plan) and (why := STUDIES["orders"].section(view, run)):
            further.insert(0, why)
    if grid := effects_of_questions(run):
        further.insert(0, Section("The questions", [grid], basis_of(run)))
    other = reference.plan if reference else None
    zones = network_items(run.plan, 0, None) if run.plan.case.zones_in_use else []
    sections = [*plan_sections(run, other, against, view.home, zones), *further]
    stem = file_stem(run.name)
    with tables:
        table_file = partial(download, icon=":material/table:")
        workbook, iamc = partial(results_workbook, run, further, view.home), partial(iamc_csv, run)
        contents = "Inputs and results, with units."
        table_file("Excel workbook", workbook, f"{stem}-results.xlsx", help=contents)
        table_file("IAMC CSV", iamc, f"{stem}-iamc.csv", help="For pyam and scenario databases.")
        if run.plan.found:
            pypsa_button(run)
    figures_button(run.name, sections)
    with buttons:  # last, so that the other files need not wait for its solves
        documents(view, run, sections, grid, appendix)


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
        if (run := planned(view)) and are_judged([run]):
            run_files(view, run)


page("Export", body)
