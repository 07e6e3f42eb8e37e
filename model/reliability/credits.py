"""A technology's credit: the perfect MW that lower `eue` as much as one more block of it does.

Each block, and several amounts of perfect MW, are simulated as variants on the same outages.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..case.schema import Floats, Ints
from .arrays import Variants
from .system import System, unit_size

HEATING = -1  # in place of a technology: less power drawn for heat
# Of perfect MW, between which a block's equal is interpolated. All but the last span the blocks.
_LEVELS = 5
_REACH = 4  # per cent of the peak: the least of the last level, which serves credits above 1
_ALL_GONE = 20  # a fall of `eue` by exp(this) means that nothing was short


def _variants(
    system: System, mw: Floats, lasting: Floats, shape: Ints, joins: Ints, added: Floats
) -> Variants:
    """`added` are MW by [variant, technology]."""
    size, power, charging, inflow = (system.amounts[:-1] + added) @ system.per_megawatt
    return Variants(mw, shape, joins, size, power, charging, inflow, lasting)


def with_perfect(system: System, levels: Sequence[float]) -> Variants:
    """A variant for each amount of perfect MW."""
    mw = np.outer(levels, np.pad(system.spread, (0, system.slots - system.layout.zones)))
    count, nothing = len(levels), np.zeros((len(levels), len(system.hours)))
    return _variants(system, mw, mw, np.zeros(count, int), np.full(count, -1), nothing)


class Additions:
    """`variants` has the system as it is, then the `levels` of perfect MW, then these technologies.

    With `closing`, one that can only be closed grows its last unit, as closing would shrink it.
    Where water binds, a whole block may leave nothing short. So none is tried above `largest` MW.
    """

    def __init__(
        self,
        system: System,
        chosen: Sequence[int] = (),
        closing: bool = False,
        largest: float = math.inf,
    ) -> None:
        self.system, self.chosen, layout = system, list(chosen), system.layout
        sizes = [tech.block_size * bool(tech.max_blocks) for tech in layout.tree.technologies]
        blocks = np.array([[*sizes, 0][k] or system.small_block for k in chosen], float)
        self.blocks, usual = np.minimum(blocks, largest), min(system.small_block, largest)
        least, most = (pick(self.blocks, initial=usual) for pick in (np.min, np.max))
        last = max(most * np.clip(layout.zones, 2, 3), _REACH * usual)
        self.levels = np.append(np.geomspace(least / 2, most, _LEVELS - 1), last)
        perfect, none = (
            np.pad(system.spread, (0, system.slots - layout.zones)),
            np.zeros(len(sizes)),
        )
        rows = [(level * perfect, level * perfect, 0, -1, none) for level in (0.0, *self.levels)]
        self._mix = np.zeros((len(chosen), 1 + _LEVELS + 2 * len(chosen)))
        known: dict[tuple[float, ...], int] = {}
        for n, (k, block) in enumerate(zip(chosen, self.blocks.tolist(), strict=True)):
            if k == HEATING:
                self._mix[n, len(rows)] = 1
                mw = np.pad(block * layout.heating.sum(axis=1), (0, len(perfect) - layout.zones))
                rows.append((mw, mw, int(layout.heating.sum(axis=0).argmax()), -1, none))
                continue
            joins, outcomes = self._outcomes(k, block, closing and not sizes[k])
            is_part, is_stored = (
                layout.tree.technologies[k].is_part,
                system.per_megawatt[:, k].any(),
            )
            slot, sound = system.slot[k], block * system.sound_share[k] * (not is_part)
            for chance, share in outcomes:
                # A new unit that is broken today has still saved water over the months before.
                lasting = 1 - layout.rate[k] * (joins < 0) if math.isfinite(largest) else share
                key = (
                    sound * share,
                    sound * lasting,
                    layout.shape[k],
                    joins,
                    slot,
                    k if is_stored else -1,
                )
                if lasting and key not in known:
                    known[key], place = len(rows), np.arange(len(perfect)) == slot
                    added = block * (np.arange(len(sizes)) == k)
                    rows.append((key[0] * place, key[1] * place, *key[2:4], added))
                self._mix[n, known.get(key, 0)] += chance
        self.variants = _variants(system, *(np.array(part) for part in zip(*rows, strict=True)))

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
