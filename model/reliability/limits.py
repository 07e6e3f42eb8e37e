"""Which plants' yearly limits can bind. Those run as reservoirs, and the rest as if they had none.

Limited plants are used by their hours left, the most first. So one can run out only if it and all
shorter ones together hold less than the load that the others leave.
"""

import numpy as np

from ..case.schema import Flags, Floats, Ints
from ..case.units import HOURS_PER_YEAR
from .arrays import Singles
from .layout import Layout

FEW_HOURS = 500  # a year: a limit this low can be reached in one bad spell
# A longer one is taken to bind where it would with this many standard deviations more out, on
# average over its hours, and with this share of its energy. That covers the stores' losses.
_BAD_YEAR, _ENOUGH = 3, 0.99
_RECHARGING = 3  # times the hours in which load is short: at most so long, a plant runs for it


def _by_row(layout: Layout, mw: Floats) -> Singles:
    from .kernels.chances import weighted_sums  # numba is slow to load

    return weighted_sums(mw, layout.shapes.thinned.reshape(len(layout.keys), -1))


def _by_region(layout: Layout, lacks: Floats, mean: Floats) -> list[tuple[Flags, Singles]]:
    """Sets of zones, and by row what each lacks with all its plant: the whole; and each zone, with
    what it may have to send to the others and less what its neighbours can spare."""
    lines, own = layout.lines, _by_row(layout, lacks)
    whole = np.ones(layout.zones, bool), own.sum(axis=0)
    short, spare = own.clip(0), (-own).clip(0)
    ends = np.array([layout.zone[lines], layout.far_zone[lines]])
    arrives = layout.tree.column("efficiency")[lines]
    shares = arrives / np.bincount(ends.ravel())[ends]
    for here, there, parts in zip(ends, ends[::-1], shares[::-1], strict=True):
        for n, (z, other) in enumerate(zip(here, there, strict=True)):
            most = float(mean[lines[n]])
            own[z] += np.minimum(short.sum(axis=0) - short[z], most)
            own[z] -= np.minimum(float(parts[n]) * spare[other], most * float(arrives[n]))
    losses = float(mean[lines] @ (1 - arrives))
    apart = zip(np.eye(layout.zones, dtype=bool), own, strict=True) if layout.zones > 1 else ()
    return [(whole[0], whole[1] + losses), *apart]


def limited_plants(layout: Layout, availability: Floats) -> tuple[Ints, Floats]:
    """The plants that may not run all year, and the hours that they may, the fewest first."""
    limited = layout.plants[~layout.has_profile[layout.plants]]
    limited = limited[availability[limited] < layout.ready[limited] - 1e-9]
    hours = HOURS_PER_YEAR * availability[limited] / layout.ready[limited]
    return limited[np.argsort(hours)], np.sort(hours)


def binding_limits(
    layout: Layout,
    limited: Ints,
    hours: Floats,
    mean: Floats,
    energy: Floats,
    load: Floats,
    variance: Floats,
) -> Ints:
    """Of the `limited_plants`, given by technology the `mean` MW, a year's MWh and the `variance`
    of the MW out, and the `load` by [zone, shape]."""
    longest = float(FEW_HOURS)
    lacks = load - layout.by_slot(layout.plants, layout.zone, mean, layout.zones)
    persistence = 2 * variance * layout.tree.column("repair_hours")
    for region, own in _by_region(layout, lacks, mean):
        is_here = region[layout.zone[limited]] & (mean[limited] > 0)
        chosen, lasts = limited[is_here], hours[is_here]
        pools = np.cumsum(
            np.eye(len(layout.keys))[layout.shape[chosen]] * mean[chosen, None], axis=0
        )
        pools[:, 0] += _BAD_YEAR * np.sqrt(persistence @ region[layout.zone] / (lasts + FEW_HOURS))
        need = _by_row(layout, pools) + own
        need = np.maximum(need, 0, out=need).reshape(len(chosen), *layout.shapes.thinned.shape[1:])
        yearly = HOURS_PER_YEAR * need.mean(axis=2).max(axis=1)
        # A small plant beside a large shortage runs out only if that also lasts long.
        running = _RECHARGING * HOURS_PER_YEAR * (need > 0).mean(axis=2).max(axis=1)
        binds = (yearly > _ENOUGH * np.cumsum(energy[chosen])) & (running + FEW_HOURS > lasts)
        longest = lasts[binds].max(initial=longest)
    if layout.zones > 1 and longest > FEW_HOURS:  # other zones' plants must then step in
        return limited
    return limited[hours <= longest]
