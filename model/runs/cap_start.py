"""What the cheapest dispatch emits in the first year: where a cap's path starts."""

import threading
from dataclasses import replace

from cachetools import LRUCache

from ..case.case import Case
from ..case.sales import best_sale_prices
from ..case.schema import Settings
from ..case.tree import build_tree
from ..case.units import rounded_up
from ..solving.options import Options
from ..solving.planner import find_plan

_known: LRUCache[str, float] = LRUCache(256)
_lock = threading.Lock()


def known_cap_start(case: Case, found: float | None = None) -> float | None:
    """That which needs no solve now. Where none is kept yet, `found` is."""
    with _lock:
        return _known.get(case.digest) if found is None else _known.setdefault(case.digest, found)


def first_year_emissions(case: Case) -> float:
    """Rounded up."""
    if (known := known_cap_start(case)) is not None:
        return known
    first = replace(case, last_year=case.first_year, branches=())
    costs = [0.0, *(abs(case.base("cost", tech)[0]) for tech in case.technologies)]
    settings = Settings(
        use_emission_cap=False,
        whole_blocks=False,
        use_hours=case.settings.use_hours,
        use_zones=case.settings.use_zones,
        step_hours=case.settings.step_hours,
        shortfall_cost=100 * (max(*costs, *best_sale_prices(build_tree(first)).values()) + 1),
        max_variable_share=case.settings.max_variable_share,
        electric_heat_efficiency=case.settings.electric_heat_efficiency,
    )
    limits = "clean_share", "build_budget", "min_new_capacity"
    yearly = tuple(row for row in case.yearly if row.parameter not in limits)
    plan = find_plan(replace(first, settings=settings, yearly=yearly), Options(gap=1e-5, workers=1))
    known_cap_start(case, found := rounded_up(plan.expected_emissions or 0.0))
    return found
