"""An edit as the difference between two drafts, which can be carried over to a third.

So two tabs on one case keep each other's changes, and each can undo its own.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from model.case.errors import CaseError, Problem
from model.case.parameters import INPUTS
from model.case.units import significant, tidy
from model.runs.controls import Values
from model.tables.table import text_of

from . import service
from .drafts import Draft, filled_rows, label, typed
from .service import year_columns

_NAMING = {
    "technologies": ("technology",),
    "yearly": ("parameter", "technology"),
    "branches": ("year", "branch", "parameter", "technology"),
    "zones": ("zone",),
}
_MOST_UNDOS = 100
Row = dict[str, Any]


class RowGone(CaseError):
    """An edit was dropped, because another tab has renamed or deleted its row."""


def _rows(draft: Draft, table: str) -> dict[tuple[Any, ...], Row]:
    """The rows by what names them, and by their turn where that is not unique."""
    rows = {}
    seen: Counter[tuple[Any, ...]] = Counter()
    for row in filled_rows(draft.frames[table]):
        name = tuple(row.get(column, "") for column in _NAMING[table])
        seen[name] += 1
        rows[*name, seen[name]] = row
    return rows


@dataclass(frozen=True, eq=False)
class Edit:
    """`controls` are the sidebar's, before and after."""

    before: Draft
    after: Draft
    controls: tuple[Values, Values] = field(default_factory=lambda: ({}, {}))

    def reversed(self) -> "Edit":
        return Edit(self.after, self.before, self.controls[::-1])

    def changed_cells(self, table: str) -> list[tuple[Row, str, Any]]:
        """Each cell that was typed in: its row as it is now, its column, and what it held."""
        before, after = (list(_rows(d, table).values()) for d in (self.before, self.after))
        is_typed = len(before) <= len(after)
        return [
            (new, column, old.get(column))
            for old, new in (zip_longest(before, after, fillvalue=Row()) if is_typed else ())
            for column in sorted(old.keys() | new.keys())
            if old.get(column) != new.get(column)
        ]

    def applied_to(self, latest: Draft) -> Draft:
        """Raises RowGone where a row that this changes is no longer there."""
        if latest.equals(self.before):
            return self.after
        head = {n: v for n, v in self.after.head.items() if v != self.before.head.get(n)}
        if Draft(self.before.head, latest.frames).equals(self.before):
            return Draft(latest.head | head, self.after.frames)
        frames = {table: self._table_in(latest, table) for table in _NAMING}
        return Draft(latest.head, frames).with_head(**head)

    def _table_in(self, latest: Draft, table: str) -> pd.DataFrame:
        before, after, rows = (_rows(d, table) for d in (self.before, self.after, latest))
        gone = [name for name in before if name not in after]
        new = [name for name in after if name not in before]
        renamed = dict(zip(gone, new, strict=True)) if len(gone) == len(new) else {}
        for name, old in before.items():
            row = after.get(renamed.get(name, name))
            if row is None:
                if rows.pop(name, None) is None and table == "technologies":
                    raise _row_gone(name, "", "Your deletion")
            elif changes := {c: row.get(c) for c in old | row if row.get(c) != old.get(c)}:
                if name not in rows:
                    column, value = next(iter(changes.items()))
                    what = "Your change" if value is None else f"Your change to {text_of(value)}"
                    raise _row_gone(name, label(table, column), what)
                rows[name] |= changes
        added = [after[name] for name in new if not renamed]
        columns = list(dict.fromkeys([*latest.frames[table], *self.after.frames[table]]))
        return typed(table, pd.DataFrame([*rows.values(), *added], columns=columns))


def _row_gone(name: tuple[Any, ...], column: str, what: str) -> RowGone:
    place = " ".join(text_of(part) for part in name[:-1] if part)
    cause = f"{what} was not saved, because this row was renamed or deleted in another tab."
    remedy = "The Data page shows the table as it is now: make the change again there."
    return RowGone([Problem(cause, remedy, place, column=column)])


@dataclass
class Steps:
    """A tab's own edits of one case."""

    done: list[Edit] = field(default_factory=list)
    undone: list[Edit] = field(default_factory=list)

    def add(self, edit: Edit) -> None:
        self.done, self.undone = [*self.done, edit][-_MOST_UNDOS:], []


def row_of(draft: Draft, parameter: str, technology: str) -> "pd.Series[bool]":
    yearly = draft.frames["yearly"]
    names = yearly[["parameter", "technology"]].fillna("")
    return (names["parameter"] == parameter) & (names["technology"] == technology)


def _value(draft: Draft, at: Any, year: int) -> float | None:
    """What a row of the yearly table gives for a year, in the model's unit."""
    series = service.series_in(draft.frames["yearly"].loc[at])
    return float(series.at(np.array([year]))[0]) if series else None


def kept_in_step(edit: Edit) -> tuple[Draft, list[str]]:
    """The draft after an edit of a figure that both Technologies and a yearly row give.

    The row is scaled to start from what was typed in the cell, or the cell follows the row. Also
    gives what was done to a row, in words.
    """
    draft, said = edit.after, []
    yearly, technologies = (draft.frames[table].copy() for table in ("yearly", "technologies"))
    for row, name, was in edit.changed_cells("technologies"):
        is_named = name == "technology" and row.keys() & service.COLUMNS.keys() and not was
        if (
            (name in ("capacity", *service.COLUMNS) or is_named)
            and "technology" in row
            and draft.years
        ):
            yearly = service.with_plant(yearly, row, draft.years)
        if name not in INPUTS or name not in row or name == "capacity":
            continue
        for at in yearly.index[row_of(draft, name, row.get("technology", ""))]:
            if (start := _value(draft, at, draft.head["first_year"])) is None:
                continue
            given, unit = yearly.loc[at, year_columns(yearly)].dropna(), yearly.loc[at, "unit"]
            shift = (row[name] - start) / INPUTS[name].units[unit]
            moved = given * row[name] / start if start else given + shift
            yearly.loc[at, given.index] = [service.kept_digits(value) for value in moved]
            how = f"×{significant(row[name] / start)}" if start else f"{shift:+g} {unit}"
            said.append(
                f"{row['technology']} has its {INPUTS[name].label.lower()} under Year by year. "
                f"That whole path was moved ({how}), to start from what you typed."
            )
    for row, _, _ in edit.changed_cells("yearly"):
        name, technology = row.get("parameter", ""), row.get("technology", "")
        if name not in INPUTS or name not in technologies:
            continue
        is_own = (technologies["technology"] == technology).fillna(False)
        for at in yearly.index[row_of(draft, name, technology)]:
            if not (series := service.series_in(yearly.loc[at])):
                continue
            earlier = edit.before.frames["yearly"][row_of(edit.before, name, technology)]
            is_new = not any(service.series_in(own) for _, own in earlier.iterrows())
            year, cells = series.points[0][0], technologies.loc[is_own, name].dropna()
            if is_new and year > draft.head["first_year"] and len(cells):  # it changes only then
                yearly.loc[at, str(year - 1)] = service.kept_digits(
                    cells.iloc[0] / INPUTS[name].units[series.unit]
                )
                said.append(f"Until {year}, {technology} keeps its figure under Technologies.")
            else:
                technologies.loc[is_own, name] = service.kept_digits(
                    series.at(np.array(draft.years[:1] or [year]))[0]
                )
    frames = draft.frames | {"yearly": yearly, "technologies": technologies}
    return Draft(draft.head, frames).with_head().with_service(), said


def held_from(draft: Draft, parameter: str, technology: str, year: int) -> Draft:
    """The draft with a row's figures after this year cleared, so that it stays flat."""
    yearly = draft.frames["yearly"].copy()
    later = [name for name in year_columns(yearly) if int(name) > year]
    yearly.loc[row_of(draft, parameter, technology), later] = np.nan
    return Draft(draft.head, draft.frames | {"yearly": yearly})


def grown_on(draft: Draft, growth: float) -> Draft:
    """The draft with demand growing from its last figure to the end of the plan."""
    yearly = draft.frames["yearly"].copy()
    for at in yearly.index[row_of(draft, "demand", "")]:
        last = yearly.loc[at, year_columns(yearly)].last_valid_index()
        for year in range(int(last) + 1, draft.years.stop) if last and growth else ():
            value = yearly.loc[at, last] * (1 + growth) ** (year - int(last))
            yearly.loc[at, str(year)] = tidy(value)
    return Draft(draft.head, draft.frames | {"yearly": yearly}).with_head()


def as_a_step(edit: Edit, parameter: str, technology: str, year: int) -> Draft | None:
    """The draft with the years before an edited one as they were. None where they still are."""
    drafts = edit.before, edit.after
    then, now = (d.frames["yearly"].index[row_of(d, parameter, technology)] for d in drafts)
    yearly = edit.after.frames["yearly"].copy()
    if year <= edit.after.head["first_year"] or then.empty or now.empty:
        return None
    old, new = _value(edit.before, then[0], year - 1), _value(edit.after, now[0], year - 1)
    if old is None or new is None or str(year - 1) not in yearly:
        return None
    if not np.isfinite(old) or np.isclose(old, new):
        return None
    size = INPUTS[parameter].units[yearly.loc[now[0], "unit"]]
    yearly.loc[now[0], str(year - 1)] = service.kept_digits(old / size)
    return Draft(edit.after.head, edit.after.frames | {"yearly": yearly})
