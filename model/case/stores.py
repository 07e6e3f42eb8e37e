"""A store together with its parts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from .components.store import Part, Storage
from .schema import Floats, Technology


def with_parts_joined(technologies: Iterable[Technology]) -> tuple[Technology, ...]:
    """Each knows whether it has parts, and a part stands in its store's zone."""
    every = tuple(technologies)
    stores = {tech.part_of for tech in every}
    zones = {tech.technology: tech.zone for tech in every}

    def joined(tech: Technology) -> Technology:
        has_parts = bool(tech.technology) and tech.technology in stores
        zone = zones.get(tech.part_of, tech.zone)
        is_same = (has_parts, zone) == (tech.has_parts, tech.zone)
        return tech if is_same else replace(tech, has_parts=has_parts, zone=zone)

    return tuple(map(joined, every))


def whole_of(tech: Technology) -> str:
    """The name of the store that it is a part of, or else its own."""
    return tech.component.store if isinstance(tech.component, Part) else tech.technology


def added_to(technologies: Sequence[Technology], what: Literal["hours", "charging"]) -> Floats:
    """[technology, store]: the MWh, or the MW of charging, that each MW adds to each store."""
    position = {tech.technology: k for k, tech in enumerate(technologies)}
    table = np.zeros((len(technologies), len(technologies)))
    for k, tech in enumerate(technologies):
        if isinstance(tech.component, Storage):
            table[k, position[whole_of(tech)]] = getattr(tech.component, what)
    return table
