"""One measurement in a fresh process: `python -m benchmarks.contenders NAME ARGUMENTS_AS_JSON`.

Each prints a JSON object. Its clock starts when the case is read, after Python has loaded.
"""

import json
import math
import os
import sys
import tempfile
import time
from dataclasses import replace
from typing import Any, cast

import numpy as np

from model import load_case, solve
from model.case.hours import Hours
from model.case.stores import whole_of
from model.case.tree import Tree, build_tree
from model.formulation.build import build_model
from model.formulation.objective import capital_recovery
from model.formulation.scale import Scale
from model.parallel.workers import Workers
from model.results.verdict import find_verdict
from model.solving.hourly.ready import load_kernels
from model.studies.reliability import credits_of


def gridhedge(path: str, gap: float, seconds: float, target: float | None = None) -> dict[str, Any]:
    """`reached` is when a plan at or below the target was in hand."""
    began = time.perf_counter()
    case = load_case(path)
    reading = time.perf_counter() - began
    plan = solve(case, gap=gap, time_limit=seconds)
    result = {"seconds": time.perf_counter() - began, "objective": plan.objective, "gap": plan.gap}
    good = plan.history[plan.history["objective"] <= (target or 0)]
    return result | {"reached": reading + good["seconds"].min() if len(good) else None}


def outages(path: str, years: int = 0) -> dict[str, Any]:
    """Assesses every node of the plan, on its own weather or on that repeated for so many years."""
    case = load_case(path)
    plan = solve(case, gap=0.005)
    if years and case.hours:
        columns = {name: np.tile(values, years) for name, values in case.hours.columns.items()}
        plan = replace(plan, case=replace(case, weather=Hours.of(columns)))
    began = time.perf_counter()
    find_verdict(plan, seed=1)
    credits_of(plan)
    return {"seconds": time.perf_counter() - began}


def to_standard(path: str) -> dict[str, Any]:
    """The seconds to a plan with its verdict, and to one with no standard: each a second time."""
    case, taken = load_case(path), []
    for each in (case, case.with_settings(reliability_standard=None)) * 2:
        began = time.perf_counter()
        plan = solve(each, gap=0.005, time_limit=600)
        verdict = find_verdict(plan).outcome if each is case else None
        taken.append((time.perf_counter() - began, verdict))
    return {"seconds": taken[2][0], "verdict": taken[2][1], "without": taken[3][0]}


def explained(path: str) -> dict[str, Any]:
    """The seconds to a plan with its verdict, then for its reasons, and for its hedging."""
    from model.solving.options import Options
    from model.studies.fine_hedging import fine_hedging
    from model.studies.reasons import explain_orders

    times = [time.perf_counter()]
    plan = solve(path, gap=0.005, time_limit=600)
    for study in find_verdict, explain_orders:
        study(plan, Options())
        times.append(time.perf_counter())
    vss = fine_hedging(plan, Options()).vss
    width = (vss.high - vss.low) / plan.objective if vss and plan.objective else None
    return {"seconds": np.diff([*times, time.perf_counter()]).tolist(), "width": width}


def baseline(
    path: str,
    seconds: float,
    gap: float | None = None,
    target: float | None = None,
    relax: bool = False,
) -> dict[str, Any]:
    """The same Pyomo model through the stock HiGHS interface. Only the rule for stopping is set."""
    import pyomo.environ  # noqa: F401
    from pyomo.contrib.solver.common.factory import SolverFactory

    began = time.perf_counter()
    case = load_case(path)
    tree = build_tree(case.with_settings(whole_blocks=False) if relax else case)
    scale = Scale.of(tree)
    result = SolverFactory("highs").solve(
        build_model(tree, scale),
        time_limit=seconds,
        rel_gap=gap,
        solver_options={"objective_target": target / scale.money} if target else {},
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    objective, bound = result.incumbent_objective, result.objective_bound
    return {
        "seconds": time.perf_counter() - began,
        "objective": objective and objective * scale.money,
        "gap": 1 - bound / objective if objective and bound and np.isfinite(bound) else None,
    }


def pypsa(path: str, gap: float) -> dict[str, Any]:
    """A one-year case as a stochastic network: one bus, one snapshot, modular new plant."""
    import pypsa

    began = time.perf_counter()
    tree = build_tree(load_case(path))
    network = pypsa.Network()
    network.snapshot_weightings[:] = 8760
    network.add("Bus", "grid")
    network.add("Load", "demand", bus="grid")
    plants = []
    for k, tech in enumerate(tree.technologies):
        network.add("Generator", tech.technology, bus="grid", p_nom=tech.capacity)
        plants.append(k)
        if tech.block_size:
            recovery = capital_recovery(tree.settings.interest_rate, tech.lifetime)
            network.add(
                "Generator",
                f"new {tech.technology}",
                bus="grid",
                p_nom_extendable=True,
                p_nom_mod=tech.block_size,
                p_nom_max=tech.block_size * tech.max_blocks,
                capital_cost=1000 * (tech.build_cost * recovery + tech.fixed_cost),
            )
            plants.append(k)
    network.set_scenarios(dict(zip(tree.scenarios, tree.probability, strict=True)))
    network.loads["p_set"] = tree.demand[:, 0] / 8760
    network.generators["marginal_cost"] = tree.cost[:, 0, plants].ravel()
    network.generators["p_max_pu"] = tree.availability[:, 0, plants].ravel()
    network.optimize(
        solver_name="highs", solver_options={"mip_rel_gap": gap}, include_objective_constant=False
    )
    return {"seconds": time.perf_counter() - began, "objective": network.objective}


def _add_piece(network: Any, tree: Tree, k: int, common: dict[str, Any]) -> None:
    """A turbine, an electrolyser or a cavern, on a bus of their own as in PyPSA's example."""
    tech, own = tree.technologies[k], {n: common[n] for n in ("p_nom_extendable", "capital_cost")}
    (store,) = (each for each in tree.technologies if each.technology == whole_of(tech))
    if (bus := f"{store.technology} bus") not in network.buses.index:
        network.add("Bus", bus)
    if tech.has_parts:
        network.add("Link", tech.technology, bus0=bus, bus1="grid", **own)
    elif hours := tech.storage_hours:
        cost = own["capital_cost"] / hours
        network.add(
            "Store",
            tech.technology,
            bus=bus,
            e_nom_extendable=True,
            e_cyclic=True,
            capital_cost=cost,
        )
    else:
        network.add(
            "Link", tech.technology, bus0="grid", bus1=bus, efficiency=store.efficiency, **own
        )


def pypsa_hours(path: str) -> dict[str, Any]:
    """A one-year case with hours and fractional blocks: one bus, stores, the cap, yearly limits."""
    import pypsa

    began = time.perf_counter()
    tree = build_tree(load_case(path))
    hours, rate = tree.hours, tree.settings.interest_rate
    assert hours
    network = pypsa.Network()
    network.set_snapshots(range(hours.rows))
    network.snapshot_weightings[["objective", "generators"]] = 8760 / hours.rows
    network.snapshot_weightings["stores"] = tree.settings.step_hours
    network.add("Bus", "grid")
    load = (tree.demand[0, 0] * hours.shape("demand") + tree.large_load[0, 0]) / 8760
    network.add("Load", "demand", bus="grid", p_set=load)
    blackout = tree.settings.shortfall_cost
    network.add("Generator", "unserved", bus="grid", p_nom=load.max(), marginal_cost=blackout)
    sunk, limited = 0.0, {}
    for k, tech in enumerate(tree.technologies):
        name, there, share = tech.technology, tree.capacity[0, 0, k], tree.availability[0, 0, k]
        per_kw = tree.build_cost[0, 0, k] * capital_recovery(rate, tech.lifetime) + tech.fixed_cost
        sunk += 1000 * per_kw * there
        common = {
            "bus": "grid",
            "marginal_cost": tree.cost[0, 0, k],
            "p_nom_extendable": True,
            "p_nom_min": there,
            "p_nom_max": there + tech.block_size * tech.max_blocks,
            "capital_cost": 1000 * per_kw,
            "p_max_pu": share * hours.shape(tech.profile)
            if tech.output_profile
            else tech.ready_share,
        }
        if tech.has_parts or tech.is_part:
            _add_piece(network, tree, k, common)
        elif tech.is_reservoir:  # of a fixed size, as its inflow is
            inflow = {
                "inflow": there * share * hours.shape(tech.profile),
                "max_hours": tech.storage_hours,
            }
            network.add(
                "StorageUnit", name, p_min_pu=0, cyclic_state_of_charge=True, **inflow, **common
            )
        elif tech.is_store:
            store: dict[str, Any] = {
                "max_hours": tech.storage_hours,
                "efficiency_store": tech.efficiency,
            }
            network.add(
                "StorageUnit",
                name,
                p_min_pu=-tech.ready_share,
                cyclic_state_of_charge=True,
                **store,
                **common,
            )
        else:
            network.add("Carrier", name, co2_emissions=tech.emission_rate)
            network.add("Generator", name, carrier=name, **common)
            if not tech.profile and share < tech.ready_share:
                limited[name] = share
    if math.isfinite(cap := tree.emission_cap[0, 0]):
        network.add("GlobalConstraint", "cap", sense="<=", constant=cap)

    def yearly_limits(n: Any, _: Any) -> None:
        for name, share in limited.items():
            made, size = (
                n.model["Generator-p"].loc[:, name].sum(),
                n.model["Generator-p_nom"].loc[name],
            )
            n.model.add_constraints(made - hours.rows * share * size <= 0, name=name)

    network.optimize(
        solver_name="highs",
        solver_options={"solver": "ipm", "run_crossover": "off"},
        extra_functionality=yearly_limits,
        include_objective_constant=False,
    )
    return {
        "seconds": time.perf_counter() - began,
        "objective": cast(float, network.objective) - sunk,
    }


def whole_hours(path: str, gap: float, seconds: float) -> dict[str, Any]:
    """The whole programme with every hour, as the tests write it, in HiGHS alone."""
    from tests.solving.hourly.oracle import optimum

    began = time.perf_counter()
    objective = optimum(load_case(path), mip_rel_gap=gap, time_limit=float(seconds))
    return {"seconds": time.perf_counter() - began, "objective": objective}


def synthetic_against_real(folder: str) -> dict[str, Any]:
    """What the plan for one synthetic year costs on four real ones, over the plan made on those."""
    from model.parallel.watch import NOBODY
    from model.parallel.workers import Workers
    from model.studies.replay import replay
    from model.weather.hours import with_synthetic_hours

    real = load_case(f"{folder}/grid_tree_four_years")
    best = solve(real, gap=0.005, time_limit=600)
    plan = solve(with_synthetic_hours(real, "texas"), gap=0.002, time_limit=600)
    tree = build_tree(real)
    met = replay(plan, tree, Workers(), NOBODY, followed=np.arange(len(tree.scenarios)))
    cost = float(tree.probability @ (met.spending + met.penalties))
    return {
        "over_plan": cost / (best.objective or 1) - 1,
        "over_bound": cost / (best.bound or 1) - 1,
    }


def compiling() -> dict[str, Any]:
    """All kernels, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        began = time.perf_counter()
        load_kernels(None, Workers())
        return {"seconds": time.perf_counter() - began}


def figures() -> dict[str, Any]:
    """`paper --out`, with its worker processes still to be started."""
    from model.cli import commands, main  # noqa: F401

    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        main(["paper", "--out", folder])
        return {"seconds": time.perf_counter() - began}


def stress(path: str) -> dict[str, Any]:
    from model.case.futures import Ranges
    from model.solving.options import Options
    from model.studies.stress import stress_test

    began = time.perf_counter()
    plan = solve(path)
    stress_test(plan.case, {"plan": plan}, Ranges(), 1, Options())
    return {"seconds": time.perf_counter() - began}


def stress_with_hours(path: str, gap: float, counts: list[int]) -> dict[str, Any]:
    """The seconds for each count of futures, leaving out those for the plan."""
    from model.case.futures import Ranges
    from model.solving.options import Options
    from model.studies.stress import stress_test

    plan, seconds = solve(path, gap=gap, time_limit=600), []
    for count in counts:
        began = time.perf_counter()
        stress_test(plan.case, {"plan": plan}, Ranges(), 1, Options(), count=count)
        seconds.append(time.perf_counter() - began)
    return {"seconds": seconds}


if __name__ == "__main__":
    print("\n" + json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
