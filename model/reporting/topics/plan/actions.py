"""What to order and close: now, and over the years."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import pandas as pd

from ....case.units import ENERGY, amount, megawatts, spans
from ....plan.plan import Plan
from ....results.steps import (
    LATER,
    NOW,
    WAIT,
    Move,
    first_orders,
    open_moves,
    parts_of,
    size_of,
    steps,
)
from ...content import Chart, Grid, Note, Slide, Trace
from ...palette import BLUE, GREEN, ORANGE
from ...words import listed, money

_COLOURS = {NOW: GREEN, LATER: BLUE, WAIT: ORANGE}
_MOST_NAMED = 4  # moves with their own MW; the smaller ones are added up
_MOST_IN_TITLE = 2
_VERBS = (("order", False), ("close", True))


def _grouped(moves: Iterable[Move], closes: bool) -> tuple[list[Move], list[Move]]:
    """The largest orders or closures, and the rest, where there are several."""
    own = [move for move in moves if move.closes == closes]
    most = _MOST_NAMED if len(own) > _MOST_NAMED + 1 else len(own)
    return own[:most], own[most:]


def _parts_text(moves: Sequence[Move]) -> str:
    charging, storage = parts_of(moves)
    texts = [f"{megawatts(charging)} of charging"] if charging else []
    return listed([*texts, *([f"{amount(storage, ENERGY)} of storage"] if storage else [])])


def _size_text(move: Move) -> str:
    parts = _parts_text([move])
    if not move.megawatts:
        return f"{parts} for {move.kind}"
    return f"{megawatts(move.megawatts)} of {move.kind}" + (f" (with {parts})" if parts else "")


def moves_text(moves: Sequence[Move]) -> str:
    """`order 2 GW of Solar, and close 1 GW of Coal`."""
    parts = []
    for verb, closes in _VERBS:
        named, rest = _grouped(moves, closes)
        texts = list(map(_size_text, named))
        if rest:
            kinds = ", ".join(move.kind for move in rest)
            texts.append(f"{megawatts(size_of(rest, closes))} more ({kinds})")
        parts += [f"{verb} {listed(texts, len(texts))}"] if texts else []
    return ", and ".join(parts)


def totals_text(moves: Sequence[Move], hedge: str = "") -> str:
    """`order 2 GW and close 1 GW`."""
    sizes = ((verb, size_of(moves, closes)) for verb, closes in _VERBS)
    return listed(f"{verb} {hedge}{megawatts(size)}" for verb, size in sizes if size) or moves_text(
        moves
    )


def brief_text(moves: Sequence[Move]) -> str:
    """Short enough for the title of a slide."""
    return moves_text(moves) if len(moves) <= _MOST_IN_TITLE else totals_text(moves)


def _price_text(plan: Plan) -> str:
    first, currency, parts = first_orders(plan), plan.case.currency, []
    if first.invested:
        net = f" ({money(first.after_subsidies, currency)} after tax credits)"
        parts.append(f"investing {money(first.invested, currency)}{net if first.subsidies else ''}")
    if first.contracted:
        parts.append(f"contracting {money(first.contracted, currency, 2)} a year")
    return f", {listed(parts)}" if parts else ""


def advice(plan: Plan, say: Callable[[Sequence[Move]], str] = moves_text) -> str:
    """What to do in the first year, in one sentence without its full stop."""
    case, first = plan.case, next(iter(steps(plan)), None)
    if case.settings.foresight and len(plan.scenarios) > 1:
        return "With perfect foresight each scenario has a plan of its own, so none is recommended"
    if first and first.when == NOW:
        return f"In {case.first_year}, {say(first.moves)}{_price_text(plan)}"
    if first and first.when == LATER:
        return f"Order nothing in {case.first_year}; from {first.years[0]}, {say(first.moves)}"
    if len(plan.orders):
        year = plan.orders["year"].min()
        return f"Order nothing yet: what to build from {year} depends on how the future turns out"
    return f"Order nothing: no new plant is worth building before {case.last_year + 1}"


def recommendation(plan: Plan) -> str:
    return f"{advice(plan)}."


def order_now(plan: Plan) -> Grid:
    """The recommendation, as a table under its totals."""
    is_one_plan = not plan.case.settings.foresight or len(plan.scenarios) == 1
    moves = [m for step in steps(plan) if step.when == NOW and is_one_plan for m in step.moves]
    rows = []
    for _, closes in _VERBS:
        named, rest = _grouped(moves, closes)
        for group in filter(None, [*([move] for move in named), rest]):
            kinds = ", ".join(move.kind for move in group)
            ready = spans(sorted({move.in_service for move in group}))
            power = size_of(group, closes)
            size = ", ".join(filter(None, [megawatts(power) if power else "", _parts_text(group)]))
            rows.append((f"Close {kinds}" if closes else kinds, size, ready))
    frame = pd.DataFrame(rows, columns=["What", "Size", "From"])
    return Grid("order_now", "What to order now", frame, f"{advice(plan, totals_text)}.")


def timeline(plan: Plan) -> Chart:
    """A bar for each kind of plant and step, from its first order until all of it serves."""
    by_step = {step.when: step.moves for step in steps(plan)} | {WAIT: open_moves(plan)}
    traces = []
    for when, moves in by_step.items():
        if moves := moves[:_MOST_NAMED]:
            lead = {NOW: "Now:", LATER: "Later:", WAIT: "Wait: up to"}[when]
            names = [f"{lead} {_size_text(m)}{' closed' if m.closes else ''}" for m in moves]
            begin, end = [m.first for m in moves], [m.in_service + 1 for m in moves]
            traces.append(Trace(when, names, end, _COLOURS[when], "bar", low=begin))
    takeaway = "The largest steps, each from its first order until all of it serves."
    takeaway = takeaway if traces else "Nothing is ordered or closed."
    chart = Chart("timeline", "The action plan", takeaway, "Step", "Year", traces, horizontal=True)
    return replace(chart, y_scale="years")


def timeline_slide(plan: Plan, table: Grid) -> Slide:
    """The `table` of steps stands beside it, unless signposts give that a slide of its own."""
    chart, found = timeline(plan), steps(plan)
    if not chart.traces:
        title = f"No plant needs to be ordered or closed by {plan.case.last_year}"
        return title, [Note("The plan runs the plant that the case already has.")]
    waits = any(step.when == WAIT for step in found)
    title = "No order or closure is common to all scenarios"
    if sure := [move for step in found if step.when != WAIT for move in step.moves]:
        lead = "In every scenario we" if len(plan.scenarios) > 1 else "The plan is to"
        title = f"{lead} {totals_text(sure)} by {max(move.last for move in sure)}"
        title += "; the rest can wait" if waits else ""
    return title, [chart, table] if found and not waits else [chart]
