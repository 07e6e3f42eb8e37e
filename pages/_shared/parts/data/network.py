"""Adds a zone, a line or a market to the case in the editor."""

from dataclasses import replace

import streamlit as st

from model.case.case import Case
from model.case.lines import (
    LINE_KINDS,
    LONGEST_KM,
    USUAL_KM,
    main_zone,
    market_price,
    new_line,
    new_market,
    standing,
    usual_size,
)
from model.case.schema import Technology, Zone
from model.case.tree import build_tree
from model.case.units import HOURS_PER_YEAR, rounded_up
from model.reporting.words import link_text
from model.weather.hours import with_price

from ...state.drafts import Draft, records_frame
from ...state.link import View
from ..common.messages import bullets, plain
from .editing import Editing, change

_ADDITIONS = "A market", "A zone", "A line"
_ROOM = 1.1  # a new zone's line starts large enough for all of its load, and the losses


def network_list(view: View) -> None:
    links = [tech for tech in view.base.technologies if tech.component.is_link]
    texts = [f"{tech.technology}: {link_text(view.base, tech)}" for tech in links]
    st.markdown(f"**Lines and markets**\n\n{bullets(texts) or 'There are none.'}")


def add_to_network(view: View, editing: Editing) -> None:
    draft, priced = editing.draft, with_price(view.base)
    zones = [name for name in draft.frames["zones"]["zone"].dropna() if name]
    what = st.radio("Add", _ADDITIONS[: 2 + (len(zones) > 1)], horizontal=True, key="addition")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if what == "A market":
            tech = _market(priced, zones)
        elif what == "A line":
            start = st.selectbox("From", zones, width=150)
            end = st.selectbox("To", [zone for zone in zones if zone != start], width=150)
            tech = _line(view.base, start, end)
            tech = standing(tech) if st.checkbox("It exists already") else tech
        else:
            draft, start, end, share = _zone(draft, zones)
            size = rounded_up(_ROOM * share * _highest_load(view.base), 2) or None
            tech = standing(_line(view.base, start, end, "Its line (MW)", size))
        taken = {name.casefold() for name in draft.frames["technologies"]["technology"].dropna()}
        names = (f"{tech.technology} {n}".removesuffix(" 1") for n in range(1, len(taken) + 2))
        tech = replace(tech, technology=next(n for n in names if n.casefold() not in taken))

        def add() -> None:
            change(view, editing, draft.with_rows("technologies", tech))
            st.session_state["done"] = f"Added {tech.technology} under Technologies."

        st.button("Add", type="primary", on_click=add)
    is_converted = tech.is_market or view.base.currency in ("USD", "EUR")
    other = "" if is_converted else f" Convert the costs to {view.base.currency} yourself."
    if tech.price_profile and priced.hours and priced.hours.has_synthetic_price:
        other = " Its hourly price is synthetic: add a real one under Hours."
    st.caption(plain(f"{tech.technology}: {link_text(priced, tech)}. {tech.source}{other}"))


def _highest_load(case: Case) -> float:
    """In MW, in any hour, year and scenario."""
    tree, hours = build_tree(case), case.hours
    return float(tree.load.max() * (hours.shape("demand").max() if hours else 1)) / HOURS_PER_YEAR


def _megawatts(case: Case, label: str, start: float | None = None) -> float:
    return st.number_input(
        label, 0.001, 1e7, min(start or usual_size(case), 1e7), 50.0, "%g", width=130
    )


def _market(case: Case, zones: list[str]) -> Technology:
    main = zones.index(main_zone(case)) if main_zone(case) in zones else 0
    zone = st.selectbox("In zone", zones, main, width=150) if zones else ""
    megawatts, usual = _megawatts(case, "Connection (MW)"), round(market_price(case), 2)
    label = plain(f"Mean price ({case.currency}/MWh)")
    price = st.number_input(label, 0.01, 1e9, max(usual, 0.01), 5.0, "%g", width=180)
    return new_market(case, megawatts, None if price == usual else price, zone)


def _line(
    case: Case, start: str, end: str, label: str = "Size (MW)", size: float | None = None
) -> Technology:
    megawatts = _megawatts(case, label, size)
    kilometres = st.number_input("Length (km)", 1, LONGEST_KM, USUAL_KM, 50, width=130)
    kind = st.selectbox("Kind", list(LINE_KINDS), width=170)
    return new_line(start, end, megawatts, kilometres, kind, case.currency)


def _zone(draft: Draft, zones: list[str]) -> tuple[Draft, str, str, float]:
    """The draft with one more zone, the zone that it is joined to, its name and its share."""
    usual = f"Zone {max(len(zones), 1) + 1}"
    name = " ".join(st.text_input("Name", usual, 60, width=150).split()) or usual
    share = st.number_input("Share of demand (%)", 0, 99, 25, 5, width=160)
    if zones:
        other = st.selectbox("Joined to", zones, width=150)
    else:
        help = "The plants that are not moved stay here."
        other = " ".join(
            st.text_input("The rest is called", "Main", 60, help=help, width=150).split()
        )
        other = other or "Main"
        draft = draft.with_frame(
            "zones", records_frame("zones", (Zone(zone=other, demand_share=1),))
        )
        draft = draft.with_frame("technologies", draft.frames["technologies"].assign(zone=other))
    rows = draft.frames["zones"]
    shares = rows["demand_share"] * (100 - share) / (rows["demand_share"].sum() or 1)
    draft = draft.with_frame("zones", rows.assign(demand_share=shares.round(4)))
    plants = draft.frames["technologies"]
    names = plants["technology"][plants["to_zone"].fillna("") == ""].dropna().tolist()
    moved = st.multiselect("Plants there", names, placeholder="None", select_all=False, width=260)
    sited = plants["zone"].mask(plants["technology"].isin(moved), name)
    draft = draft.with_frame("technologies", plants.assign(zone=sited))
    return draft.with_rows("zones", Zone(zone=name, demand_share=share)), other, name, share / 100
