"""Gives a hydro plant a reservoir and an inflow: synthetic, or the planner's own."""

from collections.abc import Callable

import streamlit as st

from model.case.case import Case
from model.case.errors import CaseError
from model.case.plants import hydro_plants
from model.case.standard import can_simulate
from model.importers.hourly.inflow import read_inflow
from model.reporting.topics.inputs.weather import inflow_items
from model.weather.inflow import USUAL_HOURS, Inflow, places, synthetic_inflow
from model.weather.reservoirs import with_reservoir

from ..common.messages import plain, show_error
from ..results.render import show


def _inflow(case: Case) -> Inflow | None:
    """An uploaded one, or else that of the place that is chosen."""
    names = list(places())
    own = next((n for n, name in enumerate(names) if name in case.name), None)
    place = st.selectbox("Seasons and dry years as in", names, own, width=270)
    upload = st.file_uploader(
        "Or your own inflow, by hour, day, week or month. A heading in GWh, MWh or MW gives its "
        "energy; any other, such as m³/s, only its shape",
        key=f"inflow_{case.digest}",
    )
    if upload is None:
        return synthetic_inflow(place) if place else None
    found = read_inflow(upload.getvalue(), upload.name)
    return found[
        st.selectbox("Column", list(found), width=270) if len(found) > 1 else next(iter(found))
    ]


def add_reservoir(case: Case, adopt: Callable[[Case], None]) -> None:
    plants = {t.technology: t for t in hydro_plants(case) if case.base("capacity", t).any()}
    if not (plants and can_simulate(case)):
        return
    st.subheader("Reservoir and inflow", anchor=False)
    st.markdown("A reservoir saves water for when it is worth most, and can run out in a dry year.")
    tech = plants[st.selectbox("Hydro plant", list(plants), width=270)]
    try:
        if not (inflow := _inflow(case)):
            return
        size = float(case.base("capacity", tech).max()) / 1000
        usual = inflow.reservoir_hours or USUAL_HOURS
        start = size * (tech.storage_hours if tech.is_reservoir else usual)
        help = "As the power that the water would give. The first figure is assumed: give your own."
        held = st.number_input(
            "The reservoir holds (GWh)",
            1e-6,
            1e7,
            float(f"{start:.3g}"),
            format="%g",
            help=help,
            width=270,
        )
        new = with_reservoir(case, tech.technology, inflow, float(f"{held / size:.6g}"))
    except CaseError as error:
        show_error(error)
        return
    show(inflow_items(new, tech.technology, inflow), inflow.source)
    st.button(plain(f"Use this for {tech.technology}"), type="primary", on_click=adopt, args=(new,))
