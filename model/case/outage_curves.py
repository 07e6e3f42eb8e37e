"""How the outage rate of each kind of plant follows the temperature.

The figures are the share of PJM's plant that is out: Murphy, Sowell and Apt, Applied Energy 253
(2019), as NREL's ReEDS tabulates them. As in ReEDS, the first and last steps are extended in a
straight line, up to 40 % out.
"""

import numpy as np
from numpy.typing import NDArray

_DEGREES = np.arange(-15.0, 40, 5)
_MOST_OUT = 0.4
_OUT_PER_MILLE = {
    "combined_cycle": (149, 81, 48, 33, 27, 25, 28, 35, 35, 41, 72),
    "gas_turbine": (199, 99, 51, 31, 24, 21, 24, 27, 31, 39, 66),
    "engine": (212, 170, 137, 116, 106, 102, 104, 136, 135, 143, 175),
    "steam": (133, 112, 99, 91, 86, 83, 84, 86, 94, 114, 140),
    "nuclear": (19, 18, 17, 18, 18, 19, 21, 27, 37, 66, 124),
    "hydro": (70, 43, 31, 27, 26, 26, 27, 27, 24, 29, 82),
}
CURVES = tuple(_OUT_PER_MILLE)


def share_out(curve: str, degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """At these temperatures in °C."""
    out = np.array(_OUT_PER_MILLE[curve]) / 1000
    at = np.clip(np.searchsorted(_DEGREES, degrees) - 1, 0, len(out) - 2)
    slope = np.diff(out) / np.diff(_DEGREES)
    return np.asarray(np.minimum(out[at] + slope[at] * (degrees - _DEGREES[at]), _MOST_OUT))


def derate(curve: str, degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """The share of its MW that a sound unit gives. Outage rates are yearly means, so only what is
    out beyond the mean over these temperatures counts."""
    sound = 1 - share_out(curve, degrees)
    return np.asarray(np.minimum(sound / sound.mean(), 1))
