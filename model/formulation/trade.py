"""One function per family of constraints on markets and hourly prices."""

import numpy as np

from ..case.schema import Floats
from .constraints import Rows
from .context import Context

# Shares of the hours. More steps would slow the master by more than they save in cuts.
_PRICE_STEPS = (0, 0.5, 1)


def _ready(c: Context, k: int) -> Floats:
    """ready(h), which is 1 without hours."""
    tech, hours = c.tree.technologies[k], c.tree.hours
    if not hours:
        return np.ones(1)
    return tech.ready * hours.columns.get(tech.ready_profile, np.ones(hours.rows))


def sale_limit(c: Context) -> Rows:
    """A year's sales ≤ 8760 × sale_share × the mean of ready(h) × MW(t)."""
    for k in c.markets:
        share = c.scale.megawatt * c.tree.technologies[k].sale_share * float(_ready(c, k).mean())
        for node in c.nodes:
            yield (*node, k), c.model.sold[*node, k] - share * c.megawatts(node, k) <= 0


def premium_range(c: Context) -> Rows:
    """With w = ±(shape − 1) and any θ: ±premium ≤ θ × amount + mean(limit × max(0, w − θ)).

    The hours imply these rows. They spare the search its first cuts, and keep it bounded.
    """
    count = 0
    for name, technologies in c.premiums.items():
        for k, decisions in technologies.items():
            tech, hours, is_sale = c.tree.technologies[k], c.tree.hours, name == "sold_premium"
            assert hours
            limit = hours.shape(tech.profile) if tech.profile else _ready(c, k)
            limit = c.scale.megawatt * limit * (tech.sale_share if is_sale else 1)
            for sign in 1, -1:
                weights = sign * (hours.shape(tech.price_profile) - 1)
                is_sought = (sign > 0) == is_sale  # dear hours for sales, cheap ones for output
                for step in np.quantile(weights, _PRICE_STEPS if is_sought else [1]).tolist():
                    beyond, count = float((limit * np.maximum(weights - step, 0)).mean()), count + 1
                    for node in c.nodes:
                        amount = sum(c.model.component(each)[*node, k] for each in decisions)
                        share = c.input("availability", node)[k] if tech.profile else 1
                        most = step * amount + beyond * share * c.megawatts(node, k)
                        yield (*node, count), sign * c.model.component(name)[*node, k] - most <= 0


TRADE = (sale_limit, premium_range)
