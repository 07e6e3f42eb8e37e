"""Fills a few missing hours, and says which."""

import numpy as np

from ...case.errors import refusal
from ...case.schema import Floats, Ints
from .content import label_of, listed

LINE_HOURS = 3  # the longest gap that a straight line may bridge
_LONGEST_GAP = 7 * 24
_MOST_MISSING, _MUCH_MISSING = 0.05, 0.01  # shares of the hours: for a refusal, and for a warning


def filled(values: Floats, hours: Ints, place: str) -> tuple[Floats, str, bool]:
    """The values with no gap, words for what was filled, and whether that is much."""
    missing = np.isnan(values)
    if not missing.any():
        return values, "", False
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    gaps = [(start, end - start) for start, end in edges.reshape(-1, 2).tolist()]
    total, (at, longest) = int(missing.sum()), max(gaps, key=lambda gap: gap[1])
    if longest > _LONGEST_GAP or total > max(_MOST_MISSING * len(values), LINE_HOURS):
        cause = (
            f"{total:,} of {len(values):,} hours are missing, which is too many to fill. The "
            f"longest gap is {longest:,} h from {label_of(hours[at])}."
        )
        raise refusal(place, cause, "Fill them in, or use another series or period.")
    positions = np.arange(len(values))
    result = np.interp(positions, positions[~missing], values[~missing])
    for at, length in gaps:
        if length > LINE_HOURS or at == 0 or at + length == len(values):
            for position in range(at, at + min(length, 24)):
                same = positions[position % 24 :: 24]
                if len(known := same[~missing[same]]):
                    days = positions[position : at + length : 24]
                    result[days] = np.interp(days, known, values[known])
    where = [label_of(hours[at]) + (f" ({n} h)" if n > 1 else "") for at, n in gaps]
    words = f"lacks {total:,} h, filled from the hours or days on either side: {listed(where, 40)}"
    return result, words, longest > 24 or total > max(_MUCH_MISSING * len(values), LINE_HOURS)
