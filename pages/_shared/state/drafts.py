"""The editor's tables, which may hold mistakes."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from model.case.case import Case
from model.case.errors import Problem
from model.case.hours import PRICE, Hours
from model.case.limits import YEARS
from model.case.schema import FORMAT, BranchRow, Series, Spec, Technology, Zone, specs
from model.case.values import BadValue, read_value
from model.files.reading.document import Document, Reading, read_document, write_document
from model.tables.numbers import shifted
from model.tables.table import Table, name_of, text_of
from model.weather.hours import with_price

from . import service

RECORDS = {"technologies": Technology, "branches": BranchRow, "zones": Zone}


def columns_of(table: str) -> Mapping[str, Spec]:
    """The yearly table has no fixed ones."""
    own = specs(RECORDS[table]) if table in RECORDS else {}
    if table != "technologies":
        return own
    first = {name: own[name] for name in ("technology", "output", "capacity")}
    return first | service.COLUMNS | dict(own) | service.BY_ROW


def label(table: str, column: str) -> str:
    spec = columns_of(table).get(column)
    return spec.label if spec else column


def typed(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """A table with each of its columns, in the type that the editor needs."""
    if table not in RECORDS:
        return frame.astype({name: "float64" if name.isdigit() else "string" for name in frame})
    types = {"number": "float64", "whole": "float64", "flag": "boolean", "text": "string"}
    known = {name: types[spec.kind] for name, spec in columns_of(table).items()}
    return frame.reindex(columns=list(known)).astype(known)


def records_frame(table: str, rows: tuple[Any, ...]) -> pd.DataFrame:
    return typed(table, pd.DataFrame([asdict(row) for row in rows]))


def cells(frame: pd.DataFrame) -> list[list[Any]]:
    """The rows, with None for blanks."""
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def filled_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row's cells by column, without the blanks."""
    return [
        {name: cell for name, cell in zip(frame, row, strict=True) if cell not in (None, "")}
        for row in cells(frame)
    ]


@dataclass(frozen=True, eq=False)
class Draft:
    head: dict[str, Any]
    frames: dict[str, pd.DataFrame]
    is_sound: bool = False  # whether it was saved as the case

    @classmethod
    def of(cls, case: Case) -> "Draft":
        document = write_document(case, every_column=True)
        header, *rows = document.tables["yearly"].rows
        yearly = typed("yearly", pd.DataFrame(rows, columns=[str(name) for name in header]))
        frames = {name: records_frame(name, getattr(case, name)) for name in RECORDS}
        head = dict(map(tuple, document.head.rows)) | {"format": FORMAT}
        return cls(head, frames | {"yearly": yearly}).with_service()

    @classmethod
    def from_json(cls, text: str) -> "Draft":
        head, tables, *is_sound = json.loads(text)  # before format 4, only those with mistakes
        frames = {n: pd.DataFrame(rows, columns=columns) for n, (columns, rows) in tables.items()}
        frames.setdefault("zones", pd.DataFrame())  # format 2 had none
        draft = cls(head, {name: typed(name, frame) for name, frame in frames.items()})
        return replace(draft, is_sound=is_sound[0]) if is_sound else draft.with_service()

    def to_json(self) -> str:
        tables = {name: (list(frame), cells(frame)) for name, frame in self.frames.items()}
        return json.dumps([self.head, tables, self.is_sound])

    def with_service(self) -> "Draft":
        """With each plant's size and its opening and closing years as its yearly row gives them."""
        plants = service.shown(self.frames["technologies"], self.frames["yearly"], self.years)
        return Draft(self.head, self.frames | {"technologies": plants})

    @property
    def years(self) -> range:
        return range(self.head["first_year"], self.head["last_year"] + 1)[:YEARS]

    def equals(self, other: "Draft") -> bool:
        """Whether they hold the same, whatever empty columns and kinds of blank each has."""

        def filled(draft: Draft) -> dict[str, Any]:
            return {name: filled_rows(frame) for name, frame in draft.frames.items()}

        return self.head == other.head and filled(self) == filled(other)

    def hours_from(self, case: Case) -> Hours | None:
        """The case's hours, with a synthetic price where one is asked for and absent."""
        is_asked = self.frames["technologies"]["price_profile"].eq(PRICE).any()
        return (with_price(case) if is_asked else case).hours

    def read(self, hours: Hours | None = None, weather: Hours | None = None) -> Reading:
        """The case with these hours and weather years, which the editor leaves alone.

        Raises CaseError.
        """
        plants = service.stored(self.frames["technologies"], self.frames["yearly"], self.years)
        frames = self.frames | {"technologies": plants}
        tables = {
            name: Table(name, [list(f), *cells(f)], first_row=0) for name, f in frames.items()
        }
        head = Table("case", [list(item) for item in self.head.items()], first_row=0)
        return read_document(Document(head, tables, hours=hours, weather=weather), literal=True)

    def row_name(self, table: str, row: int) -> str:
        """Counted from 1."""
        (own,) = filled_rows(self.frames[table].iloc[[row - 1]])
        naming = ("zone",) if table == "zones" else ("branch", "parameter", "technology")
        names = [own[column] for column in naming if column in own]
        return f"row {row}" + (f" ({' '.join(names)})" if names else "")

    def placed(self, problem: Problem) -> Problem:
        """With its row and column named as the editor shows them."""
        if problem.table not in self.frames or not problem.row:
            return problem
        table = f"{problem.table}, {self.row_name(problem.table, problem.row)}"
        return replace(problem, table=table, row=None, column=label(problem.table, problem.column))

    def with_head(self, **changes: Any) -> "Draft":
        """The yearly table gains a column for each new year of the horizon."""
        head, yearly = self.head | changes, self.frames["yearly"]
        filled = {int(c) for c in yearly if re.fullmatch(r"\d+", c) and yearly[c].notna().any()}
        years = map(str, sorted(filled.union(Draft(head, {}).years)))
        columns = ["parameter", "technology", "unit", *years, "source", "note"]
        yearly = typed("yearly", yearly.reindex(columns=columns))
        return Draft(head, self.frames | {"yearly": yearly})

    def with_frame(self, table: str, frame: pd.DataFrame) -> "Draft":
        """Renaming or deleting a technology does the same to its rows in the other tables.

        So it is for a zone and its lines. The plants of a deleted zone stay, and need another.
        """
        frames = self.frames | {table: frame.reset_index(drop=True)}
        deleted, renamed = _lost(self.frames["zones"]["zone"], frames["zones"]["zone"])
        if deleted or renamed:
            rows, ends = frames["technologies"].copy(), ["zone", "to_zone"]
            is_cut = rows[ends].isin(deleted).any(axis=1) & (rows["to_zone"].fillna("") != "")
            rows[ends] = rows[ends].replace(renamed | dict.fromkeys(deleted, ""))
            frames["technologies"] = rows[~is_cut].reset_index(drop=True)
        deleted, renamed = _lost(*(f["technologies"]["technology"] for f in (self.frames, frames)))
        for other in ("yearly", "branches") if deleted or renamed else ():
            rows = _without(frames[other], deleted)
            names = rows["technology"]
            frames[other] = rows.assign(
                technology=names.where(_of_fuel(rows), names.replace(renamed))
            )
        return Draft(self.head, frames)

    def with_cells(self, table: str, typed_in: Mapping[tuple[int, str], Any]) -> "Draft":
        """By row and column. A row beyond the last is a new one, and a new plant makes power."""
        frame = self.frames[table]
        grown = frame.reindex(range(max(len(frame), *(row + 1 for row, _ in typed_in))))
        for (row, column), value in typed_in.items():
            if table == "technologies" and grown.loc[row].isna().all():
                grown.loc[row, "output"] = "power"
            grown.loc[row, column] = value
        return self.with_frame(table, grown)

    def with_rows(self, table: str, *rows: Any) -> "Draft":
        return self.with_frame(table, pd.concat([self.frames[table], records_frame(table, rows)]))

    def with_series(self, *rows: Series) -> "Draft":
        cells = [asdict(row) | {str(year): value for year, value in row.points} for row in rows]
        frame = pd.concat([self.frames["yearly"], pd.DataFrame(cells)])
        return self.with_frame("yearly", frame).with_head() if rows else self


def _lost(old: "pd.Series[str]", new: "pd.Series[str]") -> tuple[set[str], dict[str, str]]:
    """The names that were deleted from a column, and those that were changed."""
    before, after = ([name_of(name) for name in names.fillna("")] for names in (old, new))
    gone = {name for name in before if name and name not in after}
    if len(after) < len(before):
        return gone, {}
    pairs = zip(before, after, strict=False)
    return set(), {old: new for old, new in pairs if old in gone and new and new not in before}


def _of_fuel(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["parameter"].eq("fuel_price")


def _without(rows: pd.DataFrame, technologies: set[str]) -> pd.DataFrame:
    """A branch that changed nothing but these technologies stays, as one that changes nothing."""
    theirs = rows["technology"].isin(technologies) & ~_of_fuel(rows)
    if "branch" in rows:
        only = theirs.groupby([rows["year"], rows["branch"]], dropna=False).transform("all")
        last = only & ~rows.duplicated(["year", "branch"])
        rows = rows.copy()
        rows.loc[last, ["parameter", "technology", "level", "trend"]] = ["", "", 1.0, 0.0]
        theirs &= ~last
    return rows[~theirs].reset_index(drop=True)


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """For the editor, whose own number cells drop `750,000` without a word."""
    numbers = frame.select_dtypes("float64")
    texts = numbers.map(lambda value: repr(value).removesuffix(".0"), na_action="ignore")
    return frame.assign(**dict(texts.astype("string").items()))


def from_text(draft: Draft, table: str, row: int, column: str, cell: Any) -> Any:
    """What was typed in a cell, as its column's type. Raises BadValue."""
    frame, known = draft.frames[table], columns_of(table)
    if frame[column].dtype != "float64" or not (text := text_of(cell)):
        return None if cell == "" else cell
    value, percent = Table("", [], other_marks={"."}).number(text)
    unit = known[column].unit if known else text_of(frame["unit"].fillna("").get(row))
    if percent and unit != "%" and not unit.startswith("fraction"):
        raise BadValue(f"'{text}' is a percentage.", "Give it in the unit shown.")
    if known and column in service.COLUMNS:
        first = draft.head["first_year"]
        earliest = first + 1 if column == "closes" else first - 2 * YEARS
        read_value(value, replace(known[column], minimum=earliest, maximum=first + YEARS))
    return shifted(value, -2) if percent and unit != "%" else value
