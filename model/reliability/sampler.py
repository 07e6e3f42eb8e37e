"""The one sampler of outages: for the search, the verdict and the Reliability page.

Each weather year is a stratum with draws of its own, so the indices are the sum of their means, and
the errors come from the differences between draws of the same year. `kernels/draws.py` has a draw.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..case.schema import Floats, Ints
from ..case.standard import Standard
from ..case.units import HOURS_PER_YEAR
from .arrays import Draws, Grid, Tally, Units, Variants
from .credits import Additions, with_perfect
from .limits import FEW_HOURS
from .risk import calm_megawatts, repair_hours, risk_of
from .system import System
from .water import Water, handicap, plain_runs, water_of, water_step

INDICES = "lolh", "lole", "eue"
PRECISION = 0.03  # the standard error that a verdict needs, as a share of an index
_USUAL_DAYS = 5  # ÷ precision²: with more than these, a finer precision than that is given up
_FIRST_DAYS = 0.25  # ÷ precision²: about the fewest that can reach a precision
_MOST_FIRST_DAYS = 2000  # so that a clear node ends early, however fine the precision
# About what a draw's run through the year costs; fewer where that run decides much of the result.
_DAYS_A_DRAW, _DAYS_A_TIED_DRAW = 64, 16
_FEWEST_DRAWS = 20  # of all years together, for an error that is itself known to a sixth
_FEWEST_TRIED, _SELDOM = 12, 0.05  # draws for the credits: in all, and of any year
_FEW_SHORT = 30  # days that were short, below which an error says little
_SURE_DAYS = 2000  # so many without those few show that there is next to nothing
_MOST_GROWTH = 1.5  # times the days so far: an error that is one outlier's falls faster than usual
_MOST_WORK = 15_000  # days × slots ÷ precision: some seconds, after which an error stands as it is
_NEGLIGIBLE = 1e-4  # summed chances a year, below which fewer days are drawn
# Days. The run-up outlasts the stores and the outages that drain them.
_SHORTEST_RUN_UP, _LONGEST_RUN_UP = 2, 30
_LUMPY = 2.5  # per cent of the peak: where the MW out vary by more, a tied run-up is longer
_DRY_SHARE = 0.1  # of the rough chances: from this, the credits are taken with small blocks
_DRY_BLOCK = 2  # times `water_step`: such a block takes about nine tenths off the shortage
_FIRST_STRIDE, _WATER_TURNS = 4, 2  # per cent of the peak, and steps back, for a first guess
_REFILLS = 10  # times a store's hours, in which it has forgotten where it began


@dataclass(frozen=True, eq=False)
class Estimate:
    """`values` and standard `errors` of the INDICES, for 8,760 hours."""

    values: Floats
    errors: Floats

    def index(self, standard: Standard, system: System) -> tuple[float, float]:
        """The one that the standard limits, and its error."""
        index, error = standard.index(np.array([self.values, self.errors]), system.energy)
        return float(index), float(error)


@dataclass(frozen=True, eq=False)
class Traces:
    """Days that were short, each with how often it stands for one in a year.

    `mw` is as `Tally.traces`. It runs from the row `start`, through the day's own rows from `first`
    until before `end`, and for some days more.
    """

    start: Ints
    first: Ints
    end: Ints
    frequency: Floats
    mw: Floats


def _memory(system: System) -> tuple[int, int, bool]:
    """The days of run-up before a day that is drawn, and before a year; and `Draws.is_tied`."""
    stores, repair = system.stores, repair_hours(system)
    _, power, charging, _ = system.amounts[:-1] @ system.per_megawatt
    if not system.amounts[stores].any():
        return int(len(stores) > 0), 0, False
    hours = system.hours[stores] * (system.amounts[stores] > 0)
    longest, energy = hours[len(system.reservoirs) :].max(initial=0), hours * system.amounts[stores]
    deviation = math.sqrt(system.variance.sum())
    is_long = (hours > 24) & (system.layout.inflow_shape[stores] < 0)  # `water` has the others
    slowness = np.maximum(power / np.maximum(charging, 1e-9), 1)
    filling = (hours * slowness)[len(system.reservoirs) :].max(initial=0)
    # A store that fills slowly remembers the outages of long before.
    is_tied = energy[is_long].sum() > deviation * repair or filling > max(2 * longest, 24)
    lumps = min(max(deviation / (_LUMPY * system.small_block), 1), 3)
    before = max(
        3 * min(longest, lumps * repair),
        lumps * repair if is_tied else min(3 * hours.max(), 2 * repair),
    )
    run_up = min(max(math.ceil(before / 24), _SHORTEST_RUN_UP), _LONGEST_RUN_UP)
    days = len(system.layout.shapes.table.is_new_year)
    lead = _REFILLS * filling / 24
    return run_up, int(min(run_up + lead, days)), bool(is_tied)


def _empty_tally(
    draws: int, variants: Variants, days: int, traced: int = 0, rows: int = 0
) -> Tally:
    return Tally(
        np.zeros((draws, len(variants.shape), 3)),
        np.zeros(draws),
        np.zeros((draws, 2), np.int64),
        np.zeros((traced, 4)),
        np.zeros((traced, 3, rows)),
        np.zeros((days, *variants.size.shape)),
    )


class Sampler:
    """The same system and `stream` give the same figures, on any workers."""

    def __init__(self, system: System, stream: Sequence[int], least_run_up: int = 0) -> None:
        from .kernels import chances, draws  # numba is slow to load

        self.system, self._simulate, layout = system, draws.simulate, system.layout
        self._random = np.random.Generator(np.random.SFC64([*stream, system.seed]))
        self._shapes, self._as_it_is = layout.shapes, with_perfect(system, [0.0])
        table, stores, reservoirs = self._shapes.table, system.stores, len(system.reservoirs)
        run_up, lead, self._has_long_stores = _memory(system)
        self._plain_runs = plain_runs(system, self._shapes.year_start, lead)
        self._run_up = max(run_up, least_run_up)
        self._risk, least = risk_of(system, self._run_up)
        efficiency = layout.tree.column("efficiency")
        ends = np.column_stack([layout.zone[layout.lines], layout.far_zone[layout.lines]])
        inflow = layout.inflow_shape[stores[:reservoirs]]
        own = (
            reservoirs,
            inflow,
            bool((inflow >= 0).any()),
            layout.zone[stores],
            efficiency[stores],
            least,
        )
        self._grid = Grid(system.mw, layout.zones, ends, efficiency[layout.lines], *own)
        self._calm = calm_megawatts(system)
        self._day_chances = chances.day_chances
        self._years = table.shapes.shape[1] * table.step / HOURS_PER_YEAR
        self._per_year = np.array([table.step, 1, table.step]) / self._years
        self.shift(0)
        self._drawn: list[tuple[Ints, Floats, Floats]] = []  # years, weights and sums, by batch
        self.is_exact = not system.groups

    def _by_day(self, shift: float) -> Floats:
        risk = self._risk._replace(offset=self._risk.offset + self._risk.spread * shift)
        return self._day_chances(risk, self._as_it_is, 0, len(self._grid.least))

    def shift(self, megawatts: float) -> None:
        """From now on the system has so many perfect MW more."""
        grid, risk, by_zone = self._grid, self._risk, megawatts * self.system.spread
        mw = grid.mw.copy()
        mw[: grid.zones, 0] += by_zone
        self._grid = grid._replace(mw=mw, least=grid.least + by_zone.min())
        self._risk = risk._replace(offset=risk.offset + risk.spread * megawatts)
        self._chances = np.add.reduceat(self._by_day(0), self._shapes.year_start[:-1])
        self._water = self._water_with(0)
        self._chances += self._water.chances
        self._is_tied = self._has_long_stores or self._water.binds

    def _water_with(self, shift: float) -> Water:
        """With so many perfect MW more."""
        system, grid, year_start = self.system, self._grid, self._shapes.year_start
        if not grid.has_inflow:
            return Water(self._plain_runs, 0 * self._chances, False, math.inf)
        units, lacks, mw = system.units, handicap(system), grid.mw.copy()
        np.subtract.at(mw, (units.slot, units.shape), units.number * units.mw * units.rate)
        mw[: grid.zones, 0] += (shift - lacks) * system.spread
        grid = grid._replace(mw=mw, least=np.full(len(grid.least), -np.inf))
        variants, none = with_perfect(system, [0.0, lacks]), Units._make(each[:0] for each in units)
        draws = Draws(np.zeros(1, int), year_start[[0, -1]], 0.0, 0, 0, True, 0, 0.0, 1, 1)
        tally = _empty_tally(1, variants, int(year_start[-1]))
        self._simulate(
            self._random,
            self._shapes.table,
            grid,
            none,
            variants,
            self._risk,
            self._plain_runs,
            draws,
            tally,
        )
        return water_of(system, self._plain_runs, year_start, tally.levels, variants.size[0])

    @property
    def is_dry(self) -> bool:
        return bool(self._water.chances.sum() > _DRY_SHARE * self._chances.sum())

    def additions(self, chosen: Sequence[int], closing: bool = False) -> Additions:
        return Additions(
            self.system,
            chosen,
            closing,
            _DRY_BLOCK * water_step(self.system) if self.is_dry else math.inf,
        )

    def guess_shift(self, days: float) -> float:
        """The perfect MW with which the rough chances add up to so many days a year."""
        reach = np.abs(self.system.mw).sum()
        low, high = -reach, reach
        while high - low > self.system.small_block / 2:
            middle = (low + high) / 2
            is_short = self._by_day(middle).sum() > days * self._years
            low, high = (middle, high) if is_short else (low, middle)
        shift = float(low + high) / 2
        return max(shift, self._shift_for_water(shift)) if self._grid.has_inflow else shift

    def _shift_for_water(self, shift: float) -> float:
        """About the least perfect MW, from these up, with which the water lasts."""
        step, stride = water_step(self.system), _FIRST_STRIDE * self.system.small_block
        while (spare := self._water_with(shift).spare) <= 0 and stride < self.system.energy:
            shift, stride = shift + stride, 2 * stride
        for _ in range(_WATER_TURNS if spare > 2 * step else 0):
            closer = self._water_with(shift - spare + step).spare
            if closer <= 0:
                return shift - spare / 2
            shift, spare = shift - spare + step, closer
        return shift

    def _room_for_outages(self, days: int) -> int:
        """Twice those to expect, which is never reached."""
        system, rows = self.system, days * self._shapes.by_hour.shape[1]
        each = 1 + system.units.rate * (days + rows * system.mends)
        return int(2 * (system.units.number @ each + rows)) + 200

    def _draw(
        self, days: float, counts: Ints, additions: Additions | None = None, follow: int = 0
    ) -> tuple[Ints, Tally]:
        """`counts` draws of each weather year, with about so many days in all."""
        shapes, units = self._shapes, self.system.units
        year = np.repeat(np.arange(len(counts)), counts)
        variants = additions.variants if additions else self._as_it_is
        per_day, span = shapes.by_hour.shape[1], self._run_up + 1 + follow
        runs = self._water.runs
        longest = int((shapes.year_start[1:] - runs.first_day)[year].max(initial=0))
        draws = Draws(
            year,
            shapes.year_start,
            days / max(float(self._chances @ counts), _NEGLIGIBLE * len(year)),
            2 * max(_DAYS_A_TIED_DRAW, int(days / len(year))),
            self._run_up,
            self._is_tied,
            follow,
            self._calm,
            self._room_for_outages(span),
            self._room_for_outages(longest),
        )
        traced = (365 * len(year) if self.is_exact else int(2 * days)) if follow else 0
        tally = _empty_tally(len(year), variants, longest, traced, per_day * span)
        self._simulate(
            self._random, shapes.table, self._grid, units, variants, self._risk, runs, draws, tally
        )
        # The years' runs know more than the chances with full stores did.
        seen = np.bincount(year, tally.chances, len(counts)) / np.maximum(counts, 1)
        self._chances = np.where(counts > 0, (self._chances + seen) / 2, self._chances)
        return year, tally

    def _counts(self, days: float, has_all: bool = True) -> Ints:
        """Draws of each year, by its chances."""
        if self.is_exact:
            return np.ones(len(self._chances), np.int64)
        each = _DAYS_A_TIED_DRAW if self._is_tied else _DAYS_A_DRAW
        draws = max(days / each, _FEWEST_DRAWS) * self._chances / self._chances.sum()
        return np.maximum(np.round(draws), has_all | (draws == draws.max())).astype(int)

    def _estimate(self) -> Estimate:
        """Each draw counts by the days that its batch gave to each draw of its year."""
        year, weight, sums = (np.concatenate(part) for part in zip(*self._drawn, strict=True))
        weight = weight / np.bincount(year, weight)[year]
        means, squares = np.zeros((len(self._chances), 3)), np.bincount(year, weight**2)[year, None]
        np.add.at(means, year, sums * weight[:, None])
        # A year's only draw counts in full, which overstates the error.
        is_alone = squares > 1 - 1e-9
        apart = np.where(is_alone, sums, (sums - means[year]) / np.sqrt(1 - squares + is_alone))
        errors = np.sqrt(((weight[:, None] * apart) ** 2).sum(axis=0)) * (not self.is_exact)
        return Estimate(means.sum(axis=0) * self._per_year, errors * self._per_year)

    def estimate(
        self, precision: float, lacks: Callable[[Estimate], float], patience: float = 1
    ) -> Estimate:
        """Draws until `lacks` gives at most 1: it says how many times too
        large the errors still are. `precision` is about what it will ask, as a share."""
        more, days, short = min(_FIRST_DAYS / precision**2, _MOST_FIRST_DAYS), 0, 0
        self._drawn, work = [], 0
        while True:
            counts = self._counts(more, has_all=not 0 < days < 3 * _SURE_DAYS)
            year, tally = self._draw(more, counts)
            self._drawn.append((year, more / counts[year], tally.sums[:, 0]))
            days, short = days + tally.counts[:, 0].sum(), short + tally.counts[:, 1].sum()
            found = self._estimate()
            work += tally.counts[:, 0].sum() + _DAYS_A_TIED_DRAW * len(year)
            is_calm = not short and self._chances.sum() < _NEGLIGIBLE * self._years
            is_sure = short >= _FEW_SHORT or days >= _SURE_DAYS or is_calm
            over = lacks(found) if is_sure else 2.0
            over *= min(precision / PRECISION, 1) if days > _USUAL_DAYS / precision**2 else 1
            if (
                self.is_exact
                or over <= 1
                or work * self.system.slots > patience * _MOST_WORK / precision
            ):
                return found
            more = max(
                days * min(over**2 - 1, _MOST_GROWTH), days / 4, _FEWEST_DRAWS * _DAYS_A_TIED_DRAW
            )

    def tried(self, additions: Additions, days: int) -> Floats:
        """[variant, index], from about so many days that are drawn for this alone.

        To be quick, years of little risk are only sometimes among them."""
        system, stores, fewest = self.system, self.system.stores, _FEWEST_TRIED
        usual = np.where(np.arange(len(stores)) < len(system.reservoirs), FEW_HOURS, 24)
        is_long = (system.hours[stores] > usual) & (system.layout.inflow_shape[stores] < 0)
        if self._is_tied and is_long[system.amounts[stores] > 0].any():
            self._draw(0, np.ones(len(self._chances), int))  # to learn which years run them out
            fewest //= 2
        share = self._chances / self._chances.sum()
        expected = max(days / _DAYS_A_DRAW, fewest) * share
        expected = np.ones(len(share)) if self.is_exact else np.maximum(expected, _SELDOM)
        counts = np.diff(np.floor(expected.cumsum() + self._random.random()), prepend=0).astype(int)
        year, tally = self._draw(days, counts, additions)
        return np.asarray(np.tensordot(1 / expected[year], tally.sums, 1) * self._per_year)

    def traces(self, days: int, follow: int) -> Traces:
        """From about so many days that are drawn for this alone, and `follow` days after each."""
        year, tally = self._draw(days, counts := self._counts(days), follow=follow)
        is_used = tally.traced[:, 3] > 0
        (draw, start, day), weight = (
            tally.traced[is_used, :3].astype(int).T,
            tally.traced[is_used, 3],
        )
        rows, frequency = self._shapes.table.day_start, weight / counts[year[draw]] / self._years
        return Traces(rows[start], rows[day], rows[day + 1], frequency, tally.traces[is_used])
