"""How a plan was solved, and how near the best it is."""

import pandas as pd

from ...plan.plan import Plan
from ...results.bound import Bound, bound_of
from ..content import Chart, Note, Trace
from ..palette import BLUE, RED
from ..words import CHOICES, SCOPE, closeness, cut_short_text, dispatches_text, money_unit, percent


def convergence(history: pd.DataFrame, currency: str) -> Chart:
    """The best plan and the bound, over the seconds of a solve."""
    title = "Plan and bound converging"
    plans, bounds = history["objective"].dropna(), history["bound"].dropna()
    if plans.empty and bounds.empty:
        return Chart("convergence", title, "No record of the search was kept.")
    final = (plans if len(plans) else bounds).iloc[-1]
    unit = money_unit(final / 10, currency)
    traces = []
    for name, values, colour in ("Best plan", plans, BLUE), ("Bound", bounds, RED):
        # Wild early values would flatten the rest.
        near = values[((values - final).abs() <= 0.1 * abs(final)) | values.isin(values.tail(1))]
        near = near.reindex(history.index).ffill().dropna()
        traces.append(Trace(name, history["seconds"][near.index], near / unit.size, colour, "step"))
    takeaway = "The best possible plan lies between the two lines."
    return Chart("convergence", title, takeaway, "Seconds", f"Objective ({unit.name})", traces)


def unproven(plan: Plan) -> list[Note]:
    if plan.is_outdated:
        text = "This plan was saved under rules that have since been corrected."
        return [Note(text, "warning", detail=plan.message)]
    size = "by an unknown margin" if plan.gap is None else f"by up to {percent(plan.gap)}"
    text = f"The search stopped early: another plan may be better {size}."
    return [] if plan.is_proven else [Note(text, "warning")]


def solver_detail(plan: Plan) -> list[str]:
    """Paragraphs for whoever wants to know how the plan was found."""
    bound = bound_of(plan)
    claim = {Bound.NONE: "not proven optimal", Bound.OPTIMAL: "optimal"}.get(bound)
    facts = (
        f"{plan.message} Scenarios: {len(plan.scenarios):,}. Method: "
        f"{CHOICES['method'][plan.method]}, {plan.seconds:.2f} s. {dispatches_text(plan)}"
    )
    lead = f"This plan is {claim or closeness(plan.gap or 0, bound)}. {cut_short_text(plan)}"
    return [lead.strip(), facts.strip()]


def basis_note(basis: str) -> Note:
    return Note("What this rests on", "small", detail=f"{basis} {SCOPE}")
