"""What the paper's pages have in common."""

from dataclasses import replace

import streamlit as st

from model.files.store import builtin_case
from model.reporting.content import Note, Section
from model.reporting.costs import penalty_notes
from model.reporting.paper import paper_figures
from model.reporting.words import basis
from model.studies import paper

from ...state import link, work
from ...state.link import View
from ..common import progress
from ..common.messages import plain
from ..results.render import show
from .frame import links, page

_PAGES = {  # by title, the label of its link and its script
    "Hindsight against forecast": ("1. Hindsight against forecast", "pages/Hindsight.py"),
    "The price of cutting CO₂": ("2. The price of cutting CO₂", "pages/Cutting.py"),
    "The outlook": ("3. The outlook", "pages/Outlook.py"),
    "Paper check": ("Paper check", "pages/Paper_check.py"),
}


def paper_study(view: View, sweep: bool) -> paper.PaperStudy | None:
    case, options = view.case, work.study_options(view.base, view.values)
    name, key = "paper_sweep" if sweep else "paper", (case.digest, options)
    return work.cached(("paper_sweep", key)) or progress.compute(
        name, key, "Solving the paper's runs", paper.paper_study, case, options, sweep=sweep
    )


def outlook_view(view: View) -> View:
    """The paper's first case looks ahead through its second, with the controls that fit both."""
    if view.case_key != paper.PAPER_CASE:
        return view
    unfit = "cap_table", "commit_until", "emission_budget"
    values = {name: value for name, value in view.values.items() if name not in unfit}
    if values.get("cap") == "table":
        del values["cap"]
    return replace(
        view, case_key=paper.OUTLOOK_CASE, base=builtin_case(paper.OUTLOOK_CASE), values=values
    )


PAPER_PARTS = {
    "Hindsight against forecast": paper_figures.hindsight,
    "The price of cutting CO₂": paper_figures.cutting,
    "The outlook": paper_figures.outlook,
}


def paper_section(view: View, title: str) -> Section | None:
    draw = PAPER_PARTS[title]
    view = outlook_view(view) if draw is paper_figures.outlook else view
    notes = []
    if draw is paper_figures.cutting and view.case.settings.cost_weight == 1:
        weight = paper.PRESET["cost_weight"]
        view = replace(view, values={**view.values, "cost_weight": weight})
        text = (
            "The sidebar gives CO₂ no weight, which would leave Figures 7–9 flat. They are drawn "
            f"at the paper's weight on cost, λ = {weight:g}, until you lower it."
        )
        notes.append(Note(text, "info"))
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
            st.caption(plain(section.basis))
            show(section.items, section.basis)

    page("The paper", body)
