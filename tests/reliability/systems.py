"""Systems whose reliability is known."""

import numpy as np

from tests.helpers import small, tech, with_hours

# The IEEE Reliability Test System: IEEE Trans. PAS-98(6), 1979. Loads are in % of each peak.
_WEEKS = """
86.2 90 87.8 83.4 88 84.1 83.2 80.6 74 73.7 71.5 72.7 70.4 75 72.1 80 75.4 83.7 87 88 85.6 81.1
90 88.7 89.6 86.1 75.5 81.6 80.1 88 72.2 77.6 80 72.9 72.6 70.5 78 69.5 72.4 72.4 74.3 74.4 80
88.1 88.5 90.9 94 89 94.2 97 100 95.2
"""
_DAYS = 93, 100, 98, 96, 94, 77, 75
# Winter, summer, and spring and autumn; for each, a weekday and then a weekend.
_HOURS = """
67 63 60 59 59 60 74 86 95 96 96 95 95 95 93 94 99 100 100 96 91 83 73 63
78 72 68 66 64 65 66 70 80 88 90 91 90 88 87 87 91 100 99 97 94 92 87 81
64 60 58 56 56 58 64 76 87 95 99 100 99 100 100 97 96 96 93 92 92 93 87 72
74 70 66 65 64 62 62 66 81 86 91 93 93 92 91 91 92 94 95 95 100 93 88 80
63 62 60 58 59 65 72 85 95 99 100 99 93 92 90 88 90 92 96 98 96 90 80 70
75 73 69 66 65 65 68 74 83 89 92 94 91 90 90 86 85 88 92 100 97 95 90 85
"""
# MW, units, outage rate, hours to repair
_UNITS = (
    (12, 5, 0.02, 60),
    (20, 4, 0.1, 50),
    (50, 6, 0.01, 20),
    (76, 4, 0.02, 40),
    (100, 3, 0.04, 50),
    (155, 4, 0.04, 40),
    (197, 3, 0.05, 50),
    (350, 1, 0.08, 100),
    (400, 2, 0.12, 150),
)


def plant(name, mw, units, rate, repair=48, **more):
    outages = {"unit_size": mw, "outage_rate": rate, "repair_hours": repair}
    return tech(name, capacity=mw * units, cost=20, **outages, **more)


def with_load(megawatts, *plants, **settings):
    case = small(*plants, load=np.mean(megawatts), **{"shortfall_cost": 1000} | settings)
    return with_hours(case, demand=megawatts)


def rts_79():
    weeks = np.array(_WEEKS.split(), dtype=float)
    hours = np.array(_HOURS.split(), dtype=float).reshape(3, 2, 24)
    seasons = np.repeat([0, 2, 1, 2, 0], [8, 9, 13, 13, 9])
    load = [
        2850e-6 * week * day * hours[season, int(n > 4)]
        for week, season in zip(weeks, seasons, strict=True)
        for n, day in enumerate(_DAYS)
    ]
    return with_load(np.concatenate(load), *(plant(f"U{each[0]}", *each) for each in _UNITS))
