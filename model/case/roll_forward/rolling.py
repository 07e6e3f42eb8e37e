"""Rolls a case forward to a later first year, and says what that had to assume."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..case import Case
from ..components.store import Storage
from ..errors import refusal
from ..parameters import PARAMETERS
from ..schema import Floats, Series, Technology
from ..units import ENERGY, amount, rounded_up, significant
from .adequacy import shortage

LAST_YEAR = 9999
_TARGETS = ("emission_cap", "clean_share")
_DEMANDS = ("demand", "heat_demand")
_CAP_PENALTY = 20  # times the value of a tonne
_DEPENDABLE = 0.25  # the least availability of a plant that can stand in for what is missing


@dataclass(frozen=True)
class Rolled:
    case: Case
    assumptions: tuple[str, ...]


def rolled_forward(case: Case, first_year: int) -> Rolled:
    """The case over as many years from `first_year`.

    What lies ahead of the planner (branches and the commitment) moves with the start. What is tied
    to the calendar (demand, costs, retirements and targets) keeps its years.
    """
    shift = first_year - case.first_year
    if shift < 0 or case.last_year + shift > LAST_YEAR:
        latest = LAST_YEAR - (case.last_year - case.first_year)
        cause = f"The case cannot be rolled forward to {first_year}."
        raise refusal(case.name, cause, f"Choose a year from {case.first_year} to {latest}.")
    if not shift:
        return Rolled(case, ())
    last_year, until = case.last_year + shift, case.settings.commit_until
    said = [f"The plan runs from {first_year} to {last_year}. Money is not adjusted for inflation."]
    moved = replace(
        case,
        name=_renamed(case, first_year, last_year),
        description=f"Rolled forward from {case.first_year} to {first_year}, with its branches "
        f"moved by as much. As first written: {case.description or case.name}",
        first_year=first_year,
        last_year=last_year,
        branches=tuple(replace(row, year=row.year + shift) for row in case.branches),
        settings=replace(case.settings, commit_until=None if until is None else until + shift),
    )
    if years := sorted({row.year for row in case.branches}):
        moves = ", ".join(f"{year} to {year + shift}" for year in years)
        said.append(f"The branches lie as far ahead as before: they move from {moves}.")
    if until is not None:
        said.append(f"Orders are committed until {until + shift}, in place of {until}.")
    for parameter in _DEMANDS:
        moved = _with_demand(case, moved, parameter, said)
    said += _calendar_rows(moved)
    for tech in case.technologies:
        moved = _with_commitments_built(moved, tech, said)
    said.append(f"Nothing that a plan would have ordered before {first_year} is counted as built.")
    for output in "power", "heat":
        moved = _with_gap_filled(case, moved, output, said)
    moved = _with_cap_priced(moved, said)
    return Rolled(with_cells_in_step(moved), tuple(said))


def _renamed(case: Case, first_year: int, last_year: int) -> str:
    span = f"{first_year}–{last_year}"
    name, found = re.subn(rf"{case.first_year}\s*(?:[-–]|to)\s*{case.last_year}", span, case.name)
    return name if found else f"{case.name}, {span}"


def _with_demand(old: Case, case: Case, parameter: str, said: list[str]) -> Case:
    """Demand goes on beyond its last figure as it went, on average, over the old years."""
    row = old.series(parameter)
    if row is None:
        return case
    base, label = old.base(parameter), PARAMETERS[parameter].label
    growth = old.settings.demand_growth if parameter == "demand" else None
    end, slope = row.points[-1][0], (base[-1] - base[0]) / max(len(base) - 1, 1)
    if growth is not None:
        start = max(base[0] * (1 + growth * (case.first_year - old.first_year)), 0)
        said.append(
            f"{label} has grown by {growth:.1%} of {old.first_year}'s a year, to "
            f"{amount(start, ENERGY)}, and goes on by {growth:.1%} of that a year."
        )
        kept = [point for point in row.points if point[0] <= old.first_year]
        span = case.last_year - case.first_year
        added = {case.first_year: start, case.last_year: start * (1 + growth * span)}
    elif slope and old.last_year <= end < case.last_year:
        said.append(
            f"{label} is given up to {end}. It then {'rises' if slope > 0 else 'falls'} by "
            f"{amount(abs(slope), ENERGY)} a year, as it did on average from {old.first_year} to "
            f"{old.last_year}."
        )
        kept = list(row.points)
        added = {case.last_year: row.at(np.array([end]))[0] + slope * (case.last_year - end)}
    else:
        return case
    size = ENERGY[row.unit]
    points = (*kept, *((year, _tidy(max(value, 0) / size)) for year, value in added.items()))
    note = f"{row.note} After {kept[-1][0] if kept else old.first_year}: assumed.".strip()
    return case.with_series(replace(row, points=points, note=note))


def _calendar_rows(case: Case) -> list[str]:
    ended = {
        PARAMETERS[row.parameter].label: None
        for row in case.yearly
        if not PARAMETERS[row.parameter].history and row.points[-1][0] < case.last_year
    }
    said = ["Costs, retirements and targets keep their calendar years."]
    if ended:
        said.append(f"These stay flat after their last figure: {', '.join(ended)}.")
    said += [
        f"The {PARAMETERS[name].label} is that of the calendar, so it may be out of reach in the "
        "first years, before anything new can be built."
        for name in _TARGETS
        if (row := case.series(name)) and len({value for _, value in row.points}) > 1
    ]
    return said


def _with_cap_priced(case: Case, said: list[str]) -> Case:
    """The skipped years built nothing towards the cap, so a strict one might allow no plan."""
    settings = case.settings
    is_strict = settings.use_emission_cap and settings.excess_emission_cost is None
    if not (is_strict and case.series("emission_cap") and settings.emission_price):
        return case
    price = _CAP_PENALTY * settings.emission_price
    said.append(
        f"The CO₂ cap was set for other years, so it may now be missed, at {price:,g} "
        f"{case.currency}/t. The plan says where it is."
    )
    return case.with_settings(excess_emission_cost=price)


def _with_commitments_built(case: Case, tech: Technology, said: list[str]) -> Case:
    """Committed plant that is due before an order could now deliver it was ordered already."""
    due = case.base("min_new_capacity", tech)
    row = case.series("min_new_capacity", tech.technology)
    if row is None:
        return case
    before = row.at(np.array([case.first_year - 1]))[0]
    early = np.where(case.years < case.first_year + tech.lead_time, due, 0)
    built = np.maximum.accumulate(np.maximum(early, before))
    if not built.any():
        return case
    said.append(
        f"{significant(built[-1], 4)} MW of committed {tech.technology} counts as existing plant, "
        "with no build cost: it would have been ordered by now."
    )
    note = "Committed plant that was ordered before the first year counts as existing."
    case = _with_row(case, "capacity", tech, case.base("capacity", tech) + built, note)
    for name in "min_new_capacity", "max_new_capacity":
        if case.series(name, tech.technology):
            case = _with_row(case, name, tech, np.maximum(case.base(name, tech) - built, 0), note)
    return case


def _with_gap_filled(old: Case, case: Case, output: str, said: list[str]) -> Case:
    """Demand that has outgrown the fleet is taken to have been met by the cheapest firm plant."""
    if output == "heat" and not case.series("heat_demand"):
        return case
    firm = [
        tech
        for tech in case.technologies
        if tech.output == output
        and not (tech.variable or tech.profile or tech.is_demand_side or tech.replaces)
        and not isinstance(tech.component, Storage)
        and tech.ready_share
        and case.base("availability", tech).min() >= _DEPENDABLE
    ]
    buildable = [tech for tech in firm if tech.block_size and tech.max_blocks]
    if not buildable:
        return case
    tech = min(buildable, key=lambda tech: case.base("build_cost", tech)[0])
    years = min(other.lead_time for other in buildable) + 1
    now, then = shortage(case, output), shortage(old, output)
    missing = max(
        (new[:years].max() - max(was[:years].max(), 0)) / share
        for new, was, share in (
            (now.energy, then.energy, case.base("availability", tech)[:years].min()),
            (now.worst_hour, then.worst_hour, tech.ready_share),
            (now.reserve, then.reserve, tech.firm_share),
        )
        if share
    )
    if missing <= 0:
        return case
    mw = rounded_up(missing)
    said.append(
        f"The exception: by {case.first_year} the plants would no longer meet {output} demand, so "
        f"{significant(mw)} MW of {tech.technology}, the cheapest firm plant, is taken to exist "
        "by then. Put what was really built in its place."
    )
    note = f"{significant(mw)} MW is assumed to have been built before {case.first_year}."
    return _with_row(case, "capacity", tech, case.base("capacity", tech) + mw, note)


def _with_row(case: Case, parameter: str, tech: Technology, values: Floats, note: str) -> Case:
    """The case with a technology's row set to these MW, in the years in which it has a limit."""
    row = case.series(parameter, tech.technology) or Series(
        parameter=parameter, technology=tech.technology, unit="MW", points=(), source="Assumed"
    )
    given = np.isfinite(values)
    points = tuple(zip(case.years[given].tolist(), map(_tidy, values[given]), strict=True))
    if not points:
        return case
    return case.with_series(
        replace(row, unit="MW", points=points, note=f"{row.note} {note}".strip())
    )


def with_cells_in_step(case: Case) -> Case:
    """A cell that a yearly row overrides shows that row's value in the first year."""

    def in_step(tech: Technology) -> Technology:
        for row in case.yearly:
            if row.technology == tech.technology and getattr(tech, row.parameter, None):
                value = _tidy(case.own(row.parameter, tech)[0])
                tech = replace(tech, **{row.parameter: value})  # type: ignore[arg-type]
        return tech

    return replace(case, technologies=tuple(map(in_step, case.technologies)))


def _tidy(value: float) -> float:
    return float(f"{value:.9g}")
