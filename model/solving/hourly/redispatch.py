"""Works out a node's hours again from a Plan, which keeps only their totals."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...case.schema import Flags, Floats
from ...case.tree import build_tree, node_of
from ...parallel.watch import SolverError
from ...plan.decisions import Decisions, encode
from ...plan.hour_table import hour_table
from ...plan.plan import Plan
from ...plan.tables import decisions_of
from .node.solve import solve_node
from .node.task import NodeTask
from .nodes import Nodes

_GAP, _HELD_GAP = 1e-6, 1e-3  # the first dispatch gives the prices, and any later one the flows
_SAME = 2e-3  # of the load: totals that differ by more are held to the plan's
_MARGIN = 0.25  # of that, left above a total that is held: without room the methods stall


def node_hours(plan: Plan, year: int, scenario: str | None) -> pd.DataFrame:
    case, tree = plan.case, build_tree(plan.case)
    likeliest = tree.scenarios[tree.probability.argmax()]
    s, t = node_of(tree, year, likeliest if scenario is None else scenario)
    budget = case.settings.emission_budget
    if budget is not None:
        budget += plan.scenarios["emissions_t"].iloc[s] - (plan.expected_emissions or 0)
    alone = tree.subset([s]).with_settings(risk_weight=0.0, emission_budget=budget)
    nodes = Nodes(alone)
    program, own = nodes.program, nodes.own[t]
    decisions = Decisions({name: a[[s]] for name, a in decisions_of(plan).arrays.items()})
    x = encode(program.columns, nodes.scale, decisions)
    (task,) = nodes.tasks(x, program.objective, _GAP, np.array([t]), audit=True)
    task = replace(task, keep_hours=True, limits=task.limits + 1e-6)
    priced = result = solve_node(task)
    at = task.hour.columns[: task.hour.plain]
    k, is_zone = at["technology"], task.hour.is_unserved[: len(at)]
    k = np.where(is_zone, k, k % tree.shape[2])  # a technology's steps make one total
    sums = np.unique((at["family"] == at["family"][:, None]) & (k == k[:, None]), axis=0)[::-1]
    planned = sums @ x[own[: len(at)]]
    room, held = _SAME * task.peak, np.zeros(len(planned), dtype=bool)
    while not held.all():
        over = np.full(len(planned), np.inf)
        if result.values is not None:
            over = sums @ result.values[: len(at)] - planned
        if not (over[~held] > room).any():
            break
        held |= over > _MARGIN * room
        result = solve_node(_held_to(task, sums, held, planned + _MARGIN * room))
    if result.flows is None or task.audit is None:
        raise SolverError(f"The plan's hours of {year} could not be worked out again.")
    weight = case.settings.cost_weight * alone.discount[t]
    to_money = nodes.typical(program.objective[own]) * nodes.scale.price / (weight or np.nan)
    hour = task.hour
    duals = np.full((len(hour.rows), 1), np.nan) if priced.prices is None else priced.prices
    values = {hour.columns["technology"][s.level]: -to_money * duals[s.row] for s in hour.stores}
    return hour_table(task.audit, result.flows, to_money * duals[hour.balances], values)


def _held_to(task: NodeTask, sums: Flags, held: Flags, most: Floats) -> NodeTask:
    """Where several dispatches are about as good, one with the plan's totals."""
    rows, limits = sums[held] @ np.eye(sums.shape[1], len(task.cost)), most[held]
    if not held.all():  # or else they imply the node's own rows, as the plan meets those
        rows, limits = np.vstack([task.rows, rows]), np.append(task.limits, limits)
    multipliers = np.zeros(len(limits))
    multipliers[: len(limits) - held.sum()] = task.multipliers[: len(limits) - held.sum()]
    return replace(task, rows=rows, limits=limits, multipliers=multipliers, gap=_HELD_GAP)
