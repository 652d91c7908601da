"""CVXPY's standard form in conicd's terms. Both have b - Ax in the cones, and the same duals."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from cvxpy import settings

from conicd._data import Cone, to_cones, to_numbers, to_types
from conicd._model import Model
from conicd._service import Service, pass_on_warnings
from conicd._wire import Answer, Json


def _cones(dims: Any) -> list[Cone]:
    cones: list[Cone] = [("Zero", dims.zero), ("NonNeg", dims.nonneg)]
    cones += [("SOC", size) for size in dims.soc]
    cones += [("SDP", order * (order + 1) // 2) for order in dims.psd]
    cones += [("ExpPrimal", 3)] * dims.exp
    return cones + [("PowPrimal", 3, alpha) for alpha in dims.p3d]


def _numbers(data: Json) -> Json:
    b, dims = data[settings.B], data["dims"]
    can_be_loose = np.zeros(len(b), bool)
    can_be_loose[dims.zero : dims.zero + dims.nonneg] = True
    if np.any(np.isinf(b) & ~(can_be_loose & (b > 0))):
        raise ValueError("A constant of the problem is infinite, and is not the loose side of an inequality.")
    numbers = {"c": data[settings.C], "b": b, "A": data[settings.A], "objective_offset": data[settings.OFFSET]}
    if data.get(settings.P) is not None:
        # CVXPY's P need not be symmetric: only its quadratic form counts.
        numbers["P"] = (data[settings.P] + data[settings.P].T) / 2
    return numbers


@dataclass
class ProblemState:
    """What is kept of one CVXPY problem. It lives in the problem's solver cache, and its model is freed with that."""

    service: Service
    model: Model | None = None
    layout: tuple[Any, ...] = ()
    #: The first solution of a problem that has no model yet.
    start: Json = field(default_factory=dict)

    def solve(self, data: Json, options: Json, verbose: bool) -> Answer:
        numbers, cones = _numbers(data), _cones(data["dims"])
        types = to_types(data[settings.INT_IDX], data[settings.BOOL_IDX])
        layout, is_first = (cones, types, numbers["A"].shape, "P" in numbers), not self.layout
        if layout != self.layout:
            self.model, self.layout, self.start = None, layout, {}
        # Without parameters it will hardly be solved again, and storing it would only take time.
        if is_first and not verbose and not data[settings.PARAM_PROB].parameters:
            return self._solve_once(numbers, cones, types, options)
        if self.model is not None:
            return self.model.solve(verbose=verbose, **numbers, **options)
        self.model = Model(self.service.url, constr_cones=cones, api_key=self.service.api_key, **types, **numbers)
        return self.model.solve(start=self.start or None, verbose=verbose, **options)

    def _solve_once(self, numbers: Json, cones: list[Cone], types: Json, options: Json) -> Answer:
        body = self.service.problem_body({name: to_numbers(name, value) for name, value in numbers.items()})
        body |= {"constr_cones": to_cones(cones), "var_cones": to_cones([("Free", len(numbers["c"]))])}
        result, _ = self.service.call("POST", "/solve", body | types | {"settings": options})
        if result["status"] == "Optimal" or (types and result["objective_value"] is not None):
            self.start = {name: result[name] for name in ("x", "dual") if name in result}
        pass_on_warnings(result)
        return result
