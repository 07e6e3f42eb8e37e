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


def dam(hours, mw=500, availability=0.2, **columns):
    own = {"storage_hours": hours, "availability": availability, "profile": "inflow"}
    return tech(f"Dam {hours}", capacity=mw, **own, **columns)


HYDROGEN = (
    tech("Turbine", capacity=200, charge_share=0, efficiency=0.35),
    tech("Electrolyser", capacity=30, part_of="Turbine"),
    tech("Cavern", capacity=50, part_of="Turbine", storage_hours=100, charge_share=0),
)


def made_up(*more, load=700, years=1, **settings):
    weather = [weather_year("texas", 3, n) for n in range(years)]
    columns = {n: np.concatenate([w[n] for w in weather]) for n in ("demand", "wind", "sun")}
    if any(each.profile == "inflow" for each in more):  # most in spring, and less in each year
        time = np.arange(years * YEAR) / YEAR
        columns["inflow"] = np.exp(np.sin(2 * np.pi * time) - 0.3 * time)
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
    net += sum(t.capacity * hours[t.profile] for t in techs if t.profile and not t.storage_hours)
    units = [t for t in techs if t.outage_rate for _ in range(round(t.capacity / t.unit_size))]
    size, rate, mend = np.array([(t.unit_size, t.outage_rate, 1 / t.repair_hours) for t in units]).T

    def figures(t):
        whole = [t, *(part for part in techs if part.part_of == t.technology)]
        intake = sum(p.capacity * (1 if p.charge_share is None else p.charge_share) for p in whole)
        return t.capacity, sum(p.capacity * p.storage_hours for p in whole), intake, t.efficiency

    stores = [
        figures(t)
        for t in techs
        if (t.storage_hours or t.has_parts) and not (t.profile or t.part_of)
    ]
    power, holds, intake, efficiency = np.reshape(stores, (-1, 4)).T
    dams = [t for t in techs if t.availability]  # a plant with a yearly limit is one with no inflow
    most, brim, pumps, pumping = np.reshape(
        [
            (
                t.capacity,
                t.capacity * (t.storage_hours or t.availability * YEAR),
                t.capacity * (t.charge_share or 0),
                t.efficiency,
            )
            for t in dams
        ],
        (-1, 4),
    ).T
    flows = np.array([bool(t.profile) for t in dams], bool)
    shape = hours["inflow"] / hours["inflow"].mean() if flows.any() else 0 * net
    inflow = flows * most * [t.availability for t in dams]
    broken, level = random.random((runs, len(units))) < rate, np.tile(holds, (runs, 1))
    totals, breaks, left = (
        np.zeros((runs, 3)),
        mend * rate / (1 - rate),
        np.tile(brim / 2, (runs, 1)),
    )
    for h, spare in enumerate(net):
        if h % YEAR == 0:
            left[:, ~flows] = brim[~flows]
        if h % 24 == 0:
            today = np.zeros(runs, bool)
        own, left = spare + size.sum() - broken @ size, left + inflow * shape[h]
        at = np.flatnonzero((own < 0) | (level < holds - 1e-9).any(axis=1) | pumps.any())
        own, held, lent = own[at], level[at], np.minimum(most, left[at])
        with_all = own + lent.sum(axis=1)
        given = in_turn(-with_all, np.minimum(power, held), -held / power)
        taken = in_turn(with_all, np.minimum(intake, (holds - held) / efficiency), held / power)
        level[at] += efficiency * taken - given
        left[at] -= in_turn(taken.sum(axis=1) - own, lent, -left[at] / most)
        if pumps.any():
            left += pumping * in_turn(own - taken.sum(axis=1), pumps + 0 * left, left / most)
        left = np.minimum(left, brim)
        short = -with_all - given.sum(axis=1)
        at, short = at[short > 1e-6], short[short > 1e-6]
        totals[at] += np.column_stack([np.ones(len(at)), ~today[at], short])
        today[at] = True
        broken ^= random.random(broken.shape) < np.where(broken, mend, breaks)
    totals *= YEAR / len(net)
    return totals.mean(axis=0), totals.std(axis=0) / np.sqrt(runs)
