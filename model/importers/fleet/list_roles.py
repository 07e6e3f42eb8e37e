"""What the columns of a list of plants can be: their words, units and plausible values."""

import datetime
import re
from dataclasses import replace

from ...case.values import FLAGS
from ...catalogue.regions import COUNTRIES, folded
from ...tables.dates import year_in
from ...tables.fuels import STORES, source_of
from ...tables.matcher import Fit, Role
from ...tables.table import Cell, name_of, text_of
from ...tables.units import size_named
from .statuses import status_of

OWNER = r"owners?|operator|parent|company|utility|betreiber|notes?|remarks?|comments?"
OWNED = r"own(?:ed|ership)|equity|stake|entitlement|attributable|beteiligung\w*|participa[ct]\w+"
_PLANT = r"plants?|stations?|generators?|generating|facility|power|units?|kraftwerks?|central[e]?"
_WHEN = (
    rf"{_PLANT}|year|yr|date|planned|expected|scheduled|estimated|announced|actual|original|"
    r"commercial|jahr|datum|annee|fecha|ano|data|life|service"
)
_SIZE = (
    r"capaci\w+|kapa[sz]it\w+|cap|size|rating|leistung|puissance|poten[ctz]\w+|vermogen|effekt|teho|"
    r"moc|p ?max|p ?nom|nameplate|容量|出力|装机容量|설비용량"
)
_OF_SIZE = (
    r"max(?:imum|imale?)?|nominale?|rated|install\w+|instalad[ao]|total|gesamt|net(?:to|te|a)?|"
    r"gross|brutto|summer|winter|registered|reg|electric(?:al)?|elektrische|el|nenn|engpass|ac|dc|"
    r"generation|output|operating|existing|dependable|value|amount|power|plants?|station|generating"
)
_NOT_SIZE = (
    r"factor|costs?|price|min(?:imum|imale?)?|mincap|p ?min|ramp\w*|load|demand|credit|mw ?th?|"
    r"thermische|heat|\w*wa?e?rme\w*|max (?:build|new)|pumping|reactive"
)
_BURNERS = "Coal", "Natural gas", "Petroleum"


def _is_text(cell: Cell) -> bool:
    return bool(re.search(r"[^\W\d]", text_of(cell))) and not is_year(cell)


def is_year(cell: Cell) -> bool:
    """Not of five digits or more, which are as likely to be kW or an id as a date."""
    return bool(re.search(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)", text := text_of(cell))) and (
        len(text) < len("31 September 2030, at the latest")
    )


def _is_date(cell: Cell) -> bool:
    return is_year(cell) or bool(year_in(cell)) or bool(NO_DATE.fullmatch(text_of(cell).lower()))


def _is_to_come(cell: Cell) -> bool:
    return is_year(cell) and datetime.date.today().year <= (year_in(cell) or 0) < 2100


def _is_country(cell: Cell) -> bool:
    """By a name in full: most codes are other things too."""
    return len(name := text_of(cell)) > len("USA") and folded(name) in COUNTRIES


def _is_status(cell: Cell) -> bool:
    return bool(status_of(text_of(cell)))


def _is_area(cell: Cell) -> bool:
    return _is_text(cell) and not _is_status(cell)


def _is_flag(cell: Cell) -> bool:
    return text_of(cell).lower() in FLAGS


def _is_fuel(cell: Cell) -> bool:
    return bool(source_of(name_of(cell)))


def is_power_unit(cell: Cell) -> bool:
    return (
        len(text := text_of(cell)) <= len("megawatts")
        and not text[:1].isdigit()
        and bool(size_named(text, "MW"))
    )


NO_DATE = re.compile(
    r"none|never|no|tb[acd]|unknown|open|not (planned|set|known|found)|indefinite|"
    r"0([. ]0)?|.*9999.*|"
)
FUEL = Role(
    "fuel",
    "the fuel",
    r"fuel\w*|burns|carrier|brennstoff|brandstof|energietr\w+|combusti[bv]le?|filiere",
    r"source|te[ck]h?n?\w*|typ\w?|tipo|kind|art|category|mover",
    rf"{_PLANT}|primary|prime|main|energy|code",
    rf"{OWNER}|second\w*|other|back ?up|alternat\w+|start ?up|url",
    prefer=(r"fuel|burns|carrier|br[ae]n[nd]st|energietr|combusti|filiere", r"source|tec|typ|tipo"),
    holds=_is_fuel,
    by_values=Fit.BY_VALUES,
    takes_all=True,
    is_needed=True,
)
CAPACITY = Role(
    "mw",
    "the capacity",
    vague=_SIZE,
    also=_OF_SIZE,
    never=_NOT_SIZE,
    prefer=(r"^(?!.*\bdc\b)", r"total|gesamt", r"nameplate|instal", "^$", r"\bnet", "summer"),
    unit="MW",
    ranges={"": (1e-4, 5e6)},
    by_unit=True,
    by_values=Fit.DOUBTFUL,
    is_needed=True,
)
CLOSES = Role(
    "closes",
    "the closing year",
    r"clos(?:es|ed|ing|ure)|retir\w+|decom\w*|shut\w*|eol|end of life|\w*stilll?eg\w+|fermeture|"
    r"cierre|au(?:ss|ß)er ?betrieb\w*|abschalt\w+|hors service|baja|dismis\w+|chiusura|phase ?out",
    r"end|until|last|final|expir\w+|exit|off ?line|out|to|stop|bis|fin|arret",
    _WHEN,
    r"month|day|reason|earliest",
    holds=_is_date,
    takes_all=True,
)
EFFICIENCY = Role(
    "heat_rate",
    "the heat rate",
    r"effici\w+|wirkungsgrad|rendement|eficiencia|rendimiento",
    r"eff|eta",
    r"net|thermal|electric(?:al)?|average|[lh]hv|[ng]cv|estimate|full|load",
    r"round ?trip|pump\w*|storage|charg\w+|total|min(?:imum)?|part",
    unit="fraction",
    ranges=dict.fromkeys(_BURNERS, (0.1, 0.7)),
    sizes=(1, 0.01),
)
CO2 = Role(
    "co2",
    "the CO₂ rate",
    r"co2e?|carbon|ghg",
    r"emissions?",
    r"rate|intensity|factor|specific|average|output|annual|plant",
    r"price|cost|tax|captur\w+|nox|so[2x]|hg|mercury|pm\w*|ch4|n2o",
    unit="t/MWh",
    ranges={"Coal": (0.6, 2), "Natural gas": (0.25, 1.2), "Petroleum": (0.4, 1.6)},
)
CO2_OF_FUEL = replace(CO2, unit="t/MMBtu", ranges=dict.fromkeys(_BURNERS, (0.04, 0.13)))
# With the fuel in it. The values tell whether a "variable cost" is this, or upkeep alone.
WHOLE_COST = Role(
    "cost",
    "the running cost",
    r"(?:marginal|running|dispatch|variable|var) costs?|srmc|grenzkosten|co[su]to? variable",
    r"costs?",
    r"total|average|operating|generation|production|energy|short|run",
    r"fuel|fixed|capital|start\w*|leveli[sz]ed|lcoe|o m|vom",
    prefer=(r"marginal|running|dispatch|srmc",),
    unit="USD/MWh",
    ranges=dict.fromkeys(_BURNERS, (12, 1000)),
)
OWNED_MW = Role(
    "share",
    "the share owned",
    rf"{OWNED}|(?:our|company|utility)(?: s)? (?:share|interest)",
    also=f"{_SIZE}|{_OF_SIZE}|share|interest",
    never=r"(?:share|anteil) (?:of|in|an) \w+|market|renewable\w*|chp",
    doubtful=r"share|anteil|interest",
    prefer=(_SIZE,),
    unit="MW",
    ranges={"": (0, 1e6)},
    sizes=(),
)

ROLES = (
    Role(
        "status",
        "the status",
        r"\w*status|statut|stato|estado|state of operation|etat|situac\w+|zustand",
        also=rf"{_PLANT}|code|operating|operational|current",
        never=f"{OWNER}|name|permit\\w*|regulat\\w+|chp|ferc",
        holds=_is_status,
        by_values=Fit.BY_VALUES,
    ),
    Role(
        "status",
        "the status",
        vague=r"active|in service|operating|operational|retired|closed|decommissioned|mothballed",
        also=f"is|flag|{_PLANT}",
        holds=_is_flag,
    ),
    Role(
        "unit",
        "the unit of the capacity",
        vague=r"units?|uom|einheit",
        also=r"capacity|measure\w*",
        holds=is_power_unit,
        by_values=Fit.BY_VALUES,
        is_asked=False,
    ),
    Role(
        "region",
        "the country or state",
        r"countr\w+|nation|land|staat|pays|pais|paese|kraj|iso ?[23]",
        also=r"code|name|long|area",
        never=OWNER,
        prefer=("long|name",),
        holds=_is_text,
        is_asked=False,
    ),
    Role(
        "region",
        "the country or state",
        never=f"{OWNER}|{_PLANT}|name|state|province|region|zone|area|location",
        holds=_is_country,
        by_values=Fit.BY_VALUES,
        is_asked=False,
    ),
    Role(
        "area",
        "the area",
        r"state|provinc\w+|(?:sub)?region|zone|area|territory|bundesland|market|location|iso",
        never=OWNER,
        holds=_is_area,
        takes_all=True,
        is_asked=False,
    ),
    FUEL,
    Role(
        "machine",
        "the technology",
        vague=r"te[ck]h?n?\w*|typ\w?|tipo|art|category|mover",
        also=rf"{_PLANT}|prime|code|detail\w*",
        holds=_is_text,
        takes_all=True,
        is_asked=False,
    ),
    Role(
        "part",
        "the unit's name",
        vague=r"unit|block|gen(?:erator)?|tranche|phase|u?id",
        also=r"no|nr|number|name|code",
        prefer=(r"unit|block|gen|tranche|phase",),
        is_asked=False,
    ),
    Role(
        "name",
        "the name",
        r"\w*name|nom|nombre|nome|naam|navn",
        rf"{_PLANT}|site|asset|project|anlage|usina",
        never=OWNER,
        prefer=(r"plant|station|kraftwerk",),
        holds=_is_text,
        is_asked=False,
    ),
    Role(
        "count",
        "the number of units",
        r"(?:number|no|nr|num|n) (?:of )?(?:units|machines|sets)|units (?:number|no)|unit count",
        r"units|count|quantity|anzahl",
        r"installed|total|generating|bloe?cke",
        unit="count",
        ranges={"": (1, 1000)},
    ),
    Role(
        "unit_size",
        "the size of a unit",
        rf"unit (?:{_SIZE})|(?:{_SIZE})? ?(?:per|of|each) unit|each|block size",
        also=_OF_SIZE,
        never=_NOT_SIZE,
        unit="MW",
        ranges={"": (1e-4, 2000)},
    ),
    replace(OWNED_MW, unit="fraction", ranges={"": (0.011, 1)}, sizes=(1, 0.01)),
    OWNED_MW,
    CLOSES,
    replace(CLOSES, words="(?!)", vague="(?!)", holds=_is_to_come, by_values=Fit.DOUBTFUL),
    CAPACITY,
    Role(
        "closing_month",
        "the closing month",
        rf"(?:{CLOSES.words}) month",
        unit="count",
        ranges={"": (1, 12)},
    ),
    Role(
        "opens",
        "the opening year",
        r"open(?:s|ed|ing)|commission\w+|year ?commissioned|buil[dt]|on ?line|cod|in ?service|"
        r"vintage|\w*inbetrieb\w*|baujahr|en servic\w+|puesta|entra[dt]a",
        r"start\w*|first|from|since|operat\w+|in|install\w+",
        f"{_WHEN}|mise",
        r"month|day|re\w+ commission\w+",
        prefer=(r"commission|commercial|cod",),
        holds=_is_date,
        is_asked=False,
    ),
    Role(
        "mwh",
        "the storage (MWh)",
        r"storage|speicher\w*|reservoir",
        also=f"{_SIZE}|{_OF_SIZE}|energy|usable",
        never=r"generation|output|produc\w+|annual|year\w*|hours?|duration|\d{4}|mm3|volume",
        unit="MWh",
        ranges=dict.fromkeys(STORES, (1e-4, 1e8)),
        by_unit=True,
        is_asked=False,
    ),
    Role(
        "hours",
        "the hours of storage",
        r"(?:storage|discharge|max) (?:hours|duration|time)",
        r"duration",
        never=r"outage|repair|maintenance|start\w*|min(?:imum)?",
        unit="h",
        ranges=dict.fromkeys(STORES, (0.1, 10_000)),
    ),
    Role(
        "energy",
        "the yearly output",
        r"generation|output|produc\w+|erzeugung",
        also=r"annual|net|gross|energy",
        unit="MWh",
        ranges={"": (0, 1e10)},
        sizes=(),
        is_asked=False,
    ),
    Role(
        "heat_rate",
        "the heat rate",
        r"heat ?rate",
        r"hr",
        r"net|average|avg|full|load|[lh]hv|[ng]cv|nominal|plant|annual",
        r"incr\w*|min(?:imum)?|part|marginal",
        unit="MMBtu/MWh",
        ranges=dict.fromkeys(_BURNERS, (4.5, 50)),
        sizes=(1, 1e-3),
    ),
    EFFICIENCY,
    CO2,
    CO2_OF_FUEL,
    Role(
        "outage_rate",
        "the outage rate",
        r"forced(?: outage)?|unplanned|w?efor ?d?",
        r"outages?|for|unavailability",
        r"rate|equivalent|probability|factor",
        r"planned|scheduled|maintenance|hours|duration|time|days|partial",
        unit="fraction",
        ranges={"": (0, 0.6)},
        sizes=(1, 0.01),
    ),
    WHOLE_COST,
    replace(
        WHOLE_COST,
        words=r"v ?o ?m|var(?:iable)? (?:o m|om|opex|costs?)|non ?fuel",
        never=r"fixed|capital|start\w*|(?<!non )fuel",
        ranges={"": (0, 30)},
    ),
)
