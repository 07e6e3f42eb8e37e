"""From a node's dispatch to its result: tidied, added up and audited."""

from dataclasses import replace

import numpy as np

from ....case.schema import Floats
from ....parallel.watch import SolverError
from ....plan.hour_checker import Flows, check_hours
from .problem import NOISE
from .task import NodeResult, NodeTask

_SHORT = 1e-4  # of the peak load: an hour with more unserved than this counts as short
_ROUNDING = 1e-9  # of the peak load: a yearly row that is passed by less is met


def with_dispatch(result: NodeResult, task: NodeTask, x: Floats) -> NodeResult:
    """`x` [column, hour] is changed. Raises SolverError where the audit finds a fault."""
    hour, peak = task.hour, task.peak
    for j in np.flatnonzero(hour.is_unserved):  # the interior-point method leaves traces
        x[j, x[j] <= NOISE * peak] = 0
    doubled = _net_out(task, x)
    totals = np.maximum(hour.totals_of(x), 0)
    over = task.rows[:, : hour.totals] @ totals - task.limits
    over, relaxed = np.where(over > _ROUNDING * peak, over, 0), -task.rows[:, hour.totals :]
    misses = (over[:, None] / np.where(relaxed, relaxed, np.inf)).max(axis=0, initial=0)
    short = float((x[hour.is_unserved].sum(axis=0) > _SHORT * peak).mean())
    if task.keep_hours:
        np.maximum(x, 0, out=x)
    flows = _flows(task, x) if task.audit else {}
    if task.audit and (faults := check_hours(task.audit, flows)):
        raise SolverError(
            f"The solver's plan failed the independent check, so it is not shown. {faults[0]}."
        )
    return replace(
        result,
        values=np.append(totals, misses),
        short=short,
        doubled=doubled,
        flows=flows if task.keep_hours else None,
    )


def _net_out(task: NodeTask, x: Floats) -> float:
    """Stops stores from charging and discharging at once, wherever that loses nothing: the store
    earns no credit, and the energy saved can be left unmade. Gives the mean energy still lost."""
    hour, lost = task.hour, 0.0
    cost = hour.on_columns(task.cost)
    harmless = (hour.on_columns(task.rows) >= 0).all(axis=0) & (cost >= 0)
    harmless[hour.weighted] = False
    is_source = harmless & (np.count_nonzero(hour.matrix[hour.balances], axis=0) == 1)
    is_source[[store.discharge for store in hour.stores]] = False
    for store in hour.stores:
        efficiency, balance = hour.efficiency(store), hour.matrix[store.balance]
        both = np.minimum(x[store.discharge], efficiency * x[store.charge])
        if not both.any():
            continue
        loss = 1 / efficiency - 1
        surplus = both * loss
        if harmless[store.discharge]:
            sources = np.flatnonzero(is_source & (balance > 0))
            for j in sources[np.argsort(-cost[sources])]:
                less = np.minimum(x[j] * balance[j], surplus)
                x[j] -= less / balance[j]
                surplus -= less
            netted = both - surplus / loss if loss else both
            x[store.discharge] -= netted
            x[store.charge] -= netted / efficiency
        lost += float(surplus.mean())
    return lost


def _flows(task: NodeTask, x: Floats) -> Flows:
    """In MW, and levels in MWh."""
    assert task.audit
    flows = np.multiply(x, task.megawatts, out=x)
    flows[[store.level for store in task.hour.stores]] *= task.audit.settings.step_hours
    names = task.hour.columns[["family", "technology"]].tolist()
    return {
        (family.decode(), k): values
        for (family, k), values in zip(names, flows, strict=True)
        if family != b"slack"
    }
