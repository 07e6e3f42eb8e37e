"""Plans for one forecast alone, beside the hedged plan."""

import pandas as pd

from ....case.units import ENERGY, amount, fitting_unit, megawatts, tonnes
from ....results.averages import names_of
from ....results.studies.hedging import HEDGED, forecast_outcomes
from ....studies.forecasts import Forecasts
from ...content import Chart, Grid, Item, Note, Trace
from ...palette import BLUE, GREEN, ORANGE, PINK
from ...words import change, listed, money, money_unit
from ..plan.costs import cost_label
from .hedging import NOTHING_TO_HEDGE

_COLOURS = {"Low": GREEN, "Middle": ORANGE, "High": PINK}


def _chart(result: Forecasts, what: str, title: str, takeaway: str) -> Chart:
    figures = {name: own[what] for name, own in forecast_outcomes(result).items()}
    most = max(float(values.max()) for values in figures.values())
    cash = money_unit(most / 10, result.hedged.case.currency)
    unit, size = (cash.name, cash.size) if what == "spent" else fitting_unit(most, ENERGY)
    colours = [*(_COLOURS[name] for name in result.plans), BLUE]
    traces = [
        Trace(name, list(result.futures), values / size, colour, "bar")
        for (name, values), colour in zip(figures.items(), colours, strict=True)
    ]
    x_title = f"The future that comes, by {result.ranked_by}"
    return Chart(f"forecasts_{what}", title, takeaway, x_title, unit, traces if most else [])


def _margin(result: Forecasts) -> str:
    return "reliability standard" if result.hedged.case.has_standard else "reserve"


def _findings(result: Forecasts) -> tuple[str, str]:
    """In money, and in blackouts."""
    figures, futures = forecast_outcomes(result), [name.lower() for name in result.futures]
    hedged, currency = figures.pop(HEDGED), result.hedged.case.currency

    def worst(what: str) -> tuple[str, float, float]:
        """Where a plan for one forecast does worst against the hedged plan, and their figures."""
        pairs = ((name, at) for name in figures for at in range(len(futures)))
        name, at = max(pairs, key=lambda p: figures[p[0]][what][p[1]] - hedged[what][p[1]])
        lead = f"Had we {name.lower()} and never changed course, and {futures[at]} came,"
        return lead, figures[name][what][at], hedged[what][at]

    lead, theirs, ours = worst("spent")
    dear = "No plan for one forecast spends more than the hedged plan, in any of these futures."
    if theirs > ours + 1e-6 * abs(ours):
        dear = (
            f"{lead} we would spend {money(theirs - ours, currency)} more than with the hedged "
            f"plan ({change(theirs, ours)})."
        )
    lead, theirs, ours = worst("unserved")
    dark = "No plan for one forecast leaves more unserved than the hedged plan."
    if theirs > ours * 1.001:
        dark = (
            f"{lead} {amount(theirs, ENERGY)} would go unserved, against "
            f"{amount(ours, ENERGY) if ours else 'none'} with the hedged plan."
        )
    lead, theirs, ours = worst("reserve")
    if theirs > ours + 0.5:
        dark += f" {lead} the {_margin(result)} would be {megawatts(theirs)} short."
    return dear, dark


def forecast_table(result: Forecasts) -> Grid:
    currency, rows = result.hedged.case.currency, []
    for name, own in forecast_outcomes(result).items():
        row = {"Plan": name}
        for at, future in enumerate(result.futures):
            unserved, over = own["unserved"][at], own["over"][at]
            parts = [money(own["spent"][at], currency, 4)]
            parts.append(f"{amount(unserved, ENERGY)} unserved" if unserved else "all served")
            parts += [f"{tonnes(over)} over the cap"] if over > 1 else []
            thin = own["reserve"][at]
            parts += [f"{_margin(result)} {megawatts(thin)} short"] if thin > 0.5 else []
            row[f"If {future.lower()} comes"] = "; ".join(parts)
        rows.append(row)
    names = names_of(result.hedged)
    which = listed(f"'{names[at]}'" for at in result.futures.values())
    takeaway = (
        f"Totals over all years. The futures are the scenarios {which}, in order of "
        f"{result.ranked_by}."
    )
    return Grid("forecasts", "Each plan in each future", pd.DataFrame(rows), takeaway)


def forecasts(result: Forecasts) -> list[Item]:
    if not result.plans:
        return [NOTHING_TO_HEDGE]
    dear, dark = _findings(result)
    caveat = (
        "The hedged plan follows its signposts. A planner who changed course would lose less: the "
        "worth of hedging measures that. A plan that spends less may do so by missing more."
    )
    return [
        _chart(result, "spent", f"{cost_label(result.hedged)}, all years together", dear),
        _chart(result, "unserved", "Blackouts, all years together", dark),
        forecast_table(result),
        Note(
            "A plan for one forecast keeps to all its builds, as in the paper.",
            "small",
            detail=caveat,
        ),
    ]
