"""What makes power or heat. Purchases, discharge and saved load are output of the same kind."""

from ..context import Context, Expression, Node, Rates, Rows


def output_costs(c: Context, node: Node, rates: Rates) -> list[Expression]:
    """Of x, x̄, y and x̃."""
    m = c.model
    return (
        [rates.alone[k] * c.amount("power", node, k) for k in c.plants]
        + [rates.alone[k] * c.amount("electric_heat", node, k) for k in c.electric_heaters]
        + [rates.alone[k] * m.heat[*node, k] for k in c.heaters]
        + [rates.joint[k] * m.cogeneration[*node, k] for k in c.cogenerators]
    )


def variable_share(c: Context) -> Rows:
    """Σ over variable technologies (x + γ x̃) ≤ max_variable_share × (demand + large_load)."""
    share = c.settings.max_variable_share
    variable = [k for k in c.generators if c.tree.technologies[k].variable]
    if share is not None and variable:
        for node in c.nodes:
            power = sum(c.power_of(node, k) for k in variable)
            yield node, power <= share * c.load(node)
