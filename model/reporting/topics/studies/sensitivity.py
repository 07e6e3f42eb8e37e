"""Which assumptions move cost and CO₂ most."""

import numpy as np
import pandas as pd

from ....results.bound import within_gaps
from ....results.costs import penalties, spent
from ....studies.sensitivity import Tornado
from ...content import Chart, Item, Note
from ...palette import BLUE, ORANGE
from ...traces import bars
from ...words import WITHIN_GAPS, Units, listed, money_unit

_FAILURES = {"infeasible": "No plan is possible with", "no_plan": "Time ran out for"}


def tornado_items(result: Tornado) -> list[Item]:
    base, case, swings = result.base, result.base.case, result.swings
    items: list[Item] = []
    measures = {"expected_spending": "cost", "expected_emissions": "CO₂"}
    if any(penalties(plan) for pair in swings.values() for plan in pair):
        measures["expected_penalties"] = "penalties"
    for field, what in measures.items():
        old = getattr(base, field)
        rows = [[getattr(p, field) if p.found else np.nan for p in two] for two in swings.values()]
        shifts = pd.DataFrame(rows, list(swings), ["Lower", "Higher"]) - old
        shifts = shifts.loc[shifts.abs().max(axis=1).sort_values(ascending=False).index]
        largest = np.nan_to_num(shifts.abs().max().max())
        unit = money_unit(largest / 5, case.currency)
        unit = Units.of(case).mass if field == "expected_emissions" else unit
        traces = bars(shifts / unit.size, BLUE, ORANGE)
        takeaway = "Nothing moves it."
        if largest:
            takeaway = f"{shifts.index[0]} moves it most: by up to {unit.text(largest)}."
        key = f"tornado_{field.replace('spending', 'cost')}"
        axes = "Assumption", f"Change in total {what} ({unit.name})"
        items.append(Chart(key, f"What moves {what}", takeaway, *axes, traces, horizontal=True))
    sides = [
        (f"{name} ({side})", plan)
        for name, pair in swings.items()
        for side, plan in zip(("lower", "higher"), pair, strict=True)
    ]
    for status, words in _FAILURES.items():
        if failed := [name for name, plan in sides if plan.status == status]:
            text = f"{words}: {listed(failed, 16)}. Those bars are missing, not 0."
            items.append(Note(text, "warning"))
    if unsure := [n for n, p in sides if p.found and within_gaps(spent(p), spent(base), p, base)]:
        items.append(
            Note(f"The change in cost is {WITHIN_GAPS} for: {listed(unsure, 16)}.", "info")
        )
    text = "The plan is made anew for each bar, with one assumption changed."
    detail = "Rates do not go below 0. The discount rate mostly changes how spending is counted."
    return [*items, Note(text, "small", detail=detail)]
