"""conicd for Pyomo: after this import, `SolverFactory("conicd")`."""

import sys
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401 It registers the writer of LP files.
from pyomo.common.collections import Bunch
from pyomo.common.tee import TeeStream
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

from conicd._errors import warn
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


def _sense_of(model: Any) -> Any:
    """None for a file, which Pyomo takes in the place of a model."""
    if not hasattr(model, "component_data_objects"):
        return None
    objectives = model.component_data_objects(pyomo.environ.Objective, active=True)
    return next((objective.sense for objective in objectives), pyomo.environ.minimize)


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

    def _presolve(self, model: Any, *, keepfiles: bool = False, warmstart: bool = False, **keywords: Any) -> None:
        if keywords.pop("warmstart_file", None) or warmstart:
            warn("start_ignored", "conicd takes no start through Pyomo, so warmstart has no effect.")
        keywords.pop("use_signal_handling", None)
        self._sense = _sense_of(model)
        TempfileManager.push()
        try:
            super()._presolve(model, **keywords)
            self._content = Path(self._problem_files[0]).read_bytes()
            if keepfiles:
                print(f"Solver problem file: {self._problem_files[0]}")
        finally:
            TempfileManager.pop(remove=not keepfiles)

    def _apply_solver(self) -> Any:
        settings = {"time_limit": self._timelimit, **self.options}
        with ExitStack() as files:
            logs = [sys.stdout] if self._tee else []
            logs += [files.enter_context(open(self._log_file, "w"))] if self._log_file else []
            log = files.enter_context(TeeStream(*logs)).STDOUT if len(logs) > 1 else next(iter(logs), None)
            self._result = solve_file(self._service, self._content, settings, log)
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
        value = result["objective_value"] if len(results.solution) > 0 else None
        bound = result.get("objective_bound", value if result["status"] == "Optimal" else None)
        if self._sense is None and value != bound:
            return results
        lower, upper = (value, bound) if self._sense == pyomo.environ.maximize else (bound, value)
        if self._sense is not None:
            results.problem.sense = self._sense
        results.problem.lower_bound = -float("inf") if lower is None else lower
        results.problem.upper_bound = float("inf") if upper is None else upper
        return results
