"""Countries and states from their public figures alone. Real figures are Ember's and EIA's."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from benchmarks.regions import POINTS, SHED, judged
from model import load_case
from model.case.errors import CaseError
from model.catalogue import data_files
from model.catalogue.region_figures import TABLE, regions_with_figures
from model.cli.parser import main
from model.importers.assembly.to_case import Choices
from model.importers.identify import read_dropped
from model.importers.named_regions import linked_region, region_case, region_key, region_keys
from model.importers.region_import import import_files
from model.reporting.topics.plan.bills import bill_text
from model.reporting.topics.plan.origins import origins_notes
from model.results.bills import USUAL
from model.studies.sensitivity import influence
from model.weather.adapting import monthly
from tests.helpers import COAL, EXACT, GAS, SHARED, exact, needs_shared, small, tech


def techs(name):
    return {tech.technology: tech for tech in region_case(name, 2027).case.technologies}


def test_there_are_about_200_countries_and_all_the_states_in_under_2_mb():
    places = regions_with_figures().values()
    assert sum(not place.within for place in places) >= 195
    assert sum(bool(place.within) for place in places) >= 50
    assert Path(data_files.__file__).with_name(TABLE).stat().st_size < 2e6


def test_every_key_leads_back_to_its_region():
    keys = region_keys(2030)
    assert len(keys) == len(regions_with_figures())
    assert [key for key in keys if region_key(key) != key] == []
    assert region_key("KEN-2030") == "kenya-2030" and region_key("ohio").startswith("ohio-20")
    assert {"georgia-country-2030", "georgia-us-state-2030"} < keys.keys()
    for other in "texas-2027-2042", "own-12345678", "kenya-9999", "Austin, TX", "":
        assert linked_region(other) is None


def test_kenya_has_its_own_fleet_and_only_what_can_be_had_there():
    kenya = techs("Kenya")
    assert not [name for name, tech in kenya.items() if tech.is_plant and tech.fuel == "gas"]
    assert kenya["Geothermal"].capacity > 850 and kenya["Geothermal"].block_size
    assert any(tech.is_demand_side and tech.block_size for tech in kenya.values())
    assert 0.16 < kenya["Solar"].availability < 0.22


def test_an_island_has_no_market():
    assert not any(tech.is_market for tech in techs("New Zealand").values())
    assert any(tech.is_market for tech in techs("Italy").values())


def test_colombia_has_its_own_seasons_and_a_reservoir():
    months = monthly(region_case("Colombia", 2027).case.hours.columns["demand"])
    assert 0.95 < months.min() < 0.99 and 1.01 < months.max() < 1.04
    assert techs("Colombia")["Hydro"].is_reservoir


def test_growth_follows_the_last_ten_years_within_bounds():
    def growth(name):
        demand = region_case(name, 2027).case.base("demand")
        return demand[1] / demand[0] - 1

    assert growth("Germany") == approx(0.005, abs=5e-4)  # it has fallen
    assert growth("Vietnam") == approx(0.05 / 1.15, abs=2e-3)  # 5 % of 2024's, of a real 8 %


def test_a_bill_is_per_kwh_where_no_household_is_known():
    plan = exact(small(COAL, GAS, years=2))
    assert "a month" not in bill_text(plan, USUAL)
    assert "3,000 kWh a year" in bill_text(plan, replace(USUAL, use=3))
    assert not region_case("Kenya", 2027).case.series("household_use")


def test_a_file_replaces_its_own_figures_and_leaves_the_rest():
    own = read_dropped(b"Name,Fuel,MW\nOlkaria,Geothermal,1000\n", "ours.csv")
    figures = import_files([own], "Kenya", Choices(2027)).figures.set_index("Figure")
    assert figures.loc["Geothermal capacity", ["Value", "Origin"]].tolist() == [
        "1,000 MW in 2027",
        "Yours",
    ]
    assert figures.loc[["Hydro capacity", "Demand"], "Origin"].tolist() == ["Public"] * 2


def test_a_utility_that_bears_a_states_name_gets_none_of_its_figures():
    own = read_dropped(b"Name,Fuel,MW\nHarbour,Gas,300\n", "ours.csv")
    assert "Coal capacity" not in set(import_files([own], "Ohio", Choices(2027)).figures["Figure"])


def test_the_command_needs_no_file(tmp_path, capsys):
    assert main(["import", "--region", "Peru", "--from", "2027", "--out", str(tmp_path)]) == 0
    assert load_case(tmp_path).technologies == region_case("Peru", 2027).case.technologies
    assert "Where each figure is from" in capsys.readouterr().out
    with pytest.raises(CaseError, match=r"no public figures for 'Kenia'.*Kenya"):
        import_files((), "Kenia")


@pytest.mark.parametrize("name", ["Kenya", "Poland", "Ohio", "Japan", "Chile", "Fiji", "Nepal"])
def test_the_first_year_is_served_and_near_the_real_mix(name):
    row = judged(name, is_first_year=True)
    assert row["shed"] <= SHED and abs(row["points"]) <= POINTS and not row["impossible"]


def test_what_moves_a_plan_most():
    # Gas has 100 MW for a load of 100, so wind is built for its fuel alone: it costs 45 against 50.
    # A quarter off that fuel, or on wind's build cost, leaves none of its 200 MW. With a tenth less
    # yield it just breaks even.
    wind = tech(
        "Wind", availability=0.5, block_size=1, max_blocks=999, build_cost=197.1, lifetime=1
    )
    found = influence(exact(small(GAS, wind)), EXACT)
    assert found.ordered == approx(200)
    assert found.moved["Fuel costs", "±25 %"] == found.moved["Build costs", "±25 %"] == approx(200)
    assert found.moved["Demand", "±5 %"] == approx(10)
    (note,) = origins_notes(small(GAS), region_case("Kenya", 2027), found)
    assert " public, " in note.text and "most: fuel costs; build costs;" in note.text
    assert "Fuel costs ±25 % changes 200 MW" in note.detail


@needs_shared
@pytest.mark.long
@pytest.mark.exhaustive
def test_the_script_rebuilds_the_table(tmp_path, monkeypatch):
    from benchmarks import build_regions

    table = Path(data_files.__file__).with_name(TABLE).read_bytes()
    monkeypatch.setattr(data_files, "__file__", str(tmp_path / "data_files.py"))
    build_regions.main(SHARED)
    assert (tmp_path / TABLE).read_bytes() == table


def test_a_small_correction_leaves_the_market_as_it_was():
    own = read_dropped(b"Name,Fuel,MW\nJorf Lasfar,Coal,4100\n", "ours.csv")
    (public,) = (tech for tech in techs("Morocco").values() if tech.is_market)
    case = import_files([own], "Morocco", Choices(2027)).case
    (market,) = (tech for tech in case.technologies if tech.is_market)
    assert market.capacity * market.firm_share >= public.capacity * public.firm_share
    assert market.capacity * market.sale_share == approx(public.capacity * public.sale_share, 0.05)
    assert case.description.startswith("Figures: 2 yours, ")  # the MW, and the unit


def test_dams_in_a_long_drought_keep_their_megawatts():
    assert techs("Morocco")["Hydro"].capacity >= 1310


def test_the_warning_names_the_oldest_figures():
    assert any(
        "Coal" in text and "from 2018" in text for text in region_case("Texas", 2027).warnings
    )
