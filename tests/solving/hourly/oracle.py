"""A case's optimum from HiGHS alone: the yearly programme, with every row of hours written out.

The hourly rows follow the documented model, and share no code with the solver's.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from model.case.case import Case
from model.case.schema import Floats, Ints, Zone
from model.case.tree import build_tree
from model.formulation.matrix import compile_tree
from model.formulation.scale import Scale

OUTPUTS = "power", "electric_heat", "cogeneration", "heat", "sent", "sent_back"
IMPLIED = (
    b"premium_range",
    b"sale_limit",
    b"output_steps",
    b"store_flows",
    b"demand_side_limit",
)  # by the hours, so they are left out

Term = tuple[Ints | int, Floats | float]  # columns and coefficients: one, or one for each hour


class Whole:
    def __init__(self, case: Case) -> None:
        self.tree = tree = build_tree(case)
        assert tree.hours
        self.scale, self.hours, self.series = Scale.of(tree), tree.hours.rows, tree.hours.columns
        self.yearly = yearly = compile_tree(tree, self.scale)
        names = yearly.columns[["family", "scenario", "year", "technology"]].tolist()
        self.column = {(family.decode(), *place): j for j, (family, *place) in enumerate(names)}
        self.width, matrix = len(names), yearly.matrix.tocoo()
        self.entries: list[Any] = [(matrix.row, matrix.col, matrix.data)]
        is_free = np.isin(yearly.rows["family"], IMPLIED)
        self.lower = np.where(is_free, -math.inf, yearly.row_lower).tolist()
        self.upper = np.where(is_free, math.inf, yearly.row_upper).tolist()
        for t in range(len(tree.years)):
            for s in np.unique(tree.dispatch_owner[:, t]).tolist():
                self.add_year(s, t)

    def shape(self, name: str) -> Floats:
        values = self.series.get(name, np.ones(self.hours))
        return values / values.mean()

    def add_rows(self, terms: list[Term], lower: Floats | float, upper: Floats | float) -> None:
        rows = len(self.lower) + np.arange(self.hours)
        self.entries += [np.broadcast_arrays(rows, *term) for term in terms]
        self.lower += np.broadcast_to(lower, self.hours).tolist()
        self.upper += np.broadcast_to(upper, self.hours).tolist()

    def add_columns(self, total: int | None = None) -> Ints:
        """One for each hour. Their mean is the yearly column `total`."""
        columns = self.width + np.arange(self.hours)
        self.width += self.hours
        if total is not None:
            self.add_mean(total, [columns], np.ones(self.hours))
        return columns

    def add_mean(self, total: int, amounts: Iterable[Ints], weights: Floats) -> None:
        terms: list[Term] = [(columns, weights) for columns in amounts]
        for term in *terms, (np.array([total]), -float(self.hours)):
            self.entries.append(np.broadcast_arrays(len(self.lower), *term))
        self.lower.append(0)
        self.upper.append(0)

    def add_limit(self, amounts: Iterable[Ints], shares: dict[int, Any], s: int, t: int) -> None:
        """Σ amounts ≤ Σ share × MW(t), with `shares` by technology."""
        tree, most = self.tree, 0.0
        terms: list[Term] = [(columns, 1.0) for columns in amounts]
        for k, share in shares.items():
            tech, per_mw = tree.technologies[k], share * self.scale.megawatt
            newest, there = t - tech.lead_time, per_mw * tree.capacity[s, t, k]
            for family, year, factor in (
                ("ordered", newest, -per_mw * tech.block_size),
                ("ordered", newest - tech.lifetime, per_mw * tech.block_size),
                ("closed", t, share),
                ("open", t, -there),
            ):
                key = family, tree.order_owner[s, max(year, 0)], year, k
                if key in self.column:
                    terms.append((self.column[key], factor))
            most = most + there * (key not in self.column)
        self.add_rows(terms, -math.inf, most)

    def add_year(self, s: int, t: int) -> None:
        tree, settings = self.tree, self.tree.settings
        given: dict[tuple[str, str], list[Term]] = defaultdict(list)
        count = len(tree.technologies)
        for k, tech in enumerate(tree.technologies):
            steps = (
                [k, k + count, k + 2 * count] if tech.price_impact or tech.heat_rate_spread else [k]
            )
            parts = {j: p for j, p in enumerate(tree.technologies) if p.part_of == tech.technology}
            is_store = not tech.part_of and (tech.storage_hours or parts)
            here, there = (tech.zone, tech.to_zone) if tree.has_zones else ("", "")
            gamma, weather = (
                tech.power_share or 0,
                tree.availability[s, t, k] * self.shape(tech.profile),
            )
            ready = min(tech.ready_share, 1 - tech.outage_rate) * self.series.get(
                tech.ready_profile, 1
            )
            outputs, sold = [], []
            for step in steps:
                keys = {name: (name, s, t, step) for name in OUTPUTS}
                made = {
                    n: self.add_columns(self.column[y]) for n, y in keys.items() if y in self.column
                }
                for name, start, end in ("sent", here, there), ("sent_back", there, here):
                    if name in made:
                        given["power", start].append((made[name], -1))
                        given["power", end].append((made[name], tech.efficiency))
                for name, power, heat in (
                    ("power", 1, 0),
                    ("electric_heat", 0, settings.electric_heat_efficiency),
                    ("cogeneration", gamma, 1 - gamma),
                    ("heat", -tech.power_use, 1),
                ):
                    if name in made:
                        given["power", here].append((made[name], power))
                        given["heat", here].append((made[name], heat))
                outputs += made.values()
                share = weather if tech.profile and not is_store else ready / len(steps)
                self.add_limit(made.values(), {k: share}, s, t)
                if tech.sale_share:
                    sold.append(self.add_columns(self.column["sold", s, t, step]))
                    self.add_limit(sold[-1:], {k: tech.sale_share * ready / len(steps)}, s, t)
                    given["power", here].append((sold[-1], -1))
            if tech.demand_side:
                given["saved", here].append((made["power"], 1))
            for name, amounts in ("output_premium", outputs), ("sold_premium", sold):
                if tech.price_profile and amounts:
                    beyond = self.shape(tech.price_profile) - 1
                    self.add_mean(self.column[name, s, t, k], amounts, beyond)
            if is_store and made:
                charge, level, step = self.add_columns(), self.add_columns(), settings.step_hours
                given[tech.output, here].append((charge, -1))
                every, usual = {k: tech} | parts, {j: not p.storage_hours for j, p in parts.items()}
                usual[k] = not tech.profile
                shares = {
                    j: usual[j] if p.charge_share is None else p.charge_share
                    for j, p in every.items()
                }
                self.add_limit(
                    [charge], {j: shares[j] * p.ready_share for j, p in every.items()}, s, t
                )
                self.add_limit([level], {j: p.storage_hours for j, p in every.items()}, s, t)
                flows = [(charge, -step * tech.efficiency), (made[tech.output], step)]
                if tech.profile:
                    flows.append((self.add_columns(self.column["inflow", s, t, k]), -step))
                    self.add_limit([flows[-1][0]], {k: weather}, s, t)
                self.add_rows([(level, 1), (np.roll(level, 1), -1), *flows], 0, 0)
        for (carrier, zone), load in self.loads(s, t).items():
            load, z = load / self.scale.energy, tree.zone_names.index(zone)
            unserved = self.add_columns(self.column[f"unserved_{carrier}", s, t, z])
            saved = given["saved", zone] if carrier == "power" else []
            self.add_rows([*saved, (unserved, 1)], -math.inf, load)
            self.add_rows([*given[carrier, zone], (unserved, 1)], load, load)

    def loads(self, s: int, t: int) -> dict[tuple[str, str], Floats]:
        tree = self.tree
        loads: dict[tuple[str, str], Any] = defaultdict(float)
        for zone in tree.zones or [Zone(zone="", demand_share=1, large_load_share=1, heat_share=1)]:
            name, shape = zone.zone * tree.has_zones, self.shape(zone.profile or "demand")
            loads["power", name] += tree.demand[s, t] * zone.demand_share * shape
            loads["power", name] += tree.large_load[s, t] * zone.large_load_share
            if tree.has_heat:
                heat = tree.heat_demand[s, t] * zone.heat_share
                loads["heat", name] += heat * self.shape("heat_demand")
        return loads

    def solve(self, **options: Any) -> float:
        rows, columns, values = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), (len(self.lower), self.width))
        matrix.eliminate_zeros()
        yearly, added = self.yearly, np.zeros(self.width - len(self.yearly.lower))
        lp, highs = highspy.HighsLp(), highspy.Highs()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        lp.row_lower_, lp.row_upper_ = self.lower, self.upper
        lp.col_lower_ = np.append(yearly.lower, added)
        lp.col_upper_ = np.append(yearly.upper, added + math.inf)
        lp.col_cost_ = np.append(yearly.objective, added) * self.hours  # about 1 for an hour
        if yearly.integer.any():
            whole = np.append(yearly.integer, added)
            lp.integrality_ = [highspy.HighsVarType(int(each)) for each in whole]
        for name, value in ({"output_flag": False, "mip_rel_gap": 1e-8} | options).items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus())
        if "infeasible" in status.lower():
            return math.inf
        assert status == "Optimal", status
        return highs.getInfo().objective_function_value / self.hours * self.scale.money


def optimum(case: Case, **options: Any) -> float:
    """In the case's currency, and infinite where there is no plan. `options` are HiGHS's."""
    return Whole(case).solve(**options)
