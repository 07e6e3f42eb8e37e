"""Runs the simulation on many nodes, on the workers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..case.case import Case
from ..case.errors import refusal
from ..case.hours import Hours
from ..case.limits import SIMULATED_HOURS
from ..case.schema import Floats, Series, Technology
from ..case.standard import can_simulate
from ..case.tree import build_tree
from ..case.units import HOURS_PER_YEAR
from ..parallel.watch import Watch
from ..parallel.workers import Workers
from ..plan.accounts import Accounts
from .layout import Layout
from .sampler import Sampler
from .system import System

Answer = TypeVar("Answer")

_BATCHES = 32  # each carries the case's hours to a worker


def need_hours(case: Case, what: str) -> None:
    if not can_simulate(case):
        cause = f"It needs at least {SIMULATED_HOURS:,} hours, with use_hours on."
        raise refusal(what, cause, "Give the case a whole year of hours: its own, or synthetic.")


def amounts_of(accounts: Accounts) -> Floats:
    """[scenario, year, as `System.amounts`]"""
    drawn = accounts.power_for_heat.sum(axis=2) / HOURS_PER_YEAR
    return np.dstack([accounts.megawatts, drawn]).round(6)


def systems_of(accounts: Accounts, layout: Layout | None = None) -> list[System]:
    """One for each node, by year."""
    tree, amounts, layout = accounts.tree, amounts_of(accounts), layout or Layout(accounts.tree)
    is_first = tree.dispatch_owner == np.arange(tree.shape[0])[:, None]
    return [System(layout, s, t, amounts[s, t]) for t, s in np.argwhere(is_first.T).tolist()]


def by_node(systems: Sequence[System], values: Sequence[Floats] | Floats) -> Floats:
    """[scenario, year, ...], from the values of all a tree's `systems`."""
    tree = systems[0].layout.tree
    place = np.zeros(tree.shape[:2], np.int64)
    for n, system in enumerate(systems):
        place[system.s, system.t] = n
    return np.array(values)[place[tree.dispatch_owner, np.arange(tree.shape[1])]]


def _each(function: Callable[..., Answer], batch: list[tuple[Any, ...]]) -> list[Answer]:
    """Each system is copied, so that its arrays are not kept."""
    return [function(replace(system), *more) for system, *more in batch]


def on_nodes(
    function: Callable[..., Answer],
    tasks: Sequence[tuple[Any, ...]],
    workers: Workers,
    watch: Watch,
    label: str = "Simulating outages, parts done",
) -> list[Answer]:
    """`function` of each task, which is a System and any further arguments."""
    if tasks and workers.is_local:
        _ = tasks[0][0].layout.shapes  # or each thread would make them
    count = min(_BATCHES, len(tasks))
    batches = [list(tasks[first::count]) for first in range(count)]
    answers = workers.map_released(partial(_each, function), batches, watch, label)
    return [answers[n % count][n // count] for n in range(len(tasks))]


def rehearse() -> None:
    """Has the kernel compiled."""
    plant = Technology(technology="A", output="power", capacity=2, outage_rate=0.5, unit_size=1)
    demand = Series(parameter="demand", unit="average MW", points=((1, 1.5),))
    case = Case(name="", first_year=1, last_year=1, technologies=(plant,), yearly=(demand,))
    layout = Layout(build_tree(replace(case, hours=Hours.of({"demand": [1]}))))
    Sampler(System(layout, 0, 0, np.array([2.0, 0])), [0]).traces(1, 1)


def load_kernel(workers: Workers, watch: Watch) -> None:
    from ..parallel.compiling import get_ready  # numba is slow to load

    get_ready([rehearse], workers, watch)
