"""A node's plants, lines, stores and loads, as the arrays of the simulation."""

import zlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..case.schema import Floats, Ints, Technology
from ..case.units import HOURS_PER_YEAR
from .arrays import Units
from .layout import Layout
from .limits import FEW_HOURS, binding_limits, limited_plants

_PEAK_SHARE = 0.01  # of the peak load: the block of what cannot be built
_MOST_UNITS = 2000  # of one technology: smaller ones would add time, and hardly change the spread


def spell(chance: Floats) -> Floats:
    """What turns a standard exponential draw into the trials before one with this chance."""
    return -1 / np.log1p(-np.clip(chance, 1e-15, 1 - 1e-15))


def unit_size(tech: Technology, megawatts: float) -> float:
    return max(tech.unit_size or tech.block_size or megawatts or 1.0, megawatts / _MOST_UNITS)


@dataclass(frozen=True, eq=False)
class System:
    """Scenario `s` in year `t`. `amounts` are the MW by technology and, last, the mean MW that are
    drawn for heat. It has `shift` MW more of plant that never fails. One that `is_rough` heeds
    only the lowest yearly limits, which is much quicker where the others bind."""

    layout: Layout
    s: int
    t: int
    amounts: Floats
    shift: float = 0.0
    is_rough: bool = False

    @property
    def seed(self) -> int:
        """From its figures, whatever their names and order: another system gets other draws."""
        figures = np.append(self.amounts, self.layout.load[self.s, self.t]).round(3)
        return zlib.crc32(np.sort(figures[figures > 0]).tobytes())

    @property
    def year(self) -> int:
        return int(self.layout.tree.years[self.t])

    @property
    def circumstances(self) -> bytes:
        """Equal for nodes that differ at most in their MW."""
        return self.layout.load[self.s, self.t].tobytes() + self.availability.tobytes()

    @property
    def content(self) -> tuple[int, bytes, bytes]:
        return self.t, self.circumstances, self.amounts.tobytes()

    @property
    def energy(self) -> float:
        """The year's MWh of load."""
        return HOURS_PER_YEAR * float(self.layout.load[self.s, self.t].sum())

    @property
    def small_block(self) -> float:
        return _PEAK_SHARE * float(self.layout.peak[self.s, self.t]) or 1.0

    @cached_property
    def availability(self) -> Floats:
        return self.layout.availability[self.s, self.t]

    @cached_property
    def mean_share(self) -> Floats:
        """What a MW gives on average, where its shape is 1."""
        return np.where(self.layout.has_profile, self.availability, self.layout.ready)

    @cached_property
    def sound_share(self) -> Floats:
        return self.mean_share / (1 - self.layout.rate)

    @cached_property
    def load(self) -> Floats:
        """Mean MW by [zone, shape]."""
        return self.layout.load[self.s, self.t] + self.amounts[-1] * self.layout.heating

    @cached_property
    def spread(self) -> Floats:
        """[zone]: where perfect MW stand."""
        yearly = self.layout.load[self.s, self.t].sum(axis=1) + 1e-30
        return np.asarray(yearly / yearly.sum())

    @cached_property
    def hours(self) -> Floats:
        """MWh for each MW: what a store holds with its parts, or a plant may give in a year."""
        tree, mw = self.layout.tree, self.amounts[:-1]
        own = np.diag(tree.holding)
        parts = mw @ (tree.holding - np.diag(own)) / np.where(mw > 0, mw, np.inf)
        return np.where(tree.is_store, own + parts, HOURS_PER_YEAR * self.availability)

    @cached_property
    def per_megawatt(self) -> Floats:
        """[(size, power, charging, mean inflow), technology, store]: what each MW adds to it."""
        tree, at = self.layout.tree, self.stores
        own = np.arange(len(self.hours))[:, None] == at
        size = np.where(tree.is_store[at], tree.holding[:, at], own * self.hours[at])
        inflow = own * (self.availability * (self.layout.inflow_shape >= 0))[at]
        return np.array([size, own * self.mean_share[at], tree.charging[:, at], inflow])

    @cached_property
    def reservoirs(self) -> Ints:
        return np.append(self.limited, self.layout.reservoirs)

    @cached_property
    def limited(self) -> Ints:
        """The plants whose yearly limits can bind. A shift below 0 only asks how many MW are to
        spare, and makes no more of them bind."""
        limited, hours = limited_plants(self.layout, self.availability)
        if self.is_rough or (hours <= FEW_HOURS).all():
            return limited[hours <= FEW_HOURS]
        load = self.load - np.outer(max(self.shift, 0) * self.spread, self.layout.flat)
        mean, energy = self.amounts[:-1] * self.mean_share, self.amounts[:-1] * self.hours
        return binding_limits(self.layout, limited, hours, mean, energy, load, self.variance)

    @cached_property
    def variance(self) -> Floats:
        """Of each technology's MW that are out, at most."""
        techs, mw, rate = self.layout.tree.technologies, self.amounts[:-1], self.layout.rate
        sizes = np.minimum(list(map(unit_size, techs, mw.tolist())), mw)
        return np.asarray(mw * sizes * rate * (1 - rate) * self.sound_share**2)

    @cached_property
    def stores(self) -> Ints:
        """Reservoirs and then stores, in an order that their names have no part in."""
        layout, efficiency = self.layout, self.layout.tree.column("efficiency")
        keys = self.amounts[:-1], layout.zone, layout.ready, -efficiency, -self.hours
        groups = self.reservoirs, layout.stores
        return np.concatenate([own[np.lexsort([key[own] for key in keys])] for own in groups])

    @cached_property
    def slot(self) -> Ints:
        """By technology, as in `arrays`."""
        layout, slot = self.layout, self.layout.zone.copy()
        apart = np.concatenate([layout.lines, self.stores])
        slot[apart] = layout.zones + np.arange(len(apart))
        return slot

    @property
    def slots(self) -> int:
        return self.layout.zones + len(self.layout.lines) + len(self.stores)

    @cached_property
    def mw(self) -> Floats:
        """[slot, shape], with every unit sound."""
        layout = self.layout
        every = np.concatenate([layout.plants, layout.lines, layout.reservoirs, layout.stores])
        mw = layout.by_slot(every, self.slot, self.amounts[:-1] * self.sound_share, self.slots)
        mw[: layout.zones] -= self.load
        mw[: layout.zones, 0] += self.shift * self.spread
        return mw

    def groups_of(self, k: int) -> list[tuple[tuple[float, ...], int]]:
        """A technology's whole units, and then the smaller one for the rest, where it has them:
        each as (MW, slot, shape, outage rate, chance of being mended in a row), with their
        number."""
        tech, mw, step = self.layout.tree.technologies[k], float(self.amounts[k]), self._step
        size, rate = unit_size(tech, mw), tech.outage_rate
        mend, whole = min(1.0, step / tech.repair_hours, 1 / rate - 1), int(mw / size + 1e-6)
        rest, share = mw - whole * size, float(self.sound_share[k])
        return [
            ((each * share, int(self.slot[k]), int(self.layout.shape[k]), rate, mend), number)
            for each, number in ((size, whole), (rest, int(rest > 1e-6 * size)))
            if number and share
        ]

    @property
    def _step(self) -> float:
        return self.layout.tree.settings.step_hours

    @cached_property
    def groups(self) -> dict[tuple[float, ...], int]:
        """Of all the units that can fail, sorted."""
        counts: Counter[tuple[float, ...]] = Counter()
        for k in *self.layout.plants.tolist(), *self.layout.lines.tolist():
            counts.update(dict(self.groups_of(k)) if self.layout.rate[k] else {})
        return dict(sorted(counts.items()))

    @cached_property
    def _columns(self) -> Floats:
        return np.array(list(self.groups), dtype=float).reshape(-1, 5).T.copy()

    @property
    def mends(self) -> Floats:
        return self._columns[4]

    @cached_property
    def units(self) -> Units:
        mw, slot, shape, rate, mend = self._columns
        number = np.array(list(self.groups.values()), dtype=np.int64)
        places = slot.astype(np.int64), shape.astype(np.int64)
        return Units(number, mw, *places, rate, spell(mend), spell(mend * rate / (1 - rate)))
