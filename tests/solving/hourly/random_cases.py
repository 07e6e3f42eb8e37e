"""Seeded hourly cases, small enough for HiGHS whole, and as awkward as the format allows."""

from dataclasses import replace

import numpy as np

from model.case.schema import Zone
from tests.helpers import YEAR, branch, series, small, tech, with_hours


def weather(random, rows):
    day = 2 * np.pi * np.arange(rows) / min(rows, 24)
    gusts = np.convolve(random.normal(0, 0.3, rows + 7), np.ones(8) / 3, "valid")
    return {
        "demand": (1 - 0.25 * np.cos(day - 1)) * random.uniform(0.85, 1.15, rows),
        "heat_demand": (1 + 0.4 * np.cos(day)) * random.uniform(0.6, 1.4, rows),
        "sun": np.maximum(-np.cos(day), 0) * random.uniform(0.3, 1, rows),
        "wind": np.append(np.clip(0.35 + gusts, 0, 1)[1:], 0.5),
    }


def random_case(seed):
    """Odd seeds have over 200 rows, and a seed has `seed % 5` stores."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    def chance(share):
        return bool(random.random() < share)

    def about(value):
        return float(value * random.uniform(0.6, 1.4))

    rows = pick(201, 216, 241) if seed % 2 else pick(3, 24, 24, 48, 48, 199)
    years = pick(1, 1, 2) if rows > 100 else pick(1, 2, 3)
    size, money = pick(1e-4, 0.01, 1, 1, 1, 100, 3000), pick(1e-3, 1, 1, 1, 1e4)
    has_heat = chance(0.4)

    def plant(name, capacity, cost, build_cost=0, output="power", **columns):
        if build_cost:
            columns |= {
                "block_size": size * pick(10, 25, 40),
                "max_blocks": pick(3, 8, 20),
                "build_cost": money * about(build_cost),
                "lifetime": pick(1, 20, 20, 20, 30),
                "lead_time": pick(0, 0, 0, years - 1),
            }
        capacity, cost = size * about(capacity), money * about(cost)
        return tech(name, output, capacity=capacity, cost=cost, **columns)

    joint = {"power_share": pick(0.3, 0.5)} if has_heat and chance(0.7) else {}
    closing = {"can_close": True, "existing_fixed_cost": money * about(60)} if chance(0.25) else {}
    fleet = [
        plant("Coal", 50, 30, emission_rate=1, availability=pick(1, 0.6), **closing),
        plant("Gas", 50, 60, 800, emission_rate=0.4, ready_share=pick(1, 0.9), **joint),
        plant("Wind", pick(0, 60, 200), pick(0, 2, -15), 1500, profile="wind", variable=True),
    ]
    if chance(0.6):
        paid = chance(0.2)
        fleet.append(plant("Solar", 60, pick(0, 10), 700, profile="sun", paid_if_unused=paid))
    if chance(0.35):
        fleet.append(plant("Hydro", 30, 3, availability=about(0.35), ready_share=0.95))
    if chance(0.3):
        fleet.append(plant("Capture", 10, 110, 3000, emission_rate=-about(0.6)))
    if chance(0.15):
        limit = size * about(12) * YEAR * years
        fleet.append(plant("Nuclear", 20, 10, waste_rate=1, waste_limit=limit))
    if has_heat:
        fleet.append(plant("Boiler", pick(10, 60), 45, 150, "heat", emission_rate=0.25))
        if chance(0.7):
            fleet.append(plant("Heat pump", pick(0, 20), 2, 700, "heat", power_use=about(0.33)))
    for number in range(seed % 5):
        capacity, build_cost = pick((20, 0), (10, 500), (0, 250))
        store = {
            "storage_hours": pick(0.5, 2, 4, 12, 100),
            "efficiency": pick(1, 0.9, 0.8, 0.4),
            "ready_share": pick(1, 1, 0.9),
            "availability": pick(1, 1, 1, 0.1),
            "emission_rate": pick(0, 0, 0, 0, 0, 0.05, -0.05),
        }
        output, cost = pick("power", "heat") if has_heat else "power", pick(0, 0, 1, 5, -4)
        fleet.append(plant(f"Store {number}", capacity, cost, build_cost, output, **store))

    settings = {
        "cost_weight": pick(1, 1, 1, 0.5, 0),
        "emission_price": 50 * money,
        "risk_weight": pick(0, 0, 0.5, 1),
        "risk_level": pick(0.5, 0.9),
        "whole_blocks": chance(0.5),
        "shortfall_cost": pick(None, 500 * money, 10_000 * money),
        "step_hours": pick(1, 1, 3),
        "discount_rate": pick(0, 0.05),
        "interest_rate": 0.05,
        "electric_heat_efficiency": pick(1, 0.9, 2.5),
        "max_variable_share": pick(None, None, None, None, 0.4),
    }
    yearly = [series("heat_demand", "average MW", {2030: size * about(40)})] * has_heat
    if chance(0.5):
        yearly.append(series("emission_cap", "t", {2030: size * YEAR * pick(0, 5, 15, 30)}))
        settings["excess_emission_cost"] = pick(None, money * about(200))
    if chance(0.3):
        yearly.append(series("clean_share", "fraction", {2030: pick(0.4, 0.7, 0.95)}))
        settings["clean_shortfall_cost"] = pick(None, money * about(100))
    if chance(0.2):
        yearly.append(series("large_load", "average MW", {2030: size * about(15)}))
    if chance(0.2):
        yearly.append(series("carbon_price", "per t", {2030: money * about(60)}))

    branches = []
    if chance(0.6):
        year = 2029 + pick(years, min(years, 2))
        parameter, name, level = pick(
            ("cost", "Gas", 2), ("availability", "Wind", 0.5), ("demand", "", 0.7)
        )
        branches = [
            branch(year, "a", 0.3, "demand", level=1.25),
            branch(year, "b", 0.7, parameter, technology=name, level=level),
        ]
    case = small(*fleet, load=100 * size, years=years, yearly=yearly, branches=branches, **settings)
    return with_hours(case, **weather(random, rows))


def random_network(seed):
    """`random_case` with up to two markets, and unless `seed % 3` is 0, zones and lines."""
    case, random = random_case(seed), np.random.default_rng([seed, 3])

    def pick(*values):
        return values[random.integers(len(values))]

    rows, gas = case.hours.rows, case.technologies[1]
    size, money = gas.capacity / 50, gas.cost / 60
    own = weather(random, rows)
    price = 60 * own["demand"] - 50 * own["wind"] + random.normal(0, 15, rows)  # some below 0
    price += max(0, 25 - price.mean())
    columns = {"price": money * price, "east": own["demand"], "cold": random.uniform(0.4, 1, rows)}
    new = {"block_size": 20 * size, "max_blocks": 4, "build_cost": 300 * money, "lifetime": 30}
    fleet = list(case.technologies)
    fleet[1] = replace(gas, ready_profile=pick("", "cold"))
    fleet[0] = replace(fleet[0], price_profile=pick("", "", "price"), fee=pick(0, 2 * money))
    for number in range(pick(0, 1, 1, 2) if seed % 3 else pick(1, 2)):
        terms = {
            "capacity": size * pick(0, 30, 80),
            "cost": money * pick(25, 50),
            "price_profile": pick("price", "price", ""),
            "sale_share": pick(0.5, 1, 2),
            "fee": money * pick(0, 1, 8),
            "emission_rate": pick(0, 0.4),
            "availability": pick(1, 1, 0.2),
            "ready_profile": pick("", "", "cold"),
        }
        fleet.append(tech(f"Market {number}", **terms, **pick({}, new)))
    names = ["North", "East", "South"][: seed % 3 + 1] if seed % 3 else []
    zones = tuple(
        Zone(
            zone=name,
            demand_share=pick(1, 2, 5) if name == "North" else pick(0, 1, 3),
            large_load_share=float(name == "East"),
            profile="east" if name == "East" else "",
        )
        for name in names
    )
    fleet = [replace(each, zone=pick(*names)) for each in fleet] if names else fleet
    for number in range(len(names) - 1 + pick(0, 1) if names else 0):
        terms = {
            "zone": names[number % len(names)],
            "to_zone": names[(number + 1) % len(names)],
            "capacity": size * pick(15, 40, 200),
            "efficiency": pick(1, 0.97, 0.8),
            "cost": money * pick(0, 0, 1),
            "availability": pick(1, 1, 0.5),
            "ready_profile": pick("", "", "cold"),
        }
        fleet.append(tech(f"Line {number}", **terms, **pick({}, new)))
    case = replace(case, technologies=tuple(fleet), zones=zones)
    case = case.with_settings(use_zones=pick(True, True, True, True, False))
    return with_hours(case, **case.hours.columns, **columns)


def random_demand_side(seed):
    """`random_network` with load to cut and to shift, together more than there is at night."""
    case = random_network(seed)
    gas = case.technologies[1]
    own = {"demand_side": True, "zone": gas.zone}
    cut = tech("Cut", capacity=1.4 * gas.capacity, cost=gas.cost / 4, **own)
    shift = tech("Shift", capacity=gas.capacity, storage_hours=3, efficiency=0.95, **own)
    return replace(case, technologies=(*case.technologies, cut, shift))


def random_format_4(seed):
    """`random_network` with at most one of its stores, deep markets, and some of: a reservoir,
    hydrogen in parts, a conversion and a single unit."""
    case, random = random_network(seed), np.random.default_rng([seed, 4])

    def pick(*values):
        return values[random.integers(len(values))]

    coal, gas, *others = (
        t for t in case.technologies if t.technology[:5] != "Store" or t.technology == "Store 1"
    )
    size, money, rows = gas.capacity / 50, gas.cost / 60, case.hours.rows
    zones = [zone.zone for zone in case.zones] or [""]

    def new(name, build_cost, **columns):
        blocks = {"block_size": 10 * size, "max_blocks": pick(3, 9), "lifetime": 25}
        return tech(name, build_cost=build_cost * money, zone=pick(*zones), **blocks, **columns)

    fleet = [
        replace(t, price_impact=money * pick(0, 10, 60)) if t.sale_share else t for t in others
    ]
    branches = case.branches
    if seed % 4:
        dam = {
            "capacity": size * pick(0, 40, 120),
            "availability": pick(0.15, 0.4, 0.9),
            "storage_hours": pick(1, 8, 60, 2000),
            "charge_share": pick(None, None, 0.5),
            "efficiency": pick(1, 0.75),
            "ready_share": pick(1, 0.9),
            "cost": money * pick(0, 3),
            "variable": pick(False, True),
            "clean": pick(None, False),
        }
        fleet.append(new("Dam", 2500, profile="inflow", **dam))
        fleet += pick(
            [],
            [new("Higher dam", 60, part_of="Dam", storage_hours=10)],
            [new("Pumps", 100, part_of="Dam")],
        )
        branches += tuple(
            replace(b, parameter="availability", technology="Dam", level=0.6) for b in branches[:1]
        )
    if seed % 4 in (0, 3):
        turbine = {
            "capacity": size * pick(0, 0, 20),
            "charge_share": 0,
            "efficiency": pick(0.35, 0.6),
        }
        fleet += [
            new("Turbine", pick(100, 400), **turbine),
            new("Electrolyser", pick(50, 300), part_of="Turbine", ready_share=pick(1, 0.9)),
            new("Cavern", pick(5, 100), part_of="Turbine", storage_hours=pick(5, 100)),
        ]
    if pick(True, False):
        coal = replace(coal, can_close=True, unit_size=pick(None, coal.capacity))
        fleet.append(
            new("Conversion", pick(100, 600), replaces="Coal", cost=35 * money, emission_rate=0.1)
        )
    if pick(True, False):
        unit = {"capacity": 30 * size, "unit_size": 30 * size, "zone": pick(*zones)}
        fleet.append(
            tech(
                "Unit",
                cost=40 * money,
                can_close=True,
                existing_fixed_cost=money * pick(40, 150),
                **unit,
            )
        )
    if gas.power_share is None:
        gas = replace(gas, heat_rate_spread=pick(0, 0.05, 0.3))
    inflow = np.exp(np.sin(2 * np.pi * np.arange(rows) / rows) + random.normal(0, 0.3, rows))
    case = replace(case, technologies=(coal, gas, *fleet), branches=branches)
    if rows > 100:  # HiGHS alone would take minutes
        case = case.with_settings(whole_blocks=False)
    return with_hours(case, **case.hours.columns, inflow=inflow * (random.random(rows) > 0.1))
