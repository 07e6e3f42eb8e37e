"""Saves a tab's edits, and makes each take effect. A built-in case is copied first."""

from dataclasses import dataclass, field, replace

import streamlit as st

from model.case.case import Case
from model.case.errors import CaseError, Problem
from model.runs.controls import Values, changed, in_effect, steady_growth

from ...state import link
from ...state.drafts import Draft, label
from ...state.edits import Edit, Steps, grown_on, kept_in_step
from ...state.link import View
from ...state.visitor import refusals, workspace
from ...state.workspace import OWN
from ..common.actions import action


@dataclass
class Editing:
    """A tab's view of one case. `version` rises when its widgets must reload.

    `focus` is the parameter and technology last edited, `year` its year, and `said` what else
    that edit did.
    """

    draft: Draft
    controls: Values
    steps: Steps = field(default_factory=Steps)
    version: int = 0
    focus: tuple[str, str] = ("demand", "")
    year: int | None = None
    said: list[str] = field(default_factory=list)

    def findings(self, base: Case) -> tuple[tuple[Problem, ...], tuple[Problem, ...]]:
        """The draft's mistakes, and its warnings."""
        try:
            return (), self.draft.read(self.draft.hours_from(base), base.weather).warnings
        except CaseError as error:
            return error.problems, ()


def editing_of(view: View) -> Editing:
    """What the sidebar has done since is a step of the same history."""
    every = st.session_state.setdefault("editing", {})
    if view.case_key not in every:
        every[view.case_key] = Editing(_latest(view), view.values)
    editing = every[view.case_key]
    if editing.controls != view.values:
        editing.steps.add(Edit(editing.draft, editing.draft, (editing.controls, view.values)))
        editing.controls, editing.year = view.values, None
    return editing


def _latest(view: View) -> Draft:
    return workspace().draft(view.case_key) or Draft.of(view.base)


def catch_up(view: View, editing: Editing) -> None:
    """Takes in what other tabs have changed."""
    if not (latest := _latest(view)).equals(editing.draft):
        editing.draft, editing.version = latest, editing.version + 1


def _save(view: View, editing: Editing, edit: Edit) -> str:
    key, space = view.case_key, workspace()
    try:
        if not key.startswith(OWN):
            key = space.put_case(replace(view.base, name=f"{view.base.name}, edited"))
            st.session_state["editing"][key] = st.session_state["editing"].pop(view.case_key)
            link.go(key, view.values)
        editing.draft = space.edit_case(key, edit.applied_to)
    except CaseError:
        editing.version, editing.said, editing.year = editing.version + 1, [], None
        raise
    if not Draft(edit.after.head, editing.draft.frames).equals(edit.after):
        editing.version += 1
    for table in editing.draft.frames:  # an edit that was dropped has now been made again
        for _, column, _ in edit.changed_cells(table):
            refusals().pop(label(table, column), None)
    return key


@action
def change(view: View, editing: Editing, draft: Draft, reload: bool = True) -> None:
    typed = Edit(editing.draft, draft)
    draft, editing.said = kept_in_step(typed)
    editing.year, values = None, dict(view.values)
    for row, column, _ in typed.changed_cells("technologies"):
        editing.focus = column, row.get("technology", "")
    for row, column, _ in typed.changed_cells("yearly"):
        editing.focus = row.get("parameter", ""), row.get("technology", "")
        editing.year = int(column) if column.isdigit() and column in row else None
    later = editing.year is not None and editing.year != view.base.first_year
    growth = in_effect(view.base, values)["demand_growth"]
    if editing.focus == ("demand", "") and later and growth is not None:
        own = view.base.settings.demand_growth
        usual = steady_growth(view.base) if own is None else own
        values.pop("demand_growth", None)
        if usual is not None and (extra := round(growth - usual, 3)):  # the slider's step
            values["extra_growth"] = extra
        draft = grown_on(Draft(draft.head | {"demand_growth": None}, draft.frames), own or 0)
        editing.said.append("Demand now follows this row. The sidebar's growth comes on top of it.")
    edit = Edit(editing.draft, draft, (view.values, values))
    if reload:  # a button's change, which needs no second offer
        editing.version, editing.year = editing.version + 1, None
    _make(view, editing, edit)
    editing.steps.add(edit)


def _make(view: View, editing: Editing, edit: Edit) -> None:
    key = view.case_key if edit.before is edit.after else _save(view, editing, edit)
    if edit.controls[0] != edit.controls[1]:
        link.go(key, changed(link.current().base, edit.controls[1]))
    editing.controls = link.current().values


@action
def step(view: View, editing: Editing, back: bool) -> None:
    """Undoes this tab's last edit, or does it again."""
    steps = editing.steps
    source, target = (steps.done, steps.undone) if back else (steps.undone, steps.done)
    if source:
        target.append(source.pop())
        editing.said, editing.year, editing.version = [], None, editing.version + 1
        _make(view, editing, target[-1].reversed() if back else target[-1])
