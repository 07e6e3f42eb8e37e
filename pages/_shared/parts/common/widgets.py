"""Widgets that show a value from the address, and write changes back to it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from model.reporting.words import CHOICES, control_text, shown_unit
from model.runs.controls import CONTROLS, in_effect, standard_of
from model.runs.questions.cards import FIELDS

from ...state import link
from ...state.link import SHOWN, View
from .messages import plain

# The controls that are sliders: from, to and step, in the unit shown.
SLIDERS: dict[str, tuple[float, float, float]] = {
    "demand_growth": (-2.0, 6.0, 0.1),
    "extra_growth": (-4.0, 4.0, 0.1),
    "spread": (0.0, 3.0, 0.1),
    "level_spread": (0.0, 30.0, 1.0),
    "branches": (1, 5, 1),
    "evolutions": (1, 5, 1),
    "fan_demand": (0.0, 3.0, 0.1),
    "fan_fuel": (0.0, 90.0, 5.0),
    "fan_weather": (0.0, 50.0, 1.0),
    "stretch": (0.0, 200.0, 10.0),
    "cut": (0.0, 100.0, 1.0),
    "cost_weight": (0.0, 1.0, 0.01),
    "risk_weight": (0.0, 1.0, 0.05),
    "risk_level": (50.0, 99.0, 1.0),
    "discount_rate": (0.0, 15.0, 0.5),
    "interest_rate": (0.0, 15.0, 0.5),
}


def bound(
    name: str, value: Any, write: Callable[[Any], None] | None = None, place: str = "control"
) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows this value and writes a new one."""
    key = f"{place}_{name}"
    st.session_state[key] = value

    def on_change() -> None:
        new = st.session_state[key]
        if write:
            write(new)
        else:
            link.change(**{name: new})

    return {"key": key, "on_change": on_change}


def _scaled(
    name: str, value: float | None, size: float, whole: bool, place: str = "control"
) -> dict[str, Any]:
    """`bound`, for a number that is shown in a unit of this size."""

    def write(new: float | None) -> None:
        link.change(**{name: new if whole or new is None else float(f"{new * size:.12g}")})

    return bound(
        name, value if whole or value is None else float(f"{value / size:.12g}"), write, place
    )


def control(
    view: View, name: str, position: float | None = None, label: str = "", place: str = "control"
) -> None:
    """A control with its help and its reset. A slider whose value is blank stands at `position`."""
    spec = CONTROLS[name]
    value = in_effect(view.base, view.values)[name]
    unit, whole = shown_unit(name, view.base), spec.kind == "whole"
    label, field, span = label or spec.label, FIELDS.get(name), SLIDERS.get(name)
    if field and field.span:
        low, high, step = (
            int(x) if whole else float(f"{x / unit.size:.6g}") for x in field.span(view.base)
        )
        span = low, high, step
    titled = plain(
        f"{label} ({unit.name})" if unit.name and name not in ("branches", "evolutions") else label
    )
    with st.container(
        horizontal=True,
        wrap=False,
        gap="xsmall",
        vertical_alignment="center" if span else "bottom",
    ):
        if spec.kind == "flag":
            st.toggle(label, help=spec.help, width="stretch", **bound(name, value))
        elif spec.choices:
            choices = [
                c
                for c in spec.choices
                if c != "case" or name != "cap" or view.base.series("emission_cap") or value == c
            ]
            st.selectbox(
                label,
                choices,
                format_func=CHOICES[name].__getitem__,
                help=spec.help,
                filter_mode=None,
                **bound(name, value),
            )
        elif field and field.options:
            options = list(dict.fromkeys([*field.options(view.base), value]))
            st.selectbox(label, options, help=spec.help, filter_mode=None, **bound(name, value))
        elif name == "commit_until":
            first, last = view.base.first_year, max(view.base.last_year, view.base.first_year + 1)
            year = min(max(first if value is None else value, first), last)
            st.slider(label, first, last, help=spec.help, **bound(name, year))
        elif span:
            low, high, step = span
            binding = _scaled(name, position if value is None else value, unit.size, whole, place)
            at = st.session_state[binding["key"]]
            st.slider(
                titled,
                min(low, at),
                max(high, at),
                step=step,
                format="%d" if whole else "%,.10g",
                help=spec.help,
                **binding,
            )
        else:
            kind: Any = int if whole else float
            least, most = (
                None if x is None else kind(x / unit.size) for x in (spec.minimum, spec.maximum)
            )
            number_input: Any = st.number_input  # its overloads cannot follow `kind`
            number_input(
                titled,
                least,
                most,
                None if spec.blank else "min",
                step=1 if whole else 0.01 if name in ("gap", "electric_heat_efficiency") else 1.0,
                format=None if whole else "%g",
                help=spec.help,
                placeholder=spec.blank.capitalize(),
                **_scaled(name, value, unit.size, whole),
            )
        reset_button(view, name, place)


def reset_button(view: View, name: str, place: str) -> None:
    value = in_effect(view.base, view.values)[name]
    standard = standard_of(view.base, view.values, name)
    text = f"Reset to {control_text(name, standard, view.base)}"
    st.button(
        "",
        key=f"reset_{place}_{name}",
        icon=":material/restart_alt:",
        type="tertiary",
        on_click=link.reset,
        args=(name,),
        help=plain(text) if value != standard else None,
        disabled=value == standard and (name in FIELDS or name not in view.values),
    )


def chosen_zone(view: View, **style: Any) -> str:
    """The zone that the charts show, or blank for all. Only a run with zones has the choice."""
    zones = [zone.zone for zone in view.case.zones_in_use]
    zone = view.get("zone") if view.get("zone") in zones else ""
    if zones:
        names = {"": "All zones"} | dict(zip(zones, zones, strict=True))
        st.selectbox(
            "Zone", names, format_func=names.__getitem__, width=170, **style, **bound("zone", zone)
        )
    return zone


def chooser(view: View, name: str, labels: Mapping[str, str]) -> str:
    """A row of buttons that picks what the page shows. The first stands in for one not offered."""
    chosen = view.get(name) if view.get(name) in labels else next(iter(labels))
    st.segmented_control(
        SHOWN[name].label,
        list(labels),
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bound(name, chosen),
    )
    return chosen


def percent_slider(view: View, name: str, unit: str, step: float) -> None:
    spec = SHOWN[name]
    binding = _scaled(name, view.get(name), 0.01, whole=False)
    st.slider(
        f"{spec.label} ({unit})",
        0.0,
        100 * (spec.maximum or 1),
        step=step,
        format="%g",
        help=spec.help,
        **binding,
    )
