"""The cost of a plan's bad outcomes, and what giving them weight can save."""

from collections.abc import Sequence

import numpy as np

from ...plan.accounts import tail_shares
from ...plan.plan import Plan
from ...studies.hedging import Estimate
from ..averages import weights
from ..bound import open_share


def tail(plan: Plan) -> tuple[float, float]:
    """The spending and the penalties of the outcomes that are worst in both together."""
    rows = plan.scenarios
    shares = tail_shares(rows["cost"].to_numpy(), weights(plan), plan.case.settings.risk_level)
    return float(shares @ rows["spending"]), float(shares @ rows["penalties"])


def tail_saving(plans: Sequence[Plan]) -> tuple[Plan, Estimate]:
    """The safest plan of a risk sweep, and what the best one saves in the tail against the first.

    The last plan gives the tail most weight, so its gap is what may still be found.
    """
    worst = np.array([sum(tail(plan)) for plan in plans])
    safest, last = int(worst.argmin()), plans[-1]
    found = float(worst[0] - worst[safest])
    least = max(found - open_share(plans[0]) * abs(worst[0]), 0)
    most = max(found, worst[0] - worst[-1] + open_share(last) * abs(worst[-1]))
    return plans[safest], Estimate(found, least, most)
