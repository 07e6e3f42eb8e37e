"""Translates the Pyomo model to a Program.

HiGHS gets the matrix directly: Pyomo's solver interfaces swap the process's standard output, so
two of them cannot run at once, and they take several times as long.
"""

import math
import operator
from functools import reduce
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core import expr as pyomo_expr
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ..case.schema import Flags, Floats
from ..case.tree import Tree
from .build import build_model
from .context import Expression
from .kinds import BUILDS
from .program import LABEL, Program, Variation, of_family
from .scale import Scale

_NO_PLACE = (-1, -1, -1)  # scenario, year, and technology or balance
_OPERATORS = {
    pyomo_expr.SumExpression: operator.add,
    pyomo_expr.ProductExpression: operator.mul,
    pyomo_expr.DivisionExpression: operator.truediv,
}


def compile_tree(tree: Tree, scale: Scale) -> Program:
    """The whole programme."""
    with PauseGC():
        return compile_model(build_model(tree, scale), tree, {})[0]


def compile_subtrees(tree: Tree, scale: Scale, count: int) -> tuple[Program, dict[str, Variation]]:
    """One programme for `count` subtrees of the same shape, and how each of them differs.

    The model is built once, for the first subtree, with a mutable parameter for each input that
    differs. Its coefficients are then evaluated for all subtrees at once. The variations are keyed
    by the Program's field, with `matrix` standing for `matrix.data`.
    """
    size = len(tree.scenarios) // count
    inputs = {
        name: np.broadcast_to(v, (count * size, *v.shape[1:])).reshape(count, size, *v.shape[1:])
        for name, v in scale.inputs(tree).items()
        if name in ("demand", *tree.uncertain)
    }
    varying: dict[str, Flags] = {name: (v != v[0]).any(axis=0) for name, v in inputs.items()}
    heaviest = int(tree.probability.reshape(count, size).sum(axis=1).argmax())
    first = tree.subset(np.arange(size) + heaviest * size)
    with PauseGC():
        return compile_model(build_model(first, scale, varying), first, inputs)


def compile_model(
    model: Any, tree: Tree, inputs: dict[str, Floats]
) -> tuple[Program, dict[str, Variation]]:
    variables, columns = labelled(model, pyo.Var)
    _place_on_tree(columns, tree)
    constraints, rows = labelled(model, pyo.Constraint)
    position = {id(variable): j for j, variable in enumerate(variables)}

    def linear(expression: Expression) -> tuple[list[int], list[Expression], Expression]:
        form = generate_standard_repn(expression, compute_values=not inputs, quadratic=False)
        return [position[id(v)] for v in form.linear_vars], list(form.linear_coefs), form.constant

    def dense(expression: Expression) -> list[Expression]:
        vector: list[Expression] = [0.0] * len(variables)
        for j, coefficient in zip(*linear(expression)[:2], strict=True):
            vector[j] = coefficient
        return vector

    indices: list[int] = []
    starts = [0]
    entries: dict[str, list[Expression]] = {"matrix": [], "row_lower": [], "row_upper": []}
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression()
        where, coefficients, constant = linear(body)
        # Sorted here, because scipy would sort in place and move the entries that vary.
        order = sorted(range(len(where)), key=where.__getitem__)
        indices += [where[i] for i in order]
        starts.append(len(indices))
        entries["matrix"] += [coefficients[i] for i in order]
        entries["row_lower"].append(-math.inf if lower is None else lower - constant)
        entries["row_upper"].append(math.inf if upper is None else upper - constant)
    bounds = [(v.lower, v.upper) if inputs else v.bounds for v in variables]
    entries["lower"] = [-math.inf if lower is None else lower for lower, _ in bounds]
    entries["upper"] = [math.inf if upper is None else upper for _, upper in bounds]
    entries["objective"] = dense(model.objective.expr)
    entries["cost"] = dense(model.tie_cost.expr)
    entries["emissions"] = dense(model.expected_emissions.expr)

    variations = {
        name: _take_variation(values, inputs) for name, values in entries.items() if inputs
    }
    arrays = {name: np.array(values, dtype=float) for name, values in entries.items()}
    shape = (len(constraints), len(variables))
    matrix = sparse.csr_array((arrays.pop("matrix"), indices, starts), shape=shape)
    integer = np.array([variable.is_integer() for variable in variables], dtype=bool)
    return Program(matrix=matrix, integer=integer, rows=rows, columns=columns, **arrays), variations


def labelled(model: Any, kind: type) -> tuple[list[Any], np.ndarray]:
    members, labels = [], []
    for component in model.component_objects(kind):
        family = component.local_name.encode()
        for index, member in component.items():
            members.append(member)
            place = index if isinstance(index, tuple) else ()
            labels.append((family, *place, *_NO_PLACE[len(place) :], -1, 1, 0))  # fails with over 3
    return members, np.array(labels, dtype=LABEL)


def _place_on_tree(columns: np.ndarray, tree: Tree) -> None:
    """Fills in which scenarios share each column, and the size of the blocks."""
    orders, builds = of_family(columns, "ordered"), of_family(columns, *BUILDS)
    for owner, kind in (tree.order_owner, builds), (tree.dispatch_owner, ~builds):
        for t in range(len(tree.years)):
            here = kind & (columns["year"] == t)
            first = columns["scenario"][here]
            columns["end"][here] = first + np.bincount(owner[:, t])[first]
            columns["probability"][here] = np.bincount(owner[:, t], tree.probability)[first]
    size = tree.column("block_size") * tree.availability.mean(axis=(0, 1))
    columns["size"][orders] = size[columns["technology"][orders]]
    at = columns[units := of_family(columns, "open")]
    columns["size"][units] = tree.capacity[at["scenario"], at["year"], at["technology"]]


def _take_variation(entries: list[Expression], inputs: dict[str, Floats]) -> Variation:
    """Evaluates the entries for every subtree, leaving the first subtree's values in place."""
    count = len(inputs["demand"])
    positions, values = [], []
    for position, entry in enumerate(entries):
        value = _evaluate(entry, inputs)
        if np.ndim(value):
            positions.append(position)
            values.append(value)
            value = value[0]
        entries[position] = value
    return Variation(np.array(positions, dtype=np.int64), np.array(values).reshape(-1, count).T)


def _evaluate(expression: Expression, inputs: dict[str, Floats]) -> Any:
    """A coefficient's value: a number, or an array by subtree where it depends on an input."""
    if isinstance(expression, int | float):
        return expression
    if expression.is_parameter_type():
        return inputs[expression.parent_component().local_name.removeprefix("input_")][
            :, *expression.index()
        ]
    if not expression.is_expression_type():
        return pyo.value(expression)
    arguments = [_evaluate(argument, inputs) for argument in expression.args]
    if isinstance(expression, pyomo_expr.NegationExpression):
        return -arguments[0]
    combine = next(op for kind, op in _OPERATORS.items() if isinstance(expression, kind))
    return reduce(combine, arguments)
