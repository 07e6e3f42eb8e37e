"""One of the editor's tables, with each mistake beside its row.

The grid has spare rows in place of growing. So it stays the same widget as rows are added and
mistakes are shown, and keeps its place, its focus and whatever is being typed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from model.case.errors import Problem
from model.case.values import BadValue

from ...state.drafts import as_text, from_text, label
from ...state.edits import Edit
from ...state.link import View
from .columns import column_config, column_order
from .editing import Editing, change

_ROW, _TALLEST = 35, 420  # pixels: Streamlit's row, and what fits a laptop's first screen
_SPARE = 20  # the grid grows by so many rows, once a quarter of that is left
_MISTAKE = "mistake"


@dataclass
class _Grid:
    """By row and column: what has been `typed` in this widget, and why some of it was `refused`."""

    key: str
    typed: dict[tuple[int, str], Any] = field(default_factory=dict)
    refused: dict[tuple[int, str], str] = field(default_factory=dict)


def _take_in(view: View, editing: Editing, table: str, grid: _Grid) -> None:
    rows = st.session_state[grid.key]["edited_rows"]
    typed = {(int(row), column): cell for row, own in rows.items() for column, cell in own.items()}
    cells = {}
    for at, cell in typed.items():
        if at not in grid.typed or grid.typed[at] != cell:
            grid.refused.pop(at, None)
            try:
                cells[at] = from_text(editing.draft, table, *at, cell)
            except BadValue as error:
                grid.refused[at] = f"{label(table, at[1])} was not changed: {' '.join(error.args)}"
    grid.typed = typed
    if cells:
        change(view, editing, editing.draft.with_cells(table, cells), False)
    elif grid.refused:  # the cell shows it, so Undo must take back this and not an earlier edit
        editing.steps.add(Edit(editing.draft, editing.draft))


def edit_table(view: View, editing: Editing, table: str, problems: Sequence[Problem]) -> list[str]:
    """Gives why any cell was not changed."""
    frame = editing.draft.frames[table]
    size = (len(frame) + _SPARE // 4) // _SPARE * _SPARE + _SPARE
    key = f"editor_{id(editing)}_{editing.version}_{table}_{size}_{len(frame.columns)}"
    if key not in st.session_state or st.session_state["grid"].key != key:
        st.session_state["grid"] = _Grid(key)
    grid: _Grid = st.session_state["grid"]
    said = [(row, text) for (row, _), text in grid.refused.items()]
    said += [
        (
            each.row - 1,
            f"{label(table, each.column)}: {each.cause} {each.remedy}".removeprefix(": "),
        )
        for each in problems
        if each.table == table and each.row
    ]
    shown = as_text(frame).reindex(range(size))
    shown[_MISTAKE] = [
        " ".join(f"⚠ {text}" for row, text in said if row == at) for at in shown.index
    ]
    # It is always there, since a new column would move the selection to another cell.
    title, width = ("To put right", 190) if said else ("", 20)
    config = st.column_config.TextColumn(title, disabled=True, pinned=True, width=width)
    st.data_editor(
        shown,
        key=key,
        on_change=_take_in,
        args=(view, editing, table, grid),
        hide_index=True,
        placeholder="",
        column_order=[_MISTAKE, *column_order(editing.draft, table)],
        column_config=column_config(editing.draft, table) | {_MISTAKE: config},
        height=min(_TALLEST, _ROW * (len(frame) + 4)),  # with headings, and three spare rows
    )
    return list(grid.refused.values())


def delete_rows(view: View, editing: Editing, table: str) -> None:
    draft, key = editing.draft, f"delete_{id(editing)}_{editing.version}_{table}"

    def delete() -> None:
        rest = draft.frames[table].drop(index=st.session_state[key])
        change(view, editing, draft.with_frame(table, rest))

    with st.popover("Delete rows", icon=":material/delete:", type="tertiary"):
        rows = st.multiselect(
            "Rows to delete",
            range(len(draft.frames[table])),
            format_func=lambda row: draft.row_name(table, row + 1),
            key=key,
            select_all=False,
        )
        st.button("Delete them", on_click=delete, disabled=not rows)
