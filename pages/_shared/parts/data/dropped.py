"""Reads each dropped file, says what it is, and asks what only the planner can tell."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from model.case.errors import CaseError
from model.case.hours import PRICE
from model.case.units import capitalised, significant
from model.importers.fleet.fleet import FleetFile
from model.importers.hourly.prices import other_currency, usual_rate
from model.importers.hourly.roles import HOURLY
from model.importers.identify import KINDS, Dropped, code_page_guess, read_followed
from model.importers.region_import import Picks, open_series, usual_picks
from model.reporting.words import listed
from model.tables.matcher import Shown

from ..common import progress
from ..common.messages import plain, show_error
from .roles import choose_roles, chosen_roles, fixed_rows
from .uploads import ask_encoding

_SEVERAL = "fuel", "machine", "area", "closes", "by_source"
_HOURS_SHOWN = 4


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

    def read(job: str, kind: str = "", chosen: tuple[tuple[str, str], ...] = ()) -> Dropped | None:
        key = tag, name, encoding, kind, chosen
        file = progress.compute(
            f"{job}_{tag}",
            key,
            name,
            read_followed,
            data,
            name,
            encoding=encoding,
            asks=True,
            kind=kind,
            chosen=chosen,
        )
        return file and replace(file, key=key)

    if guess := code_page_guess(data, name):
        label = plain(f"{guess.cause} If that looks wrong, choose its language")
        ask_encoding(label, f"encoding_{tag}")
    if not (file := read("dropped")):
        return None
    if not file.shown:
        st.markdown(f":green[:material/check_circle:] **{plain(name)}** · {plain(file.what)}")
        if file.first_rows:
            fixed_rows(file.first_rows.cells)
        return file
    with st.container(horizontal=True, vertical_alignment="center"):
        title, kinds = st.empty(), list(KINDS)
        usual = "plants" if file.fleet else "generation"
        kind = st.selectbox(
            plain(f"What {name} is"),
            kinds,
            kinds.index(usual),
            KINDS.__getitem__,
            f"kind_{tag}",
            label_visibility="collapsed",
            width=200,
        )
    key, doubt = f"columns_{tag}_{encoding}_{kind}", file.doubt
    guessed = file if kind == usual else read("kind", kind)
    file = read("chosen", kind, chosen_roles(key)) if chosen_roles(key) else guessed
    if not (shown := (file and file.shown) or (guessed and guessed.shown)):
        return None
    is_open = not file or bool(shown.asked) or bool(doubt and not chosen_roles(key))
    mark = ":orange[:material/help:]" if is_open else ":green[:material/check_circle:]"
    what = doubt if doubt and is_open else file.what if file else ""
    title.markdown(f"{mark} **{plain(name)}** · {plain(what)}")
    ask(shown)
    choose_roles(shown, key, _SEVERAL)
    return file if file and not is_open and (not file.fleet or _show_plants(file.fleet)) else None


def ask(shown: Shown) -> None:
    for role, headings in shown.asked.items():
        rest = " Set the others to Not used." if headings else ""
        st.info(plain(f"Which column holds {shown.labels[role]}? Choose it below.{rest}"))


def _show_plants(file: FleetFile) -> bool:
    if file.regions:
        st.caption("Choose one region below. To take every row, set the country to Not used.")
        return True
    try:
        sources = file.fleet().sources
    except CaseError as error:
        show_error(error, "The list cannot be used like this:")
        return False
    sizes = (f"{name} {significant(size.mw, 4)} MW" for name, size in sources.items())
    st.caption(plain(f"They give: {', '.join(sizes)}."))
    return True


def pick_series(files: Sequence[Dropped], region: str, roles: Sequence[str]) -> Picks | None:
    """The role of each series, in all the files of hours. None while a question is open."""
    hourly = [(file, file.hourly) for file in files if file.hourly]

    def heading(file: Dropped, label: str) -> str:
        return f"{label} · {file.name}" if hourly[1:] else label

    series = {heading(f, one.label): (f, one) for f, table in hourly for one in table.series}
    if not series:
        return {}
    key = f"series_{hashlib.sha256(repr((list(series), region)).encode()).hexdigest()[:20]}"
    picks = usual_picks(files, region, roles)
    used = {heading(*pick): role for role, pick in picks.items()}
    decided = {name: role for role, name in chosen_roles(key)}
    used = {name: role for name, role in decided.items() if role} if decided else used
    asked = {
        role: [
            name for name, (_, one) in series.items() if one.label in labels and name not in decided
        ]
        for role, labels in open_series(files, used.values()).items()
    }
    cells = {
        name: [f"{significant(value, 4)} {one.unit}" for value in one.values[:_HOURS_SHOWN]]
        for name, (_, one) in series.items()
    }
    labels = {role: HOURLY[role].label for role in roles}
    shown = Shown(cells, used, {role: names for role, names in asked.items() if names}, labels)
    ask(shown)
    choose_roles(shown, key)
    if rest := [labels[role] for role in roles if role not in (*used.values(), PRICE)]:
        st.caption(f"{capitalised(listed(rest))}: assumed, where no column is chosen.")
    picks = {role: (series[name][0], series[name][1].label) for name, role in used.items()}
    return None if shown.asked else picks


def ask_rate(picks: Picks, currency: str) -> float | None:
    """The exchange rate, where the chosen price is in another currency."""
    file, label = picks.get(PRICE, (None, ""))
    if not (file and file.hourly and (other := other_currency(file.hourly.find(label), currency))):
        return None
    label, usual = plain(f"Exchange rate ({currency} per {other})"), usual_rate(other, currency)
    return st.number_input(label, 1e-9, 1e9, usual, 0.01, "%g", width=260)
