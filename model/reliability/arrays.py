"""What the simulation's kernels are given, and what they fill in. Power is in MW, energy in MWh.

A *slot* has a power in each row: first the zones (supply less load), then the lines, and then the
stores, of which the first are reservoirs. A plant whose yearly limit can bind counts as a reservoir
with no inflow. A *shape* is a row of `Table.shapes`; shape 0 is flat.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case.schema import Flags, Floats, Ints

Singles = NDArray[np.float32]


class Table(NamedTuple):
    """The weather years, end to end."""

    step: float  # hours between rows
    shapes: Floats  # [shape, row]
    day_start: Ints  # each day's first row, and then the count of rows
    is_new_year: Flags  # [day]


class Grid(NamedTuple):
    """One year of one scenario, with every unit sound."""

    mw: Floats  # [slot, shape]
    zones: int
    ends: Ints  # [line, 2]
    arrives: Floats  # [line]: the share of what is sent
    reservoirs: int
    inflow_shape: Ints  # [reservoir]; −1 for one that is refilled each year instead
    has_inflow: bool
    store_zone: Ints
    efficiency: Floats  # [store]
    least: Floats  # [day]: so many MW can be lost anywhere, in any row, before a store is needed


class Units(NamedTuple):
    """Groups of equal units. Their spells are counted in rows, as in `system.spell`."""

    number: Ints
    mw: Floats
    slot: Ints
    shape: Ints
    rate: Floats
    broken_spell: Floats
    sound_spell: Floats


class Variants(NamedTuple):
    """The system as it is, which is variant 0, and with each addition that is tried alone."""

    mw: Floats  # [variant, slot]: what is added
    shape: Ints
    joins: Ints  # the group of units that it makes larger, and so fails with; or −1
    size: Floats  # [variant, store]: what each holds, with the addition
    power: Floats  # likewise, at its mean readiness
    charging: Floats
    inflow: Floats  # its mean
    lasting: Floats  # as `mw`, over the months in which a reservoir is drawn down


class Risk(NamedTuple):
    """How likely each day is to be short, roughly. It steers the draws and biases nothing.

    A *region* is a set of zones with the lines into it. A *span* is a length of time over which its
    stores may have to last. A *bin* is an amount of MW to spare, from the mean that is out upwards.
    """

    margin: Singles  # [region, span, day]: the least mean of supply less load over a span
    tightest: Ints  # [region, day]: the row of the least margin
    hours: Floats  # [span]
    stretch: Floats  # [region, span]: how much less the mean MW out over it vary than a row's
    offset: Floats  # [region]: MW on top of the margin, less the mean that is out
    spread: Floats  # [region]: its share of perfect MW
    has_store: Floats  # [region, store]: 1 or 0
    is_carried: Flags  # [store]: whether it may well be low before a run-up
    width: Floats  # [region]: MW of a bin
    chance: Floats  # [region, bin]
    tilt: Floats  # [region, bin]: the odds of being broken are raised by exp(tilt × MW)
    odds: Floats  # [region, bin, group]: that factor
    mw: Floats  # [region, group]: what each unit is to that region
    memory: Floats  # [rows later, group]: the correlation of a unit's state with its earlier one
    anchors: Floats  # as `risk._ANCHORS`


class Runs(NamedTuple):
    """By weather year, how the run through it begins, and where its outages may be tilted."""

    first_day: Ints  # the year's own, or earlier
    fullness: Floats  # [year, store]: then
    window: Ints  # [year, 2]: the days, from and until before, in which reservoirs are drawn down
    spells: Floats  # [year, (broken, sound), group]: under the tilt
    odds: Floats  # [year, 3, group]: as `water._tilted`


class Draws(NamedTuple):
    """What to draw. Each draw is one weather year, and some days within it."""

    year: Ints  # [draw]
    year_start: Ints  # each weather year's first day, and then the count of days
    density: float  # days drawn for each unit of the year's summed chances
    most_days: int  # with 0, only the years are run
    run_up: int  # days that are simulated before one that is drawn
    is_tied: bool  # whether a run-up starts with the units that the year's run had broken
    follow: int  # days that are traced after one that is short
    calm: float  # MW to spare with which a day of the whole year's run needs no outages
    most_outages: int  # room for those of a day that is drawn
    most_in_year: int


class Tally(NamedTuple):
    """Weighted so that each draw's sums are unbiased for its weather year."""

    sums: Floats  # [draw, variant, 3]: rows short, days short, and MW short summed over rows
    chances: Floats  # [draw]: summed over the year's days
    counts: Ints  # [draw, 2]: days drawn, and those that were short
    traced: Floats  # [n, 4]: draw, first day traced, day and weight of those that were short
    traces: Floats  # [n, 3, row]: MW short, given by stores, and short since stores were empty
    levels: Floats  # [day of the run, variant, store]: of the last draw, at each day's start
