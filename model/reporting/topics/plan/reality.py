"""A plan's first years beside the real ones, and why they differ."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....case.case import Case
from ....case.history import by_year
from ....case.plants import kinds
from ....case.schema import Technology
from ....case.units import HOURS_PER_YEAR, megawatts, spans
from ....plan.plan import Plan
from ....results.averages import by_kind, by_technology, orders_of
from ...content import Chart, Item, Note, Trace
from ...palette import BLUE, GREY, SKY
from ...traces import bars
from ...words import Units, percent

_OLDEST = 5  # years before the first
_FAR_OFF = 0.10  # of share
_MOVED = 0.03  # of share: worth a word where the years differ
_FIRST_YEARS = 5
_RECENT_YEARS = 3
_LIKE = 0.25  # paces this close, relatively, count as alike


def reality_check(plan: Plan) -> list[Item]:
    """The first mix and the first builds against the real ones, where the case records them."""
    return [*_mix(plan), *_builds(plan)]


def _power(case: Case) -> list[Technology]:
    return [tech for tech in case.technologies if tech.is_plant and tech.output == "power"]


def _mix(plan: Plan) -> list[Item]:
    case, kind_of = plan.case, kinds(plan.case)
    names = [tech.technology for tech in _power(case)]
    record = by_year(case, "actual_generation").reindex(columns=names).astype(float)
    record = record.loc[case.first_year - _OLDEST : case.first_year].dropna(axis=1, how="all")
    made = by_technology(plan, plan.dispatch, "generation_mwh").iloc[0][names]
    if record.empty or not made.sum() > 0:
        return []
    # A later year that only some rows reach would pass those off as the whole mix.
    year = int(record.notna().sum(axis=1).iloc[::-1].idxmax())
    real = record.reindex(columns=names).loc[year].fillna(0).clip(lower=0)
    if not real.sum() > 0:
        return []
    energy = pd.DataFrame({"real": real, "model": made}).groupby(kind_of, sort=False).sum()
    shares = energy / energy.sum()
    shares = shares[shares.max(axis=1) >= 0.002]
    off = shares["model"] - shares["real"]
    earlier = year < case.first_year
    title = f"The {year} mix, model against real"
    labels = "Real", "Model"
    if earlier:
        title = f"The model's {case.first_year} mix against the real one of {year}"
        labels = f"Real, {year}", f"Model, {case.first_year}"
    takeaway = (
        f"The largest difference is {100 * off.abs().max():.1f} points of share, for "
        f"{off.abs().idxmax()}."
    )
    traces = bars(100 * shares.set_axis(labels, axis=1), GREY, BLUE)
    y_title = "% of power generated"
    chart = Chart("first_year", title, takeaway, "Technology", y_title, traces, horizontal=True)
    items: list[Item] = [replace(chart, y_scale="percent")]
    text = Units.of(case).energy.text
    for kind, miss in off[off.abs() > (_MOVED if earlier else _FAR_OFF)].items():
        more = energy["model"][kind] > energy["real"][kind]
        why = _why_output(plan, str(kind), more)
        share = "its real share"
        if earlier:
            if np.isclose(energy["model"][kind], energy["real"][kind], rtol=_MOVED):
                why = "its output is much the same, so the others have moved its share"
            share += (
                f" of {year}, with {text(energy['model'][kind])} against "
                f"{text(energy['real'][kind])}, in a total of {text(made.sum())} against "
                f"{text(real.sum())}"
            )
        side = "above" if miss > 0 else "below"
        items.append(Note(f"{kind} is {100 * abs(miss):.0f} points {side} {share}: {why}.", "info"))
    return items


def _why_output(plan: Plan, kind: str, more: bool) -> str:
    case = plan.case
    uses = "power_mwh", "electric_heat_mwh", "cogeneration_mwh"
    made = pd.DataFrame([by_technology(plan, plan.dispatch, use).iloc[0] for use in uses]).sum()
    techs = [tech for tech in _power(case) if kinds(case)[tech.technology] == kind]
    capacity = by_technology(plan, plan.dispatch, "capacity_mw").iloc[0]
    size = sum(capacity[tech.technology] for tech in techs)
    most = {
        tech: HOURS_PER_YEAR * case.base("availability", tech)[0] * capacity[tech.technology]
        for tech in techs
    }
    spare = [tech for tech in techs if made[tech.technology] < 0.99 * most[tech]]
    if not size:
        return f"the plan has none of it in {case.first_year}"
    if all(tech.variable for tech in techs) or not (spare or more):
        used = sum(made[tech.technology] for tech in techs) / (sum(most.values()) or 1)
        return (
            f"the case gives it {megawatts(size)} in {case.first_year}, and the model uses "
            f"{percent(min(used, 1))} of what that can make"
        )
    tech = max(techs if more else spare, key=lambda tech: made[tech.technology])
    cost = f"{case.base('cost', tech)[0]:,.1f} {case.currency}/MWh"
    if tech.power_share and case.series("heat_demand"):
        return (
            "it makes heat too, and the model runs it wherever the two together pay, as if one "
            "network joined all the heat demand"
        )
    if more:
        return f"at {cost}, the model runs it whenever nothing cheaper or cleaner is free"
    return (
        f"at {cost}, the model uses cheaper or cleaner plants first. Real systems also run dearer "
        "plants for local needs and for what else this model does not see"
    )


def _builds(plan: Plan) -> list[Item]:
    case, kind_of = plan.case, kinds(plan.case)
    record = by_year(case, "actual_additions").astype(float).loc[: case.first_year]
    record = record.T.groupby(kind_of, sort=False).sum(min_count=1).T.dropna(axis=1, how="all")
    # The first year's existing capacity has no year before it to have risen from.
    years = case.years[1 : 1 + _FIRST_YEARS]
    if record.empty or not len(years):
        return []
    recent = {str(kind): record[kind].dropna().tail(_RECENT_YEARS) for kind in record}
    when = {kind: spans(values.index.tolist()) for kind, values in recent.items()}
    span, orders = spans(years.tolist()), plan.orders
    arriving = orders.assign(capacity_mw=orders["capacity_mw"] * orders["in_service"].isin(years))
    rises = {
        tech.technology: np.diff(case.base("capacity", tech))[: len(years)].clip(0).mean()
        for tech in case.technologies
    }
    pace = pd.DataFrame(
        {
            "real": {kind: values.mean() for kind, values in recent.items()},
            "given": pd.Series(rises).groupby(kind_of).sum(),
            "ordered": by_kind(plan, arriving, "capacity_mw").sum() / len(years),
        }
    ).loc[list(recent)]
    pace["model"] = pace["given"] + pace["ordered"]
    places = [f"{kind} (real: {when[kind]})" for kind in recent]
    series = [("Real", "real", GREY), (f"Model, {span}", "model", BLUE)]
    if pace["given"].any():
        series.append(("Of that, ordered by the plan", "ordered", SKY))
    takeaway = (
        f"Of these kinds, the model adds {megawatts(pace['model'].sum())} a year in {span}, "
        f"against {megawatts(pace['real'].sum())} a year in the latest records."
    )
    title = "The first years' builds against recent real ones"
    axes = "Technology", "MW entering service a year"
    traces = [Trace(name, places, pace[column], colour, "bar") for name, column, colour in series]
    items: list[Item] = [Chart("first_builds", title, takeaway, *axes, traces, horizontal=True)]
    for kind in recent:
        real, given, model = (pace[column][kind] for column in ("real", "given", "model"))
        text = f"{kind}: {megawatts(model)} a year in {span}, against {megawatts(real)} in "
        text += f"{when[kind]}."
        if given:
            text += f" Of that, {megawatts(given)} a year is already under way in the case."
        side = 0 if abs(model - real) <= _LIKE * abs(real) else np.sign(model - real)
        text += f" {_why_orders(plan, kind, int(years[-1]), side)}".rstrip()
        records = (row for row in case.yearly if row.parameter == "actual_additions")
        remarks = (row.note for row in records if kind_of[row.technology] == kind and row.note)
        items.append(Note(" ".join([text, *remarks]), "info"))
    return items


def _why_orders(plan: Plan, kind: str, last: int, side: int) -> str:
    """What in the case holds back, or draws, the orders that would be in service by `last`.

    `side` is 1 where the model builds faster than the record, -1 where slower, and else 0.
    """
    case = plan.case
    techs = [t for t in case.technologies if kinds(case)[t.technology] == kind and t.block_size]
    if not techs:
        return "The case does not let the plan build any."
    tech = min(techs, key=lambda tech: tech.lead_time)
    first = case.first_year + tech.lead_time
    if first > last:
        return f"A new order cannot be in service before {first}."
    ordered = orders_of(plan)[tech.technology]
    in_time = case.years <= last - tech.lead_time
    words = [f"A new order is in service in {first} at the earliest."] if tech.lead_time > 1 else []
    limit = (tech.max_blocks_per_year or np.inf) * tech.block_size
    full = case.years[in_time & (ordered.to_numpy() >= 0.99 * limit)].tolist()
    aided = case.base("build_subsidy", tech) + case.base("output_subsidy", tech) > 0
    if aided[in_time].any():
        words.append(f"Orders of {spans(case.years[aided].tolist())} are subsidised.")
    if full:
        words.append(f"Orders reach the case's limit of {megawatts(limit)} in {spans(full)}.")
    none = case.years[in_time & (ordered.to_numpy() == 0)].tolist()
    if none and ordered[in_time].any():
        words.append(f"None is ordered in {spans(none)}.")
    if case.base("min_new_capacity", tech)[: last - case.first_year + 1].any():
        words.append("The case requires some.")
    elif case.base("max_new_capacity", tech)[last - case.first_year] <= ordered[in_time].sum():
        words.append("The case allows no more by then.")
    elif side and len(full) < in_time.sum():
        price = f"{case.base('build_cost', tech)[0]:,.0f} {case.currency}/kW"
        price += " before subsidy" if aided[0] else ""
        words.append(
            f"At {price}, the plan finds {'that much' if side > 0 else 'no more'} worth building."
        )
    return " ".join(words)
