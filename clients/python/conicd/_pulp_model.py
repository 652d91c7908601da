"""A PuLP problem as an LP file, and the way back. PuLP's own writers keep 13 digits, and leave parts out."""

import math
from collections.abc import Iterable
from typing import Any

import pulp

from conicd._wire import Answer

IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
RELATIONS = {pulp.LpConstraintLE: "<=", pulp.LpConstraintEQ: "=", pulp.LpConstraintGE: ">="}


def _sets_of(problem: Any) -> list[tuple[int, Any]]:
    """The order of each special ordered set, and the weight of each of its variables."""
    kinds = problem._sos_dicts_for_xpress() if IS_PULP_4 else (problem.sos1, problem.sos2)
    return [(order, members) for order, kind in enumerate(kinds, 1) for members in kind.values()]


def _number(value: float | None, default: float = 0.0) -> str:
    return f"{float(default if value is None else value):+}"


class PulpModel:
    """Variables and rows go by their places, as LP cannot hold every name."""

    def __init__(self, problem: Any, mip: bool) -> None:
        problem.checkDuplicateVars()
        self._problem, self._mip, self._sets = problem, mip, _sets_of(problem) if mip else []
        used = problem.exported_variables() if IS_PULP_4 else problem.variables()
        members = [variable for _, weights in self._sets for variable in weights]
        self._variables = list({variable.name: variable for variable in [*used, *members]}.values())
        self._places = {variable.name: k for k, variable in enumerate(self._variables)}
        rows = problem.constraints
        self._rows = list(rows() if callable(rows) else rows.values())

    def to_lp(self) -> str:
        objective, variables = self._problem.objective, list(enumerate(self._variables))
        lines = ["max" if self._problem.sense == pulp.LpMaximize else "min"]
        lines += [f" cost: {self._terms(objective.items())} {_number(objective.constant)}", "st"]
        for k, row in enumerate(self._rows):
            lines.append(f" r{k}: {self._terms(row.items())} {RELATIONS[row.sense]} {_number(-row.constant)}")
        lines.append("bounds")
        lines += [f" {_number(x.lowBound, -math.inf)} <= x{k} <= {_number(x.upBound, math.inf)}" for k, x in variables]
        lines += ["general", *(f" x{k}" for k, x in variables if self._mip and x.cat == pulp.LpInteger), "sos"]
        for k, (order, members) in enumerate(self._sets):
            weights = " ".join(f"x{self._places[x.name]}:{float(weight)}" for x, weight in members.items())
            lines.append(f" set{k}: S{order}:: {weights}")
        return "\n".join([*lines, "end\n"])

    def assign(self, result: Answer) -> None:
        """A certificate of infeasibility or unboundedness is no solution, and must not be left where one is read."""
        lists = result["by_name"].values() if result["objective_value"] is not None else ()
        entries = {entry["name"]: entry for each in lists for entry in each}
        for k, variable in enumerate(self._variables):
            entry = entries.get(f"x{k}", {})
            variable.varValue, variable.dj = entry.get("value"), entry.get("reduced_cost")
        for k, row in enumerate(self._rows):
            entry = entries.get(f"r{k}", {})
            row.pi, row.slack = entry.get("dual"), -row.constant - entry["activity"] if entry else None

    def _terms(self, terms: Iterable[tuple[Any, float]]) -> str:
        return " ".join(f"{float(factor):+} x{self._places[x.name]}" for x, factor in terms) or "0 x0"
