"""The MW that given builds lack for the standard, in many futures at little cost.

Futures that have the same plant in a year differ mostly in their load, and a MW more of peak needs
about a perfect MW more. So only a few of each such group are simulated, from the highest peak down
until one meets the standard, and the rest are interpolated.
"""

from dataclasses import replace

import numpy as np

from ..case.schema import Floats, Ints
from ..case.standard import Standard
from ..parallel.watch import Watch
from ..parallel.workers import Workers
from ..plan.accounts import Accounts
from .layout import Layout
from .measure import PAGE_STREAM
from .missing import missing_megawatts
from .nodes import amounts_of, load_kernel, on_nodes
from .sampler import PRECISION
from .system import System

_OUTPUT_STEP = 0.01  # of the peak: plant whose mean output differs by more is not the same
_DOUBT = 4  # standard errors over the limit, so that these draws pass what the verdict passed


def _down_from(system: System, standard: Standard, futures: Ints, amounts: Floats) -> Floats:
    """For these `futures` of the system's year, by rising peak, with these `amounts`."""
    peaks = system.layout.peak[futures, system.t]
    at, guess, known = len(futures) - 1, None, {}
    while at >= 0:
        own = replace(system, s=int(futures[at]), amounts=amounts[at])
        known[at] = missing = missing_megawatts(
            own, standard, [PAGE_STREAM], PRECISION, guess
        ).megawatts
        if missing <= 0 or at == 0:
            break
        below = max(int(np.searchsorted(peaks, peaks[at] - missing)) - 1, 0)
        at, guess = below, missing - peaks[at] + peaks[below]
    points = sorted(known)
    return np.asarray(np.interp(peaks, peaks[points], [known[n] for n in points]).clip(0))


def lacking(accounts: Accounts, workers: Workers, watch: Watch) -> Floats:
    """Perfect MW by [future, year]; 0 where no standard holds."""
    tree, amounts = accounts.tree, amounts_of(accounts)
    found, standard = np.zeros(tree.shape[:2]), Standard.of(tree)
    if not tree.has_standard:
        return found
    layout, tasks = Layout(tree), []
    lenient = replace(standard, limit=standard.limit * (1 + _DOUBT * PRECISION))
    for t in np.flatnonzero(tree.years >= standard.first_year).tolist():
        plant = amounts[:, t, :-1] * (tree.column("flexible_share") == 0)  # which grows with load
        output = (plant * (tree.availability[:, t] - tree.availability[0, t])).sum(axis=1)
        steps = np.round(output / (_OUTPUT_STEP * layout.peak[0, t] or 1))
        fleets = np.unique(np.column_stack([plant, steps]), axis=0, return_inverse=True)[1]
        for fleet in range(fleets.max() + 1):
            own = np.flatnonzero(fleets == fleet)
            own = own[np.argsort(layout.peak[own, t], kind="stable")]
            tasks.append((System(layout, 0, t, amounts[0, t]), lenient, own, amounts[own, t]))
    load_kernel(workers, watch)
    for (system, _, own, _), mw in zip(
        tasks, on_nodes(_down_from, tasks, workers, watch), strict=True
    ):
        found[own, system.t] = mw
    return found
