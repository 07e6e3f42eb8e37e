"""Heat that is made from power."""

from ..context import Context, Expression, Node


def power_for_heat(c: Context, node: Node) -> Expression:
    """Σ power_use × y + Σ x̄."""
    drawn = -sum(c.power_of(node, k) for k in c.heaters)
    return drawn + sum(c.amount("electric_heat", node, k) for k in c.electric_heaters)
