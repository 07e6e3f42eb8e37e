"""Whether a plant runs, by the word in a list's column of statuses."""

import re
from enum import Enum
from functools import lru_cache

from ...tables.fuels import words_of


class Status(Enum):
    """Tried in this order, so that `planned closure` is neither planned nor closed."""

    CLOSING = r"\b(to be|planned|scheduled|announced)( for)? (clos|retir|decom|shut)|retiring"
    CLOSED = (
        r"retired|closed|decommission|dismantl|demolish|shut ?down|stillgelegt|\bferme|arret|"
        r"cerrad|retirad|desativad|dismess|^re$"
    )
    IDLE = (
        r"mothball|inactive|\b(not|non) ?(in )?operat|out of (service|operation)|suspend|idle|"
        r"ausser betrieb|hors service|fuera de servicio"
    )
    PLANNED = (
        r"cancel|shelved|abandon|propos|announced|permit|approved|consented|develop|^plann|"
        r"pre ?construction|not (yet )?under construction|geplant|planung|projet|proyect|^cn$"
    )
    BUILDING = r"construc|testing|commissioning|committed|being built|\bi[mn] bau"
    RUNNING = (
        r"opera[tcn]|active|running|existing|on ?line|(in|en) servi[cz]|commissioned|stand ?by|"
        r"in betrieb|^(open|op|sb)$"
    )


@lru_cache(maxsize=1024)
def status_of(text: str) -> Status | None:
    words = words_of(text)
    return next((status for status in Status if re.search(status.value, words)), None)
