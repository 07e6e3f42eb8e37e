"""The perfect MW with which a system would just meet a standard, and the credits at that point."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..case.schema import Floats
from ..case.standard import Standard
from .sampler import PRECISION, Estimate, Sampler
from .system import System

_ROUGH = (
    0.14  # about the standard error of an index from the days that give the credits, as a share
)
_CREDIT_DAYS = 300  # and more in proportion, where more than the usual precision is asked
_USUAL_DAYS = 0.2  # a year, by the sampler's rough chances: where a search with no guess begins
_NEAR = 0.7  # of the index's logarithm: a rough index this near the limit is sampled as is asked
_LAST_STEP, _LAST_ROUGH_STEP = 0.2, 0.5  # of that logarithm, over which the rest is extrapolated
_FINEST = 0.02  # of 1 % of the peak: where the index falls in steps, a step is found this closely
_CLEAR = 8  # standard errors: an index that is further from the limit is only a step on the way
_REACH = 5  # per cent of the peak: this far, the same yearly limits bind and the same credits hold
_ROUGH_STEPS = 3  # after these, every index is sampled until it is sure, and narrows the bracket
_PATIENCE = 0.25  # of a verdict's: an index that is hard to sample mostly falls steeply with MW
# Where water runs out, the index falls to 0 within a few MW. So the credits are taken at a shortage
# of which the blocks leave this share, and the MW are bisected to so many per cent of the peak for
# each unit of precision.
_LEFT, _WATER_ROOM = 0.05, 2
_MOST_STEPS = 30  # a guard: the search for the missing MW needs far fewer


@dataclass(frozen=True, eq=False)
class Missing:
    """`megawatts` are below 0 where there are some to spare. `decay` is the MW that lower the index
    by a factor of e, and `credits` go by the technologies that were asked for."""

    megawatts: float
    credits: Floats
    decay: float


def _is_smooth(index: Floats, unserved: Floats) -> bool:
    """Whether the index falls with `eue` over the levels of perfect MW, and not in steps."""
    at = int(np.argmax(unserved <= max(unserved[0] / 1.5, unserved[-1])))
    return bool(1 - index[at] / index[0] > (1 - unserved[at] / unserved[0]) / 4 > 0)


def _bisected(
    sampler: Sampler,
    is_short: Callable[[], bool],
    low: float,
    high: float,
    stride: float,
    precision: float,
) -> float:
    """The least shift that is not short, from `low`, where the sampler stands. It ends up there."""
    at, room = low, max(_FINEST, _WATER_ROOM * precision) * sampler.system.small_block
    for _ in range(_MOST_STEPS):
        stride *= 2
        to = min(low + stride, (low + high) / 2) if high - low > room else high
        sampler.shift(to - at)
        if (at := to) == high:
            break
        low, high = (at, high) if is_short() else (low, at)
    return at


def missing_megawatts(
    system: System,
    standard: Standard,
    stream: Sequence[int],
    precision: float,
    guess: float | None = None,
    chosen: Sequence[int] = (),
    near: Missing | None = None,
) -> Missing:
    """By Newton's method on the index's logarithm, within a bracket, from a `guess`.

    The credits and the decay of a system `near` this one serve for as long as the guess is good. A
    system with over `_REACH` to spare is said to have just that.
    """
    least = -_REACH * system.small_block
    sampler = Sampler(replace(system, shift=max(guess or 0, least)), stream)
    shift = max(sampler.guess_shift(_USUAL_DAYS) if guess is None else guess, least)
    low, high, stride, move = -math.inf, math.inf, system.small_block, shift - sampler.system.shift
    credits, decay = np.zeros(len(chosen)), system.small_block

    def lacks(found: Estimate) -> float:
        index, error = found.index(standard, system)
        return float(error / max(precision * index, abs(index - standard.limit) / _CLEAR, 1e-300))

    def sampled() -> float:
        return sampler.estimate(precision, lacks, _PATIENCE).index(standard, system)[0]

    def is_short() -> bool:
        return sampled() > standard.limit

    for step in range(_MOST_STEPS):
        if abs(max(shift, 0) - max(sampler.system.shift, 0)) > -least:  # other limits may bind
            sampler = Sampler(replace(system, shift=shift), (*stream, step))
        elif move:
            sampler.shift(move)
        if near and step < _ROUGH_STEPS and not sampler.is_exact:
            off = math.log(max(sampled() / standard.limit, 1e-9))
            move = max(off * near.decay, least - shift)
            if abs(off) <= _LAST_STEP:
                return replace(near, megawatts=shift + move)
            if abs(off) <= _NEAR and shift > least:
                shift += move
                continue
        additions = sampler.additions(chosen, closing=True)
        tried = sampler.tried(additions, int(_CREDIT_DAYS * max(PRECISION / precision, 1) ** 2))
        by_level, unserved = standard.index(tried, system.energy), tried[:, 2]
        index, levels = float(by_level[0]), 1 + len(additions.levels)
        is_near = precision < _ROUGH and math.exp(-_NEAR) < index / standard.limit < math.exp(_NEAR)
        if is_near or step >= _ROUGH_STEPS or sampler.is_exact:
            index = sampled()
            low, high = (shift, high) if index > standard.limit else (low, shift)
        off, move = math.log(index / standard.limit) if index else -math.inf, math.nan
        if math.isfinite((found := additions.credits(unserved))[1]):
            credits, decay = found
            if sampler.is_dry and off > _NEAR and unserved[levels - 2] > _LEFT * unserved[0]:
                enough = _bisected(sampler, is_short, shift, high, decay, precision)
                if enough - shift <= -least:
                    return Missing(enough, credits, system.small_block)
                shift, move = enough - 2 * system.small_block, -2 * system.small_block
                continue
            if _is_smooth(by_level[:levels], unserved[:levels]) and not sampler.is_exact:
                move = off * decay
        near = Missing(shift, credits, decay) if is_near and math.isfinite(move) else None
        if abs(off) <= (_LAST_STEP if precision < _ROUGH else _LAST_ROUGH_STEP) and math.isfinite(
            move
        ):
            return Missing(shift + move, credits, decay)
        if shift <= least and off <= 0:
            return Missing(least, credits, decay)
        if high - low < _FINEST * system.small_block:
            break
        if not low < shift + move < high:  # so too where it is NaN
            stride *= 2
            is_closed = math.isfinite(high - low)
            move = (low + high) / 2 - shift if is_closed else math.copysign(stride, off)
        move = max(move, least - shift)
        shift += move
    return Missing(high if math.isfinite(high) else low, credits, min(decay, stride))
