"""Which days of a system are likely to be short, and with how many MW out. It steers the draws.

A day's spare MW are the most that it can lose, counting stores by their power and, over several
spans of time, by their energy. The saddlepoint approximation gives the chance of losing that much,
and the exponential tilt of the outage rates under which that is usual.
"""

import numpy as np

from ..case.schema import Floats
from .arrays import Risk, Singles
from .system import System

_SPAN_HOURS = np.array([0, 2, 4, 7, 12, 24, 48, 96, 192, 384])  # 0 stands for one row
_SPAN_REACH = 12  # times the longest store's hours: over longer spans no store is any help
_TILTS = np.append(0, np.geomspace(1e-3, 40, 40))  # over the MW of the largest unit
_BINS = 64  # of spare MW. They only steer the sampling, so they need not be fine
_NEVER = 20.0  # the last bin has about exp(−this) for its chance
_CALM = 5.0  # likewise, for the MW out that a calm day can spare
_FLATTER = 0.8  # the power to which chances are raised, since the least are the least certain
# The rows that are tilted. Each has its share of the draws; the days before the one that is drawn;
# the hours after that day's tightest; the share of the binding span before that; and its share of
# the tilt. The last has none, which bounds every weight.
_ANCHORS = np.array(
    [
        (0.26, 0, 0, 0.0, 1.0),
        (0.10, 0, 3, 0.0, 1.0),
        (0.15, 0, -2, 0.4, 1.0),
        (0.10, 0, -8, 0.5, 1.0),
        (0.16, 1, 1, 0.0, 1.0),
        (0.10, 0, 0, 0.2, 0.7),
        (0.10, 0, 0, 0.2, 1.2),
        (0.03, 0, 0, 0.0, 0.0),
    ]
)
_MOST_REGIONS = 7  # all the sets of three zones
_TIGHT_DAYS = 30  # of each zone, on which the regions are ranked


def _least_means(system: System, mw: Floats, spans: np.ndarray) -> tuple[Singles, np.ndarray]:
    from .kernels.chances import least_means

    by_hour = system.layout.shapes.by_hour
    least = np.empty((len(spans), by_hour.shape[2]), np.float32)
    tightest = np.zeros(by_hour.shape[2], np.int64)
    least_means(by_hour, mw.astype(np.float32), spans, least, tightest)
    return least, tightest


def _members(system: System, regions: Floats) -> tuple[Floats, Floats]:
    """[region, slot]: what a MW of each zone and line is to it; and which stores stand in it."""
    layout, arrives = system.layout, system.layout.tree.column("efficiency")[system.layout.lines]
    ends = regions[:, layout.zone[layout.lines]] + regions[:, layout.far_zone[layout.lines]]
    lines = np.where(ends == 1, arrives, (ends == 2) * (arrives - 1))  # one within it only loses
    return np.hstack([regions, lines]), regions[:, layout.zone[system.stores]]


def _regions(system: System, by_zone: Singles) -> Floats:
    """[region, zone]: the whole, and the sets of zones with least to spare for their outages."""
    zones, units = len(by_zone), system.units
    every = ((np.arange(2**zones - 1, 0, -1)[:, None] >> np.arange(zones)) & 1).astype(float)
    if len(every) <= _MOST_REGIONS:
        return every
    days = np.unique(np.argsort([*by_zone, by_zone.sum(axis=0)])[:, :_TIGHT_DAYS])
    members, rate = np.hstack(_members(system, every)), system.units.rate
    spare = (every @ by_zone[:, days]).min(axis=1) + members[:, zones:] @ system.mw[zones:].sum(1)
    lost = members[:, units.slot].clip(0) * units.mw
    deviation = np.sqrt(lost**2 @ (units.number * rate * (1 - rate))) + system.small_block
    ranked = np.argsort(((spare - lost @ (units.number * rate)) / deviation)[1:], kind="stable")
    return every[[0, *(1 + ranked[: _MOST_REGIONS - 1])]]


def _tilted(mw: Floats, system: System, tilts: Floats) -> tuple[Floats, Floats, Floats]:
    """For each tilt: the outage rates, the mean MW out, and the log-odds against so many."""
    rate, number = system.units.rate, system.units.number
    odds = rate * np.exp(np.outer(tilts, mw))
    rates, log_mean = odds / (1 - rate + odds), np.log(1 - rate + odds) @ number
    mean = rates @ (number * mw)
    return rates, mean, np.maximum.accumulate(tilts * mean - log_mean)


def _bins(mw: Floats, system: System) -> tuple[float, float, Floats, Floats, Floats]:
    """Of units with these MW: the mean that is out, and as in a Risk, from `width` to `odds`."""
    number, tilts = system.units.number, _TILTS / (mw.max(initial=0) or 1)
    _, mean, against = _tilted(mw, system, tilts)
    most = np.interp(_NEVER, against, mean)
    width = max((most - mean[0]) / (_BINS - 2), 1e-6 * system.small_block)
    # Half a bin short of the most, since no tilt makes it usual that every unit is broken.
    spare = np.minimum(mean[0] + width * np.arange(_BINS), max(most - width / 2, mean[0]))
    tilts = np.interp(spare, mean, tilts) * (spare > mean[0])
    rates, _, against = _tilted(mw, system, tilts)
    deviation = np.sqrt((rates * (1 - rates)) @ (number * mw**2))
    chance = np.exp(-against) / (1 + tilts * deviation * np.sqrt(2 * np.pi))
    chance[-1] = np.exp(-2 * _NEVER)
    return float(mean[0]), width, chance**_FLATTER, tilts, np.exp(np.outer(tilts, mw))


def repair_hours(system: System, mw: Floats | None = None) -> float:
    """The mean of the units' times to be mended, each by its part in the variance of the MW out."""
    units, rate = system.units, system.units.rate
    parts = units.number * (units.mw if mw is None else mw) ** 2 * rate * (1 - rate)
    step = system.layout.tree.settings.step_hours
    return step * float(parts @ ((1 - rate) / system.mends) / parts.sum()) if parts.any() else step


def calm_megawatts(system: System) -> float:
    """So many to spare that a day seldom needs its stores."""
    mw = system.units.mw
    _, mean, against = _tilted(mw, system, _TILTS / (mw.max(initial=0) or 1))
    return float(np.interp(_CALM, against, mean))


def risk_of(system: System, run_up: int) -> tuple[Risk, Floats]:
    """With `Grid.least`. `run_up` is in days."""
    layout, stores, step = system.layout, system.stores, system.layout.tree.settings.step_hours
    per_day, zones = layout.shapes.by_hour.shape[1], layout.zones
    lasts = system.hours[stores] * (system.amounts[stores] > 0)
    hours = _SPAN_HOURS[min(_SPAN_REACH * lasts.max(initial=0), 24 * (run_up + 1)) >= _SPAN_HOURS]
    spans = np.unique(np.maximum(np.round(hours / 24 * per_day), 1)).astype(np.int64)
    regions, found = np.ones((1, 1)), []
    derated = system.mw[system.slots - len(stores) :].copy()  # what weather does to the reservoirs
    derated[:, 0] -= derated.sum(axis=1)
    if is_apart := zones > 1 or derated.any():
        by_zone = np.array([_least_means(system, mw, spans[:1])[0][0] for mw in system.mw[:zones]])
        regions = _regions(system, by_zone)
    members, has_store = _members(system, regions)
    unit_mw = np.hstack([members, has_store])[:, system.units.slot].clip(0) * system.units.mw
    for member, own, mw in zip(members, has_store, unit_mw, strict=True):
        means = _least_means(system, member @ system.mw[: len(member)] + own @ derated, spans)
        length = spans * step / repair_hours(system, mw)
        stretch = length / np.sqrt(2 * (length + np.expm1(-length)))
        found.append((*means, stretch / stretch[0], *_bins(mw, system), mw))
    margin, tightest, stretch, mean, *rest = (np.array(part) for part in zip(*found, strict=True))
    # The reservoirs' units are among those that fail, so their mean MW out are not taken twice.
    is_carried = np.arange(len(stores)) < len(system.reservoirs)
    twice = (system.amounts[:-1] * (system.sound_share - system.mean_share))[stores]
    is_carried |= lasts > 24 * run_up
    rows = np.arange(per_day * (run_up + 1))[:, None]
    risk = Risk(
        margin=margin,
        tightest=tightest,
        hours=(spans * step).astype(float),
        stretch=stretch,
        offset=has_store @ twice - mean,
        spread=regions @ system.spread,
        has_store=has_store.copy(),
        is_carried=is_carried,
        **dict(zip(("width", "chance", "tilt", "odds", "mw"), rest, strict=True)),
        memory=(1 - system.mends / (1 - system.units.rate)) ** rows,
        anchors=_ANCHORS,
    )
    least = by_zone.min(axis=0) if is_apart else margin[0, 0]
    if 1 < len(regions) == 2**zones - 1:  # where no set of zones is short, the lines serve them all
        least = np.maximum(least, margin[:, 0].min(axis=0))
    rounding = 1e-5 * np.abs(system.mw).sum()  # of single precision
    return risk, least.astype(float) - rounding
