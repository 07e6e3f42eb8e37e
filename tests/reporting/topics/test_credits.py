from dataclasses import replace

import numpy as np

from model.reporting.topics.hours.credits import credit_items
from tests.helpers import COAL, exact, small, tech


def test_the_few_credits_that_matter_are_bars_and_all_are_in_the_table():
    old = [replace(COAL, technology=f"Unit {n:02}", capacity=5) for n in range(12)]
    wind = tech("Wind", block_size=40, build_cost=1)
    plan = exact(small(*old, wind))
    chart, table = credit_items(plan, np.linspace(0.9, 0.3, 13)[None], 0, 0)
    (bars,) = chart.traces
    assert bars.kind == "bar" and len(bars.x) == 7
    assert (list(bars.x)[-1], list(bars.y)[-1]) == ("Wind", 30)
    assert len(table.frame) == 13
    assert table.frame.iloc[0].tolist() == ["Wind", 40, 30, "41 % (onshore wind)"]
