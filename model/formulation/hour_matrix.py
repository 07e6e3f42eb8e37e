"""Translates the model of one hour, and its coupling to the yearly model, to arrays."""

from collections.abc import Iterable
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
from .hour import build_hour, shape_names
from .matrix import compile_model, labelled
from .program import Coupling, HourProgram, Program, labels, of_family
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


def compile_hour(tree: Tree) -> HourProgram:
    """An inequality on one variable becomes its limit, and one on several gets a slack."""
    assert tree.hours
    model = build_hour(tree)
    variables, columns = labelled(model, pyo.Var)
    constraints, rows = labelled(model, pyo.Constraint)
    sides = (constraint.expr.args for constraint in constraints)
    whole = _linear((left - right for left, right in sides), variables)[0].toarray()
    is_driver = of_family(columns, "driver")
    own = ~is_driver & ~of_family(columns, "level_before")
    matrix, demands, columns = whole[:, own], -whole[:, is_driver], columns[own]

    is_limit = np.array([not constraint.equality for constraint in constraints])
    limits = (matrix[is_limit] != 0).T @ demands[is_limit]
    shared = is_limit & (np.count_nonzero(matrix, axis=1) > 1)
    kept = shared | ~is_limit
    return HourProgram(
        np.hstack([matrix, np.eye(len(rows))[:, shared]])[kept],
        demands[kept],
        np.vstack([limits, demands[shared]]),
        np.array([tree.hours.shape(name) for name in shape_names(tree)]),
        rows[kept],
        np.append(columns, labels("slack", int(shared.sum()))),
        totals=int((~of_family(columns, "charge", "level")).sum()),
    )


def compile_with_hours(tree: Tree, scale: Scale) -> tuple[Program, HourProgram, Coupling]:
    """The yearly programme, which alone is a relaxation, and what its hours add."""
    hour = compile_hour(tree)
    with PauseGC():
        model = build_model(tree, scale)
        program = compile_model(model, tree, {})[0]
        every = (driver for drivers in model.drivers.values() for driver in drivers)
        drivers, constants = _linear(every, labelled(model, pyo.Var)[0])
    named = ["family", "scenario", "year", "technology"]
    position = {label: j for j, label in enumerate(program.columns[named].tolist())}
    kinds = hour.columns[: hour.totals][["family", "technology"]].tolist()
    totals = [[position[family, *node, k] for family, k in kinds] for node in model.drivers]
    nodes = np.array(list(model.drivers))
    return (
        program,
        hour,
        Coupling(nodes, np.array(totals), drivers, constants.reshape(len(nodes), -1)),
    )
