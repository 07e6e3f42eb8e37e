"""Stops stores, lines and markets from working both ways at once, wherever that loses nothing.

That is where neither way earns a credit, and the energy saved can be left unmade.
"""

import numpy as np

from ....case.schema import Floats
from ....formulation.program import of_family
from .task import NodeTask


def net_out(task: NodeTask, x: Floats) -> tuple[float, float]:
    """Changes `x` [column, hour]. Gives the mean energy that stores, and lines, still lose so."""
    hour = task.hour
    cost, terms = hour.on_columns(task.cost), hour.matrix[hour.balances]
    is_free = hour.on_columns(task.rows).min(axis=0, initial=0) >= 0  # less breaks no yearly row
    harmless = is_free & (cost >= 0)
    harmless[hour.weighted] = False
    is_source = harmless & (np.count_nonzero(terms, axis=0) == 1)
    is_source[[store.discharge for store in hour.stores]] = False

    def net(out: int, back: int, share: float, loss: float, balance: Floats) -> Floats:
        """Lowers `out`, and `back` by `share` of that, which leaves `loss` of it in a balance.
        Gives what could not be lowered."""
        both = np.minimum(x[out], x[back] / share)
        if not (both.any() and harmless[out] and harmless[back]):
            return both
        surplus, sources = both * loss, np.flatnonzero(is_source & (balance > 0))
        for j in sources[np.argsort(-cost[sources])] if loss else ():
            less = np.minimum(x[j] * balance[j], surplus)
            x[j] -= less / balance[j]
            surplus -= less
        left = surplus / loss if loss else surplus
        x[out] -= both - left
        x[back] -= share * (both - left)
        return left

    def pairs(first: str, second: str) -> list[tuple[int, int]]:
        names = hour.columns[["family", "technology"]].tolist()
        own = np.flatnonzero(of_family(hour.columns, first)).tolist()
        return [(j, names.index((second.encode(), names[j][1]))) for j in own]

    in_stores = in_lines = 0.0
    for store in hour.stores:
        share = 1 / hour.efficiency(store)
        left = net(store.discharge, store.charge, share, share - 1, hour.matrix[store.balance])
        for j in store.inflow if harmless[[store.discharge, *store.inflow]].all() else ():
            loss = 1 - 1 / share  # which is spilled instead
            both = np.minimum(x[[store.discharge, store.charge]].min(axis=0), x[j] / (loss or 1))
            x[[store.discharge, store.charge, j]] -= np.outer([1, 1, loss], both)
            left = np.minimum(x[store.discharge], x[store.charge] / share)
        in_stores += (share - 1) * float(left.mean())
    for sent, back in pairs("sent", "sent_back"):
        arrives = float(terms[:, sent].max())
        for out, other in (sent, back), (back, sent):  # the far end's balance stays as it is
            net(out, other, arrives, 1 - arrives**2, terms[terms[:, out].argmin()])
        in_lines += 2 * (1 - arrives) * float(np.minimum(x[sent], x[back]).mean())
    for sold, bought in pairs("sold", "power"):
        if is_free[bought] and cost[bought] + cost[sold] >= 0:
            x[[sold, bought]] -= np.minimum(x[sold], x[bought])
    return in_stores, in_lines
