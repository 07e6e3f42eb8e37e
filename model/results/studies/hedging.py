"""How a plan for a single forecast differs from the hedged plan."""

import numpy as np
import pandas as pd

from ...case.schema import Floats
from ...case.tree import build_tree
from ...plan.plan import Plan
from ...plan.tables import decisions_of
from ...studies.forecasts import Forecasts
from ...studies.hedging import Hedging
from ..averages import by_scenario
from ..shortfalls import unserved_energy

_NOISE = 1e-7  # of demand
HEDGED = "The hedged plan"


def first_orders_that_differ(result: Hedging, shown: Plan) -> pd.DataFrame:
    """MW by year and technology: `ours`, `theirs` and the `difference`. Fractions of a block are
    no difference."""
    tree = build_tree(result.hedged.case)
    years, size = tree.years[tree.shared_order_years], tree.column("block_size")
    names = [tech.technology for tech in tree.technologies]
    blocks = np.asarray(result.first_orders)
    blocks = blocks.round() if shown.case.settings.whole_blocks else blocks
    own = decisions_of(shown).orders[0, tree.shared_order_years]
    ours, theirs = (pd.DataFrame(b * size, years, names).stack().round(6) for b in (own, blocks))
    frame = pd.DataFrame({"ours": ours, "theirs": theirs, "difference": ours - theirs})
    return frame[frame["difference"] != 0]


def shared_years(plan: Plan) -> list[int]:
    """Those whose orders are placed before the scenarios part."""
    tree = build_tree(plan.case)
    return list(tree.years[tree.shared_order_years].tolist())


def forecast_outcomes(result: Forecasts) -> dict[str, dict[str, Floats]]:
    """Money spent, MWh unserved and tonnes over the cap: for each plan, by future."""
    plan, at = result.hedged, list(result.futures.values())
    figures = {
        f"Planned for {name.lower()}": {
            "spent": met.spending,
            "unserved": met.unserved.sum(axis=1),
            "over": met.over_cap.sum(axis=1),
            "reserve": np.maximum(met.missing_reserve, met.lacking).max(axis=1),
        }
        for name, met in result.outcomes.items()
    }
    unserved = unserved_energy(plan)
    unserved = np.where(unserved > _NOISE * by_scenario(plan, "demand_mwh"), unserved, 0)
    figures[HEDGED] = {
        "spent": plan.scenarios["spending"].to_numpy()[at],
        "unserved": unserved.sum(axis=1)[at],
        "over": by_scenario(plan, "excess_emissions_t").sum(axis=1)[at],
        "reserve": by_scenario(plan, "missing_reserve_mw").max(axis=1)[at],
    }
    return figures
