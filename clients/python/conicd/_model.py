"""A problem that is loaded on the service."""

import os
import uuid
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

from conicd._data import Cone, difference, grown, shifted, to_cones, to_numbers, to_settings, to_types, to_wire
from conicd._errors import ConicdError, pass_on_warnings
from conicd._service import Service
from conicd._wire import Answer, Json

NUMBERS = ("b", "c", "A", "P", "objective_offset")
Outcome = TypeVar("Outcome")


def _free(service: Service, path: str, owner: int) -> None:
    # A forked process leaves its parent's models alone.
    if os.getpid() == owner:
        service.discard(path)


def _read(given: Mapping[str, Any]) -> Json:
    for name in given.keys() - set(NUMBERS):
        raise TypeError(f"{name} is none of {', '.join(NUMBERS)}.")
    return {name: to_numbers(name, value) for name, value in given.items() if value is not None}


class Model:
    """Minimise x'Px/2 + c'x such that b - Ax is in `constr_cones` and x in `var_cones`, or free without those.

    A cone is (name, size) or (name, size, alpha) for the next so many indices, or a dictionary as the service takes it.
    `integers` and `binaries` are the indices, or a mask, of the variables that must be whole, and 0 or 1.
    Without a URL, the service is that of CONICD_URL, or else a private one.
    The model is freed on the service by `free`, at the end of a `with` block, or when this object goes. If the service
    loses it, it is loaded again. A forked process, and a copy, get a model of their own.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        c: Any,
        A: Any,
        b: Any,
        constr_cones: Sequence[Cone],
        var_cones: Sequence[Cone] | None = None,
        P: Any = None,
        objective_offset: float = 0.0,
        sense: str = "min",
        integers: Any = None,
        binaries: Any = None,
        api_key: str | None = None,
    ) -> None:
        self._service = Service.at(url, api_key)
        self._numbers = _read({"c": c, "A": A, "b": b, "P": P, "objective_offset": objective_offset})
        variables = [("Free", len(self._numbers["c"]))] if var_cones is None else var_cones
        self._fixed: Json = {"constr_cones": to_cones(constr_cones), "var_cones": to_cones(variables), "sense": sense}
        self._fixed |= to_types(integers, binaries)
        self._claim_id()
        self._load(self._numbers)

    def _claim_id(self) -> None:
        self.id = f"python-{uuid.uuid4().hex}"
        self._path, self._process = f"/models/{self.id}", os.getpid()
        #: Unknown, and None, until every change is acknowledged.
        self._etag: str | None = None
        self._finalizer = weakref.finalize(self, _free, self._service, self._path, self._process)

    def __getstate__(self) -> Json:
        return {"_service": self._service, "_numbers": self._numbers, "_fixed": self._fixed}

    def __setstate__(self, state: Json) -> None:
        self.__dict__.update(state)
        self._claim_id()

    def __enter__(self) -> "Model":
        return self

    def __exit__(self, *_: object) -> None:
        self.free()

    def free(self) -> None:
        self._finalizer()
        self._claim_id()

    def update(self, **numbers: Any) -> None:
        """Takes new `b`, `c`, `A`, `P` or `objective_offset`, and sends only what differs."""
        self._with_changes(_read(numbers), lambda: None)

    def add_constraints(self, A: Any, b: Any, constr_cones: Sequence[Cone]) -> None:
        """New rows, after the others. Their cones count from the first new one, and the next solve is warm."""
        self._grow("constraints", _read({"A": A, "b": b}), "constr_cones", constr_cones, len(self._numbers["b"]), {})

    def add_variables(
        self, c: Any, A: Any, var_cones: Sequence[Cone] | None = None, integers: Any = None, binaries: Any = None
    ) -> None:
        """New variables, likewise, which are free without cones. `A` has a column for each."""
        added = _read({"c": c, "A": A})
        cones = [("Free", len(added["c"]))] if var_cones is None else var_cones
        self._grow("variables", added, "var_cones", cones, len(self._numbers["c"]), to_types(integers, binaries))

    def set_variable_types(self, integers: Any = None, binaries: Any = None) -> None:
        """Replaces both. With neither, every variable is continuous."""
        types = to_types(integers, binaries)
        self._recovering({}, lambda _: self._change({}, "PUT", "/vartype", types))
        self._fixed = {
            name: value for name, value in self._fixed.items() if name not in ("integers", "binaries")
        } | types

    def solve(self, *, start: Mapping[str, Any] | None = None, verbose: bool = False, **given: Any) -> Answer:
        """Keywords are new numbers, as for `update` but in the same round trip, or else settings."""
        numbers = _read({name: given.pop(name) for name in NUMBERS if name in given})
        body = self._service.solve_fields(given, start)
        if verbose or not self._service.is_current():
            solve = partial(self._follow, body) if verbose else partial(self._post, "solve", body)
            result = self._with_changes(numbers, solve)
        else:
            result = self._recovering(numbers, lambda changes: self._solve_changed(numbers, changes, body))
        return pass_on_warnings(result)

    def sweep(
        self, cases: Iterable[Mapping[str, Any]], vectors: Sequence[str] | None = None, **settings: Any
    ) -> list[Answer]:
        """Solves each variation, given as the keywords of `update`, and leaves the model as it was."""
        body: Json = {"cases": [self._changes(_read(case)) for case in cases], "settings": to_settings(settings)}
        if vectors is not None:
            body["vectors"] = list(vectors)
        return list(self._with_changes({}, lambda: self._post("sweep", body))["results"])

    def derivative(self, **directions: Any) -> Answer:
        """The solution's rates of change along directions of `b`, `c`, `A` and `P`."""
        return self._post("derivative", {name: to_wire(numbers) for name, numbers in _read(directions).items()})

    def gradient(self, x: Any = None, dual: Any = None) -> Answer:
        """From a function's gradient in the solution, its gradient in `b`, `c`, and in `A` and `P` as sparse arrays."""
        given = {name: to_numbers(name, vector) for name, vector in (("x", x), ("dual", dual)) if vector is not None}
        answer = self._post("gradient", given)
        rows, columns = self._numbers["A"].shape
        for name, height in (("A", rows), ("P", columns)):
            entries = answer[name]
            answer[name] = sp.coo_array((entries["values"], (entries["rows"], entries["cols"])), (height, columns))
        return answer

    def ranges(self) -> Answer:
        """For a linear program: `lower` and `upper` ends for each entry of `b` and `c`, with the same optimal basis."""
        answer = self._post("ranges", None, "GET")
        for name in ("b", "c"):
            for end, none in (("lower", -np.inf), ("upper", np.inf)):
                answer[name][end] = np.array([none if value is None else value for value in answer[name][end]], float)
        return answer

    def conflict(self, **settings: Any) -> Answer:
        """After an infeasible solve: `constraints` and `variables` that cannot hold together, and whether `minimal`."""
        return self._post("conflict", {"settings": to_settings(settings)})

    def _post(self, route: str, body: Json | None, method: str = "POST") -> Answer:
        if self._process != os.getpid():
            self._claim_id()
        return self._service.call(method, f"{self._path}/{route}", body, self._etag)[0]

    def _grow(self, route: str, added: Json, field: str, cones: Sequence[Cone], first: int, types: Json) -> None:
        body = {name: to_wire(value) for name, value in added.items()} | {field: to_cones(cones)}
        self._recovering({}, lambda _: self._change({}, "POST", f"/{route}", body | types))
        self._numbers = grown(self._numbers, added)
        self._fixed = self._fixed | {field: self._fixed[field] + [shifted(cone, first) for cone in body[field]]}
        for name, indices in types.items():
            self._fixed[name] = self._fixed.get(name, []) + [first + index for index in indices]

    def _load(self, numbers: Json) -> None:
        self._change(numbers, "PUT", "", self._service.problem_body(numbers) | self._fixed)

    def _change(self, numbers: Json, method: str, route: str, body: Json) -> Answer:
        known, self._etag = self._etag, None
        try:
            answer, self._etag = self._service.call(method, self._path + route, body, known)
        except ConicdError as error:
            # A refused change leaves the model as it was.
            self._etag = known if error.code in ("invalid_problem", "invalid_request") else None
            raise
        self._numbers = self._numbers | numbers
        return answer

    def _changes(self, numbers: Json) -> Json:
        changes = {name: difference(self._numbers.get(name), value) for name, value in numbers.items()}
        return {name: change for name, change in changes.items() if change is not None}

    def _solve_changed(self, numbers: Json, changes: Json, body: Json) -> Answer:
        return self._change(numbers, "POST", "/solve", body | {"changes": changes} if changes else body)

    def _recovering(self, numbers: Json, work: Callable[[Json], Outcome]) -> Outcome:
        """Calls `work` with the changes still to send, after loading the model if the service has lost it."""
        if self._process != os.getpid():
            self._claim_id()
        try:
            if self._etag is not None:
                return work(self._changes(numbers))
        except ConicdError as error:
            if error.code not in ("model_not_found", "precondition_failed"):
                raise
        self._etag = None
        self._load(self._numbers | numbers)
        return work({})

    def _with_changes(self, numbers: Json, then: Callable[[], Outcome]) -> Outcome:
        def send(changes: Json) -> Outcome:
            routes = ("b", "c", "A", "P") if self._service.is_current() else ("b", "c")
            if changes.keys() - set(routes):
                self._load(self._numbers | numbers)
                return then()
            for name, change in changes.items():
                is_whole = not isinstance(change, dict) or "format" in change
                method, body = ("PUT", {name: change}) if is_whole else ("PATCH", change)
                self._change({name: numbers[name]}, method, f"/{name}", body)
            return then()

        return self._recovering(numbers, send)

    def _follow(self, body: Json) -> Answer:
        return self._service.follow(f"{self._path}/jobs", body, self._etag)


def __getattr__(name: str) -> Any:
    """A solved problem that the first release has pickled holds a RemoteModel(service)."""
    if name != "RemoteModel":
        raise AttributeError(name)
    from conicd._problem import ProblemState

    return ProblemState
