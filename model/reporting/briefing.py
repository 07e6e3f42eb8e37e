"""A briefing for a board: a Section for each slide, whose title is a finding."""

from collections.abc import Sequence
from dataclasses import replace

from ..plan.plan import Plan
from ..results.bills import USUAL, Household
from ..runs.run import Run
from ..studies.reasons import Reasons
from .content import Grid, Item, Note, Section, Slide, is_warning
from .topics.compare.alternatives import alternatives
from .topics.hours.reliability import reliability_slide
from .topics.plan.actions import advice, brief_text, order_now, timeline_slide
from .topics.plan.assumptions import assumptions
from .topics.plan.bills import bills_slide
from .topics.plan.cautions import assumed_supply, tried_remedy, warnings
from .topics.plan.headline import headline
from .topics.plan.mix import mix_slide
from .topics.plan.outcomes import risks_slide
from .topics.plan.policy import emissions_slide
from .topics.plan.reasons import reasons_slide
from .topics.plan.signposts import action_table, signposts_slides, watch_list
from .words import basis, basis_of


def _recommendation(run: Run, home: Household, tried: Plan | None) -> Slide:
    plan = run.plan
    notes = [*warnings(plan), *([tried_remedy(run, tried)] if tried else [])]
    tables = replace(order_now(plan), takeaway=""), watch_list(plan)
    items: list[Item] = [
        headline(plan, home=home),
        *notes,
        *(grid for grid in tables if len(grid.frame)),
    ]
    small = [replace(note, tone="small") for note in assumed_supply(plan)]
    return advice(plan, brief_text), [*items, *small]


def _choices(run: Run, questions: Grid | None, others: Sequence[Run]) -> list[Slide]:
    """One slide, with the planner's questions and the other runs."""
    if not others:
        return [(questions.finding, [questions])] if questions else []
    title, items = alternatives(run, others)
    if questions:
        grid, *_, note = items
        return [(questions.finding, [replace(questions, takeaway=""), grid, note])]
    return [(title, items)]


def briefing(
    run: Run,
    risks: Sequence[Note] = (),
    questions: Grid | None = None,
    others: Sequence[Run] = (),
    free: Plan | None = None,
    *,
    reasons: Reasons | None = None,
    tried: Plan | None = None,
    home: Household = USUAL,
) -> list[Section]:
    """`risks` are the findings of studies, and `others` runs of the same region.

    `free` is the plan without its reliability standard,
    and `tried` the one with the remedies for what this one misses."""
    plan, rests_on = run.plan, basis_of(run)
    if not plan.found:
        return [Section("No plan was found", [Note(plan.message, "warning")], rests_on)]
    slides = [
        _recommendation(run, home, tried),
        *([reasons_slide(reasons)] if reasons and reasons.options else []),
        timeline_slide(plan, action_table(plan)),
        *signposts_slides(plan),
        mix_slide(plan),
        bills_slide(plan, home),
        emissions_slide(plan),
        reliability_slide(plan, free),
        risks_slide(plan, risks),
        *_choices(run, questions, others),
    ]
    # How well it is solved stands once, under the assumptions.
    brief = basis(run.base, run.values, [])
    return [*(Section(*slide, brief) for slide in slides), Section(*assumptions(run), rests_on)]


def opening(sections: Sequence[Section]) -> tuple[list[Section], list[Section]]:
    """A comparison's finding, with its headline figures and warnings; and all that is left."""
    section = sections[0]
    charts = {chart.key: chart for chart in section.charts}
    lead = charts.get("compare_tradeoff") or charts.get("compare_emissions_t")
    if lead is None:
        return [], list(sections)
    first: list[Item] = [
        item
        for item in section.items
        if (isinstance(item, Grid) and item.key == "comparison") or is_warning(item)
    ]

    left = replace(section, items=[item for item in section.items if item not in first])
    return [Section(lead.finding, first, section.basis)], [left, *sections[1:]]
