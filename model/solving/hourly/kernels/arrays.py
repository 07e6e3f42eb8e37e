"""What the quick dispatch's kernels work on."""

from typing import NamedTuple

from ....case.schema import Floats, Ints


class HourLp(NamedTuple):
    """One linear programme for each hour h, with no row that joins two hours:

        minimise (cost + extra(h)) · x,   matrix x = demand[:, h],   0 ≤ x ≤ upper[:, h]

    The first columns of `matrix` [row, column] are the identity. `extra_cost` [n, hour] is added
    to the cost of column `priced[n]`. Only the first `len(cost)` columns take part.
    """

    matrix: Floats
    demand: Floats
    upper: Floats
    cost: Floats
    priced: Ints
    extra_cost: Floats


class Curves(NamedTuple):
    """A balance's price in each hour, as a store goes from full discharge to full charge.

    Hour h has the steps from `starts[h]` up to `starts[h + 1]`, by rising price. Their `lengths`
    are in units of output, and add up to the store's power and charging. Of equal prices, that
    of the hour with the greater `tightness`, from 0 to 1, counts as a trace dearer.
    """

    starts: Ints
    prices: Floats
    lengths: Floats
    tightness: Floats


class StoreTerms(NamedTuple):
    """`power` limits discharge, and `size` the level, in rows' worth of discharge. `inflow` is
    the most in each hour, and is empty for a store that has none."""

    power: float
    charging: float
    size: float
    efficiency: float
    discharge_cost: float
    inflow: Floats
    inflow_cost: float
