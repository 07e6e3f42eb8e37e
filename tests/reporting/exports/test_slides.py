import io
import itertools
import zipfile

import pandas as pd
import pytest
from pptx import Presentation

from model import CaseError
from model.case import limits
from model.reporting.content import Chart, Grid, Metric, Metrics, Note, Section, Trace
from model.reporting.exports.slides import slide_deck
from model.reporting.exports.template import read_template
from model.tables.opening.archive import write_zip

BLACK = "#000000"


def drawn(*traces, unit="MW", **more):
    chart = Chart("c", "", "", "x", unit, list(traces), **more)
    deck = Presentation(io.BytesIO(slide_deck("", [Section("", [chart], "")])))
    return next(shape.chart for shape in deck.slides[1].shapes if shape.has_chart)


def values(plot):
    return [series.values for series in plot.series]


def test_floating_bars_may_cross_zero_and_keep_their_order():
    down = Trace("down", ["b", "c"], [-2, -6], BLACK, "bar", low=[5, -2])
    up = Trace("up", ["a"], [5], BLACK, "bar", low=[1])
    (plot,) = drawn(down, up, horizontal=True, order=["a", "b", "c"]).plots
    assert list(plot.categories) == ["a", "b", "c"]
    assert values(plot) == [(1, 0, -2), (None, 5, 0), (None, -2, -4), (4, None, None)]


def test_a_timelines_axis_spans_its_years():
    axis = drawn(Trace("t", ["a"], [2034], BLACK, "bar", low=[2030]), y_scale="years").value_axis
    assert (axis.minimum_scale, axis.maximum_scale) == (2030, 2034)


def test_a_line_lies_over_bars_that_go_both_ways():
    both = Trace("Gas", [1, 2, 1, 2], [3, 0, -1, -2], BLACK, "bar")
    bars, lines = drawn(Trace("Peak", [1, 2], [7, 8], BLACK), both, stacked=True).plots
    assert (values(bars), values(lines)) == ([(3, 0), (-1, -2)], [(7, 8)])
    assert type(lines).__name__ == "LinePlot"


@pytest.mark.parametrize("kind", ["area", "line"])
def test_a_week_has_one_date_for_each_day(kind):
    trace = Trace("a", [hour / 24 for hour in range(48)], range(48), BLACK, kind)
    names = list(drawn(trace, ticks={0.0: "3 Jan", 1.0: "4 Jan"}).plots[0].categories)
    assert {at: name for at, name in enumerate(names) if name.strip()} == {0: "3 Jan", 24: "4 Jan"}


def template_files():
    """4:3, with a sample slide."""
    deck, buffer = Presentation(), io.BytesIO()
    deck.slides.add_slide(deck.slide_layouts[0]).shapes.title.text = "SAMPLE"
    deck.save(buffer)
    archive = zipfile.ZipFile(buffer)
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("own", [False, True])
def test_nothing_overlaps_or_leaves_the_slide(own):
    words = "Several words that go on. "
    frame = pd.DataFrame({"Name": [words * 5] * 30, "Price (USD/MWh)": 1234.5})
    figures = Metrics([Metric("Cost", "200.8 billion USD", "on average")] * 4)
    items = [figures, Note(words * 40, "warning"), Grid("g", "Prices", frame, words * 12)]
    section = Section(words * 4, items, words * 50)
    template = read_template(write_zip(template_files()), "t") if own else None
    data = slide_deck("", [section], briefing=[section], template=template)
    deck = Presentation(io.BytesIO(data))
    for slide in deck.slides:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        assert all(b[2] <= deck.slide_width and b[3] <= deck.slide_height for b in boxes)
        for a, b in itertools.combinations(boxes, 2):
            shared = (min(a[i + 2], b[i + 2]) - max(a[i], b[i]) for i in (0, 1))
            assert min(shared) <= 12700 * 7.2  # the margins inside two text boxes


@pytest.mark.parametrize("kind", [b"presentation.main", b"template.main"])
def test_a_template_gives_its_size_and_theme_but_not_its_slides(kind):
    files = template_files()
    for name, old, new in (
        ("[Content_Types].xml", b"presentation.main", kind),
        ("ppt/theme/theme1.xml", b"4F81BD", b"5B2A86"),
    ):
        files[name] = files[name].replace(old, new)
    template = read_template(write_zip(files), "ours.potx")
    data = slide_deck("Ours", [], briefing=[Section("A finding", [], "")], template=template)
    deck, archive = Presentation(io.BytesIO(data)), zipfile.ZipFile(io.BytesIO(data))
    assert deck.slide_width / deck.slide_height == 4 / 3
    assert [slide.shapes.title.text for slide in deck.slides] == ["Ours", "A finding"]
    assert b"5B2A86" in archive.read("ppt/theme/theme1.xml")
    assert not [name for name in archive.namelist() if b"SAMPLE" in archive.read(name)]


def test_a_bad_template_is_refused(monkeypatch):
    files = template_files()
    untitled = {name: data.replace(b'type="title"', b'type="body"') for name, data in files.items()}
    for data, message in (
        (b"words", "not a PowerPoint template"),
        (write_zip({"a.txt": b"a"}), "not a PowerPoint template"),
        (write_zip(files)[:2000], "damaged or cut short"),
        (write_zip(files | {"ppt/presentation.xml": b"<"}), "damaged"),
        (write_zip(files | {"a.xml": bytes(21 * limits.MEGABYTE)}), "over 20 MB"),
        (write_zip(untitled), "No layout has a title"),
    ):
        with pytest.raises(CaseError, match=f"ours.pptx.*{message}"):
            read_template(data, "ours.pptx")
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 100)
    with pytest.raises(CaseError, match="over the limit"):
        read_template(write_zip(files), "ours.pptx")
