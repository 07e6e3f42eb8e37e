"""Puts a download's price beside a case's hours: on their dates and clock, and in its currency."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...case.case import Case
from ...case.errors import CaseError, refusal
from ...case.hours import PRICE, SYNTHETIC_PRICE, Hours
from ...case.lines import USD_PER_EUR
from ...case.schema import Floats, Ints
from ...case.units import HOURS_PER_YEAR, significant, spans
from ...files.reading.time_labels import stamps
from ...tables.units import currency_in, price_unit, same_currency
from ...weather.hours import with_price
from .content import HourlyFile, HourlySeries, Remarks, Subject
from .gaps import filled
from .shared_hours import Track, by_date, years_of

_FROM = "; price from "
_UNDATED = np.datetime64("2001", "h")  # a year with no leap day
_SAME_DATES = 0.5  # of the hours, which the price must cover to be taken date for date
_USUAL_RATES = {("eur", "usd"): USD_PER_EUR, ("usd", "eur"): round(1 / USD_PER_EUR, 3)}


@dataclass(frozen=True)
class Priced:
    case: Case
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def other_currency(series: HourlySeries, case_currency: str) -> str:
    """The price's currency, where it is known not to be the case's."""
    own = price_unit(series.unit)[0]
    return "" if not own or same_currency(own, currency_in(case_currency)) else own.upper()


def usual_rate(currency: str, case_currency: str) -> float | None:
    return _USUAL_RATES.get((currency.lower(), currency_in(case_currency)))


def with_read_price(case: Case, file: HourlyFile, label: str, rate: float | None = None) -> Priced:
    """The case, which has hours, with this series as their `price`.

    `rate` is the case's currency for one of the file's.
    """
    hours, series, said = case.hours, file.find(label), Remarks()
    assert hours
    if series.faults:
        raise CaseError(series.faults)
    place, rows = Subject(file.name, series.label), _hours_of(hours, case.settings.step_hours)
    said.note(Subject(file.name), *file.notes)
    said.note(place, *(f"{note}." for note in series.notes))
    said.warnings += [f"{file.name}: {doubt}" for doubt in file.warnings]
    values = series.values * _rate(case, series, rate, place, said)
    track = Track.of(place, file.start + _shift(file, hours, said), values, file.has_year)
    values = _on_dates(track, rows.ravel(), stamps(hours.time) is not None, said)
    others = {name: column for name, column in hours.columns.items() if name != PRICE}
    source = (
        hours.source.removesuffix(SYNTHETIC_PRICE).partition(_FROM)[0] or "The case's own hours"
    )
    bare = replace(
        case, hours=Hours.of(others or {"demand": np.ones(hours.rows)}, hours.time, source)
    )
    price = _whole(bare, values, rows, place, said).reshape(rows.shape).mean(axis=1).round(4)
    if price.mean() <= 0:
        cause = f"'{series.label}' averages {significant(price.mean())} over the case's hours."
        raise refusal(file.name, cause, "A price's mean must be above 0: choose another series.")
    mean = f"{significant(price.mean())} {case.currency}/MWh"
    said.note(place, f"is used as the price, and averages {mean}.")
    hours = Hours.of(others | {PRICE: price}, hours.time, f"{source}{_FROM}{place}")
    return Priced(replace(case, hours=hours), said.sentences(), tuple(said.warnings))


def _hours_of(hours: Hours, step: float) -> Ints:
    """[row, hour within it], in hours from 1970. Rows without dates start on 1 January."""
    times = stamps(hours.time)
    if times is None:
        times = _UNDATED + (np.arange(hours.rows) * step % HOURS_PER_YEAR).astype(np.int64)
    return np.add.outer(times.astype("datetime64[h]").astype(np.int64), range(max(int(step), 1)))


def _rate(
    case: Case, series: HourlySeries, rate: float | None, place: Subject, said: Remarks
) -> float:
    currency = other_currency(series, case.currency)
    if rate is not None and not 0 < rate < np.inf:
        raise refusal("Exchange rate", f"{rate:g} is not a rate.", "Give a number above 0.")
    if rate is None and not currency:
        if not price_unit(series.unit)[0]:
            said.note(place, f"names no currency, so it was taken as {case.currency}/MWh.")
        return 1.0
    usual, per = usual_rate(currency, case.currency), f"{case.currency} per {currency or 'unit'}"
    if not (rate := rate or usual):
        cause = f"'{series.label}' is in {currency}, but the case is in {case.currency}."
        remedy = f"Give the exchange rate in {per}, or choose a series in {case.currency}."
        raise refusal(place.file, cause, remedy)
    said.add(
        place,
        f"was converted at {'an assumed ' if rate == usual else ''}{rate:g} {per}.",
        rate == usual,
    )
    return rate


def _shift(file: HourlyFile, hours: Hours, said: Remarks) -> int:
    """The hours that put the file on the clock of the case, whose source may name it."""
    zone = re.search(r", in UTC([+-][\d.]+)?", hours.source)
    if zone and file.utc_offset is not None:
        if shift := round(float(zone[1] or 0) - file.utc_offset):
            said.note(Subject(file.name), f"Times were moved by {shift:+} h, to the case's clock.")
        return shift
    if file.is_utc:
        said.warnings.append(
            f"{file.name} is in UTC, but the case's hours name no time zone, so the price may be "
            "hours off the load. Download it in local time, or add a column 'local time'."
        )
    return 0


def _on_dates(track: Track, hours: Ints, is_dated: bool, said: Remarks) -> Floats:
    """The prices of the same dates. Failing that, those of the same days in the latest years."""
    values = track.at(hours)
    if is_dated and track.has_year and np.isfinite(values).mean() >= _SAME_DATES:
        return values
    values, _, used = by_date(track, hours, latest=True)
    own = f"from {spans(years_of(hours).tolist())}" if is_dated else "of no one year"
    said.warnings.append(
        f"{track.place} is from {spans(used) if track.has_year else 'no one year'}, but the case's "
        f"hours are {own}. They were matched by day of the year, so dear hours miss this region's "
        "calm and cold ones, and wind and sun earn too much. Use load, wind and sun of the price's "
        "year, or a synthetic price."
    )
    return values


def _whole(bare: Case, values: Floats, rows: Ints, place: Subject, said: Remarks) -> Floats:
    """With no gap. Where too much is missing to bridge, it is a synthetic price of that level."""
    is_known = np.isfinite(values)
    if not is_known.any():
        cause = f"'{place.label}' has no price for any day of the case's hours."
        raise refusal(place.file, cause, "Download the same period as the load.")
    try:
        values, words, is_much = filled(values, rows.ravel(), str(place))
    except CaseError:
        made = with_price(bare).hours
        assert made
        shape = np.repeat(made.shape(PRICE), rows.shape[1])
        values = np.where(is_known, values, shape * values[is_known].mean())
        words = f"lacks {(~is_known).sum():,} of {len(values):,} h, which got a synthetic price"
        words, is_much = f"{words} around the mean of the rest. Use a whole year if you can", True
    if words:
        said.add(place, f"{words}.", is_much)
    return values
