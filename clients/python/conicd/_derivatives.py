"""Derivatives of a solution, in the form in which CVXPY's `backward` and `derivative` take them from diffcp."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from conicd._errors import warn
from conicd._model import Model
from conicd._problem import NEEDS_MODEL
from conicd._solver import NAME
from conicd._wire import Answer, Json


def note_degeneracy(answer: Answer) -> Answer:
    if answer["degenerate"]:
        cause = "The derivative is not unique here, though perhaps only in a dual or a variable that CVXPY has added."
        warn("degenerate", f"{cause} This is a least-squares value.")
    return answer


def gradient_in_entries(gradient: Json, solution: Json, rows: Any, columns: Any) -> Any:
    """For entries of A, also those that are now 0. A change dA acts as db = -dA x and dc = dA'y."""
    return solution["dual"][rows] * gradient["c"][columns] - gradient["b"][rows] * solution["x"][columns]


@dataclass
class Sensitivity:
    model: Model
    solution: Json
    #: CVXPY's map from the parameters, and last a 1, to the entries of [A b] by columns.
    tensor: Any

    def forward(self, dA: Any, db: Any, dc: Any) -> tuple[Any, None, None]:
        x, y = self.solution["x"], self.solution["dual"]
        return note_degeneracy(self.model.derivative(b=db - dA @ x, c=dc + dA.T @ y))["x"], None, None

    def backward(self, dx: Any, *_: Any) -> tuple[Any, Any, Any]:
        gradient = note_degeneracy(self.model.gradient(x=dx))
        height, width = shape = gradient["A"].shape
        entries = self.tensor.tocoo()
        places = np.unique(entries.row[(entries.col < entries.shape[1] - 1) & (entries.row < height * width)])
        columns, rows = np.divmod(places, max(height, 1))
        in_entries = gradient_in_entries(gradient, self.solution, rows, columns)
        return sp.csc_array((in_entries, (rows, columns)), shape), gradient["b"], gradient["c"]


def solve_for_derivatives(problem: Any, options: Json, solve: Callable[[Json], Any]) -> Any:
    if options.get("qcp") or options.get("ignore_dpp") or problem.is_mixed_integer():
        raise ValueError("requires_grad cannot go with qcp, ignore_dpp or integer variables.")
    if not problem.is_dpp("dgp" if options.get("gp") else "dcp"):
        raise cp.error.DPPError("With requires_grad, the problem must be DPP.")
    if not problem.parameters():
        raise ValueError("With requires_grad, the problem must have a parameter.")
    # CVXPY cannot carry a gradient in P back to the parameters. The formulas for A need a polished solution.
    value = solve({"polish": True} | options | {"use_quad_obj": False, NEEDS_MODEL: True})
    state = problem._solver_cache[NAME]
    sensitivity = Sensitivity(state.model, state.start, problem._cache.param_prog.A)
    slacks = np.zeros(problem._cache.param_prog.constr_size)
    problem._solver_cache[cp.DIFFCP] = {"D": sensitivity.forward, "DT": sensitivity.backward, "s": slacks}
    return value
