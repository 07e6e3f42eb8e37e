"""One year of a plan as the folder of CSV files that `pypsa.Network` opens."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...case.case import Case
from ...case.units import HOURS_PER_YEAR
from ...files.reading.time_labels import stamps
from ...plan.plan import Plan
from ...results.pypsa_network import Network, network_of
from ...tables.opening.delimited import write_csv

KINDS = "buses", "carriers", "loads", "generators", "links", "storage_units", "global_constraints"
_LAYOUT = "1.0.0"  # the PyPSA version whose layout this is
_NOT_CARRIED = (
    "Orders, closures, the other years and the other scenarios. Every MW is fixed.",
    "Build costs, upkeep, contracts that are paid whether or not they run, and penalties other "
    "than that for unserved energy. They are the other costs above.",
    "The reliability standard, the reserve margin, unit sizes and outages. A plant has its mean "
    "ready share in every hour.",
    "Reactances, ramps, start-ups and least loads, of which the plan knows nothing. A line is a "
    "link each way, and each has the line's whole MW.",
    "The weight on CO₂. With λ = 0 cost only breaks ties, and PyPSA may find a cheaper dispatch.",
    "Technologies with no MW in that year, and stores in a case without hours.",
)
_READING = (
    "A fleet with a spread of heat rates, or a market with a price impact, is three generators.",
    "Sales are generators with negative output. A store's parts are in its storage unit.",
    "Co-generation, and any line, store or heat pump that is under a yearly limit, draws on a "
    "generator at a bus of its own. That generator has its MW, its costs and its CO₂.",
    "A generator named counter only counts a link's flow in a yearly limit.",
    "Marginal costs hold the carbon price, fees and subsidies on output.",
)


def _snapshots(case: Case, network: Network) -> bytes:
    step = case.settings.step_hours
    times: Any = stamps(case.hours.time) if case.hours and case.hours_in_use else None
    if times is None or not (np.diff(times).astype(int) > 0).all():
        times = pd.date_range(
            str(network.year), periods=network.rows, freq=pd.Timedelta(hours=step)
        )
    weight = HOURS_PER_YEAR / network.rows
    rows = ([n, str(time), weight, step, weight] for n, time in enumerate(pd.to_datetime(times)))
    return write_csv([["", "snapshot", "objective", "stores", "generators"], *rows])


def _tables(network: Network) -> Iterator[tuple[str, bytes]]:
    """An attribute that changes from row to row has a file of its own."""
    for kind, items in network.tables.items():
        static: dict[str, dict[str, Any]] = {name: {} for name in items}
        series: dict[str, dict[str, list[float]]] = {}
        for name, attributes in items.items():
            for attribute, value in attributes.items():
                if np.ndim(value) and np.ptp(value):
                    series.setdefault(attribute, {})[name] = value.tolist()
                else:
                    static[name][attribute] = np.ravel(value)[0].item()
        columns = list(dict.fromkeys(column for each in static.values() for column in each))
        blank = 0.0 if kind == "carriers" else ""
        rows = ([name, *(each.get(c, blank) for c in columns)] for name, each in static.items())
        yield f"{kind}.csv", write_csv([["name", *columns], *rows])
        for attribute, by_name in series.items():
            hours = zip(range(network.rows), *by_name.values(), strict=True)
            yield f"{kind}-{attribute}.csv", write_csv([["", *by_name], *hours])


def _readme(plan: Plan, network: Network) -> str:
    currency, limits = plan.case.currency, [f"{limit.meaning}." for limit in network.limits]
    lists = {"Not carried over": _NOT_CARRIED, "Yearly limits": limits, "To read it": _READING}
    return "\n\n".join(
        [
            f"{plan.case.name}: {network.year} in the scenario {network.scenario}",
            'import pypsa\nn = pypsa.Network("this folder")\nn.optimize()\nn.objective',
            f"The plan's running cost, to set against n.objective: {network.running_cost:,.0f} "
            f"{currency}. Its other costs in that year: {network.other_costs:,.0f} {currency}. "
            f"Neither is discounted. Power is in MW. {plan.message} PyPSA may save up to "
            "about that gap of the year's whole cost.",
            *("\n- ".join([f"{title}:", *lines]) for title, lines in lists.items() if lines),
        ]
    )


def pypsa_files(
    plan: Plan, year: int | None = None, scenario: str | None = None
) -> dict[str, bytes]:
    network = network_of(plan, year, scenario)
    facts = {n: getattr(network, n) for n in ("year", "scenario", "running_cost", "other_costs")}
    return {
        "README.txt": f"{_readme(plan, network)}\n".encode(),
        "meta.json": json.dumps(facts | {"currency": plan.case.currency}).encode(),
        "network.csv": write_csv([["name", "pypsa_version"], [plan.case.name, _LAYOUT]]),
        "snapshots.csv": _snapshots(plan.case, network),
        **dict(_tables(network)),
    }
