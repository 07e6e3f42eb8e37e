"""Which assumptions move cost and CO₂ most."""

import numpy as np
import pandas as pd

from ....studies.sensitivity import Tornado
from ...content import Chart, Item, Note, Trace
from ...costs import penalties, spent
from ...palette import BLUE, ORANGE
from ...words import WITHIN_GAPS, Units, listed, money_unit, within_gaps


def tornado(result: Tornado) -> list[Item]:
    base, case = result.base, result.base.case
    items: list[Item] = []
    measures = {"expected_spending": "cost", "expected_emissions": "CO₂"}
    if any(penalties(plan) for pair in result.swings.values() for plan in pair):
        measures["expected_penalties"] = "penalties"
    for field, what in measures.items():
        old = getattr(base, field)
        shifts = pd.DataFrame(
            {
                name: [getattr(p, field) - old if p.found else np.nan for p in pair]
                for name, pair in result.swings.items()
            },
            index=["Lower", "Higher"],
        ).T
        shifts = shifts.loc[shifts.abs().max(axis=1).sort_values(ascending=False).index]
        largest = np.nan_to_num(shifts.abs().max().max())
        unit = money_unit(largest / 5, case.currency)
        unit = Units.of(case).mass if field == "expected_emissions" else unit
        traces = [
            Trace(side, list(shifts.index), shifts[side] / unit.size, c, "bar")
            for side, c in (("Lower", BLUE), ("Higher", ORANGE))
        ]
        takeaway = "Nothing moves it."
        if largest:
            takeaway = f"{shifts.index[0]} moves it most: by up to {unit.text(largest)}."
        key = f"tornado_{field.replace('spending', 'cost')}"
        axes = "Assumption", f"Change in total {what} ({unit.name})"
        items.append(Chart(key, f"What moves {what}", takeaway, *axes, traces, horizontal=True))
    sides = [
        (f"{name} ({side})", plan)
        for name, pair in result.swings.items()
        for side, plan in zip(("lower", "higher"), pair, strict=True)
    ]
    for status, words in (
        ("infeasible", "No plan is possible with"),
        ("no_plan", "Time ran out for"),
    ):
        if failed := [name for name, plan in sides if plan.status == status]:
            items.append(
                Note(f"{words}: {listed(failed, 16)}. Those bars are missing, not 0.", "warning")
            )
    if unsure := [n for n, p in sides if p.found and within_gaps(spent(p), spent(base), p, base)]:
        items.append(
            Note(f"The change in cost is {WITHIN_GAPS} for: {listed(unsure, 16)}.", "info")
        )
    text = (
        "The plan is made anew for each bar, with one assumption changed. Rates do not go below 0. "
        "The discount rate mostly changes how the same spending is counted."
    )
    return [*items, Note(text, "small")]
