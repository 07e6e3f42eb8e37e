"""A market: the limit on sales, and what they earn. Purchases are its output."""

from ..context import Context, Expression, Node, Rates, Rows
from ..drivers import NOW, ready_by_row, ready_now


def sale_limit(c: Context) -> Rows:
    """A year's sales ≤ 8760 × sale_share × the mean of ready(h) × MW(t)."""
    for k, market in c.markets.items():
        share = c.scale.megawatt * market.sale_share * float(ready_by_row(c, k).mean())
        for node in c.nodes:
            yield (*node, k), c.model.sold[*node, k] - share * c.megawatts(node, k) <= 0


def hourly_sales(c: Context) -> Rows:
    """sold ≤ sale_share × ready(h) × MW(t)."""
    for k, market in c.markets.items():
        yield (*NOW, k), c.model.sold[*NOW, k] <= market.sale_share * ready_now(c, k)


def sale_costs(c: Context, node: Node, rates: Rates) -> list[Expression]:
    return [rates.sale[k] * c.model.sold[*node, k] for k in c.markets]
