"""Beside the editor: the path that a row gives, and whatever keeps it from the plan."""

from functools import partial

import streamlit as st

from model.case.case import Case
from model.case.parameters import INPUTS
from model.case.plants import NO_FUEL, fuel_of, priced_fuels
from model.reporting import draw
from model.reporting.topics.inputs.paths import overridden, path_chart, turns_back
from model.reporting.words import listed

from ...state import link
from ...state.edits import Edit, as_a_step, held_from
from ...state.link import View
from ..common.messages import plain
from ..common.widgets import bound
from .editing import Editing, change


def effects(view: View, editing: Editing) -> None:
    base = view.base
    names = {tech.technology for tech in base.technologies}
    rows = [(row.parameter, row.technology) for row in base.yearly if row.parameter in INPUTS]
    parameter, technology = editing.focus
    if parameter in INPUTS and technology in (names if INPUTS[parameter].per_technology else {""}):
        rows = list(dict.fromkeys([*rows, editing.focus]))
    parameter, technology = shown = editing.focus if editing.focus in rows else rows[0]

    def choose(row: tuple[str, str]) -> None:
        editing.focus, editing.year, editing.said = row, None, []

    st.selectbox(
        "Resulting path",
        rows,
        format_func=lambda row: ": ".join(filter(None, (INPUTS[row[0]].label, row[1]))),
        **bound("path", shown, choose),
    )
    for text in editing.said:
        st.info(plain(text))
    if editing.year and editing.steps.done:
        _side_effects(view, editing, editing.year)
    if parameter == "cost" and editing.steps.done and (others := _same_fuel(base, technology)):
        hint = "To move all, add the question on fuel in the sidebar."
        st.caption(plain(f"The same fuel is burnt by {others}. {hint}"))
    if found := overridden(base, view.values, parameter):
        st.warning(plain(found.text))
        st.button("Use this row", on_click=partial(link.change, **found.changes))
    chart = path_chart(base, view.case, parameter, technology)
    figure = draw.figure(chart, height=260, showlegend=len(chart.traces) > 2)
    st.plotly_chart(figure, key="chart_path", config={"displayModeBar": False}, alt=chart.title)
    st.caption(plain(chart.takeaway))


def _same_fuel(case: Case, name: str) -> str:
    fuels = {tech.technology: fuel_of(case, tech) for tech in case.technologies}
    if fuels[name] in (NO_FUEL, *priced_fuels(case)):
        return ""
    return listed(other for other, fuel in fuels.items() if other != name and fuel == fuels[name])


def _side_effects(view: View, editing: Editing, year: int) -> None:
    """What a figure typed for one year does to the others, and the offer to undo that."""
    row, last = editing.focus, editing.steps.done[-1]
    stepped = as_a_step(Edit(last.before, editing.draft), *row, year)
    later = turns_back(view.base, *row, year)
    if not (stepped or later):
        return
    earlier = f"The years before {year} now lead up to it in a line, so they changed too."
    st.warning(plain(f"{earlier} {later}" if stepped else later))
    offers = {f"Change it in {year}, not before": stepped} if stepped else {}
    if later:
        offers = {f"Keep it level from {year} on": held_from(editing.draft, *row, year)}
    if later and stepped:
        offers = {f"One step in {year}, then level": held_from(stepped, *row, year)} | offers
    for label, draft in offers.items():
        st.button(label, on_click=change, args=(view, editing, draft))
