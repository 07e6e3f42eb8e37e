"""Tries the remedies for what a plan misses, so that none is offered untried."""

from dataclasses import replace
from typing import Any

from ..parallel.watch import NOBODY, Watch
from ..plan.plan import Plan, Target
from ..solving.options import Options
from ..solving.planner import find_plan


def missed_targets(plan: Plan) -> list[Target]:
    missed = (remark.misses for remark in plan.remarks if remark.serious and remark.misses)
    return list(dict.fromkeys(missed))


def remedies_to_try(plan: Plan) -> dict[str, Any]:
    """The settings. A plan that is not proven may miss things for no reason, so it has none."""
    serious = (remark for remark in plan.remarks if remark.serious and plan.is_proven)
    return {name: value for remark in serious for name, value in remark.changes.items()}


def try_remedies(plan: Plan, options: Options, watch: Watch = NOBODY) -> Plan:
    case = plan.case.with_settings(**remedies_to_try(plan))
    return find_plan(case, replace(options, method="auto"), watch)
