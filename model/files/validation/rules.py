"""The rules that span rows and tables. Rows are keyed by their number."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ...case import limits
from ...case.case import Case
from ...case.errors import Problem, suggest
from ...case.parameters import PARAMETERS
from ...case.schema import BranchRow, Series, Technology
from ...tables.blanks import is_nothing
from ...tables.table import FREE_TEXT
from ...tables.totals import is_total

Row = TypeVar("Row", Series, BranchRow)

_NO_LETTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_PROBABILITY_SLACK = 0.02  # so that three times 0.33 passes
_FOR_EACH = "Give a row for each technology that it holds for. If it is a total, delete the row."
_WHAT = {
    "power_share": "co-generation",
    "paid_if_unused": "what is paid though unused",
    "profile": "a plant that follows a profile",
    "output": "a heat technology",
    "ready_profile": "a plant with a ready profile",
}
_NO_POWER = "power_share", 0  # co-generates all the same
# Columns that do not go together in any kind. Each kind has more that it refuses.
_NOT_WITH: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("to_zone", "sale_share", "bought", "demand_side"), ("output",)),
    "paid_if_unused": ("power_share",),
    "price_profile": ("power_share", "paid_if_unused"),
    "heat_rate_spread": ("power_share", "paid_if_unused", "profile", "output"),
    "ready_profile": ("profile",),
    "outage_rate": ("profile",),
    "outage_curve": ("profile", "ready_profile", "output"),
}


def size_problems(case: Case) -> Iterator[Problem]:
    """What makes a case too large. It needs no tree."""
    years, scenarios = case.last_year - case.first_year + 1, case.scenario_count
    technologies = len(case.technologies)
    if years < 1:
        cause = f"last_year ({case.last_year}) is before first_year ({case.first_year})."
        yield Problem(cause, "Swap or correct them.", "case")
    cells, each = scenarios * years * technologies, "scenarios × years × technologies"
    for count, most, what, remedy, table in (
        (years, limits.YEARS, "years", "Shorten the horizon.", "case"),
        (technologies, limits.TECHNOLOGIES, "technologies", "Merge similar ones.", "technologies"),
        (len(case.zones), limits.ZONES, "zones", "Merge those with strong lines.", "zones"),
        (scenarios, limits.SCENARIOS, "scenarios", "Branch less often or less widely.", "branches"),
        (cells, limits.TREE_CELLS, each, "Use fewer of one of them.", "case"),
    ):
        if count > most:
            shown = f"{count:,}" if count < 1e15 else "far too many"
            yield Problem(f"There are {shown} {what}; the limit is {most:,}.", remedy, table)
            return


def text_problems(table: str, records: Mapping[Any, Any]) -> Iterator[Problem]:
    """Texts that a workbook or a slide cannot hold."""
    for row, record in records.items():
        for column, text in vars(record).items():
            most = limits.NOTE_LETTERS if column in FREE_TEXT else limits.NAME_LETTERS
            if isinstance(text, str) and len(text) > most:
                cause = f"This has {len(text):,} letters; the limit is {most:,}."
                yield Problem(cause, "Shorten it.", table, row, column)
            elif isinstance(text, str) and (odd := _NO_LETTER.search(text)):
                cause = f"This has the character U+{ord(odd[0]):04X}, which no workbook can hold."
                yield Problem(cause, "Type the text again.", table, row, column)


def _has(tech: Technology, column: str) -> bool:
    value = getattr(tech, column)
    return bool(value == "heat" if column == "output" else value or (column, value) == _NO_POWER)


def technology_problems(table: str, rows: dict[int, Technology]) -> Iterator[Problem]:
    first_seen: dict[str, int] = {}
    for number, tech in rows.items():
        first = first_seen.setdefault(tech.technology.casefold(), number)
        if first != number:
            cause = f"'{tech.technology}' is already in row {first}."
            remedy = "Give each plant a name of its own. Delete a row only if it repeats the other."
            yield Problem(cause, remedy, table, number, "technology")
        column = "power_share" if tech.output == "heat" else "power_use"
        if getattr(tech, column):
            cause = f"{column} does not apply to a {tech.output} technology."
            remedy = (
                "A plant that makes both power and heat has the output power. Otherwise clear it."
                if tech.output == "heat"
                else "Clear it. A power plant's own use belongs in its capacity and cost."
            )
            yield Problem(cause, remedy, table, number, column)
        kind = tech.component
        for column in (name for name in kind.refuses if _has(tech, name)):
            cause = f"{column} does not apply to {kind.label}."
            other = "the part_of of its parts" if tech.has_parts else "bought"
            remedy = (
                f"Leave it blank, or clear {kind.column if _has(tech, kind.column) else other}."
            )
            if column == "output":
                cause = f"{tech.technology} has an inflow, but only a store of power can have one."
                remedy = "Clear its profile, or make its output power."
            yield Problem(cause, remedy, table, number, column)
        for column, others in _NOT_WITH.items():
            for other in (name for name in others if _has(tech, column) and _has(tech, name)):
                cause = f"{column} does not apply to {_WHAT[other]}."
                way = "make its output power" if other == "output" else f"clear {other}"
                yield Problem(cause, f"Leave it blank, or {way}.", table, number, column)
        if tech.outage_rate and not (tech.unit_size or tech.block_size):
            cause = f"{tech.technology} has an outage_rate, but no unit_size."
            yield Problem(cause, "Give the MW that fail together.", table, number, "unit_size")
    if not rows:
        yield Problem("There are no technologies.", "Add at least one.", table)


def _by_fuel(row: Series | BranchRow) -> bool:
    return bool(row.parameter) and PARAMETERS[row.parameter].by_fuel


def fuel_problems(table: str, rows: dict[int, Row], case: Case) -> Iterator[Problem]:
    fuels = sorted({tech.fuel.lower() for tech in case.technologies} - {""})
    for number, row in rows.items():
        if _by_fuel(row) and row.technology and row.technology not in fuels:
            remedy = "Give the plants that burn it that name in their column fuel."
            remedy = f"{suggest(row.technology, fuels)} Or: {remedy}" if fuels else remedy
            cause = f"No technology has the fuel '{row.technology}'."
            yield Problem(cause, remedy, table, number, "technology")


def with_known_names(rows: dict[int, Row], names: list[str]) -> dict[int, Row]:
    """The rows with each technology spelt as in the technologies table. A dash is none."""
    spelling = {
        row.technology.casefold(): "" for row in rows.values() if is_nothing(row.technology)
    }
    spelling |= {name.casefold(): name for name in names}
    return {
        number: row if name == row.technology or _by_fuel(row) else replace(row, technology=name)
        for number, row in rows.items()
        for name in [spelling.get(row.technology.casefold(), row.technology)]
    }


def with_one_spelling(rows: dict[int, BranchRow]) -> dict[int, BranchRow]:
    """The rows with `High` and `high` in one year as the same branch."""
    spelling: dict[tuple[int, str], str] = {}
    return {
        number: row if name == row.branch else replace(row, branch=name)
        for number, row in rows.items()
        for name in [spelling.setdefault((row.year, row.branch.casefold()), row.branch)]
    }


def _naming_problem(row: Series | BranchRow, names: list[str]) -> tuple[str, str] | None:
    if not row.technology or _by_fuel(row):
        return None
    if row.parameter and not PARAMETERS[row.parameter].per_technology:
        return (
            f"{row.parameter} is for the whole region, and cannot be given for a part of it.",
            "Give the whole region's figure in one row, with the technology blank.",
        )
    if names and row.technology not in names:
        remedy = suggest(row.technology, names)
        if is_total(row.technology) or row.technology.lower() == "all":
            remedy = _FOR_EACH if isinstance(row, Series) else "For all of them, leave it blank."
        elif remedy.startswith("Did"):
            remedy += " If it is another plant, add it to the technologies."
        else:
            remedy = f"Add it to the technologies, unless it is one of: {', '.join(names)}."
        return f"'{row.technology}' is not a technology.", remedy
    return None


def series_problems(table: str, rows: dict[int, Series], names: list[str]) -> Iterator[Problem]:
    first_seen: dict[tuple[str, str], int] = {}
    for number, row in rows.items():
        if wrong := _naming_problem(row, names):
            yield Problem(*wrong, table, number, "technology")
        elif PARAMETERS[row.parameter].per_technology and not row.technology:
            cause = f"{row.parameter} needs a {'fuel' if _by_fuel(row) else 'technology'}."
            remedy = "Write the fuel in this column, such as gas." if _by_fuel(row) else _FOR_EACH
            yield Problem(cause, remedy, table, number, "technology")
        first = first_seen.setdefault((row.parameter, row.technology), number)
        if first != number:
            cause = f"{row.parameter} {row.technology}".strip() + f" is already in row {first}."
            remedy = "Keep one row with the whole figure: add them up if they are parts of it."
            yield Problem(cause, remedy, table, number, "parameter")
    if ("demand", "") not in first_seen:
        yield Problem("There is no demand.", "Add a row with the parameter demand.", table)


def branch_problems(
    table: str, rows: dict[int, BranchRow], names: list[str], horizon: range | None, whole: bool
) -> Iterator[Problem]:
    """`whole` says that every row could be read, without which sums would mislead."""
    first_rows: dict[int, dict[str, int]] = {}
    changes: dict[tuple[object, ...], int] = {}
    for number, row in rows.items():
        if wrong := _naming_problem(row, names):
            yield Problem(*wrong, table, number, "technology")
        if not row.parameter and (row.technology or row.level != 1 or row.trend):
            cause = "The row has a change but does not say of what."
            yield Problem(cause, "Name the parameter.", table, number, "parameter")
        if row.trend and row.parameter and not PARAMETERS[row.parameter].trends:
            cause = f"{row.parameter} takes no trend."
            remedy = (
                "Give its values by year in the yearly table, and a level here: 0.8 is 20 % less."
            )
            yield Problem(cause, remedy, table, number, "trend")
        first = first_rows.setdefault(row.year, {}).setdefault(row.branch, number)
        if abs((given := rows[first].probability) - row.probability) > 1e-9:
            cause = f"'{row.branch}' has the probability {given:g} in row {first}."
            yield Problem(cause, "Use the same on all its rows.", table, number, "probability")
        change = (row.year, row.branch, row.parameter, row.technology, row.level, row.trend)
        if (twin := changes.setdefault(change, number)) != number:
            cause = f"The row repeats row {twin}."
            yield Problem(cause, "Delete one of them.", table, number, "branch")
    for year, branches in first_rows.items():
        first = min(branches.values())
        if horizon and year not in horizon:
            remedy = f"They run from {horizon[0]} to {horizon[-1]}: correct it, or lengthen them."
            yield Problem(f"{year} is outside the case's years.", remedy, table, first, "year")
        total = sum(rows[number].probability for number in branches.values())
        if whole and abs(total - 1) > _PROBABILITY_SLACK + 1e-9:
            cause = f"The probabilities of the branches in {year} add up to {total:g}."
            yield Problem(cause, "Make them add up to 1.", table, first, "probability")
