"""The lines, bars and bands of which charts are made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..case.schema import Floats, Ints
from ..plan.plan import Plan
from ..results.averages import names_of, quantile, weights
from .content import Trace
from .palette import BLUE, LOAD_COLOUR, MOST_LINES, SKY, SLIVERS, scenario_styles, styles_of


def line(name: str, x: Any, y: Any, style: tuple[str, str]) -> Trace:
    """A line in one of the palette's pairs of colour and dashes."""
    return Trace(name, x, y, style[0], dash=style[1])


def demand_lines(x: Any, net: Any, gross: Any, name: str = "Demand") -> list[Trace]:
    """The demand side is the room between the two."""
    before = Trace("Without the demand side", x, gross, LOAD_COLOUR, dash="dot")
    return [Trace(name, x, net, LOAD_COLOUR), *([] if np.allclose(net, gross) else [before])]


def envelope(years: Ints, values: Floats, count: int, colour: str) -> Trace:
    """A band from each year's lowest scenario to its highest."""
    name = f"All {count:,} scenarios"
    return Trace(name, years, values.max(axis=0), colour, "band", low=values.min(axis=0))


def stack(frame: pd.DataFrame) -> list[Trace]:
    """A bar for each technology, or kind, that has anything to show."""
    styles, noise = styles_of(frame.columns), 1e-9 * np.abs(frame.to_numpy()).max(initial=0)
    return [
        Trace(name, frame.index, frame[name], styles[name][0], "bar", pattern=styles[name][1])
        for name in frame
        if frame[name].abs().max() > noise
    ]


def without_slivers(frame: pd.DataFrame, most: int = 8) -> pd.DataFrame:
    """Where there are many columns, those that never reach 1 % of a row become one."""
    sizes = frame.abs().div(frame.abs().sum(axis=1), axis=0).max()
    slivers = sizes.index[(sizes > 1e-9) & (sizes < 0.01)]
    if (sizes > 1e-9).sum() <= most or len(slivers) < 2:
        return frame
    name = f"{len(slivers)} {SLIVERS}"
    return frame.drop(columns=slivers).assign(**{name: frame[slivers].sum(axis=1)})


def fan(years: Ints, values: Floats, names: Sequence[str], probability: Floats) -> list[Trace]:
    """A line for each scenario of [scenario, year], or bands where there are many."""
    if len(names) > 1 and not np.ptp(values, axis=0).any():
        return [Trace("All scenarios", years, values[0], BLUE)]
    if len(names) <= MOST_LINES:
        styles = scenario_styles(names)
        return [line(n, years, row, styles[n]) for n, row in zip(names, values, strict=True)]
    possible = probability > 0
    values, probability = values[possible], probability[possible]
    low, high = (quantile(values, probability, share) for share in (0.1, 0.9))
    return [
        envelope(years, values, len(names), SKY),
        Trace("Middle 80 %", years, high, BLUE, "band", low=low),
        Trace("Average", years, probability @ values, BLUE),
    ]


def fan_of(plan: Plan, values: Floats) -> list[Trace]:
    return fan(plan.case.years, values, names_of(plan), weights(plan))


def bars(frame: pd.DataFrame, *colours: str) -> list[Trace]:
    """A bar for each column, with the rows' names along x."""
    pairs = zip(frame, colours, strict=False)
    return [Trace(name, list(frame.index), frame[name], colour, "bar") for name, colour in pairs]
