"""The time labels of the hourly table: their step, their gaps and their order."""

from collections.abc import Iterator

import numpy as np

from ...tables.dates import DAY, days_of, iso_labels, may_change_clocks, split

_MOST_GAPS = 5  # that are reported
_SLACK = 0.02  # hours: a label may be rounded to the minute
_NIGHT_ENDS = 4  # o'clock, by which any change of the clocks is over


def stamps(time: tuple[str, ...] | list[str]) -> np.ndarray | None:
    """The labels as minutes, where all are ISO dates and times."""
    if not time or not all(len(label) >= 13 and label[4] == "-" for label in time):
        return None
    try:
        return np.array([label[:16] for label in time], dtype="datetime64[m]")
    except ValueError:
        return None


def step_of(time: tuple[str, ...] | list[str]) -> float:
    """The usual hours between time labels, or 1 where they do not say."""
    times = stamps(time)
    step = 1.0 if times is None or len(times) < 2 else np.median(np.diff(times).astype(float)) / 60
    return float(step) if step > 0 else 1.0


def _is_change(stamp: np.datetime64) -> bool:
    day, minute = divmod(int(stamp.astype(np.int64)), DAY)
    return may_change_clocks(day) and minute // 60 <= _NIGHT_ENDS


def late_rows(time: list[str], step: float) -> Iterator[tuple[int, str]]:
    """Rows that come too late. A clock change, a leap day and a new year may be skipped."""
    times = stamps(time)
    if times is None:
        return
    late = np.diff(times).astype(float) / 60 - step
    found = 0
    for position in (np.flatnonzero(late > _SLACK) + 1).tolist():
        when, skipped = times[position].item(), late[position - 1]
        is_spring = skipped == 1 and _is_change(times[position])
        is_leap_day = skipped == 24 and (when.month, when.day) == (3, 1)
        is_new_year = (when.month, when.day) == (1, 1) and when.hour <= step
        if not (is_spring or is_leap_day or is_new_year):
            before, after = time[position - 1 : position + 1]
            yield position, f"{skipped:g} h are missing between {before} and {after}."
            if (found := found + 1) == _MOST_GAPS:
                return


def in_iso(time: list[str]) -> list[str]:
    """Dates and times in another style as ISO ones. Labels stay as they are if any is not one."""
    if not time or not split(time[0], serial=True):
        return time
    pairs, doubts = [pair for label in time if (pair := split(label, serial=True))], list[str]()
    days = days_of([date for date, _ in pairs], doubts)
    if len(pairs) < len(time) or doubts or None in days.values():
        return time
    minutes = np.array([(days[date] or 0) * DAY + moment.minute for date, moment in pairs])
    return iso_labels(minutes) if (minutes % DAY).any() else time


def out_of_order(time: list[str]) -> int:
    """The first row that goes back in time, or 0. Clocks may go back, and so may weather years."""
    times = stamps(time)
    if times is None:
        return 0
    steps = np.diff(times).astype(float) / 60
    for position in (np.flatnonzero(steps <= 0) + 1).tolist():
        when, back = times[position].item(), -steps[position - 1]
        if not ((back < 1 and _is_change(times[position])) or (back > 24 and when.day == 1)):
            return position
    return 0
