from dataclasses import replace

import pytest

from model import builtin_cases, load_case, solve
from model.catalogue.sizing import fitted
from model.catalogue.technologies import catalogue
from model.files.reading.document import checked


@pytest.mark.parametrize("name", builtin_cases())
def test_every_entry_can_be_added_to_every_built_in_case(name):
    case = load_case(name)
    for entry in catalogue():
        case = checked(replace(case, technologies=(*case.technologies, fitted(entry, case))))
    assert len(case.technologies) == len(load_case(name).technologies) + len(catalogue())
    case = case.with_settings(use_hours=name.startswith("texas"))  # many stores are slow
    assert solve(
        replace(case, branches=(), last_year=case.first_year + 3), gap=0.05, workers=1
    ).found


def test_heat_rates_are_on_the_higher_heating_value():
    """No plant passes 100 % on it, and gas then emits EIA's 53.1 kg/MMBtu."""
    for entry in catalogue().values():
        assert not 0 < entry.heat_rate < 3.412
        if entry.fuel == "gas" and entry.block_size and "capture" not in entry.technology.lower():
            burnt = entry.heat_rate * (entry.power_share or 1)
            assert entry.emission_rate == pytest.approx(0.0531 * burnt, 0.01)


def test_costs_are_in_dollars_of_2025():
    """NREL has 2,640 USD of 2020, and the CPI rose from 258.8 to 321.9."""
    assert catalogue()["Pumped hydro"].build_cost == pytest.approx(2640 * 321.9 / 258.8, 1e-3)
