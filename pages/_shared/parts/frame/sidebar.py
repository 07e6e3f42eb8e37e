"""The sidebar: the case, four sliders and the questions, with all else under Advanced."""

import math
from collections.abc import Iterable
from itertools import chain, count

import numpy as np
import pandas as pd
import streamlit as st

from model.case.case import Case
from model.case.tree import evolutions
from model.case.units import tonnes
from model.files.store import builtin_case, builtin_cases
from model.importers.named_regions import region_keys
from model.reporting.words import CHOICES, Units, included_carbon_price, percent
from model.runs import controls
from model.runs.cap_start import first_year_emissions
from model.runs.controls import CONTROLS, SHAPE_CONTROLS, SOLVER, in_effect
from model.runs.questions.cards import CARD_CONTROLS

from ...state import link
from ...state.link import View
from ...state.visitor import workspace
from ..common.messages import plain
from ..common.widgets import SLIDERS, bound, control, reset_button
from .questions import questions

_LARGE_FAN = 20
_UNLISTED = ("texas-2025-2040", "us-2025-2050", "denmark-heat")  # kept for links and programs
_ELSEWHERE = ("demand_growth", "cost_weight", *SOLVER)
_WORLD, _CHOICES, _DETAIL = (
    [name for name, spec in CONTROLS.items() if spec.group == group and name not in _ELSEWHERE]
    for group in ("world", "choices", "solver")
)
_CUTS = [cut / 100 for cut in range(101)]


def sidebar(view: View) -> None:
    now = in_effect(view.base, view.values)
    with st.sidebar, st.container(gap="xsmall"):
        _case(view)
        shown = [_growth(view), _spread(view), "cap", "cut", "cost_weight"]
        _cap(view)
        control(view, "cost_weight")
        _carbon_price(view)
        questions(view)
        advanced = st.expander("Advanced", key="advanced", on_change="rerun")
        hidden = [name for name in view.values if name not in (*shown, *CARD_CONTROLS, *SOLVER)]
        if changes := sum(name in now for name in hidden):
            st.caption(f"Changed under Advanced: {changes}")
        if advanced.open:
            with advanced:
                st.markdown("**The world**")
                _world(view, shown)
                _controls(view, _WORLD)
                st.markdown("**Your choices**")
                _limits(view)
                _controls(view, _CHOICES)
                st.markdown("**The level of detail**")
                _controls(view, _DETAIL)
        st.button(
            "Reset all",
            icon=":material/restart_alt:",
            on_click=link.go,
            args=(view.case_key,),
            disabled=not view.values,
        )


def _controls(view: View, names: Iterable[str]) -> None:
    for name in filter(in_effect(view.base, view.values).__contains__, names):
        control(view, name)


def _case(view: View) -> None:
    builtin = [key for key in builtin_cases() if key not in _UNLISTED or key == view.case_key]
    builtin.sort(key=lambda key: not key.startswith("paper"))
    labels: dict[str, str] = {}
    cases = {key: builtin_case(key) for key in builtin} | dict(workspace().project.cases)
    regions = region_keys()
    cases |= {} if view.case_key in regions else {view.case_key: view.base}
    for key, case in cases.items():
        names = chain([case.name], (f"{case.name} [{number}]" for number in count(2)))
        labels[key] = next(name for name in names if name not in labels.values())
    labels |= regions
    st.selectbox(
        "Case, or type a country or US state",
        list(labels),
        format_func=labels.__getitem__,
        help=(
            "The region, its plants and its demand. Add your own on the Data page. "
            "Another case starts at its own defaults."
        ),
        filter_mode="contains",
        **bound("case", view.case_key, link.go),
    )


def _growth(view: View) -> str:
    """Draws the slider that suits the case's demand, and gives its control."""
    now, steady = in_effect(view.base, view.values), controls.steady_growth(view.base)
    if now["demand_growth"] is None and (steady is None or now["extra_growth"]):
        control(view, "extra_growth")
        return "extra_growth"
    control(view, "demand_growth", position=round(steady or 0.0, 3))
    return "demand_growth"


def _spread(view: View) -> str:
    """The same for the scenarios. A case that has none gets some as the slider leaves 0."""
    kind = in_effect(view.base, view.values)["futures"]
    if kind == "case" and not view.base.branches:

        def write(points: float) -> None:
            link.change(futures="growth", spread=round(points / 100, 6))

        spec, (low, high, step) = CONTROLS["spread"], SLIDERS["spread"]
        label, binding = f"{spec.label} (points)", bound("no_spread", 0.0, write)
        st.slider(label, low, high, step=step, format="%g", help=spec.help, **binding)
        return ""
    name = next(name for name in SHAPE_CONTROLS[kind] if name in SLIDERS or kind == "history")
    control(view, name)
    return name


def _cap(view: View) -> None:
    """One slider from no cap to the deepest cut. A cap by year has its place on it too."""
    base, now = view.base, in_effect(view.base, view.values)
    at = now["cut"] if now["cap"] == "path" else now["cap"]
    kinds = ["off", *(["case"] if base.series("emission_cap") else [])]
    kinds += [at] if isinstance(at, str) and at not in kinds else []

    def write(new: str | float) -> None:
        link.change(**{"cap": new} if isinstance(new, str) else {"cap": "path", "cut": new})

    def text(option: str | float) -> str:
        if isinstance(option, str):
            return CHOICES["cap"][option]
        return f"−{percent(option, 6)}" if option else "Level"

    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center"):
        st.select_slider(
            f"CO₂ cap by {base.last_year}",
            [*kinds, *sorted({*_CUTS, now.get("cut", 0.0)})],
            format_func=text,
            help=f"{CONTROLS['cap'].help} {CONTROLS['cut'].help} Advanced takes a cap by year.",
            **bound("cut", at, write),
        )
        reset_button(view, "cap", "slider")
    if now["cap"] == "path":
        start = first_year_emissions(base)
        help = None
        if (excess := now.get("excess_emission_cost")) is not None:
            help = plain(
                f"The cap is missed where keeping it costs over {excess:,.0f} {base.currency}/t. "
                "Change that cost, or clear it, under Advanced."
            )
        st.caption(f"From {tonnes(start)} to {tonnes(start - abs(start) * at)} a year", help=help)


def _carbon_price(view: View) -> None:
    base, now = view.base, in_effect(view.base, view.values)
    weights = {name: now[name] for name in ("cost_weight", "emission_price")}
    included = included_carbon_price(base)
    if price := controls.carbon_price(base.with_settings(**weights).settings):
        text = f"Like a carbon price of {price:,.0f} {base.currency}/t"
        text = text if price < math.inf else "CO₂ is cut at any price"
        st.caption(plain(text), help=plain(included) or None)
    elif included:
        st.caption("The costs include a carbon price", help=plain(included))


def _world(view: View, shown: list[str]) -> None:
    base, now = view.base, in_effect(view.base, view.values)
    steady, back = controls.steady_growth(base), base.settings.demand_growth
    if back is not None or (steady is None and now["demand_growth"] is not None):
        st.checkbox(
            "Use the case's yearly demand",
            help="A steady growth replaces the demand row on the Data page, after its first year.",
            **bound(
                "own_demand",
                now["demand_growth"] is None,
                lambda on: link.change(demand_growth=None if on else back),
            ),
        )
    control(view, "futures")
    if now["futures"] != "case":
        _controls(view, (name for name in SHAPE_CONTROLS[now["futures"]] if name not in shown))
    is_own_fan = (
        now["futures"] == "case" and base.scenario_count > _LARGE_FAN and len(evolutions(base)) == 1
    )
    if is_own_fan or now["futures"] in ("fan", "history") or now["keep"]:
        control(view, "keep")


def _limits(view: View) -> None:
    control(view, "cap")
    if (now := in_effect(view.base, view.values))["cap"] == "table":
        _cap_table(view.base, now["cap_table"])


def _cap_table(base: Case, text: str) -> None:
    unit, given = Units.of(base).mass, controls.read_cap_table(text)
    years = sorted({*base.years.tolist(), *given})
    column = f"Cap ({unit.name})"
    frame = pd.DataFrame(
        {"Year": years, column: [given.get(year, np.nan) / unit.size for year in years]}
    )
    key = f"cap_table_{text}"

    def write() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            given[years[row]] = math.inf if cells[column] is None else cells[column] * unit.size
        link.change(cap_table=controls.write_cap_table(given))

    st.data_editor(
        frame,
        key=key,
        on_change=write,
        disabled=["Year"],
        hide_index=True,
        height=250,
        placeholder="",
    )
    st.caption("Blank years lie on a line between those given. There is no cap before the first.")
