"""Made-up systems with large units and stores, and a plain simulation of them, hour by hour."""

import numpy as np

from model.weather.generator import weather_year
from tests.helpers import YEAR, small, tech, with_hours
from tests.reliability.systems import plant

UNITS = (
    plant("Large", 300, 2, 0.1, 120),
    plant("Middle", 150, 3, 0.06),
    plant("Small", 50, 4, 0.08, 24),
)
SUN, WIND = tech("Sun", capacity=500, profile="sun"), tech("Wind", capacity=400, profile="wind")


def store(hours, mw=200, efficiency=0.85):
    return tech(f"Store {hours}", capacity=mw, storage_hours=hours, efficiency=efficiency)


def limited(hours, mw=100):
    return tech(f"Limited {hours}", capacity=mw, availability=hours / YEAR)


def made_up(*more, load=700, years=1, **settings):
    weather = [weather_year("texas", 3, n) for n in range(years)]
    columns = {n: np.concatenate([w[n] for w in weather]) for n in ("demand", "wind", "sun")}
    return with_hours(small(*UNITS, SUN, WIND, *more, load=load, **settings), **columns)


def in_turn(amount, each, key):
    """Shares out an amount [run] among those that can take `each` [run, n], by rising `key`."""
    order = np.argsort(key, axis=1, kind="stable")
    each = np.take_along_axis(each, order, 1)
    taken = np.clip(amount[:, None] - each.cumsum(axis=1) + each, 0, each)
    return np.take_along_axis(taken, np.argsort(order, axis=1), 1)


def plainly(case, runs):
    """lolh, lole and eue, and their errors, as the docs define them for one zone."""
    random, techs, hours = np.random.default_rng(1), case.technologies, case.hours.columns
    net = -case.base("demand")[0] / YEAR * hours["demand"] / hours["demand"].mean()
    net += sum(t.capacity * hours[t.profile] for t in techs if t.profile)
    units = [t for t in techs if t.outage_rate for _ in range(round(t.capacity / t.unit_size))]
    size, rate, mend = np.array([(t.unit_size, t.outage_rate, 1 / t.repair_hours) for t in units]).T
    stores = [(t.capacity, t.storage_hours, t.efficiency) for t in techs if t.storage_hours]
    power, lasts, efficiency = np.reshape(stores, (-1, 3)).T
    limits = [(t.capacity, t.availability * YEAR) for t in techs if t.availability]
    most, allowed = np.reshape(limits, (-1, 2)).T
    broken, level = random.random((runs, len(units))) < rate, np.tile(power * lasts, (runs, 1))
    totals, breaks = np.zeros((runs, 3)), mend * rate / (1 - rate)
    for h, spare in enumerate(net):
        if h % YEAR == 0:
            left = np.tile(most * allowed, (runs, 1))
        if h % 24 == 0:
            today = np.zeros(runs, bool)
        own = spare + size.sum() - broken @ size
        at = np.flatnonzero((own < 0) | (level < power * lasts - 1e-9).any(axis=1))
        own, held, lent = own[at], level[at], np.minimum(most, left[at])
        with_all = own + lent.sum(axis=1)
        given = in_turn(-with_all, np.minimum(power, held), -held / power)
        taken = in_turn(
            with_all, np.minimum(power, (power * lasts - held) / efficiency), held / power
        )
        level[at] += efficiency * taken - given
        left[at] -= in_turn(taken.sum(axis=1) - own, lent, -left[at] / most)
        short = -with_all - given.sum(axis=1)
        at, short = at[short > 1e-6], short[short > 1e-6]
        totals[at] += np.column_stack([np.ones(len(at)), ~today[at], short])
        today[at] = True
        broken ^= random.random(broken.shape) < np.where(broken, mend, breaks)
    totals *= YEAR / len(net)
    return totals.mean(axis=0), totals.std(axis=0) / np.sqrt(runs)
