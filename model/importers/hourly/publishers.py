"""The layouts of known publishers, and what each leaves unsaid."""

import re
from dataclasses import dataclass, field

from ...tables.fuels import words_of
from .shapes import Shape

_EIA_CODES = {
    "d": "Demand", "df": "Demand forecast", "ng": "Net generation", "ti": "Total interchange",
    "ng sun": "Solar", "ng wnd": "Wind", "ng col": "Coal", "ng ng": "Natural gas",
    "ng nuc": "Nuclear", "ng oil": "Petroleum", "ng wat": "Hydro", "ng oth": "Other",
    "published d": "Published demand", "adjusted d": "Adjusted demand",
}  # fmt: skip
_GB_CODES = {"nd": "ND, national demand", "tsd": "TSD, demand with pumping and exports"}
_CAISO_CODES = {"mw": "Price (USD/MWh)", "node": "Node", "lmp type": "LMP type"}
# EIA's balancing authorities and regions, by their standard time's hours ahead of UTC.
_EIA_ZONES = {
    -5: "CAR CPLE CPLW DUK FLA FMPP FPC FPL GVL HST ISNE JEA LGEE MIDA NE NY NYIS PJM SC SCEG SEC "
    "TAL TEC US48 YAD",
    -6: "AEC AECI CENT ERCO MIDW MISO SE SEPA SOCO SPA SWPP TEN TEX TVA",
    -7: "AZPS DEAA EPE GRIF GWA HGMA IPCO NW NWMT PACE PNM PSCO SRP SW TEPC WACM WALC WAUW WWA",
    -8: "AVA AVRN BANC BPAT CAL CHPD CISO DOPD GCPD GRID IID LDWP NEVP PACW PGE PSEI SCL TIDC TPWR",
}
_EIA_OFFSETS = {code: hours for hours, codes in _EIA_ZONES.items() for code in codes.split()}


@dataclass(frozen=True)
class Publisher:
    """`role` and `unit` are those of every series whose heading matches `main`.

    `names` gives words for codes. With `has_checks`, any other column is a check, and no series.
    `offsets` has the local time of each area that a file in UTC may name.
    """

    layout: str
    role: str = ""
    unit: str = ""
    main: str = ""
    zone: str = ""
    ending: bool | None = None
    names: dict[str, str] = field(default_factory=dict)
    has_checks: bool = False
    offsets: dict[str, int] = field(default_factory=dict)
    is_own: bool = False
    currency: str = ""  # of its prices


def publisher_of(shape: Shape) -> Publisher:
    words, titles = {words_of(heading) for heading in shape.headings}, shape.titles.lower()
    text, has_day_rows = " | ".join(shape.headings).lower(), shape.kind == "days"
    if {"coast", "ercot"} <= words:
        return Publisher("ERCOT's native load", "demand", "MW", zone="CPT", ending=True)
    if has_day_rows and {"fuel", "settlement type"} <= words:
        return Publisher("ERCOT's fuel mix", unit="MWh", zone="CPT")
    if {"ba", "utc time", "d"} <= words:
        layout = "EIA's hourly grid workbook"
        return Publisher(layout, unit="MWh", ending=True, names=_EIA_CODES, has_checks=True)
    if {"ba", "utc time"} <= words or {"region code", "timestamp hour ending"} <= words:
        return Publisher("EIA's hourly grid monitor", unit="MWh", ending=True)
    if {"period", "value"} <= words and words & {"respondent", "subba"}:
        return Publisher("EIA's API", unit="MWh", zone="UTC", ending=True, offsets=_EIA_OFFSETS)
    if "nd" in words and words & {"tsd", "england wales demand", "settlement period"}:
        return Publisher("National Grid's demand data", unit="MW", names=_GB_CODES)
    if {"settlementdate", "totaldemand"} <= words:
        return Publisher(
            "AEMO's price and demand", "", "MW", "demand", "AEST", True, currency="AUD"
        )
    if "settlement point price" in words:
        return Publisher("ERCOT's prices", zone="CPT", ending=True, currency="USD")
    if {"lmp type", "mw"} <= words:
        return Publisher("CAISO's prices", names=_CAISO_CODES, has_checks=True)
    if "ptid" in words and re.search(r"\blbmp\b", words_of(text)):
        return Publisher("NYISO's prices", zone="EPT", currency="USD")
    if re.search(r"\blb?mp\b|locational marginal", words_of(text)):
        return Publisher("a US operator's prices", currency="USD")
    if {"hour utc", "price area"} <= words or {"time utc", "price area"} <= words:
        return Publisher("Energinet's data")
    if {"datum von", "datum bis"} <= words:
        return Publisher("SMARD", zone="CET/CEST")
    if "elspot" in titles:
        return Publisher("Nord Pool's prices", zone="CET/CEST")
    if "renewables.ninja" in titles:
        role = "wind" if "ninja wind" in titles else "sun" if re.search("solar|pv", titles) else ""
        return Publisher("Renewables.ninja", role, "kW" if "kw" in titles else "", "electricity")
    if "pvwatts" in titles or "ac system output w" in words:
        return Publisher("NREL's PVWatts", "sun", main="ac system output")
    if re.search(r"actual total load|actual aggregated|\bmtu\b", text):
        return Publisher("ENTSO-E's transparency platform")
    if "utc timestamp" in words and re.search(r" (load|generation) actual", words_of(text)):
        return Publisher("Open Power System Data", unit="MW", main=r"actual|forecast|capacity")
    layout = "a table with a row for each day" if has_day_rows else "a table of times"
    return Publisher(layout, is_own=True)
