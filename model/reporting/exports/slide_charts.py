"""A Chart as a native PowerPoint chart, whose data can be edited there."""

import io
import math
from copy import deepcopy
from typing import Any

import numpy as np
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE, MSO_PATTERN, MSO_THEME_COLOR
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from ...files.workbook import new_workbook
from ..content import Chart
from ..draw import map_range
from ..palette import MAP_COLOURS
from .slide_series import SlideSeries, series_of
from .slide_text import Box

_DASHES = {"dash": MSO_LINE.DASH, "dot": MSO_LINE.ROUND_DOT, "dashdot": MSO_LINE.DASH_DOT}
_HATCHES = {
    "/": MSO_PATTERN.LIGHT_UPWARD_DIAGONAL,
    "\\": MSO_PATTERN.LIGHT_DOWNWARD_DIAGONAL,
    ".": MSO_PATTERN.PERCENT_20,
    "x": MSO_PATTERN.OUTLINED_DIAMOND,
    "-": MSO_PATTERN.LIGHT_HORIZONTAL,
    "|": MSO_PATTERN.LIGHT_VERTICAL,
    "+": MSO_PATTERN.SMALL_GRID,
}
_WHITE, _BLACK = RGBColor(255, 255, 255), RGBColor(0, 0, 0)
_MOST_LEVEL = 8  # names below bars that can stand level
_YEAR_WIDTH = 55  # points that a year's label needs to stand level, with a legend beside it
_SLANT = -45 * 60_000  # in PowerPoint's units
_DARK = 0.7  # of a map's range, above which black text cannot be read
_ACCENTS = [getattr(MSO_THEME_COLOR, f"ACCENT_{n}") for n in range(1, 7)]
_THEMED = ("timeline", "bills", "bills_range", "cost", "emissions", "demand")  # not by plant
_BARS = {  # by horizontal, stacked
    (False, False): XL_CHART_TYPE.COLUMN_CLUSTERED,
    (False, True): XL_CHART_TYPE.COLUMN_STACKED,
    (True, False): XL_CHART_TYPE.BAR_CLUSTERED,
    (True, True): XL_CHART_TYPE.BAR_STACKED,
}


class _TextStaysText:
    """python-pptx would write a name such as `=1+1` or `mailto:a` as a formula or a link."""

    _workbook_writer: Any

    @property
    def xlsx_blob(self) -> bytes:
        buffer = io.BytesIO()
        with new_workbook(buffer) as book:
            sheet = book.add_worksheet()
            sheet.add_write_handler(str, type(sheet).write_string)
            self._workbook_writer._populate_worksheet(book, sheet)
        return buffer.getvalue()


class _CategoryData(_TextStaysText, CategoryChartData):
    pass


class _XyData(_TextStaysText, XyChartData):
    pass


def add_chart(slide: Any, chart: Chart, box: Box, themed: bool = False) -> None:
    """With `themed`, series whose colours mean nothing take those of the template."""
    if chart.traces[0].kind == "map":
        _add_map(slide, chart, box)
        return
    series = series_of(chart)
    kinds = {each.trace.kind for each in series}
    is_scatter = "bar" not in kinds and not (
        kinds <= {"line", "limit", "marks"} and (chart.x_scale == "years" or chart.ticks)
    )
    data: Any
    if is_scatter:
        kind, data = XL_CHART_TYPE.XY_SCATTER_LINES, _XyData()
        for trace in (each.trace for each in series):
            points = data.add_series(trace.name)
            for x, y in zip(trace.x, trace.y, strict=True):
                if math.isfinite(y):
                    points.add_data_point(float(x), float(y))
    else:
        stacked = chart.stacked or not series[0].seen
        kind = _BARS[chart.horizontal, stacked] if "bar" in kinds else XL_CHART_TYPE.LINE
        places = list(dict.fromkeys(x for t in chart.traces for x in np.asarray(t.x).tolist()))
        places = chart.order or (places if "bar" in kinds else sorted(places))
        data = _CategoryData()
        data.categories = names = _names(chart, places)
        for each in series:
            data.add_series(each.trace.name, map(each.values.get, places))
    drawn = slide.shapes.add_chart(kind, *box.emu, data).chart
    if "bar" in kinds and len(kinds) > 1 and not chart.horizontal:
        _lay_lines_over(drawn, sum(each.trace.kind == "bar" for each in series))
    coloured = [each.trace for each in series if each.listed and each.trace.kind != "limit"]
    themed = themed and chart.key in _THEMED and len(coloured) <= len(_ACCENTS)
    accents = dict(zip(coloured, _ACCENTS, strict=False)) if themed else {}
    for own, each in zip((s for plot in drawn.plots for s in plot.series), series, strict=True):
        _style(own, each, accents.get(each.trace))
    size = Pt(round((13 if box.width > 500 else 11) * box.scale))
    drawn.font.size, drawn.has_title = size, False
    drawn.font.color.theme_color = MSO_THEME_COLOR.TEXT_1
    _legend(drawn, series, box)
    drawn.has_legend = drawn.has_legend and chart.y_scale != "years"  # its bars name themselves
    _axes(drawn, chart, series, is_scatter)
    if (chart.ticks or chart.horizontal) and not is_scatter:
        step = math.gcd(*(at for at, name in enumerate(names) if name.strip())) or len(names)
        _set_labels(drawn.category_axis, step)
    elif not is_scatter and chart.x_scale == "years":
        _set_labels(drawn.category_axis, 1, len(names) * _YEAR_WIDTH > box.width)
    elif not is_scatter and len(names) <= _MOST_LEVEL:
        _set_labels(drawn.category_axis, 1)
        drawn.category_axis.tick_labels.font.size = size if box.width > 500 else Pt(9 * box.scale)
    if chart.horizontal and not is_scatter:  # small enough that no name is left out
        points = min(13, max(8, (box.height - 60) / len(names) / 2.6))
        drawn.category_axis.tick_labels.font.size = min(size, Pt(round(points * box.scale)))


def _element(name: str, value: object = None) -> Any:
    element = OxmlElement(f"c:{name}")
    if value is not None:
        element.set("val", str(value))
    return element


def _lay_lines_over(drawn: Any, bars: int) -> None:
    """python-pptx makes one kind of plot, so the series after the bars move to a second."""
    plot, lines = drawn.plots[0]._element, _element("lineChart")
    lines.extend([_element("grouping", "standard"), _element("varyColors", 0)])
    for series in plot.xpath("c:ser")[bars:]:
        for flag in series.xpath("c:invertIfNegative"):
            series.remove(flag)
        lines.append(series)
    lines.extend([_element("marker", 1), *map(deepcopy, plot.xpath("c:axId"))])
    plot.addnext(lines)


def _names(chart: Chart, places: list[Any]) -> list[str]:
    """The categories. With ticks, only the first place from each tick on has a name."""
    if not chart.ticks:
        return [str(x) for x in places]
    named = {int(np.searchsorted(places, x - 1e-6)): name for x, name in chart.ticks.items()}
    return [named.get(at, " ") for at in range(len(places))]


def _set_labels(axis: Any, step: int, is_slanted: bool = False) -> None:
    """Left to itself, PowerPoint slants long names, which then take the height of the plot."""
    axis.major_tick_mark = XL_TICK_MARK.NONE
    axis.tick_labels.font.bold = False  # makes the element that holds the rotation
    axis._element.xpath("c:txPr/a:bodyPr")[0].set("rot", str(_SLANT if is_slanted else 0))
    axis._element.insert_element_before(_element("tickLblSkip", step), "c:noMultiLvlLbl")


def _legend(drawn: Any, series: list[SlideSeries], box: Box) -> None:
    drawn.has_legend = series[0].trace.kind not in ("branches", "tags")
    if drawn.has_legend:
        beside = box.width > 500 and sum(each.listed for each in series) > 4
        drawn.legend.position = XL_LEGEND_POSITION.RIGHT if beside else XL_LEGEND_POSITION.BOTTOM
        drawn.legend.include_in_layout = False
        points = box.height / len(series) / 1.7 if beside else 90 / len(series)
        if points < (13 if beside else 11):  # or entries are dropped, or the plot is squashed
            drawn.legend.font.size = Pt(round(max(points, 7) * box.scale))
        for at in reversed([at for at, each in enumerate(series) if not each.listed]):
            entry = _element("legendEntry")
            entry.extend([_element("idx", at), _element("delete", 1)])
            drawn.legend._element.insert(1, entry)


def _add_map(slide: Any, chart: Chart, box: Box) -> None:
    """PowerPoint has no map, so it is a coloured table of the highest value between the ticks."""
    (trace,), starts = chart.traces, list(chart.ticks) or list(chart.traces[0].x)
    part = np.searchsorted(starts, trace.x, side="right") - 1
    hours = np.array_split(np.arange(len(trace.y)), min(12, len(trace.y)))
    table = slide.shapes.add_table(len(hours) + 1, len(starts) + 1, *box.emu).table
    low, high = map_range(trace.y)
    ends = np.array([list(RGBColor.from_string(colour[1:])) for colour in MAP_COLOURS])

    def write(row: int, column: int, text: str) -> Any:
        cell = table.cell(row, column)
        cell.text = text
        cell.margin_left = cell.margin_right = cell.margin_top = cell.margin_bottom = Pt(1)
        cell.text_frame.paragraphs[0].runs[0].font.size = Pt(round(10 * box.scale))
        return cell

    write(0, 0, f"Highest, {trace.name}")
    for column, start in enumerate(starts):
        write(0, column + 1, chart.ticks.get(start, f"Day {start}"))
        for row, steps in enumerate(hours):
            write(row + 1, 0, f"from {steps[0] * 24 / len(trace.y):g} h")
            value = float(trace.y[steps][:, part == column].max())
            share, cell = (value - low) / (high - low), write(row + 1, column + 1, f"{value:,.0f}")
            cell.fill.solid()
            shade = (int(np.interp(share, [0, 0.5, 1], end)) for end in ends.T)
            cell.fill.fore_color.rgb = RGBColor(*shade)
            font = cell.text_frame.paragraphs[0].runs[0].font
            font.color.rgb = _WHITE if share > _DARK else _BLACK


def _style(series: Any, content: SlideSeries, accent: Any) -> None:
    trace = content.trace
    colour = RGBColor.from_string(trace.colour[1:])
    if trace.kind == "bar":
        series.invert_if_negative = False
        fill = series.format.fill
        if not content.seen:
            fill.background()
        elif accent:
            fill.solid()
            fill.fore_color.theme_color = accent
        elif trace.pattern:
            fill.patterned()
            fill.pattern = _HATCHES[trace.pattern]
            fill.fore_color.rgb, fill.back_color.rgb = _WHITE, colour
        else:
            fill.solid()
            fill.fore_color.rgb = colour
        return
    line = series.format.line
    if trace.kind in ("points", "marks", "tags") or len(trace.x) == 1:
        series.marker.style = XL_MARKER_STYLE.CIRCLE
        series.marker.size = 7 if trace.kind == "marks" else 10
        series.marker.format.fill.solid()
        series.marker.format.fill.fore_color.rgb = colour
        line.fill.background()
        for position, label in enumerate(trace.labels or ()):
            tag = series.points[position].data_label
            tag.text_frame.text, tag.position = label, XL_LABEL_POSITION.ABOVE
    else:
        series.marker.style, series.smooth = XL_MARKER_STYLE.NONE, False
        line.color.rgb, line.width = colour, Pt({"branches": 1, "limit": 7}.get(trace.kind, 2.25))
        if accent:
            line.color.theme_color = accent
        line.dash_style = _DASHES.get(trace.dash, MSO_LINE.SOLID)


def _axes(drawn: Any, chart: Chart, series: list[SlideSeries], is_scatter: bool) -> None:
    traces = [each.trace for each in series if each.seen]
    values = [y for each in series for y in each.values.values()] or [0]
    along, value = drawn.category_axis, drawn.value_axis
    across = "" if chart.horizontal or chart.x_scale == "years" else chart.x_title
    for axis, title in (along, across), (value, chart.y_title):
        if title:
            axis.axis_title.text_frame.text = title
            font = axis.axis_title.text_frame.paragraphs[0].runs[0].font
            font.size, font.bold = drawn.font.size, False
            font.color.theme_color = MSO_THEME_COLOR.TEXT_1
    along.tick_label_position, along.has_major_gridlines = XL_TICK_LABEL_POSITION.LOW, False
    value.visible = value.has_major_gridlines = bool(chart.y_title)
    if chart.is_diagram:
        along.visible = False
        for axis in along, value:
            axis.minimum_scale, axis.maximum_scale = -1.3, 1.3
    if chart.y_title:
        value.major_gridlines.format.line.color.rgb = RGBColor(225, 225, 225)
    if chart.from_zero and min(values) >= 0:
        value.minimum_scale = 0
    highest = max(values)
    if chart.y_scale == "percent" and 80 < highest <= 100 + 1e-9 and not chart.stacked:
        value.maximum_scale = 100
    if is_scatter and (whole := {"percent": 100, "fraction": 1}.get(chart.x_scale)):
        along.minimum_scale, along.maximum_scale = 0, whole
    if chart.horizontal:
        along.reverse_order = True
        value.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    if traces[0].kind == "bar":
        drawn.plots[0].gap_width = 0 if chart.traces[0].kind == "area" else 50
    if chart.y_scale == "years" and not series[0].seen:
        first, last = min(series[0].values.values()), max(max(trace.y) for trace in traces)
        value.minimum_scale, value.maximum_scale = float(first), float(last)
        value.major_unit = 1 + int(last - first) // 9
        value.tick_labels.number_format, value.tick_labels.number_format_is_linked = "0", False
    elif max(map(abs, values)) >= 1000:
        value.tick_labels.number_format = "#,##0"
        value.tick_labels.number_format_is_linked = False
    if is_scatter and chart.x_scale == "years":
        along.minimum_scale, along.maximum_scale = min(traces[0].x), max(traces[0].x) + 1
        along.major_unit = 1 + (along.maximum_scale - along.minimum_scale) // 14
