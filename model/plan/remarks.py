"""What a plan misses or wastes, why, and which settings might avoid it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..case.case import Case
from ..case.network import lines_text
from ..case.schema import Flags, Floats
from ..case.standard import Standard
from ..case.units import (
    ENERGY,
    HOURS_PER_YEAR,
    MASS,
    POWER,
    amount,
    rounded_up,
    significant,
    spans,
)
from .accounts import Accounts, in_service
from .decisions import MEASURED, zoned
from .plan import Remark

_NOISE = 1e-6  # of the largest demand
_USUAL_SHORTFALL = 1e-4  # of demand; a least-cost plan for every hour leaves a little unserved
_TIGHT_HOURS = 1e-3  # of demand; with hours, less than this is put down to a lack of plant
NEAR_TARGET = 0.005  # of demand; a clean share that is missed by less is all but met
_NEAR_CAP = 0.005  # of the cap; a smaller miss is not serious
_SPENT = 0.7  # of a year's budget; orders come in blocks, so a budget binds before it is all spent
_DETERRENT = 0.6  # of the cost of unserved energy; with fuel on top, such a penalty idles a plant
_CLOSED = 0.01  # of the MW in question; a smaller closure is not worth a word
_AVOIDABLE = 2  # times the MW that no plan could supply: a larger miss is no error of sampling
_EXPORTER = 0.05  # of demand; smaller net sales are only what is left over
_UNFINISHED = "The search is not finished, and a better plan may avoid this."
# A target without a price may leave no plan, or idle plants at the cost of blackouts. At this many
# times its price, a plan does all that can reasonably be done.
_PRICE_FACTOR = 20
Cause = tuple[str, dict[str, Any]]  # and the settings that might remove it


def excess_cost_below_blackouts(case: Case) -> float:
    """A price per tonne at which the dirtiest plant costs half of what going without would, or
    at most ten times as much as the dearest plant."""
    techs, settings = case.technologies, case.settings
    blackout = settings.shortfall_cost or 0
    dearest = max(case.base("cost", tech).max() for tech in techs)
    dirtiest = max(case.base("emission_rate", tech).max() for tech in techs)
    efficiency = settings.electric_heat_efficiency if case.series("heat_demand") else 1
    drawn = max(1, 1 / (efficiency or 1), *(tech.power_use for tech in techs))
    saved = max(blackout - dearest * drawn, 0.1 * blackout)
    drawn /= min(1, 2 * min(tech.efficiency for tech in techs))
    per_mwh = min(saved / 2 / drawn, 10 * dearest if dearest > 0 else np.inf)
    return -rounded_up(-per_mwh / (dirtiest if dirtiest > 0 else 1), 2) + 0.0


@dataclass(frozen=True)
class _Worst:
    """The largest of an amount, at scenario `s` and year `t`, and the chance of any."""

    s: int
    t: int
    text: str
    chance: str


class _Remarks:
    def __init__(self, case: Case, accounts: Accounts, is_proven: bool) -> None:
        self.case, self.accounts, self.is_proven = case, accounts, is_proven
        self.tree, self.decisions = accounts.tree, accounts.decisions
        self.settings = self.tree.settings
        self.noise = _NOISE * max(self.tree.load.max(), self.tree.heat_demand.max())

    def worst(self, values: Floats, units: dict[str, float]) -> _Worst | None:
        tree = self.tree
        found = values > self.noise / (HOURS_PER_YEAR if units is POWER else 1)
        if not found.any():
            return None
        s, t = map(int, np.unravel_index(values.argmax(), values.shape))
        where = f" in '{tree.scenarios[s]}'" if np.ptp(values[:, t]) else ""
        share = significant(100 * tree.probability[found.any(axis=1)].sum(), 2)
        chance = f", with a chance of {share} %" if len(tree.scenarios) > 1 else ""
        return _Worst(s, t, f"{amount(values[s, t], units)}, in {tree.years[t]}{where}", chance)

    def price(self, setting: str, per: str) -> str:
        return f"{significant(getattr(self.settings, setting), 4)} {self.case.currency}/{per}"

    def dearer(self, setting: str) -> dict[str, Any]:
        price = getattr(self.settings, setting) or 0
        return {setting: _PRICE_FACTOR * max(price, 1)} if self.is_proven else {}

    def unserved(self) -> Iterator[Remark]:
        for output in "power", "heat":
            if worst := self.worst(self.decisions.arrays[f"unserved_{output}"], ENERGY):
                unserved, at = self.decisions.arrays[f"unserved_{output}"], (worst.s, worst.t)
                where = " in the plan's dispatch" if self.tree.hours else ""
                lead = f"Some {output} goes unserved{where}{worst.chance}: at worst {worst.text}"
                demand = (self.tree.load if output == "power" else self.tree.heat_demand)[at]
                lead += f" ({significant(100 * unserved[at] / demand, 2)} % of demand"
                hours = self.decisions.short_hours[at]
                lead += f", in {significant(hours, 2)} h)" if hours else ")"
                share = unserved[at] / demand if self.tree.hours else 1
                cause, changes = self._cause(output, *at, share <= _TIGHT_HOURS)
                serious = bool(share > _USUAL_SHORTFALL)
                yield Remark(
                    f"{lead}.",
                    f"{self._zone_text(output, *at)}{cause}",
                    serious=serious,
                    misses="demand",
                    changes=changes,
                )

    def _short_zone(self, output: str, s: int, t: int) -> str:
        by_zone = self.decisions.arrays.get(zoned(f"unserved_{output}"))
        return "" if by_zone is None else self.tree.zone_names[by_zone[s, t].argmax()]

    def _zone_text(self, output: str, s: int, t: int) -> str:
        if not (zone := self._short_zone(output, s, t)):
            return ""
        lines = f"{lines_text(self.tree, zone, self.accounts.megawatts[s, t])} "
        return f"Most goes unserved in {zone}. {lines if output == 'power' else ''}"

    def _able(self, output: str, s: int, t: int, spare: Floats) -> Flags:
        """What could serve it. Heat, and a zone whose lines are full, have only what is there."""
        tree, zone = self.tree, self._short_zone(output, s, t)
        able = np.array([tech.output in ("power", output) for tech in tree.technologies])
        local = tree.where(lambda kind: zone in kind.zones)
        is_alone = output == "heat" or not (local & tree.is_line & (spare > self.noise)).any()
        return able & local if zone and is_alone else able

    def _held_by_budget(self, s: int, t: int) -> str:
        """Said where a year so far had little of its budget left, or too little for any block."""
        tree, budget = self.tree, 1e6 * self.tree.build_budget[s, : t + 1]
        outlays = (self.accounts.investment * (1 - tree.build_subsidy))[s, : t + 1].sum(axis=1)
        sizes = tree.column("block_size") * (tree.column("max_blocks") > 0)
        prices = 1000 * sizes * (tree.build_cost * (1 - tree.build_subsidy))[s, : t + 1]
        cheapest = prices[:, sizes > 0].min(axis=1) if sizes.any() else 0
        held = (outlays >= _SPENT * budget) | (budget - outlays < cheapest)
        text = "The build budget holds new plant back. With a larger one, other limits may bind. "
        return text if held.any() else ""

    def _cause(self, output: str, s: int, t: int, in_tight_hours: bool) -> Cause:
        if not self.is_proven:
            return _UNFINISHED, {}
        tree, settings, d = self.tree, self.settings, self.decisions
        most = HOURS_PER_YEAR * tree.availability[s, t] * self.accounts.megawatts[s, t]
        able = self._able(output, s, t, spare := most - (d.output + d.carried)[s, t])
        # In a few tight hours every plant runs, however much it has to spare over the year.
        idle = able & ~tree.is_line & (spare > self.noise) & (not in_tight_hours)
        dirty = (idle & (tree.emission_rate[s, t] > 0)).any()
        near = self.noise * (300 if tree.hours else 1)  # hours are solved less finely
        excess = settings.excess_emission_cost
        deterrent = _DETERRENT * (settings.shortfall_cost or 0)
        is_dearer = excess is None or excess * tree.emission_rate[s, t].max() > deterrent
        at_cap = self.accounts.emissions[s, t].sum() >= tree.emission_cap[s, t] - near
        if dirty and is_dearer and at_cap:
            price = excess_cost_below_blackouts(self.case)
            return "Plants stand idle to keep the CO₂ cap.", {"excess_emission_cost": price}
        budget = settings.emission_budget
        emitted = self.accounts.expected_emissions
        if dirty and budget is not None and emitted >= budget - near * tree.shape[1]:
            text = "Plants stand idle to keep the CO₂ budget."
            return text, {"emission_budget": None}
        target, missing = tree.clean_share[s, t], settings.clean_shortfall_cost
        is_dearer = missing is None or missing > deterrent
        at_target = self.accounts.counted_clean_share[s, t] <= target + 1e-4
        if (idle & ~tree.is_clean & ~tree.is_demand_side).any() and is_dearer and at_target:
            return (
                "The clean share cannot be reached: plants stand idle to keep it on paper, and "
                f"only {significant(100 * self.accounts.clean_share[s, t])} % of the power served "
                f"is clean. {self._held_by_budget(s, t)}"
            ).strip(), {"clean_shortfall_cost": deterrent / 2}
        variable, share = tree.column("variable"), settings.max_variable_share
        used = (d.power + tree.column("power_share") * d.cogeneration)[s, t] @ variable
        if share is not None and idle @ variable and used >= share * tree.load[s, t] - near:
            text = "Wind and sun are held to their most variable share."
            return text, {"max_variable_share": None}
        waste = (d.output[s].sum(axis=0) + self.noise) * tree.column("waste_rate")
        for k in np.flatnonzero(idle & (waste > 0)):
            tech = tree.technologies[k]
            if tech.waste_limit is not None and waste[k] >= tech.waste_limit:
                return f"{tech.technology} has reached its waste limit.", {}
        held = self._held_by_budget(s, t)
        if held and not in_tight_hours:
            return held.strip(), {}
        worth = f"the {self.price('shortfall_cost', 'MWh')} put on going without"
        worth += ", or than the budget leaves." if held else "."
        dearer = self.dearer("shortfall_cost")
        if (able & self._could_be_built(s, t)).any():
            return f"More plant could be there in time, but it would cost more than {worth}", dearer
        running = tree.cost[s, t] + tree.carbon_price[s, t] * tree.emission_rate[s, t]
        if (idle & (running * settings.cost_weight >= (settings.shortfall_cost or 0))).any():
            return f"The idle plants cost more to run than {worth}", dearer
        return "No more plant can be there in time, for the lead times and limits on building.", {}

    def _could_be_built(self, s: int, t: int) -> np.ndarray:
        tree, orders = self.tree, self.decisions.orders[s]
        rate = np.array([tech.max_blocks_per_year for tech in tree.technologies], dtype=float)
        open_years = in_service(tree, ~(orders >= rate)[None] * 1.0)[0, t] > 0
        room = in_service(tree, orders[None])[0, t] < tree.column("max_blocks")
        room &= (
            self.accounts.new_megawatts[s, t] + tree.column("block_size")
            <= tree.max_new_capacity[s, t]
        )
        return np.asarray(open_years & room & (tree.column("block_size") > 0))

    def _why(self, worst: _Worst, otherwise: str) -> str:
        return self._if_proven(self._held_by_budget(worst.s, worst.t).strip() or otherwise)

    def _if_proven(self, explanation: str) -> str:
        return explanation if self.is_proven else _UNFINISHED

    def _missed_clean(self) -> Iterator[Remark]:
        """Its chance counts only the misses that a planner would call one."""
        tree, missed = self.tree, self.decisions.missed_clean
        clear = missed * (missed > NEAR_TARGET * tree.load)
        if not (worst := self.worst(clear if clear.any() else missed, ENERGY)):
            return
        target, reached = (
            100 * a[worst.s, worst.t] for a in (tree.clean_share, self.accounts.clean_share)
        )
        if not clear.any():
            text = (
                f"The clean share is all but met: it is under half a point short of "
                f"{significant(target)} %, at worst by {worst.text}."
            )
            yield Remark(text, serious=False)
            return
        dear = (
            f"More clean power would cost over {self.price('clean_shortfall_cost', 'MWh')} extra, "
            "come too late, or pass a limit on building."
        )
        fact = (
            f"The clean share is missed by over half a point{worst.chance}: at worst by "
            f"{worst.text}, when {significant(reached)} % is clean against a target of "
            f"{significant(target)} %."
        )
        changes = self.dearer("clean_shortfall_cost")
        yield Remark(fact, self._why(worst, dear), misses="clean", changes=changes)

    def other_misses(self) -> Iterator[Remark]:
        excess, cap = self.decisions.excess_emissions, self.tree.emission_cap
        if worst := self.worst(excess, MASS):
            price = self.price("excess_emission_cost", "t")
            dear = f"No way of cutting those tonnes costs under {price}."
            fact = (
                f"The CO₂ cap is missed{worst.chance}: at worst by {worst.text}, when it is "
                f"{amount(cap[worst.s, worst.t], MASS)}."
            )
            serious = bool((excess > _NEAR_CAP * np.abs(cap)).any())
            cause, changes = self._why(worst, dear), self.dearer("excess_emission_cost")
            yield Remark(fact, cause, serious=serious, misses="cap", changes=changes)
        yield from self._missed_clean()
        if worst := self.worst(
            np.minimum(self.accounts.reserve_gap, self.decisions.missing_reserve), POWER
        ):
            price = self.price("reserve_shortfall_cost", "kW-year")
            dear = f"Another block would come too late, or cost more than the penalty of {price}."
            fact = f"The reserve margin is missed{worst.chance}: at worst by {worst.text}."
            cause = self._why(worst, dear + self._closed_before(worst))
            yield Remark(fact, cause, serious=False, misses="reserve")
        yield from self._missed_standard()

    def _closed_before(self, worst: _Worst) -> str:
        """Why the plan closes plant before a year that is short."""
        tree, least = self.tree, _CLOSED * self.decisions.missing_reserve[worst.s, worst.t]
        closed = self.decisions.closed[worst.s, : worst.t + 1] * (tree.column("firm_share") > 0)
        if closed.max() <= least:
            return ""
        k = int((closed[-1] if closed[-1].max() > least else closed.max(axis=0)).argmax())
        tech, since = tree.technologies[k], tree.years[(closed[:, k] > least).argmax()]
        why = f"That much is due to retire by {tree.years[worst.t]} anyway, so it could not help."
        if closed[-1, k] > least:
            why = (
                f"Keeping it costs {significant(tech.existing_fixed_cost)} {self.case.currency}/kW "
                "in every year and scenario, and the penalty falls only in those that are short."
            )
        size = amount(closed[:, k].max(), POWER)
        return f" The plan closes up to {size} of {tech.technology} from {since}. {why}"

    def _missed_standard(self) -> Iterator[Remark]:
        """When it is missed, and why. The verdict gives the MW."""
        tree, measured = self.tree, self.decisions.measured
        if measured is None:
            return
        holds = tree.years >= Standard.of(tree).first_year
        missing, least = (
            np.where(holds, measured[..., MEASURED.index(name)], 0)
            for name in ("missing_mw", "least_missing_mw")
        )
        if not (worst := self.worst(missing, POWER)):
            return

        def years(nodes: Flags) -> str:
            return spans(tree.years[nodes.any(axis=0)].tolist())

        fact = f"The reliability standard is missed in {years(missing > 0)}{worst.chance}."
        causes, price, changes = [], "reserve_shortfall_cost", dict[str, Any]()
        if least.any():
            causes.append(
                "Lead times and limits on building allow too little: even with all the plant that "
                f"can be there, and nothing closed, {years(least > 0)} would miss it."
            )
            if (later := int(tree.years[least.any(axis=0)][-1]) + 1) <= tree.years[-1]:
                changes = {"reliability_from": later}
        if avoidable := self.worst(is_dear := missing * (missing > _AVOIDABLE * least), POWER):
            dear = (
                f"In {years(is_dear > 0)}, more plant could be there in time, but would cost more "
                f"than the {self.price(price, 'kW-year')} put on missing MW."
            )
            causes.append(self._why(avoidable, dear + self._closed_before(avoidable)))
            changes |= {price: None} if self.is_proven else {}
        yield Remark(fact, " ".join(causes), misses="standard", changes=changes)

    def waste(self) -> Iterator[Remark]:
        """Energy that is thrown away because making it earns something."""
        tree, d, settings = self.tree, self.decisions, self.settings
        for burnt, how in (
            (d.burnt_in_stores, "Stores waste energy by charging and discharging"),
            (d.burnt_in_lines, "Lines waste energy by sending both ways"),
        ):
            if not (worst := self.worst(burnt * (burnt > 100 * self.noise), ENERGY)):
                continue
            why = self._if_proven(
                "That pays where making energy earns something, or where heat cannot be dumped. "
                "It is the optimum as the case is defined; if it is not meant, check for negative "
                "costs and CO₂ rates, and for credits per MWh."
            )
            yield Remark(f"{how} at once: up to {worst.text}.", why)
        earning = ((tree.cost < tree.output_subsidy) | (tree.emission_rate < 0)) & (
            d.output > self.noise
        )
        lost = max(1 - settings.electric_heat_efficiency, 0) * d.electric_heat.sum(axis=2)
        lost = lost + d.heat @ np.maximum(tree.column("power_use") - 1, 0)
        if worst := self.worst(lost * earning.any(axis=2), ENERGY):
            names = [
                tree.technologies[k].technology for k in np.flatnonzero(earning[worst.s, worst.t])
            ]
            why = self._if_proven(
                f"Running {' and '.join(names)} earns negative emissions or costs, so burning its "
                "output pays. That is the optimum as the case is defined; if it is not meant, "
                "check the efficiency of electric heat, and those costs and CO₂ rates."
            )
            yield Remark(f"The plan wastes power in electric heating: up to {worst.text}.", why)

    def exports(self) -> Iterator[Remark]:
        """A price that trade does not move invites building for export."""
        tree, d = self.tree, self.decisions
        is_market, is_plant = tree.is_market, tree.is_source & ~tree.is_market
        net = d.sold.sum(axis=2) - d.output @ is_market
        is_built_for = (net > _EXPORTER * tree.load) & (self.accounts.new_megawatts @ is_plant > 0)
        is_deep = tree.column("price_impact")[is_market].all()
        falls = "to fall only by its price impact" if is_deep else "not to fall"
        if worst := self.worst(net * is_built_for, ENERGY):
            yield Remark(
                f"The plan builds plant while it is a net seller, of up to {worst.text}.",
                f"The price is taken {falls} as more is sold, so that plant is a bet on it.",
                serious=False,
            )


def remarks(case: Case, accounts: Accounts, is_proven: bool) -> tuple[Remark, ...]:
    """Only a plan that is proven is given causes."""
    found = _Remarks(case, accounts, is_proven)
    every = *found.unserved(), *found.other_misses(), *found.waste(), *found.exports()
    return tuple(sorted(every, key=lambda remark: not remark.serious))
