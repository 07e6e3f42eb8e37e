"""A run's numbers: an Excel workbook, and IAMC-format CSV."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...files.workbook import add_case_sheets, add_sheet, new_workbook
from ...plan.plan import Plan
from ...results.averages import average, by_technology, names_of, weights
from ...results.bills import USUAL, Household
from ...results.costs import public_cash, subsidies
from ...results.supply import FOR_HEAT, IN_STORES, PUMPING, power_balance, trades
from ...runs.run import Run
from ...tables.opening.delimited import write_csv
from ...tables.table import Cell
from ..content import Chart, Grid, Metrics, Note, Section
from ..words import CHOICES, SCOPE, basis_of, settings_text
from .headings import heading
from .summary import add_summary

_MOST_ROWS = 60_000  # a larger table is given as the average over the scenarios
_MOST_IAMC_SCENARIOS = 250


def _rows(frame: pd.DataFrame) -> list[list[Cell]]:
    finite = frame.replace([np.inf, -np.inf], np.nan)
    return [list(frame.columns), *finite.astype(object).to_numpy().tolist()]


def _averaged(plan: Plan, table: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in ("year", "technology", "zone", "in_service", "shared") if key in table]
    chance = weights(plan)[table["scenario"].cat.codes]
    weighted = table.drop(columns=["scenario", *keys]).mul(chance, axis=0)
    groups = weighted.groupby([table[key] for key in keys], observed=True)
    return groups.sum(min_count=1).reset_index()


def _section_rows(section: Section) -> list[list[Cell]]:
    rows: list[list[Cell]] = [[section.title], [section.basis]]
    for item in section.items:
        if isinstance(item, Note):
            rows += [[], [item.in_full]]
        elif isinstance(item, Metrics):
            rows += [[], *([m.label, m.value, m.detail] for m in item.figures)]
        elif isinstance(item, Chart | Grid):
            frame = item.frame if isinstance(item, Grid) else item.data()
            rows += [[], [item.title], [item.takeaway], *_rows(frame)]
    return rows


def results_workbook(run: Run, sections: Sequence[Section] = (), home: Household = USUAL) -> bytes:
    """A summary, the results, further sections, and the inputs, which open again as a case."""
    plan, currency = run.plan, run.base.currency
    discounted = f"{currency}, discounted to the first year"
    details: list[list[Cell]] = [
        ["Item", "Value", "Unit"],
        ["Case", run.base.name],
        ["Settings", settings_text(run.base, run.values)],
        ["Status", plan.status],
        ["Message", plan.message],
        ["Method", CHOICES["method"][plan.method]],
        ["Gap", plan.gap, "fraction of the objective"],
        ["Objective", plan.objective, f"{currency}, weighted by λ"],
        ["Bound", plan.bound, f"{currency}, weighted by λ"],
        ["Expected cost (money spent)", plan.expected_spending, discounted],
        ["Expected penalties, on top", plan.expected_penalties, discounted],
        ["Tax credits, taken off the cost", subsidies(plan) if plan.found else None, discounted],
        ["Tax credits, as paid out", public_cash(plan) if plan.found else None, currency],
        ["Cost and penalties together", plan.expected_cost, discounted],
        ["Those in the bad tail (CVaR)", plan.tail_cost, discounted],
        ["Expected CO₂", plan.expected_emissions, "t"],
        *(["Warning", warning] for warning in plan.warnings),
        ["Money by year is not discounted; a scenario's total cost is."],
        [SCOPE],
    ]
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        add_summary(book, run, home)
        add_sheet(book, "run details", details).set_column(0, 0, 28)
        names = [
            "orders",
            "scenarios",
            "years",
            "dispatch",
            *(["zones"] if len(plan.zones) else []),
        ]
        for name in names if plan.found else ():
            table = getattr(plan, name)
            if len(table) > _MOST_ROWS:
                name, table = f"{name}, average", _averaged(plan, table)
            table = table.rename(columns=lambda column: heading(column, currency, trades(plan)))
            add_sheet(book, f"result {name}", _rows(table))
        for section in sections:
            add_sheet(book, section.title[:31], _section_rows(section)).set_column(0, 0, 34)
        add_case_sheets(book, plan.case)
    return buffer.getvalue()


def _readable(name: str) -> str:
    """A name that pandas, and so pyam, will not take for a blank, a number or a flag."""
    if len(name) > 20:
        return name
    read = pd.read_csv(io.BytesIO(write_csv([["name"], [name]])))["name"].iloc[0]
    return name if isinstance(read, str) else f"({name})"


def iamc_csv(run: Run) -> bytes:
    """The wide IAMC table that pyam reads. Of a very large tree, only the average is given."""
    plan, case = run.plan, run.plan.case
    cash = f"{case.currency}/yr"
    names = names_of(plan) if len(plan.scenarios) <= _MOST_IAMC_SCENARIOS else []
    mean = "Expected value"
    while mean in names:
        mean += "*"
    rests_on = basis_of(run)
    links = [tech.technology for tech in case.technologies if tech.component.is_link]
    plants = [t.technology for t in case.technologies if not (t.component.is_link or t.is_part)]
    rows: list[list[Cell]] = [
        ["Model", "Scenario", "Region", "Variable", "Unit", *case.years.tolist()]
    ]
    for scenario in [None, *names] if len(plan.scenarios) > 1 else names:
        probability = 1.0 if scenario is None else float(weights(plan, scenario) @ weights(plan))
        series = [
            ("Scenario Probability", "1", np.full(len(case.years), probability)),
            *(
                (variable, unit, average(plan, column, scenario) / size)
                for variable, unit, column, size in (
                    ("Demand|Electricity", "GWh/yr", "demand_mwh", 1e3),
                    ("Demand Reduction|Electricity", "GWh/yr", "saved_mwh", 1e3),
                    ("Demand|Heat", "GWh/yr", "heat_demand_mwh", 1e3),
                    ("Unserved Energy|Electricity", "GWh/yr", "unserved_power_mwh", 1e3),
                    ("Unserved Energy|Heat", "GWh/yr", "unserved_heat_mwh", 1e3),
                    ("Emissions Above Cap|CO2", "kt CO2/yr", "excess_emissions_t", 1e3),
                    ("Total Cost", cash, "spending", 1),
                    ("Subsidies", cash, "subsidies", 1),
                    ("Penalties", cash, "shortfall_cost", 1),
                    ("Imports|Electricity", "GWh/yr", "bought_mwh", 1e3),
                    ("Exports|Electricity", "GWh/yr", "sold_mwh", 1e3),
                    ("Import Cost|Electricity", cash, "purchases", 1),
                    ("Export Revenue|Electricity", cash, "sales", 1),
                    ("Imported Emissions|CO2", "kt CO2/yr", "imported_emissions_t", 1e3),
                    ("Line Losses|Electricity", "GWh/yr", "line_losses_mwh", 1e3),
                )
                if column in plan.years
            ),
        ]
        balance = power_balance(plan, scenario) / 1e3
        series += [
            (variable, "GWh/yr", balance[term].to_numpy())
            for variable, term in (
                ("Power for Heat|Electricity", FOR_HEAT),
                ("Pumping|Electricity", PUMPING),
                ("Storage Losses|Electricity", IN_STORES),
            )
            if term in balance
        ]
        for variable, unit, table, column, size, own in (
            (
                "Secondary Energy|Electricity",
                "GWh/yr",
                plan.dispatch,
                "generation_mwh",
                1e3,
                plants,
            ),
            (
                "Secondary Energy|Heat",
                "GWh/yr",
                plan.dispatch,
                "heat_supplied_mwh",
                1e3,
                [*plants, *links],
            ),
            ("Emissions|CO2", "kt CO2/yr", plan.dispatch, "emissions_t", 1e3, plants),
            ("Capacity", "MW", plan.dispatch, "capacity_mw", 1, plants),
            ("Capacity Orders", "MW/yr", plan.orders, "capacity_mw", 1, plants),
            ("Transmission Capacity", "MW", plan.dispatch, "capacity_mw", 1, links),
            ("Transmission Orders", "MW/yr", plan.orders, "capacity_mw", 1, links),
        ):
            if not own:
                continue
            parts = by_technology(plan, table, column, scenario)[own] / size
            series.append((variable, unit, parts.sum(axis=1).to_numpy()))
            series += [
                (f"{variable}|{n.replace('|', '¦')}", unit, parts[n].to_numpy())
                for n in parts
                if parts[n].any()
            ]
        label, region = _readable(scenario or mean), _readable(case.name)
        # The format has no place for notes, so the model's name carries the settings and the gap.
        rows += [
            [f"Gridhedge ({rests_on})", label, region, v, u, *x.tolist()] for v, u, x in series
        ]
    return write_csv(rows)
