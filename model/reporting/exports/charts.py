"""Charts as images, offline HTML and CSV, one at a time or all in a zip."""

import asyncio
import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from plotly.offline import get_plotlyjs

from ...case.errors import refusal
from ...parallel.watch import NOBODY, Watch
from ...tables.opening.archive import write_zip
from ...tables.opening.delimited import write_csv
from ..content import Chart, Section
from ..draw import EXPORT_SIZE, standalone

IMAGE_FORMATS = ("png", "svg", "pdf")
FORMATS = (*IMAGE_FORMATS, "html", "csv")
PLOTLY_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["sendChartToCloud", "select2d", "lasso2d"],
}
NO_BROWSER = (
    "PNG, SVG and PDF need Chrome, Chromium or Edge on the computer that runs Gridhedge.",
    "Install one, or set BROWSER_PATH to it. HTML, CSV, Excel and PowerPoint work without.",
)


def find_browser() -> str | None:
    """The browser that draws images, if there is one."""
    from choreographer.browsers.chromium import Chromium  # kaleido's own search

    path = os.environ.get("BROWSER_PATH") or Chromium.find_browser(skip_local=False)
    return str(path) if path and Path(path).is_file() else None


def frame_csv(frame: pd.DataFrame) -> bytes:
    return write_csv([list(frame.columns), *frame.astype(object).to_numpy().tolist()])


def _pages(charts: Sequence[tuple[Chart, str]], plotly: bool | str) -> list[bytes]:
    figures = (standalone(*pair) for pair in charts)
    return [figure.to_html(PLOTLY_CONFIG, include_plotlyjs=plotly).encode() for figure in figures]


def chart_files(
    charts: Sequence[tuple[Chart, str]], format: str, watch: Watch = NOBODY
) -> list[bytes]:
    """Each chart, given with its basis, as a file."""
    if format == "csv":
        return [frame_csv(chart.data().assign(Basis=basis)) for chart, basis in charts]
    if format == "html":
        return _pages(charts, True)
    browser = find_browser()
    if browser is None:
        raise refusal(format.upper(), *NO_BROWSER)
    try:
        return asyncio.run(_images(charts, format, browser, watch))
    except Exception as error:  # kaleido and its browser library have no common error
        cause = f"The browser that draws images failed ({type(error).__name__})."
        remedy = "Try again, check BROWSER_PATH, or export HTML."
        raise refusal(format.upper(), cause, remedy) from error


async def _images(
    charts: Sequence[tuple[Chart, str]], format: str, browser: str, watch: Watch
) -> list[bytes]:
    import kaleido

    (width, height), scale = EXPORT_SIZE, 2 if format == "png" else 1
    options = {"format": format, "width": width, "height": height, "scale": scale}
    files: list[bytes] = []
    async with kaleido.Kaleido(mathjax=False, path=browser) as renderer:  # MathJax would be fetched
        for chart, basis in charts:
            watch.progress(len(files) / len(charts), f"Drawing {len(files) + 1} of {len(charts)}")
            files.append(await renderer.calc_fig(standalone(chart, basis), opts=options))
    return files


def figures_zip(sections: Sequence[Section], format: str, watch: Watch = NOBODY) -> bytes:
    """Every chart in this format, each with its data."""
    charts = [(chart, section.basis) for section in sections for chart in section.charts]
    files: dict[str, bytes] = {}
    for kind in dict.fromkeys((format, "csv")):
        if kind == "html":  # one copy of Plotly beside them, not one inside each
            files["plotly.min.js"] = get_plotlyjs().encode()
            contents = _pages(charts, "directory")
        else:
            contents = chart_files(charts, kind, watch)
        files |= zip((f"{chart.key}.{kind}" for chart, _ in charts), contents, strict=True)
    return write_zip(files)
