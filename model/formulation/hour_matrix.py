"""Translates the model of one hour, and its coupling to the yearly model, to arrays."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ..case.schema import Floats
from ..case.tree import Tree
from .build import build_model
from .context import Expression
from .drivers import shape_names
from .hour import build_hour
from .hour_program import Coupling, HourProgram, Store, Unrepresentable
from .matrix import compile_model, labelled
from .program import Program, labels, of_family
from .scale import Scale


def _linear(
    expressions: Iterable[Expression], variables: list[Any]
) -> tuple[sparse.csr_array, Floats]:
    """Each expression's coefficients, and its constant."""
    position = {id(variable): j for j, variable in enumerate(variables)}
    data, indices, starts, constants = [], [], [0], []
    for expression in expressions:
        form = generate_standard_repn(expression, quadratic=False)
        data += form.linear_coefs
        indices += [position[id(variable)] for variable in form.linear_vars]
        starts.append(len(data))
        constants.append(form.constant)
    shape = len(constants), len(variables)
    return sparse.csr_array((np.array(data, float), indices, starts), shape), np.array(
        constants, float
    )


def compile_hour(model: Any, shapes: Floats) -> HourProgram:
    """Raises Unrepresentable for a model that is not of HourProgram's form.

    An inequality that is the first to limit one variable alone becomes that column's limit. Any
    other gets a slack, and gives its limit to those of its columns that have none.
    """
    variables, columns = labelled(model, pyo.Var)
    constraints, rows = labelled(model, pyo.Constraint)
    sides = (constraint.expr.args for constraint in constraints)
    linear, constants = _linear((left - right for left, right in sides), variables)
    whole, is_driver = linear.toarray(), of_family(columns, "driver")
    is_before = of_family(columns, "level_before")
    own = ~is_driver & ~is_before
    matrix, demands, columns = whole[:, own], -whole[:, is_driver], columns[own]
    is_limit = np.array([not constraint.equality for constraint in constraints])
    is_store = of_family(rows, "store_level")
    if constants.any() or any(variable.has_ub() or variable.lb for variable in variables):
        raise Unrepresentable("In the model of an hour, an amount does not follow a driver.")
    if not (is_limit | is_store | of_family(rows, "hourly_balance")).all():
        raise Unrepresentable("In the model of an hour, an equality is no balance and no store's.")
    if (whole[:, is_before] != -np.eye(len(rows))[:, is_store]).any():
        raise Unrepresentable("In the model of an hour, only a store may look to the hour before.")
    if (matrix[is_limit] < 0).any():
        raise Unrepresentable("In the model of an hour, an inequality is not an upper limit.")

    limits = np.zeros((len(columns), demands.shape[1]))
    has_limit, has_slack = np.zeros(len(columns), dtype=bool), is_limit.copy()
    widths = np.count_nonzero(matrix, axis=1)
    for row in sorted(np.flatnonzero(is_limit), key=widths.__getitem__):
        unlimited = np.flatnonzero((matrix[row] > 0) & ~has_limit)
        has_limit[unlimited] = True
        limits[unlimited] = demands[row] / matrix[row, unlimited, None]
        has_slack[row] = not widths[row] == len(unlimited) == 1
    if not has_limit.all():
        raise Unrepresentable("In the model of an hour, a variable has no limit.")
    is_balance = ~is_limit & ~is_store
    order = np.concatenate([*map(np.flatnonzero, (has_slack, is_balance, is_store))])
    matrix = np.hstack([matrix, np.eye(len(rows))[:, has_slack]])[order]
    return HourProgram(
        matrix,
        demands[order],
        np.vstack([limits, demands[has_slack]]),
        shapes,
        rows[order],
        np.append(columns, labels("slack", int(has_slack.sum()))),
        tuple(
            _store(int(row), matrix * ~is_limit[order, None], columns)
            for row in np.flatnonzero(is_store[order])
        ),
        plain=int((~of_family(columns, "charge", "level")).sum()),
    )


def _store(row: int, matrix: Floats, columns: np.ndarray) -> Store:
    own = np.flatnonzero(matrix[row])
    charge, level = (int(own[of_family(columns[own], name)][0]) for name in ("charge", "level"))
    discharge = int(own[~of_family(columns[own], "charge", "level", "inflow")][0])
    inflow = tuple(own[of_family(columns[own], "inflow")].tolist())
    return Store(row, int(matrix[:row, discharge].argmax()), discharge, charge, level, inflow)


def hour_of(tree: Tree) -> HourProgram:
    hours, model = tree.hours, build_hour(tree)
    assert hours
    hour = compile_hour(model, np.array([hours.shape(name) for name in shape_names(tree)]))
    names = hour.columns[["family", "technology"]].tolist()
    premiums = [each for by_name in model.premiums.values() for each in by_name.items()]
    parts = [
        (n, k, (name.encode(), step))
        for n, (k, decisions) in enumerate(premiums)
        for name in decisions
        for step in model.steps[k]
    ]
    if not parts:
        return hour
    return replace(
        hour,
        weighted=np.array([names.index(column) for _, _, column in parts]),
        weights=np.array(
            [hours.shape(tree.technologies[k].price_profile) - 1 for _, k, _ in parts]
        ),
        summed_in=np.array([total for total, _, _ in parts]),
    )


def compile_with_hours(tree: Tree, scale: Scale) -> tuple[Program, HourProgram, Coupling]:
    """The yearly programme, which alone is a relaxation, and what its hours add."""
    hour = hour_of(tree)
    with PauseGC():
        model = build_model(tree, scale)
        program = compile_model(model, tree, {})[0]
        every = (driver for drivers in model.drivers.values() for driver in drivers)
        drivers, constants = _linear(every, labelled(model, pyo.Var)[0])
    named = ["family", "scenario", "year", "technology"]
    position = {label: j for j, label in enumerate(program.columns[named].tolist())}
    kinds = hour.columns[: hour.plain][["family", "technology"]].tolist()
    kinds += program.columns[of_family(program.columns, "output_premium", "sold_premium")][
        ["family", "technology"]
    ].tolist()
    kinds = list(dict.fromkeys(kinds))
    totals = [[position[family, *node, k] for family, k in kinds] for node in model.drivers]
    nodes = np.array(list(model.drivers))
    return (
        program,
        hour,
        Coupling(nodes, np.array(totals), drivers, constants.reshape(len(nodes), -1)),
    )
