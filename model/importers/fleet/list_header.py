"""Matches the columns of a planner's own list, and tells such a list from other tables."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...tables.fuels import source_of
from ...tables.matcher import Chosen, Column, Fit, Match, Matching, match
from ...tables.table import name_of, text_of
from .list_roles import CAPACITY, FUEL, ROLES, is_power_unit

# In a series, a thing recurs at this many times on average. So may the units of one plant, which
# differ in age: where there are closing years, it must recur at nearly all the times.
_RECURS, _NEARLY_ALL = 1.5, 0.8
_TIME = r"((settlement|local|utc) )?(date|time|date ?time|time ?stamp|hour|period|month|year)( .*)?"


def match_list(columns: Sequence[Column], chosen: Chosen, place: str) -> Matching:
    """The fuel is found first, since what is plausible depends on it."""
    if any(column.cells and column.mostly(is_power_unit) for column in columns):
        columns = [
            replace(c, given_unit="MW") if c.words in ("value", "amount") else c for c in columns
        ]
    fuels = [c for c in columns if c.cells and FUEL.match(c).fit > Fit.DOUBTFUL]

    def kind_of(row: int) -> str:
        return source_of("", *(name_of(column.cells.get(row)) for column in fuels)) or ""

    matching = match(columns, ROLES, chosen, place, kind_of)
    found, asked = matching.found, matching.asked
    named = [each for role in ("name", "part") for each in found.get(role, ())]
    if "fuel" in asked and (own := [each for each in named if each.column in fuels]):
        found["fuel"] = [Match(FUEL, own[0].column, Fit.BY_VALUES, 1)]
        del asked["fuel"]
    sized = (each for role in ("unit_size", "share") for each in found.get(role, ()))
    rivals = (
        CAPACITY.match(c).fit > Fit.DOUBTFUL for c in columns if c.heading in asked.get("mw", ())
    )
    if any(each.role.unit == "MW" for each in sized) and not any(rivals):
        asked.pop("mw", None)
    return matching


def is_list(matching: Matching) -> bool:
    """Whether it has plants with their capacity, as against costs, a series, or a case's table."""
    columns, has = matching.columns, matching.heading
    words = {column.words for column in columns}
    has_size = "mw" not in matching.asked or any(
        CAPACITY.match(column).fit and CAPACITY.by_heading(column) for column in columns
    )
    is_named = (has("name") or has("part")) not in ("", has("fuel"))
    of_costs = not (is_named or has("closes")) and any(
        re.search(r"cost|price|capex|overnight", each) for each in words
    )
    is_other = {"technology", "output"} <= words or of_costs or _is_series(matching)
    return bool(has_size and (has("fuel") or is_named) and not is_other)


def _is_series(matching: Matching) -> bool:
    """Whether the same things recur at different times, so that the rows must not be summed."""
    has = matching.heading
    named = [c for c in matching.columns if c.heading in (has("name"), has("part"), has("fuel"))]
    for column in matching.columns:
        if column.heading in (has("closes"), has("opens")):
            continue
        texts = {row: text_of(cell) for row, cell in column.cells.items()}
        if len({m[0] for text in texts.values() if (m := re.search(r"\d+:\d\d", text))}) > 1:
            return not has("name")
        if re.fullmatch(_TIME, column.words):
            pairs = {(tuple(text_of(c.cells.get(n)) for c in named), t) for n, t in texts.items()}
            times = len({time for _, time in pairs})
            often = max(_RECURS, _NEARLY_ALL * times) if has("closes") else _RECURS
            is_unnamed = times > 1 and not (has("closes") or has("name") or has("part"))
            if is_unnamed or (pairs and len(pairs) >= often * len({each for each, _ in pairs})):
                return True
    return False
