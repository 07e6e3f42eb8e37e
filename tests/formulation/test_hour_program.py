"""The compiled hour keeps what its model says, and refuses what it cannot represent."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from pytest import approx

from model.case.tree import build_tree
from model.formulation.drivers import shape_names
from model.formulation.hour import build_hour
from model.formulation.hour_matrix import compile_hour, compile_with_hours
from model.formulation.hour_program import Unrepresentable
from model.solving.hourly.node import solve
from model.solving.hourly.node.task import NodeTask
from model.solving.hourly.nodes import Nodes
from tests.helpers import GAS, small, tech, with_hours

BATTERY = tech("Battery", capacity=30, storage_hours=2, efficiency=0.8)
TREE = build_tree(with_hours(small(BATTERY, GAS), demand=[1, 3]))
STORE, PLANT = (0, 0, 0), (0, 0, 1)


def two_plants(hours):
    """Half of the first driver and twice the second are load. The cheap plant is held by both the
    third and the fourth, which take turns to be the tighter."""
    m = pyo.ConcreteModel()
    m.power = pyo.Var([(0, 0, 0), (0, 0, 1)], within=pyo.NonNegativeReals)
    m.unserved_power = pyo.Var([(0, 0)])
    m.driver = pyo.Var(range(5))
    (cheap, dear), unserved, d = m.power.values(), m.unserved_power[0, 0], m.driver
    load = 0.5 * d[0] + 2 * d[1]
    m.hourly_balance = pyo.Constraint(expr=cheap + dear + unserved - load == 0)
    m.hourly_unserved = pyo.Constraint(expr=unserved <= load)
    m.cheap_output = pyo.Constraint(expr=2 * cheap <= d[2])
    m.cheap_line = pyo.Constraint(expr=cheap <= d[3])
    m.dear_output = pyo.Constraint(expr=dear <= d[4])
    shapes = np.tile([[0.5, 1.5], [1, 1], [1, 1], [0.5, 1.5], [1, 1]], hours // 2)
    return compile_hour(m, shapes)


def two_plants_totals(drivers):
    load = 0.5 * drivers[0] * np.array([0.5, 1.5]) + 2 * drivers[1]
    cheap = np.minimum(load, np.minimum(drivers[2] / 2, drivers[3] * np.array([0.5, 1.5])))
    dear = np.minimum(load - cheap, drivers[4])
    return np.mean([cheap, dear, load - cheap - dear], axis=1)


@pytest.mark.parametrize(("method", "hours"), [("highs", 2), ("quick", 240), ("interior", 240)])
def test_loads_with_coefficients_and_a_plant_with_two_limits(method, hours, monkeypatch):
    """Loads are 50 and 110. The cheap plant gives 20 and 45, and the dear one 30 and 50."""
    if method == "interior":
        monkeypatch.setattr(solve, "_quickly", lambda *_: None)
    drivers, cost, none = np.array([120.0, 10, 90, 40, 50]), np.array([1.0, 2, 10]), np.zeros(0)
    given = two_plants(hours), drivers, cost, np.zeros((0, 3)), none, none, cost < 0
    result = solve.solve_node(NodeTask(*given, gap=1e-6, megawatts=1))
    assert (result.method, result.values) == (method, approx([32.5, 40, 7.5], abs=1e-3))
    result = solve.solve_node(NodeTask(*given, gap=1e-6, megawatts=1, estimate=0))
    assert result.cuts[0] @ [32.5, 40, 7.5, *drivers] == approx(0, abs=1e-3)
    for other in np.random.default_rng(0).uniform(0, 2, (50, 5)) * drivers:
        assert (np.array(result.cuts) @ [*two_plants_totals(other), *other] >= -1e-6).all()


def compiled(model):
    return compile_hour(model, np.array([TREE.hours.shape(name) for name in shape_names(TREE)]))


def test_a_store_is_found_by_its_names():
    hour = compiled(build_hour(TREE))
    (store,) = hour.stores
    columns = hour.columns[[store.discharge, store.charge, store.level]]
    assert columns["family"].tolist() == [b"power", b"charge", b"level"]
    assert columns["technology"].tolist() == [0, 0, 0]
    rows = hour.rows[[store.balance, store.row]]
    assert rows["family"].tolist() == [b"hourly_balance", b"store_level"]
    assert (hour.efficiency(store), hour.limits[store.level].sum()) == (0.8, 2)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (lambda m: m.power[PLANT] <= 5, "does not follow a driver"),
        (lambda m: m.power[PLANT] - m.driver[0] == 0, "an equality is no balance"),
        (lambda m: m.level_before[STORE] <= m.driver[0], "only a store may look"),
        (lambda m: m.power[PLANT] >= 0.1 * m.driver[0], "not an upper limit"),
        (lambda m: m.power[PLANT] <= m.driver[0] - m.driver[1], "is negative"),
        (lambda m: m.power[STORE] + m.charge[STORE] <= m.driver[0], "a store is not plain"),
    ],
)
def test_a_row_that_is_refused(row, fault):
    model = build_hour(TREE)
    model.extra = pyo.Constraint(expr=row(model))
    with pytest.raises(Unrepresentable, match=fault):
        compiled(model)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda m: m.power[PLANT].setub(5), "does not follow a driver"),
        (lambda m: m.power[PLANT].setlb(1), "does not follow a driver"),
        (lambda m: m.del_component("hourly_unserved"), "a variable has no limit"),
    ],
)
def test_a_variable_that_is_refused(change, fault):
    change(model := build_hour(TREE))
    with pytest.raises(Unrepresentable, match=fault):
        compiled(model)


def changed(hour, name, index, value):
    array = getattr(hour, name).copy()
    array[index] = value
    return replace(hour, **{name: array})


def weighted(hour, column, *weights):
    return replace(
        hour,
        weighted=np.array([column]),
        weights=np.array([weights], float),
        summed_in=np.array([0]),
    )


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda h, s: changed(h, "shapes", (0, 0), -1), "is negative"),
        (lambda h, s: weighted(h, s.discharge, 1, 2), "a store's cost varies"),
        (lambda h, s: changed(h, "shapes", (h.limits[s.level].argmax(), 0), 0.5), "not plain"),
        (lambda h, s: changed(h, "matrix", (s.balance, s.charge), -0.5), "not plain"),
        (lambda h, s: changed(h, "limits", (s.level, 0), 1), "not plain"),
        (lambda h, s: changed(h, "demands", (s.row, 0), 1), "not plain"),
        (lambda h, s: changed(h, "matrix", (s.row, 1), 1), "not plain"),
        (lambda h, s: changed(h, "matrix", (s.balance, s.discharge), 0.9), "not plain"),
    ],
)
def test_arrays_that_are_refused(change, fault):
    hour = compiled(build_hour(TREE))
    with pytest.raises(Unrepresentable, match=fault):
        change(hour, *hour.stores)


def test_a_slack_in_a_balance_is_refused():
    hour = two_plants(2)
    with pytest.raises(Unrepresentable, match="a slack is not in its own row alone"):
        changed(hour, "matrix", (hour.balances[0], hour.slacks[0]), 1)


def test_a_yearly_row_on_a_total_with_hourly_weights_is_refused(monkeypatch):
    """The plant's output stands in for a weighted total, so its yearly limit is such a row."""

    def with_weights(tree, scale):
        program, hour, coupling = compile_with_hours(tree, scale)
        totals = np.hstack([coupling.totals, coupling.totals[:, [1]]])
        return program, weighted(hour, 1, 1, 2), replace(coupling, totals=totals)

    monkeypatch.setattr("model.solving.hourly.nodes.compile_with_hours", with_weights)
    with pytest.raises(Unrepresentable, match="a total that has hourly weights"):
        nodes = Nodes(TREE)
        nodes.tasks(nodes.program.lower, nodes.program.objective, 1e-4)
