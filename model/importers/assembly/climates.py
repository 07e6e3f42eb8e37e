"""Which of the synthetic climates is nearest to a region's, by its name."""

from ..regions import folded

_COOL = (
    "Europe,EU,European Union,Austria,Belarus,Belgium,Bosnia and Herzegovina,Czechia,"
    "Czech Republic,Denmark,Estonia,Faroe Islands,Finland,France,Germany,Greenland,Hungary,Iceland,"
    "Ireland,Kosovo,Latvia,Lithuania,Luxembourg,Moldova,Netherlands,Norway,Poland,Romania,Russia,"
    "Russian Federation,Serbia,Slovakia,Slovenia,Sweden,Switzerland,Ukraine,United Kingdom,"
    "Great Britain,England,Scotland,Wales,Canada,Alaska,Washington,New Zealand,Falkland Islands"
)
_HOT = (
    "Texas,ERCOT,Arizona,Nevada,New Mexico,Oklahoma,Louisiana,Arkansas,Mississippi,Alabama,Florida,"
    "Mexico,Middle East,Algeria,Bahrain,Cyprus,Egypt,Iran,Iraq,Israel,Jordan,Kuwait,Libya,Oman,"
    "Pakistan,Qatar,Saudi Arabia,Sudan,Tunisia,United Arab Emirates,Australia"
)
_SOUTHERN = (
    "Angola,Argentina,Australia,Bolivia,Botswana,Brazil,Burundi,Chile,Comoros,Cook Islands,"
    "Democratic Republic of Congo,East Timor,Timor-Leste,Eswatini,Falkland Islands,Fiji,"
    "French Polynesia,Indonesia,Lesotho,Madagascar,Malawi,Mauritius,Mozambique,Namibia,"
    "New Caledonia,New Zealand,Niue,Oceania,Papua New Guinea,Paraguay,Peru,Reunion,Rwanda,"
    "Saint Helena,Samoa,American Samoa,Seychelles,Solomon Islands,South Africa,South America,"
    "Tanzania,Tonga,Uruguay,Vanuatu,Zambia,Zimbabwe"
)


def nearest_climate(region: str) -> tuple[str, bool]:
    """The climate, and whether it is in the southern hemisphere. An unknown name gets `us`."""
    name = folded(region.partition("(")[0])

    def among(names: str) -> bool:
        return name in map(folded, names.split(","))

    return "europe" if among(_COOL) else "texas" if among(_HOT) else "us", among(_SOUTHERN)
