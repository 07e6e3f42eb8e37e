"""How the editor's columns are labelled and typed in."""

from typing import Any

import streamlit as st

from model.case.parameters import INPUTS, PARAMETERS
from model.case.plants import NO_FUEL
from model.case.schema import Spec

from ...state.drafts import Draft, columns_of
from ...state.service import BY_ROW, year_columns
from ..common.messages import plain


def _column(spec: Spec, currency: str, choices: list[str] | None, name: str) -> Any:
    unit = spec.unit.format(currency=currency)
    label = f"{spec.label} ({unit})" if unit not in ("", "year", "blocks") else spec.label
    common: dict[str, Any] = {"label": label, "help": spec.explain()}
    if spec.kind == "flag":
        return st.column_config.CheckboxColumn(**common)
    if spec.kind != "text":
        return st.column_config.TextColumn(alignment="right", **common)
    if spec.choices or (choices is not None and not spec.required):
        return st.column_config.SelectboxColumn(options=list(spec.choices) or choices, **common)
    return st.column_config.TextColumn(pinned=name == "technology", **common)


def column_config(draft: Draft, table: str) -> dict[str, Any]:
    names = [name for name in draft.frames["technologies"]["technology"].dropna() if name]
    if table != "technologies":  # a fuel's price names the fuel
        fuels = (fuel.lower() for fuel in draft.frames["technologies"]["fuel"].dropna())
        names += [fuel for fuel in dict.fromkeys(fuels) if fuel not in ("", NO_FUEL, *names)]
    zones = [name for name in draft.frames["zones"]["zone"].dropna() if name]
    choices, currency = (
        {"technology": names, "zone": zones, "to_zone": zones, "part_of": names, "replaces": names},
        draft.head["currency"],
    )
    if known := columns_of(table):
        return {n: _column(spec, currency, choices.get(n), n) for n, spec in known.items()}
    units = list(dict.fromkeys(unit for p in PARAMETERS.values() for unit in p.units))
    meanings = "\n".join(f"- {plain(f'{n}: {p.help}')}" for n, p in PARAMETERS.items())
    allowed = "\n".join(f"- {plain(n)}: {plain(', '.join(p.units))}" for n, p in PARAMETERS.items())
    select, text = st.column_config.SelectboxColumn, st.column_config.TextColumn
    return {
        "parameter": select(
            "Parameter", options=list(PARAMETERS), help=meanings, pinned=True, width=95
        ),
        "technology": select(
            "Technology",
            options=names,
            help="Blank for the whole region. For a fuel price, the fuel.",
            pinned=True,
            width=125,
        ),
        "unit": select("Unit", options=units, help=allowed, width=70),
        "source": "Source",
        "note": "Note",
    } | {year: text(alignment="right") for year in year_columns(draft.frames[table])}


def column_order(draft: Draft, table: str) -> list[str]:
    """Past years come last, but for each input's latest. Zones come early, where there are any."""
    columns = list(draft.frames[table])
    if table == "technologies":
        ends = ["zone", "to_zone"]
        is_used = (
            len(draft.frames["zones"]) or draft.frames[table][ends].fillna("").to_numpy().any()
        )
        first, *rest = (name for name in columns if name not in (*ends, *BY_ROW))
        return [first, *(ends if is_used else ()), *rest]
    if table != "yearly":
        return columns
    earlier = [name for name in columns if name.isdigit() and int(name) < draft.head["first_year"]]
    inputs = draft.frames[table].loc[draft.frames[table]["parameter"].isin(INPUTS), earlier]
    latest = {row.last_valid_index() for _, row in inputs.iterrows()}
    return sorted(columns, key=lambda name: name in earlier and name not in latest)
