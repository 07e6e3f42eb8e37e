"""What every page starts with. Each page stands alone, so that a link to it works from cold."""

import logging
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from model.case.errors import CaseError
from model.parallel.jobs import keep_warm
from model.parallel.watch import SolverError
from model.runs.run import warm_up

from ...state import link, work
from ...state.link import View
from ...state.visitor import last_place, refusals, remember_visitor, troubles, workspace
from ..common.actions import action
from ..common.messages import bullets, plain, show_error
from ..data.project_file import open_project
from .groundwork import finish_change, has_cap_start
from .sidebar import sidebar

PAGES = {
    "Plan": "app.py",
    "Hours": "pages/Hours.py",
    "Reliability": "pages/Reliability.py",
    "Compare": "pages/Compare.py",
    "Why this plan": "pages/Why.py",
    "Data": "pages/Data.py",
    "The paper": "pages/Hindsight.py",
    "Export": "pages/Export.py",
}


# Streamlit's own spacing would push the charts out of a laptop's first screen.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding-top: 1.6rem; max-width: 110rem }
[data-testid="stHeader"] { height: 2.2rem; min-height: 0; background: none; pointer-events: none }
[data-testid="stHeader"] button { pointer-events: auto }
[data-testid="stHeader"] [data-testid="stToolbar"] { pointer-events: none }
.st-key-welcome { padding-block: .25rem }
@media (min-width: 740px) { [data-testid="stMainBlockContainer"] { padding-inline: 2.2rem } }
[data-testid="stMetric"] > div { padding: .45rem .8rem }
[data-testid="stMetric"] :is([data-testid="stMarkdownContainer"], p) { white-space: normal }
.st-key-first_answers :is(td, th) { padding-block: .1rem }
.st-key-first_answers table { width: 100% }
.st-key-card_order_now td:nth-child(2) { white-space: nowrap }
h1 { padding-block: .1rem .9rem !important }
</style>"""


def links(view: View, pages: dict[str, str], here: str, brand: bool = False) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        if brand:
            st.markdown(":primary[**:material/bolt: Gridhedge**]", width="content")
        for label, path in pages.items():
            query = {"study": "orders"} if label == "Why this plan" and label != here else {}
            text = f"**{label}**" if label == here else label
            st.page_link(path, label=text, query_params=query | view.query)


def _resume(name: str) -> None:
    """A visit that names no page and no case opens where the last one ended."""
    is_first, st.session_state["arrived"] = "arrived" not in st.session_state, True
    if is_first and name == "Plan" and not st.query_params:
        last, query = last_place()
        if last in PAGES and query:
            st.switch_page(PAGES[last], query_params=query)


def page(name: str, body: Callable[[View], None], needs_plan: bool = False) -> None:
    """Draws the links, the sidebar and the body. No error reaches the user as a traceback.

    With `needs_plan`, the sidebar's run is being solved while the sidebar is drawn.
    """
    st.set_page_config(f"{name} · Gridhedge", "⚡", layout="wide", initial_sidebar_state=310)
    keep_warm(warm_up)
    _resume(name)
    try:
        view = link.current()
        work.cancel_stale(view.key, view.get("refine"))
        if needs_plan and not work.known_run(view.base, view.values):
            work.prepare("plan", view.base, view.values)
        st.html(_STYLE)
        links(view, PAGES, name, brand=True)
        with (notices := st.container()):
            finish_change(view)
            if not has_cap_start(view):
                return
        sidebar(view)
        with st.sidebar:
            remember_visitor(name)
        with notices:
            _notices(view, name)
        body(view)
    except (CaseError, SolverError) as error:
        show_error(error)
    except Exception:
        logging.getLogger("gridhedge").exception("The page %s failed", name)
        remedy = "Try the back button, or Reset all."
        st.error(f"This page met a fault in Gridhedge. Your work is safe. {remedy}")


def _dismissible(key: str, dismiss: Callable[..., Any], *arguments: Any) -> DeltaGenerator:
    """The place for a message that stays, with the button that ends it."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        place = st.container()
        st.button("Dismiss", key=f"dismiss_{key}", on_click=dismiss, args=arguments)
    return place


def _notices(view: View, page_name: str) -> None:
    if page_name != "Data" and workspace().mistaken_draft(view.case_key):
        st.warning(
            "Your latest edits have mistakes, so this page, and the project file, use the case "
            "as it was before them. Put them right on the Data page."
        )
    seen = st.session_state.setdefault("cases_seen", {})
    may_have_edited = "Data" in (page_name, st.session_state.get("page"))
    if seen.get(view.case_key, view.base) != view.base and not may_have_edited:
        st.info(
            "This case was changed in another tab. The figures below are for the case as it is now."
        )
    seen[view.case_key], st.session_state["page"] = view.base, page_name
    if view.ignored:
        st.warning(
            f"Part of this link was ignored:\n\n{bullets(view.ignored)}", icon=":material/link_off:"
        )
    if view.needs_project:
        st.warning(
            "This link is to an edited case that this browser does not have, so the paper's case "
            "is shown. The project file is needed: ask the sender to download it from the Export "
            "page.",
            icon=":material/link_off:",
        )
        open_project("linked", go_to_its_view=False)
    for trouble in troubles():
        st.warning(plain(trouble))
    if losses := workspace().losses:
        with _dismissible("losses", action(workspace().dismiss), losses):
            remedy = "If you have a project file with what is missing, open it on the Export page."
            st.warning("\n\n".join(map(plain, [*losses.values(), remedy])))
    for topic, error in refusals().items():
        with _dismissible(topic, refusals().pop, topic, None):
            show_error(error)
    if done := st.session_state.pop("done", None):
        st.toast(plain(done), icon=":material/check:")
