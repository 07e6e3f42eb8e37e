"""The hardest week, and what each technology gives in the tightest hours."""

import numpy as np
from pytest import approx

from model.reporting.topics.hours.dispatch import day_map
from model.results.hours.dispatch import NodeHours
from tests.helpers import exact, small, tech, with_hours


def test_the_hardest_week_has_the_tightest_margin_whatever_the_rounding():
    """Load peaks in the first week, but in the third half of the plant is out."""
    load, ready = np.full(4 * 168, 100.0), np.ones(4 * 168)
    load[50], ready[400] = 150, 0.5
    gas = tech("Gas", capacity=250, cost=50, ready_profile="ready")
    plan = exact(with_hours(small(gas, load=load.mean()), demand=load, ready=ready))
    table = plan.hours(2030)
    table.loc[600, ("unserved_power_mw", "")] = 3e-12
    node = NodeHours(plan, 2030, plan.scenarios["scenario"][0], table)
    assert node.margin[[50, 400]] == approx([100, 25])
    assert 400 in node.rows("hardest")[0]
    assert day_map(node, "shortfall", 0).takeaway == "All demand is served in every hour."
