"""How far the existing plants fall short of demand, before anything is built or solved."""

from dataclasses import dataclass

import numpy as np

from ..case import Case
from ..load import demand_shape, reserve_peak
from ..schema import Floats
from ..tree import build_tree
from ..units import HOURS_PER_YEAR


@dataclass(frozen=True)
class Shortage:
    """MW by year for the region as one place, at the highest demand of any scenario.

    Negative where there is some to spare.
    """

    energy: Floats  # on average over the year
    worst_hour: Floats  # -inf without hours
    reserve: Floats  # -inf without a reserve margin


def shortage(case: Case, output: str = "power") -> Shortage:
    tree, settings = build_tree(case), case.settings
    is_power, hours = output == "power", case.hours_in_use
    load = "demand" if is_power else "heat_demand"
    shaped = getattr(tree, load).max(axis=0) / HOURS_PER_YEAR
    flat = tree.large_load.max(axis=0) / HOURS_PER_YEAR * is_power
    energy, reserve = shaped + flat, np.full(len(shaped), -np.inf)
    if is_power and settings.reserve_margin is not None:
        reserve = (1 + settings.reserve_margin) * reserve_peak(tree).max(axis=0)
    net = None
    if hours:
        shape = demand_shape(case.zones, hours) if is_power else hours.shape(load)
        net = np.outer(shaped, shape) + flat[:, None]
    for k, tech in enumerate(tree.technologies):
        share = float(tech.output == output and not (tech.is_line or tech.is_part))
        if not is_power and tech.power_share is not None:
            share = 1 - tech.power_share
        mw = share * tree.capacity[:, :, k].max(axis=0)
        mean = mw * tree.availability[:, :, k].min(axis=0) * tech.component.is_source
        energy, reserve = energy - mean, reserve - mw * tech.firm_share
        if net is None or hours is None:
            continue
        if tech.output_profile:
            net -= np.outer(mean, hours.shape(tech.profile))
        else:  # a store may be empty, so it counts by its firm share
            ready = tech.ready * hours.columns.get(tech.ready_profile, np.ones(1))
            net -= mw[:, None] * (ready if tech.component.is_source else tech.firm_share)
    worst = np.full(len(shaped), -np.inf) if net is None else net.max(axis=1)
    return Shortage(energy, worst, reserve)
