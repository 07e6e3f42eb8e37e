"""One year of one scenario, hour by hour."""

from functools import partial

import streamlit as st

from model.reporting.exports.charts import frame_csv
from model.reporting.topics.hours.dispatch import (
    MAPS,
    WEEKS,
    day_map,
    figures,
    flat_table,
    tightest,
    week_items,
)
from model.reporting.topics.hours.water import water_charts
from model.reporting.words import basis_of, hours_text
from model.results.averages import names_of
from model.results.hours.dispatch import NodeHours
from model.tables.opening.archive import file_stem
from pages._shared.parts.common.messages import plain
from pages._shared.parts.common.widgets import bound, chooser, chosen_zone
from pages._shared.parts.data.hours import add_hours
from pages._shared.parts.frame.frame import page
from pages._shared.parts.results.exports import document_buttons
from pages._shared.parts.results.render import download, show
from pages._shared.parts.results.run_status import planned
from pages._shared.parts.results.studies import HOURS, HOURS_EFFECT, node_hours
from pages._shared.state import link
from pages._shared.state.link import View


def choices(view: View, node: NodeHours) -> NodeHours:
    """Gives the hours of the zone that is chosen."""
    calendar, names = node.calendar, names_of(node.plan)
    weeks = WEEKS | {
        str(n): f"Week {n}, from {calendar.day(first)}{calendar.weather_year(first)}"
        for n in range(1, calendar.weeks + 1)
        for first in [calendar.week(n)[0]]
    }
    with st.container(horizontal=True):
        st.selectbox("Year", node.plan.case.years.tolist(), width=110, **bound("year", node.year))
        if len(names) > 1:
            st.selectbox("Scenario", names, width=340, **bound("scenario", node.scenario))
        if calendar.weeks > 1:
            week = view.get("week") if view.get("week") in weeks else "hardest"
            st.selectbox(
                "Week", list(weeks), format_func=weeks.__getitem__, width=280, **bound("week", week)
            )
        return node.in_zone(chosen_zone(view))


def body(view: View) -> None:
    st.title("Hours", anchor=False)
    if not view.base.hours:
        st.markdown(
            "This case balances yearly totals alone, so it cannot see a calm evening or use a "
            "battery. Give it hours to plan for every one of them."
        )
        add_hours(view)
        return
    if not view.case.hours_in_use:
        st.info("Planning for every hour is switched off for this run.")
        st.button("Switch it on", on_click=partial(link.change, use_hours=True))
        return
    if not (run := planned(view)) or not (node := node_hours(view, run)):
        return
    rests_on = basis_of(run)
    whole, node = node, choices(view, node)
    show([figures(node), *week_items(node, view.get("week")), *water_charts(node)], rests_on)
    st.caption(plain(f"Hours: {hours_text(view.base)}."))
    st.page_link(
        "pages/Reliability.py",
        label="Do the lights stay on in other weather, as plants break down?",
        icon=":material/arrow_forward:",
        query_params=view.query,
    )
    what, first = chooser(view, "map", MAPS), node.rows(view.get("week"))[0][0]
    show([day_map(node, what, first), tightest(node)], rests_on)
    files = st.container(horizontal=True)
    st.header(HOURS_EFFECT.title, anchor=False)
    with files:
        download(
            "Every hour as CSV",
            lambda: frame_csv(
                flat_table(whole).assign(Basis=[rests_on] + [""] * (len(node.table) - 1))
            ),
            f"hours-{node.year}-{file_stem(node.scenario)}.csv",
            icon=":material/table:",
        )
    own = HOURS.section(view, run)
    if effect := HOURS_EFFECT.section(view, run):
        show(effect.items, effect.basis)
    with files:
        document_buttons(f"{run.name}, hours", [s for s in (own, effect) if s])


page("Hours", body)
