"""Runs a fragment once more, a moment after the browser has drawn the page.

Streamlit's own `run_every` could only be stopped by running the whole page again, which would take
a slider out of the user's hand.
"""

import time
from collections.abc import Callable

import streamlit as st

# The rerun request carries the browser's address and widgets. Sent while a user's change is on its
# way, it would undo that change or make it twice. So it waits until the user and the app are idle.
_SCRIPT = """let touched = -Infinity;
for (const kind of ["pointerdown", "pointerup", "click", "keydown", "popstate"])
    addEventListener(kind, () => { touched = performance.now() }, true);

export default ({data, setTriggerValue}) => {
    let timer;
    const ring = () => {
        const state = document.querySelector("[data-test-script-state]")?.dataset.testScriptState;
        const isStill = performance.now() - touched > 1200 && state !== "running";
        if (isStill) setTriggerValue("rang", true);
        else timer = setTimeout(ring, 50);
    };
    timer = setTimeout(ring, data.milliseconds);
    return () => clearTimeout(timer);
}"""


def alarm(key: str, seconds: float, on_ring: Callable[[], None]) -> None:
    """To be called inside a fragment. Each call sets the alarm anew."""
    st.components.v2.component("alarm", js=_SCRIPT)(
        key=key,
        data={"milliseconds": 1000 * seconds, "set_at": time.time()},
        on_rang_change=on_ring,
    )
