"""The scenarios of a case, before anything is solved."""

import math

import numpy as np
import pandas as pd

from ....case.case import Case, row_name
from ....case.parameters import INPUTS
from ....case.tree import build_tree, evolutions
from ....case.units import significant
from ...content import Chart, Grid, Trace, year_chart
from ...palette import BLUE, GREY, MOST_LINES, scenario_styles
from ...traces import fan
from ...words import Units, listed, parameter_unit

_MOST_DRAWN = 243
_MOST_LISTED = 1000


def tree_chart(case: Case, key: str = "tree", title: str = "The scenario tree") -> Chart:
    """Where the future branches. Of a very large tree, only the first branches are drawn."""
    steps, count = evolutions(case), case.scenario_count
    widths: list[int] = []
    for step in steps:
        widths.append(max(1, min(len(step.branches), 40, _MOST_DRAWN // math.prod(widths))))
    start = min([case.first_year, *(step.year - 1 for step in steps)])
    end = case.last_year
    walk: list[tuple[float, float]] = []  # out along every branch and back, as one line
    tips: dict[int, float] = {}  # by scenario
    rising = [[sum(r.trend + r.level - 1 for r in rows) for rows in step.rows] for step in steps]

    def draw(level: int, scenario: int, top: float, size: float) -> None:
        middle = top - size / 2
        if level == len(steps):
            walk.append((end, middle))
            tips[scenario] = middle
            return
        step = steps[level]
        fork, share = (step.year - 1, middle), size / widths[level]
        highest_first = sorted(range(widths[level]), key=lambda branch: -rising[level][branch])
        for place, branch in enumerate(highest_first):
            tip = step.year, top - (place + 0.5) * share
            walk.extend([fork, tip])
            draw(level + 1, scenario * len(step.branches) + branch, top - place * share, share)
            walk.extend([tip, fork])

    walk.append((start, 0.5))
    draw(0, 0, 1, 1)
    years, heights = zip(*walk, strict=True)
    traces = [Trace("Branches", years, heights, GREY if count <= MOST_LINES else BLUE, "branches")]
    if count <= MOST_LINES:
        tree = build_tree(case)
        styles = scenario_styles(tree.scenarios)
        traces += [
            Trace(name, [end], [tips[s]], styles[name][0], "points", labels=[f"{name}, {p:.0f} %"])
            for s, (name, p) in enumerate(zip(tree.scenarios, 100 * tree.probability, strict=True))
        ]
    takeaway = "The future does not branch: there is one scenario."
    if count > 1:
        forks = listed([f"{len(step.branches):,} ways in {step.year}" for step in steps], 6)
        takeaway = f"The future parts {forks}, giving {count:,} scenarios."
        takeaway += f" {len(tips)} of them are drawn." if len(tips) < count else ""
    return year_chart(key, title, takeaway, "", traces)


def input_fans(case: Case) -> list[Chart]:
    """Each input that differs between the scenarios; of a technology's, the widest."""
    tree, charts = build_tree(case), []
    for name, kind in INPUTS.items():
        unit = parameter_unit(name, case)
        values = np.where(np.isfinite(getattr(tree, name)), getattr(tree, name), np.nan) / unit.size
        title, also = kind.label, ""
        if name == "demand" and tree.large_load.any():
            values, title = tree.load / unit.size, f"{title}, with the large load"
        spread = np.nan_to_num(np.ptp(values, axis=0)).max(axis=0)
        is_own = any(row.parameter == name for row in case.branches) or not kind.per_technology
        is_shown = is_own and (kind.by_fuel or not kind.is_part) and np.any(spread > 1e-9)
        if name != "demand" and not is_shown:
            continue
        if kind.per_technology:
            size = (tree.capacity[0].max(axis=0) + tree.column("block_size")) * spread
            k = int(np.argmax(size if size.any() else spread))
            names = [row_name(name, tech) for tech in tree.technologies]
            others = list(dict.fromkeys(np.array(names)[spread > 1e-9].tolist()))
            others.remove(names[k])
            also = f" It also varies for {listed(others)}." if others else ""
            values, title = values[:, :, k], f"{title} of {names[k]}"
        low, high = (significant(end(values[:, -1]), 4) for end in (np.min, np.max))
        takeaway = f"In {case.last_year}: {low} to {high} {unit.name}.{also}"
        traces = fan(case.years, values, tree.scenarios, tree.probability)
        charts.append(year_chart(f"input_{name}", title, takeaway, unit.name, traces))
    return charts


def scenario_table(case: Case) -> Grid:
    tree, energy = build_tree(case), Units.of(case).energy
    frame = pd.DataFrame(
        {
            "Scenario": tree.scenarios,
            "Chance (%)": 100 * tree.probability,
            f"Demand in {case.last_year} ({energy.name})": tree.load[:, -1] / energy.size,
        }
    )
    takeaway = f"The first {_MOST_LISTED:,} are listed." if len(frame) > _MOST_LISTED else ""
    return Grid("scenarios", "The scenarios", frame.head(_MOST_LISTED), takeaway)
