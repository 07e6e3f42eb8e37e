"""Marginal costs of power and heat, and the carbon price that the limits on CO₂ imply."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..case.errors import refusal
from ..case.schema import Floats
from ..case.tree import Tree, build_tree
from ..formulation.context import nodes_of
from ..formulation.program import Program, of_family
from ..parallel.choice import open_workers
from ..parallel.watch import NO_LIMIT, NOBODY, Clock, SolverError, Stopped, Watch
from ..parallel.workers import Workers
from ..plan.plan import Plan
from ..plan.tables import decisions_of, tidy
from ..runs.controls import carbon_price
from ..solving.fixed_builds import FixedBuilds
from ..solving.highs import Lp, OutOfTime
from ..solving.options import Options
from ..solving.size import check_size
from .solves import at_most

_NUDGE = 1e-4  # in the model's units, where peak demand is about 100


@dataclass(frozen=True, eq=False)
class Prices:
    """`table` has, by scenario and year and in that year's money: `power` and `heat` per MWh, and
    per tonne `cap`, `budget` and `weight` (what λ charges).

    With `at_limit`, the plants could not serve more, and the prices are those of serving less.

    With zones and no hours, `zones` has the `price` of power by scenario, year and zone, and the
    region's is their mean by load.
    """

    plan: Plan
    table: pd.DataFrame
    at_limit: bool
    zones: pd.DataFrame | None = None


def _solved(program: Program, clock: Clock) -> Lp:
    lp = Lp(program, clock, presolve=True)
    if math.isinf(lp.solve()):
        raise SolverError("The plan's builds could not be dispatched again.")
    return lp


def marginal_prices(plan: Plan, options: Options | None = None, watch: Watch = NOBODY) -> Prices:
    """With the plan's builds fixed, the cost of one more MWh or one tonne less.

    A MWh's price includes what it adds to the reserve needed and to the variable power allowed.
    """
    settings = plan.case.settings
    if settings.cost_weight == 0:
        cause = "At a weight on cost (λ) of 0, money plays no part, so there is no price in money."
        raise refusal("Prices", cause, "Raise λ above 0.")
    if settings.risk_weight > 0:
        cause = (
            "With a weight on bad outcomes, money counts for more in some scenarios than in "
            "others, so there is no price in money."
        )
        raise refusal("Prices", cause, "Set that weight to 0.")
    at_most(plan.case, 1000, "The price study")
    tree = build_tree(plan.case)
    check_size(tree, options or Options())
    watch.progress(0.1, "Dispatching with the builds fixed")
    clock = Clock(watch=watch)
    try:
        with open_workers(options or Options()) as workers:
            fixed = FixedBuilds(tree, decisions_of(plan), clock, workers)
        scale = fixed.scale
        # At a kink the duals could be those of either side. Solving just beyond it picks the upper.
        more = tree.with_inputs(demand=tree.demand + _NUDGE * scale.energy)
        exact, with_power = fixed.program(tree), fixed.program(more)
        above = with_power
        if tree.has_heat:
            above = fixed.program(
                more.with_inputs(heat_demand=tree.heat_demand + _NUDGE * scale.energy)
            )
        lp = Lp(above, clock, presolve=True)
        if at_limit := math.isinf(lp.solve()):
            lp = _solved(exact, clock)
    except OutOfTime:
        raise Stopped from None
    duals = lp.duals

    def at_nodes(labels: np.ndarray, values: Floats) -> Floats:
        total = np.zeros(tree.shape[:2])
        np.add.at(total, (labels["scenario"], labels["year"]), values)
        return total

    def slope(before: Program, after: Program) -> Floats:
        """How the optimum changes at each node, from one programme to the other."""

        def moved(name: str) -> Floats:
            old, new = (
                np.nan_to_num(getattr(p, name), posinf=0, neginf=0) for p in (before, after)
            )
            return np.asarray((new - old) / _NUDGE)

        sides = np.where(np.isfinite(exact.row_lower), moved("row_lower"), moved("row_upper"))
        by_column = np.minimum(exact.objective - duals @ exact.matrix, 0) * moved("upper")
        return at_nodes(exact.rows, duals * sides) + at_nodes(exact.columns, by_column)

    weight = np.full(tree.shape[:2], np.nan)
    for node, probability in nodes_of(tree.dispatch_owner, tree.probability).items():
        weight[node] = probability or np.nan
    to_money = scale.price / (settings.cost_weight * tree.discount)

    def priced(total: Floats) -> Floats:
        return np.asarray(
            (total / weight)[tree.dispatch_owner, np.arange(len(tree.years))] * to_money + 0.0
        )

    columns = {
        "power": priced(slope(exact, with_power)),
        "heat": priced(slope(with_power, above)),
        "cap": priced(at_nodes(exact.rows, -duals * of_family(exact.rows, "emission_cap"))),
        "budget": -duals[of_family(exact.rows, "emission_budget")].sum() * to_money + 0.0,
        "weight": carbon_price(settings) / tree.discount,
    }
    if tree.hours or not tree.has_zones:
        return Prices(plan, tidy(tree, columns), at_limit)
    local = np.stack([priced(own) for own in _zone_duals(tree, exact, duals)], axis=2)
    # What a MWh adds to the reserve and the shares is the same wherever it is used.
    common = columns["power"] - local @ [zone.demand_share or 0 for zone in tree.zones]
    price, load = local + common[:, :, None], plan.zones["demand_mwh"].to_numpy()
    load = load.reshape(price.shape)
    columns["power"] = np.average(price, axis=2, weights=load + ~load.any(axis=2, keepdims=True))
    return Prices(plan, tidy(tree, columns), at_limit, tidy(tree, {"price": price}, last="zone"))


def _zone_duals(tree: Tree, program: Program, duals: Floats) -> Floats:
    """[zone, scenario, year]: the duals of the power balances. More load may also go unserved."""
    total = np.zeros((len(tree.zones), *tree.shape[:2]))
    shed = np.minimum(program.objective - duals @ program.matrix, 0)
    for labels, family, values in (
        (program.rows, "power_balance", duals),
        (program.columns, "unserved_power", shed * (tree.settings.shortfall_cost is not None)),
    ):
        at = labels[own := of_family(labels, family)]
        total[at["technology"], at["scenario"], at["year"]] += values[own]
    return total


def zone_prices(plan: Plan, options: Options | None = None, watch: Watch = NOBODY) -> pd.DataFrame:
    """`scenario`, `year`, `zone` and `price` per MWh, for a plan with zones and without hours.

    Raises CaseError where `marginal_prices` does: at λ = 0, or with a weight on bad outcomes.
    """
    if plan.case.hours_in_use or not plan.case.zones_in_use:
        cause = "They are for a plan with zones and without hours."
        raise refusal("Zones' yearly prices", cause, "With hours, each year's hours have them.")
    zones = marginal_prices(plan, options or Options(workers=1), watch).zones
    assert zones is not None
    return zones


def budget_price(plan: Plan, workers: Workers) -> Floats:
    """By year, the price per tonne that the plan's CO₂ budget implies, with its builds fixed."""
    tree = build_tree(plan.case).with_settings(risk_weight=0.0)
    fixed = FixedBuilds(tree, decisions_of(plan), NO_LIMIT, workers)
    scale, program = fixed.scale, fixed.program(tree)
    dual = -_solved(program, NO_LIMIT).duals[of_family(program.rows, "emission_budget")].sum()
    return np.asarray(dual * scale.price / ((tree.settings.cost_weight or 1) * tree.discount))
