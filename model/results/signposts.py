"""Signposts: the branches, and the thresholds of load or prices, that tell scenarios apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..case.case import Case
from ..case.parameters import PARAMETERS
from ..case.schema import Floats, Ints, Technology
from ..case.tree import Tree, build_tree
from .outcomes import forks

_LOADS = ("demand", "large_load")
_APART = 0.01  # of an input: groups that differ by less cannot be told apart by it


@dataclass(frozen=True)
class Threshold:
    """In `year` an input lies between `low` and `high`. None leaves that side open.

    `demand` stands for all load.
    """

    parameter: str
    technology: Technology | None
    year: int
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Signpost:
    """`branches` are the case's own names for what has happened by `year`."""

    branches: tuple[str, ...]
    year: int
    thresholds: tuple[Threshold, ...]


def _inputs(tree: Tree) -> Iterator[tuple[str, Technology | None, Floats]]:
    """With their values by [scenario, year]. Those that are easiest to watch come first."""
    if "large_load" in tree.uncertain:
        yield "large_load", None, tree.large_load
    if "demand" in tree.uncertain:
        yield "demand", None, tree.load
    for name in sorted(tree.uncertain, key=lambda name: name != "fuel_price"):
        if name in _LOADS or name not in PARAMETERS or name.startswith("added_"):
            continue
        if (values := getattr(tree, name)).ndim == 2:
            yield name, None, values
            continue
        # One technology stands for those that move with it: the largest today, or else the first.
        for k in np.argsort(-tree.capacity[0, 0], kind="stable"):
            yield name, tree.technologies[k], values[:, :, k]


def _thresholds(tree: Tree, groups: Sequence[Ints], start: int) -> list[list[Threshold]]:
    """Each lies halfway between neighbouring groups, in the first year that they differ."""
    found: list[list[Threshold]] = [[] for _ in groups]
    seen = set()
    for name, tech, values in _inputs(tree):
        known = np.nan_to_num(values[:, start:], posinf=0, neginf=0)
        means = np.array([np.average(known[g], 0, tree.probability[g] + 1e-12) for g in groups])
        means = np.array([[float(f"{x:.4g}") for x in row] for row in means])
        apart = np.flatnonzero(np.ptp(means, axis=0) > _APART * np.abs(means).max(axis=0))
        if not len(apart):
            continue
        levels, ranks = np.unique(means[:, apart[0]], return_inverse=True)
        if tuple(ranks) in seen:
            continue
        seen.add(tuple(ranks))
        edges = [None, *((levels[1:] + levels[:-1]) / 2).tolist(), None]
        year = int(tree.years[start + apart[0]])
        for own, rank in zip(found, ranks, strict=True):
            own.append(Threshold(name, tech, year, edges[rank], edges[rank + 1]))
        if len(set(map(tuple, found))) == len(groups):
            break
    return found


def signposts(case: Case, groups: Sequence[Ints], start: int, is_named: bool) -> list[Signpost]:
    """One for each of the groups of scenarios, which part in the year at position `start`."""
    tree, every = build_tree(case), np.concatenate(groups)
    year = int(tree.years[start])
    parting = [taken for at, taken in forks(case) if at <= year and len(set(taken[every])) > 1]
    return [
        Signpost(tuple(str(taken[group[0]]) for taken in parting if is_named), year, tuple(own))
        for group, own in zip(groups, _thresholds(tree, groups, start), strict=True)
    ]
