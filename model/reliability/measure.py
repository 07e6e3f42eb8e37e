"""Measures a finished plan's nodes against a standard. No search uses these draws."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ..case.schema import Floats
from ..case.standard import Standard
from ..case.tree import Tree
from ..parallel.watch import Watch
from ..parallel.workers import Workers
from ..plan.accounts import Accounts, in_service
from ..plan.decisions import MEASURED
from .layout import Layout
from .missing import missing_megawatts
from .nodes import Answer, by_node, on_nodes, systems_of
from .sampler import PRECISION, Estimate, Sampler
from .system import System

SEED = 0
SEARCH_STREAM, _VERDICT_STREAM, PAGE_STREAM = 0, 1, 2
_FINEST = 0.005  # a standard error, as a share of an index
_MANY_NODES = 8  # with fewer, each is sampled more finely, since there is the time
_CLEAR = 4  # standard errors: an index that is further from the limit needs no precision
_NEGLIGIBLE_HOURS = 0.01  # a year: below this, `eue` needs none
_MEGAWATTS_PRECISION = 0.06  # of the index, which gives the missing MW to about 0.3 % of the peak


def precision_for(tree: Tree) -> float:
    return max(PRECISION * min(tree.shape[0] * tree.shape[1] / _MANY_NODES, 1), _FINEST)


def _sampled(system: System, standard: Standard, seed: int) -> tuple[Estimate, bool]:
    """The indices, and whether they meet the standard."""
    precision = precision_for(system.layout.tree)

    def lacks(found: Estimate) -> float:
        (hours, _, energy), errors = found.values, found.errors
        index, error = found.index(standard, system)
        is_small = hours + _CLEAR * errors[0] < _NEGLIGIBLE_HOURS
        # An index that may well be over the limit is known twice as well before it is judged.
        asked = precision * index / (1 + (index + error > standard.limit))
        allowed = max(asked, abs(index - standard.limit) / _CLEAR, 1e-300)
        return float(max(error / allowed, 0 if is_small else errors[2] / (precision * energy)))

    found = Sampler(system, (_VERDICT_STREAM, seed)).estimate(precision, lacks)
    index, error = found.index(standard, system)
    return found, index - min(error, PRECISION * index) <= standard.limit * (1 + 1e-9)


def _missing(system: System, standard: Standard, seed: int) -> float:
    """Of a system that does not meet the standard."""
    precision = min(_MEGAWATTS_PRECISION, 2 * precision_for(system.layout.tree))
    found = missing_megawatts(system, standard, (_VERDICT_STREAM, seed), precision)
    return max(found.megawatts, system.small_block / 100)


def _with_all_plant(system: System) -> System:
    """With nothing closed, and every block that lead times and limits allow by then."""
    tree, at = system.layout.tree, (system.s, system.t)
    most, size = tree.column("max_blocks"), tree.column("block_size")
    yearly = [tech.max_blocks_per_year for tech in tree.technologies]
    each = np.fmin(np.array(yearly, dtype=float), most) * np.ones((1, tree.shape[1], 1))
    allowed = tree.max_new_capacity[at] / np.where(size > 0, size, 1)
    allowed = np.floor(allowed + 1e-9) if tree.settings.whole_blocks else allowed
    new = size * np.min([in_service(tree, each)[0, system.t], most, allowed], axis=0)
    return replace(system, amounts=np.append(tree.capacity[at] + new, system.amounts[-1]))


def _sized(system: System, standard: Standard, seed: int) -> tuple[float, float]:
    """The MW missing, and those that would be with all the plant that can be there."""
    missing, most = _missing(system, standard, seed), _with_all_plant(system)
    if not standard.holds_in(system.year) or np.allclose(most.amounts, system.amounts):
        return missing, missing
    is_enough = _sampled(most, standard, seed)[1]
    return missing, 0.0 if is_enough else min(_missing(most, standard, seed), missing)


class Measurer:
    """Against one day in ten years where the tree has no standard.

    A system keeps its measurement for as long as its MW stay, and other MW get other draws.
    """

    def __init__(self, layout: Layout, workers: Workers, watch: Watch, seed: int = SEED) -> None:
        self._layout, self._workers, self._watch = layout, workers, watch
        self._asked = Standard.of(layout.tree), seed
        self._known: dict[Hashable, Any] = {}

    def _each(self, function: Callable[..., Answer], systems: list[System]) -> list[Answer]:
        keys = [(function, self._asked[0].holds_in(each.year), each.content) for each in systems]
        new = {
            key: (each, *self._asked)
            for key, each in zip(keys, systems, strict=True)
            if key not in self._known
        }
        label = "Measuring reliability, parts done"
        found = on_nodes(function, list(new.values()), self._workers, self._watch, label)
        self._known |= dict(zip(new, found, strict=True))
        return [self._known[key] for key in keys]

    def of_systems(self, systems: list[System]) -> Floats:
        """[system, figure of `MEASURED`]. In a year in which no standard holds, only the worst is
        sized: the MW of any other that falls short are NaN."""
        standard, sampled = self._asked[0], self._each(_sampled, systems)
        figures = np.array([[*e.values, *e.errors, 0, 0] for e, _ in sampled]).reshape(
            -1, len(MEASURED)
        )
        short = [n for n, (_, passes) in enumerate(sampled) if not passes]
        short.sort(key=lambda n: standard.index(figures[n, :3], systems[n].energy))
        sized = {n if standard.holds_in(systems[n].year) else -systems[n].year: n for n in short}
        figures[short, -2:] = np.nan
        for n, found in zip(
            sized.values(), self._each(_sized, [systems[n] for n in sized.values()]), strict=True
        ):
            figures[n, -2:] = found
        return figures

    def of(self, accounts: Accounts) -> Floats:
        """[scenario, year, figure of `MEASURED`]"""
        systems = systems_of(accounts, self._layout)
        return by_node(systems, self.of_systems(systems))
