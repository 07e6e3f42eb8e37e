"""A workbook's first sheet, with native charts, and the board's tables that they are drawn from."""

from typing import Any

import numpy as np

from ...files.workbook import add_sheet
from ...results.bills import Household
from ...results.verdict import verdict_of
from ...runs.run import Run
from ...tables.table import Cell
from ..content import Chart
from ..topics.hours.verdict import with_doubts
from ..topics.plan.actions import recommendation
from ..topics.plan.bills import LEFT_OUT, bill_text, bills_chart
from ..topics.plan.capacity import capacity_chart, investment_chart
from ..topics.plan.cautions import assumed_supply, warnings
from ..topics.plan.costs import beside_cost
from ..topics.plan.headline import headline
from ..topics.plan.mix import balance_table, fans, mixes
from ..topics.plan.signposts import action_table
from ..words import basis_of
from .slide_series import series_of

_LABEL_WIDTH, _TEXT_WIDTH = 24, 140  # letters
_CHART_SIZE = {"width": 575, "height": 340}  # pixels
_CHART_ROWS = 18
_DASHES = {"dash": "dash", "dot": "round_dot", "dashdot": "dash_dot"}
_HATCHES = {"/": "light_upward_diagonal", ".": "percent_20", "x": "outlined_diamond"}


def _add_table(book: Any, name: str, chart: Chart, years: list[int]) -> None:
    """A row for each year. The chart's title, unit and takeaway stand below."""
    series = series_of(chart)
    rows: list[list[Cell]] = [["Year", *(f"{s.trace.name} ({chart.y_title})" for s in series)]]
    rows += [[year, *(each.values.get(year) for each in series)] for year in years]
    sheet = add_sheet(book, name, rows)
    if series:
        width = min(max(len(str(cell)) for cell in rows[0]) + 2, 40)
        sheet.set_column(1, len(series), width, book.add_format({"num_format": "#,##0.00"}))
    for row, text in enumerate((chart.title, chart.y_title, chart.takeaway), len(rows) + 1):
        sheet.write_string(row, 0, text)


def _native(book: Any, name: str, chart: Chart, count: int) -> Any:
    """All its words are read from cells, where no name is taken for a formula."""
    bars = chart.traces[0].kind == "bar"
    drawn = book.add_chart({"type": "column", "subtype": "stacked"} if bars else {"type": "line"})
    for column, trace in enumerate((each.trace for each in series_of(chart)), 1):
        if bars and trace.kind != "bar":  # it would be stacked on them
            continue
        line = {"color": trace.colour, "width": 2, "dash_type": _DASHES.get(trace.dash, "solid")}
        style: dict[str, Any] = {"fill": {"color": trace.colour}} if bars else {"line": line}
        if bars and trace.pattern:
            hatch = _HATCHES.get(trace.pattern, "light_horizontal")
            style = {"pattern": {"pattern": hatch, "fg_color": "white", "bg_color": trace.colour}}
        if count == 1 and not bars:
            style["marker"] = {"type": "circle", "fill": {"color": trace.colour}}
        drawn.add_series(
            style
            | {
                "name": [name, 0, column],
                "categories": [name, 1, 0, count, 0],
                "values": [name, 1, column, count, column],
                "gap": 50,
            }
        )
    drawn.set_title({"name": [name, count + 2, 0], "name_font": {"size": 12}})
    grid = {"visible": True, "line": {"color": "#E1E1E1"}}
    axis = {"name": [name, count + 3, 0], "num_format": "General", "major_gridlines": grid}
    drawn.set_y_axis(axis | {"name_font": {"bold": False}})
    drawn.set_legend({"position": "bottom"})
    drawn.set_size(_CHART_SIZE)
    return drawn


def add_summary(book: Any, run: Run, home: Household) -> None:
    plan, sheet = run.plan, book.add_worksheet("summary")
    lines = [("Recommendation", recommendation(plan) if plan.found else plan.message)]
    lines.append(("Case", run.base.name))
    if plan.found:
        lines += [
            (m.label, f"{m.value} {m.detail}".strip()) for m in headline(plan, home=home).figures
        ]
        notes = *warnings(plan), *assumed_supply(plan)
        lines += [("Warning" if n.tone == "warning" else "Note", n.in_full) for n in notes]
        for grid in beside_cost(plan):
            lines += [(item, f"{size}. {how}.") for item, size, how in grid.as_text()[1:]]
        if verdict := verdict_of(plan):
            lines.append(("The verdict", with_doubts(verdict)))
        lines.append(("Bills", f"{bill_text(plan, home)} {LEFT_OUT.in_full}"))
    lines.append(("Basis", basis_of(run)))
    label = book.add_format({"bold": True, "valign": "top", "font_color": "#0068A8"})
    for row, (name, text) in enumerate(lines):
        size = 11 if row else 14
        style = {"text_wrap": True, "valign": "top", "bold": not row, "font_size": size}
        sheet.write_string(row, 0, name, label)
        sheet.write_string(row, 1, text, book.add_format(style))
        sheet.set_row(row, 1.4 * size * np.ceil(max(len(text), 1) * size / 11 / _TEXT_WIDTH) + 2)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
    if not plan.found:
        return
    actions = add_sheet(book, "action plan", [list(row) for row in action_table(plan).as_text()])
    actions.set_column(1, 2, 60, book.add_format({"text_wrap": True}))
    own = {chart.key: chart for chart in (*mixes(plan), *fans(plan))}
    drawn = {
        "power mix": own["power_mix"],
        "bills": bills_chart(plan, home),
        "CO₂": own["emissions"],
        "orders by year": own["orders"],
    } | ({"heat mix": own["heat_mix"]} if "heat_mix" in own else {})
    tables = {"capacity against peak": capacity_chart(plan), "investment": investment_chart(plan)}
    years, balance = plan.case.years.tolist(), balance_table(plan)
    add_sheet(book, "power balance", [list(balance.frame), *balance.frame.to_numpy().tolist()])
    for name, chart in (drawn | tables).items():
        _add_table(book, name, chart, years)
    for at, name in enumerate(name for name in drawn if drawn[name].traces):
        row, across = len(lines) + 1 + _CHART_ROWS * (at // 2), at % 2 * (_CHART_SIZE["width"] + 10)
        native = _native(book, name, drawn[name], len(years))
        sheet.insert_chart(row, 0, native, {"x_offset": across})
