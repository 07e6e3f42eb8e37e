"""Why a case has no plan.

Whole blocks are possible whenever fractions are (see solving/dive.py), so linear programmes
settle every question here, unless a budget or a limit on new capacity makes the blocks count.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..case.network import lines_text
from ..case.schema import Floats, Ints
from ..case.tree import Tree
from ..case.units import ENERGY, HOURS_PER_YEAR, MASS, POWER, amount, significant
from ..formulation.matrix import compile_tree
from ..formulation.program import Program, of_family
from ..formulation.scale import Scale
from ..parallel.watch import Clock
from ..parallel.workers import IN_PROCESS
from ..plan.decisions import Decisions, with_builds
from ..solving.highs import Lp, OutOfTime
from ..solving.hourly.master import HourlyMaster
from ..solving.hourly.nodes import Nodes
from ..solving.hourly.search import HourlySearch
from ..solving.mip.search import Search

# Requirements are added in this order; the first that cannot be met is the cause.
_STAGES = (
    ("power_balance", "heat_balance"),
    ("hours",),
    ("waste_limit",),
    ("variable_share",),
    ("reserve",),
    ("min_new_capacity",),
    ("emission_cap",),
    ("clean_share",),
    ("emission_budget",),
    ("max_new_capacity",),
    ("build_budget",),
)
_MOST_SCENARIOS = 30  # of a larger tree, only the hardest are examined
_SEARCH_WORK = 0.3  # a cause needs a fair plan, not the best
UNKNOWN_CAUSE = "No plan can meet all of the case's requirements in all of its scenarios."


class Relaxation:
    """A tree's constraints, with no objective. Its hours count by the Benders cuts found so far."""

    def __init__(
        self, tree: Tree, clock: Clock, currency: str, committed: Decisions | None = None
    ) -> None:
        self.whole, self.currency = tree, currency
        self.partial = len(tree.scenarios) > _MOST_SCENARIOS
        settings = replace(tree.settings, risk_weight=0.0, reliability_standard=None)
        if self.partial:  # an average over all scenarios says nothing of a few
            tree, settings = tree.subset(_hardest(tree)), replace(settings, emission_budget=None)
        self.tree, self.clock = replace(tree, settings=settings), clock
        self.scale = Scale.of(tree)
        self._cuts: Floats | None = None
        self.nodes = Nodes(self.tree) if tree.hours else None
        program = self.nodes.program if self.nodes else compile_tree(self.tree, self.scale)
        program = with_builds(program, self.scale, committed)
        is_lumpy = of_family(program.rows, "max_new_capacity", "build_budget").any()
        program = replace(program, integer=program.integer & is_lumpy)
        self.program = replace(program, objective=np.zeros(len(program.objective)))

    def feasible(self) -> bool:
        """Whether there is a plan: with hours, one that is dispatched on all of them."""
        program = self.program
        if self.nodes is None:
            return self.solution(program) is not None
        plant = program.columns["size"] / self.scale.size("MW") - of_family(
            program.columns, "closed"
        )
        eager = replace(program, objective=1e-6 * program.cost - plant)
        search = HourlySearch(self.nodes, eager, 0.5, self.clock, IN_PROCESS)
        is_feasible, self._cuts = search.first_plan(), search.master.cuts
        return is_feasible

    def solution(self, program: Program, hours: bool = True) -> Floats | None:
        """The optimum, or in whole blocks one near it. Raises OutOfTime."""
        if self.nodes and hours:
            if self._cuts is None:
                self.feasible()
            master = HourlyMaster(self.nodes, program, self.clock, 1e-6, self._cuts)
            x = master.x if math.isfinite(master.solve()) else None
            program = master.with_cuts()
        else:
            lp = Lp(program, self.clock, presolve=True)
            x = lp.x if math.isfinite(lp.solve()) else None
        if x is None or not program.integer.any():
            return x
        search = Search(program, 0.01, self.clock.for_work(_SEARCH_WORK)).run()
        if search.x is None and search.bound < math.inf:
            raise OutOfTime
        return search.x

    def without(self, rows: np.ndarray) -> Program:
        lower, upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        lower[rows], upper[rows] = -math.inf, math.inf
        return replace(self.program, row_lower=lower, row_upper=upper)

    def misses(
        self, program: Program, rows: Ints, shared: Ints | None = None, hours: bool = True
    ) -> Floats | None:
        """By how much these rows must give, at the least in total, in MWh or tonnes."""
        x = self.solution(program.with_slack(rows, 1.0, shared), hours)
        return None if x is None else x[len(program.lower) :] * self.scale.energy


def _hardest(tree: Tree) -> Ints:
    """The scenarios with most demand, least supply or most CO₂."""
    possible = tree.capacity + tree.column("block_size") * tree.column("max_blocks")
    supply = tree.availability * possible * HOURS_PER_YEAR
    clean = (supply * (tree.emission_rate <= 0.1)).sum(axis=2)
    need = tree.load + tree.heat_demand
    dirt = tree.emission_rate.mean(axis=2)
    scores = tree.load, tree.heat_demand, need - supply.sum(axis=2), need - clean, dirt
    years = np.unique(np.linspace(0, len(tree.years) - 1, 4).astype(int))
    return np.unique([score[:, years].argmax(axis=0) for score in scores])


def explain(relaxed: Relaxation) -> tuple[str, str]:
    """The constraint family that an infeasible tree cannot meet, and a sentence on where."""
    tree = relaxed.whole
    labels = relaxed.program.rows
    for position, families in enumerate(_STAGES):
        later = of_family(labels, *(name for stage in _STAGES[position + 1 :] for name in stage))
        if families == ("hours",) and (sentence := _short_in_some_hours(relaxed, later)):
            return "hours", sentence
        rows = np.flatnonzero(of_family(labels, *families))
        misses = (
            relaxed.misses(relaxed.without(later), rows, hours=position > 0) if len(rows) else None
        )
        noise = 1e-6 * relaxed.scale.energy
        if misses is None or misses.max() <= noise:
            continue
        first_year = labels["year"][rows[misses > noise]].min()
        worst = int(np.argmax(misses * (labels["year"][rows] == first_year)))
        # Taken alone, the row's miss is a proven least; if that is 0, it conflicts with others.
        others = later.copy()
        if position:
            others[rows] = True
            others[rows[worst]] = False
        alone = relaxed.misses(relaxed.without(others), rows[[worst]]) if position else None
        proven = alone is not None and alone[0] > noise and not relaxed.program.integer.any()
        miss = float(alone[0] if proven and alone is not None else misses[worst])
        family = labels["family"][rows[worst]].decode()
        sentence = _sentence(relaxed, labels[rows[worst]], miss, proven)
        return family, sentence
    return ("emission_budget" if tree.settings.emission_budget is not None else ""), UNKNOWN_CAUSE


def _short_in_some_hours(relaxed: Relaxation, later: np.ndarray) -> str:
    """Where each year's energy could be made, but not in the hours when it is needed."""
    program, tree = relaxed.without(later), relaxed.tree
    unserved = of_family(program.columns, "unserved_power", "unserved_heat") & (program.upper == 0)
    opened = replace(
        program, upper=np.where(unserved, math.inf, program.upper), objective=unserved * 1.0
    )
    x = relaxed.solution(opened) if tree.hours else None
    short = np.flatnonzero(unserved & (x > 1e-7)) if x is not None else np.zeros(0, dtype=int)
    if x is None or not len(short):
        return ""
    first = short[program.columns["year"][short].argmin()]
    label = program.columns[first]
    kind = label["family"].decode().removeprefix("unserved_").capitalize()
    left, (zone, lines) = (
        amount(x[first] * relaxed.scale.energy, ENERGY),
        _zone_words(tree, label, kind),
    )
    return (
        f"{kind} demand cannot be met in every hour{zone}. {_where(relaxed, label)} the plants and "
        f"stores that can be there in time leave about {left} or more unserved in the tightest "
        f"hours.{lines}"
    )


def _zone_words(tree: Tree, label: Any, kind: str) -> tuple[str, str]:
    """For a row or a column of a zone's balance: where it is, and the lines that can be there."""
    if not tree.has_zones:
        return "", ""
    zone = tree.zone_names[label["technology"] % len(tree.zone_names)]  # heat follows power
    s, t = label["scenario"], label["year"]
    new = tree.column("block_size") * tree.column("max_blocks") * (tree.column("lead_time") <= t)
    most = tree.capacity[s, t] + np.minimum(new, tree.max_new_capacity[s, t])
    return f" in {zone}", f" At best, {lines_text(tree, zone, most)}" if kind == "Power" else ""


def _where(relaxed: Relaxation, label: Any) -> str:
    year = f"In {relaxed.tree.years[label['year']]}"
    return f"{year}, in {_scenario(relaxed, label)}," if len(relaxed.whole.scenarios) > 1 else year


def _scenario(relaxed: Relaxation, label: Any) -> str:
    owner, s = relaxed.tree.dispatch_owner[:, label["year"]], label["scenario"]
    return (
        "every scenario" if (owner == owner[s]).all() else f"scenario '{relaxed.tree.scenarios[s]}'"
    )


def _sentence(relaxed: Relaxation, label: Any, miss: float, proven: bool) -> str:
    tree, family = relaxed.tree, label["family"].decode()
    s, t = label["scenario"], label["year"]
    scenario, where = _scenario(relaxed, label), _where(relaxed, label)
    least = "at least" if proven else "in the closest plan"
    if family == "emission_cap":
        cap = tree.emission_cap[s, t]
        digits = 3 if miss > 0.01 * abs(cap) else 5
        return (
            f"The CO₂ cap cannot be met. {where} the plants emit {least} "
            f"{amount(cap + miss, MASS, digits)} against a cap of {amount(cap, MASS, digits)}."
        )
    if family == "emission_budget":
        budget = tree.settings.emission_budget or 0
        return (
            f"The CO₂ budget cannot be met. Over all years and scenarios the plants emit at least "
            f"{amount(budget + miss, MASS, 4)} against a budget of {amount(budget, MASS, 4)}."
        )
    if family == "clean_share":
        return (
            f"The clean share cannot be reached. {where} the clean plant that can be there in time "
            f"is {least} {amount(miss, ENERGY)} short of "
            f"{significant(100 * tree.clean_share[s, t])} %."
        )
    if family in ("min_new_capacity", "max_new_capacity"):
        k, size = label["technology"], amount(miss / HOURS_PER_YEAR, POWER)
        tech, asked = tree.technologies[k], amount(getattr(tree, family)[s, t, k], POWER)
        if family == "min_new_capacity":
            return (
                f"The required {asked} of new {tech.technology} cannot be there by "
                f"{tree.years[t]}. "
                f"With its lead time of {tech.lead_time} years and its limits on building, "
                f"{size} is missing."
            )
        return (
            f"The limit of {asked} on new {tech.technology} cannot be kept. {where} the other "
            f"requirements need {size} more, in blocks of {amount(tech.block_size, POWER)}."
        )
    if family == "build_budget":
        budget = tree.build_budget[s, t]
        needed = significant(budget + miss * relaxed.scale.price / 1e6)
        return (
            f"The build budget cannot be kept. {where} the orders that the other requirements need "
            f"cost {least} {needed} million {relaxed.currency}, against a budget of "
            f"{significant(budget)} million."
        )
    if family == "reserve":
        short = amount(miss / HOURS_PER_YEAR, POWER)
        return f"The reserve margin cannot be met. {where} firm capacity is {least} {short} short."
    if family == "variable_share":
        return (
            f"The limit on variable power cannot be kept. {where} demand needs {least} "
            f"{amount(miss, ENERGY)} more of it than is allowed."
        )
    if family == "waste_limit":
        tech = tree.technologies[label["technology"]]
        return (
            f"The waste limit of {tech.technology} cannot be kept. To serve demand up to "
            f"{tree.years[t]} in {scenario}, it is passed by {least} "
            f"{amount(miss * tech.waste_rate, MASS)}."
        )
    kind, demand = ("Heat", tree.heat_demand) if family == "heat_balance" else ("Power", tree.load)
    zone, lines = _zone_words(tree, label, kind)
    whole = "" if zone else f" of {amount(demand[s, t], ENERGY)}"
    return (
        f"{kind} demand cannot be met{zone}. {where} the plants that can be there in time are "
        f"{amount(miss, ENERGY)} short{whole}.{lines}"
    )
