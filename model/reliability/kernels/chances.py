"""Each day's margins, and from them its rough chance of being short."""

import numpy as np

from ...case.schema import Floats, Ints
from ...parallel.compiling import compiled, inlined
from ..arrays import Risk, Singles, Variants

_BLOCK = 128  # days at a time, which stay in the processor's cache


@compiled
def least_means(by_hour: Singles, mw: Singles, spans: Ints, least: Singles, tightest: Ints) -> None:
    """Of Σ mw × shape, fills `least` [span, day] with the least mean over so many rows that end on
    that day, and `tightest` with the day's lowest row. The first span is one row.

    `by_hour` is by [shape, row of the day, day], so that each loop runs along the days. A span of
    over a day is whole days.
    """
    _, rows, days = by_hour.shape
    margin = np.zeros((rows, _BLOCK + 1), np.float32)  # with the day before
    total, means = np.zeros((2 * rows + 1, _BLOCK), np.float32), np.zeros(days + 1)
    for first in range(0, days, _BLOCK):
        count = min(_BLOCK, days - first)
        low, at = least[0, first : first + count], tightest[first : first + count]
        low[:] = np.inf
        for h in range(rows):
            last, own = margin[h, _BLOCK], margin[h, 1 : count + 1]
            own[:] = mw[0]
            for k in range(1, len(mw)):
                size, shape = mw[k], by_hour[k, h, first : first + count]
                for d in range(count if size else 0):
                    own[d] += size * shape[d]
            margin[h, 0] = last if first else own[0]
            for d in range(count):
                at[d] = h if own[d] < low[d] else at[d]
                low[d] = min(low[d], own[d])
        for h in range(2 * rows if len(spans) > 1 else 0):
            own, before, after = margin[h % rows, h // rows :], total[h], total[h + 1]
            for d in range(count):
                after[d] = before[d] + own[d]
        for d in range(count):
            means[first + d + 1] = means[first + d] + (total[-1, d] - total[rows, d]) / rows
        for n in range(1, len(spans)):
            low, share = least[n, first : first + count], np.float32(1 / spans[n])
            low[:] = np.inf
            for h in range(rows + 1, 2 * rows + 1 if spans[n] <= rows else 0):
                before, after = total[h - spans[n]], total[h]
                for d in range(count):
                    low[d] = min(low[d], (after[d] - before[d]) * share)
            for d in range(count if spans[n] > rows else 0):
                start = max(first + d + 1 - spans[n] // rows, 0)
                low[d] = (means[first + d + 1] - means[start]) / (first + d + 1 - start)


@compiled
def weighted_sums(weights: Floats, rows: Singles) -> Singles:
    """weights @ rows. BLAS would start threads of its own, which stall those of the other nodes."""
    sums = np.zeros((len(weights), rows.shape[1]), np.float32)
    for n in range(len(weights)):
        for k in range(len(rows)):
            weight, own, row = np.float32(weights[n, k]), sums[n], rows[k]
            for h in range(len(row) if weight else 0):
                own[h] += weight * row[h]
    return sums


@inlined
def fill_help(risk: Risk, variants: Variants, level: Floats, inflow: Floats, given: Floats) -> None:
    """`given` [region, span]: the MW that stores with these levels and inflows can keep up, with
    the offset."""
    for r in range(len(given)):
        for k in range(len(risk.hours)):
            given[r, k] = risk.offset[r]
            for s in range(len(level)):
                most = min(variants.power[0, s], level[s] / risk.hours[k] + inflow[s])
                given[r, k] += risk.has_store[r, s] * most


@inlined
def spare_bin(risk: Risk, given: Floats, r: int, d: int) -> tuple[int, int]:
    """The bin of the MW that a region can lose on a day, and the span that sets them."""
    spare, span = 1e300, 0
    for k in range(len(risk.hours)):
        own = (risk.margin[r, k, d] + given[r, k]) * risk.stretch[r, k]
        if own < spare:
            spare, span = own, k
    return int(min(max(spare / risk.width[r] + 0.5, 0.0), risk.chance.shape[1] - 1)), span


@compiled
def day_chances(risk: Risk, variants: Variants, first: int, end: int) -> Floats:
    """With full stores."""
    given, chances = np.zeros(risk.stretch.shape), np.zeros(end - first)
    fill_help(risk, variants, variants.size[0], variants.inflow[0], given)
    for r in range(len(given)):
        for d in range(first, end):
            chances[d - first] += risk.chance[r, spare_bin(risk, given, r, d)[0]]
    return chances
