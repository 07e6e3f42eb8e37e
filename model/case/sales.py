"""Refuses a tree in which load would be shed to sell."""

import numpy as np

from .components.component import DEPTHS
from .components.market import Market
from .errors import CaseError, Problem
from .schema import Floats
from .tree import Tree
from .units import rounded_up, significant


def best_sale_prices(tree: Tree) -> dict[str, float]:
    """The most that a MWh earns in each market that has or can get a connection."""
    best = {}
    for k, tech in enumerate(tree.technologies):
        is_there = tree.capacity[:, :, k].any() or tech.block_size * tech.max_blocks
        if isinstance(market := tech.component, Market) and is_there:
            shape = tree.hours.shape(tech.price_profile) if tree.hours else np.ones(1)
            cost = tree.cost[:, :, k]
            prices = np.outer([cost.min(), cost.max()], [shape.min(), shape.max()])
            best[tech.technology] = float(prices.max()) - tech.fee - market.step_fees[0]
    return best


def most_price_factors(tree: Tree) -> Floats:
    """By technology: how many times dearer it may be drawn before load would be shed to sell."""
    best, blackout = best_sale_prices(tree), tree.settings.shortfall_cost or np.inf
    prices = np.array(
        [
            best.get(tech.technology, 0) + tech.fee + DEPTHS[0] * tech.price_impact
            for tech in tree.technologies
        ]
    )
    return np.where(prices > 0, (1 - 1e-9) * blackout / np.maximum(prices, 1e-9), np.inf)


def check_sales(tree: Tree) -> None:
    """Raises CaseError where a sale could earn more than unserved energy costs."""
    blackout = tree.settings.shortfall_cost
    problems = [
        Problem(
            f"A sale to {name} could earn {significant(price, 4)} per MWh, which is more than the "
            f"{significant(blackout, 4)} that unserved energy costs. Load would be shed to sell.",
            f"Raise shortfall_cost to {significant(rounded_up(price, 2))} or more, or lower that "
            "market's price. Check its unit and currency too.",
            "technologies",
            column="cost",
        )
        for name, price in best_sale_prices(tree).items()
        if blackout is not None and price > blackout
    ]
    if problems:
        raise CaseError(problems)
