"""What hedging is worth."""

import math

import numpy as np

from ....case.units import ENERGY, amount, significant, spans
from ....plan.plan import Plan
from ....results.averages import names_of
from ....results.costs import penalties, spent
from ....results.shortfalls import unserved_energy
from ....results.studies.hedging import first_orders_that_differ, shared_years
from ....studies.hedging import Estimate, Hedging
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Trace
from ...palette import ORANGE, PINK
from ...words import money, money_unit

_MOST_BARS = 12
_NOISE, _NOTHING = 1e-8, 1e-3  # of the objective
_SURE = 0.02  # of a figure: a narrower range is not worth giving
_VSS = (
    "The value of the stochastic solution (VSS): how much worse it is to place the first orders "
    "for the average forecast, and adapt as well as possible afterwards."
)
_EVPI = (
    "The expected value of perfect information (EVPI): how much better one could do by knowing "
    "the scenario from the start."
)


NOTHING_TO_HEDGE = Note(
    "This run has one scenario, so there is nothing to hedge.",
    "info",
    hint="Widen the spread in the sidebar.",
)


def _amount(estimate: Estimate, plan: Plan) -> str:
    """One figure where the gaps leave no other, and else the range."""
    currency, noise = plan.case.currency, _NOISE * abs(plan.objective or 0)
    value, low, high = (
        x if x > noise else 0 for x in (estimate.value, estimate.low, estimate.high)
    )
    if math.isinf(high):
        return f"at least {money(low, currency)}"
    if high - low <= _SURE * high or high <= 10 * noise:
        return money(value, currency)
    unit = money_unit(high, currency)
    return f"{significant(low / unit.size, 2)} to {unit.text(high, 2)}"


def _worth(label: str, estimate: Estimate | None, plan: Plan, help: str) -> Metric:
    if estimate is None:
        return Metric(label, "No figure", "see below", help)
    return Metric(label, _amount(estimate, plan), "", help)


def _why_nothing(result: Hedging, shown: Plan) -> str:
    is_same = first_orders_that_differ(result, shown).empty
    why = "would be the same" if is_same else "would do about as well"
    return (
        f"Only the orders of {spans(shared_years(result.hedged))} are placed before the future "
        f"shows itself. Those for the average forecast {why}, and later orders adapt either way."
    )


def hedging_note(result: Hedging, shown: Plan) -> Note:
    """The fair figure, against a planner who changes course, and the worth of knowing."""
    plan, size = result.hedged, abs(result.hedged.objective or 1)
    if not (vss := result.vss):
        return Note(result.reason, "warning")
    saves, detail = _amount(vss, plan), result.reason
    text = f"Planning for several futures saves {saves}, against ordering for the average forecast."
    if vss.high < _NOTHING * size:
        figure = f" ({saves})" if vss.high > 10 * _NOISE * size else ""
        text, detail = f"Hedging saves about nothing here{figure}.", _why_nothing(result, shown)
    elif vss.low <= _NOISE * size:
        text += " Whether it saves anything is not known."
    if result.evpi:
        text += f" Knowing the future would be worth {_amount(result.evpi, plan)}."
    return Note(text, detail=detail)


def hedging_items(result: Hedging, shown: Plan | None = None) -> list[Item]:
    """`shown` is the plan that the other pages show, if the study went on to refine it."""
    plan, case = result.hedged, result.hedged.case
    shown = shown if shown and shown.case == case else plan
    if not plan.found:
        return [Note(result.reason, "warning")]
    if len(plan.scenarios) == 1:
        return [NOTHING_TO_HEDGE]
    vss = _worth("Saved by planning for several futures", result.vss, plan, _VSS)
    evpi = _worth("Most that a perfect forecast is worth", result.evpi, plan, _EVPI)
    items: list[Item] = [Metrics([vss, evpi])]
    items.append(hedging_note(result, shown))
    for what, worse, better in (
        ("saving", result.committed if result.vss and result.vss.low > 0 else None, plan),
        ("forecast's worth", plan, result.foreseen),
    ):
        if worse and better and worse.found and better.found:
            avoided = penalties(worse) - penalties(better)
            if abs(avoided) > 1e-6 * abs(plan.objective or 0):
                text = (
                    f"Of the {what}, {money(spent(worse) - spent(better), case.currency)} is money "
                    f"spent, and {money(avoided, case.currency)} is penalties for what is missed."
                )
                items.append(Note(text))
    if case.settings.cost_weight < 1:
        text = "With the weight on cost (λ) below 1, these sums weigh cost and CO₂ together."
        items.append(Note(f"{text} They are not cash.", "small"))
    if result.in_fractions:
        text = "Both sums are discounted, and worked out with plants in any size."
        items.append(Note(f"{text} Whole sizes would blur them.", "small"))
    if result.first_orders is not None:
        items.append(_first_orders(result, shown))
    if result.committed and result.vss and result.vss.low > 0:
        items += _by_scenario(plan, result.committed)
    return items


def _first_orders(result: Hedging, shown: Plan) -> Grid:
    frame = first_orders_that_differ(result, shown).rename_axis(["Order in", "Technology"])
    frame = frame.set_axis(["This plan (MW)", "Single forecast (MW)", "Difference (MW)"], axis=1)
    takeaway = "" if len(frame) else "None: both plans start with the same orders."
    return Grid("hedge_orders", "First orders that differ", frame.reset_index(), takeaway)


def _by_scenario(hedged: Plan, committed: Plan) -> list[Item]:
    parts = {"spending": ("Money spent", ORANGE), "penalties": ("Penalties", PINK)}
    extra = (committed.scenarios[list(parts)] - hedged.scenarios[list(parts)]).round(2)
    if not extra.to_numpy().any():
        return []
    currency, names = hedged.case.currency, np.array(names_of(hedged))
    unit = money_unit(extra.abs().to_numpy().max(), currency)
    worst = np.argsort(-extra.sum(axis=1).to_numpy())[:_MOST_BARS]
    more, missed = extra.iloc[worst[0]]
    takeaway = (
        f"It does worst in '{names[worst[0]]}', spending {money(abs(more), currency)} "
        f"{'less' if more < 0 else 'more'}"
    )
    takeaway += f", with {money(missed, currency)} more in penalties." if missed > 0 else "."
    unserved = unserved_energy(committed)
    if np.any(unserved):
        s, t = np.unravel_index(np.argmax(unserved), np.shape(unserved))
        takeaway += (
            f" In '{names[s]}' it leaves {amount(np.max(unserved), ENERGY)} unserved in "
            f"{hedged.case.years[t]}."
        )
    traces = [
        Trace(label, names[worst], extra[column].to_numpy()[worst] / unit.size, colour, "bar")
        for column, (label, colour) in parts.items()
        if extra[column].any()
    ]
    title = "What ordering for a single forecast adds"
    axes = "Scenario", unit.name
    return [Chart("hedge_scenarios", title, takeaway, *axes, traces, horizontal=True)]
