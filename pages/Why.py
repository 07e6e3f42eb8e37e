"""The studies: why this plan, and what could go wrong."""

from dataclasses import replace
from functools import partial

import streamlit as st

from model.case.plants import depends_on_weather
from model.reporting.content import Chart, Section
from model.reporting.topics.solver import basis_note
from model.runs.controls import changed
from model.runs.run import Run
from model.studies.paper import OUTLOOK_CASE
from pages._shared.parts.common.actions import action
from pages._shared.parts.common.widgets import bound, chooser, control, percent_slider
from pages._shared.parts.frame.frame import page
from pages._shared.parts.results.render import chart_card, show
from pages._shared.parts.results.run_status import planned
from pages._shared.parts.results.scenarios import scenarios
from pages._shared.parts.results.studies import STUDIES, frontier_points
from pages._shared.state import link, work
from pages._shared.state.link import SHOWN, View
from pages._shared.state.visitor import workspace

_HEDGING_PAYS = {
    "case": OUTLOOK_CASE,
    "cap": "path",
    "cut": "0.3",
    "commit_until": "2014",
    "shortfall_cost": "3000",
}


def study_controls(view: View, name: str) -> None:
    with st.container(horizontal=True, gap="medium"):
        if name == "stress":
            percent_slider(view, "stress_demand", "± points", 0.1)
            percent_slider(view, "stress_fuel", "± %", 5.0)
            hours = view.case.hours_in_use
            if not hours or any(
                depends_on_weather(t) and not t.profile for t in view.base.technologies
            ):
                percent_slider(
                    view, "stress_weather", "± %, plants with no hours" if hours else "± %", 5.0
                )
            if hours:
                usual = SHOWN["stress_weather"].default
                st.toggle(
                    "Other years of weather",
                    **bound(
                        "other_weather",
                        view.get("stress_weather") > 0,
                        lambda on: link.change(stress_weather=usual if on else 0.0),
                    ),
                )
            again = partial(link.change, stress_seed=view.get("stress_seed") % 999_999 + 1)
            st.button("Other futures", on_click=again, help="Draws anew from the same ranges.")
        elif name == "risk":
            control(view, "risk_weight", place="page")
            control(view, "risk_level", place="page")
        elif name == "hedging":
            st.page_link(
                "pages/Why.py",
                label="An example in which hedging pays",
                icon=":material/arrow_forward:",
                query_params=_HEDGING_PAYS,
                help=(
                    "The paper's outlook, with a cap, orders fixed for six years, and a price on "
                    "unserved energy."
                ),
            )
        elif name == "room":
            percent_slider(view, "slack", "% worse than this plan", 0.1)


def frontier(view: View, run: Run, section: Section) -> None:
    points = frontier_points(run) or []
    chart, *rest = section.items
    assert isinstance(chart, Chart)

    @action
    def adopt(number: int) -> str:
        plan = points[number].plan
        names = "cost_weight", "risk_weight", "emission_budget", "emission_price"
        values = changed(
            view.base, view.values, **{n: getattr(plan.case.settings, n) for n in names}
        )
        adopted = replace(run, values=values, plan=plan, is_refined=False)
        name = workspace().save_run(adopted, f"Frontier point {number + 1}")
        work.show_instead(adopted)
        link.go(view.case_key, values)
        return f"Saved as the run {name}. The sidebar now has its settings."

    def on_click() -> None:
        for point in st.session_state["chart_frontier"].selection.points[:1]:
            adopt(min(range(len(points)), key=lambda i: abs(chart.traces[0].x[i] - point["x"])))

    st.caption(
        "Click a point to adopt it: it is saved as a run, and the sidebar takes its settings."
    )
    chart_card(chart, section.basis, on_select=on_click, selection_mode="points")
    show(rest, section.basis)


def body(view: View) -> None:
    st.title("Why this plan", anchor=False)
    titles = {name: study.title for name, study in STUDIES.items() if name != "forecasts"}
    if (chosen := chooser(view, "study", titles | {"scenarios": "Scenarios"})) == "scenarios":
        scenarios(view)
        return
    run = None
    for name in (chosen, "forecasts") if chosen == "hedging" else (chosen,):
        st.markdown(f"**{STUDIES[name].question}**")
        study_controls(view, name)
        if not (run := run or planned(view)):
            return
        if section := STUDIES[name].section(view, run):
            if name == "frontier":
                frontier(view, run, section)
            else:
                show(section.items, section.basis)
            show([basis_note(section.basis)], "")
        if name == "hedging" and len(run.plan.scenarios) == 1:
            return


page("Why this plan", body)
