"""Why a plan's first orders are what they are: their earnings, their limits, and their range.

The prices come from the plan with fractional blocks, in which the last kW of whatever is built
freely earns just its cost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..case.errors import refusal
from ..case.schema import Floats, Technology
from ..case.tree import build_tree
from ..case.units import HOURS_PER_YEAR
from ..formulation.objective import capital_recovery
from ..formulation.program import of_family
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Clock, SolverError, Stopped, Watch
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from ..solving.fractional import Fractional
from ..solving.highs import OutOfTime
from ..solving.hourly_plan import pool_of
from ..solving.options import Options
from .solves import at_most

ROOM = 0.001  # of the objective: plans this close count as equally good
MOST_SCENARIOS = 250
PARTS = "Energy", "Reliability", "Clean share", "Tax credits"
_CLEAR = 0.01  # of an option's cost: a smaller gain or loss is a tie
_PREPARED = 0.002  # the gap to which a plan that kept no cuts is solved again
Limit = Literal["", "yearly", "total", "allowed", "budget", "required"]
_LIMIT_ROWS: dict[str, Limit] = {
    "build_budget": "budget",
    "max_new_capacity": "allowed",
    "site_limit": "allowed",
    "min_new_capacity": "required",
    "fleet_limit": "total",
    "order_rate": "yearly",
}


@dataclass(frozen=True)
class Option:
    """A technology that could be ordered in the first year. Money is per kW and year of service.

    `gain` is the discounted worth of one more block, less its cost. `least` and `most` are MW.
    `price` is what it has now, and `winning` what would break even, both in `price_unit`.
    """

    tech: Technology
    megawatts: float
    earns: dict[str, float]
    cost: float
    gain: float
    limit: Limit
    least: float
    most: float
    price: float
    winning: float
    price_unit: str

    @property
    def earned(self) -> float:
        return sum(self.earns.values())

    @property
    def job(self) -> tuple[str, bool, bool]:
        """Its output, whether it is a line, and whether it runs when it is called on."""
        tech = self.tech
        is_given = tech.variable or tech.output_profile or tech.paid_if_unused
        return tech.output, tech.is_line, not is_given

    @property
    def is_open(self) -> bool:
        """Whether more could be ordered, and be judged alone. A store's parts need each other."""
        is_piece = self.tech.is_part or (self.tech.has_parts and not self.tech.is_reservoir)
        return self.cost > 0 and not (self.limit or is_piece)

    @property
    def for_peaks(self) -> float:
        """The share of its earnings, before tax credits, that come from reliability."""
        market = self.earned - self.earns["Tax credits"]
        return self.earns["Reliability"] / market if market > 0 else 0

    @property
    def is_held(self) -> bool:
        """Whether this very order would be larger but for a limit."""
        is_full = self.limit != "total" or self.most <= self.megawatts
        return self.limit not in ("", "required") and is_full and self.gain > 0 and not self.is_tie

    @property
    def is_tie(self) -> bool:
        return abs(self.earned - self.cost) <= _CLEAR * abs(self.cost)


@dataclass(frozen=True, eq=False)
class Reasons:
    plan: Plan
    options: tuple[Option, ...]

    @property
    def ordered(self) -> list[Option]:
        return sorted(
            (o for o in self.options if o.megawatts), key=lambda o: (o.tech.is_part, -o.megawatts)
        )

    @property
    def passed_over(self) -> list[Option]:
        """The nearest first."""
        others = (o for o in self.options if not o.megawatts and o.is_open)
        return sorted(others, key=lambda option: -option.earned / option.cost)

    @property
    def stores_not_built(self) -> list[str]:
        """Those in parts that are never ordered. No one price makes such a store break even."""
        built = set(self.plan.orders["technology"])
        whole = (o.tech for o in self.options if o.tech.has_parts and not o.tech.is_reservoir)
        return [tech.technology for tech in whole if tech.technology not in built]

    def rival(self, order: Option) -> Option | None:
        """The nearest option for the same job of which more could have been ordered.

        Those that earn in the same way come first, and among them those that lost altogether.
        """

        def distance(other: Option) -> tuple[bool, float, bool, float]:
            return (
                other.tech.is_demand_side != order.tech.is_demand_side,
                round(abs(other.for_peaks - order.for_peaks), 1),
                other.megawatts > 0,
                -other.earned / other.cost,
            )

        free = (o for o in self.options if o is not order and o.is_open and not order.tech.is_part)
        return min((o for o in free if o.job == order.job), key=distance, default=None)


def _farthest(is_near: Callable[[float], bool], start: float, end: float, step: float) -> float:
    """The last whole step from `start` towards `end` that is near. The cost is convex."""
    if abs(end - start) < step or is_near(end):
        return end
    good, bad, way = 0, math.ceil(abs(end - start) / step), math.copysign(step, end - start)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if is_near(start + middle * way) else (good, middle)
    return start + good * way


class _Margins:
    def __init__(self, plan: Plan, relaxed: Fractional) -> None:
        self.plan, self.relaxed, self.tree = plan, relaxed, relaxed.tree
        at = self.at = relaxed.program.columns
        self.is_order = of_family(at, "ordered")
        first = np.flatnonzero(self.is_order & (at["year"] == 0))
        self.columns = dict(zip(at["technology"][first].tolist(), first.tolist(), strict=True))
        self.blocks = decisions_of(plan).orders[0, 0]

    def ranges(self) -> dict[int, tuple[float, float]]:
        """In blocks. Each holds alone: the other orders make up for it."""
        relaxed, found = self.relaxed, {}
        most = relaxed.solve({column: self.blocks[k] for k, column in self.columns.items()})
        most = most if math.isfinite(most) else relaxed.solve()
        most += ROOM * abs(self.plan.objective or 0) / relaxed.scale.money
        for k, column in self.columns.items():
            if own := float(self.blocks[k]):

                def is_near(blocks: float, column: int = column) -> bool:
                    return relaxed.solve({column: blocks}) <= most

                step = 1 if self.plan.case.settings.whole_blocks else own / 50
                top = relaxed.program.upper[column]
                found[k] = _farthest(is_near, own, 0, step), _farthest(is_near, own, top, step)
        return found

    def _clean_price(self, duals: Floats) -> Floats:
        """By year: the expected, discounted worth of a clean unit of output."""
        rows = self.relaxed.program.rows
        own = of_family(rows, "clean_share")
        return np.bincount(rows["year"][own], -duals[own], len(self.tree.years)).astype(float)

    def option(self, k: int, ends: tuple[float, float]) -> Option:
        tree, scale, tech = self.tree, self.relaxed.scale, self.tree.technologies[k]
        step = 1.0 * (self.is_order & (self.at["technology"] == k))
        found, weight = self.relaxed.earnings(step), tree.settings.cost_weight
        serves = slice(tech.lead_time, tech.lead_time + tech.lifetime)
        years = tree.discount[serves]
        per_kw = scale.money / (weight * 1000 * tech.block_size * years.sum())
        held = {name: found.get(name, 0) * per_kw for name in _LIMIT_ROWS}
        reliability = (found.get("reserve", 0) + found["standard"]) * per_kw
        energy = (found["all"] - found.get("tail", 0)) * per_kw - reliability - sum(held.values())
        cost = (self.relaxed.program.objective @ step - found.get("tail", 0)) * per_kw

        p, share = tree.probability, tree.probability @ tree.availability[:, serves, k]
        makes = share * tech.block_size * scale.megawatt * tech.component.is_source
        clean = self._clean_price(found["duals"])[serves] @ makes * per_kw * tree.is_clean[k]
        paid = (p @ tree.output_subsidy[:, serves, k]) * years @ makes / scale.price * weight
        on_output = min(paid * per_kw, max(energy, 0))
        clean = min(clean * (not tech.is_line), max(energy - on_output, 0))
        recovery = capital_recovery(tree.settings.interest_rate, tech.lifetime)
        build, subsidy = float(p @ tree.build_cost[:, 0, k]), tree.build_subsidy[0, 0, k]
        credit, net = build * subsidy * recovery, energy + reliability - cost
        parts = energy - clean - on_output, reliability, clean, credit + on_output

        if tech.paid_if_unused and not build:
            price, unit = float(p @ tree.cost[:, serves, k] @ years / years.sum()), "MWh"
            slope = HOURS_PER_YEAR / 1000 * float(share @ years / years.sum())
        elif build:
            price, unit, slope = build, "kW", recovery * (1 - subsidy)
        else:
            price, unit, slope = tech.fixed_cost, "kW-year", 1.0
        return Option(
            tech,
            float(self.blocks[k] * tech.block_size),
            dict(zip(PARTS, map(float, parts), strict=True)),
            float(cost + credit),
            float(net * 1000 * tech.block_size * years.sum()),
            self._limit(k, net / max(abs(cost), 1e-9), held),
            ends[0] * tech.block_size,
            ends[1] * tech.block_size,
            price,
            float(price + net / slope) if slope else -math.inf,
            unit,
        )

    def _limit(self, k: int, gain: float, held: dict[str, float]) -> Limit:
        tech, blocks = self.tree.technologies[k], self.blocks[k]
        if blocks and held["min_new_capacity"] > 0 and gain < -_CLEAR:
            return "required"
        if blocks and blocks >= tech.max_blocks:
            return "total"
        if blocks and blocks == tech.max_blocks_per_year:
            return "yearly"
        if gain <= _CLEAR:
            return ""
        row = min(held, key=held.__getitem__)
        is_full = self.relaxed.x[self.columns[k]] >= (tech.max_blocks_per_year or math.inf)
        return _LIMIT_ROWS[row] if held[row] < 0 else "yearly" if is_full else "total"


def can_explain(plan: Plan) -> bool:
    settings, count = plan.case.settings, len(plan.scenarios)
    is_one_plan = not settings.foresight or count == 1
    return plan.is_proven and is_one_plan and settings.cost_weight > 0 and count <= MOST_SCENARIOS


def explain_orders(plan: Plan, options: Options, watch: Watch = NOBODY) -> Reasons:
    at_most(plan.case, MOST_SCENARIOS, "The reasons")
    if not can_explain(plan):
        cause = "They need one proven plan for all scenarios, in which cost has some weight."
        raise refusal("The reasons", cause, "Refine the plan, or reset foresight and that weight.")
    try:
        with open_workers(options) as workers:
            relaxed = Fractional(build_tree(plan.case), Clock(watch=watch), workers, pool_of(plan))
            if pool_of(plan) is None:
                relaxed.settle(_PREPARED)
        margins = _Margins(plan, relaxed)
        ranges = margins.ranges()
        if math.isinf(relaxed.solve()):
            raise SolverError("The plan could not be priced. Check the case's units.")
    except OutOfTime:
        raise Stopped from None
    return Reasons(plan, tuple(margins.option(k, ranges.get(k, (0, 0))) for k in margins.columns))
