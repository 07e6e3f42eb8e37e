"""PyPSA opens the exported folder, and finds the plan's running cost."""

import json

import pytest
from pytest import approx

from model.cli.parser import main
from model.reporting.exports.pypsa_folder import pypsa_files
from tests.helpers import TESTS, exact, known_4, small, tech, with_hours
from tests.solving.hourly import random_cases

pytestmark = [pytest.mark.xdist_group("pypsa"), pytest.mark.filterwarnings("ignore::FutureWarning")]


def optimised(folder):
    import pypsa

    network = pypsa.Network(folder)
    status = network.optimize(
        log_to_console=False, include_objective_constant=False, io_api="direct"
    )
    assert status == ("ok", "optimal")
    return network


def exported(plan, folder, *node):
    for name, data in pypsa_files(plan, *node).items():
        (folder / name).write_bytes(data)
    return optimised(folder)


def test_by_hand(tmp_path):
    # Loads of 50 and 150 MW. The battery moves 20 MW from the first hour to the second, and loses
    # a fifth, so coal makes 70 and 100 MW, and gas 34 MW.
    case = small(
        tech("Coal", capacity=100, cost=10),
        tech("Gas", capacity=100, cost=50),
        tech("Battery", capacity=20, storage_hours=1, efficiency=0.8),
    )
    network = exported(exact(with_hours(case, demand=[50, 150])), tmp_path)
    assert network.objective == approx(4380 * (170 * 10 + 34 * 50))
    assert network.meta["running_cost"] == approx(4380 * (170 * 10 + 34 * 50))
    assert network.generators["p_nom"].to_dict() == {"Coal": 100, "Gas": 100}
    assert not network.generators["p_nom_extendable"].any()
    assert "Not carried over:\n- Orders" in (tmp_path / "README.txt").read_text("utf-8")


def agree(plan, folder):
    network = exported(plan, folder)
    ours = network.meta["running_cost"]
    room = 2e-4 * (abs(ours) + 1e-3 * abs(plan.expected_cost)) + 1
    assert network.objective <= ours + room
    # At λ = 0 cost only breaks ties, and may not have been minimised.
    assert network.objective >= ours - room or plan.case.settings.cost_weight == 0


@pytest.mark.parametrize(
    ("read", "name"),
    [(known_4, name) for name in ("hydrogen_in_three_parts", "reservoir_holds_all")],
)
def test_known_cases(read, name, tmp_path):
    agree(exact(read(name)), tmp_path)


@pytest.mark.parametrize(
    "make", ["random_case", "random_network", "random_demand_side", "random_format_4"]
)
@pytest.mark.parametrize(
    "seed",
    [
        0,
        1,
        *(pytest.param(n, marks=[pytest.mark.long, pytest.mark.exhaustive]) for n in range(2, 24)),
    ],
)
def test_random_cases(make, seed, tmp_path):
    plan = exact(getattr(random_cases, make)(seed), gap=1e-6)
    if plan.found:
        agree(plan, tmp_path)
    else:
        assert plan.status == "infeasible"


@pytest.mark.parametrize("name", ["=1+1", "NA", "2030", "power", 'Kraftwerk Süd, "alt"'])
def test_any_name_stays_text(name, tmp_path):
    case = small(
        tech(name, capacity=200, cost=10, profile="wind", availability=0.5),
        tech("Gas", capacity=100, cost=50),
    )
    network = exported(exact(with_hours(case, wind=[1, 3])), tmp_path)
    assert network.objective == approx(4380 * (150 * 10 + 50 * 50))
    assert "\n=" not in (tmp_path / "generators.csv").read_text("utf-8")


def test_the_command(tmp_path, capsys):
    def export(name, *more):
        case = str(TESTS / "cases/known_4" / name)
        return main(["export", case, "--to", "pypsa", "--out", str(tmp_path), *more])

    assert export("reservoir_holds_all") == 0
    assert "running cost" in capsys.readouterr().out
    assert export("coal_is_converted", "--json") == 0
    facts, network = json.loads(capsys.readouterr().out), optimised(tmp_path)
    assert facts["year"] == known_4("coal_is_converted").last_year
    assert network.storage_units.empty  # the first export's reservoir is put aside
    assert network.objective == approx(facts["running_cost"])
    assert export("coal_is_converted", "--year", "1066") == 2
    assert "1066 is not planned" in capsys.readouterr().err
    assert export("coal_is_converted", "--scenario", "bse") == 2
    assert "base" in capsys.readouterr().err
