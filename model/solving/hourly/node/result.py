"""From a node's dispatch to its result: tidied, added up and audited."""

from dataclasses import replace

import numpy as np

from ....case.schema import Floats
from ....parallel.watch import SolverError
from ....plan.hour_checker import Flows, check_hours
from .netting import net_out
from .problem import NOISE
from .task import NodeResult, NodeTask

_SHORT = 1e-4  # of the peak load: an hour with more unserved than this counts as short
_ROUNDING = 1e-9  # of the peak load: a yearly row that is passed by less is met


def with_dispatch(result: NodeResult, task: NodeTask, x: Floats) -> NodeResult:
    """`x` [column, hour] is changed. Raises SolverError where the audit finds a fault."""
    hour, peak = task.hour, task.peak
    for j in np.flatnonzero(hour.is_unserved):  # the interior-point method leaves traces
        x[j, x[j] <= NOISE * peak] = 0
    wasted = net_out(task, x)
    totals = hour.totals_of(x)
    totals[: hour.plain] = np.maximum(totals[: hour.plain], 0)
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
        wasted=wasted,
        flows=flows if task.keep_hours else None,
    )


def _flows(task: NodeTask, x: Floats) -> Flows:
    """In MW, and levels in MWh."""
    assert task.audit
    flows = np.multiply(x, task.megawatts, out=x)
    flows[[store.level for store in task.hour.stores]] *= task.audit.settings.step_hours
    names = task.hour.columns[["family", "technology"]].tolist()
    count, found = len(task.audit.technologies), dict[tuple[str, int], Floats]()
    for (family, k), values in zip(names, flows, strict=True):
        if (name := family.decode()) == "slack":
            continue
        if k < count or name.startswith("unserved"):
            found[name, k] = values
        else:  # a market's later step
            step, k = divmod(k, count)
            found.setdefault((f"{name} 1", k), found[name, k])
            found[name, k], found[f"{name} {step + 1}", k] = found[name, k] + values, values
    return found
