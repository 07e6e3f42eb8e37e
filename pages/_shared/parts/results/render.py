"""Puts content on a page."""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import Any

import streamlit as st

from model.case.errors import CaseError
from model.reporting import draw
from model.reporting.content import Chart, Grid, Item, Metrics, Note
from model.reporting.exports import charts
from model.reporting.exports.charts import FORMATS, IMAGE_FORMATS, NO_BROWSER, PLOTLY_CONFIG

from ...state import link
from ..common.messages import plain, show_error

_LABELS = {
    "png": "PNG image",
    "svg": "SVG image",
    "pdf": "PDF",
    "html": "Interactive HTML",
    "csv": "Data as CSV",
}
_MOST_ROWS_UNSCROLLED = 20
_DOWNLOAD_SECONDS = 60
_HEAD_START_SECONDS = 0.25


def download(label: str, make: Callable[[], bytes], file_name: str, **more: Any) -> None:
    """A button whose file is made only when it is clicked."""
    st.download_button(label, make, file_name, on_click="ignore", **more)


@dataclass
class _Attempt:
    ended: threading.Event = field(default_factory=threading.Event)
    error: CaseError | None = None


@st.fragment
def fallible_download(label: str, make: Callable[[], bytes], file_name: str, **more: Any) -> None:
    """A download that may be refused. Streamlit would hide why, so the page waits and says it."""
    attempt: _Attempt = st.session_state.setdefault(f"attempt_{file_name}", _Attempt())

    def tried() -> bytes:
        try:
            return make()
        except CaseError as error:
            attempt.error = error
            raise
        finally:
            attempt.ended.set()

    if st.download_button(label, tried, file_name, **more):
        attempt.ended.wait(_DOWNLOAD_SECONDS)
        if attempt.error:
            show_error(attempt.error)
        attempt.error = None
        attempt.ended.clear()


@st.fragment
def _chart_menu(chart: Chart, basis: str) -> None:
    def file(format: str) -> bytes:
        return charts.chart_files([(chart, basis)], format)[0]

    menu = st.popover("Export", type="tertiary", key=f"menu_{chart.key}", on_change="rerun")
    if menu.open:
        with menu:
            can_draw = charts.find_browser() is not None
            for format in FORMATS:
                (fallible_download if format in IMAGE_FORMATS else download)(
                    _LABELS[format],
                    partial(file, format),
                    f"{chart.key}.{format}",
                    disabled=format in IMAGE_FORMATS and not can_draw,
                    width="stretch",
                )
            if not can_draw:
                st.caption(" ".join(NO_BROWSER))


def chart_card(chart: Chart, basis: str, **selection: Any) -> None:
    with st.container(border=True, key=f"card_{chart.key}", height="stretch", gap="xsmall"):
        with st.container(horizontal=True, wrap=False):
            st.markdown(f"**{plain(chart.title)}**  \n{plain(chart.takeaway)}", width="stretch")
            if chart.traces:
                with st.container(width="content"):
                    _chart_menu(chart, basis)
        if chart.traces:
            is_phone = "Mobi" in st.context.headers.get("User-Agent", "")
            config = PLOTLY_CONFIG | {"displayModeBar": False}
            st.plotly_chart(
                (draw.figure if is_phone else draw.quick_figure)(chart),
                key=f"chart_{chart.key}",
                config=config,
                alt=chart.title,
                **selection,
            )


def grid_card(grid: Grid, basis: str) -> None:
    frame = grid.frame
    with st.container(border=True, key=f"card_{grid.key}", height="stretch", gap="xsmall"):
        with st.container(horizontal=True, wrap=False):
            st.markdown(
                f"**{plain(grid.title)}**  \n{plain(grid.takeaway)}".strip(), width="stretch"
            )
            if len(frame):
                make = lambda: charts.frame_csv(frame.assign(**{"Basis ": basis}))  # noqa: E731
                download("CSV", make, f"{grid.key}.csv", type="tertiary", key=f"csv_{grid.key}")
        if frame.empty:
            return
        if len(frame) <= _MOST_ROWS_UNSCROLLED:  # a table that wraps its text and shows every row
            header, *rows = ([plain(cell) for cell in row] for row in grid.as_text())
            aligned = [":--" if grid.decimals(name) is None else "--:" for name in frame]
            lines = (f"| {' | '.join(row)} |" for row in (header, aligned, *rows))
            st.markdown("\n".join(lines))
        else:
            formats = {
                name: st.column_config.NumberColumn(format=f"%,.{places}f")
                for name in frame
                if (places := grid.decimals(name)) is not None
            }
            st.dataframe(frame, hide_index=True, column_config=formats, placeholder="")


def _note(note: Note) -> None:
    text, more = plain(note.text), plain(f"{note.detail} {note.hint}") or None
    if note.tone in ("plain", "small") and not note.changes:
        (st.markdown if note.tone == "plain" else st.caption)(text, help=more, width="content")
        return
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        (st.warning if note.tone == "warning" else st.info)(text)
        if more:
            st.popover("Detail", type="tertiary").markdown(more)
        if note.changes:
            apply = partial(link.change, **note.changes)
            st.button("Apply", key=f"remedy_{note.text}", on_click=apply)


def _single(item: Item, basis: str) -> None:
    if isinstance(item, Chart):
        chart_card(item, basis)
    elif isinstance(item, Grid):
        grid_card(item, basis)
    elif isinstance(item, Metrics):
        for column, m in zip(st.columns(len(item.figures)), item.figures, strict=True):
            column.metric(
                plain(m.label),
                plain(m.value),
                plain(m.detail) or None,
                "off",
                help=plain(m.help) or None,
                border=True,
                delta_arrow="off",
                height="stretch",
            )
    elif isinstance(item, Note):
        _note(item)


def show(items: Sequence[Item], basis: str) -> None:
    """Narrow charts that follow one another stand two abreast."""
    for narrow, group in groupby(
        items, lambda item: isinstance(item, Chart) and not draw.is_wide(item)
    ):
        members = list(group)
        while narrow and len(members) > 1:
            for column in st.columns(2):
                with column:
                    _single(members.pop(0), basis)
        for item in members:
            _single(item, basis)


def head_start(subject: Hashable) -> None:
    """Lets the browser draw the page so far, if it is about something new, before it gets more.

    It would otherwise draw the charts below the window together with those in it.
    """
    if st.session_state.get("subject") != subject:
        time.sleep(_HEAD_START_SECONDS)
        st.session_state["subject"] = subject
