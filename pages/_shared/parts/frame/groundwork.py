"""The solves that come before a page can be drawn. Like all others, they are jobs."""

from functools import partial

import streamlit as st

from model.parallel.jobs import unwatched
from model.runs.cap_start import first_year_emissions, known_cap_start
from model.runs.starting import with_changes

from ...state import link, work
from ...state.link import View
from ..common import progress


def finish_change(view: View) -> None:
    """Makes the change that a widget left pending, if any."""
    case_key, changes, shown = st.session_state.get("pending", (None, {}, {}))
    if case_key == view.case_key:
        change = partial(with_changes, view.base, view.values, **changes)
        job = work.start("change", (view.key, *changes.items()), unwatched, change)
        if (
            values := progress.follow("change", job, "Finding a setting that has a plan")
        ) is not None:
            del st.session_state["pending"]
            link.go(view.case_key, values, **shown)
            st.rerun()
    st.session_state.pop("pending", None)


def has_cap_start(view: View) -> bool:
    """Waits for where the cap's path starts, which `view.case` needs. False if that was stopped."""
    if view.values.get("cap") != "path" or known_cap_start(view.base) is not None:
        return True
    title, base = "Finding the first year's CO₂", view.base
    found = progress.compute("cap_start", base.digest, title, unwatched, first_year_emissions, base)
    return known_cap_start(base, found) is not None
