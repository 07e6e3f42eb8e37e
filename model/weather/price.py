"""A price that follows the neighbours' net load. See docs/planners/weather.md."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .cycles import HOURS, Array
from .spells import draw_scores


class Market(NamedTuple):
    """`curve` is the price at each of `RANKS`, in mean prices."""

    level: float  # per MWh
    curve: tuple[float, ...]
    wind: float  # assumed shares of the neighbours' energy
    sun: float


RANKS = (0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999)
MARKETS = {
    "texas": Market(
        64, (0.04, 0.13, 0.27, 0.35, 0.52, 0.75, 1.07, 1.64, 2.20, 6.13, 18.67), 0.25, 0.1
    ),
    "us": Market(48, (0.28, 0.34, 0.43, 0.50, 0.63, 0.81, 1.12, 1.62, 2.11, 4.18, 7.25), 0.1, 0.05),
    "europe": Market(
        79, (-0.73, -0.11, 0.00, 0.12, 0.66, 1.02, 1.32, 1.64, 1.89, 2.77, 5.89), 0.35, 0.15
    ),
}
CURRENCIES = ("USD", "EUR")  # in which a level is taken as it stands
# The correlation of the neighbours' net load with the region's own. ERCOT's price of 2022 has a
# rank correlation of 0.79 with its net load.
ALIKE = 0.8
# Assumed: what the neighbours do not share lasts hours, half a day, days or weeks, or recurs daily.
_SPELLS = np.array([0.2, 0.3, 0.6, 0.7, 0.2]).reshape(1, -1, 1, 1)


def neighbours_price(
    year: Mapping[str, Array], usual: Mapping[str, Array], climate: str, step: float, *seed: int
) -> Array:
    """A price for each row of `year`, in means of the price of `usual`.

    Each has `demand`, `wind` and `sun`, in means of `usual`. Without a seed, `year` is `usual`.
    """
    market = MARKETS[climate]

    def net(hours: Mapping[str, Array]) -> Array:
        return hours["demand"] - market.wind * hours["wind"] - market.sun * hours["sun"]

    def scarcity(hours: Mapping[str, Array], *key: int) -> Array:
        own = (net(hours) - net(usual).mean()) / (net(usual).std() or 1)
        at, random = (np.arange(len(own)) * step).astype(int), np.random.default_rng([1, *key])
        years = range(at[-1] // HOURS + 1)
        apart = np.hstack([draw_scores(random, _SPELLS, np.ones((1, HOURS)))[0] for _ in years])
        return ALIKE * own + np.sqrt(1 - ALIKE**2) * apart[at]

    ordered = np.sort(scarcity(usual))
    ranks = (np.arange(len(ordered)) + 0.5) / len(ordered)
    # The curve's ends are steep, so it is followed in the odds of a rank.
    prices = np.interp(_odds(ranks), _odds(np.array(RANKS)), market.curve)
    return np.interp(scarcity(year, *seed), ordered, prices / prices.mean())


def _odds(ranks: Array) -> Array:
    return np.log(ranks / (1 - ranks))
