"""A plan as steps: what to do now, what later regardless, and what to wait with.

What a group of scenarios is sure to do is the least that any of them has done by each year. A
step is what a group is sure to do beyond the group that it parts from, so the steps along a
scenario's path add up to its orders.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ..case.plants import burns_fuel, kinds
from ..case.schema import Floats, Ints, Technology
from ..case.stores import whole_of
from ..case.tree import Tree, build_tree
from ..case.units import HOURS_PER_YEAR
from ..plan.plan import Plan
from ..plan.tables import decisions_of
from .averages import power_of, weights
from .signposts import Signpost, signposts

NOW, LATER, WAIT = "Order now", "Order later regardless", "Wait"
_MOST_BRANCHES = 8  # more are taken in thirds, by load
_NOISE, _SMALL_CLOSURE = 1e-6, 1e-3  # of the largest move; closures come in any size


@dataclass(frozen=True)
class Move:
    """MW of one kind of plant, ordered or closed over some years. A store's parts add their MW of
    `charging` and their MWh of `storage`."""

    kind: str
    closes: bool
    megawatts: float
    first: int
    last: int
    in_service: int
    charging: float = 0.0
    storage: float = 0.0


@dataclass(frozen=True)
class Step:
    """`path` has the signposts that lead to it, ending with its own."""

    when: str
    moves: tuple[Move, ...]
    path: tuple[Signpost, ...] = ()
    chance: float = 1.0

    @property
    def size(self) -> float:
        return sum(move.megawatts for move in self.moves)

    @property
    def urgency(self) -> float:
        """The MW to expect, each over the years from its signpost until it is due. Orders that
        are far off differ between branches mostly within the gap."""
        seen = self.path[-1].year
        return self.chance * sum(m.megawatts / (1 + max(m.first - seen, 0)) for m in self.moves)

    @property
    def years(self) -> tuple[int, int]:
        return min(move.first for move in self.moves), max(move.last for move in self.moves)


class _Builds:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.tree, d = plan, build_tree(plan.case), decisions_of(plan)
        kind_of = kinds(plan.case)
        offered = Counter(
            kind_of[t.technology] for t in self.tree.technologies if t.block_size and not t.is_part
        )

        def name_of(tech: Technology) -> str:
            """A turbine is no combined cycle. A comma would be misread in a list."""
            name, kind = tech.technology.removesuffix(f", {tech.zone}"), kind_of[tech.technology]
            is_alone = (
                tech.block_size and not tech.is_line and offered[kind] == 1 and "," not in name
            )
            return name if is_alone or burns_fuel(plan.case, tech) else kind

        named = {tech.technology: tech for tech in self.tree.technologies}
        of_each = [name_of(named[whole_of(tech)]) for tech in self.tree.technologies]
        self.kinds = list(dict.fromkeys(of_each))
        member = np.array([[kind == name for name in self.kinds] for kind in of_each], dtype=float)
        ordered = d.orders * self.tree.column("block_size")
        closed = np.maximum.accumulate(d.closed, axis=1)
        is_part = np.array([tech.is_part for tech in self.tree.technologies])
        sizes = (
            ~is_part,
            is_part * self.tree.charging.any(axis=1),
            is_part * self.tree.holding.sum(axis=1),
        )
        # [scenario, year, (power, charging, storage), each kind's orders and then its closures]
        self.done = np.stack(
            [
                np.concatenate(
                    [ordered.cumsum(axis=1) * size @ member, closed * size @ member], axis=2
                )
                for size in sizes
            ],
            axis=2,
        )
        used = member * (ordered.sum(axis=(0, 1)) > 0)[:, None]
        self.lead = (self.tree.column("lead_time")[:, None] * used).max(axis=0)

    def moves(self, done: Floats) -> tuple[Move, ...]:
        """From MW done by each year. What is only brought forward is no move."""
        years, moves = self.tree.years, []
        lasting = np.minimum.accumulate(done[::-1])[::-1]
        largest = self.done.max(axis=(0, 1, 3))[:, None]
        sizes = done[-1] * (
            done[-1] > np.repeat([_NOISE, _SMALL_CLOSURE], len(self.kinds)) * largest
        )
        for a in np.flatnonzero(sizes.any(axis=0)):
            closes, k = divmod(int(a), len(self.kinds))
            rises = np.diff(lasting[:, :, a], axis=0, prepend=0) > 1e-6 * done[-1, :, a]
            rising = years[(rises & (sizes[:, a] > 0)).any(axis=1)].tolist()
            ready = min(rising[-1] + (0 if closes else int(self.lead[k])), int(years[-1]))
            size, *parts = sizes[:, a].tolist()
            moves.append(
                Move(self.kinds[k], bool(closes), size, rising[0], rising[-1], ready, *parts)
            )
        return tuple(sorted(moves, key=lambda move: -move.megawatts))

    def waits(self, group: Ints, start: int, path: tuple[Signpost, ...]) -> Iterator[Step]:
        tree, sure = self.tree, self.done[group].min(axis=0)
        for t in range(start, len(tree.years)):
            if len(owners := np.unique(tree.order_owner[group, t])) > 1:
                break
        else:
            return
        children = [group[tree.order_owner[group, t] == owner] for owner in owners]
        if thirds := len(children) > _MOST_BRANCHES:
            children = np.array_split(group[np.argsort(_rank_key(tree)[group], kind="stable")], 3)
        signs = signposts(self.plan.case, children, t, is_named=not thirds)
        # A drought says nothing of the years after it, so orders differ only within the gap.
        is_drought = np.ptp(tree.drought[group, t], axis=0).any() and len(children) == 2
        for child, sign in zip(children, signs, strict=True):
            more = self.done[child].min(axis=0) - sure
            chance = float(tree.probability[child].sum())
            if chance and not is_drought and (moves := self.moves(more)):
                yield Step(WAIT, moves, (*path, sign), chance)
            if chance and not thirds and len(path) < 2:
                yield from self.waits(child, t + 1, (*path, sign))


def _rank_key(tree: Tree) -> Floats:
    """What ranks the scenarios of a fan: their load, or where that is the same, their costs."""
    load = tree.load.sum(axis=1)
    return np.asarray(load if np.ptp(load) else tree.cost.sum(axis=(1, 2)))


@lru_cache(4)
def steps(plan: Plan) -> tuple[Step, ...]:
    """In the order of the tree. With foresight nothing waits on a signpost."""
    builds = _Builds(plan)
    sure = builds.done.min(axis=0)
    now = np.broadcast_to(sure[0], sure.shape)
    found = [Step(NOW, builds.moves(now)), Step(LATER, builds.moves(sure - now))]
    if not plan.case.settings.foresight:
        found += builds.waits(np.arange(len(plan.scenarios)), 0, ())
    return tuple(step for step in found if step.moves)


def _contracted(plan: Plan, orders: pd.DataFrame) -> float:
    """What these orders pay in their first year of service whether it is used or not."""
    case, sizes = plan.case, dict(zip(orders["technology"], orders["capacity_mw"], strict=True))
    firm = (
        1000 * t.fixed_cost * sizes.get(t.technology, 0) for t in case.technologies if t.is_market
    )
    return float(sum(firm)) + sum(
        HOURS_PER_YEAR
        * sizes[tech.technology]
        * float((case.base("cost", tech) * case.base("availability", tech))[tech.lead_time])
        for tech in case.technologies
        if tech.paid_if_unused and tech.technology in sizes
    )


@dataclass(frozen=True)
class FirstOrders:
    """The money that the first year's orders commit. `contracted` is paid each year."""

    invested: float
    subsidies: float
    contracted: float

    @property
    def after_subsidies(self) -> float:
        return self.invested - self.subsidies


def first_orders(plan: Plan) -> FirstOrders:
    orders = plan.orders[plan.orders["year"] == plan.case.first_year]
    orders = orders[orders["scenario"].cat.codes == 0]
    invested, subsidies = orders[["investment", "subsidy"]].sum()
    return FirstOrders(float(invested), float(subsidies), _contracted(plan, orders))


def size_of(moves: Iterable[Move], closes: bool) -> float:
    """The MW that are closed, or else those that are ordered."""
    return sum(move.megawatts for move in moves if move.closes == closes)


def open_moves(plan: Plan) -> tuple[Move, ...]:
    """The most that any scenario does beyond what all are sure to, until the last of it serves."""
    builds = _Builds(plan)
    waits = [move for step in steps(plan) if step.when == WAIT for move in step.moves]

    def until_the_last(move: Move) -> Move:
        ends = [m.in_service for m in waits if (m.kind, m.closes) == (move.kind, move.closes)]
        return replace(move, in_service=max(ends, default=move.in_service))

    return tuple(map(until_the_last, builds.moves(np.ptp(builds.done, axis=0))))


def waiting_orders(plan: Plan) -> tuple[pd.DataFrame, Floats]:
    """The orders after the scenarios part: by technology, and their MW in all by scenario."""
    later, p, rows = plan.orders[~plan.orders["shared"]], weights(plan), []
    for name, own in later.groupby("technology", observed=True):
        mw = np.bincount(own["scenario"].cat.codes, own["capacity_mw"], len(p))
        rows.append((name, own["year"].min(), mw.min(), p @ mw, mw.max(), 100 * p @ (mw > 0)))
    frame = pd.DataFrame(rows, columns=["technology", "first", "least", "mean", "most", "chance"])
    total = np.bincount(later["scenario"].cat.codes, power_of(plan, later), len(p))
    return frame.sort_values("mean", ascending=False), total.astype(float)


def parts_of(moves: Sequence[Move]) -> tuple[float, float]:
    """The MW of charging, and the MWh of storage."""
    return sum(move.charging for move in moves), sum(move.storage for move in moves)
