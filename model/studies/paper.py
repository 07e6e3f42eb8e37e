"""The runs behind the paper's figures, for any case."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.history import actual, as_it_happened, has_history, recorded_years
from ..case.tree import build_tree
from ..files.store import builtin_case
from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan
from ..runs.controls import CONTROLS, Values
from ..solving.options import Options
from .solves import at_most, solve_all

PAPER_CASE, OUTLOOK_CASE = "paper-1998-2008", "paper-2009-2019"
PRESET: Values = {"cost_weight": 0.5, "foresight": True}  # on top of the paper cases' defaults
WEIGHTS = tuple(step / 10 for step in range(11))


@dataclass(frozen=True, eq=False)
class Trio:
    """The paper's three tests. `known` is None where the case has no history."""

    known: Plan | None
    single: Plan
    tree: Plan

    @property
    def plans(self) -> list[Plan]:
        return [plan for plan in (self.known, self.single, self.tree) if plan]


@dataclass(frozen=True, eq=False)
class PaperStudy:
    """`cheapest` solves (1)–(11); `weighted` and `sweep` solve (12)–(13), which have no cap.

    `labels` gives the scenario that stands as S1, S2 and S3.
    """

    case: Case
    labels: dict[str, str]
    cheapest: Trio
    weighted: Trio | None
    sweep: tuple[Plan, ...]

    @property
    def actual(self) -> pd.DataFrame:
        return actual(self.case)

    @property
    def plans(self) -> list[Plan]:
        return [*self.cheapest.plans, *(self.weighted.plans if self.weighted else ()), *self.sweep]

    @property
    def named_plans(self) -> dict[str, Plan]:
        named = {f"λ = {plan.case.settings.cost_weight:g}": plan for plan in self.sweep}
        for kind, trio in ("cheapest", self.cheapest), ("weighted", self.weighted):
            if trio:
                tests = {"hindsight": trio.known, "one forecast": trio.single}
                tests["the scenarios"] = trio.tree
                named |= {f"the {kind} plan for {n}": plan for n, plan in tests.items() if plan}
        return named


def projection(case: Case) -> Case:
    """What could have been foreseen in the first year, for a case that holds real figures.

    Costs and emission rates follow their least-squares slope from the first year's value, and so
    does demand unless a growth is set. A case with no history is a forecast already.
    """
    if not has_history(case):
        return case
    years, recorded = case.years, recorded_years(case)
    projected = []
    for row in case.yearly:
        trended = row.parameter in ("cost", "cogeneration_cost", "emission_rate")
        if trended or (row.parameter == "demand" and case.settings.demand_growth is None):
            given, values = zip(*row.points, strict=True)
            first = float(np.interp(years[0], given, values))
            slope = np.polyfit(recorded - years[0], np.interp(recorded, given, values), 1)[0]
            line = first + slope * (years - years[0])
            line = np.maximum(line, 0) if min(values) >= 0 else line
            points = tuple(zip(years.tolist(), line.tolist(), strict=True))
            projected.append(replace(row, points=points))
    return case.with_series(*projected)


def scenario_labels(case: Case) -> dict[str, str]:
    """S1 is the scenario of middling demand, S2 that of the highest and S3 that of the lowest."""
    tree = build_tree(case)
    ranked = [tree.scenarios[s] for s in np.argsort(tree.demand.sum(axis=1), kind="stable")]
    if len(ranked) == 1:
        return {"S1": ranked[0]}
    middle = {"S1": ranked[len(ranked) // 2]} if len(ranked) > 2 else {}
    return middle | {"S2": ranked[-1], "S3": ranked[0]}


def paper_study(
    case: Case,
    options: Options,
    watch: Watch = NOBODY,
    *,
    weighted: bool = True,
    sweep: bool = True,
) -> PaperStudy:
    """Solves the known, single-forecast and scenario programmes, side by side."""
    at_most(case, 1000, "The paper's figures")
    forecast = projection(case)
    tests = [replace(forecast, branches=()), forecast]
    if has_history(case):
        tests.insert(0, as_it_happened(case))
    cases = [test.with_settings(cost_weight=1) for test in tests]
    uncapped = [test.with_settings(use_emission_cap=False) for test in tests]
    cases += uncapped if weighted else []
    swept = [uncapped[-1].with_settings(cost_weight=weight) for weight in WEIGHTS if sweep]
    plans = solve_all([*cases, *swept], options, watch)

    def trio(first: int) -> Trio:
        *known, single, tree = plans[first : first + len(tests)]
        return Trio(known[0] if known else None, single, tree)

    second = trio(len(tests)) if weighted else None
    return PaperStudy(case, scenario_labels(case), trio(0), second, tuple(plans[len(cases) :]))


def yearly(plan: Plan | None, column: str, scenario: str | None = None) -> "pd.Series[float]":
    """A column of a plan's `years` for one scenario, by year. Empty where there is no plan."""
    if plan is None or not plan.found:
        return pd.Series(dtype=float)
    rows = plan.years[plan.years["scenario"] == (scenario or plan.scenarios["scenario"].iloc[0])]
    return rows.set_index("year")[column]


def _finite(columns: dict[str, "pd.Series[float]"], study: PaperStudy) -> pd.DataFrame:
    table = pd.DataFrame(columns).reindex(study.case.years).replace([np.inf, -np.inf], np.nan)
    return table.rename_axis("year").reset_index()


def _scenarios(study: PaperStudy, column: str) -> dict[str, "pd.Series[float]"]:
    found = {s: yearly(study.cheapest.tree, column, name) for s, name in study.labels.items()}
    return {s.lower(): found.get(s, pd.Series(dtype=float)) for s in ("S1", "S2", "S3")}


def table_1(study: PaperStudy) -> pd.DataFrame:
    """Cost and generation: scenario ÷ known − 1, and for the actual figures 1 − known ÷ actual."""
    columns = {}
    for name, column in ("cost", "spending"), ("generation", "generation_mwh"):
        known = yearly(study.cheapest.known, column)
        columns[f"{name}_actual"] = 1 - known / study.actual[column]
        for label, values in _scenarios(study, column).items():
            columns[f"{name}_{label}"] = values / known - 1
    return _finite(columns, study)


def table_2(study: PaperStudy) -> pd.DataFrame:
    """CO₂: 1 − model ÷ actual."""
    column = "emissions_t"
    models = {"known": yearly(study.cheapest.known, column)} | _scenarios(study, column)
    return _finite({name: 1 - own / study.actual[column] for name, own in models.items()}, study)


def for_outlook(values: Values) -> dict[str, Any]:
    """The controls of the paper's first case for its second: each year moves on as the case does.

    Limits in tonnes suit only the first, and are left out.
    """
    later = builtin_case(OUTLOOK_CASE).first_year - builtin_case(PAPER_CASE).first_year
    return {
        name: value + later if CONTROLS[name].unit == "year" and value else value
        for name, value in values.items()
        if name not in ("cap_table", "emission_budget") and (name, value) != ("cap", "table")
    }
