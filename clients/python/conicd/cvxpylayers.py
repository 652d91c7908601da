"""conicd for cvxpylayers with PyTorch: `CvxpyLayer(..., solver=conicd.cvxpylayers.CONICD())`."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from cvxpy.settings import PARAM_PROB
from cvxpylayers.interfaces import SolverInterface

from conicd._derivatives import gradient_in_entries, note_degeneracy
from conicd._errors import ConicdError, pass_on_warnings
from conicd._model import Model
from conicd._problem import cones_of
from conicd._service import Service
from conicd._solver import NAME
from conicd._wire import Json

__all__ = ["CONICD"]

#: The most cases that one sweep takes.
LONGEST_SWEEP = 10_000


def _to_numpy(tensor: Any) -> Any:
    return None if tensor is None else tensor.detach().cpu().double().numpy()


def _places(structure: Any) -> tuple[Any, Any]:
    """The row and the column of each entry of a matrix by columns."""
    rows, starts, _ = structure
    return rows, np.repeat(np.arange(len(starts) - 1), np.diff(starts))


class CONICD(SolverInterface):  # type: ignore[misc]
    """One layer's solver. Further keywords, like `solver_args`, are conicd's settings."""

    canon_solver = NAME
    supports_quad_obj = True

    def __init__(self, url: str | None = None, api_key: str | None = None, **settings: Any) -> None:
        self._model: Model | None = None
        self._service = Service.at(url, api_key)
        # The formulas for the gradient in A and P need a polished solution.
        self._settings = {"polish": True} | settings
        self._structure: Any = None

    def setup(self, ctx: Any) -> None:
        if self._structure is not None:
            raise ValueError("This solver belongs to another layer. Give each layer a CONICD() of its own.")
        # The compiled problem also has the booleans that CVXPY adds, as for a FiniteSet.
        compiled = ctx.problem._cache.param_prog or ctx.problem.get_problem_data(NAME, gp=ctx.gp)[0][PARAM_PROB]
        if compiled.is_mixed_integer():
            raise ValueError("A problem with integer or boolean variables has no derivative, so it cannot be a layer.")
        width = ctx.q.shape[0]
        no_rows = np.zeros(0, int), np.zeros(width + 1, int), (0, width)
        self._structure = ctx.reduced_A.problem_data_index or no_rows
        self._quadratic_structure = ctx.reduced_P.problem_data_index

    def solve_numpy_batch(
        self, P: Any, q: Any, A: Any, dims: Any, solver_args: Json, needs_grad: bool
    ) -> tuple[Any, Any, Any]:
        cases = [self._case(None if P is None else P[k], q[k], A[k]) for k in range(len(q))]
        if self._model is None:
            url, key = self._service.url, self._service.api_key
            self._model = Model(url, api_key=key, constr_cones=cones_of(dims), **cases[0])
        settings, results = self._settings | solver_args, []
        for first in range(0, len(cases), LONGEST_SWEEP):
            results += self._model.sweep(cases[first : first + LONGEST_SWEEP], ["x", "dual"], **settings)
        for k, result in enumerate(results):
            pass_on_warnings(result)
            if result["status"] != "Optimal":
                raise ConicdError(f"Problem {k} of the batch has ended as {result['status']}.", "no_solution")
        x, y = (np.stack([result[name] for result in results]) for name in ("x", "dual"))
        return x, y, (self._model, settings, cases, results) if needs_grad else None

    def derivative_numpy_batch(self, dprimal: Any, ddual: Any, saved_state: Any) -> tuple[Any, Any, Any]:
        model, settings, cases, results = saved_state
        rows, columns = _places(self._structure)
        in_b = columns == dprimal.shape[1]
        dP, dq, dA = [], [], np.zeros((len(cases), len(rows)))
        for k, (case, result) in enumerate(zip(cases, results, strict=True)):
            solution = model.solve(start={name: result[name] for name in ("x", "dual")}, **case, **settings)
            gradient = note_degeneracy(model.gradient(x=dprimal[k], dual=ddual[k]))
            dq.append(np.append(gradient["c"], 0))
            dA[k, in_b] = gradient["b"][rows[in_b]]
            dA[k, ~in_b] = -gradient_in_entries(gradient, solution, rows[~in_b], columns[~in_b])
            if "P" in case:
                # A change dP acts as dc = (dP + dP')x / 2.
                i, j = _places(self._quadratic_structure)
                dP.append((gradient["c"][i] * solution["x"][j] + gradient["c"][j] * solution["x"][i]) / 2)
        return np.stack(dP) if dP else None, np.stack(dq), dA

    # cvxpylayers' own versions of these two would go one problem at a time.
    def solve_torch_batch(self, P: Any, q: Any, A: Any, *rest: Any) -> tuple[Any, Any, Any]:
        x, y, state = self.solve_numpy_batch(_to_numpy(P), _to_numpy(q), _to_numpy(A), *rest)
        return q.new_tensor(x), q.new_tensor(y), state

    def derivative_torch_batch(self, dprimal: Any, ddual: Any, saved_state: Any) -> tuple[Any, ...]:
        gradients = self.derivative_numpy_batch(_to_numpy(dprimal), _to_numpy(ddual), saved_state)
        return tuple(None if gradient is None else dprimal.new_tensor(gradient) for gradient in gradients)

    def _case(self, P: Any, q: Any, A: Any) -> Json:
        """CVXPY's entries are those of [-A b], and of c with the objective's constant last."""
        rows, starts, shape = self._structure
        joined = sp.csc_array((A, rows, starts), shape)
        case = {"c": q[:-1], "A": -joined[:, :-1], "b": joined[:, [-1]].toarray(), "objective_offset": q[-1]}
        if P is not None:
            rows, starts, shape = self._quadratic_structure
            quadratic = sp.csc_array((P, rows, starts), shape)
            case["P"] = (quadratic + quadratic.T) / 2
        return case
