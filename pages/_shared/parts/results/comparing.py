"""The runs that are chosen for comparison."""

import json
from dataclasses import replace

import streamlit as st

from model.case.case import Case
from model.case.world import same_region
from model.files.store import builtin_case, builtin_cases
from model.reporting.content import Section
from model.reporting.topics.compare.runs import MOST_RUNS, READY_MADE, WITHOUT_ZONES, compared
from model.runs.controls import Values, changed
from model.runs.run import Run

from ...state import work
from ...state.link import View
from ...state.visitor import workspace
from ...state.workspace import CURRENT, OWN
from ..common import progress
from ..common.messages import plain
from .reliability import are_judged


def asked_runs(view: View) -> list[str]:
    """The names in the link."""
    try:
        return [str(name) for name in json.loads(view.get("runs") or "[]")]
    except (ValueError, TypeError):
        return [view.get("runs")]


def saved_in_region(case: Case) -> list[Run]:
    return [run for run in workspace().project.runs if same_region(run.base, case)]


def reference_case(view: View) -> tuple[Case, str]:
    """What the headline is set against, and its name: for an edited case, the built-in one."""
    if view.case_key.startswith(OWN):
        for case in map(builtin_case, builtin_cases()):
            if same_region(case, view.base):
                return case, "the built-in case"
        return view.base, "no sidebar changes"
    return view.base, "defaults"


def without_zones(view: View) -> dict[str, Values]:
    """The sidebar's run as one place, by its name. The difference is the network's cost."""
    values = changed(view.base, view.values, use_zones=False)
    return {WITHOUT_ZONES: values} if view.case.zones_in_use else {}


def run_names(view: View) -> tuple[list[str], list[str]]:
    """All the runs that can be compared, and those that are chosen."""
    saved = [run.name for run in workspace().project.runs]
    every = [*saved, *READY_MADE, *without_zones(view), CURRENT]
    asked = asked_runs(view)
    if missing := [name for name in asked if name not in every]:
        text = f"The link names runs that this browser does not have: {', '.join(missing)}."
        st.warning(plain(f"{text} They are in the sender's project file."))
    alike = [run.name for run in saved_in_region(view.base)]
    usual = [*([WITHOUT_ZONES, CURRENT] if without_zones(view) else READY_MADE), *alike]
    if len(alike) > 1:
        usual = [alike[0], *alike[1:][1 - MOST_RUNS :]]
    chosen = list(dict.fromkeys(name for name in asked if name in every))
    return every, chosen[:MOST_RUNS] or usual


def named_runs(view: View, names: list[str]) -> list[Run] | None:
    """Ready-made runs are the sidebar's case at its defaults, with only λ changed."""
    saved = {run.name: run for run in workspace().project.runs}
    live: dict[str, Values] = {
        name: changed(view.base, values) for name, values in READY_MADE.items()
    }
    live |= without_zones(view) | {CURRENT: view.values}
    for name in names:
        if name in live and not work.known_run(view.base, live[name]):
            work.prepare(name, view.base, live[name])
    runs = [saved.get(name) or progress.solved(view.base, live[name], name) for name in names]
    return [replace(run, name=name) for name, run in zip(names, runs, strict=True) if run] or None


def comparison(view: View, names: list[str]) -> Section | None:
    runs = named_runs(view, names)
    if runs is None or not are_judged(runs):
        return None
    reference = next((run for run in runs if run.name == view.get("reference")), runs[0])
    return compared(runs, reference)
