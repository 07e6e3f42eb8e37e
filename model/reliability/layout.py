"""What the simulations of all a tree's nodes share: the weather's shapes, and who follows which."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..case.load import mean_loads, peak_load
from ..case.schema import Floats, Ints, Technology
from ..case.tree import Tree
from ..case.units import HOURS_PER_YEAR
from .arrays import Singles, Table
from .weather import FEW_YEARS, Doubt, Weather, judged_on

Key = tuple[str, str]  # a kind of shape, and the column or the outage curve that gives it
_FLAT: Key = "column", ""
_THINNED_ROWS = 20_000  # enough to know a year's energy to about 2 %
_ASSUMED = (
    "The temperature, which brings more breakdowns in cold and heat, is estimated from the load.",
    "Give the weather a temperature column.",
)
_NO_CURVES = "No plant fails more often in cold or heat.", "Give each an outage_curve."


@dataclass(frozen=True, eq=False)
class Shapes:
    """The kernel's `table`, and the same shapes in forms that are quicker to search."""

    table: Table
    by_hour: Singles  # [shape, row of the day, day]; a shorter day repeats its last row
    thinned: Singles  # [shape, weather year, some of its rows]
    year_start: Ints  # each weather year's first day, and then the count of days


@lru_cache(maxsize=2)
def _shapes(weather: Weather, keys: tuple[Key, ...]) -> Shapes:
    hours, step = weather.hours, float(weather.step)
    makers = {"column": hours.shape, "ready": hours.columns.__getitem__, "curve": weather.derate}
    shapes = np.array([makers[kind](name) for kind, name in keys])
    days, starts = np.unique((np.arange(hours.rows) * step + 1e-9) // 24, return_index=True)
    day_start = np.append(starts, hours.rows)
    is_new_year = np.diff(days // 365, prepend=-1) > 0
    rows = np.minimum(starts + np.arange(np.diff(day_start).max())[:, None], day_start[1:] - 1)
    length = min(round(HOURS_PER_YEAR / step), hours.rows)
    stride = 6 * (hours.rows // (6 * _THINNED_ROWS)) + 1  # so it meets every hour of the day
    some = np.minimum(starts[is_new_year], hours.rows - length)[:, None] + np.arange(
        0, length, stride
    )
    by_hour, thinned = (np.ascontiguousarray(shapes[:, at], np.float32) for at in (rows, some))
    year_start = np.append(np.flatnonzero(is_new_year), len(days))
    return Shapes(Table(step, shapes, day_start, is_new_year), by_hour, thinned, year_start)


def _key_of(tech: Technology) -> Key:
    if tech.output != "power":
        return _FLAT
    if tech.outage_curve:
        return "curve", tech.outage_curve
    return ("ready", tech.ready_profile) if tech.ready_profile else ("column", tech.output_profile)


class Layout:
    """Arrays go by technology. `plants`, `lines`, `reservoirs` and `stores` are positions, of power
    only."""

    def __init__(self, tree: Tree) -> None:
        self.tree, techs, loads = tree, tree.technologies, mean_loads(tree)
        self.zones = len(tree.zone_names)
        columns = [*loads, *(["heat_demand"] if tree.has_heat else [])]
        columns += [tech.profile for tech in techs if tech.is_reservoir]
        self.keys = tuple(sorted({*map(_key_of, techs), *(("column", name) for name in columns)}))
        self.flat = np.eye(len(self.keys))[0]
        self.shape = np.array([self.keys.index(_key_of(tech)) for tech in techs])
        self.zone = np.array([self._zone(tech.zone) for tech in techs])
        self.far_zone = np.array([self._zone(tech.component.zones[-1]) for tech in techs])
        is_power = np.array([tech.output == "power" for tech in techs])
        role = np.array([tech.component.simulated_as for tech in techs])
        self.lines = np.flatnonzero((role == "line") & tree.has_zones)
        self.stores = np.flatnonzero(is_power & (role == "store"))
        self.reservoirs = np.flatnonzero(role == "reservoir")
        self.inflow_shape = np.full(len(techs), -1)
        for k in self.reservoirs.tolist():
            self.inflow_shape[k] = self.keys.index(("column", techs[k].profile))
        self.plants = np.flatnonzero(is_power & (role == "plant"))
        self.has_profile = np.array([bool(tech.output_profile) for tech in techs])
        self.rate = tree.column("outage_rate")
        # The mean share of its MW that is there in a shortage, where it has no profile.
        self.ready = np.array([t.ready * t.component.share_in_shortage for t in techs])

        self.load = np.zeros((*tree.shape[:2], self.zones, len(self.keys)))  # mean MW
        for name, means in loads.items():
            self.load[..., self.keys.index(("column", name))] = means
        self.heating = np.zeros((self.zones, len(self.keys)))  # of each MW drawn for heat
        if tree.has_heat:
            shares = [zone.heat_share for zone in tree.zones] if tree.has_zones else 1
            self.heating[:, self.keys.index(("column", "heat_demand"))] = shares

    def _zone(self, name: str) -> int:
        return self.tree.zone_names.index(name) if self.tree.has_zones else 0

    def by_slot(self, chosen: Ints, slot: Ints, megawatts: Floats, count: int) -> Floats:
        """[slot, shape]: the MW of these technologies."""
        table = np.zeros((count, len(self.keys)))
        np.add.at(table, (slot[chosen], self.shape[chosen]), megawatts[chosen])
        return table

    @cached_property
    def peak(self) -> Floats:
        return peak_load(self.tree)

    @cached_property
    def availability(self) -> Floats:
        """[scenario, year, technology]. Many years of inflow hold their own droughts, so a
        `drought` is not counted on top."""
        tree, inflows = self.tree, {self.tree.technologies[k].profile for k in self.reservoirs}
        if not (inflows and tree.inputs["drought"].any() and self.weather.years >= FEW_YEARS - 0.1):
            return tree.availability
        follows = [tech.profile in inflows for tech in tree.technologies]
        return np.asarray((tree.availability / (1 - tree.drought * follows)).round(12))

    @property
    def weather(self) -> Weather:
        """Not kept here, so that a worker makes its own and none is sent."""
        assert self.tree.hours
        return judged_on(self.tree.hours, self.tree.weather, self.tree.settings.step_hours)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What the weather and the plants' data leave open."""
        curves = any(tech.outage_curve for tech in self.tree.technologies)
        is_weatherproof = self.rate[self.plants].any() and not curves
        is_weatherproof &= not any(kind == "ready" for kind, _ in self.keys)
        found = list(self.weather.doubts)
        if curves and self.weather.is_estimated:
            found.append(_ASSUMED)
        return (*found, _NO_CURVES) if is_weatherproof else tuple(found)

    @property
    def shapes(self) -> Shapes:
        return _shapes(self.weather, self.keys)
