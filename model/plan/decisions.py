"""What a plan decides, as arrays, and how that maps to a Program's columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..case.components.component import DEPTHS
from ..case.schema import Floats
from ..case.tree import Tree
from ..formulation.kinds import BUILDS, KINDS, Kind
from ..formulation.program import Program, of_family
from ..formulation.scale import Scale

# What the simulation of outages finds at a node. The last is what would be missing even with all
# the plant that lead times and limits allow.
MEASURED = (
    *("lolh", "lole", "eue", "lolh_error", "lole_error", "eue_error"),
    *("missing_mw", "least_missing_mw"),
)


@dataclass(frozen=True, eq=False)
class Decisions:
    """`orders`, the blocks ordered in each year, and each of `kinds.KINDS` in its own unit.

    Each is an attribute, by [scenario, year] and, where it has one, technology. A kind that is
    `by_zone` is also there under `zoned(name)`, by [scenario, year, zone]. A plan that was
    made to a standard also has `measured`, by [scenario, year, figure of MEASURED].
    """

    arrays: Mapping[str, Floats]

    def __getattr__(self, name: str) -> Floats:
        if name != "orders" and name not in KINDS:
            raise AttributeError(name)
        return self.arrays[name]

    @property
    def output(self) -> Floats:
        """All that each technology makes: x + x̄ + x̃, or y."""
        return self.power + self.electric_heat + self.cogeneration + self.heat

    @property
    def carried(self) -> Floats:
        """What each line sends, both ways."""
        return self.sent + self.sent_back

    @property
    def measured(self) -> Floats | None:
        return self.arrays.get("measured")

    def builds(self, scenarios: Any = slice(None), years: Any = slice(None)) -> "Decisions":
        """The orders, and what is decided with them, of some scenarios and years."""
        names = "orders", *(name for name, kind in KINDS.items() if kind.with_orders)
        return Decisions({name: self.arrays[name][scenarios][:, years] for name in names})

    def having(self, **arrays: Floats) -> "Decisions":
        return Decisions({**self.arrays, **arrays})


def zoned(name: str) -> str:
    return f"{name}_by_zone"


def shapes(tree: Tree) -> dict[str, tuple[int, ...]]:
    """The shape of each of a tree's decisions."""
    by_kind = {name: tree.shape[: 2 + kind.per_technology] for name, kind in KINDS.items()}
    in_zones = *tree.shape[:2], len(tree.zone_names)
    by_zone = {zoned(name): in_zones for name, kind in KINDS.items() if kind.by_zone}
    return {"orders": tree.shape, **by_kind, **(by_zone if tree.has_zones else {})}


def decode(tree: Tree, scale: Scale, program: Program, x: Floats) -> Decisions:
    """The decisions in a solution. A 2-D `x` holds one solution per subtree, of one template."""
    x = np.atleast_2d(x)
    size = len(tree.scenarios) // len(x)
    years = np.arange(len(tree.years))
    is_deep = np.array([tech.component.has_steps for tech in tree.technologies])

    def gather(family: str, owner: np.ndarray, last: int = tree.shape[2]) -> Floats:
        chosen = of_family(program.columns, family)
        at = program.columns[chosen]
        values = np.zeros((len(x), size, len(years), last))
        values[:, at["scenario"], at["year"], at["technology"]] = x[:, chosen]
        return np.asarray(values[:, owner[:size], years].reshape(*tree.shape[:2], last))

    def amount(family: str, kind: Kind) -> Floats:
        last = tree.shape[2] if kind.per_technology else len(tree.zone_names)
        if not kind.applies(tree):
            return np.broadcast_to(0.0, (*tree.shape[:2], last))
        owner = tree.order_owner if kind.with_orders else tree.dispatch_owner
        if kind.per_technology and is_deep.any():
            families = kind.steps_of or [family]
            steps = np.sum([gather(each, owner, len(DEPTHS) * last) for each in families], axis=0)
            steps = steps.reshape(*tree.shape[:2], len(DEPTHS), last)
            values = is_deep * (DEPTHS @ steps) if kind.steps_of else steps.sum(axis=2)
        else:
            values = gather(family, owner, last)
        is_real = (np.abs(values) if kind.is_signed else values) > 1e-9
        return np.where(is_real, values, 0) * scale.size(kind.unit)

    ordered = np.maximum.accumulate(gather("ordered", tree.order_owner), axis=1)
    ordered = np.round(ordered) if tree.settings.whole_blocks else ordered
    orders = np.diff(ordered, axis=1, prepend=0)
    amounts = {}
    for name, kind in KINDS.items():
        values = amount(name, kind)
        amounts[name] = values if kind.per_technology else values.sum(axis=2)
        if kind.by_zone and tree.has_zones:
            amounts[zoned(name)] = values
    if len(units := program.columns["technology"][of_family(program.columns, "open")]):
        kept = gather("open", tree.order_owner).round(6)
        amounts["closed"][:, :, units] = (tree.capacity * (1 - kept))[:, :, units]
    return Decisions({"orders": np.where(orders > 1e-12, orders, 0), **amounts})


def encode_orders(at: np.ndarray, orders: Floats) -> Floats:
    """A vector with these orders [scenario, year, technology] in place, and nothing closed."""
    k = at["technology"] % orders.shape[2]
    ordered = np.cumsum(orders, axis=1)[at["scenario"], at["year"], k]
    return np.where(of_family(at, "ordered"), ordered, of_family(at, "open"))


def with_builds(program: Program, scale: Scale, builds: Decisions | None) -> Program:
    """The programme with its orders and closures fixed, for as many years as `builds` has.

    A single scenario there stands for all.
    """
    if builds is None:
        return program
    chosen = of_family(program.columns, *BUILDS) & (
        program.columns["year"] < builds.orders.shape[1]
    )
    at = program.columns[chosen]
    at["scenario"] *= len(builds.orders) > 1
    return program.fixed(chosen, encode(at, scale, builds.builds()))


def encode(at: np.ndarray, scale: Scale, decisions: Decisions) -> Floats:
    """The values of these columns, given the decisions. A market's trade is all in one step."""
    x = encode_orders(at, decisions.orders)
    units = at[is_unit := of_family(at, "open") & (at["size"] > 0)]
    closed = decisions.closed[units["scenario"], units["year"], units["technology"]]
    x[is_unit] -= closed / units["size"]
    for name in KINDS.keys() & decisions.arrays.keys():
        own, kind = of_family(at, name), KINDS[name]
        if kind.per_technology:
            own &= at["technology"] < decisions.orders.shape[2]
        values = decisions.arrays.get(zoned(name), decisions.arrays[name])
        where = (at[axis][own] for axis in ("scenario", "year", "technology")[: values.ndim])
        x[own] = values[*where] / scale.size(kind.unit)
    return x
