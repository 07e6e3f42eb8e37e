"""The only place that calls HiGHS."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..case.schema import Floats, Ints
from ..formulation.program import Program
from ..parallel.watch import NO_LIMIT, Clock, SolverError

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_ZERO_PRICE = 1e-7  # HiGHS's dual feasibility tolerance
WHOLE = 1e-11  # closer than this to a whole number is whole
# Work, as a fixed part and a part for each row, column and coefficient. Fitted to the seconds that
# the cases in tests/cases/speed take, with the Python around each call.
_SOLVE_WORK = 2e-4, 2e-7
_ITERATION_WORK = 1e-5, 7e-10  # of the simplex method
_CHECK_WORK = 3e-4, 3e-7  # between two calls back from branch and cut, which counts no iterations
_EARLY_NODES, _EARLY_WEIGHT = 10, 3  # its first nodes take longer, with cuts and strong branching
# As it is, and then afresh. Presolve can prove an infeasibility that the methods alone cannot.
_ATTEMPTS: tuple[dict[str, str], ...] = (
    {},
    {"solver": "simplex"},
    {"solver": "ipm"},
    {"presolve": "on"},
)
_MOST_ITERATIONS = 2**31 - 1


class OutOfTime(Exception):
    """The clock ran out inside a linear programme."""


def _new_highs(**options: Any) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS has no option {name} = {value}. Upgrade highspy.")
    return highs


def _run(highs: Any) -> None:
    """HiGHS keeps a pool of threads, and will not run with another count than it started with."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        release_threads()
        highs.run()


def release_threads() -> None:
    """Lets the next user of highspy in this thread choose a count of their own."""
    highspy.Highs.resetGlobalScheduler(True)


def _work(highs: Any, rate: tuple[float, float]) -> float:
    return float(rate[0] + rate[1] * (highs.getNumRow() + highs.getNumCol() + highs.getNumNz()))


def _unit(objective: Floats) -> float:
    """A power of two near the typical coefficient, so that HiGHS's tolerances suit any weights."""
    sizes = np.abs(objective[objective != 0])
    return 2.0 ** round(math.log2(np.median(sizes))) if len(sizes) else 1.0


def _load(highs: Any, p: Program, unit: float, whole: bool) -> None:
    a = p.matrix
    status = highs.passModel(
        *a.shape[::-1],
        a.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        p.objective / unit,
        p.lower,
        p.upper,
        p.row_lower,
        p.row_upper,
        a.indptr,
        a.indices,
        a.data,
        (p.integer & whole).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("Some inputs are too large for the solver. Check their units.")


class Lp:
    """A programme's linear relaxation, kept in HiGHS so that each solve starts from the last."""

    def __init__(
        self, program: Program, clock: Clock = NO_LIMIT, presolve: bool = False, unit: float = 0
    ) -> None:
        """`unit` is the size of a typical cost, where the median is not that."""
        self.clock = clock
        # Devex pricing is a third quicker than the default on these programmes.
        self._highs = _new_highs(
            presolve="on" if presolve else "off", simplex_dual_edge_weight_strategy=1
        )
        self._unit = unit or _unit(program.objective)
        self.program = program
        _load(self._highs, program, self._unit, whole=False)

    def load(self, program: Program) -> None:
        """Changes to a programme of the same shape, keeping the basis."""
        basis = self.basis
        self.program = program
        _load(self._highs, program, self._unit, whole=False)
        self.basis = basis

    def solve(self) -> float:
        """The optimum, or infinity where there is no solution."""
        highs, clock = self._highs, self.clock
        iteration = _work(highs, _ITERATION_WORK)
        for fallback in _ATTEMPTS:
            left = clock.left
            if not left:
                raise OutOfTime
            highs.setOptionValue("time_limit", highs.getRunTime() + left)
            most = math.ceil(min(clock.work_left / iteration, _MOST_ITERATIONS))
            highs.setOptionValue("simplex_iteration_limit", most)
            if fallback:  # numerical trouble: start afresh
                highs.clearSolver()
            usual = {name: highs.getOptionValue(name)[1] for name in fallback}
            for name, value in fallback.items():
                highs.setOptionValue(name, value)
            _run(highs)
            iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            clock.meter.add(_work(highs, _SOLVE_WORK) + iterations * iteration)
            for name, value in usual.items():
                highs.setOptionValue(name, value)
            status = highs.getModelStatus()
            if status in (_Status.kOptimal, _Status.kModelEmpty):
                return float(highs.getObjectiveValue() * self._unit)
            if status in _INFEASIBLE:
                return math.inf
            if status == _Status.kTimeLimit:
                clock.cut_short()
            if status in (_Status.kTimeLimit, _Status.kIterationLimit):
                raise OutOfTime
        raise SolverError(
            f"The solver gave up ({highs.modelStatusToString(status)}). "
            "Look for inputs that are many powers of ten too large or too small."
        )

    @property
    def x(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def duals(self) -> Floats:
        """The change in the optimum per unit of each row's bound."""
        return np.array(self._highs.getSolution().row_dual) * self._unit

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual) * self._unit

    @property
    def ray(self) -> Floats | None:
        """Row multipliers that prove infeasibility, signed like the duals."""
        _, found, ray = self._highs.getDualRay()
        return np.asarray(ray) if found else None

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None and basis.valid:
            self._highs.setBasis(basis)

    def add_rows(self, matrix: sparse.csr_array, lower: Floats) -> None:
        """Adds matrix x ≥ lower. `program` stays as it was."""
        count = len(lower)
        upper = np.full(count, math.inf)
        self._highs.addRows(
            count, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def set_row_floors(self, rows: Ints, lower: Floats) -> None:
        """Of rows that `add_rows` added."""
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, lower + math.inf)

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve_within(self, columns: Ints, lower: Floats, upper: Floats) -> float:
        """`solve` with these bounds kept exactly: HiGHS's tolerance would let through a sliver of
        a large block, which presolve takes out."""
        self.set_bounds(columns, lower, upper)
        value = self.solve()
        x = self.x[columns] if math.isfinite(value) else lower
        if np.abs(x - np.clip(x, lower, upper)).max(initial=0) > WHOLE:
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "on")
            try:
                value = self.solve()
            finally:
                self._highs.setOptionValue("presolve", "off")
        return value

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def break_ties(self, objectives: Sequence[Floats]) -> Floats:
        """After a solve: the optimum that is best by each of these objectives in turn.

        Whatever has a price is held where it is, which keeps to the optimal face exactly.
        """
        highs, x = self._highs, self.x
        for objective in objectives:
            solution = highs.getSolution()
            columns = np.flatnonzero(np.abs(solution.col_dual) > _ZERO_PRICE)
            rows = np.flatnonzero(np.abs(solution.row_dual) > _ZERO_PRICE).astype(np.int32)
            activity = np.array(solution.row_value)[rows]
            self.set_bounds(columns, x[columns], x[columns])
            highs.changeRowsBounds(len(rows), rows, activity, activity)
            highs.changeColsCost(
                len(x), np.arange(len(x), dtype=np.int32), objective / _unit(objective)
            )
            if math.isinf(self.solve()):
                break
            x = self.x
        return x


def dispatch(
    program: Program, x: Floats, ties: Sequence[str] = (), clock: Clock = NO_LIMIT
) -> Floats | None:
    """The best solution with the whole-number columns of `x`, or None if they allow none.

    `ties` names the programme's other objectives, which decide between equal optima. The work
    counts on `clock`, which does not end it.
    """
    whole = np.clip(np.round(x), program.lower, program.upper)[program.integer]
    lp = Lp(program.fixed(program.integer, whole), Clock(meter=clock.meter), presolve=True)
    if math.isinf(lp.solve()):
        return None
    return lp.break_ties([getattr(program, name) for name in ties])


def solve_mip(
    program: Program,
    start: Floats | None,
    gap: float,
    clock: Clock,
    report: Callable[[Floats | None, float], bool] | None = None,
    strict: bool = False,
) -> tuple[Floats | None, float]:
    """HiGHS's own branch and cut. Gives its best solution, if any, and its bound.

    `report(x, bound)` hears of progress, with x where it is new, and ends the solve by giving True.
    """
    # With a good start, HiGHS's heuristics cost more than they find.
    heuristics = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    highs = _new_highs(
        time_limit=clock.left,
        mip_rel_gap=float(gap),
        mip_abs_gap=0.0,
        mip_find_analytic_centre=False,
        mip_feasibility_tolerance=1e-9 if strict else 1e-6,
        **{f"mip_heuristic_run_{name}": start is None for name in heuristics},
    )
    unit = _unit(program.objective)
    _load(highs, program, unit, whole=True)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    step = _work(highs, _CHECK_WORK)

    def on_check(event: Any) -> None:
        is_early = event.data_out.mip_node_count < _EARLY_NODES
        clock.meter.add(step * (_EARLY_WEIGHT if is_early else 1))
        if (report and report(None, event.data_out.mip_dual_bound * unit)) or not clock.left:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(on_check)
    if report:
        highs.cbMipImprovingSolution.subscribe(
            lambda event: report(np.array(event.data_out.mip_solution), -math.inf)
        )
    _run(highs)
    clock.meter.add(step)
    if highs.getModelStatus() == _Status.kTimeLimit:
        clock.cut_short()
    if highs.getModelStatus() in _INFEASIBLE:
        return None, math.inf
    info = highs.getInfo()
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    bound = info.mip_dual_bound * unit if info.valid else -math.inf
    return (np.array(highs.getSolution().col_value) if found else None), bound
