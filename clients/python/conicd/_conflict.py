"""The constraints of an infeasible CVXPY problem that cannot hold together."""

import time
from typing import Any

import cvxpy as cp
import numpy as np

from conicd._data import to_settings, to_types
from conicd._errors import ConicdError, warn
from conicd._model import Model
from conicd._problem import cones_of, numbers_of, solve_once
from conicd._service import Service
from conicd._solver import NAME, ConicdSolver
from conicd._wire import Json


class _Subset:
    """Some constraints, compiled. The objective has no cost, but its domain counts. No value or dual is written."""

    def __init__(self, problem: Any, constraints: list[Any], gp: bool) -> None:
        self.constraints = constraints
        # An unused variable keeps a problem of constants from being decided by CVXPY.
        unused = cp.Variable(pos=gp) <= 1
        subproblem = cp.Problem(problem.objective, [*constraints, unused])
        data, chain, _ = subproblem.get_problem_data(ConicdSolver(), gp=gp, ignore_dpp=True)
        numbers, self._dims = numbers_of(data), data["dims"]
        self.numbers = {"A": numbers["A"].tocsr(), "b": numbers["b"], "c": np.zeros_like(numbers["c"])}
        self.cones = cones_of(self._dims)
        self.types = to_types(data[cp.settings.INT_IDX], data[cp.settings.BOOL_IDX])
        new_ids, compiled = chain.compose_constr_id_map(), data[cp.settings.PARAM_PROB].constraints
        places = {new_ids.get(constraint.id, constraint.id): k for k, constraint in enumerate(constraints)}
        #: For each row, the place of the constraint that it states, or -1 for a row that CVXPY has added.
        self.owners = np.repeat([places.get(each.id, -1) for each in compiled], [each.size for each in compiled])

    def status(self, service: Service, settings: Json, without: range = range(0)) -> str:
        """`without` are the places of constraints whose linear rows are dropped."""
        zero, linear = self._dims.zero, self._dims.zero + self._dims.nonneg
        kept = ~np.isin(self.owners, without) | (np.arange(len(self.owners)) >= linear)
        numbers = self.numbers | {name: self.numbers[name][np.flatnonzero(kept)] for name in ("A", "b")}
        cones = [("Zero", kept[:zero].sum()), ("NonNeg", kept[zero:linear].sum()), *self.cones[2:]]
        return str(solve_once(service, numbers, cones, self.types | {"settings": settings})["status"])

    def suspects(self, service: Service, settings: Json) -> list[Any]:
        """Those in the service's own conflict, and those whose rows are not known."""
        with Model(service.url, api_key=service.api_key, constr_cones=self.cones, **self.numbers) as model:
            if model.solve(**settings)["status"] != "Infeasible":
                return self.constraints
            rows = np.asarray(model.conflict(**settings)["constraints"], int)
        cleared = set(self.owners) - set(self.owners[rows])
        return [constraint for k, constraint in enumerate(self.constraints) if k not in cleared]


def conflict(problem: Any, solver: ConicdSolver | None = None, *, gp: bool = False, **settings: Any) -> list[Any]:
    """Constraints of an infeasible problem that cannot hold together, though they can without any one of them.

    They are the problem's own objects, in its order. The variables' attributes and the objective's domain always count.
    The service is that of `solver`, or else of the last solve. `time_limit` is for the whole search.
    """
    last = problem._solver_cache.get(NAME)
    service = last.service if last and solver is None else (solver or ConicdSolver())._service
    settings = to_settings(settings)
    end = time.monotonic() + settings["time_limit"] if "time_limit" in settings else None

    def timed() -> Json:
        return settings if end is None else settings | {"time_limit": max(end - time.monotonic(), 1e-9)}

    found = _Subset(problem, list({constraint.id: constraint for constraint in problem.constraints}.values()), gp)
    status = found.status(service, timed())
    if status == "Optimal":
        raise ValueError("The problem is feasible, so it has no conflict.")
    if status != "Infeasible":
        raise ConicdError(f"A conflict needs the status Infeasible, but this problem's is {status}.", "no_result")
    if not found.types:
        narrowed = _Subset(problem, found.suspects(service, timed()), gp)
        found = narrowed if narrowed.status(service, timed()) == "Infeasible" else found

    # The deletion filter of Chinneck and Dravnieks (1991), on groups that grow while they can be dropped.
    needed, size, is_minimal = 0, 1, True
    while needed < len(found.constraints) and (end is None or time.monotonic() < end):
        # Dropping rows needs no compilation. It shows that a group is needed, but not that it is spare.
        status = found.status(service, timed(), range(needed, needed + size))
        if status != "Optimal":
            rest = _Subset(problem, found.constraints[:needed] + found.constraints[needed + size :], gp)
            status = rest.status(service, timed())
        if status == "Infeasible":
            found, size = rest, 2 * size
        elif size > 1:
            size //= 2
        else:
            needed, is_minimal = needed + 1, is_minimal and status == "Optimal"
    if not is_minimal or needed < len(found.constraints):
        warn("not_minimal", "These constraints cannot hold together, but some of them may not be needed for that.")
    return found.constraints
