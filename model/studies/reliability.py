"""What lies behind a plan's verdict: each technology's credit, and the shortages of one year."""

from dataclasses import dataclass

import numpy as np

from ..case.schema import Floats, Ints
from ..parallel.choice import open_workers
from ..parallel.watch import NOBODY, Watch
from ..parallel.workers import Workers
from ..plan.plan import Plan
from ..plan.tables import accounts_of
from ..reliability.measure import PAGE_STREAM, SEED, precision_for
from ..reliability.nodes import by_node, load_kernel, on_nodes, systems_of
from ..reliability.sampler import Sampler, Traces
from ..reliability.system import System
from ..solving.options import Options

_CREDIT_DAYS = 1.5  # ÷ the indices' precision²: they give a credit to a point or two
_EVENT_DAYS = 4000  # sampled, which fills the charts by month and hour
_FOLLOWED_DAYS = 3  # after the day on which an event begins; a longer one is cut there
_AROUND_HOURS = 12  # shown before and after the worst event
_RARE = 0.01  # a year: the worst event that is drawn comes about this often


@dataclass(frozen=True, eq=False)
class Events:
    """One node's runs of rows that are short. `frequency` is how often each comes in a year.

    `short` is how often each row of the weather is short in a year.
    `worst` is [load, given by stores, short, of that for lack of energy] in MW around the event
    that is drawn, from `start`. One as large comes `worst_frequency` times a year. `energy_share`
    of all that is short would have been served if no store or reservoir had been empty.
    """

    short: Floats
    rows: Ints
    depth: Floats
    frequency: Floats
    start: int
    worst: Floats
    worst_frequency: float
    energy_share: float


def _credits(system: System, seed: int) -> Floats:
    tree = system.layout.tree
    chosen = [k for k, tech in enumerate(tree.technologies) if tech.output == "power"]
    sampler, days = (
        Sampler(system, (PAGE_STREAM, seed)),
        int(_CREDIT_DAYS / precision_for(tree) ** 2),
    )
    additions = sampler.additions(chosen)
    found = additions.credits(sampler.tried(additions, days)[:, 2])[0]
    credits = np.full(len(tree.technologies), np.nan if np.isnan(found).all() else 0.0)
    credits[chosen] = found
    return credits


def credits_of(
    plan: Plan,
    options: Options | None = None,
    watch: Watch = NOBODY,
    scenario: int | None = None,
    seed: int = SEED,
) -> Floats:
    """[scenario, year, technology], or [year, technology] of one. NaN where nothing is short."""
    accounts = accounts_of(plan)
    owner, systems = accounts.tree.dispatch_owner, systems_of(accounts)
    systems = [each for each in systems if scenario is None or owner[scenario, each.t] == each.s]
    with open_workers(options or Options()) as workers:
        load_kernel(workers, watch)
        found = on_nodes(_credits, [(each, seed) for each in systems], workers, watch)
    return by_node(systems, found) if scenario is None else np.array(found)


def _runs(traces: Traces) -> tuple[Ints, Ints, Ints]:
    """Of each run of short rows that begins on its trace's own day: the trace, first and end."""
    edges = np.diff((traces.mw[:, 0] > 0).astype(np.int8), prepend=0, append=0)
    (n, first), end = np.nonzero(edges > 0), np.nonzero(edges < 0)[1]
    is_own = (traces.first[n] <= traces.start[n] + first) & (
        traces.start[n] + first < traces.end[n]
    )
    return n[is_own], first[is_own], end[is_own]


def events_in(plan: Plan, s: int, t: int, watch: Watch = NOBODY) -> list[Events]:
    """Empty where nothing is ever short."""
    accounts = accounts_of(plan)
    node, step = (accounts.tree.dispatch_owner[s, t], t), accounts.tree.settings.step_hours
    system = next(each for each in systems_of(accounts) if (each.s, each.t) == node)
    load_kernel(Workers(1), watch)
    sampler = Sampler(system, (PAGE_STREAM, SEED), least_run_up=1)  # to see where events begin
    traces = sampler.traces(_EVENT_DAYS, _FOLLOWED_DAYS)
    n, first, end = _runs(traces)
    if not len(n):
        return []
    shapes, mw, frequency = system.layout.shapes.table.shapes, traces.mw[:, 0], traces.frequency[n]
    rows = traces.start[:, None] + np.arange(mw.shape[1])
    is_counted = (mw > 0) & (traces.first[:, None] <= rows) & (rows < traces.end[:, None])
    often = traces.frequency[np.nonzero(is_counted)[0]]
    short = np.bincount(rows[is_counted], often, shapes.shape[1]).astype(float)
    empty = traces.mw[:, 2][is_counted] @ often / (mw[is_counted] @ often)
    runs = [mw[at, a:b] for at, a, b in zip(n, first, end, strict=True)]
    by_size = np.argsort([-run.sum() for run in runs])
    worse = np.cumsum(frequency[by_size])
    rank = int(np.searchsorted(worse, min(_RARE, worse[-1] / 10)))
    at, margin = by_size[rank], round(_AROUND_HOURS / step)
    around = np.arange(max(first[at] - margin, 0), min(end[at] + margin, mw.shape[1]))
    around = around[rows[n[at], around] < shapes.shape[1]]
    load = system.load.sum(axis=0) @ shapes[:, rows[n[at], around]]
    worst = np.vstack([load, traces.mw[n[at]][[1, 0, 2]][:, around]])
    depth, start = np.array([run.max() for run in runs]), int(rows[n[at], around[0]])
    return [
        Events(short, end - first, depth, frequency, start, worst, float(worse[rank]), float(empty))
    ]
