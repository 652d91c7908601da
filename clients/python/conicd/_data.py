"""A problem's numbers as the service takes them, and the differences between two versions of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from conicd._wire import Json

#: A dictionary as the service takes it, or (name, size) or (name, size, alpha) for the next so many indices.
Cone = Mapping[str, Any] | Sequence[Any]
NO_BOUND = 1e20


def to_settings(given: Json) -> Json:
    """None stands for the default. So does an infinite limit, which the service has no number for."""
    return {
        name: value
        for name, value in given.items()
        if value is not None and not (name in ("time_limit", "max_nodes") and value == np.inf)
    }


def to_cones(cones: Sequence[Cone]) -> list[Json]:
    listed: list[Json] = []
    start = 0
    for cone in cones:
        if isinstance(cone, Mapping):
            listed.append(dict(cone))
            continue
        name, size, *alpha = cone
        listed.append({"cone": name, "indices": {"start": start, "length": int(size)}})
        if alpha:
            listed[-1]["alpha"] = float(alpha[0])
        start += int(size)
    return listed


def to_types(integers: Any, binaries: Any) -> Json:
    """Each is indices or a mask. An empty one is left out, which an earlier release needs."""
    types: Json = {}
    for name, given in (("integers", integers), ("binaries", binaries)):
        array = np.ravel([] if given is None else given)
        if array.size > 0:
            types[name] = (np.flatnonzero(array) if array.dtype == bool else array).tolist()
    return types


def shifted(cone: Json, first: int) -> Json:
    """The same cone, on indices that count from `first`."""
    indices = cone["indices"]
    if isinstance(indices, Mapping):
        return cone | {"indices": {**indices, "start": indices["start"] + first}}
    return cone | {"indices": [int(index) + first for index in np.ravel(indices)]}


def grown(numbers: Json, added: Json) -> Json:
    """A problem's numbers with new rows, which have a `b`, or new variables."""
    name, stack = ("b", sp.vstack) if "b" in added else ("c", sp.hstack)
    joined = {name: np.concatenate([numbers[name], added[name]])}
    joined["A"] = to_numbers("A", stack([numbers["A"], added["A"]]))
    if name == "c" and "P" in numbers:
        joined["P"] = numbers["P"].copy()
        joined["P"].resize((len(joined["c"]),) * 2)
    return numbers | joined


def to_numbers(name: str, value: Any) -> Any:
    """A copy, so that the caller may write over what was given."""
    if name == "objective_offset":
        return float(value)
    if np.iscomplexobj(value):
        raise TypeError(f"{name} must be real.")
    if name in ("A", "P"):
        matrix = sp.csc_array(value, dtype=float, copy=True)
        matrix.sum_duplicates()
        return matrix
    vector = np.array(value, dtype=float).ravel()
    return np.where(np.isinf(vector), np.sign(vector) * NO_BOUND, vector) if name == "b" else vector


def to_start(start: Mapping[str, Any]) -> Json:
    return {name: to_numbers("x", vector) for name, vector in start.items()}


def to_wire(numbers: Any) -> Any:
    if not sp.issparse(numbers):
        return numbers
    compressed = {"indptr": numbers.indptr, "indices": numbers.indices, "values": numbers.data}
    return {"format": "csc", "shape": list(numbers.shape), **compressed}


def _changed_entries(old: Any, new: Any) -> Json | None:
    if old is None or old.shape != new.shape:
        return dict(to_wire(new))
    if not (np.array_equal(old.indptr, new.indptr) and np.array_equal(old.indices, new.indices)):
        return dict(to_wire(new))
    changed = np.flatnonzero(old.data != new.data)
    if len(changed) == 0:
        return None
    if 3 * len(changed) > 2 * new.nnz:
        return dict(to_wire(new))
    columns = np.searchsorted(new.indptr, changed, side="right") - 1
    return {"rows": new.indices[changed], "cols": columns, "values": new.data[changed]}


def difference(old: Any, new: Any) -> Any:
    """The shortest change from the one to the other, or None if they are equal."""
    if sp.issparse(new):
        return _changed_entries(old, new)
    if isinstance(new, float):
        return None if old == new else new
    if old.shape != new.shape:
        return new
    changed = np.flatnonzero(old != new)
    if len(changed) == 0:
        return None
    return new if 2 * len(changed) > len(new) else {"indices": changed, "values": new[changed]}
