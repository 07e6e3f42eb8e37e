"""A report as one HTML file that works offline."""

from collections.abc import Sequence
from html import escape

from plotly.offline import get_plotlyjs

from ..content import Chart, Grid, Item, Metrics, Section
from ..draw import PAPER_TEMPLATE, figure
from ..words import SCOPE
from .charts import PLOTLY_CONFIG

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222 }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 2px solid #0068a8; margin-top: 2.5rem } h3 { margin-bottom: 0 }
.appendix { font-size: 2rem; margin-top: 5rem; border: 0; break-before: page }
section { break-inside: avoid; overflow-x: auto }
table { border-collapse: collapse }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: left }
.number { text-align: right } .small, .metrics span { color: #555; font-size: .85rem }
.metrics { display: flex; flex-wrap: wrap; gap: 3rem }
.metrics b { display: block; font-size: 1.7rem }
.info, .warning { padding: .6rem 1rem; background: #e8f1f8 } .warning { background: #fdf1d8 }
"""


def _item(item: Item) -> str:
    if isinstance(item, Metrics):
        cells = (
            f"<div>{escape(m.label)}<b>{escape(m.value)}</b><span>{escape(m.detail)}</span></div>"
            for m in item.figures
        )
        return f'<div class="metrics">{"".join(cells)}</div>'
    if not isinstance(item, Chart | Grid):
        return f'<p class="{item.tone}">{escape(item.in_full)}</p>'
    body = ""
    if isinstance(item, Chart) and item.traces:
        drawn = figure(item, template=PAPER_TEMPLATE)
        body = drawn.to_html(PLOTLY_CONFIG, include_plotlyjs=False, full_html=False)
    elif isinstance(item, Grid) and len(item.frame):
        kinds = ["text" if item.decimals(column) is None else "number" for column in item.frame]
        for position, row in enumerate(item.as_text()):
            tag = "td" if position else "th"
            cells = (
                f'<{tag} class="{k}">{escape(cell)}</{tag}>'
                for k, cell in zip(kinds, row, strict=True)
            )
            body += f"<tr>{''.join(cells)}</tr>"
        body = f"<table>{body}</table>"
    return f"<section><h3>{escape(item.title)}</h3><p>{escape(item.takeaway)}</p>{body}</section>"


def html_report(title: str, sections: Sequence[Section], briefing: Sequence[Section] = ()) -> bytes:
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f"<title>{escape(title)}</title>",
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script></head><body>",
        f'<h1>{escape(title)}</h1><p class="small">Made with Gridhedge. {SCOPE}</p>',
    ]
    for section in briefing:
        parts += [f"<h2>{escape(section.title)}</h2>", *map(_item, section.items)]
    if briefing:
        parts.append(f'<p class="small">{escape(briefing[-1].basis)}</p>')
        parts += ['<h2 class="appendix">Appendix</h2>'] if sections else []
    for section in sections:
        parts.append(
            f'<h2>{escape(section.title)}</h2><p class="small">{escape(section.basis)}</p>'
        )
        parts += map(_item, section.items)
    return "\n".join([*parts, "</body></html>"]).encode()
