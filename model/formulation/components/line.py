"""A line. What it sends either way is its output, so the limits on output are its limits."""

from ..context import Context, Expression, Node, Rates


def sending_costs(c: Context, node: Node, rates: Rates) -> list[Expression]:
    return [rates.alone[k] * sent for k in c.lines for sent in c.outputs(node, k)]
