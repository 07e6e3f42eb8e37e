"""A node's hours as a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..case.schema import Floats
from .hour_checker import Flows, NodeInputs


def hour_table(
    given: NodeInputs, flows: Flows, prices: Floats, values: Mapping[int, Floats]
) -> pd.DataFrame:
    """A row for each row of the hourly table. Columns go by quantity and then by technology or
    zone. `prices` are by [balance, row]. The region's is the mean of its zones', by their load.
    `values` of stored energy are by the store's position."""
    nothing = np.zeros(given.hours.rows)
    columns: dict[tuple[str, str], Any] = (
        {("time", ""): given.hours.time} if given.hours.time else {}
    )
    zones, by_zone = given.zone_names, dict[tuple[str, str], Any]()
    for first, output, name in (0, "power", "demand"), (len(zones), "heat", "heat_demand"):
        loads = np.array([given.load(output, zone) for zone in zones])
        short = np.array([flows.get((f"unserved_{output}", z), nothing) for z in range(len(zones))])
        price = 0 * loads + (prices[first : first + len(zones)] if first < len(prices) else np.nan)
        mean = np.average(price, axis=0, weights=loads + ~loads.any(axis=0))
        for quantity, each, whole in (
            (f"{name}_mw", loads, loads.sum(axis=0)),
            (f"unserved_{output}_mw", short, short.sum(axis=0)),
            (f"{output}_price", price, mean),
        ):
            columns[quantity, ""] = whole
            by_zone |= {(f"zone_{quantity}", z): v for z, v in zip(zones, each, strict=True) if z}
    efficiency = given.settings.electric_heat_efficiency
    for k, tech in enumerate(given.technologies):
        power, to_heat, joint, heat, charge, level = (
            flows.get((name, k), nothing)
            for name in ("power", "electric_heat", "cogeneration", "heat", "charge", "level")
        )
        share, kind = tech.power_share or 0, tech.component
        unused = given.ready(k) - power - to_heat - joint - heat
        amounts = {
            "generation_mw": (power + to_heat + share * joint) * kind.is_generation,
            "heat_supplied_mw": (heat + efficiency * to_heat + (1 - share) * joint)
            * kind.is_source,
            "power_for_heat_mw": to_heat + tech.power_use * heat,
            "curtailed_mw": np.maximum(unused, 0) * bool(tech.output_profile),
            "discharge_mw": (power + heat) * (not kind.is_source),
            "charge_mw": charge,
            "level_mwh": level,
        }
        if tech.is_reservoir:
            amounts["inflow_mw"], amounts["water_price"] = given.offered(k), values[k]
            amounts["spilled_mw"] = np.maximum(given.offered(k) - flows["inflow", k], 0)
        if kind.is_demand_side and kind.is_source:
            amounts["saved_mw"] = power
        for name in "sold", "sent", "sent_back":
            if (name, k) in flows:
                amounts[f"{name}_mw"] = flows[name, k]
                amounts["limit_mw"] = nothing + given.ready(k)
        columns |= {(name, tech.technology): each for name, each in amounts.items()}
    columns |= by_zone
    order = list(dict.fromkeys(name for name, _ in columns))
    return pd.DataFrame(
        {key: columns[key] for key in sorted(columns, key=lambda key: order.index(key[0]))}
    )
