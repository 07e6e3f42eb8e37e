"""Whether the lights stay on as plants break down."""

from functools import partial

import streamlit as st

from model.case.limits import SIMULATED_HOURS
from model.case.standard import can_simulate
from model.reporting.content import Note, Section
from model.reporting.topics.hours.reliability import reliability_slide
from model.reporting.topics.hours.verdict import finding, standard_cost
from model.reporting.words import basis_of
from model.results.averages import names_of
from model.studies.targets import missed_targets
from pages._shared.parts.common.messages import plain
from pages._shared.parts.common.widgets import bound
from pages._shared.parts.frame.frame import page
from pages._shared.parts.results.exports import document_buttons
from pages._shared.parts.results.reliability import (
    chosen_node,
    judged,
    node_items,
    overview,
    plan_without_standard,
)
from pages._shared.parts.results.render import show
from pages._shared.parts.results.run_status import planned
from pages._shared.parts.results.studies import RELIABILITY, remedy_notes
from pages._shared.state import link
from pages._shared.state.link import View


def body(view: View) -> None:
    st.title("Reliability", anchor=False)
    if not can_simulate(view.case):
        st.markdown(
            f"To see how often load is lost as plants break down, a run needs at least "
            f"{SIMULATED_HOURS:,} hours, and planning for every hour switched on."
        )
        label = "Give this run its hours"
        st.page_link(
            "pages/Hours.py", label=label, icon=":material/arrow_forward:", query_params=view.query
        )
        return
    if not (run := planned(view)) or not (verdict := judged(run)):
        return
    plan, rests_on = run.plan, basis_of(run)
    s, t = chosen_node(view, verdict)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"##### {plain(finding(verdict))}.", anchors=False, width="stretch")
        if not verdict.standard.is_planned and len(verdict.missed):
            st.button(
                "Plan to meet it", type="primary", on_click=partial(link.change, standard=True)
            )
    remedy, costed = st.container(), st.container()
    show(overview(plan, verdict, s), rests_on)
    years, names = plan.case.years.tolist(), names_of(plan)
    with st.container(horizontal=True):
        st.selectbox("Year", years, width=110, **bound("year", years[t]))
        if len(names) > 1:
            st.selectbox("Scenario", names, width=340, **bound("scenario", names[s]))
    show(node_items(run, verdict, s, t), rests_on)
    if "standard" in missed_targets(plan):
        with remedy:
            show(remedy_notes(run), rests_on)
    if section := RELIABILITY.section(view, run):
        with costed:
            if (free := plan_without_standard(run)) and free.found:
                show([Note(standard_cost(plan, free))], rests_on)
        slide = Section(*reliability_slide(plan, free), rests_on)
        with st.container(horizontal=True):
            document_buttons(f"{run.name}, reliability", [section], lambda: [slide], True)


page("Reliability", body)
