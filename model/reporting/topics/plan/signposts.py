"""What to watch, and what to do when it happens."""

from dataclasses import replace

import pandas as pd

from ....case.case import Case
from ....case.futures import BRANCH_NAMES
from ....case.parameters import PARAMETERS
from ....case.units import ENERGY, HOURS_PER_YEAR, capitalised, fitting_unit, significant
from ....plan.plan import Plan
from ....results.signposts import Signpost, Threshold
from ....results.steps import LATER, NOW, Step, steps
from ...content import Grid, Slide
from ...words import DisplayUnit, Units, listed, parameter_unit, percent
from .actions import moves_text, totals_text

_MOST_SIGNPOSTS = 6  # with those that lead to them
_MOST_WATCHED = 3  # on the first screen
_LOADS = {"demand": "load", "large_load": "new large load"}
Route = tuple[Signpost, ...]


def _subject(threshold: Threshold) -> str:
    parameter, tech, label = (
        threshold.parameter,
        threshold.technology,
        PARAMETERS[threshold.parameter].label,
    )
    name = _LOADS.get(parameter, f"the {label if label[1].isupper() else label.lower()}")
    if tech:
        return tech.fuel if parameter == "fuel_price" else f"{name} of {tech.technology}"
    return name


def _threshold_text(threshold: Threshold, case: Case) -> str:
    """Such as `load passes 600 TWh a year by 2031`."""
    name, low, high = _subject(threshold), threshold.low, threshold.high
    unit, power = parameter_unit(threshold.parameter, case), Units.of(case).power
    if threshold.parameter == "large_load":
        unit = DisplayUnit(power.name, power.size * HOURS_PER_YEAR)
    elif threshold.parameter == "demand":
        energy, size = fitting_unit(low or high or 0, ENERGY)
        unit = DisplayUnit(f"{energy} a year", size)
    if high is None:
        return f"{name} passes {unit.text(low or 0)} by {threshold.year}"
    if low is None:
        return f"{name} is under {unit.text(high)} in {threshold.year}"
    return f"{name} is {significant(low / unit.size)} to {unit.text(high)} in {threshold.year}"


def _in_brief(sign: Signpost) -> list[str]:
    """Its branches, unless names such as `high` leave open what is high."""
    plain = {name for names in BRANCH_NAMES.values() for name in names}
    named = [f"'{name}'" for name in sign.branches if name not in plain]
    return named or list(map(_subject, sign.thresholds))


def _watched(sign: Signpost, case: Case) -> str:
    """Its branches by name, and how to tell them."""
    name, told = (
        listed(sign.branches, 9),
        listed((_threshold_text(t, case) for t in sign.thresholds), 9),
    )
    if not told:
        return f"{capitalised(name or 'the future parts')}, in {sign.year}"
    return capitalised(f"{name}: {told}" if name else told)


def _leading_to(path: Route) -> list[Route]:
    return [path[:length] for length in range(1, len(path) + 1)]


def _weightiest(plan: Plan) -> list[Step]:
    waits = (step for step in steps(plan) if step.path)
    return sorted(waits, key=lambda step: -step.urgency)


def _years(step: Step) -> str:
    first, last = step.years
    return str(first) if first == last else f"{first}–{last}"


def action_table(plan: Plan) -> Grid:
    """Each signpost names the one that it follows."""
    kept: set[Route] = set()
    for step in _weightiest(plan):
        if len(more := kept | set(_leading_to(step.path))) <= _MOST_SIGNPOSTS:
            kept = more
    shown = [step for step in steps(plan) if not step.path or step.path in kept]
    rows, numbers = [], dict[Route, int]()
    for step in shown:
        own = capitalised(moves_text(step.moves)), _years(step), percent(step.chance)
        if not step.path:
            rows.append((step.when, "", *own))
        for path in (path for path in _leading_to(step.path) if path not in numbers):
            numbers[path] = len(numbers) + 1
            name = f"Signpost {numbers[path]}"
            name += f", after {numbers[path[:-1]]}" if len(path) > 1 else ""
            action = own if path == step.path else ("Nothing more yet", "", "")
            rows.append((name, _watched(path[-1], plan.case), *action))
    frame = pd.DataFrame(rows, columns=["Step", "What to watch", "What to do", "When", "Chance"])
    takeaway = "Each step comes on top of those that lead to it." if len(rows) > 1 else ""
    if numbers:
        takeaway += " Read a threshold against the trend, not one year's weather or price."
    else:
        frame = frame.drop(columns="What to watch")
    if left := len(steps(plan)) - len(shown):
        takeaway += f" Smaller steps left out: {left}."
    return Grid("action_plan", "Steps and signposts", frame, takeaway if rows else "None.")


def _largest_after(plan: Plan, sign: Signpost) -> Step:
    """Of the steps that follow these branches, whatever came before them."""
    alike = (
        step
        for step in _weightiest(plan)
        if step.path[-1] == sign or (sign.branches and step.path[-1].branches == sign.branches)
        if step.path[-1].year == sign.year
    )
    return max(alike, key=lambda step: step.size)


def _to_watch(plan: Plan) -> list[Step]:
    """For each branching, the step of its weightiest signpost, in the order of the years."""
    by_year: dict[int, Step] = {}
    for step in _weightiest(plan):
        by_year.setdefault(step.path[-1].year, step)
    return [
        _largest_after(plan, by_year[year].path[-1])
        for year in sorted(list(by_year)[:_MOST_WATCHED])
    ]


def watch_list(plan: Plan) -> Grid:
    rows = []
    for step in _to_watch(plan):
        size = totals_text(step.moves, "up to " if step.path[1:] else "")
        rows.append(
            (
                _watched(step.path[-1], plan.case),
                f"{capitalised(size)} more in {_years(step)}, led by {step.moves[0].kind}",
            )
        )
    takeaway = ""
    if len(plan.scenarios) == 1:
        takeaway = "Not known: only one future was tried."
    elif plan.case.settings.foresight:
        takeaway = "With perfect foresight, nothing is left to learn."
    elif not rows:
        takeaway = f"The orders are the same in all {len(plan.scenarios):,} scenarios."
    frame = pd.DataFrame(rows, columns=["If", "Then"])
    return Grid("watch", "What would change our mind", frame, takeaway)


def signposts_slides(plan: Plan) -> list[Slide]:
    """One, where anything waits on a signpost."""
    if not (waits := _weightiest(plan)):
        return []
    names = listed(
        dict.fromkeys(name for step in _to_watch(plan) for name in _in_brief(step.path[-1]))
    )
    year = min(step.years[0] for step in waits)
    title = f"What else we do from {year} depends on " + (names or "these signposts")
    table = action_table(plan)  # what waits on nothing is on the slide before
    return [(title, [replace(table, frame=table.frame[~table.frame["Step"].isin([NOW, LATER])])])]
