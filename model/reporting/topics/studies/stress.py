"""How plans fare in futures that they were not made for."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....case.case import Case
from ....case.schema import Floats, Ints
from ....case.units import ENERGY, amount, megawatts, significant, tonnes
from ....results.averages import names_of
from ....results.bound import bound_of
from ....results.costs import spent
from ....results.studies.stress import cost_at, expected, miss, regrets, spent_in, yearly_risk
from ....studies.replay import WEATHER_YEARS, Replay
from ....studies.stress import YEARLY_DEMAND_NOISE, FullFan, Regret, Stress
from ....weather.hours import unseen_text
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Trace, year_chart
from ...palette import line_style
from ...traces import line
from ...words import closeness, difference, listed, money, money_unit, percent
from ..plan.costs import penalty_notes

_UNBROKEN = " with no breakdowns"
_NO_REGRET = "about 0"
_FOLLOWING = (
    "Every run meets the same demand, prices and weather, with its own plants. At each branching, "
    "a future places the orders of the branch that is nearest its own. A plan made with perfect "
    "foresight follows its middle scenario. Plants are then run by that run's own cap, weights and "
    "penalties. Where both demand and the cap must be met and cannot be, demand comes first."
)


def _skipped(names: tuple[str, ...]) -> list[Item]:
    text = f"Left out, for having no plan, or another region or other years: {listed(names, 8)}."
    return [Note(text, "info")] if names else []


def _risks(name: str, replay: Replay, currency: str) -> dict[str, str]:
    row = {"Run": name}
    for what, amounts, size in (
        (
            f"Unserved energy{'' if replay.futures.hours is None else _UNBROKEN}",
            replay.unserved,
            lambda v: amount(v, ENERGY),
        ),
        ("Missed cap", replay.over_cap, tonnes),
    ):
        if amounts is replay.over_cap and not np.isfinite(replay.futures.emission_cap).any():
            continue
        found = miss(replay, amounts)
        row[f"{what}: chance"] = percent(found.chance)
        sizes = f"{size(found.mean)} on average where it happens, {size(found.worst)} at worst"
        row[f"{what}, all years together"] = sizes if found.chance else "none"
    if np.isfinite(replay.futures.clean_share).any():
        row["Clean share missed: chance"] = percent(replay.chance(replay.missed_clean))
    if replay.futures.hours:
        unserved = expected(replay, replay.unserved.mean(axis=1))
        row[f"Unserved energy{_UNBROKEN}, on average"] = f"{amount(unserved, ENERGY)} a year"
    if replay.futures.settings.reserve_margin is not None:
        row["Reserve missed: chance"] = percent(replay.chance(replay.missing_reserve))
    if replay.futures.has_standard:
        row["Reliability standard missed: chance"] = percent(replay.chance(replay.lacking))
        row["Missing for the standard, at worst"] = megawatts(float(f"{replay.lacking.max():.2g}"))
    mean = expected(replay, replay.spending)
    unit = money_unit(mean / 10, currency)
    low, high = cost_at(replay, 0.05), cost_at(replay, 0.95)
    row["Average cost"] = unit.text(mean, 4)
    row["Cost in 9 of 10 futures"] = f"{significant(low / unit.size, 4)} to {unit.text(high, 4)}"
    if replay.penalties.any():
        row["Average penalties, on top"] = money(expected(replay, replay.penalties), currency)
    row["Average CO₂"] = tonnes(expected(replay, replay.emissions.sum(axis=1)), 4)
    return row


def _by_run(rows: list[dict[str, str]]) -> pd.DataFrame:
    """One column for each run, which suits a few runs and many measures."""
    frame = pd.DataFrame(rows).fillna("none").set_index("Run").T.rename_axis(columns=None)
    return frame.rename_axis("Measure ").reset_index()


def _unpriced(case: Case, replays: dict[str, Replay]) -> list[Item]:
    if case.settings.shortfall_cost is None and any(r.unserved.any() for r in replays.values()):
        text = "Unserved energy has no penalty here, so a plan that falls short looks cheaper."
        return [Note(text, "warning")]
    return []


def _charts(case: Case, replays: dict[str, Replay]) -> Iterator[Chart]:
    """Each has a line for every run, and a takeaway about the first."""
    name, first = next(iter(replays.items()))

    def lines(x: Ints, of: Callable[[Replay], Floats]) -> list[Trace]:
        return [line(run, x, of(replays[run]), line_style(i)) for i, run in enumerate(replays)]

    unit, shares = money_unit(first.spending.mean() / 10, case.currency), np.arange(0, 101, 2)
    traces = lines(shares, lambda r: np.array([cost_at(r, x / 100) for x in shares]) / unit.size)
    low, high = unit.text(first.spending.min(), 4), unit.text(first.spending.max(), 4)
    axes = "% of futures that cost less", f"Total cost ({unit.name})"
    text = f"{name} costs from {low} to {high}."
    yield Chart("stress_cost", "The spread of cost", text, *axes, traces, x_scale="percent")

    traces = lines(case.years, lambda r: 100 * yearly_risk(r))
    text = f"For {name}, that happens in none of the futures."
    if traces[0].y.any():
        text = f"For {name} the riskiest year is {case.years[traces[0].y.argmax()]}."
    title = "Chance of missing demand, the cap or the standard"
    chart = year_chart("stress_years", title, text, "% of futures", traces, from_zero=True)
    yield replace(chart, y_scale="percent")


def _really(name: str, replay: Replay, years: Ints, currency: str) -> dict[str, str]:
    return {
        "Run": name,
        "Cost": money(spent_in(replay, years), currency, 4),
        "CO₂": tonnes(replay.emissions[0, years].sum(), 4),
        "Unserved": amount(replay.unserved[0, years].sum(), ENERGY),
        "Above the cap": tonnes(replay.over_cap[0, years].sum()),
    }


def _futures_note(result: Stress) -> Note:
    case, ranges = result.case, result.ranges
    weather = f"Each year's wind, sun and hydro vary by ±{percent(ranges.weather)}"
    if not ranges.weather:
        weather = "The weather is the case's own"
    elif hours := case.hours_in_use:
        weather = (
            f"Every hour is dispatched, in {WEATHER_YEARS} "
            f"{unseen_text(hours, case.settings.step_hours)}, and the yield of weather-bound "
            f"plants with no profile varies by ±{percent(ranges.weather)}"
        )
    else:
        weather += f", and demand by {percent(YEARLY_DEMAND_NOISE)}"
    text = (
        f"The futures are assumed: each of this run's scenarios, with demand growth "
        f"±{100 * ranges.demand:g} points and fuel costs ±{percent(ranges.fuel)}. "
        "Swings in weather and prices can lower the average cost, as plants run when they pay."
    )
    return Note(text, "small", detail=f"{weather}. {_FOLLOWING} The seed is {result.seed}.")


def _stress_finding(name: str, replay: Replay) -> str:
    futures = replay.futures
    chances = [f"leaves demand unserved in {percent(replay.chance(replay.unserved))} of them"]
    if futures.hours:  # a least-cost plan leaves a little unserved in most years
        yearly = amount(expected(replay, replay.unserved.mean(axis=1)), ENERGY)
        chances = [f"leaves {yearly} a year unserved{_UNBROKEN}"]
    for what, amounts, holds in (
        ("the cap", replay.over_cap, np.isfinite(futures.emission_cap).any()),
        ("the reserve margin", replay.missing_reserve, futures.settings.reserve_margin is not None),
        ("the standard", replay.lacking, futures.has_standard),
    ):
        chances += [f"misses {what} in {percent(replay.chance(amounts))} of them"] if holds else []
    return f"Over {len(replay.spending):,} futures, the run '{name}' {listed(chances)}."


def stress_items(result: Stress) -> list[Item]:
    case, replays = result.case, result.replays
    if not replays:
        return _skipped(result.skipped)
    name, first = next(iter(replays.items()))
    takeaway = _stress_finding(name, first)
    if result.ranges.demand and first.lacking.any():
        takeaway += " The orders are not revised as demand outgrows the scenarios."
    rows = [
        _risks(run, replay, case.currency)
        | {
            "Cost in the run's own scenarios and weather": money(
                result.planned[run], case.currency, 4
            )
        }
        for run, replay in replays.items()
    ]
    items: list[Item] = [
        *_skipped(result.skipped),
        Grid("stress", "Chances and costs", _by_run(rows), takeaway),
        *_unpriced(case, replays),
        *_charts(case, replays),
    ]
    if real := [_really(n, r, result.recorded, case.currency) for n, r in result.actual.items()]:
        why = "Real demand, with the case's own yearly costs and capacities."
        items.append(Grid("stress_actual", "Against what really happened", pd.DataFrame(real), why))
    return [*items, _futures_note(result)]


def regret_items(result: Regret) -> list[Item]:
    case = result.case
    if not result.replays:
        return _skipped(result.skipped)
    columns = {"Scenario ": [*names_of(next(iter(result.best.values()))), "Worst of all"]}
    worst = {}
    for name, replay in result.replays.items():
        extra, missed = regrets(replay, result.best[name])
        cells = []
        for s in range(len(extra)):
            parts = {
                f"and {money(missed[s], case.currency)} in penalties": missed[s],
                "leaves demand unserved": replay.unserved[s].any(),
                "misses the cap": replay.over_cap[s].any(),
            }
            cost = money(extra[s], case.currency) if extra[s] else _NO_REGRET
            cells.append(", ".join([cost, *(text for text, holds in parts.items() if holds)]))
        columns[name] = [*cells, cells[int((extra + missed).argmax())]]
        if not (replay.unserved.any() or replay.over_cap.any()):
            worst[name] = (extra + missed).max()
    takeaway = (
        "How much more each run spends than the cheapest plan for that scenario, had it been "
        "known, with that run's own plants and limits."
    )
    if len(worst) > 1:
        least = min(worst, key=worst.__getitem__)
        takeaway += (
            f" Of the runs that keep to demand and the cap, {least} has the least worst regret."
        )
    grid = Grid("regret", "Regret", pd.DataFrame(columns), takeaway)
    return [*_skipped(result.skipped), grid, *_unpriced(case, result.replays)]


def full_fan_items(result: FullFan) -> list[Item]:
    reduced, kept, best = result.reduced, result.kept, result.best
    currency, count = best.case.currency, len(best.scenarios)
    few = f"the {len(reduced.scenarios)}"
    replayed = result.replayed
    cost = spent(kept) if kept.found else expected(replayed, replayed.spending)
    figures = (
        (f"Cost on {few} scenarios", spent(reduced), ""),
        (f"That plan on all {count:,}", cost, difference(cost, spent(reduced))),
        (f"A plan made for all {count:,}", spent(best), difference(spent(best), cost, best)),
    )
    metrics = [Metric(label, money(size, currency, 4), detail) for label, size, detail in figures]
    items: list[Item] = [Metrics(metrics)]
    if kept.objective is not None and best.bound is not None:
        loss = max((kept.objective - best.bound) / (abs(kept.objective) or 1), 0)
        text = f"the orders made for {few} are {closeness(loss, bound_of(best))}"
        items.append(Note(f"On the full fan, {text}."))
    elif kept.status == "infeasible":
        text = f"The orders made for {few} cannot meet every requirement in all of the fan."
        items.append(Note(f"{text} Keep more scenarios.", "warning"))
    items += penalty_notes(
        {f"the plan on {few}": reduced, "that plan on all": kept, "the plan made for all": best}
    )
    rows = [_risks("The reduced fan's plan", result.replayed, currency)]
    grid = Grid("full_fan", "The reduced plan on the full fan", _by_run(rows))
    return [*items, grid]
