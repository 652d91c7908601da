"""The solver as CVXPY sees it."""

from contextvars import ContextVar
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.constraints import SOC, ExpCone, PowCone3D, SvecPSD
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from conicd._errors import ConicdError
from conicd._problem import ProblemState
from conicd._service import Service
from conicd._wire import Json

NAME = "CONICD"
#: The problem whose `solve` is running. CVXPY shows a solver only what it has compiled.
SOLVING: ContextVar[Any] = ContextVar("solving", default=None)

LIMITS = {"IterationLimit": "max_iterations", "TimeLimit": "time_limit", "NodeLimit": "its limit on nodes"}
STATUSES = {
    "Optimal": settings.OPTIMAL,
    "Infeasible": settings.INFEASIBLE,
    "Unbounded": settings.UNBOUNDED,
    "AlmostOptimal": settings.OPTIMAL_INACCURATE,
    "AlmostInfeasible": settings.INFEASIBLE_INACCURATE,
    "AlmostUnbounded": settings.UNBOUNDED_INACCURATE,
    **dict.fromkeys(LIMITS, settings.USER_LIMIT),
}


class NoSolutionError(ConicdError):
    """CVXPY has no status for a solve that ends without a point, and its own error would not say why."""

    def __init__(self, result: Json, statistics: Json) -> None:
        limit = LIMITS.get(result["status"])
        cause = f"reached {limit} before it had a point to return" if limit else f"ended as {result['status']}"
        details = [warning["detail"] for warning in result.get("warnings", [])]
        super().__init__(" ".join([f"conicd {cause}, after {result['solve_time']:.3g} s.", *details]), "no_solution")
        self.statistics = statistics


class ConicdSolver(ConicSolver):  # type: ignore[misc]
    """Pass it as `problem.solve(solver=...)`. Further keywords of that call are the service's settings.

    Without a URL, the service is that of CONICD_URL, or else a private one. That is also what
    `solver="CONICD"` means. The key, if none is given, is that in CONICD_API_KEY.
    """

    MIP_CAPABLE = True
    # With True, CVXPY also hands over bounds that it infers for its own auxiliary variables, and those can be wrong:
    # 0 times an infinite bound in a matrix product is NaN, which a later product turns into 0. With False, it
    # writes the user's `bounds=` as rows and infers nothing.
    BOUNDED_VARIABLES = False
    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, ExpCone, PowCone3D, SvecPSD]
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True
    EXP_CONE_ORDER = [0, 1, 2]

    def __init__(self, url: str | None = None, api_key: str | None = None) -> None:
        super().__init__()
        self._service = Service.at(url, api_key)

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a problem's compilation, and so its model, only while the solver compares equal."""
        return isinstance(other, ConicdSolver) and self._service == other._service

    def __hash__(self) -> int:
        return hash(self._service)

    def name(self) -> str:
        return NAME

    def import_solver(self) -> None:
        """There is nothing to import."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Json) -> str:
        return "@misc{conicd, title = {conicd: an HTTP service for conic optimisation}}"

    def apply(self, problem: Any) -> tuple[Json, Any]:
        """Adds the objective's constant, so that the tolerance applies to the value that the user sees."""
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        for key, places in ((settings.INT_IDX, problem.x.integer_idx), (settings.BOOL_IDX, problem.x.boolean_idx)):
            data[key] = [int(place[0]) for place in places]
        return data, inverse_data

    def solve_via_data(
        self, data: Json, warm_start: bool, verbose: bool, solver_opts: Json, solver_cache: Json | None = None
    ) -> Json:
        cache = {} if solver_cache is None else solver_cache
        state: ProblemState = cache.setdefault(self.name(), ProblemState(self._service))
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        problem = SOLVING.get()
        is_own = problem is not None and problem._solver_cache is solver_cache
        return state.solve(data, options | {"warm_start": bool(warm_start)}, verbose, problem if is_own else None)

    def invert(self, solution: Json, inverse_data: Any) -> Any:
        status = STATUSES.get(solution["status"], settings.SOLVER_ERROR)
        statistics = {
            settings.SOLVE_TIME: solution["solve_time"],
            settings.NUM_ITERS: solution["iterations"],
            settings.EXTRA_STATS: {
                name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in solution.items()
            },
        }
        duals: dict[int, Any] = {}
        if "dual" in solution:
            parts = np.split(np.array(solution["dual"], dtype=float), [inverse_data[self.DIMS].zero])
            for part, constraints in zip(parts, (self.EQ_CONSTR, self.NEQ_CONSTR), strict=True):
                duals |= utilities.get_dual_values(part, utilities.extract_dual_value, inverse_data[constraints])
        if status in settings.INF_OR_UNB:
            return failure_solution(status, statistics, duals)
        if status == settings.SOLVER_ERROR or solution["objective_value"] is None:
            raise NoSolutionError(solution, statistics)
        primal = {inverse_data[self.VAR_ID]: np.array(solution["x"], dtype=float)}
        return Solution(status, solution["objective_value"], primal, duals, statistics)
