"""Reads each dropped file, says what it is, and asks what only the planner can tell."""

import hashlib
from collections.abc import Mapping, Sequence

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from model.case.errors import CaseError
from model.case.hours import PRICE
from model.case.units import significant
from model.importers.fleet.fleet import FleetFile
from model.importers.hourly.prices import other_currency, usual_rate
from model.importers.identify import AS_PLANTS, Dropped, code_page_guess, read_followed
from model.importers.region_import import Picks, usual_picks

from ..common import progress
from ..common.messages import plain, show_error
from .uploads import ask_encoding

_COLUMNS = {
    "name": "Name",
    "fuel": "Fuel",
    "mw": "Capacity",
    "closes": "Closing year",
    "opens": "Opening year",
    "mwh": "Storage (MWh)",
    "status": "Status",
    "region": "Country/state",
    "heat_rate": "Heat rate",
    "co2": "CO₂ rate",
}
_ROLES = {
    "demand": "Load",
    "heat_demand": "Heat load",
    "wind": "Wind",
    "sun": "Sun",
    "temperature": "Temperature",
    "price": "Price",
}
_UNCHOSEN = {"price": "Choose one", "temperature": "From the load (assumed)"}


def read_uploads(uploads: Sequence[UploadedFile]) -> list[Dropped]:
    """The files that can be used. Each of the others says why it cannot."""
    files, seen = [], set()
    for upload in uploads:
        data = upload.getvalue()
        tag = hashlib.sha256(data).hexdigest()[:20]
        if tag in seen:
            st.caption(plain(f"{upload.name} is here twice, and counts once."))
        elif file := _read(data, upload.name, tag):
            files.append(file)
        seen.add(tag)
    return files


def _read(data: bytes, name: str, tag: str) -> Dropped | None:
    encoding = st.session_state.get(f"encoding_{tag}")
    forced = AS_PLANTS if st.session_state.get(f"plants_{tag}") else None

    def read(job: str, columns: Mapping[str, str] | None) -> Dropped | None:
        key = tag, name, encoding, columns and tuple(columns.items())
        return progress.compute(
            f"{job}_{tag}", key, name, read_followed, data, name, encoding=encoding, columns=columns
        )

    file = read("dropped", forced)
    if file:
        st.markdown(f":green[:material/check_circle:] **{plain(name)}** · {plain(file.what)}")
    if forced or not file:
        label = plain(f"{name} is a list of my plants: let me name its columns")
        st.checkbox(label, key=f"plants_{tag}")
    if guess := code_page_guess(data, name):
        label = plain(f"{guess.cause} If that looks wrong, choose its language")
        ask_encoding(label, f"encoding_{tag}")
    if not (file and file.fleet and file.is_own):
        return file
    with st.container(border=True):
        columns = _confirm_columns(file.fleet, f"{tag}_{encoding}")
        if columns != file.fleet.columns:
            file = read("confirmed", columns)
        return file if file and file.fleet and _show_plants(file.fleet) else None


def _confirm_columns(fleet: FleetFile, tag: str) -> dict[str, str]:
    options, columns = ["", *fleet.headings], {}
    st.markdown("Are these the right columns?")
    boxes = [*st.columns(5), *st.columns(5)]  # in one row, they cut off the headings
    for box, (role, heading) in zip(boxes, fleet.columns.items(), strict=True):
        columns[role] = box.selectbox(
            _COLUMNS[role],
            options,
            options.index(heading),
            format_func=lambda heading: heading or "None",
            key=f"column_{role}_{tag}",
        )
    return columns


def _show_plants(file: FleetFile) -> bool:
    if file.regions:
        st.caption("Choose one region below. To take every row, set Country/state to None.")
        return True
    try:
        sources = file.fleet().sources
    except CaseError as error:
        show_error(error, "The list cannot be used like this:")
        return False
    sizes = (f"{name} {significant(size.mw, 4)} MW" for name, size in sources.items())
    st.caption(plain(f"They give: {', '.join(sizes)}."))
    return True


def pick_series(files: Sequence[Dropped], region: str, roles: Sequence[str]) -> Picks:
    """A choice for each role, among the series of all the files of hours."""
    hourly = [(file, file.hourly) for file in files if file.hourly]
    series = [(file, one) for file, table in hourly for one in table.series]
    labels = [f"{one.label} · {f.name}" if len(hourly) > 1 else one.label for f, one in series]
    usual, picks = usual_picks(files, region, roles), {}
    is_prices_alone = {one.role for _, one in series} - {""} == {PRICE}
    tag = hashlib.sha256(repr((labels, region)).encode()).hexdigest()[:20]
    with st.container(horizontal=True):
        for role in roles if series else ():
            file, label = usual.get(role, (None, ""))
            found = (i for i, (f, one) in enumerate(series) if f is file and one.label == label)
            fitting = [
                i for i, (_, one) in enumerate(series) if (one.role == PRICE) == (role == PRICE)
            ]
            if not fitting or (role != PRICE and is_prices_alone):
                continue
            options, none = [-1, *fitting], _UNCHOSEN.get(role, "Synthetic")
            chosen = st.selectbox(
                f"{_ROLES[role]} by the hour",
                options,
                options.index(next(found, -1)),
                format_func=dict(enumerate([none, *labels], -1)).__getitem__,
                key=f"series_{role}_{tag}",
            )
            if chosen >= 0:
                picks[role] = series[chosen][0], series[chosen][1].label
    return picks


def ask_rate(picks: Picks, currency: str) -> float | None:
    """The exchange rate, where the chosen price is in another currency."""
    file, label = picks.get(PRICE, (None, ""))
    if not (file and file.hourly and (other := other_currency(file.hourly.find(label), currency))):
        return None
    label, usual = plain(f"Exchange rate ({currency} per {other})"), usual_rate(other, currency)
    return st.number_input(label, 1e-9, 1e9, usual, 0.01, "%g", width=260)
