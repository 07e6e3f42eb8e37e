"""The one verdict on reliability, in the words that every page, slide and sheet uses."""

from ....case.units import megawatts, spans
from ....plan.plan import Plan
from ....results.costs import cost_change
from ....results.verdict import Verdict
from ..plan.costs import change_text, cost_label


def _size(missing: float) -> str:
    return megawatts(float(f"{missing:.2g}"))  # it is sampled


def outcome(verdict: Verdict) -> str:
    """`Met`; `Met from 2033` where earlier years would miss; or `Missed from 2029`."""
    if len(missed := verdict.missed):
        return f"Missed {'in' if len(missed) == 1 else 'from'} {missed[0]}"
    return f"Met from {verdict.standard.first_year}" if len(verdict.missed_before) else "Met"


def _extent(verdict: Verdict) -> str:
    """By how much it is missed, or what falls short before it holds."""
    if len(missed := verdict.missed):
        size = f"by {'up to ' if len(missed) > 1 else ''}{_size(verdict.most_missing)}"
        return f"{size}, until {missed[-1]}" if missed[0] < missed[-1] < verdict.years[-1] else size
    if len(early := verdict.missed_before):
        size = f"{'up to ' if len(early) > 1 else ''}{_size(verdict.missing.max())}"
        return f"but {size} short in {spans(early.tolist())}"
    return ""


def detail(verdict: Verdict) -> str:
    """What follows the outcome."""
    unplanned = "" if verdict.standard.is_planned else "not planned for"
    return "; ".join(filter(None, [_extent(verdict), unplanned]))


def finding(verdict: Verdict) -> str:
    said = f"{outcome(verdict).lower()} {_extent(verdict)}".strip().replace(" but", ", but")
    unplanned = "" if verdict.standard.is_planned else "; it was not planned for"
    return f"The standard of {verdict.standard.text} is {said}{unplanned}"


def explanation(verdict: Verdict) -> str:
    """The years that are short, and what the verdict rests on."""
    years, parts = verdict.years, []
    if len(verdict.missed):
        worst = years[(verdict.missing * verdict.holds).argmax()]
        parts.append(
            f"It is missed in {spans(verdict.missed.tolist())}. Most is missing in {worst}, when "
            f"{_size(verdict.most_missing)} of plant that never fails would meet it."
        )
    if len(early := verdict.missed_before):
        size = _size(verdict.missing[~verdict.holds].max())
        parts.append(
            f"The plan is held to it only from {verdict.standard.first_year}: in "
            f"{spans(early.tolist())}, up to {size} is missing."
        )
    parts.append(
        f"Each year's worst scenario is judged as plants break down, on {verdict.weather}."
    )
    return " ".join(parts)


def with_doubts(verdict: Verdict) -> str:
    return " ".join([explanation(verdict), *(doubt for doubt, _ in verdict.doubts)])


def standard_cost(plan: Plan, free: Plan) -> str:
    """`free` is the same run with no standard."""
    if not (plan.is_proven and free.is_proven):
        return "What the standard costs is not known: the search is not finished."
    change, currency = cost_change(plan, free), plan.case.currency
    return (
        f"Against no standard, the {cost_label(plan).lower()} is {change_text(change, currency)}."
    )
