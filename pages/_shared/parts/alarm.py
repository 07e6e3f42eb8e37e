"""Runs a fragment once more, a moment after the browser has drawn the page.

Streamlit's own `run_every` could only be stopped by running the whole page again, which would take
a slider out of the user's hand.
"""

import time
from collections.abc import Callable

import streamlit as st

_SCRIPT = """export default ({data, setTriggerValue}) => {
    const timer = setTimeout(() => setTriggerValue("rang", true), data.milliseconds);
    return () => clearTimeout(timer);
}"""


def alarm(key: str, seconds: float, on_ring: Callable[[], None]) -> None:
    """To be called inside a fragment. Each call sets the alarm anew."""
    st.components.v2.component("alarm", js=_SCRIPT)(
        key=key,
        data={"milliseconds": 1000 * seconds, "set_at": time.time()},
        on_rang_change=on_ring,
    )
