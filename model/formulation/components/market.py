"""A market: the limit on sales, what they earn, and the steps of a price that answers to trade.

Purchases are its output. Each step has variables of its own, at the places in `Context.steps`.
"""

from itertools import product

from ..context import Context, Expression, Node, Rates, Rows
from ..drivers import NOW, ready_by_row, ready_now


def sale_limit(c: Context) -> Rows:
    """A year's sales ≤ 8760 × sale_share × the mean of ready(h) × MW(t), in equal steps."""
    for k, market in c.markets.items():
        share = c.scale.megawatt * market.sale_share * float(ready_by_row(c, k).mean())
        share /= len(c.steps[k])
        for node, step in product(c.nodes, c.steps[k]):
            yield (*node, step), c.model.sold[*node, step] - share * c.megawatts(node, k) <= 0


def hourly_sales(c: Context) -> Rows:
    """sold ≤ sale_share × ready(h) × MW(t), in equal steps."""
    for k, market in c.markets.items():
        share = market.sale_share / len(c.steps[k])
        for step in c.steps[k]:
            yield (*NOW, step), c.model.sold[*NOW, step] <= share * ready_now(c, k)


def trade_costs(c: Context, node: Node, rates: Rates) -> list[Expression]:
    """What sales earn, and what each step adds to the fee."""
    return [rates.sale[k] * c.amount("sold", node, k) for k in c.markets] + [
        rates.money * fee * (c.output_in_step(node, k, step) + c.model.sold[*node, step])
        for k, market in c.markets.items()
        for step, fee in zip(c.steps[k], market.step_fees, strict=True)
        if fee
    ]
