"""The scenarios of the run, and large fans."""

from functools import partial

import streamlit as st

from model.case.futures import ranges_from_history
from model.reporting.topics.inputs.tree import input_fans, scenario_table, tree_chart
from model.reporting.topics.plan.outcomes import branch_outcomes, scenario_outcomes
from model.reporting.words import basis, basis_of, listed, percent
from model.runs.controls import in_effect

from ...state import link
from ...state.link import View
from . import run_status
from .render import show
from .studies import FULL_FAN

_FEW = 10


def fan_offers(view: View) -> None:
    now = in_effect(view.base, view.values)
    if now["futures"] not in ("fan", "history") and view.base.scenario_count <= 2 * _FEW:
        st.markdown(
            "A scenario is one branch of the future. For hundreds or thousands, draw a random "
            "fan; its size and ranges are then under Advanced."
        )
        with st.container(horizontal=True):
            st.button("Draw a fan from ranges", on_click=partial(link.change, futures="fan"))
            from_history = partial(link.change, futures="history")
            st.button("Draw a fan from the case's history", on_click=from_history)
        return
    if now["futures"] == "history":
        ranges, missing = ranges_from_history(view.base)
        text = (
            "Ranges with the variance of the case's history: demand growth "
            f"±{100 * ranges.demand:.2g} points, fuel costs ±{percent(ranges.fuel)}, and wind, sun "
            f"and hydro ±{percent(ranges.weather)}."
        )
        text += f" The history shows no variation in: {listed(missing)}." if missing else ""
        st.info(text)
    if now["futures"] != "case" and "commit_until" not in view.values:
        st.markdown(
            "With a fan, one set of orders serves all scenarios in all years. Only the running "
            "of the plants adapts."
        )
    if now["keep"]:
        st.button("Plan for the full fan", on_click=partial(link.change, keep=None))
    elif view.case.scenario_count > _FEW and len({row.year for row in view.case.branches}) == 1:
        label = f"Reduce to {_FEW} scenarios, for quick sliders"
        st.button(label, on_click=partial(link.change, keep=_FEW))


def scenarios(view: View) -> None:
    fan_offers(view)
    solving, case = st.container(), view.case
    inputs = basis(view.base, view.values, [])
    show([tree_chart(case), *input_fans(case)], inputs)
    with solving:
        run = run_status.planned(view)
    if run and (outcomes := [*branch_outcomes(run.plan), *scenario_outcomes(run.plan)]):
        show(outcomes, basis_of(run))
    else:
        show([scenario_table(case)], inputs)
    if run and view.values.get("keep"):
        with solving:
            if reduced := FULL_FAN.section(view, run):
                show(reduced.items, reduced.basis)
