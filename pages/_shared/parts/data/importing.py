"""The drop zone: any number of files become one case."""

import datetime
from dataclasses import replace
from pathlib import Path

import streamlit as st

from model.case.errors import Problem
from model.catalogue.region_figures import regions_with_figures, whole_region
from model.catalogue.regions import place_of
from model.catalogue.technologies import CURRENCY
from model.importers.assembly.outside_supply import ASK_MARKET
from model.importers.assembly.to_case import ASK_DEMAND, FIRST_YEARS, Choices, Imported
from model.importers.assembly.weather import nearest_climate
from model.importers.identify import Dropped
from model.importers.named_regions import region_name
from model.importers.region_import import ROLES, import_files, regions_of
from model.parallel.jobs import unwatched
from model.reporting.content import Grid
from model.reporting.topics.inputs.weather import weather_charts
from model.reporting.topics.plan.origins import origins_table, without_options
from model.reporting.words import hours_text
from model.weather.generator import PLACES

from ...state.link import View
from ..common import progress
from ..common.messages import bullets, plain, show_warnings
from ..results.render import grid_card, show
from .dropped import ask_rate, pick_series, read_uploads
from .uploads import plan_button


def import_region(view: View) -> None:
    uploads = st.file_uploader(
        "Drop files of generation, plants, sales, hours or prices, as CSV or Excel, just as you "
        "downloaded them. A country or a US state needs none: your files replace its public "
        "figures. Anywhere else, one of generation or of plants is enough.",
        accept_multiple_files=True,
        key="statistics",
    )
    with st.expander("Where to download them", expanded=False):
        st.markdown(Path(__file__).with_name("downloads.md").read_text("utf-8"))
    with st.container(gap="xsmall"):
        files = read_uploads(uploads or [])
    if uploads and not files:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        region = _region(files, region_name(view.case_key))
        if region is None:
            return
        choices = _choices(region)
    if (picks := pick_series(files, region, ROLES)) is None:
        return
    choices = replace(choices, exchange_rate=ask_rate(picks, CURRENCY))
    picked = tuple((role, file.key, label) for role, (file, label) in picks.items())
    key = tuple(file.key for file in files), region, choices, picked
    given = files, region, choices, picks
    imported = progress.compute("import", key, "Making the case", unwatched, import_files, *given)
    if not imported:
        return
    case, name = imported.case, plain(region)
    questions = [
        (
            imported.demand_doubt,
            ASK_DEMAND,
            f"How much power does {name} use?",
            "Plan with that figure all the same",
        ),
        (
            imported.lack,
            ASK_MARKET,
            f"Can {name} buy power from its neighbours?",
            "Plan with these plants all the same",
        ),
    ]
    asked = [f"{doubt} {remedy}" for doubt, remedy, _, _ in questions]
    show_warnings(
        [Problem(without_options(text), "") for text in imported.warnings if text not in asked]
    )
    for (doubt, _, question, waiver), text in zip(questions, asked, strict=True):
        if doubt:
            st.info(f"**{question}** {plain(without_options(text))}")
            if not st.checkbox(waiver, key=f"{waiver}_{region}"):
                _evidence(imported)
                return
    with st.container(horizontal=True, vertical_alignment="center"):
        plan_button(case)
        if left_out := len({upload.getvalue() for upload in uploads or []}) - len(files):
            st.caption(f"Files that could not be used are left out: {left_out}.", width="content")
        st.caption("You can change every figure afterwards, under Edit.")
    _evidence(imported)


def _region(files: list[Dropped], present: str | None) -> str | None:
    every, shared = regions_of(files)
    if not every and any(file.gives_plants for file in files):
        name = st.session_state.get("region_chosen") or present or "My region"
        return st.text_input("Name of the region", name, max_chars=60, width=220)
    if not any(file.gives_plants for file in files) and not shared:
        every = list(regions_with_figures())
    options = [*shared, *(region for region in every if region not in shared)]
    kept = (
        st.session_state.get("region_chosen") or present
    )  # another file changes the list, not the choice
    usual = kept if kept in (shared or every) else shared[0] if len(shared) == 1 else None
    if st.session_state.get("region_options") != options or "region" not in st.session_state:
        st.session_state.update(region_options=options, region=usual)
    region = st.selectbox(
        "Region", options, index=None, placeholder="Choose or type", key="region", width=220
    )
    st.session_state["region_chosen"] = region
    return region


def _choices(region: str) -> Choices:
    climate, southern = nearest_climate(whole_region(region) or place_of(region))
    year = st.number_input(
        "Plan from", FIRST_YEARS[0], FIRST_YEARS[-1], datetime.date.today().year, width=90
    )
    demand = st.number_input(
        "Demand (GWh)",
        0.001,
        1e8,
        None,
        step=100.0,
        format="%g",
        placeholder="From the files",
        help="In the first year. Leave it blank to take it from the files.",
        key=f"demand_{region}",
        width=170,
    )
    connection = st.number_input(
        "Market (MW)",
        0.0,
        1e7,
        None,
        step=50.0,
        format="%g",
        placeholder="From the files",
        help="The most that you can buy from, or sell to, your neighbours. 0 for none.",
        key=f"connection_{region}",
        width=170,
    )
    firm = None
    if connection:
        help = "How much of it can be counted on in the tightest hours, as under a contract."
        firm = st.number_input(
            "Of it firm (%)", 0, 100, None, 10, key=f"firm_{region}", help=help, width=120
        )
    climate = st.selectbox(
        "Weather like",
        list(PLACES),
        list(PLACES).index(climate),
        format_func=PLACES.__getitem__,
        help="For the synthetic hours that stand in for any that no file gives.",
        key=f"climate_{region}",
        width=190,
    )
    southern = st.checkbox("Southern hemisphere", southern, key=f"southern_{region}")
    return Choices(year, climate, southern, demand, None, connection, firm and firm / 100)


def _evidence(imported: Imported) -> None:
    case = imported.case
    grid_card(origins_table(imported), case.description)
    if case.hours:
        basis = f"Hours: {hours_text(case)}."
        st.markdown(plain(basis))
        charts = weather_charts(case.hours, case.settings.step_hours)
        show([replace(chart, key=f"new_{chart.key}") for chart in charts], basis)
    st.markdown(f"**What had to be assumed**\n\n{bullets(imported.assumptions)}")
    if imported.notes:
        st.markdown(f"**How the files were read**\n\n{bullets(imported.notes)}")
    if len(imported.totals):
        totals = imported.totals.iloc[::-1]
        grid_card(Grid("totals", "Totals against the file's own", totals), case.description)
