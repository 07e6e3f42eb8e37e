"""What a dry year lacks, what to order for it, and the cost of being ready."""

from dataclasses import replace

from ....case.units import ENERGY, amount, megawatts
from ....results.shortfalls import energy_noise
from ....results.studies.dry_year import (
    firm_energy_lacking,
    is_within_gaps,
    plant_for_readiness,
    water_held,
)
from ....studies.dry_year import DryYear
from ...content import Grid
from ...words import listed, money, percent

_MOST_NAMED = 3


def _lack(found: DryYear) -> str:
    mean, share, worst = firm_energy_lacking(found)
    dearer = f"{money(found.dearer, found.plan.case.currency)} more to run"
    if not worst:
        return f"Even unprepared, a dry {found.year} finds enough firm energy. It costs {dearer}."
    text = f"Unprepared, {found.year} would lack {amount(mean, ENERGY)} of firm energy"
    text += f" ({percent(share)} of demand)"
    if worst > 1.05 * mean:
        text += f", up to {amount(worst, ENERGY)} in the worst scenario"
    text += f", and cost {dearer}."
    if held := water_held(found):
        text += (
            " That draws on no water kept from earlier years, of which there is room for "
            f"{amount(held, ENERGY)}."
        )
    return text


def _readiness(found: DryYear) -> str:
    if is_within_gaps(found):
        return "too little to tell"
    return money(found.readiness, found.plan.case.currency)


def with_dry_year(effects: Grid, found: DryYear) -> Grid:
    """The table of the questions' effects, led by this answer."""
    more, (mean, _, worst) = (
        plant_for_readiness(found).head(_MOST_NAMED),
        firm_energy_lacking(found),
    )
    parts, finding = [_lack(found)], f"A dry {found.year} finds enough firm energy"
    if worst:
        finding = f"A dry {found.year} would lack {amount(mean, ENERGY)}"
        finding += f"; being ready costs {_readiness(found)}"
    if worst and len(more):
        plant = listed(f"{megawatts(size)} of {name}" for name, size in more.items())
        parts.append(f"To be ready, the plan has {plant} more by then.")
        parts.append(f"Being ready costs {_readiness(found)}, even if no year is dry.")
    if found.left > 10 * energy_noise(found.plan):
        parts.append(
            f"It still leaves up to {amount(found.left, ENERGY)} unserved in a dry {found.year}: "
            "at this chance more plant does not pay, or it cannot be there in time."
        )
    return replace(effects, finding=finding, takeaway=" ".join([*parts, effects.takeaway]))
