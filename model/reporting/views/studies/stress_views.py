"""How plans fare in futures that they were not made for."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....case.case import Case
from ....case.schema import Flags, Floats, Ints
from ....case.units import ENERGY, amount, megawatts, significant, tonnes
from ....results.bound import bound_of
from ....studies.replay import WEATHER_YEARS, Replay
from ....studies.stress import YEARLY_DEMAND_NOISE, FullFan, Regret, Stress
from ....weather.hours import unseen_text
from ...content import Chart, Grid, Item, Metric, Metrics, Note, Trace, year_chart
from ...costs import penalty_notes, spent
from ...palette import line_style
from ...series import line, names_of, quantile
from ...words import closeness, difference, listed, money, money_unit, percent
from ..plan.plan_views import convergence

_NO_REGRET = "0, or within the gap"
_FOLLOWING = (
    "A plan that branches is followed like this: at each branching, a future takes the branch "
    "whose demand, costs and weather in that year are nearest its own, and places that branch's "
    "orders. A plan made with perfect foresight follows its middle scenario throughout. Plants are "
    "then run as that run would run them, by its own cap, weights and penalties. Where both demand "
    "and the cap must be met and cannot be, demand comes first."
)


def _skipped(names: tuple[str, ...]) -> list[Item]:
    text = f"Left out, for having no plan, or another region or other years: {listed(names, 8)}."
    return [Note(text, "info")] if names else []


def _risks(name: str, replay: Replay, currency: str) -> dict[str, str]:
    p = replay.futures.probability
    row = {"Run": name}
    for what, amounts, size in (
        ("Unserved energy", replay.unserved, lambda v: amount(v, ENERGY)),
        ("Missed cap", replay.over_cap, tonnes),
    ):
        if amounts is replay.over_cap and not np.isfinite(replay.futures.emission_cap).any():
            continue
        total = amounts.sum(axis=1)
        chance = replay.chance(amounts)
        row[f"{what}: chance"] = percent(chance)
        row[f"{what}, all years together"] = (
            f"{size(p @ total / chance)} on average where it happens, {size(total.max())} at worst"
            if chance
            else "none"
        )
    if np.isfinite(replay.futures.clean_share).any():
        row["Clean share missed: chance"] = percent(replay.chance(replay.missed_clean))
    if replay.futures.hours:
        unserved = p @ replay.unserved.mean(axis=1)
        row["Unserved in the dispatch, average"] = f"{amount(unserved, ENERGY)} a year"
    if replay.futures.settings.reserve_margin is not None:
        row["Reserve missed: chance"] = percent(replay.chance(replay.missing_reserve))
    if replay.futures.has_standard:
        row["Reliability standard missed: chance"] = percent(replay.chance(replay.lacking))
        row["Missing for the standard, at worst"] = megawatts(float(f"{replay.lacking.max():.2g}"))
    mean = float(p @ replay.spending)
    unit = money_unit(mean / 10, currency)
    low, high = (float(quantile(replay.spending, p, share)) for share in (0.05, 0.95))
    row["Average cost"] = unit.text(mean, 4)
    row["Cost in 9 of 10 futures"] = f"{significant(low / unit.size, 4)} to {unit.text(high, 4)}"
    if replay.penalties.any():
        row["Average penalties, on top"] = money(float(p @ replay.penalties), currency)
    row["Average CO₂"] = tonnes(p @ replay.emissions.sum(axis=1), 4)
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
    traces = lines(shares, lambda r: np.percentile(r.spending, shares) / unit.size)
    low, high = unit.text(first.spending.min(), 4), unit.text(first.spending.max(), 4)
    axes = "% of futures that cost less", f"Total cost ({unit.name})"
    text = f"{name} costs from {low} to {high}."
    yield Chart("stress_cost", "The spread of cost", text, *axes, traces, x_scale="percent")

    traces = lines(case.years, lambda r: 100 * (r.unserved + r.over_cap > 0).mean(axis=0))
    text = f"For {name}, neither happens in any of the futures."
    if traces[0].y.any():
        text = f"For {name} the riskiest year is {case.years[traces[0].y.argmax()]}."
    title = "Chance of unserved energy or a missed cap"
    chart = year_chart("stress_years", title, text, "% of futures", traces, from_zero=True)
    yield replace(chart, y_scale="percent")


def _really(name: str, replay: Replay, years: Ints | Flags, currency: str) -> dict[str, str]:
    cost = float(replay.yearly_spending[0, years] @ replay.futures.discount[years])
    return {
        "Run": name,
        "Cost": money(cost, currency, 4),
        "CO₂": tonnes(replay.emissions[0, years].sum(), 4),
        "Unserved": amount(replay.unserved[0, years].sum(), ENERGY),
        "Above the cap": tonnes(replay.over_cap[0, years].sum()),
    }


def stress(result: Stress) -> list[Item]:
    case, replays, ranges = result.case, result.replays, result.ranges
    if not replays:
        return _skipped(result.skipped)
    name, first = next(iter(replays.items()))
    count = len(first.spending)
    chances = [f"leaves demand unserved in {percent(first.chance(first.unserved))}"]
    if np.isfinite(first.futures.emission_cap).any():
        chances.append(f"misses the cap in {percent(first.chance(first.over_cap))}")
    if case.settings.reserve_margin is not None:
        thin = first.chance(first.missing_reserve)
        chances.append(f"misses the reserve margin in {percent(thin)}")
    takeaway = f"Of {count:,} futures, the run '{name}' {listed(chances)}."
    takeaway += " Sizes are totals over all years."
    noise = "" if case.hours_in_use else f" with {percent(YEARLY_DEMAND_NOISE)} of yearly noise"
    weather = f"each year's wind, sun and hydro ±{percent(ranges.weather)}."
    if hours := case.hours_in_use:
        takeaway = (
            f"In {count:,} futures of {len(case.years)} years, the dispatch of '{name}' leaves "
            f"{amount(first.unserved.mean(), ENERGY)} a year unserved."
        )
        weather = (
            f"the yield of weather-bound plants with no profile ±{percent(ranges.weather)}. Every "
            f"hour is dispatched, in {WEATHER_YEARS} "
            f"{unseen_text(hours, case.settings.step_hours)}. "
            "There plants are ready at their ready share throughout."
        )
    if first.futures.has_standard:
        missed = percent(first.chance(first.lacking))
        takeaway += f" As plants break down, {missed} of them miss the standard in some year."
        if ranges.demand and first.lacking.any():
            takeaway += " The orders are not revised as demand outgrows the scenarios."
    rows = [_risks(run, replay, case.currency) for run, replay in replays.items()]
    items: list[Item] = [
        *_skipped(result.skipped),
        Grid("stress", "Chances and costs", _by_run(rows), takeaway),
        *_unpriced(case, replays),
        *_charts(case, replays),
    ]
    real = [_really(run, r, result.recorded, case.currency) for run, r in result.actual.items()]
    why = "Real demand, with the case's own yearly costs and capacities."
    if not real:
        why = "The case has no real figures beyond its first year."
    return [
        *items,
        Grid("stress_actual", "Against what really happened", pd.DataFrame(real), why),
        Note(
            f"The futures (seed {result.seed}) are assumed, about each of this run's "
            f"scenarios: demand growth ±{100 * ranges.demand:g} points{noise}, "
            f"fuel costs ±{percent(ranges.fuel)}, "
            f"and {weather} Every run meets the same demand, prices and weather, with its own "
            f"plants. {_FOLLOWING}",
            "small",
        ),
    ]


def regret(result: Regret) -> list[Item]:
    case = result.case
    if not result.replays:
        return _skipped(result.skipped)
    columns = {"Scenario ": [*names_of(next(iter(result.best.values()))), "Worst of all"]}
    worst = {}
    for name, replay in result.replays.items():
        best = result.best[name].scenarios
        extra = replay.spending - best["spending"].to_numpy()
        missed = replay.penalties - best["penalties"].to_numpy()
        noise = ((result.best[name].gap or 0) + 1e-8) * best["cost"].abs().to_numpy()
        cells = []
        for s, floor in enumerate(noise):
            parts = {
                f"and {money(missed[s], case.currency)} in penalties": abs(missed[s]) > floor,
                "leaves demand unserved": replay.unserved[s].any(),
                "misses the cap": replay.over_cap[s].any(),
            }
            cost = money(extra[s], case.currency) if abs(extra[s]) > floor else _NO_REGRET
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


def full_fan(result: FullFan) -> list[Item]:
    reduced, kept, best = result.reduced, result.kept, result.best
    currency, count = best.case.currency, len(best.scenarios)
    few = f"the {len(reduced.scenarios)}"
    replayed = result.replayed
    cost = spent(kept) if kept.found else float(replayed.futures.probability @ replayed.spending)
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
    return [*items, grid, convergence(best.history, currency)]
