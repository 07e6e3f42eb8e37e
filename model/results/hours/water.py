"""Reservoirs and seasonal stores through a year's hours."""

from dataclasses import dataclass

import numpy as np

from ...case.schema import Floats
from ...case.units import HOURS_PER_YEAR
from .dispatch import NodeHours

_SEASONAL_HOURS = 168  # a store that lasts longer is not seen whole in a week


@dataclass(frozen=True, eq=False)
class Stored:
    """`level` is in MWh and `value` per MWh, both as daily means; a store with no inflow has no
    value here. `inflow` and `spilled` are MWh a year."""

    name: str
    size: float
    level: Floats
    value: Floats | None
    inflow: float
    spilled: float


def rows_a_day(node: NodeHours) -> int:
    """1 for a table of under a month, which is drawn row by row."""
    return max(round(24 / node.calendar.step), 1) if node.calendar.days > 31 else 1


def long_stores(node: NodeHours) -> list[Stored]:
    """The reservoirs, and the stores that last over a week."""
    table, size, dispatch, found = node.table, rows_a_day(node), node.plan.dispatch, []
    own = dispatch[(dispatch["scenario"] == node.scenario) & (dispatch["year"] == node.year)]

    def daily(quantity: str, name: str) -> Floats:
        values = table[quantity, name].to_numpy()
        return np.asarray(values[: len(values) // size * size].reshape(-1, size).mean(axis=1))

    for tech in (t for t in node.plan.case.technologies if t.is_store):
        name, power = tech.technology, node.capacity.get(tech.technology, 0)
        holds = float(own.loc[own["technology"] == name, "storage_mwh"].iloc[0])
        if tech.is_reservoir and power:
            inflow, spilled = (
                HOURS_PER_YEAR * table[f"{q}_mw", name].mean() for q in ("inflow", "spilled")
            )
            value = daily("water_price", name)
            found.append(
                Stored(
                    name,
                    holds,
                    daily("level_mwh", name),
                    None if np.isnan(value).any() else value,
                    inflow,
                    spilled,
                )
            )
        elif power and holds > _SEASONAL_HOURS * power:
            found.append(Stored(name, holds, daily("level_mwh", name), None, 0, 0))
    return found
