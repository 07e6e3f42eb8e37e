"""What the paper's pages have in common."""

from dataclasses import replace
from typing import cast

import streamlit as st

from model.files.store import builtin_case
from model.reporting.content import Note, Section
from model.reporting.paper import paper_figures
from model.reporting.topics.plan.costs import penalty_notes
from model.reporting.topics.solver import basis_note
from model.reporting.words import basis
from model.runs.controls import in_effect
from model.studies import paper

from ...state import link, work
from ...state.link import View
from ..common import progress
from ..results.render import show
from .frame import links, page
from .groundwork import has_cap_start

_TESTS = 6  # the paper's three, for cost alone and with CO₂ weighed
_PAGES = {  # by title, the label of its link and its script
    "Hindsight against forecast": ("1. Hindsight against forecast", "pages/Hindsight.py"),
    "The price of cutting CO₂": ("2. The price of cutting CO₂", "pages/Cutting.py"),
    "The outlook": ("3. The outlook", "pages/Outlook.py"),
    "Paper check": ("Paper check", "pages/Paper_check.py"),
}


def paper_study(view: View, sweep: bool) -> paper.PaperStudy | None:
    if not has_cap_start(view):
        return None
    case, options = view.case, work.study_options(view.base, view.values)
    key = case.digest, options
    name = f"paper_{view.case_key}_{sweep}"
    if study := work.cached((f"paper_{view.case_key}_True", key)):
        return cast(paper.PaperStudy, study)
    known = work.known_run(view.base, view.values)
    plans = _TESTS + (len(paper.WEIGHTS) if sweep else 0)
    takes, title = (
        plans * (known.plan.seconds if known else options.settle_after),
        "The paper's runs",
    )
    return progress.compute(
        name, key, title, paper.paper_study, case, options, takes=takes, sweep=sweep
    )


def outlook_view(view: View) -> View:
    """The paper's first case looks ahead through its second, with the controls that fit both."""
    if view.case_key != paper.PAPER_CASE:
        return view
    base, values = builtin_case(paper.OUTLOOK_CASE), paper.for_outlook(view.values)
    return replace(view, case_key=paper.OUTLOOK_CASE, base=base, values=values)


PAPER_PARTS = {
    "Hindsight against forecast": paper_figures.hindsight,
    "The price of cutting CO₂": paper_figures.cutting,
    "The outlook": paper_figures.outlook,
}


def paper_section(view: View, title: str) -> Section | None:
    draw = PAPER_PARTS[title]
    view = outlook_view(view) if draw is paper_figures.outlook else view
    notes = []
    if draw is paper_figures.cutting and in_effect(view.base, view.values)["cost_weight"] == 1:
        weight = paper.PRESET["cost_weight"]
        view = replace(view, values={**view.values, "cost_weight": weight})
        text = f"Figures 7–9 are drawn at the paper's weight on cost, λ = {weight:g}."
        hint = "At λ = 1 they would be flat. Lower it in the sidebar, and they follow."
        notes.append(Note(text, "info", hint=hint))
    study = paper_study(view, sweep=draw is paper_figures.cutting)
    if study is None:
        return None
    return Section(
        title,
        [*notes, *penalty_notes(study.named_plans), *draw(study)],
        f"{basis(view.base, view.values, study.plans)} {paper_figures.BASIS_NOTE}",
    )


def paper_heading(view: View, title: str, intro: str) -> None:
    links(view, dict(_PAGES.values()), _PAGES[title][0])
    at_preset = view.case_key == paper.PAPER_CASE and view.values == paper.PRESET
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(title, anchor=False, width="stretch")
        st.button(
            "At the paper preset" if at_preset else "Use the paper preset",
            on_click=link.go,
            args=(paper.PAPER_CASE, paper.PRESET),
            disabled=at_preset,
            help="The 1998–2008 case, λ = 0.5, and each scenario planned alone, as in the paper.",
        )
    st.markdown(intro)


def figures_page(title: str, intro: str) -> None:
    def body(view: View) -> None:
        paper_heading(view, title, intro)
        if section := paper_section(view, title):
            show([*section.items, basis_note(section.basis)], section.basis)

    page("The paper", body)
