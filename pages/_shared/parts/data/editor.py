"""Edits a case in the browser."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from model.case.errors import CaseError
from model.case.lines import is_euro, main_zone
from model.catalogue.sizing import conversion, replaceable, with_parts
from model.catalogue.technologies import CURRENCY, build_costs, catalogue
from model.files.reading.document import HEAD
from model.reporting.topics.inputs.paths import overridden
from model.reporting.topics.inputs.tree import tree_chart

from ...state import link
from ...state.link import View
from ...state.visitor import workspace
from ...state.workspace import OWN
from ..common.actions import action
from ..common.messages import plain, show_error, show_warnings
from ..common.widgets import bound, chooser
from ..results.render import chart_card
from .editing import Editing, catch_up, change, editing_of, step
from .effects import effects
from .hours import hours_tab
from .network import add_to_network, network_list
from .plan_from import plan_from
from .table import delete_rows, edit_table

_TABLES = {
    "technologies": "Technologies",
    "yearly": "Year by year",
    "branches": "Branches",
    "zones": "Zones and markets",
    "hours": "Hours",
    "about": "Name and years",
}
_HINTS = {
    "technologies": (
        "Double-click a cell to change it, or an empty row to add a plant. Hover over a heading "
        "for help. Sources are in the last columns."
    ),
    "yearly": (
        "Blank years lie on a line between those given, and values stay flat beyond them. "
        "Years of history are at the far right. Type in an empty row to add one."
    ),
    "branches": (
        "A row for each change that a branch makes. For a dry year: availability of Hydro at "
        "level 0.8. For dear fuel: cost of a technology at level 1.5."
    ),
    "zones": (
        "Each column of shares is divided by its sum. Lines and markets are rows under "
        "Technologies, where each plant's zone is set too."
    ),
}


def editor(view: View) -> None:
    editing = editing_of(view)
    catch_up(view, editing)
    problems, warnings = editing.findings(view.base)
    with st.container(horizontal=True, vertical_alignment="center"):
        table = chooser(view, "table", _TABLES)
        with st.container(horizontal=True, horizontal_alignment="right"):
            if problems:
                st.badge(f"To put right: {len(problems)}", color="red")
            elif warnings:
                st.badge(f"Warnings below: {len(warnings)}", color="orange")
            else:
                st.badge("No mistakes", color="gray")
        for label, back in ("Undo", True), ("Redo", False):
            st.button(
                label,
                icon=f":material/{label.lower()}:",
                on_click=step,
                args=(view, editing, back),
                disabled=not (editing.steps.done if back else editing.steps.undone),
            )
    if table == "hours":
        hours_tab(view)
        return
    left, beside = st.columns([2, 1])  # beside, so that the table keeps still while it is typed in
    refused = []
    with left:
        if table == "about":
            _about(view, editing)
        elif table == "zones" and editing.draft.frames[table].empty:
            st.markdown("The region is one place: power reaches all of it without limit or loss.")
        else:
            refused = edit_table(view, editing, table, problems)
            with st.container(horizontal=True, wrap=False):
                st.caption(_HINTS[table], width="stretch")
                delete_rows(view, editing, table)
        if table == "zones":
            add_to_network(view, editing)
    with beside:
        for text in refused:
            st.error(plain(text))
        if problems:
            lead = "Your edits are kept, but the plan uses the last version without these mistakes:"
            show_error(CaseError(map(editing.draft.placed, problems)), lead)
        if table in ("technologies", "yearly"):
            effects(view, editing)
        elif table == "zones":
            network_list(view)
        elif table == "branches" and (found := overridden(view.base, view.values, table)):
            st.warning(plain(found.text))
            st.button("Use this table", on_click=partial(link.change, **found.changes))
    show_warnings([editing.draft.placed(each) for each in warnings])
    if table == "technologies":
        _catalogue(view, editing)
    elif table == "branches":
        chart_card(tree_chart(view.base), f"Case: {view.base.name}.")


def _about(view: View, editing: Editing) -> None:
    def binding(name: str) -> dict[str, Any]:
        def write(value: Any) -> None:
            change(view, editing, editing.draft.with_head(**{name: value}))

        return {
            "label": HEAD[name].label,
            "help": HEAD[name].help,
            **bound(f"head_{name}", editing.draft.head[name], write),
        }

    st.text_input(max_chars=100, **binding("name"))
    st.text_area(**binding("description"))
    with st.container(horizontal=True):
        st.text_input(max_chars=20, **binding("currency"))
        for name in "first_year", "last_year":
            st.number_input(min_value=1, max_value=9999, step=1, **binding(name))

    plan_from(view)

    @action
    def delete() -> str:
        workspace().delete_case(view.case_key)
        st.query_params.clear()
        return f"Deleted {view.base.name}."

    if view.case_key.startswith(OWN):
        with st.popover("Delete this case", icon=":material/delete:"):
            st.markdown("This cannot be undone. Saved runs keep their own copy of it.")
            st.button("Delete", type="primary", on_click=delete)


def _catalogue(view: View, editing: Editing) -> None:
    entries, frame = catalogue(), editing.draft.frames["technologies"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Add a technology from the catalogue",
            [
                name
                for name, entry in entries.items()
                if not entry.is_part and (not entry.replaces or replaceable(name, view.base))
            ],
            index=None,
            key="catalogue",
            format_func=lambda n: f"{n} ({entries[n].output})",
            width=380,
        )
        if name is None:
            return
        entry, *parts = with_parts(name, view.base, taken := frame["technology"].dropna())
        if sites := {old.technology: old for old in replaceable(name, view.base)}:
            old = sites[st.selectbox("On the site of", list(sites), width=200)]
            entry = conversion(name, view.base, old, taken)
        elif zones := [zone.zone for zone in view.base.zones]:
            zone = st.selectbox("In zone", zones, zones.index(main_zone(view.base)), width=200)
            entry = replace(entry, zone=zone)

        def add() -> None:
            costs = build_costs(name, entry.technology, view.base.currency)
            draft = editing.draft.with_rows(
                "technologies", entry, *(replace(part, zone=entry.zone) for part in parts)
            ).with_series(*costs)
            change(view, editing, draft, False)
            editing.year = None
            rows = "and its parts as the last rows" if parts else "as the last row"
            st.session_state.update(catalogue=None, done=f"Added {entry.technology} {rows}.")

        st.button("Add", type="primary", on_click=add)
    currency = view.base.currency
    own = currency if is_euro(currency) else CURRENCY
    other = "" if currency == own else f" Convert them to {currency} yourself."
    st.caption(plain(f"Costs are in 2025 {own}.{other} {entry.source} {entry.note}"))
