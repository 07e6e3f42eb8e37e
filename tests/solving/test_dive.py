import numpy as np

from model.case.tree import build_tree
from model.formulation.matrix import compile_tree
from model.formulation.scale import Scale
from model.parallel.watch import SolverError
from model.solving.highs import Lp
from model.solving.mip.dive import quick_dive
from tests.helpers import GAS, small, tech


def test_a_choice_that_highs_gives_up_on_is_passed_over():
    """The relaxation builds 3⅓ blocks. Three cannot be solved, so the dive takes four."""
    wind = tech("Wind", block_size=30, max_blocks=9, build_cost=876, lifetime=10)
    tree = build_tree(small(GAS, wind))
    program = compile_tree(tree, Scale.of(tree))
    whole = program.integer

    class Failing(Lp):
        def solve(self):
            value = super().solve()
            if np.allclose(self.x[whole], 3):
                raise SolverError("Made to fail.")
            return value

    assert quick_dive(Failing(program), program.lower[whole], program.upper[whole])[whole] == 4
