"""The cases in the files that commit 5fa482b wrote."""

from dataclasses import replace

import numpy as np

from model.case.hours import Hours
from tests.helpers import COAL, GAS, MARKET, TIE, YEAR, series, small, tech, two_zones, with_hours

# Each setting, column and row that format 3 added.
EVERYTHING = replace(
    with_hours(
        two_zones(
            replace(MARKET, zone="North", price_profile="price", fee=2, assumed=True),
            tech("Turbine", capacity=60, fuel="gas", heat_rate=10, zone="South", emission_rate=0.5),
            tech("Engines", capacity=30, outage_rate=0.1, unit_size=10, zone="South"),
            tech("Dam", capacity=9, ready_profile="cold", repair_hours=9, zone="North"),
            tech("Cut", cost=900, demand_side=True, flexible_share=0.5, zone="South"),
            line=replace(TIE, efficiency=0.9),
            yearly=[
                series("fuel_price", "per MMBtu", {2030: 4}, "gas"),
                series("added_load", "average MW", {2030: 5}),
            ],
            reliability_measure="hours",
            reliability_from=2030,
            use_zones=False,
        ),
        demand=[80, 120],
        price=[-5, 60],
        cold=[1, 0.9],
    ),
    weather=Hours.of({"demand": [70, 90, 110, 130], "cold": [1, 1, 0.8, 0.9]}),
)
# Their plans break the rules of format 4: saved load was clean, was sold, and was not in the peak.
SAVING = small(
    COAL,
    tech("Wind", capacity=200, cost=60),
    tech("Efficiency", capacity=20, cost=10, demand_side=True),
    yearly=[series("clean_share", "%", {2030: 50})],
)
SELLING = small(
    tech("Cut", capacity=150, cost=40, demand_side=True), replace(MARKET, capacity=100, cost=60)
)
PEAKY = with_hours(
    small(replace(GAS, capacity=210, firm_share=0.9), reserve_margin=0.1), demand=[2, 0.5, 0.5, 1]
)
# Synthetic weather gave each plant the outage curve that its name suggested.
NAMED = replace(
    small(
        tech("Old coal", capacity=100, cost=30, outage_rate=0.1, unit_size=50),
        tech(
            "Unit 7",
            cost=40,
            outage_rate=0.05,
            fuel="gas",
            block_size=40,
            max_blocks=9,
            fixed_cost=50,
        ),
        reliability_standard=0.1,
        reserve_shortfall_cost=900,
        shortfall_cost=9000,
    ),
    hours=Hours.of({"demand": np.ones(YEAR)}, source="Synthetic weather of Texas"),
)
PLANNED = {"Saving": SAVING, "Selling": SELLING, "Peaky": PEAKY, "Named": NAMED}
