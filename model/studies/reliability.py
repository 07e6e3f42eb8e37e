"""How reliable a plan is as its plants break down: the figures behind the verdict."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..case.schema import Floats, Ints
from ..case.tree import Tree
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Watch
from ..parallel.workers import Workers
from ..plan.plan import Plan
from ..reliability.assess import Assessment, Sampler
from ..reliability.nodes import load_kernel, on_nodes
from ..reliability.standard import SEED, Standard, precision_for
from ..reliability.system import System
from ..reliability.verdict import systems_in
from ..solving.options import Options

_EVENT_PRECISION = 0.05
_RARE = 0.01  # a year: the worst event that is drawn comes about this often


@dataclass(frozen=True, eq=False)
class Reliability:
    """By [scenario, year]: the three indices, their errors, the standard's own index and error,
    and by technology the MW and the credits."""

    tree: Tree
    values: Floats
    errors: Floats
    index: Floats
    index_error: Floats
    megawatts: Floats
    credits: Floats


@dataclass(frozen=True, eq=False)
class Events:
    """One node's runs of rows that are short. `frequency` is how often each comes in a year.

    `worst` is [load, given by stores, short] in MW around the event that is drawn, from `start`.
    One as large comes `worst_frequency` times a year.
    """

    first_row: Ints
    rows: Ints
    depth: Floats
    frequency: Floats
    start: int
    worst: Floats
    worst_frequency: float


def _assessed(system: System, seed: int) -> Assessment:
    return Sampler(system, seed, with_credits=True).assess(precision_for(system.setting.tree))


def assess_plan(
    plan: Plan, options: Options | None = None, watch: Watch = NOBODY, seed: int = SEED
) -> Reliability:
    tree, systems = systems_in(plan)
    with open_workers(options or Options()) as workers:
        load_kernel(workers, watch)
        tasks = [(system,) for system in systems]
        found = on_nodes(partial(_assessed, seed=seed), tasks, workers, watch)
    index, place = Standard.of(tree).index, np.zeros(tree.shape[:2], np.int64)
    for n, system in enumerate(systems):
        place[system.s, system.t] = n
    node = place[tree.dispatch_owner, np.arange(tree.shape[1])]
    parts = (
        (a.values, a.errors, index(s, a.values), index(s, a.errors), s.amounts[:-1], a.credits[:-1])
        for s, a in zip(systems, found, strict=True)
    )
    return Reliability(tree, *(np.array(part)[node] for part in zip(*parts, strict=True)))


def events_in(plan: Plan, s: int, t: int, watch: Watch = NOBODY) -> list[Events]:
    """Empty where nothing is ever short."""
    tree, systems = systems_in(plan)
    load_kernel(Workers(1), watch)
    system = next(each for each in systems if (each.s, each.t) == (tree.dispatch_owner[s, t], t))
    sampler = Sampler(system, SEED, whole=True)
    sampler.assess(_EVENT_PRECISION)
    if not len(events := sampler.events()):
        return []
    events = events[np.argsort(-events[:, 5])]
    first, rows, depth, _, frequency = events[:, 2:].T
    worse = np.cumsum(frequency)
    n = int(np.searchsorted(worse, min(_RARE, worse[-1] / 10)))
    margin, length = round(12 / tree.settings.step_hours), system.grid.net.shape[1]
    around = np.arange(
        max(int(first[n]) - margin, 0), min(int(first[n] + rows[n]) + margin, length)
    )
    start, trace = sampler.trace(events[n])
    whole = np.zeros((2, length))
    whole[:, start : start + trace.shape[1]] = trace
    load = system.load.sum(axis=0) @ system.grid.shapes[:, around]
    worst = np.vstack([load, whole[::-1, around]])
    counted = first.astype(np.int64), rows.astype(np.int64)
    return [Events(*counted, depth, frequency, int(around[0]), worst, float(worse[n]))]
