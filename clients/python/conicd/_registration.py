"""What CVXPY has no public way to do: a solver by name, its derivatives, and its sight of the variables' values."""

import sys
from functools import wraps
from typing import Any

import cvxpy as cp
from cvxpy.problems.problem import SolverStats

from conicd._derivatives import solve_for_derivatives
from conicd._errors import warn
from conicd._service import Service
from conicd._solver import NAME, SOLVING, ConicdSolver, NoSolutionError

#: By module, the lists of names that were made when it was imported.
LISTS = {
    "cvxpy.reductions.solvers.defines": (
        "CONIC_SOLVERS",
        "MI_SOLVERS",
        "MI_SOCP_SOLVERS",
        "INSTALLED_SOLVERS",
        "INSTALLED_CONIC_SOLVERS",
        "INSTALLED_MI_SOLVERS",
    ),
    "skfolio.optimization.convex._base": ("INSTALLED_SOLVERS",),
}


def _extended(solve: Any) -> Any:
    def extended(problem: Any, solver: Any = None, *arguments: Any, **options: Any) -> Any:
        if not (isinstance(solver, ConicdSolver) or (isinstance(solver, str) and solver.upper() == NAME)):
            return solve(problem, solver, *arguments, **options)
        problem._solver_cache.pop(cp.DIFFCP, None)
        token = SOLVING.set(problem)
        try:
            if options.pop("requires_grad", False):
                return solve_for_derivatives(
                    problem, options, lambda given: solve(problem, solver, *arguments, **given)
                )
            return solve(problem, solver, *arguments, **options)
        except NoSolutionError as error:
            problem._solver_stats = SolverStats.from_dict(error.statistics, NAME)
            raise
        finally:
            SOLVING.reset(token)

    # CVXPY's warnings name the first caller that is outside its folder, and that should still be the user's line.
    extended.__code__ = extended.__code__.replace(co_filename=f"{solve.__code__.co_filename}, extended by conicd")
    return wraps(solve)(extended)


def register() -> None:
    """Our name comes last, so CVXPY picks it by itself only for a problem that no other installed solver takes."""
    try:
        solvers, solve = sys.modules["cvxpy.reductions.solvers.defines"].SOLVER_MAP_CONIC, cp.Problem._solve
    except (AttributeError, KeyError):
        warn("not_registered", f"CVXPY {cp.__version__} cannot be given the name {NAME}. Use solver=ConicdSolver().")
        return
    if NAME in solvers:
        return
    solvers[NAME] = ConicdSolver()
    # The name takes the key that CONICD_API_KEY has at each solve, and not that of this import.
    solvers[NAME]._service = Service(None, None)
    cp.Problem._solve = _extended(solve)
    for module, names in LISTS.items():
        for listed in (getattr(sys.modules.get(module), name, None) for name in names):
            if isinstance(listed, list):
                listed.append(NAME)
