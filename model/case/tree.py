"""The scenario tree: a case's inputs for every scenario and year, and who knows what when."""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from .case import Case, row_name
from .components.component import Component
from .components.line import Line
from .components.market import Market
from .components.store import Store
from .errors import refusal, suggest
from .hours import Hours
from .parameters import INPUTS
from .plants import is_clean
from .schema import BranchRow, Flags, Floats, Ints, Settings, Technology, Zone
from .stores import added_to

BASE_SCENARIO = "base"
# The zones' columns of shares, each with the one that it follows where it is blank.
SHARES = dict.fromkeys(("demand_share", "large_load_share", "heat_share"), "demand_share")
SHARES["added_load_share"] = "large_load_share"
# In the name of a branch that combines outcomes. Saved projects hold such names, so it is fixed.
OUTCOME_SEPARATOR = ", "


@dataclass(frozen=True)
class Evolution:
    """A year in which the future branches. The probabilities add up to exactly 1."""

    year: int
    branches: tuple[str, ...]
    probabilities: tuple[float, ...]
    rows: tuple[tuple[BranchRow, ...], ...]

    @property
    def sides(self) -> list[list[str]]:
        """For each uncertainty that the year settles, the outcome that each branch takes.

        There are several only where the branches' names list every combination of outcomes.
        """
        parts = [name.split(OUTCOME_SEPARATOR) for name in self.branches]
        if len(set(map(len, parts))) == 1:
            sides = [list(side) for side in zip(*parts, strict=True)]
            if math.prod(len(set(side)) for side in sides) == len(parts):
                return sides
        return [list(self.branches)]


@dataclass(frozen=True, eq=False)
class Tree:
    """Inputs as arrays by [scenario, year, technology], in MWh, MW, tonnes and currency.

    Each of `parameters.INPUTS` is an attribute; those of the whole region have no technology. In
    `inputs`, one that no branch moves has a single row for all scenarios.

    Technologies and branches are sorted by name, so the order of a case's rows changes nothing.
    `known[s, t]` is equal for scenarios that cannot be told apart in year t.
    """

    settings: Settings
    technologies: tuple[Technology, ...]
    years: Ints
    scenarios: tuple[str, ...]
    probability: Floats
    known: Ints
    has_heat: bool
    is_clean: Flags  # [technology]
    inputs: Mapping[str, Floats]
    hours: Hours | None  # where they are used
    zones: tuple[Zone, ...] = ()  # whether used or not, with shares that add up to 1
    weather: Hours | None = None
    has_electric_heat: bool = True  # false where x̄ gives no heat, and nothing is gained by waste

    def __getattr__(self, name: str) -> Floats:
        if name not in INPUTS:
            raise AttributeError(name)
        values = self.inputs[name]
        return np.broadcast_to(values, (len(self.scenarios), *values.shape[1:]))

    def with_inputs(self, **inputs: Floats) -> "Tree":
        return replace(self, inputs={**self.inputs, **inputs})

    def with_settings(self, **settings: Any) -> "Tree":
        return replace(self, settings=replace(self.settings, **settings))

    def features(self, other: "Tree", years: slice) -> Floats:
        """[scenario of `other`, feature]: its inputs summed over these years, each measured against
        its spread in this tree, so that distances say which scenarios are alike."""
        columns = [np.zeros((len(other.scenarios), 1))]
        for name in self.uncertain:
            ours, theirs = (
                np.nan_to_num(getattr(of, name)[:, years], posinf=0)
                .sum(axis=1)
                .reshape(of.shape[0], -1)
                for of in (self, other)
            )
            varies = ours.std(axis=0) > 1e-9 * np.abs(ours).max(axis=0)
            if not (INPUTS[name].follows or INPUTS[name].is_part):
                columns.append(
                    theirs[:, varies] / ours[:, varies].std(axis=0) / varies.sum() ** 0.5
                )
        return np.hstack(columns)

    @property
    def uncertain(self) -> list[str]:
        """The inputs that may differ between scenarios."""
        return [name for name, values in self.inputs.items() if len(values) > 1]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.scenarios), len(self.years), len(self.technologies)

    @cached_property
    def dispatch_owner(self) -> Ints:
        """[scenario, year]: the first scenario that shares this one's dispatch in that year."""
        if self.settings.foresight:
            return np.repeat(np.arange(self.shape[0])[:, None], self.shape[1], axis=1)
        owner = np.empty_like(self.known)
        for t in range(self.shape[1]):
            _, first, group = np.unique(self.known[:, t], return_index=True, return_inverse=True)
            owner[:, t] = first[group]
        return owner

    @cached_property
    def order_owner(self) -> Ints:
        """[scenario, year]: the first scenario that shares this one's orders in that year."""
        owner = self.dispatch_owner.copy()
        if not self.settings.foresight:
            commit_until = self.settings.commit_until
            owner[:, self.years <= (self.years[0] if commit_until is None else commit_until)] = 0
        return owner

    @property
    def shared_order_years(self) -> Ints:
        """Positions of the years whose orders are the same in all scenarios."""
        return np.flatnonzero(self.order_owner.max(axis=0) == 0)

    @property
    def discount(self) -> Floats:
        return np.asarray(
            (1 + self.settings.discount_rate) ** -np.arange(self.shape[1], dtype=float)
        )

    @property
    def load(self) -> Floats:
        """All power to be served."""
        return self.demand + self.large_load

    def where(self, holds: Callable[[Component], bool]) -> Flags:
        """By technology, whether this holds of its kind."""
        return np.array([holds(tech.component) for tech in self.technologies], dtype=bool)

    @cached_property
    def is_store(self) -> Flags:
        return self.where(lambda kind: isinstance(kind, Store))

    @cached_property
    def holding(self) -> Floats:
        """[technology, store]: the MWh that each MW adds."""
        return added_to(self.technologies, "hours")

    @cached_property
    def charging(self) -> Floats:
        """[technology, store]: the MW of charging that each MW adds."""
        return added_to(self.technologies, "charging")

    @cached_property
    def closes_whole(self) -> Flags:
        """By technology: whether it is a single unit, of which all is kept or none."""
        largest = self.inputs["capacity"].max(axis=(0, 1))
        is_unit = (self.column("unit_size") >= largest) & (largest > 0)
        is_unit &= self.column("flexible_share") == 0
        return np.asarray(is_unit & (self.column("can_close") > 0) & self.settings.whole_blocks)

    @property
    def is_line(self) -> Flags:
        return self.where(lambda kind: isinstance(kind, Line))

    @property
    def is_market(self) -> Flags:
        return self.where(lambda kind: isinstance(kind, Market))

    @property
    def is_source(self) -> Flags:
        return self.where(lambda kind: kind.is_source)

    @property
    def is_demand_side(self) -> Flags:
        return self.where(lambda kind: kind.is_demand_side)

    @property
    def has_zones(self) -> bool:
        return bool(self.zones) and self.settings.use_zones

    @property
    def has_standard(self) -> bool:
        return self.hours is not None and self.settings.reliability_standard is not None

    @property
    def zone_names(self) -> tuple[str, ...]:
        """Those that have balances of their own: just "" where the region is one place."""
        return tuple(zone.zone for zone in self.zones) if self.has_zones else ("",)

    def column(self, name: str) -> Floats:
        """A numeric column of technologies.csv, with blanks as 0."""
        return np.array([getattr(tech, name) or 0 for tech in self.technologies], dtype=float)

    def subset(self, chosen: Ints | list[int]) -> "Tree":
        """The tree of these scenarios alone, with their probabilities rescaled."""
        weight = self.probability[chosen]
        weight = weight if weight.sum() > 0 else np.ones(len(weight))
        return replace(
            self,
            scenarios=tuple(self.scenarios[s] for s in chosen),
            probability=weight / weight.sum(),
            known=self.known[chosen],
        ).with_inputs(**{name: self.inputs[name][chosen] for name in self.uncertain})

    def mean(self) -> "Tree":
        """One scenario with each input's probability-weighted yearly mean."""
        possible = self.probability > 0  # or an infinite limit would give NaN
        means = {
            name: np.tensordot(self.probability[possible], self.inputs[name][possible], 1)[None]
            for name in self.uncertain
        }
        return replace(self.subset([0]), scenarios=("mean",)).with_inputs(**means)


def node_of(tree: Tree, year: int | None, scenario: str | None) -> tuple[int, int]:
    """The positions of a scenario and a year: by default the first, and the last."""
    first, last = tree.years[[0, -1]].tolist()
    if year is not None and year not in tree.years:
        raise refusal("year", f"{year} is not planned.", f"Use {first} to {last}.")
    if scenario is not None and scenario not in tree.scenarios:
        raise refusal("scenario", f"'{scenario}' is not known.", suggest(scenario, tree.scenarios))
    return tree.scenarios.index(scenario) if scenario else 0, (year or last) - first


def natural_key(name: str) -> tuple[list[str], str]:
    """Sorts `s2` before `s10`."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def evolutions(case: Case) -> list[Evolution]:
    """The case's branching years, earliest first."""
    grouped: dict[int, dict[str, list[BranchRow]]] = {}
    for row in case.branches:
        grouped.setdefault(row.year, {}).setdefault(row.branch, []).append(row)
    result = []
    for year, branches in sorted(grouped.items()):
        names = tuple(sorted(branches, key=natural_key))
        total = sum(branches[name][0].probability for name in names)
        shares = tuple(branches[name][0].probability / total for name in names)
        result.append(Evolution(year, names, shares, tuple(tuple(branches[n]) for n in names)))
    return result


def build_tree(case: Case) -> Tree:
    """Expands a valid case into its L^S scenarios."""
    steps = evolutions(case)
    years = case.years
    by_name = sorted(case.technologies, key=lambda tech: tech.technology)
    technologies = tuple(_as_modelled(tech, case) for tech in by_name)
    paths = list(itertools.product(*(range(len(step.branches)) for step in steps)))
    picks = np.array(paths, dtype=np.int64).reshape(len(paths), len(steps))
    probability = np.ones(len(paths))
    known = np.zeros((len(paths), len(years)), dtype=np.int64)
    for step, pick in zip(steps, picks.T, strict=True):
        probability *= np.array(step.probabilities)[pick]
        after = years >= step.year
        known[:, after] = known[:, after] * len(step.branches) + pick[:, None]

    moved = {row.parameter for row in case.branches}

    @cache
    def values(name: str) -> Floats:
        """By [scenario, year, technology], with one row where all scenarios agree."""
        kind = INPUTS[name]
        owners = technologies if kind.per_technology else [None]
        result = np.stack([case.own(name, tech) for tech in owners], axis=1)[None]
        factors = np.array([kind.factor(tech) for tech in owners])
        added = factors * values(kind.plus) if kind.plus and factors.any() else 0.0
        if kind.moves_whole:
            result, added = result + added, 0.0
        if (mover := kind.follows or name) in moved:
            names = [row_name(name, tech) for tech in owners]
            result = _branched(result, mover, names, steps, picks, years)
        result = np.where(np.isfinite(result), np.clip(result, kind.minimum, kind.maximum), result)
        return np.asarray(result + added)

    inputs = {n: values(n) if k.per_technology else values(n)[:, :, 0] for n, k in INPUTS.items()}
    if inputs["drought"].any():
        inputs["availability"] = inputs["availability"] * (1 - inputs["drought"])
    if not case.settings.use_emission_cap:
        inputs["emission_cap"] = np.full((1, len(years)), np.inf)
    for k, tech in enumerate(technologies):
        is_cut = tech.is_line and not case.settings.use_zones
        for name in (
            *tech.component.idle_inputs,
            *(("capacity", "min_new_capacity") if is_cut else ()),
        ):
            inputs[name] = np.where(np.arange(len(technologies)) == k, 0.0, inputs[name])
    return Tree(
        settings=case.settings,
        technologies=technologies,
        years=years,
        scenarios=_scenario_names(steps, paths),
        probability=probability,
        known=known,
        has_heat=case.series("heat_demand") is not None,
        is_clean=np.array([is_clean(case, tech) for tech in technologies]),
        inputs=inputs,
        hours=case.hours_in_use,
        zones=with_whole_shares(case.zones),
        weather=case.weather,
        has_electric_heat=bool(case.settings.electric_heat_efficiency) or _may_waste(case, inputs),
    )


def _may_waste(case: Case, inputs: Mapping[str, Floats]) -> bool:
    """Whether making power for nothing could lower the objective."""
    prices = (case.hours.columns[name] for name in case.price_profiles if case.hours)
    earning = inputs["cost"], inputs["emission_rate"], *prices
    is_rewarded = case.series("clean_share") or inputs["output_subsidy"].any()
    return bool(is_rewarded) or any(values.min() < 0 for values in earning)


def _as_modelled(tech: Technology, case: Case) -> Technology:
    """The demand side is never variable. Without zones, a line stays listed with no MW. Without
    hours, a reservoir is an ordinary plant."""
    changes, settings = dict(tech.component.overrides), case.settings
    if tech.is_reservoir and not case.hours_in_use:
        changes |= {"storage_hours": 0.0, "has_parts": False}
    changes |= {"variable": False} if tech.is_demand_side else {}
    changes |= {"block_size": 0.0} if tech.is_line and not settings.use_zones else {}
    return replace(tech, **changes) if changes else tech


def with_whole_shares(zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
    """Sorted by name, with no blanks, and with each column of shares adding up to 1."""
    for column, otherwise in SHARES.items():
        given = column if any(getattr(z, column) is not None for z in zones) else otherwise
        total = math.fsum(getattr(zone, given) or 0 for zone in zones)
        shares: list[Any] = [{column: (getattr(zone, given) or 0) / total} for zone in zones]
        zones = tuple(replace(zone, **share) for zone, share in zip(zones, shares, strict=True))
    return tuple(sorted(zones, key=lambda zone: zone.zone))


def _scenario_names(steps: list[Evolution], paths: list[tuple[int, ...]]) -> tuple[str, ...]:
    names = [
        " / ".join(step.branches[pick] for step, pick in zip(steps, path, strict=True))
        or BASE_SCENARIO
        for path in paths
    ]
    if len(set(names)) < len(names):  # branch names that hold the separator can collide
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return tuple(names)


def _branched(
    base: Floats, parameter: str, names: list[str], steps: list[Evolution], picks: Ints, years: Ints
) -> Floats:
    """value(t) = base(t) × Π level + base(first_year) × Σ trend × (t − year + 1)."""
    position = {name: np.flatnonzero(np.array(names) == name) for name in names}
    level = np.ones((len(picks), *base.shape[1:]))
    trend = np.zeros_like(level)
    for step, pick in zip(steps, picks.T, strict=True):
        levels = np.ones((len(step.branches), len(names)))
        trends = np.zeros_like(levels)
        for b, rows in enumerate(step.rows):
            for row in rows:
                if row.parameter == parameter:
                    where = position[row.technology] if row.technology else slice(None)
                    levels[b, where] *= row.level
                    trends[b, where] += row.trend
        after = years >= step.year
        level[:, after] *= levels[pick][:, None, :]
        trend[:, after] += trends[pick][:, None, :] * (years[after] - step.year + 1)[:, None]
    given = np.where(np.isfinite(base), base, 0)  # no limit stays no limit
    return np.where(np.isfinite(base), given * level + given[:, :1] * trend, base)
