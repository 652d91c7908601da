"""CVXPY's standard form in conicd's terms. Both have b - Ax in the cones, and the same duals."""

import uuid
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from cvxpy import settings

from conicd._convexity import clip_eigenvalues
from conicd._data import Cone, to_cones, to_numbers, to_settings, to_start, to_types, to_wire
from conicd._errors import ConicdError, pass_on_warnings
from conicd._model import Model
from conicd._service import Service
from conicd._start import start_from_values
from conicd._wire import Answer, Json

#: With more nonzeros, rows and variables than this, a solve gains more from a worker's OpenBLAS than it loses to HTTP.
SMALL = 10_000
#: An option of our own, for a solve that is followed by questions to its model.
NEEDS_MODEL = "_needs_model"


def cones_of(dims: Any) -> list[Cone]:
    cones: list[Cone] = [("Zero", dims.zero), ("NonNeg", dims.nonneg)]
    cones += [("SOC", size) for size in dims.soc]
    cones += [("SDP", order * (order + 1) // 2) for order in dims.psd]
    cones += [("ExpPrimal", 3)] * dims.exp
    return cones + [("PowPrimal", 3, alpha) for alpha in dims.p3d]


def numbers_of(data: Json) -> Json:
    b, dims = data[settings.B], data["dims"]
    if np.count_nonzero(np.isinf(b)) > np.count_nonzero(b[dims.zero : dims.zero + dims.nonneg] == np.inf):
        raise ValueError("A constant of the problem is infinite, and is not the loose side of an inequality.")
    numbers = {"c": data[settings.C], "b": b, "A": data[settings.A], "objective_offset": data[settings.OFFSET]}
    if data.get(settings.P) is not None:
        # CVXPY's P need not be symmetric: only its quadratic form counts.
        numbers["P"] = (data[settings.P] + data[settings.P].T) / 2
    return numbers


def _with_cones(numbers: Json, cones: list[Cone]) -> Json:
    return {"constr_cones": to_cones(cones), "var_cones": to_cones([("Free", len(numbers["c"]))])}


def solve_once(service: Service, numbers: Json, cones: list[Cone], fields: Json) -> Answer:
    """With free variables, and without storing anything."""
    body = service.problem_body({name: to_numbers(name, value) for name, value in numbers.items()})
    return service.call("POST", "/solve", body | _with_cones(numbers, cones) | fields)[0]


@dataclass
class ProblemState:
    """What is kept of one CVXPY problem. It lives in the problem's solver cache, and its model is freed with that."""

    service: Service
    model: Model | None = None
    layout: tuple[Any, ...] = ()
    #: The last solution.
    start: Json = field(default_factory=dict)
    #: Whether the last solve was a small one that the service has kept.
    is_kept: bool = False

    @cached_property
    def id(self) -> str:
        return uuid.uuid4().hex

    def solve(self, data: Json, options: Json, verbose: bool, problem: Any) -> Answer:
        """`problem` is the user's, if that is known."""
        numbers, cones = numbers_of(data), cones_of(data["dims"])
        types = to_types(data[settings.INT_IDX], data[settings.BOOL_IDX])
        layout, is_first = (cones, types, numbers["A"].shape, "P" in numbers), not self.layout
        if layout != self.layout:
            self.model, self.layout, self.start = None, layout, {}
        start, needs_model = options.pop("start", None), options.pop(NEEDS_MODEL, verbose)
        # Without integers the last solution is the better start, as it has duals too.
        if start is None and problem is not None and options["warm_start"] and (types or not self.start):
            start = start_from_values(problem, data[settings.PARAM_PROB], self.start.get("x"))
        # Without parameters it will hardly be solved again, and storing it would only take time.
        is_stored = not is_first or verbose or bool(data[settings.PARAM_PROB].parameters)

        def attempt(numbers: Json) -> Answer:
            if not (types or needs_model) and (small := self._solve_small(numbers, cones, start, options, is_stored)):
                return small
            self.is_kept = False
            if is_stored:
                return self._solve_stored(numbers, cones, types, start, options | {"verbose": verbose})
            return pass_on_warnings(
                solve_once(self.service, numbers, cones, types | self.service.solve_fields(options, start))
            )

        try:
            result = attempt(numbers)
        except ConicdError as refusal:
            # CVXPY has checked P, or the user has vouched for it.
            clipped = clip_eigenvalues(numbers["P"]) if "P is not positive semidefinite" in str(refusal) else None
            if clipped is None:
                raise
            result = attempt(numbers | {"P": clipped})
        if result["status"] == "Optimal" or (types and result["objective_value"] is not None):
            self.start = {name: result[name] for name in ("x", "dual") if name in result}
        return result

    def _solve_small(self, numbers: Json, cones: list[Cone], start: Any, options: Json, keeps: bool) -> Answer | None:
        size = sum(numbers["A"].shape) + sum(numbers[name].nnz for name in ("A", "P") if name in numbers)
        private = self.service.private() if size <= SMALL else None
        if private is None:
            return None
        problem = {name: to_wire(to_numbers(name, value)) for name, value in numbers.items()}
        request: Json = {"problem": problem | _with_cones(numbers, cones), "settings": to_settings(options)}
        if keeps:
            request["id"] = self.id
        if start := start or (not self.is_kept and self.start):
            request["start"] = to_start(start)
        result = private.solve_small(request)
        if result is None:
            return None
        self.model, self.is_kept = None, keeps
        return pass_on_warnings(result)

    def _solve_stored(self, numbers: Json, cones: list[Cone], types: Json, start: Any, options: Json) -> Answer:
        if self.model is not None:
            return self.model.solve(start=start, **numbers, **options)
        self.model = Model(self.service.url, constr_cones=cones, api_key=self.service.api_key, **types, **numbers)
        return self.model.solve(start=start or self.start or None, **options)
