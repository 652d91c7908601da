"""The values of a CVXPY problem's variables, as a point of the problem that CVXPY compiles it to."""

from typing import Any

import numpy as np
from cvxpy.reductions.cvx_attr2constr import lower_value
from cvxpy.reductions.dgp2dcp.dgp2dcp import Dgp2Dcp

from conicd._wire import Json

#: CVXPY projects a solution onto its variables' attributes, which moves it by up to the tolerance.
UNCHANGED = 1e-6


def start_from_values(problem: Any, program: Any, last: Any) -> Json | None:
    """None if there are no values, or they are the `last` solution. What has no value takes that solution's, or 0."""
    variables = [variable for variable in problem.variables() if variable._value is not None]
    if not variables:
        return None
    chain = problem._cache.solving_chain
    new_ids = chain.compose_var_id_map()
    is_geometric = any(isinstance(reduction, Dgp2Dcp) for reduction in chain.reductions)
    x = np.zeros(program.x.size) if last is None else last.copy()
    for variable in variables:
        value = np.ravel(lower_value(variable), order="F")
        parts = [value.real] * (not variable.is_imag()) + [value.imag] * variable.is_complex()
        for new_id, part in zip(new_ids.get(variable.id, [variable.id]), parts, strict=False):
            if new_id in program.id_to_var and program.id_to_var[new_id].size == part.size:
                first = program.var_id_to_col[new_id]
                with np.errstate(divide="ignore", invalid="ignore"):
                    x[first : first + part.size] = np.log(part) if is_geometric else part
    if last is not None and np.allclose(x, last, UNCHANGED, UNCHANGED):
        return None
    # A guess must never be the reason for a refusal.
    return {"x": np.where(np.abs(x) < 1e100, x, 0)}
