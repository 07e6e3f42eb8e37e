"""The source that a fuel or a technology belongs to, as publishers and planners spell it.

The English words are in `case.plants.WORDS`, which also tells what a case's technologies burn.
Those added here, such as other languages, apply only to imports, so they change no saved case.
"""

import re
import unicodedata
from functools import lru_cache

from ..case.plants import WORDS

BATTERIES, PUMPED_STORAGE = STORES = ("Batteries", "Pumped storage")
EIA_SOURCES = (
    *("Coal", "Natural gas", "Petroleum", "Other gases", "Nuclear", "Hydro", "Wind", "Solar"),
    *("Geothermal", "Wood", "Waste", "Other", PUMPED_STORAGE),
)

# Tried in this order, each at the start of a word. A fuel outranks the machine that burns it.
_MORE_WORDS = (
    (PUMPED_STORAGE, r"pump(speicher|e?kraft| ?(stor|hydro|turbine))|hydro pump|ps[hp]\b|phe?s\b"),
    (PUMPED_STORAGE, r"bombe[oa]|bombagem|pompa(ge|ggio)|step$|\w+ pompow|reversi[bv]"),
    ("Other renewables", r"other renewable|tidal|wave\b|marine$"),
    ("Other gases", r"other (fossil )?gas|blast furnace|coke oven|refinery gas"),
    ("Wood", r"black liquor|holz|bois\b"),
    ("Waste", r"other biomass|msw\b|lfg\b|(?<!coal )refuse|efw\b|abfall|dechets|residuos|rifiuti"),
    ("Biomass", r"bagasse|straw|sewage|digester"),
    (
        "Coal",
        r"lignit|anthracite|(sub)?bituminous|\w*kohle|charbon|carbone?$|carvao|hulla|kolen",
    ),
    ("Nuclear", r"nucle|uranium|kern|karnkraft|atom|[pb]wr\b|smr\b"),
    ("Geothermal", r"geoterm"),
    ("Petroleum", r"other fossil$|pet ?coke|gas ?oil|gasol|distillate|kerosene|[hld]fo\b|naphtha"),
    ("Petroleum", r"(heiz|mineral|erd)?ol\b|mineralol|fioul|fuel ?(oil|oleo)|jet fuel|fossil liq"),
    ("Natural gas", r"gaz\b|(erd|aard|natur)gas|[lc]?ng\b|ng(cc|ct)\b|methane"),
    ("Wind", r"eolic|eolien|vind|wiatr"),
    ("Solar", r"solaire|pv\b|(ph|f)otovolta|csp\b|sun\b"),
    ("Hydro", r"hydraul|h?idr(?!ogen)|water(kracht)?\b|\w*wasser(kraft)?\b|va(nn?d?|tten)kraft"),
    ("Hydro", r"run of river|ror$|reservoir"),
    (BATTERIES, r"bateria|b?ess\b|li ion|lithium|flywheel|^(energy )?storage$"),
    ("Natural gas", r"combined cycle|combustion turbine|ciclo combina|cycle combine|gud\b"),
    ("Wind", r"o(n|ff)shore$"),
    ("Other", r"(all )?others?$"),
)
_PATTERNS = [
    (source, re.compile(rf"\b(?:{words}|{WORDS.get(source, words)})"))
    for source, words in _MORE_WORDS
]
FUEL_WORDS = rf"(?:{'|'.join(known.pattern for _, known in _PATTERNS)})\w*"
_EIA_CODES = {
    code: source
    for source, codes in {
        "Coal": "ANT BIT LIG SUB WC RC SGC",
        "Petroleum": "DFO RFO JF KER PC WO SGP",
        "Natural gas": "NG CT GT CC",  # and the machines that mostly burn it
        "Other gases": "BFG OG PG",
        "Nuclear": "NUC",
        "Hydro": "WAT",
        "Wind": "WND",
        "Solar": "SUN",
        "Geothermal": "GEO",
        "Wood": "WDS WDL BLQ",
        "Waste": "AB MSW OBS OBL OBG SLW LFG",
        "Other": "OTH PUR WH TDF",
        BATTERIES: "MWH BA",
        PUMPED_STORAGE: "PS",
    }.items()
    for code in codes.split()
}
_EXCEPTED = re.compile(r"\b(?:excl\w*|except|without|ohne|hors)\b.*|\b(?:non|not?) pump\w*")
_BETWEEN = re.compile(r"[/+&,;]| and | or |(?<=natural gas)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Lower-case words without accents or punctuation. `DateOut` is two."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain)
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


@lru_cache(maxsize=4096)
def sources_in(label: str) -> tuple[str, ...]:
    """Each source that a label names: `Gas/oil` has two, and `Hydro, pumped` one."""
    label = unicodedata.normalize("NFKC", label)
    if label.upper() in _EIA_CODES:
        return (_EIA_CODES[label.upper()],)
    parts = (_EXCEPTED.sub("", words_of(part)) for part in _BETWEEN.split(label))
    found = [next((name for name, known in _PATTERNS if known.search(p)), "") for p in parts]
    sources = tuple(dict.fromkeys(filter(None, found)))
    return (PUMPED_STORAGE,) if PUMPED_STORAGE in sources else sources


@lru_cache(maxsize=4096)
def source_of(label: str, *details: str) -> str | None:
    """`details` are what else is said of the same plant, such as its technology.

    They mark a store, choose among two fuels, and stand in for an unknown one. Otherwise the first
    fuel counts.
    """
    named, *more = list(filter(None, map(sources_in, (label, *details)))) or [()]
    told = [sources[0] for sources in more]
    if PUMPED_STORAGE in told and named[0] in ("Hydro", BATTERIES, "Other"):
        return PUMPED_STORAGE
    if told[:1] == [BATTERIES] and "Hydro" not in named:  # hydro's `storage` is a reservoir
        return PUMPED_STORAGE if PUMPED_STORAGE in named else BATTERIES
    agreed = [source for source in told if source in named and source != "Other"]
    return next(iter([*agreed, *(n for n in named if n != "Other"), *told, *named]), None)


def is_fuel(label: str) -> bool:
    """`Coal` or `natural gas`, but not `Coal Creek`."""
    source = source_of(words := words_of(label))
    return source is not None and (" " not in words or words == source.lower())


def unknown_note(label: str) -> str:
    return f"The fuel '{label}' is not a known one, so it is a source of its own, priced like gas."
