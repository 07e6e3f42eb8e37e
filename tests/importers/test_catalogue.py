from dataclasses import replace

import pytest

from model import builtin_cases, load_case, solve
from model.files.reading.document import checked
from model.importers.catalogue import catalogue, fitted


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
