"""The recommended run beside the alternatives to it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ....case.units import capitalised, tonnes
from ....results.costs import penalties, spent
from ....results.emissions import emitted
from ....results.verdict import verdict_of
from ....runs.run import Run
from ...content import Grid, Item, Note
from ...words import change, difference, gap_mark, money, settings_parts
from ..plan.costs import cost_label
from ..plan.headline import reliability
from .waterfall import waterfall

THIS_PLAN = "this plan"


def _differences(other: Run, run: Run) -> str:
    """How another run's inputs differ."""
    theirs, ours = (settings_parts(r.base, r.values) if r.values else [] for r in (other, run))
    parts = [text for name, text in theirs if (name, text) not in ours]
    parts += [f"not {text}" for name, text in ours if name not in dict(theirs)]
    if other.base != run.base:
        parts.append("other data")
    return "; ".join(parts) or "the same inputs"


def alternatives(run: Run, others: Sequence[Run]) -> tuple[str, list[Item]]:
    """The title and the waterfall are of the cleanest, or else of the one whose cost differs."""
    plan, currency, rows = run.plan, run.base.currency, []
    run, solved = replace(run, name=THIS_PLAN), [other for other in others if other.plan.found]
    penalised = any(penalties(each.plan) for each in (run, *solved))
    heading = reliability(plan).label
    for each in run, *others:
        own, row = each.plan, {"Plan": "This plan" if each is run else each.name, "Cost": "no plan"}
        if own.found:
            row |= {"Cost": money(spent(own), currency, 4), "CO₂": tonnes(emitted(own))}
            if each is not run:
                row["Cost"] += f" ({difference(spent(own), spent(plan), own, plan)})"
                row["CO₂"] += f" ({difference(emitted(own), emitted(plan))})"
            if penalised:
                row["Penalties, on top"] = money(penalties(own), currency)
            figure = reliability(own)
            standard = figure.label.partition(": ")[2]
            is_missed = (verdict := verdict_of(own)) and verdict.missing.any()
            is_other = standard and figure.label != heading
            value = f"{figure.value}, {figure.detail}" if is_missed else figure.value
            row[heading] = f"{value} ({standard})" if is_other else value
        rows.append(row)
    settings = (
        f"{capitalised(text) if text.startswith(name.lower()) else f'{name} – {text}'}."
        for name, text in ((other.name, _differences(other, run)) for other in others)
        if text != name.lower()
    )
    frame = pd.DataFrame(rows).fillna("").rename(columns={"Cost": cost_label(plan)})
    grid = Grid("alternatives", "Totals over all years", frame)
    note = Note(" ".join(settings), "small")
    if not solved:
        return "No plan was found for any alternative", [grid, note]
    chosen = min(solved, key=lambda other: emitted(other.plan))
    if emitted(chosen.plan) >= emitted(plan) - 1e-6 * abs(emitted(plan)):
        chosen = max(solved, key=lambda other: abs(spent(other.plan) - spent(plan)))
    own, chart = chosen.plan, waterfall(chosen, run, "alternatives_waterfall")
    title = (
        f"'{chosen.name}' would emit {change(emitted(own), emitted(plan))} CO₂ over all years, "
        f"and cost {change(spent(own), spent(plan))}{gap_mark(spent(own), spent(plan), own, plan)}"
    )
    if penalties(own) - penalties(plan) > 1e-3 * abs(spent(plan)):
        title += ", with higher penalties on top"
    return title, [grid, *([chart] if chart.traces else []), note]
