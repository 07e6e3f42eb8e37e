"""The names of US states, so that `TX` and `Texas` both find a region."""

import unicodedata
from collections.abc import Collection

from ..case.errors import refusal, suggest
from ..tables.table import name_of

UNITED_STATES = "United States"
_STATES = (
    "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,"
    "DE Delaware,DC District of Columbia,FL Florida,GA Georgia,HI Hawaii,ID Idaho,IL Illinois,"
    "IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,"
    "MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,"
    "NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,"
    "OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,RI Rhode Island,SC South Carolina,"
    "SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,VA Virginia,WA Washington,"
    "WV West Virginia,WI Wisconsin,WY Wyoming"
)
US_CODES = {entry[:2]: entry[3:] for entry in _STATES.split(",")} | dict.fromkeys(
    ("US", "USA", "U.S.", "US-TOTAL", "US TOTAL"), UNITED_STATES
)


def folded(name: str) -> str:
    """A name without case, accents or punctuation, so that `Côte d’Ivoire` is `Cote d'Ivoire`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())) or name


def find_region(asked: str, regions: Collection[str], codes: dict[str, str], place: str) -> str:
    """The region that a name or code means, in any letter case."""
    asked = name_of(asked)
    by_name = {folded(region): region for region in regions}
    for name in (asked, codes.get(asked.upper(), "")):
        if folded(name) in by_name:
            return by_name[folded(name)]
    raise refusal(place, f"'{asked}' is not a region in this file.", suggest(asked, regions))
