"""What bounds the worth of output and sales, where a price varies by the hour."""

import numpy as np

from .context import Context, Rows
from .drivers import ready_by_row

# Shares of the hours. More steps would slow the master by more than they save in cuts.
_PRICE_STEPS = (0, 0.5, 1)


def premium_range(c: Context) -> Rows:
    """With w = ±(shape − 1) and any θ: ±premium ≤ θ × amount + mean(limit × max(0, w − θ)).

    The hours imply these rows. They spare the search its first cuts, and keep it bounded.
    """
    count = 0
    for name, technologies in c.premiums.items():
        for k, decisions in technologies.items():
            tech, hours, is_sale = c.tree.technologies[k], c.tree.hours, name == "sold_premium"
            assert hours
            limit = hours.shape(tech.profile) if tech.profile else ready_by_row(c, k)
            limit = c.scale.megawatt * limit * (c.markets[k].sale_share if is_sale else 1)
            for sign in 1, -1:
                weights = sign * (hours.shape(tech.price_profile) - 1)
                is_sought = (sign > 0) == is_sale  # dear hours for sales, cheap ones for output
                for step in np.quantile(weights, _PRICE_STEPS if is_sought else [1]).tolist():
                    beyond, count = float((limit * np.maximum(weights - step, 0)).mean()), count + 1
                    for node in c.nodes:
                        amount = sum(c.amount(each, node, k) for each in decisions)
                        share = c.input("availability", node)[k] if tech.profile else 1
                        most = step * amount + beyond * share * c.megawatts(node, k)
                        yield (*node, count), sign * c.model.component(name)[*node, k] - most <= 0
