"""What a plan's builds come to over many futures."""

from dataclasses import dataclass

import numpy as np

from ...case.schema import Floats, Ints
from ...plan.plan import Plan
from ...studies.replay import Replay
from ..averages import quantile


@dataclass(frozen=True)
class Miss:
    """Its chance, and its total over all years: on average where it happens, and at worst."""

    chance: float
    mean: float
    worst: float


def miss(replay: Replay, amounts: Floats) -> Miss:
    total, chance = amounts.sum(axis=1), replay.chance(amounts)
    return Miss(chance, expected(replay, total) / (chance or 1), float(total.max()))


def expected(replay: Replay, each: Floats) -> float:
    """Of a figure by future."""
    return float(replay.futures.probability @ each)


def cost_at(replay: Replay, share: float) -> float:
    """The spending that this share of the futures stays within."""
    return float(quantile(replay.spending, replay.futures.probability, share))


def yearly_risk(replay: Replay) -> Floats:
    """By year, the chance of unserved energy, or of missing the cap or the standard."""
    is_missed = replay.unserved + replay.over_cap + replay.lacking > 0
    return np.minimum(replay.futures.probability @ is_missed, 1)


def spent_in(replay: Replay, years: Ints) -> float:
    """In its one future, and in the years at these positions."""
    return float(replay.yearly_spending[0, years] @ replay.futures.discount[years])


def regrets(replay: Replay, best: Plan) -> tuple[Floats, Floats]:
    """By scenario, the spending and the penalties beyond `best`'s. Within its gap they are 0."""
    rows = best.scenarios
    noise = ((best.gap or 0) + 1e-8) * rows["cost"].abs().to_numpy()
    extra = replay.spending - rows["spending"].to_numpy()
    missed = replay.penalties - rows["penalties"].to_numpy()
    return extra * (np.abs(extra) > noise), missed * (np.abs(missed) > noise)
