"""What hedging is worth, and how plans fare in futures that they were not made for."""

import math

import numpy as np
import pandas as pd

from ..case.case import Case
from ..case.tree import build_tree
from ..case.units import ENERGY, amount
from ..solving.plan import Plan
from ..studies.hedging import Estimate, Hedging
from ..studies.replay import Replay
from ..studies.stress import YEARLY_DEMAND_NOISE, FullFan, Regret, Stress
from .content import Chart, Grid, Item, Metric, Metrics, Note, Trace
from .palette import ORANGE, line_style
from .plan_views import convergence
from .series import by_scenario, by_technology, names_of, quantile
from .words import difference, listed, money, money_unit, percent, tonnes

_MOST_BARS = 12
FOLLOWING = (
    "A plan that branches is followed like this: at each branching, a future "
    "takes the branch whose "
    "demand, costs and weather in that year are nearest its own, and places that branch's orders. "
    "A plan made with perfect foresight follows its middle scenario throughout. Plants are then "
    "run as well as they can be: demand comes first, then the CO₂ cap."
)


def _worth(label: str, estimate: Estimate | None, plan: Plan, help: str) -> Metric:
    if estimate is None:
        return Metric(label, "No figure", "see below", help)
    currency, size = plan.case.currency, abs(plan.objective or 0)
    value, low, high = (
        x if x > 1e-8 * size else 0 for x in (estimate.value, estimate.low, estimate.high)
    )
    if math.isinf(high):
        detail = f"at least {money(low, currency)}"
    elif high - low <= 1e-7 * size:
        detail = "exact"
    else:
        detail = f"solver gaps allow {money(low, currency)} to {money(high, currency)}"
    return Metric(label, money(value, currency), detail, help)


def hedging(result: Hedging) -> list[Item]:
    plan, case = result.hedged, result.hedged.case
    if not plan.found:
        return [Note(result.reason, "warning")]
    if len(plan.scenarios) == 1:
        return [
            Note(
                (
                    "This run has one scenario, so there is nothing to hedge. "
                    "Add branches in the sidebar."
                ),
                "info",
            )
        ]
    items: list[Item] = [
        Metrics(
            [
                _worth(
                    "Saved by planning for several futures",
                    result.vss,
                    plan,
                    "The value of the stochastic solution (VSS): how much worse it is to place the "
                    "first orders for the average forecast, and adapt as "
                    "well as possible afterwards.",
                ),
                _worth(
                    "Most that a perfect forecast is worth",
                    result.evpi,
                    plan,
                    "The expected value of perfect information (EVPI): how much "
                    "better one could do "
                    "by knowing the scenario from the start.",
                ),
            ]
        )
    ]
    if result.reason:
        items.append(Note(result.reason, "warning"))
    elif result.vss and result.vss.low <= 1e-8 * abs(plan.objective or 0):
        text = (
            "No gain from hedging is proven here: the first orders for a "
            "single forecast do about as "
            "well. Hedging is worth more with a wider spread, a tight cap, "
            "or orders committed for longer."
        )
        items.append(Note(text, "info"))
    elif result.vss:
        share = percent(result.vss.value / abs(plan.objective or 1))
        items.append(Note(f"Ordering for a single forecast would be {share} worse on average."))
    if case.settings.cost_weight < 1:
        items.append(
            Note(
                "With λ below 1, these sums weigh cost and CO₂ together. They are not cash.",
                "small",
            )
        )
    if result.forecast:
        items.append(_first_orders(plan, result.forecast))
    if result.committed and result.committed.found:
        items += _by_scenario(plan, result.committed)
    return items


def _first_orders(hedged: Plan, forecast: Plan) -> Grid:
    tree = build_tree(hedged.case)
    years = tree.years[tree.shared_order_years]
    both = {
        f"{name} (MW)": by_technology(plan, plan.orders, "capacity_mw").loc[years].stack()
        for name, plan in (("Hedged plan", hedged), ("Single forecast", forecast))
    }
    frame = pd.DataFrame(both).round(6)
    frame["Difference (MW)"] = frame.iloc[:, 0] - frame.iloc[:, 1]
    frame = (
        frame[frame["Difference (MW)"] != 0].rename_axis(["Order in", "Technology"]).reset_index()
    )
    takeaway = "" if len(frame) else "None: both plans start with the same orders."
    return Grid("hedge_orders", "First orders that differ", frame, takeaway)


def _by_scenario(hedged: Plan, committed: Plan) -> list[Item]:
    extra = (committed.scenarios["cost"] - hedged.scenarios["cost"]).round(2).to_numpy()
    if not extra.any():
        return []
    currency, names = hedged.case.currency, np.array(names_of(hedged))
    unit, worst = money_unit(np.abs(extra).max(), currency), np.argsort(-extra)[:_MOST_BARS]
    takeaway = f"It does worst in '{names[worst[0]]}', costing {money(extra.max(), currency)} more."
    unserved = sum(by_scenario(committed, f"unserved_{kind}_mwh") for kind in ("power", "heat"))
    if np.any(unserved):
        s, t = np.unravel_index(np.argmax(unserved), np.shape(unserved))
        takeaway += (
            f" In '{names[s]}' it leaves {amount(np.max(unserved), ENERGY)} unserved in "
            f"{hedged.case.years[t]}."
        )
    traces = [
        Trace("Single forecast − hedged", names[worst], extra[worst] / unit.size, ORANGE, "bar")
    ]
    title = "Where the single forecast costs more"
    return [
        Chart("hedge_scenarios", title, takeaway, "Scenario", unit.name, traces, horizontal=True)
    ]


def _skipped(names: tuple[str, ...]) -> list[Item]:
    text = f"Left out, for having no plan, or other years or technologies: {listed(names, 8)}."
    return [Note(text, "info")] if names else []


def _risks(name: str, replay: Replay, currency: str) -> dict[str, str]:
    p = replay.futures.probability
    row = {"Run": name}
    for what, amounts, size in (
        ("Shortfall", replay.unserved, lambda v: amount(v, ENERGY)),
        ("Broken cap", replay.over_cap, tonnes),
    ):
        total = amounts.sum(axis=1)
        chance = replay.chance(amounts)
        row[f"{what}: chance"] = percent(chance)
        row[f"{what}: typical, worst"] = (
            f"{size(p @ total / chance)}, {size(total.max())}" if chance else "none"
        )
    if replay.futures.settings.reserve_margin is not None:
        row["Reserve missed: chance"] = percent(replay.chance(replay.missing_reserve))
    mean = float(p @ replay.cost)
    unit = money_unit(mean / 10, currency)
    low, high = (float(quantile(replay.cost, p, share)) for share in (0.05, 0.95))
    row["Average cost"] = unit.text(mean, 4)
    row["Cost in 9 of 10 futures"] = f"{unit.text(low, 4).split()[0]} to {unit.text(high, 4)}"
    return row


def _turned(rows: list[dict[str, str]]) -> pd.DataFrame:
    """One column for each run, which suits a few runs and many measures."""
    frame = pd.DataFrame(rows).set_index("Run").T.rename_axis(columns=None)
    return frame.rename_axis("Measure ").reset_index()


def _unpriced(case: Case, replays: dict[str, Replay]) -> list[Item]:
    if case.settings.shortfall_cost is None and any(r.unserved.any() for r in replays.values()):
        return [
            Note(
                (
                    "Unserved energy has no price in this run, so a plan that falls short looks "
                    "cheaper than it is."
                ),
                "warning",
            )
        ]
    return []


def stress(result: Stress) -> list[Item]:
    case, replays, ranges = result.case, result.replays, result.ranges
    if not replays:
        return _skipped(result.skipped)
    name, first = next(iter(replays.items()))
    count = len(first.cost)
    takeaway = (
        f"In {count:,} futures, {name} falls short in {percent(first.chance(first.unserved))} and "
        f"breaks the cap in {percent(first.chance(first.over_cap))}. Sizes are "
        "totals over all years."
    )
    if not np.isfinite(first.futures.emission_cap).any():
        takeaway += " This run has no cap."
    rows = [_risks(run, replay, case.currency) for run, replay in replays.items()]
    unit, shares = money_unit(first.cost.mean() / 10, case.currency), np.arange(0, 101, 2)
    spread, trouble = [], []
    for i, (run, replay) in enumerate(replays.items()):
        colour, dash = line_style(i)
        spread.append(
            Trace(run, shares, np.percentile(replay.cost, shares) / unit.size, colour, dash=dash)
        )
        failing = ((replay.unserved + replay.over_cap) > 0).mean(axis=0)
        trouble.append(Trace(run, case.years, 100 * failing, colour, dash=dash))
    risky = trouble[0].y
    worst_year = (
        f"For {name} the riskiest year is {case.years[risky.argmax()]}."
        if risky.any()
        else f"{name} never fails."
    )
    items: list[Item] = [
        *_skipped(result.skipped),
        Grid("stress", "Chances and costs", _turned(rows), takeaway),
        *_unpriced(case, replays),
        Chart(
            "stress_cost",
            "The spread of cost",
            (
                f"{name} costs from {unit.text(first.cost.min(), 4)} to "
                f"{unit.text(first.cost.max(), 4)}."
            ),
            "% of futures that cost less",
            f"Total cost ({unit.name})",
            spread,
        ),
        Chart(
            "stress_years",
            "Chance of a shortfall or a broken cap",
            worst_year,
            "Year",
            "% of futures",
            trouble,
            from_zero=True,
        ),
    ]
    years = result.recorded
    real = [
        {
            "Run": run,
            "Cost": money(
                float(r.yearly_cost[0, years] @ r.futures.discount[years]), case.currency, 4
            ),
            "CO₂": tonnes(r.emissions[0, years].sum(), 4),
            "Unserved": amount(r.unserved[0, years].sum(), ENERGY),
            "Above the cap": tonnes(r.over_cap[0, years].sum()),
        }
        for run, r in result.actual.items()
    ]
    why = "Real demand, with the case's own yearly costs and capacities."
    if not real:
        why = "The case has no real figures beyond its first year."
    return [
        *items,
        Grid("stress_actual", "Against what really happened", pd.DataFrame(real), why),
        Note(
            f"The futures (seed {result.seed}) are assumed, about the average "
            "of this run's scenarios: "
            f"demand growth ±{100 * ranges.demand:g} "
            f"points with {percent(YEARLY_DEMAND_NOISE)} of yearly "
            f"noise, fuel costs ±{percent(ranges.fuel)}, and each year's wind, sun and hydro "
            f"±{percent(ranges.weather)}. Every run's builds meet the same "
            "futures, under the sidebar's "
            f"cap and weights. {FOLLOWING}",
            "small",
        ),
    ]


def regret(result: Regret) -> list[Item]:
    best, case = result.best.scenarios["cost"].to_numpy(), result.best.case
    if not result.replays:
        return _skipped(result.skipped)
    extra = {name: replay.cost - best for name, replay in result.replays.items()}
    unit = money_unit(max(np.abs(values).max() for values in extra.values()) / 10, case.currency)
    columns: dict[str, list[str]] = {"Scenario ": [*names_of(result.best), "Worst of all"]}
    for name, values in extra.items():
        replay = result.replays[name]
        faults = (
            ", falls short" * bool(short.any()) + ", breaks the cap" * bool(over.any())
            for short, over in zip(replay.unserved, replay.over_cap, strict=True)
        )
        noise = (result.best.gap or 0) * np.abs(best) + 1e-8 * np.abs(best)
        cells = [
            ("0, or within the gap" if abs(value) <= floor else unit.text(value)) + fault
            for value, floor, fault in zip(values, noise, faults, strict=True)
        ]
        columns[name] = [*cells, cells[int(values.argmax())]]
    sound = [n for n, r in result.replays.items() if not (r.unserved.any() or r.over_cap.any())]
    takeaway = (
        "How much more each run's builds cost than the cheapest plan for that "
        "scenario, had it been known."
    )
    if sound:
        takeaway += (
            f" Of the runs that never fail, {min(sound, key=lambda n: extra[n].max())} has the "
            "least worst regret."
        )
    return [
        *_skipped(result.skipped),
        Grid("regret", "Regret", pd.DataFrame(columns), takeaway),
        *_unpriced(case, result.replays),
    ]


def full_fan(result: FullFan) -> list[Item]:
    reduced, kept, best = result.reduced, result.kept, result.best
    currency, count = best.case.currency, len(best.scenarios)
    few = f"the {len(reduced.scenarios)}"
    cost = float(result.replayed.futures.probability @ result.replayed.cost)
    cost = kept.expected_cost if kept.expected_cost is not None else cost
    items: list[Item] = [
        Metrics(
            [
                Metric(f"Cost on {few} scenarios", money(reduced.expected_cost or 0, currency, 4)),
                Metric(
                    f"That plan on all {count:,}",
                    money(cost, currency, 4),
                    difference(cost, reduced.expected_cost or 0),
                ),
                Metric(
                    f"A plan made for all {count:,}",
                    money(best.expected_cost or 0, currency, 4),
                    difference(best.expected_cost or 0, cost, best),
                ),
            ]
        )
    ]
    if kept.objective is not None and best.bound is not None:
        loss = (kept.objective - best.bound) / (abs(kept.objective) or 1)
        items.append(
            Note(
                f"On the full fan, the orders made for {few} are proven within "
                f"{percent(max(loss, 0))} of the best possible."
            )
        )
    elif kept.status == "infeasible":
        items.append(
            Note(
                (
                    f"The orders made for {few} cannot meet every requirement in all of the fan. "
                    "Keep more scenarios."
                ),
                "warning",
            )
        )
    rows = [_risks("The reduced fan's plan", result.replayed, currency)]
    return [
        *items,
        Grid("full_fan", "The reduced plan on the full fan", _turned(rows)),
        convergence(best.history, currency),
    ]
