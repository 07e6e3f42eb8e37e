"""The content of a page or a report, free of any library that draws it. All text is plain."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

TraceKind = Literal[
    "line", "limit", "marks", "step", "bar", "band", "points", "branches", "area", "map", "tags"
]
Scale = Literal["any", "years", "percent", "fraction"]


@dataclass(frozen=True, eq=False)
class Trace:
    """A series. A band runs from `low` to `y`, and so does a bar that has a `low`. `labels` stand
    beside points. An `x` may come twice in stacked bars: once above 0, and once below.

    An `area` is stacked, above 0 or below it. A `map` has y by [hour of the day, x], and its name
    is the unit. A `limit` and `marks` are for a line that may lie exactly on another. `pattern` is
    a bar's hatching or a point's symbol. `tags` are labels in boxes, for a diagram without axes.
    """

    name: str
    x: Any
    y: Any
    colour: str
    kind: TraceKind = "line"
    dash: str = "solid"
    pattern: str = ""
    low: Any = None
    labels: list[str] | None = None
    error: Any = None  # bars of this length on both sides of a line's points


@dataclass(frozen=True, eq=False)
class Chart:
    """`key` names its files. With no traces, `takeaway` says why there is nothing to draw.

    The scales say what the axes hold, and so how their ticks and ends are set.
    """

    key: str
    title: str
    takeaway: str
    x_title: str = ""
    y_title: str = ""
    traces: list[Trace] = field(default_factory=list)
    stacked: bool = False
    horizontal: bool = False  # bars only: x runs down the side
    from_zero: bool = False
    ticks: dict[float, str] = field(default_factory=dict)  # names for places along x
    order: list[str] = field(default_factory=list)  # of the names along x, if not as they come
    x_scale: Scale = "any"
    y_scale: Scale = "any"
    finding: str = ""  # for the title of a slide

    @property
    def is_diagram(self) -> bool:
        return any(trace.kind == "tags" for trace in self.traces)

    def data(self) -> pd.DataFrame:
        """One row for each point drawn."""
        if self.traces and (first := self.traces[0]).kind == "map":
            step, day = np.indices(first.y.shape)
            columns = {
                self.x_title: np.asarray(first.x)[day.T.ravel()],
                self.y_title: step.T.ravel() * 24 / len(first.y),
                first.name: first.y.T.ravel(),
            }
            return pd.DataFrame(columns)
        rows = []
        for trace in self.traces:
            low, high = (", from", ", to") if trace.kind == "bar" else (", low", ", high")
            edges = {"": trace.y} if trace.low is None else {low: trace.low, high: trace.y}
            edges |= {} if trace.error is None else {", ±": trace.error}
            labels = trace.labels or [""] * len(trace.x)
            for edge, values in edges.items():
                rows += [
                    (f"{trace.name}{edge}: {label}" if label else f"{trace.name}{edge}", x, y)
                    for x, y, label in zip(trace.x, values, labels, strict=True)
                ]
        return pd.DataFrame(
            rows, columns=["Series", self.x_title or "Across", self.y_title or "Position"]
        )


def year_chart(
    key: str, title: str, takeaway: str, unit: str, traces: list[Trace], **more: Any
) -> Chart:
    """A chart with the years along x."""
    return Chart(key, title, takeaway, "Year", unit, traces, x_scale="years", **more)


@dataclass(frozen=True, eq=False)
class Grid:
    """A table. Units stand in its headings or its cells."""

    key: str
    title: str
    frame: pd.DataFrame
    takeaway: str = ""
    digits: int | None = None  # decimals, where they should not follow the size of the numbers
    finding: str = ""  # for the title of a slide

    def decimals(self, column: str) -> int | None:
        """How many decimals to show; None for text and for years."""
        values = self.frame[column]
        if not pd.api.types.is_float_dtype(values):
            return None
        if self.digits is not None:
            return self.digits
        finite = np.abs(values[np.isfinite(values)].to_numpy())
        if np.allclose(finite, finite.round(), rtol=0, atol=1e-9):
            return 0
        if finite.max() >= 10:
            return max(3 - math.floor(math.log10(finite.max())), 0)
        return 3 if finite.max() < 1 else 2

    def as_text(self) -> list[list[str]]:
        """The headings, and then the rows."""
        columns = [
            [str(name), *(_cell(value, places) for value in self.frame[name])]
            for name, places in zip(self.frame, map(self.decimals, self.frame.columns), strict=True)
        ]
        return [list(row) for row in zip(*columns, strict=True)]


def _cell(value: Any, places: int | None) -> str:
    if pd.isna(value):
        return ""
    return str(value) if places is None else f"{round(value, places) + 0.0:,.{places}f}"


@dataclass(frozen=True)
class Metric:
    label: str
    value: str
    detail: str = ""
    help: str = ""


@dataclass(frozen=True)
class Metrics:
    """A row of headline figures."""

    figures: list[Metric]


@dataclass(frozen=True)
class Note:
    """One line, with its `detail` behind it.

    Only a page shows the `hint`, which says what to do there, and offers the `changes` of controls.
    """

    text: str
    tone: Literal["plain", "small", "info", "warning"] = "plain"
    _: KW_ONLY
    detail: str = ""
    hint: str = ""
    changes: dict[str, Any] = field(default_factory=dict)

    @property
    def in_full(self) -> str:
        return f"{self.text} {self.detail}".strip()


Item = Chart | Grid | Metrics | Note
Slide = tuple[str, list[Item]]  # its title is a finding


def bare(chart: Chart) -> Chart:
    """For a slide whose title says what the takeaway would."""
    return replace(chart, takeaway="")


def is_warning(item: Item) -> bool:
    return isinstance(item, Note) and item.tone == "warning"


@dataclass(frozen=True, eq=False)
class Section:
    """`basis` states the case, the settings and the gap behind it."""

    title: str
    items: list[Item]
    basis: str

    @property
    def charts(self) -> list[Chart]:
        return [item for item in self.items if isinstance(item, Chart) and item.traces]
