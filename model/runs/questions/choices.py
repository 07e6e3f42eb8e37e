"""Questions about what the planner, or the government, might decide."""

import math
from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.parameters import PARAMETERS
from ...case.plants import NO_FUEL, fuel_of, is_clean, kinds
from ...case.schema import Spec, Technology
from ...case.units import megawatts, significant
from ...catalogue.sizing import conversions
from . import fields
from .edits import free_name, named, with_path
from .question import (
    Answers,
    Field,
    Question,
    mean_load,
    round_figure,
    share_text,
    target_text,
    up_to,
)
from .world import buildable, offered_plant

ALL_CLEAN = "All clean plant and stores"
_REQUIRE, _LIMIT, _FORBID = "require", "limit", "forbid"
_FOR_NEW = ("build_cost", "build_subsidy", "min_new_capacity", "max_new_capacity")


def _clean(case: Case, a: Answers) -> Case:
    target = np.maximum(
        case.base("clean_share"), np.where(case.years >= a["year"], a["share"], -np.inf)
    )
    return with_path(case, "clean_share", target).with_settings(clean_shortfall_cost=a["price"])


def _clean_text(case: Case, a: Answers) -> str:
    text = f"{share_text(a['share'])} clean by {a['year']}"
    return target_text(text, a["price"], f"{case.currency}/MWh")


def _clean_remark(case: Case, a: Answers) -> str:
    plants = (t for t in case.technologies if t.output == "power" and t.component.is_source)
    names = ", ".join(t.technology for t in plants if is_clean(case, t))
    return f"Clean here: {names or 'nothing'}."


CLEAN = Question(
    "Can we reach 80 % clean by a given year?",
    "Clean share",
    "The least share of power that is clean, from that year on.",
    {
        "share": fields.share(
            "Share", "Of all the power used.", 0.8, (0, 1, 0.01), lenient=lambda c, a: 0
        ),
        "year": fields.deadline("By", "There is no target before.", 0.5),
        "price": fields.price_of_missing(
            "The plan pays up to this much more for a clean MWh, and misses the share beyond "
            "that. Clear it to meet the share without fail.",
            "MWh",
            5,
        ),
    },
    _clean,
    _clean_text,
    remark=_clean_remark,
)


def _existing(case: Case) -> list[str]:
    """The dirtiest first, and coal before all."""
    there = [tech for tech in case.technologies if case.own("capacity", tech).any()]
    there.sort(key=lambda t: (fuel_of(case, t) != "coal", -case.base("emission_rate", t)[0]))
    return [tech.technology for tech in there]


def _can_convert(case: Case, a: Answers) -> bool:
    return any(conversions(case, old) for old in case.owners("capacity", a["technology"]))


def _may_convert(case: Case, a: Answers) -> bool:
    return bool(a["convert"]) and _can_convert(case, a)


def _close(case: Case, a: Answers) -> Case:
    old = named(case, a["technology"])
    path = case.own("capacity", old) * (case.years < a["year"])
    for new in conversions(case, old) if a["convert"] and path.any() else ():
        case = with_path(
            replace(case, technologies=(*case.technologies, new)),
            "max_new_capacity",
            np.where(case.years < a["year"], 0, case.own("capacity", old).max()),
            new.technology,
        )
    return with_path(case, "capacity", path, a["technology"])


def _close_remark(case: Case, a: Answers) -> str:
    tech = named(case, a["technology"])
    lost = megawatts(case.base("capacity", tech)[a["year"] - case.first_year])
    text = f"All {lost} closes by {a['year']}. This question forces none of it out sooner."
    if tech.block_size and tech.max_blocks:
        text += " New blocks can still be built."
    if not tech.existing_fixed_cost:
        text += " The case gives it no upkeep, so none is saved."
    if a["convert"] and (offered := conversions(case, tech)):
        costs = (f"{t.technology} at {t.build_cost:,.0f} {case.currency}/kW" for t in offered)
        text += f" The plan may order, at assumed costs: {'; '.join(costs)}."
        if a["year"] == case.first_year:
            text += " That needs a later year: a plant that is never there leaves no site."
    return text


CLOSE = Question(
    "Should we close coal, or others, early?",
    "Close early",
    "All existing capacity of this technology is gone from that year on.",
    {
        "technology": fields.choice("Technology", "Any that exists.", _existing),
        "year": fields.deadline("Closed by", "The first year without it.", 0.3),
        "convert": Field(
            Spec(
                "It may be converted",
                "To gas, capture, new turbines or a longer life, if that pays.",
                "flag",
            ),
            lambda case: False,
            is_used=_can_convert,
        ),
    },
    _close,
    lambda case, a: (
        f"{a['technology']} closed {'or converted ' if _may_convert(case, a) else ''}by {a['year']}"
    ),
    remark=_close_remark,
    fits=lambda case: bool(_existing(case)),
    times=3,
)


def _without_upkeep(case: Case) -> list[str]:
    techs = (named(case, name) for name in _existing(case))
    return [
        t.technology for t in techs if not t.existing_fixed_cost and fuel_of(case, t) != NO_FUEL
    ]


def _retire(case: Case, a: Answers) -> Case:
    assumed = _without_upkeep(case)

    def closable(tech: Technology) -> Technology:
        upkeep = a["upkeep"] if tech.technology in assumed else tech.existing_fixed_cost
        can_close = tech.can_close or bool(upkeep and a["allowed"])
        return replace(tech, existing_fixed_cost=upkeep, can_close=can_close)

    return replace(case, technologies=tuple(map(closable, case.technologies)))


def _retire_text(case: Case, a: Answers) -> str:
    text = "upkeep counted, with no closures"
    if a["allowed"]:
        text = "the plan may close what does not pay"
    if _without_upkeep(case):
        text += f", at an assumed {significant(a['upkeep'])} {case.currency}/kW-year"
    return text


def _retire_remark(case: Case, a: Answers) -> str:
    if names := ", ".join(_without_upkeep(case)):
        return f"The case gives no upkeep for {names}. The assumed one adds to the cost."
    return "Each plant's upkeep is the case's, under Technologies. A single unit closes whole."


RETIRE = Question(
    "Which plants do not pay their upkeep?",
    "Close what does not pay",
    "The plan may close existing plant for good, and save its upkeep.",
    {
        "allowed": Field(
            Spec("The plan may close plants", "Off counts their upkeep alone.", "flag"),
            lambda case: True,
        ),
        "upkeep": fields.price(
            "Assumed upkeep",
            "For plants that burn fuel and have no upkeep in the case.",
            "kW-year",
            start=0.6,
            most=5,
            is_used=lambda case, a: bool(_without_upkeep(case)),
        ),
    },
    _retire,
    _retire_text,
    remark=_retire_remark,
    fits=lambda case: bool(_existing(case)),
    undone=lambda case, a: {"allowed": False},
)


def _project(case: Case, a: Answers) -> Case:
    tech = named(case, a["technology"])
    if a["rule"] == _REQUIRE:
        least = np.maximum(case.base("min_new_capacity", tech), a["mw"] * (case.years >= a["year"]))
        return with_path(case, "min_new_capacity", least, tech.technology)
    most = np.where(
        case.years <= a["year"], a["mw"] * (a["rule"] == _LIMIT), tech.block_size * tech.max_blocks
    )
    most = np.minimum(case.base("max_new_capacity", tech), most)
    return with_path(case, "max_new_capacity", most, tech.technology)


def _project_text(case: Case, a: Answers) -> str:
    if a["rule"] == _FORBID:
        return f"no new {a['technology']} up to {a['year']}"
    limit, span = ("at least", "by") if a["rule"] == _REQUIRE else ("at most", "up to")
    text = f"{limit} {megawatts(a['mw'])} of new {a['technology']} {span} {a['year']}"
    size = next((t.block_size for t in case.technologies if t.technology == a["technology"]), 0)
    whole = size * math.ceil(a["mw"] / size - 1e-9) if size and case.settings.whole_blocks else 0
    rounded = a["rule"] == _REQUIRE and whole > 1.05 * a["mw"]
    return f"{text} ({megawatts(whole)} in whole plants)" if rounded else text


def _project_remark(case: Case, a: Answers) -> str:
    tech = named(case, a["technology"])
    text = (
        f"It comes in blocks of {megawatts(tech.block_size)}, from "
        f"{case.first_year + tech.lead_time} at the earliest, and "
        f"the case allows {megawatts(tech.block_size * tech.max_blocks)}."
    )
    if a["rule"] == _REQUIRE:
        charges = min(case.last_year - a["year"] + 1, tech.lifetime)
        text += f" Only {charges} of its {tech.lifetime} yearly charges need fall within the plan."
    return text


def _project_year(case: Case) -> int:
    """When the slowest plant can be there. A later year leaves few charges within the plan."""
    slowest = max((named(case, name).lead_time for name in buildable(case)), default=0)
    return min(case.first_year + max(slowest, 1), case.last_year)


def _most_new(case: Case, a: Answers) -> float:
    tech = named(case, a["technology"])
    return 0 if a["rule"] == _REQUIRE else tech.block_size * tech.max_blocks


PROJECT = Question(
    "Commit to a project, or rule one out?",
    "Require or rule out",
    "New capacity in service.",
    {
        "rule": fields.choice(
            "Rule",
            "Require from the year on; limit or forbid up to it.",
            lambda case: [_REQUIRE, _LIMIT, _FORBID],
        ),
        "technology": fields.choice("Technology", "Any that can be built.", buildable),
        "mw": fields.size(
            "Size",
            "Of new blocks in service.",
            0.02,
            lenient=_most_new,
            is_used=lambda case, a: a["rule"] != _FORBID,
        ),
        "year": replace(
            fields.year(
                "Year",
                "Require: in service by then. Limit and forbid: the last year that it holds.",
                1.0,
                lenient=lambda c, a: c.last_year if a["rule"] == _REQUIRE else c.first_year,
            ),
            start=_project_year,
        ),
    },
    _project,
    _project_text,
    remark=_project_remark,
    fits=lambda case: bool(buildable(case)),
    times=3,
)


def _usual_outlay(case: Case) -> float:
    """In millions: what it costs to add a tenth of the mean load."""
    costs = [case.base("build_cost", named(case, name))[0] for name in buildable(case)]
    return 0.1 * mean_load(case) * max(float(np.median(costs or [0])), 1) / 1000


BUDGET = Question(
    "We can only invest so much a year.",
    "Build budget",
    "The most that one year's orders may cost, after subsidies, in every scenario.",
    {
        "amount": Field(
            Spec(
                "Budget after credits",
                "A block counts whole in the year of its order.",
                unit="million {currency} a year",
                minimum=0,
            ),
            lambda case: round_figure(_usual_outlay(case)),
            span=lambda case: up_to(5 * _usual_outlay(case)),
            lenient=lambda case, a: 100 * round_figure(_usual_outlay(case)),
        )
    },
    lambda case, a: with_path(
        case, "build_budget", np.minimum(case.base("build_budget"), a["amount"])
    ),
    lambda case, a: f"a build budget of {significant(a['amount'])} million {case.currency} a year",
    fits=lambda case: bool(buildable(case)),
)


def _credited(case: Case, a: Answers) -> list[str]:
    if a["technology"] != ALL_CLEAN:
        return [a["technology"]]
    return [t.technology for t in offered_plant(case) if t.output == "power" and is_clean(case, t)]


def _new_apart(case: Case, name: str) -> tuple[Case, str]:
    """The case with a technology's new blocks as a technology of their own, and its name.

    The new technology stands right after the old.
    """
    tech, kind = named(case, name), kinds(case)[name]
    if not case.base("capacity", tech).any():
        return case, name
    fresh = free_name(case, f"{name} (new)")
    waste = tech.waste_limit  # shared in proportion to the most that each part could make
    most_new = tech.block_size * tech.max_blocks
    share = most_new / (most_new + case.base("capacity", tech).max())
    old = replace(tech, block_size=0, kind=kind, waste_limit=waste and waste * (1 - share))
    new = replace(tech, technology=fresh, capacity=0, kind=kind, can_close=False)
    new = replace(new, waste_limit=waste and waste * share)
    own = (row for row in case.yearly if row.technology == name and row.parameter != "capacity")
    theirs = [row for row in own if not PARAMETERS[row.parameter].history]
    return replace(
        case,
        technologies=tuple(
            part for t in case.technologies for part in ((old, new) if t is tech else (t,))
        ),
        yearly=(
            *(row for row in case.yearly if not (row in theirs and row.parameter in _FOR_NEW)),
            *(replace(row, technology=fresh) for row in theirs),
        ),
        branches=(
            *case.branches,
            *(replace(r, technology=fresh) for r in case.branches if r.technology == name),
        ),
    ), fresh


def _credit(case: Case, a: Answers) -> Case:
    lasts = case.years <= a["year"]
    for name in _credited(case, a):
        if not named(case, name).block_size:  # an earlier card has set its new blocks apart
            name = case.technologies[case.technologies.index(named(case, name)) + 1].technology
        if a["share"]:
            share = np.maximum(case.base("build_subsidy", named(case, name)), a["share"] * lasts)
            case = with_path(case, "build_subsidy", share, name)
        if (
            a["per_mwh"]
            and named(case, name).component.is_source
            and not named(case, name).has_parts
        ):
            case, name = _new_apart(case, name)
            paid = np.maximum(case.base("output_subsidy", named(case, name)), a["per_mwh"] * lasts)
            case = with_path(case, "output_subsidy", paid, name)
    return case


def _credit_text(case: Case, a: Answers) -> str:
    parts = [f"{share_text(a['share'])} of the build cost"] if a["share"] else []
    parts += [f"{significant(a['per_mwh'])} {case.currency}/MWh"] if a["per_mwh"] else []
    who = "clean plant" if a["technology"] == ALL_CLEAN else a["technology"]
    return f"a credit of {' and '.join(parts) or 'nothing'} for new {who} up to {a['year']}"


CREDIT = Question(
    "What do tax credits change?",
    "Tax credit",
    "For new plants only. The plan's cost is after the credit, and what the public pays is "
    "shown apart.",
    {
        "technology": fields.choice(
            "For", "Any that can be built.", lambda case: [ALL_CLEAN, *buildable(case)]
        ),
        "share": fields.share("Share of build cost", "Paid on each order.", 0.3),
        "per_mwh": fields.price(
            "On output", "Paid on what new plants make. Stores get none.", "MWh", start=0, most=2
        ),
        "year": fields.year("Until", "The last year of orders, and of output, that earn it.", 1.0),
    },
    _credit,
    _credit_text,
    remark=lambda case, a: f"It goes to: {', '.join(_credited(case, a)) or 'nothing'}.",
    fits=lambda case: bool(buildable(case)),
    times=3,
)
