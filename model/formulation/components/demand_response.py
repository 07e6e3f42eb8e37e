"""The demand side, which can save no more than the load."""

from ...case.balances import Balance
from ..context import Context, Rows
from ..drivers import NOW, load_now


def _in_balance(c: Context, balance: Balance) -> list[int]:
    """Those that save its load, or shift it."""
    return [k for k in c.members_of(balance) if c.tree.technologies[k].is_demand_side]


def demand_side_limit(c: Context) -> Rows:
    """A zone's demand side + its unserved power ≤ its load."""
    for number, balance in enumerate(c.balances):
        for node in c.nodes if (savers := _in_balance(c, balance)) else ():
            less = sum(c.power_of(node, k) for k in savers) + c.unserved(node, balance)
            yield (*node, number), less <= c.load(node, balance)


def hourly_demand_side(c: Context) -> Rows:
    """A zone's demand side + its unserved power ≤ the row's load."""
    for number, balance in enumerate(c.balances):
        if savers := _in_balance(c, balance):
            less = sum(c.power_of(NOW, k) for k in savers) + c.unserved(NOW, balance)
            yield (*NOW, number), less <= load_now(c, balance)
