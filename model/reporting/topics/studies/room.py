"""The least and the most of each technology in plans that are nearly as good."""

import numpy as np
import pandas as pd

from ....case.case import Case
from ....studies.room import Range
from ...content import Chart, Grid, Item, Note, Trace
from ...palette import BLUE, SKY
from ...words import Units, listed, percent

_VERDICTS = {
    "must": "A must",
    "optional": "Optional",
    "never": "Never worth it",
    "unsettled": "Not settled in time",
}


def room_items(ranges: list[Range], case: Case, slack: float) -> list[Item]:
    if not ranges:
        return [Note("Nothing can be built in this case.", "info")]
    ranges, unit = sorted(ranges, key=lambda r: (-r.least, -r.most)), Units.of(case).power
    names = [r.technology for r in ranges]
    least, most = np.array([(r.least, r.most) for r in ranges]).T / unit.size
    groups = {
        text: [r.technology for r in ranges if r.verdict == v] for v, text in _VERDICTS.items()
    }
    takeaway = " ".join(f"{text}: {listed(own)}." for text, own in groups.items() if own)
    traces = [
        Trace("In every such plan found", names, least, BLUE, "bar"),
        Trace("Room to choose", names, most - least, SKY, "bar", pattern="/"),
    ]
    claim = "Estimated" if case.has_standard else "Proven"
    columns = {
        "This plan": "planned",
        "Least found": "least",
        "Most found": "most",
        f"{claim} at least": "floor",
        f"{claim} at most": "ceiling",
    }
    frame = pd.DataFrame({"Technology": names, "Verdict": [_VERDICTS[r.verdict] for r in ranges]})
    for label, field in columns.items():
        frame[f"{label} ({unit.name})"] = [getattr(r, field) / unit.size for r in ranges]
    title = f"What can be built within {percent(slack)} of this plan's objective"
    axes = "Technology", f"{unit.name} ordered, average over scenarios"
    caveat = "Each range holds alone: the extremes cannot all be taken together."
    if case.hours_in_use:
        caveat += (
            f" What is {claim.lower()} holds for every hour. The plans found were tried on a "
            "sample of years' hours only, so their ranges may be a little too wide."
        )
    return [
        Chart("room", title, takeaway, *axes, traces, stacked=True, horizontal=True),
        Grid("room_table", "The ranges", frame.replace(np.inf, np.nan), caveat),
    ]
