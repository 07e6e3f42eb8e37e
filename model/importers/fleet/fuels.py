"""The source that a fuel or a technology belongs to, as publishers and planners spell it."""

import re
import unicodedata
from functools import lru_cache

from ..generation.history import PUMPED_STORAGE
from .fleet import BATTERIES

STORES = (BATTERIES, PUMPED_STORAGE)
EIA_SOURCES = (
    *("Coal", "Natural gas", "Petroleum", "Other gases", "Nuclear", "Hydro", "Wind", "Solar"),
    *("Geothermal", "Wood", "Waste", "Other", PUMPED_STORAGE),
)

# Tried in this order, each at the start of a word. A fuel outranks the machine that burns it.
_WORDS = (
    (PUMPED_STORAGE, r"pump(ed|speicher)|pump storage|ps[hp]\b|phe?s\b|bombeo"),
    ("Other renewables", r"other renewable|tidal|wave\b|marine$"),
    ("Other gases", r"other (fossil )?gas|blast furnace|coke oven|refinery gas"),
    ("Wood", r"wood|black liquor"),
    ("Waste", r"other biomass|landfill|msw\b|lfg\b|refuse|efw\b|abfall|waste(?! (heat|coal|oil))"),
    ("Biomass", r"bio|bagasse|straw|sewage|digester"),
    ("Coal", r"coal|lignite?|anthracite|(sub)?bituminous|\w*kohle|charbon|carbon$"),
    ("Nuclear", r"nucle|uranium|kern|atom|[pb]wr\b|smr\b"),
    ("Geothermal", r"geotherm"),
    ("Natural gas", r"natural gas|nat gas"),
    ("Petroleum", r"petrol|pet ?coke|oil\b|gasoil|gasol|diesel|distillate|kerosene|[hld]fo\b"),
    ("Petroleum", r"heizol|fioul|jet fuel"),
    ("Natural gas", r"ga[sz]\b|erdgas|[lc]?ng\b|[co]cgt|ng(cc|ct)\b|methane"),
    ("Wind", r"wind|eolic|eolien"),
    ("Solar", r"solar|solaire|pv\b|(ph|f)otovolta|csp\b|sun\b"),
    ("Hydro", r"hydro(?!gen)|hydraul|hidr|water\b|\w*wasser(kraft)?\b|run of river|reservoir"),
    (BATTERIES, r"batter|bateria|b?ess\b|li ion|lithium|flywheel|^(energy )?storage$"),
    ("Natural gas", r"combined cycle|combustion turbine"),
    ("Wind", r"o(n|ff)shore$"),
    ("Other", r"(all )?others?$"),
)
_PATTERNS = [(source, re.compile(rf"\b(?:{words})")) for source, words in _WORDS]
_EIA_CODES = {
    code: source
    for source, codes in {
        "Coal": "ANT BIT LIG SUB WC RC SGC",
        "Petroleum": "DFO RFO JF KER PC WO SGP",
        "Natural gas": "NG",
        "Other gases": "BFG OG PG",
        "Nuclear": "NUC",
        "Hydro": "WAT",
        "Wind": "WND",
        "Solar": "SUN",
        "Geothermal": "GEO",
        "Wood": "WDS WDL BLQ",
        "Waste": "AB MSW OBS OBL OBG SLW LFG",
        "Other": "OTH PUR WH TDF",
        BATTERIES: "MWH",
    }.items()
    for code in codes.split()
}


def words_of(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


@lru_cache(maxsize=4096)
def source_of(label: str) -> str | None:
    """Of two fuels, as in `Gas/oil`, the first counts."""
    label = unicodedata.normalize("NFKC", label)
    if label.upper() in _EIA_CODES:
        return _EIA_CODES[label.upper()]
    for part in re.split(r"[/+&,;]| and | or ", label):
        words = words_of(part)
        if source := next((name for name, known in _PATTERNS if known.search(words)), None):
            whole = words_of(label)
            return PUMPED_STORAGE if _PATTERNS[0][1].search(whole) else source
    return None


def unknown_note(label: str) -> str:
    return f"The fuel '{label}' is not a known one, so it is a source of its own."
