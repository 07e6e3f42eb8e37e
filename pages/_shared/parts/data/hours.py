"""Gives a case its hours: synthetic ones, or the planner's own."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from model.case.case import Case
from model.case.errors import CaseError, Problem
from model.case.hours import LOADS, PRICE, TEMPERATURE, Hours
from model.case.units import significant
from model.files.folder import hourly_csv
from model.files.reading.document import Reading, read_document, write_document
from model.files.reading.time_labels import step_of
from model.importers.assembly.provenance import Record
from model.importers.assembly.weather import Weather, with_weather
from model.importers.identify import Dropped, read_any_hours
from model.importers.region_import import ROLES, given_hours, with_picked_price
from model.reporting.topics.inputs.weather import weather_charts
from model.reporting.words import hours_text, listed
from model.weather.generator import CLIMATES
from model.weather.hours import (
    lost_columns,
    matching_column,
    may_follow_weather,
    with_hours,
    with_synthetic_hours,
    with_years_apart,
)

from ...state import link
from ...state.link import View
from ...state.visitor import workspace
from ..common import progress
from ..common.actions import action
from ..common.messages import bullets, plain, show_error, show_warnings
from ..results.render import download, show
from .dropped import ask_rate, pick_series
from .water import add_reservoir

_MOST_SYNTHETIC_YEARS = 40
_DAMMED = ", with a reservoir"


def _checked(case: Case) -> Reading:
    return read_document(write_document(case))


@action
def _adopt(view: View, make: Callable[[], Case], kind: str) -> str:
    """A case with other hours is a new one, so the one in hand stays as it is."""
    name = view.base.name.removesuffix(_DAMMED)
    name = (
        f"{name.removesuffix(', synthetic hours').removesuffix(', own hours')}, {kind} hours"
        if kind
        else name + _DAMMED
    )
    case = _checked(replace(make(), name=name)).case
    values = {name: value for name, value in view.values.items() if name != "use_hours"}
    link.go(workspace().key_for(case), values)
    st.session_state["hours_uploads"] = st.session_state.get("hours_uploads", 0) + 1
    return f"Made the case {case.name}."


def _warn_of_losses(case: Case, lost: list[str]) -> None:
    if lost:
        text = (
            f"These hours have no {listed(lost)}, which {case.name} follows. A price would be "
            "replaced at the same mean, a ready profile by its mean, and a zone's load would "
            "follow the region's."
        )
        st.caption(plain(text))


def _price_text(case: Case) -> str:
    if not (case.hours and PRICE in case.hours.columns):
        return ""
    use = "" if PRICE in case.profiles else " The question Buy and sell trades at it."
    mean = significant(case.hours.columns[PRICE].mean())
    return f" The price averages {mean} {case.currency}/MWh.{use}"


def _synthetic(view: View) -> tuple[str, bool]:
    """Gives the climate that is chosen, and whether it is southern."""
    st.subheader("Synthetic hours", anchor=False)
    st.markdown(
        "Generated load, heat, wind and sun, with calm, dark, hot and cold spells. They are like a "
        "climate's weather, but are no record of it."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        climate = st.selectbox(
            "Climate", list(CLIMATES), format_func=CLIMATES.__getitem__, width=270
        )
        years = st.number_input(
            "Weather years",
            1,
            _MOST_SYNTHETIC_YEARS,
            help="Each one adds as much time again to a solve.",
            width=140,
        )
        southern = st.checkbox("Southern hemisphere")
        make = partial(with_synthetic_hours, view.base, climate, southern, years)
        st.button(
            "Use synthetic hours", type="primary", on_click=_adopt, args=(view, make, "synthetic")
        )
    _warn_of_losses(view.base, lost_columns(view.base, Hours.of({"demand": [1]})))
    if not view.base.hours:
        st.caption(
            "Wind and solar plants get their profiles by name. Other plants are assumed to be "
            "ready in every hour at their firm share. Check both under Technologies."
        )
    return climate, southern


def _profiles(case: Case, hours: Hours) -> dict[str, str]:
    columns = ["", *(name for name in hours.columns if name not in (*LOADS, TEMPERATURE))]
    chosen = {}
    with st.container(horizontal=True):
        for tech in case.technologies:
            guess = matching_column(tech, hours)
            if may_follow_weather(tech) and (tech.profile or tech.variable or guess):
                chosen[tech.technology] = st.selectbox(
                    plain(f"{tech.technology} follows"),
                    columns,
                    columns.index(guess) if guess in columns else 0,
                    format_func=lambda name: name or "No column",
                    width=200,
                )
    return chosen


def _from_download(
    view: View, file: Dropped, climate: str, southern: bool
) -> tuple[Case, list[Problem], Sequence[str]] | None:
    """The case, warnings and notes. What the download lacks is synthetic."""
    st.markdown(plain(f"{file.what}."))
    roles = [*ROLES, *(["heat_demand"] if view.base.series("heat_demand") else [])]
    if not (picks := pick_series([file], "", roles)):
        if picks is not None:
            st.info("Choose at least one series.")
        return None
    weather = {role: pick for role, pick in picks.items() if role != PRICE}
    (given, notes, warnings), record = given_hours(weather) if weather else (None, (), ()), Record()
    case = view.base
    if given or not case.hours:
        case = with_weather(case, Weather(climate, southern, given), record)
    if PRICE in picks:
        priced = with_picked_price(case, picks, ask_rate(picks, case.currency))
        case, notes, warnings = priced.case, (*notes, *priced.notes), (*warnings, *priced.warnings)
    doubts = (*warnings, *record.warnings, *record.assumptions)
    return case, [Problem(text, "") for text in doubts], notes


def _own(view: View, climate: str, southern: bool) -> None:
    st.subheader("Your own hours", anchor=False)
    upload = st.file_uploader(
        "Load, weather or prices from a grid operator, an exchange, EIA, ENTSO-E, Renewables.ninja "
        "or PVWatts. Or a table with a row for each hour and the columns time (optional), demand, "
        "heat_demand, wind, sun, temperature and price",
        key=f"hours_{st.session_state.get('hours_uploads', 0)}",
    )
    if upload is None:
        return
    data = upload.getvalue()
    key = hashlib.sha256(data).digest(), upload.name, view.base.digest
    read = progress.compute(
        "hours_file", key, "Reading the file", read_any_hours, data, upload.name, view.base
    )
    if read is None:
        return
    try:
        if isinstance(read, Dropped):
            made = _from_download(view, read, climate, southern)
        else:
            profiles = _profiles(view.base, read[0])
            made = with_hours(view.base, read[0], profiles, step_of(read[0].time)), read[1], ()
    except CaseError as error:
        show_error(error)
        return
    if made is None:
        return
    case, warnings, notes = with_years_apart(made[0]), *made[1:]
    try:
        show_warnings([*warnings, *_checked(case).warnings])
        shapes = "Only the shapes count: demand and availability stay the case's."
        st.markdown(plain(f"Read: {hours_text(case)}. {shapes}{_price_text(case)}"))
        assert case.hours is not None
        _warn_of_losses(view.base, lost_columns(view.base, case.hours))
        st.button(
            "Use these hours", type="primary", on_click=_adopt, args=(view, lambda: case, "own")
        )
    except CaseError as error:
        show_error(error)
    if notes:
        st.expander("How the file was read").markdown(bullets(notes))
    assert case.hours is not None
    charts = weather_charts(case.hours, case.settings.step_hours)
    show([replace(chart, key=f"new_{chart.key}") for chart in charts], upload.name)


def add_hours(view: View) -> None:
    _own(view, *_synthetic(view))


def hours_tab(view: View) -> None:
    if hours := view.base.hours:
        basis = f"Hours: {hours_text(view.base)}.{_price_text(view.base)}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(basis), width="stretch")
            write = partial(hourly_csv, hours)
            download("Download them", write, "hourly.csv", icon=":material/download:")
        show(weather_charts(hours, view.base.settings.step_hours), basis)
    add_reservoir(view.base, lambda case: _adopt(view, lambda: case, ""))
    add_hours(view)
