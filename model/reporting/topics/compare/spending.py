"""Bills, capacity and investment of several runs, side by side."""

from collections.abc import Callable, Mapping

import pandas as pd

from ....case.schema import Floats
from ....case.units import megawatts
from ....plan.plan import Plan
from ....results.averages import orders_of
from ....results.bills import bill_change, yearly_price
from ....results.capacity import installed, mean_peak, power_plant
from ....results.costs import invested
from ...content import Chart, Grid, Item, Trace, year_chart
from ...palette import line_style
from ...traces import line
from ...words import DisplayUnit, Units, money
from ..plan.actions import recommendation
from ..plan.bills import LEFT_OUT, bill_change_text

Named = Mapping[int, tuple[str, Plan]]  # by the position that gives a run its colour


def _investment(plan: Plan) -> Floats:
    return orders_of(plan, "investment").sum(axis=1).to_numpy()


def run_lines(runs: Named, of: Callable[[Plan], Floats], unit: DisplayUnit) -> list[Trace]:
    """A line over the years for each run."""
    return [
        line(name, plan.case.years, of(plan) / unit.size, line_style(i))
        for i, (name, plan) in runs.items()
    ]


def _lines(
    runs: Named, key: str, title: str, of: Callable[[Plan], Floats], unit: DisplayUnit
) -> Chart:
    traces = run_lines(runs, of, unit)
    highest = max(traces, key=lambda trace: trace.y.max())
    takeaway = (
        f"{highest.name} goes highest, with {unit.text(highest.y.max() * unit.size)} in "
        f"{highest.x[highest.y.argmax()]}."
    )
    return year_chart(f"compare_{key}", title, takeaway, unit.name, traces)


def compare_board(runs: Named) -> list[Item]:
    """The runs share a currency."""
    case, rows = next(iter(runs.values()))[1].case, []
    currency = case.currency
    for name, plan in runs.values():
        capacity, load = power_plant(plan, installed(plan)).iloc[-1].sum(), mean_peak(plan)[-1]
        rise = bill_change_text(bill_change(plan), plan.case)
        against = f"{megawatts(capacity)} against {megawatts(load)}"
        rows.append((name, recommendation(plan), rise, money(invested(plan), currency), against))
    columns = ["Run", "First step", "Household bill", "Investment", "Capacity and peak at the end"]
    takeaway = "The bill is the change from the first year to the last."
    cash, frame = Units.of(case).money, pd.DataFrame(rows, columns=columns)
    return [
        _lines(runs, "bills", "Cost per MWh", yearly_price, DisplayUnit(f"{currency}/MWh", 1)),
        _lines(runs, "investment", "Investment, by year of order", _investment, cash),
        Grid("compare_board", "What each run asks for", frame, takeaway),
        LEFT_OUT,
    ]
