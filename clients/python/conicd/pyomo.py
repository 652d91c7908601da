"""conicd for Pyomo: after this import, `SolverFactory("conicd")`."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401 It registers the writer of LP files.
from pyomo.common.collections import Bunch
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import (
    OptSolver,
    ProblemFormat,
    ResultsFormat,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)

from conicd._files import has_incumbent, solve_file
from conicd._service import Service
from conicd._wire import Answer

__all__: list[str] = []

STATUSES = {
    "Optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "Infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "Unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "TimeLimit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "IterationLimit": (SolverStatus.aborted, TerminationCondition.maxIterations),
    "NodeLimit": (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    "Cancelled": (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
INEXACT = (SolverStatus.warning, TerminationCondition.other)


def _solution(result: Answer) -> Any:
    solution = Solution()
    solution.status = SolutionStatus.feasible if has_incumbent(result) else SolutionStatus.other
    if result["status"] == "Optimal":
        solution.status = SolutionStatus.optimal
    solution.gap = result.get("relative_gap", 0.0)
    solution.objective["__default_objective__"] = {"Value": result["objective_value"]}
    for entry in result["by_name"]["variables"]:
        reduced_cost = {"Rc": entry["reduced_cost"]} if "reduced_cost" in entry else {}
        solution.variable[entry["name"]] = {"Value": entry["value"], **reduced_cost}
    for entry in result["by_name"]["constraints"]:
        # Pyomo writes a range as the two rows r_l_ and r_u_, whose duals add up.
        name = "r_l_" + entry["name"][4:] if entry["name"].startswith("r_u_") else entry["name"]
        if "dual" in entry:
            solution.constraint.setdefault(name, {"Dual": 0.0})["Dual"] += entry["dual"]
    return solution


@SolverFactory.register("conicd", doc="conicd, for linear and convex quadratic models, with or without integers")
class _Conicd(OptSolver):  # type: ignore[misc]
    """Its options are conicd's settings. The factory also takes `url` and `api_key`."""

    def __init__(self, url: str | None = None, api_key: str | None = None, **keywords: Any) -> None:
        super().__init__(**keywords | {"type": "conicd"})
        self._service = Service.at(url, api_key)
        self._valid_problem_formats = [ProblemFormat.cpxlp]
        self.set_problem_format(ProblemFormat.cpxlp)
        for capability in ("linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2"):
            self._capabilities[capability] = True

    def _get_version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in version("conicd").split(".")[:3])

    def _default_results_format(self, _: Any) -> Any:
        return ResultsFormat.soln

    def _presolve(self, *arguments: Any, keepfiles: bool = False, **keywords: Any) -> None:
        TempfileManager.push()
        try:
            super()._presolve(*arguments, **keywords)
            self._content = Path(self._problem_files[0]).read_bytes()
            if keepfiles:
                print(f"Solver problem file: {self._problem_files[0]}")
        finally:
            TempfileManager.pop(remove=not keepfiles)

    def _apply_solver(self) -> Any:
        settings = {"time_limit": self._timelimit, **self.options}
        self._result = solve_file(self._service, self._content, settings, bool(self._tee))
        return Bunch(rc=0, log=None)

    def _postsolve(self) -> Any:
        result, results = self._result, SolverResults()
        results.solver.name, results.solver.message = self.name, result["status"]
        results.solver.status, results.solver.termination_condition = STATUSES.get(result["status"], INEXACT)
        results.solver.wallclock_time = result["solve_time"]
        if result["status"] in ("Optimal", "AlmostOptimal") or has_incumbent(result):
            results.solution.insert(_solution(result))
        elif results.solver.status == SolverStatus.aborted:
            # Pyomo raises on an aborted solve that has no solution, and the caller would never see why it stopped.
            results.solver.status = SolverStatus.warning
        is_maximum = b"\nmax" in self._content[: self._content.find(b"\ns.t.")]
        value = result["objective_value"] if len(results.solution) > 0 else None
        bound = result.get("objective_bound", value if result["status"] == "Optimal" else None)
        lower, upper = (value, bound) if is_maximum else (bound, value)
        results.problem.sense = pyomo.environ.maximize if is_maximum else pyomo.environ.minimize
        results.problem.lower_bound = -float("inf") if lower is None else lower
        results.problem.upper_bound = float("inf") if upper is None else upper
        return results
