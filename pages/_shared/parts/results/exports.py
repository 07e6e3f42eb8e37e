"""Buttons for the files that hold whole sections."""

from collections.abc import Callable, Sequence

import streamlit as st

from model.case.errors import CaseError
from model.reporting.briefing import opening
from model.reporting.content import Section
from model.reporting.exports.charts import IMAGE_FORMATS, NO_BROWSER, figures_zip, find_browser
from model.reporting.exports.pypsa_folder import pypsa_files
from model.reporting.exports.report import html_report
from model.results.averages import names_of
from model.runs.run import Run
from model.tables.opening.archive import file_stem, write_zip

from ...state import work
from ..common import progress
from ..common.messages import plain, show_error
from .render import download

Upload = tuple[bytes, str]  # a file and its name


def _deck(
    title: str, sections: Sequence[Section], briefing: Sequence[Section], template: Upload | None
) -> bytes:
    from model.reporting.exports.slides import slide_deck  # slow to load
    from model.reporting.exports.template import read_template

    own = read_template(*template) if template else None
    return slide_deck(title, sections, briefing=briefing, template=own)


def template_upload() -> None:
    """The template is kept for the tab, because a page that is left forgets its uploads."""
    state = st.session_state
    key = f"template_{state.get('templates_taken', 0)}"

    def take() -> None:
        if upload := state[key]:
            state["templates_taken"] = state.get("templates_taken", 0) + 1
            try:  # a trial slide finds what reading alone would not
                _deck("", [], [Section("", [], "")], (upload.getvalue(), upload.name))
                state["template"] = upload.getvalue(), upload.name
            except CaseError as error:
                state["template_error"] = error

    st.file_uploader(
        "Your own PowerPoint template (.pptx or .potx)",
        key=key,
        on_change=take,
        help="Decks take its slide size, master, fonts and colours, and leave out its slides.",
    )
    if error := state.pop("template_error", None):
        show_error(error)
    if template := state.get("template"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"Decks use {template[1]}."))
            st.button("Remove the template", on_click=lambda: state.pop("template", None))


def document_buttons(
    title: str,
    sections: Sequence[Section],
    briefing: Callable[[], Sequence[Section]] | None = None,
    appendix: bool = True,
    caveat: str = "",
) -> None:
    """Without `appendix`, the deck is the briefing alone. The report always has everything."""
    stem, template = file_stem(title), st.session_state.get("template")
    first, sections = ([], sections) if briefing else opening(sections)
    lead = briefing or (lambda: first)
    download(
        "PowerPoint deck so far" if caveat else "PowerPoint deck",
        lambda: _deck(title, sections if appendix else [], lead(), template),
        f"{stem}.pptx",
        icon=":material/slideshow:",
        type="primary" if briefing and not caveat else "secondary",
        help="Its charts can be edited in PowerPoint.",
        key=f"deck_{caveat}",
    )
    if caveat:
        st.caption(caveat)
        return
    download(
        "HTML report",
        lambda: html_report(title, sections, lead()),
        f"{stem}.html",
        icon=":material/article:",
        help="One file that works offline.",
    )


def figures_button(title: str, sections: Sequence[Section]) -> None:
    """Drawing images takes seconds, so it is a job with progress, and then a download."""
    can_draw = find_browser() is not None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        formats = (*IMAGE_FORMATS, "html") if can_draw else ("html",)
        format = st.selectbox(
            "All figures, each with its data", formats, format_func=str.upper, width=220
        )
        key = format, *((s.title, s.basis, *(c.takeaway for c in s.charts)) for s in sections)
        if st.button("Make the zip", icon=":material/folder_zip:"):
            work.forget("figures")
            st.session_state["figures"] = key
    if not can_draw:
        st.caption(" ".join(NO_BROWSER))
    if st.session_state.get("figures") == key:
        job = work.start("figures", key, figures_zip, sections, format)
        if data := progress.follow("figures", job, "Making the zip"):
            download(
                "Download the zip", lambda: data, f"{file_stem(title)}-figures.zip", type="primary"
            )


def pypsa_button(run: Run) -> None:
    plan, years = run.plan, run.plan.case.years.tolist()
    with st.popover("PyPSA network", icon=":material/hub:"):
        st.markdown("One year with the plan's MW fixed, for a consultant to check or build on.")
        year = st.selectbox("Year", years, len(years) - 1, key="pypsa_year")
        scenario = st.selectbox("Scenario", names_of(plan), key="pypsa_scenario")
        name = f"{file_stem(run.name)}-{year}-pypsa.zip"
        download("Download the folder", lambda: write_zip(pypsa_files(plan, year, scenario)), name)
