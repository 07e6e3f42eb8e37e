"""A technology's credit: the perfect MW that lower `eue` as much as one more block of it does.

Each block, and several amounts of perfect MW, are simulated as variants on the same outages.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..case.schema import Floats
from .arrays import Variants
from .system import System, unit_size

HEATING = -1  # in place of a technology: less power drawn for heat
# Of perfect MW, between which a block's equal is interpolated. All but the last span the blocks.
_LEVELS = 5
_REACH = 4  # per cent of the peak: the least of the last level, which serves credits above 1
_ALL_GONE = 20  # a fall of `eue` by exp(this) means that nothing was short


def as_it_is(system: System) -> Variants:
    """Variant 0 alone."""
    mw = system.amounts[None, system.stores]
    size, power = mw * system.hours[system.stores], mw * system.mean_share[system.stores]
    return Variants(np.zeros((1, system.slots)), np.zeros(1, int), np.full(1, -1), size, power)


class Additions:
    """`variants` has the system as it is, then the `levels` of perfect MW, then these technologies.

    With `closing`, one that can only be closed grows its last unit, as closing would shrink it.
    """

    def __init__(self, system: System, chosen: Sequence[int] = (), closing: bool = False) -> None:
        self.system, self.chosen, layout = system, list(chosen), system.layout
        sizes = [tech.block_size * bool(tech.max_blocks) for tech in layout.tree.technologies]
        self.blocks = np.array([[*sizes, 0][k] or system.small_block for k in chosen], float)
        least, most = (pick(self.blocks, initial=system.small_block) for pick in (np.min, np.max))
        last = max(most * np.clip(layout.zones, 2, 3), _REACH * system.small_block)
        self.levels = np.append(np.geomspace(least / 2, most, _LEVELS - 1), last)
        perfect, stores = np.pad(system.spread, (0, system.slots - layout.zones)), system.stores
        rows = [(level * perfect, 0, -1, 0.0) for level in (0.0, *self.levels)]
        self._mix = np.zeros((len(chosen), 1 + _LEVELS + 2 * len(chosen)))
        known: dict[tuple[float, ...], int] = {}
        for n, (k, block) in enumerate(zip(chosen, self.blocks.tolist(), strict=True)):
            if k == HEATING:
                self._mix[n, len(rows)] = 1
                mw = np.pad(block * layout.heating.sum(axis=1), (0, len(perfect) - layout.zones))
                rows.append((mw, int(layout.heating.sum(axis=0).argmax()), -1, 0.0))
                continue
            joins, outcomes = self._outcomes(k, block, closing and not sizes[k])
            for chance, share in outcomes:
                mw, slot = block * share * system.sound_share[k], system.slot[k]
                key = mw, slot, layout.shape[k], joins
                if share and key not in known:
                    known[key] = len(rows)
                    rows.append((mw * (np.arange(len(perfect)) == slot), *key[2:], block))
                self._mix[n, known.get(key, 0)] += chance
        mw, shape, joined, block_mw = (np.array(part) for part in zip(*rows, strict=True))
        held = system.amounts[stores] + block_mw[:, None] * (
            mw[:, len(perfect) - len(stores) :] > 0
        )
        size, power = held * system.hours[stores], held * system.mean_share[stores]
        self.variants = Variants(mw, shape, joined, size, power)

    def _outcomes(self, k: int, block: float, grows: bool) -> tuple[int, list[tuple[float, float]]]:
        """The group that a block joins, and the chances of the shares of it that are sound.

        New units are taken to stay as they are for the days that are simulated.
        """
        system, tech = self.system, self.system.layout.tree.technologies[k]
        if not (rate := tech.outage_rate):
            return -1, [(1.0, 1.0)]
        size, groups = unit_size(tech, system.amounts[k]), system.groups_of(k)
        if groups and (grows or 0 < system.amounts[k] % size <= size - block + 1e-6):
            return list(system.groups).index(groups[-1][0]), [(1.0, 1.0)]
        all_sound = (1 - rate) ** max(round(block / size), 1)
        rest = round(1 - rate / (1 - all_sound), 9)
        return -1, [(all_sound, 1.0), (1 - all_sound, rest)]

    def credits(self, unserved: Floats) -> tuple[Floats, float]:
        """From each variant's `eue`: the credits, and the perfect MW that lower `eue` by a factor
        of e. All are NaN where nothing is short."""
        if not (short := unserved[0]):
            return np.full(len(self.chosen), np.nan), math.nan
        left = np.append(unserved[: 1 + _LEVELS], self._mix[:, : len(unserved)] @ unserved)
        gains = np.log(short / np.maximum(left, 1e-12 * short))
        if gains[_LEVELS - 1] > _ALL_GONE:  # a logarithm then says nothing, so shares are used
            gains = -np.expm1(-gains)
        known, first = np.unique(np.maximum.accumulate(gains[: 1 + _LEVELS]), return_index=True)
        if len(known) < 2:
            return np.zeros(len(self.chosen)), math.nan
        sizes, gains = np.append(0, self.levels)[first], gains[1 + _LEVELS :]
        slope = (sizes[-1] - sizes[-2]) / (known[-1] - known[-2])
        equal = np.interp(gains, known, sizes) + slope * np.maximum(gains - known[-1], 0)
        return equal / self.blocks, float(sizes[1] / known[1])
