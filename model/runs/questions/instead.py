"""The alternatives that a board asks for: build nothing and buy, and do without a fuel."""

import math
from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.plants import NO_FUEL, fuel_of
from ...case.schema import Technology
from ...case.tree import build_tree
from ...case.units import HOURS_PER_YEAR, significant
from . import fields
from .edits import free_name, markets, with_path
from .question import Answers, Question, mean_load, round_figure
from .world import offered_plant

# Per kW-year in USD or EUR. Assumed: a little over the yearly cost of a new turbine.
_FIRM_PRICE = 120.0
_MOST_FIRM = 2.5  # times the highest mean load, which covers any peak and its reserve


def _ruled_out(case: Case, techs: list[Technology]) -> Case:
    """But for the blocks that the case has committed to."""
    for tech in techs:
        due = np.maximum.accumulate(case.base("min_new_capacity", tech))
        most = np.ceil((due / tech.block_size).round(9)) * tech.block_size
        case = with_path(case, "max_new_capacity", most, tech.technology)
    return case


def _buy(case: Case, a: Answers) -> Case:
    """Firm purchases are the largest market again, contracted to the end of the plan."""
    case = _ruled_out(case, [tech for tech in offered_plant(case) if tech.output == "power"])
    market = max(markets(case), key=lambda tech: case.base("capacity", tech).max())
    size = round_figure(mean_load(case) / 500)
    most = _MOST_FIRM * build_tree(case).load.max() / HOURS_PER_YEAR
    firm = replace(
        market,
        technology=free_name(case, "Firm purchases"),
        capacity=0.0,
        block_size=size,
        max_blocks=math.ceil(most / size),
        max_blocks_per_year=None,
        build_cost=0.0,
        fixed_cost=a["price"],
        lifetime=len(case.years),
        lead_time=0,
        firm_share=1.0,
        sale_share=0.0,
        replaces="",
        bought=True,
        existing_fixed_cost=0.0,
        can_close=False,
        assumed=True,
        source="Assumed",
    )
    copied = [
        replace(row, technology=firm.technology)
        for row in case.branches
        if row.technology == market.technology and row.parameter == "cost"
    ]
    cost = case.own("cost", market)
    case = replace(
        case, technologies=(*case.technologies, firm), branches=(*case.branches, *copied)
    )
    return with_path(case, "cost", cost, firm.technology)


BUY = Question(
    "Should we build nothing, and buy instead?",
    "Build nothing and buy",
    "No new power plant or store that is not committed. Firm purchases fill the gap, at the "
    "market's hourly price.",
    {
        "price": replace(
            price := fields.price(
                "Price of firm supply", "For capacity and its delivery.", "kW-year", 2, 8
            ),
            start=lambda c: _FIRM_PRICE if c.currency in ("USD", "EUR") else price.start(c),
        )
    },
    _buy,
    lambda case, a: (
        f"build nothing and buy, at an assumed {significant(a['price'])} {case.currency}/kW-year"
    ),
    remark=lambda case, a: (
        "It assumes that the neighbours have enough to sell, and can deliver it."
    ),
    fits=lambda case: bool(markets(case)),
)


def new_fuels(case: Case) -> list[str]:
    """That new plant could burn, with gas first."""
    fuels = dict.fromkeys(fuel_of(case, tech) for tech in offered_plant(case))
    return sorted(fuels.keys() - {NO_FUEL}, key=lambda fuel: (fuel != "gas", fuel))


BAN = Question(
    "Can we do without new gas?",
    "No new plant on a fuel",
    "Existing plants stay.",
    {"fuel": fields.choice("Fuel", "Any that new plant could burn.", new_fuels)},
    lambda case, a: _ruled_out(
        case, [t for t in offered_plant(case) if fuel_of(case, t) == a["fuel"]]
    ),
    lambda case, a: f"no new {a['fuel']}",
    fits=lambda case: bool(new_fuels(case)),
)
