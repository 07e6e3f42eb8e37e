from dataclasses import replace

import numpy as np
import pytest

from model import SolverError
from model.case.hours import Hours
from model.case.schema import Settings
from model.case.tree import build_tree
from model.formulation import hour
from model.formulation.drivers import size_now
from model.plan.hour_checker import NodeInputs, check_hours
from tests.helpers import GAS, MARKET, TIE, exact, small, tech, two_zones, with_hours

PLANTS = (
    tech("Battery", capacity=30, storage_hours=1.5, efficiency=0.8),
    GAS,
    tech("Solar", capacity=150, profile="sun"),
)
GIVEN = NodeInputs(
    PLANTS,
    Settings(),
    Hours.of({"sun": [0, 1]}),
    np.array([30, 100, 150]),
    np.array([1, 1, 0.5]),
    (100, 0, 0),
)
FLOWS = {
    ("power", 0): [24, 0],
    ("charge", 0): [0, 30],
    ("level", 0): [0, 24],
    ("power", 1): [76, 0],
    ("power", 2): [0, 130],
}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({}, None),
        ({("power", 1): [75, 0]}, "Power does not balance in row 1"),
        ({("heat", 1): [0, 1]}, "Heat does not balance in row 2"),
        ({("power", 1): [75, 0], ("power", 2): [1, 130]}, "Solar gives too much in row 1"),
        ({("power", 1): [75, 0], ("unserved_power", 0): [1, 0]}, "Unserved power is not allowed"),
        ({("level", 0): [0, 30]}, "Battery's level jumps"),
        ({("level", 0): [30, 54]}, "Battery overflows in row 2"),
        ({("level", 0): [-1, 23]}, "negative"),
        ({("charge", 0): [0, 31]}, "Battery charges too fast"),
    ],
)
def test_a_spoilt_dispatch(changes, fault):
    faults = check_hours(GIVEN, {key: np.array(v, float) for key, v in (FLOWS | changes).items()})
    assert fault in " ".join(faults) if fault else not faults


def test_a_wrong_hourly_model_never_reaches_the_user(monkeypatch):
    def store_size(c):
        yield (0, 0, 0), c.model.level[0, 0, 0] <= 9 * size_now(c, 0)

    families = [store_size if f is hour.store_size else f for f in hour.FAMILIES]
    monkeypatch.setattr(hour, "FAMILIES", families)
    with pytest.raises(SolverError, match="Battery overflows"):
        exact(with_hours(small(*PLANTS), sun=[0, 0, 0, 1, 1, 1]))


def test_a_store_without_hours_counts_towards_the_reserve_alone():
    store = replace(PLANTS[0], firm_share=1, cost=-5)
    plan = exact(small(replace(GAS, firm_share=1), store, reserve_margin=0.3, load_factor=1))
    assert not plan.dispatch["discharge_mwh"].any()


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({}, None),
        ({("sold", 2): 30, ("power", 0): 100}, "Market"),
        ({("sent", 3): 30, ("power", 0): 100, ("power", 1): 23}, "Tie"),
        ({("power", 0): 89, ("power", 1): 33}, "Power does not balance"),  # though the region does
        ({("power", 1): 30}, "Power does not balance"),  # as if nothing were lost
    ],
)
def test_a_spoilt_sale_or_flow(changes, fault):
    tree = build_tree(two_zones(replace(MARKET, zone="North"), line=replace(TIE, efficiency=0.9)))
    sizes, hours = np.array([100, 100, 40, 20]), Hours.of({"demand": [1]})
    given = NodeInputs(
        tree.technologies, Settings(), hours, sizes, np.ones(4), (100, 0, 0), tree.zones
    )
    flows = {("power", 0): 90, ("power", 1): 32, ("sold", 2): 20, ("sent", 3): 20} | changes
    faults = check_hours(given, {key: np.array([mw], float) for key, mw in flows.items()})
    assert [fault in text for text in faults[:1]] == [True] * bool(fault)
