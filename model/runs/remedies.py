"""The nearest controls that give an infeasible run a plan."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..case.case import Case
from ..case.sales import best_sale_prices
from ..case.standard import Standard
from ..case.tree import build_tree
from ..case.units import capitalised, megawatts, rounded_up, significant, tonnes
from ..formulation.program import of_family
from ..parallel.watch import Clock, Watch
from ..plan.plan import PROVEN_GAP
from ..plan.remarks import excess_cost_below_blackouts
from ..solving.highs import OutOfTime
from ..solving.options import Options
from ..solving.planner import find_plan
from .controls import CONTROLS, Values, apply, as_controls, changed, in_effect, write_cap_table
from .diagnosis import UNKNOWN_CAUSE, Relaxation, explain
from .questions.cards import Card, asked, card_text
from .questions.choices import BUDGET, CLEAN, PROJECT
from .questions.standard import STANDARD

# A control, its most lenient value, its step, and how to name a value of it.
_OWN_CONTROL = {
    "emission_cap": ("cut", 0.0, 0.01, "A cut of {} %"),
    "reserve": ("reserve_margin", 0.0, 0.01, "A reserve margin of {} %"),
    "variable_share": ("max_variable_share", 1.0, 0.01, "Variable power of up to {} %"),
}
_OWN_QUESTION = {
    "clean_share": CLEAN,
    "min_new_capacity": PROJECT,
    "max_new_capacity": PROJECT,
    "build_budget": BUDGET,
}
_DEMAND_CONTROLS = (
    ("demand_growth", -0.02, 0.001, "Demand growth of {} % a year"),
    ("spread", 0.0, 0.001, "A spread of ±{} points"),
    ("level_spread", 0.0, 0.01, "A spread of ±{} %"),
)


@dataclass(frozen=True)
class Remedy:
    """A change of controls that was tried and gives a plan."""

    text: str
    changes: dict[str, Any]


def diagnose(
    base: Case, values: Values, watch: Watch, options: Options
) -> tuple[str, tuple[Remedy, ...]]:
    """The cause of a run's infeasibility, and changes that cure it, the nearest first."""
    clock = Clock(
        min(time.perf_counter() + max(options.time_limit, 10), options.ends_at), watch=watch
    )
    cause, remedies = UNKNOWN_CAUSE, []
    with suppress(OutOfTime):
        search = _Remedies(base, values, clock)
        family, cause = explain(search.relaxed)
        for remedy in search.of(family):
            remedies.append(remedy)
    return cause, tuple(remedies)


def unmet_standard(
    base: Case, values: Values, options: Options, watch: Watch
) -> tuple[str, tuple[Remedy, ...]] | None:
    """Where a high price for missing the reliability standard gives a plan, what that one lacks."""
    case = apply(base, values)
    if not case.has_standard or case.settings.reserve_shortfall_cost is not None:
        return None
    price = float(STANDARD.fields["price"].start(base))
    options = replace(options, gap=max(options.gap, PROVEN_GAP))
    plan = find_plan(case.with_settings(reserve_shortfall_cost=price), options, watch)
    if not (remark := next((r for r in plan.remarks if r.misses == "standard"), None)):
        return None
    standard, table = Standard.of(build_tree(case)), plan.reliability
    most = table.loc[table["year"] >= standard.first_year, "missing_mw"].max()
    cause = (
        f"The standard of {standard.text} cannot be met. The closest plan lacks up to "
        f"{megawatts(most)}. {remark.text}"
    )
    text = f"Allowing missing MW at {price:,.0f} {case.currency}/kW-year gives that plan."
    changes = {"reserve_shortfall_cost": price}
    return cause, (Remedy(text, as_controls(values, changes)),)


class Trials:
    """Tries changes of a run's controls."""

    verb = "works"

    def __init__(self, base: Case, values: Values, clock: Clock) -> None:
        self.base, self.values, self.clock = base, values, clock
        self.now = in_effect(base, values)

    def works(self, changes: dict[str, Any]) -> bool:
        tree = build_tree(apply(self.base, changed(self.base, self.values, **changes)))
        return Relaxation(tree, self.clock, self.base.currency).feasible()

    def _bisected(self, name: str, far: float, step: float) -> float | None:
        """The nearest position of a control that works, from its own, which fails, to `far`."""
        if self.now.get(name) is None:
            return None
        kind = int if CONTROLS[name].kind == "whole" else float
        bad, good = self.now[name] / step, round(far / step)
        bad = math.ceil(bad - 1e-9) if good < bad else math.floor(bad + 1e-9)
        if good == bad or not self.works({name: kind(far)}):
            return None
        while abs(good - bad) > 1:
            middle = (good + bad) // 2
            works = self.works({name: kind(round(middle * step, 6))})
            good, bad = (middle, bad) if works else (good, middle)
        return round(good * step, 6)

    def eased(self, card: Card) -> Iterator[Remedy]:
        """For each of a card's fields, the nearest answer that works."""
        answers = card.answers(self.now)
        for name, control in card.controls.items():
            field = card.question.fields[name]
            if control not in self.now or not (field.lenient and field.span):
                continue
            far, step = field.lenient(self.base, answers), field.span(self.base)[2]
            value = self._bisected(control, far, step)
            if value is not None and not (field.spec.unit == "MW" and value == 0):
                value = int(value) if field.spec.kind == "whole" else value
                text = card_text(self.base, card, {**self.now, control: value})
                yield Remedy(f"{capitalised(text)} {self.verb}.", {control: value})


class _Remedies(Trials):
    def __init__(self, base: Case, values: Values, clock: Clock) -> None:
        super().__init__(base, values, clock)
        self.case = apply(base, values)
        self.relaxed = Relaxation(build_tree(self.case), clock, base.currency)
        self.verb = "serves the hardest scenarios" if self.relaxed.partial else "works"

    def of(self, family: str) -> Iterator[Remedy]:
        first = None
        slow = bool(self.relaxed.nodes)  # so what needs one trial comes before what needs many
        if slow and (first := self._priced(family, everything=not asked(self.now))):
            yield first
        cured = False
        for remedy in filter(None, self._small_changes(family)):
            if not slow or self.works(remedy.changes):
                cured = True
                yield remedy
        if not (slow and (cured or first)) and (
            priced := self._priced(family, everything=not cured)
        ):
            yield priced
        if self.case.zones_in_use and self.works({"use_zones": False}):
            text = f"Planning without zones {self.verb}, so it is the network that falls short."
            yield Remedy(text, {"use_zones": False})

    def _small_changes(self, family: str) -> Iterator[Remedy | None]:
        if family in _OWN_CONTROL:
            yield self._nearest(*_OWN_CONTROL[family])
        yield from self._eased_questions(family)
        yield self._raised(family)
        for control in _DEMAND_CONTROLS:
            yield self._nearest(*control)

    def _eased_questions(self, family: str) -> Iterator[Remedy | None]:
        """For each card that stands in the way, the nearest answers that work, or else none."""
        own = _OWN_QUESTION.get(family)
        for card in sorted(asked(self.now), key=lambda card: card.question is not own):
            if not self.works(card.removed()):
                continue
            eased = False
            for remedy in self.eased(card):
                eased = True
                yield remedy
            if not eased:
                text = card_text(self.base, card, self.now)
                yield Remedy(f"Removing the question '{text}' {self.verb}.", card.removed())

    def _nearest(self, name: str, far: float, step: float, text: str) -> Remedy | None:
        value = self._bisected(name, far, step)
        if value is None:
            return None
        return Remedy(f"{text.format(significant(100 * value))} {self.verb}.", {name: value})

    def _raised(self, family: str) -> Remedy | None:
        """The least raising of the cap, year by year, or of the budget."""
        program, tree = self.relaxed.program, self.relaxed.tree
        rows = np.flatnonzero(of_family(program.rows, family))
        if family not in ("emission_cap", "emission_budget") or not len(rows):
            return None
        misses = self.relaxed.misses(program, rows, np.maximum(program.rows["year"][rows], 0))
        if misses is None:
            return None
        if family == "emission_budget":
            budget = rounded_up((tree.settings.emission_budget or 0) + misses[0], 4)
            return Remedy(f"A budget of {tonnes(budget, 4)} works.", {"emission_budget": budget})
        caps = dict(zip(tree.years.tolist(), tree.emission_cap[0].tolist(), strict=True))
        raised = {
            year: rounded_up(caps[year] + miss, 4)
            for year, miss in zip(caps, misses, strict=False)
            if miss > 1e-6 * self.relaxed.scale.energy
        }
        levels = [f"{tonnes(cap, 4)} in {year}" for year, cap in raised.items()]
        listed = ", ".join(levels if len(levels) <= 4 else [*levels[:2], "…", levels[-1]])
        changes = {"cap": "table", "cap_table": write_cap_table(caps | raised)}
        return Remedy(f"Raising the cap to {listed} {self.verb}.", changes) if raised else None

    def _priced(self, family: str, everything: bool) -> Remedy | None:
        """Puts a price on what cannot be met; failing that, on all of it."""
        dearest = float(np.abs(self.relaxed.tree.cost).max()) or 100
        sales = best_sale_prices(self.relaxed.tree).values()
        price, currency = rounded_up(max(20 * dearest, 0, *sales), 1), self.case.currency
        energy = {"shortfall_cost": price}, f"unserved energy at {price:,.0f} {currency}/MWh"
        kw = price / 10
        firm = {"reserve_shortfall_cost": kw}, f"missing reserve at {kw:,.0f} {currency}/kW-year"
        changes, text = firm if family == "reserve" else energy
        if family == "emission_cap":
            priced = self.case.with_settings(shortfall_cost=self.now["shortfall_cost"] or price)
            tonne = excess_cost_below_blackouts(priced)
            changes = {"excess_emission_cost": tonne}
            text = f"CO₂ above the cap at {tonne:,.0f} {currency}/t"
        if family == "clean_share":
            name = "clean_price" if self.now.get("clean") else "clean_shortfall_cost"
            changes = {name: price / 4}
            text = f"a missed clean share at {price / 4:,.0f} {currency}/MWh"
        if self.now.get(next(iter(changes))) is None and self.works(changes):
            return Remedy(f"Allowing {text} gives a plan that shows what is missing.", changes)
        if not everything:
            return None
        limits = [card for card in asked(self.now) if card.question in (CLEAN, PROJECT)]
        all_of_it: dict[str, Any] = {**energy[0], **firm[0], "cap": "off", "emission_budget": None}
        all_of_it |= {"clean_shortfall_cost": price / 4} if self.base.series("clean_share") else {}
        all_of_it |= {card.key: False for card in limits}
        dropped = "".join(f", the question '{card.question.label}'" for card in limits)
        text = (
            f"Several requirements fail. Dropping the limits on CO₂{dropped}, and "
            f"allowing {energy[1]} and {firm[1]},"
        )
        remedy = Remedy(f"{text} gives a plan that shows what is missing.", all_of_it)
        return remedy if self.works(all_of_it) else None
