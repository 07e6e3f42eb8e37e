"""A whole run, as the sections of a report."""

from collections.abc import Sequence

from ..plan.plan import Plan
from ..results.averages import names_of
from ..results.bills import USUAL, Household
from ..runs.run import Run
from .content import Item, Note, Section
from .palette import MOST_LINES
from .topics.hours.network import network
from .topics.plan.actions import recommendation, timeline
from .topics.plan.bills import bills
from .topics.plan.capacity import capacity_charts
from .topics.plan.cautions import cautions, replaced_inputs, warnings
from .topics.plan.costs import beside_cost
from .topics.plan.headline import headline
from .topics.plan.mix import balance_table, fans, mixes
from .topics.plan.orders import order_tables
from .topics.plan.outcomes import branch_outcomes, scenario_outcomes
from .topics.plan.policy import policy_charts
from .topics.plan.reality import reality_check
from .topics.plan.signposts import action_table
from .topics.plan.trade import trade_charts
from .words import basis_of

_MOST_PRINTED = 36  # scenarios


def plan_sections(
    run: Run,
    reference: Plan | None = None,
    against: str = "defaults",
    home: Household = USUAL,
    zones: Sequence[Item] | None = None,
) -> list[Section]:
    """The whole run, for a report. `zones` is what `network` gives, if that is known."""
    plan, rests_on = run.plan, basis_of(run)
    if not plan.found:
        return [Section("No plan", [Note(plan.message, "warning")], rests_on)]
    each = names_of(plan) if 1 < len(plan.scenarios) <= MOST_LINES else []
    parts: dict[str, list[Item]] = {
        "The plan": [
            Note(recommendation(plan)),
            headline(plan, reference, against, home=home),
            *(replaced_inputs(run) if reference else []),
            *warnings(plan),
            *cautions(plan),
            *beside_cost(plan),
            timeline(plan),
            action_table(plan),
            *order_tables(plan),
        ],
        "Bills, capacity and investment": [*bills(plan, home), *capacity_charts(plan)],
        "How the years unfold": [
            *mixes(plan),
            balance_table(plan),
            *fans(plan),
            *policy_charts(plan),
            *reality_check(plan),
        ],
        "Trade and zones": [*trade_charts(plan), *(network(plan) if zones is None else zones)],
        "Each scenario": [
            *branch_outcomes(plan),
            *scenario_outcomes(plan, _MOST_PRINTED),
            *(chart for scenario in each for chart in mixes(plan, scenario)),
        ],
    }
    return [Section(title, items, rests_on) for title, items in parts.items() if items]
