"""What a reader of the headline figures must not miss."""

from collections.abc import Iterable

from ....case.schema import Settings, specs
from ....case.units import megawatts, significant
from ....files.validation.unused import burning_slips
from ....plan.plan import Plan, Remark, Target
from ....results.costs import cost_change
from ....results.supply import reliance
from ....runs.controls import as_controls
from ....runs.questions.cards import answers_to, asked
from ....runs.run import Run
from ....studies.targets import missed_targets, remedies_to_try
from ...content import Note
from ...words import listed, percent
from ..solver import unproven
from .costs import change_text

TARGETS: dict[Target, str] = {
    "demand": "all demand",
    "cap": "the CO₂ cap",
    "clean": "the clean share",
    "reserve": "the reserve margin",
    "standard": "the reliability standard",
}
_TRACE = 1e-3  # of demand


def _flattered(plan: Plan) -> list[Note]:
    """The plants whose missing figures make the plan look cheaper or cleaner than it is."""
    slips = (slip for tech in plan.case.technologies for slip in burning_slips(plan.case, tech))
    if not (causes := [cause for _, cause, _ in slips]):
        return []
    more = f" Other such gaps: {len(causes) - 1}." if causes[1:] else ""
    hint = "Give the figures on the Data page."
    return [Note(causes[0] + more, "warning", detail=" ".join(causes[1:]), hint=hint)]


def assumed_text(plan: Plan) -> str:
    """The supply that no file or record gives, and how much the plan leans on it."""
    parts = []
    for name in (tech.technology for tech in plan.case.technologies if tech.assumed):
        size, share = reliance(plan, name)
        use = f"{percent(share)} of demand" if share >= _TRACE else "the tightest hours"
        parts += [f"up to {megawatts(size)} of {name}, for {use}"] if size else []
    return "; ".join(parts)


def assumed_supply(plan: Plan) -> list[Note]:
    text = assumed_text(plan)
    return [Note(f"Assumed supply, which no record gives: {text}.", "info")] if text else []


def while_missing(aims: Iterable[Target]) -> str:
    names = ["some of the demand" if aim == "demand" else TARGETS[aim] for aim in aims]
    return f", while missing {listed(names)}" if names else ""


def _setting_text(name: str, value: float | None, currency: str) -> str:
    spec = specs(Settings)[name]
    label = spec.label[0].lower() + spec.label[1:]
    if value is None and name == "reserve_shortfall_cost":
        return "no MW allowed to be missing"
    if value is None:
        return f"no {spec.label if spec.label[1].isupper() else label}"
    if name == "reliability_from":
        return f"the standard held from {value}"
    return f"the {label} at {significant(value, 4)} {spec.unit.format(currency=currency)}"


def tried_remedy(run: Run, tried: Plan) -> Note:
    """`tried` is what `try_remedies` gives. Only a remedy that worked is offered."""
    plan, currency, settings = run.plan, run.base.currency, remedies_to_try(run.plan)
    aims = [remark.misses for remark in plan.remarks if remark.serious and remark.changes]
    names = listed(dict.fromkeys(TARGETS[aim] for aim in aims if aim))
    if tried.status != "infeasible" and not tried.is_proven:
        return Note(f"What meeting {names} would cost is not known: the search did not finish.")
    how = f"Tried with {listed(_setting_text(*pair, currency) for pair in settings.items())}."
    if not tried.found:
        return Note(f"No remedy was found for meeting {names}.", "info", detail=how)
    cost = change_text(cost_change(tried, plan), currency)
    left = [remark for remark in tried.remarks if remark.serious and remark.misses]
    detail = " ".join([how, *(remark.fact for remark in left)])
    if still := [TARGETS[aim] for aim in missed_targets(tried) if aim in aims]:
        return Note(f"No remedy was found for meeting {listed(still)}.", "info", detail=detail)
    text = f"Meeting {names}"
    text += f" from {year}" if (year := settings.get("reliability_from")) else ""
    text += f" is possible. The cost would be {cost}"
    text += ", with the years before left to fall short" if year else ""
    text += while_missing(missed_targets(tried))
    return Note(f"{text}.", "info", detail=detail, changes=as_controls(run.values, settings))


def replaced_inputs(run: Run) -> list[Note]:
    """Without this, a new load that is smaller than the case's own would seem to lower the cost."""
    each = ((card.question, answers_to(run.base, card, run.values)) for card in asked(run.values))
    gone = [text for question, answers in each if (text := question.replaces(run.base, answers))]
    text = f"The questions replace the case's own {'; and its '.join(gone)}."
    detail = "They do not add to it, so the changes in the headline include taking it away."
    return [Note(text, "info", detail=detail)] if gone and run.plan.case != run.base else []


def remark_note(remark: Remark) -> Note:
    return Note(remark.fact, "warning" if remark.serious else "small", detail=remark.cause)


def warnings(plan: Plan) -> list[Note]:
    """What must stand beside the headline figures."""
    if plan.provisional:  # its shortfalls are a guess until the hours are dispatched
        return []
    notes = [remark_note(remark) for remark in plan.remarks if remark.serious]
    return [*notes, *_flattered(plan), *unproven(plan)]


def cautions(plan: Plan) -> list[Note]:
    """The lesser remarks."""
    if plan.provisional:
        return []
    notes = [remark_note(remark) for remark in plan.remarks if not remark.serious]
    if plan.case.settings.foresight and len(plan.scenarios) > 1:
        notes.append(Note("Perfect foresight is on, so nothing is hedged.", "info"))
    return [*notes, *assumed_supply(plan)]
