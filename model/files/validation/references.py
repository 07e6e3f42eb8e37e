"""The rules and warnings for rows that name another technology: parts and conversions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...case.case import Case
from ...case.components.store import Storage
from ...case.errors import Problem, suggest
from ...case.schema import Technology
from ...case.stores import whole_of, with_parts_joined

REFERENCES = "part_of", "replaces"


def with_known_references(rows: dict[int, Technology]) -> dict[int, Technology]:
    """With each name spelt as in its own row, and each part joined to its store."""
    spelling = {tech.technology.casefold(): tech.technology for tech in rows.values()}
    spelt = (
        replace(
            tech,
            part_of=spelling.get(tech.part_of.casefold(), tech.part_of),
            replaces=spelling.get(tech.replaces.casefold(), tech.replaces),
        )
        if tech.part_of or tech.replaces
        else tech
        for tech in rows.values()
    )
    return dict(zip(rows, with_parts_joined(spelt), strict=True))


def _as_part(tech: Technology, store: Technology) -> tuple[str, str] | None:
    name = tech.technology
    if store is tech:
        return f"{name} is a part of itself.", "Name the store that it adds to, or clear this cell."
    if store.is_part:
        cause = f"{store.technology} is itself a part, of {store.part_of}."
        return cause, "Name the technology that gives the power back, and clear that one's part_of."
    if store.output != tech.output:
        cause = f"{name} is for {tech.output}, but {store.technology} stores {store.output}."
        return cause, "Give both the same output."
    return None


def _as_conversion(tech: Technology, named: dict[str, Technology]) -> tuple[str, str] | None:
    chain = [tech.technology]
    while (old := named.get(named[chain[-1]].replaces)) and old.technology not in chain:
        chain.append(old.technology)
    if old is tech:
        cause = f"This goes round in a circle: {' replaces '.join([*chain, chain[0]])}."
        return cause, "Clear this cell in the row of the plant that stands there now."
    if named[tech.replaces].flexible_share:
        return f"{tech.replaces} grows with the load, and has no site.", "Name a plant."
    return None


def reference_problems(table: str, rows: dict[int, Technology]) -> Iterator[Problem]:
    named = {tech.technology: tech for tech in rows.values()}
    for number, tech in rows.items():
        for column in REFERENCES:
            if not (name := getattr(tech, column)):
                continue
            wrong: tuple[str, str] | None
            if name not in named:
                remedy = f"{suggest(name, named.keys() - {tech.technology})} Or add its row."
                wrong = f"{tech.technology} names '{name}', which is not a technology.", remedy
            elif column == "part_of":
                wrong = _as_part(tech, named[name])
            else:
                wrong = _as_conversion(tech, named)
            if wrong:
                yield Problem(*wrong, table, number, column)


def _store_slips(case: Case, store: Technology) -> Iterator[tuple[str, str, str]]:
    name = store.technology
    kinds = (tech.component for tech in case.technologies if whole_of(tech) == name)
    members = [kind for kind in kinds if isinstance(kind, Storage)]
    if not any(kind.hours for kind in members):
        cause = f"{name} has parts, but holds nothing."
        yield "storage_hours", cause, "Give it, or one of its parts, storage_hours."
    if not (store.is_reservoir or any(kind.charging for kind in members)):
        cause = f"{name} can never charge."
        yield "charge_share", cause, "Give it a charge_share, or a part that charges it."


def _conversion_slips(case: Case, tech: Technology) -> Iterator[tuple[str, str, str]]:
    (old,) = case.owners("capacity", tech.replaces)
    capacity, name = case.base("capacity", old), tech.technology
    if not tech.block_size:
        cause = f"{name} cannot be built, so it replaces nothing."
        yield "replaces", cause, "Give it a block_size, max_blocks and build_cost."
    elif case.settings.whole_blocks and tech.block_size > capacity.max():
        cause = f"One block of {name} is larger than all of {old.technology}, so it has no room."
        yield "block_size", cause, "Make the block smaller, or clear replaces."
    elif not old.can_close and not (np.diff(capacity) < 0).any():
        cause = f"{old.technology} never retires and cannot close, so {name} has no room."
        yield "replaces", cause, f"Tick can_close for {old.technology}, or let its capacity fall."


def reference_slips(case: Case, table: str, rows: dict[int, Technology]) -> Iterator[Problem]:
    for number, tech in rows.items():
        found = list(_store_slips(case, tech)) if tech.is_store else []
        found += _conversion_slips(case, tech) if tech.replaces else []
        yield from (
            Problem(cause, remedy, table, number, column) for column, cause, remedy in found
        )
