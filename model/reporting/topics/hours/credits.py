"""What each technology adds to reliability."""

import re

import numpy as np
import pandas as pd

from ....case.components.store import Store
from ....case.schema import Floats, Technology
from ....plan.plan import Plan
from ....results.capacity import capacity_credits
from ...content import Chart, Grid, Item, Trace
from ...palette import BLUE

_MOST_BARS = 7  # what the plan orders most of comes first
# PJM's class ratings in %, for the 2027/28 auction.
_PJM = {
    "offshore": ("Offshore wind", 67),
    "wind": ("Onshore wind", 41),
    r"solar|\bpv\b|\bsun": ("Tracking solar", 8),
}
_PJM_DEMAND_RESPONSE = 92
_PJM_STORES = {4: 58, 8: 70}  # by their hours


def _in_pjm(tech: Technology) -> str:
    if tech.is_demand_side:  # PJM rates neither efficiency nor load that is only moved
        is_cut = not (tech.is_store or tech.paid_if_unused)
        return f"{_PJM_DEMAND_RESPONSE} % (demand response)" if is_cut else ""
    if isinstance(store := tech.component, Store) and not (tech.is_reservoir or tech.has_parts):
        rating = _PJM_STORES.get(round(store.hours))
        return f"{rating} % ({round(store.hours)}-hour store)" if rating else ""
    words = f"{tech.technology} {tech.profile}".lower() if tech.is_plant else ""
    kinds = (kind for pattern, kind in _PJM.items() if re.search(pattern, words))
    return next((f"{rating} % ({name.lower()})" for name, rating in kinds), "")


def credit_items(plan: Plan, shares: Floats, s: int, t: int) -> list[Item]:
    """`shares` are the credits in scenario s, by [year, technology]."""
    title = f"Capacity credits in {plan.case.years[t]}"
    if np.isnan(shares[t]).all():
        return [Chart("credits", title, "Nothing is short, so no plant adds reliability.")]
    each = capacity_credits(plan, shares, s, t)
    frame = pd.DataFrame(
        {
            "Technology": [tech.technology for tech in each["technology"]],
            "Capacity (MW)": each["capacity"].to_numpy(),
            "Capacity credit (%)": 100 * each["credit"].to_numpy(),
            "PJM's rating": list(map(_in_pjm, each["technology"])),
        }
    )
    few = frame.head(_MOST_BARS).sort_values("Capacity credit (%)", ascending=False)
    bar = Trace(
        "Capacity credit", few["Technology"], few["Capacity credit (%)"].round(), BLUE, "bar"
    )
    text = "What one more block adds to reliability, against as many MW that never fail."
    chart = Chart("credits", title, text, "Technology", "% of its MW", [bar], horizontal=True)
    check = (
        "PJM's class ratings for 2027/28 are a rough check: its risk lies mostly in winter cold."
    )
    return [chart, Grid("credits_pjm", "Every technology, beside PJM's", frame, check, digits=0)]
