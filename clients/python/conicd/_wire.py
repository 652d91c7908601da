"""Bodies with NumPy arrays in them, as CBOR with the typed arrays of RFC 8746, or as JSON."""

import json
from collections.abc import Mapping
from typing import Any

import cbor2
import numpy as np

Json = dict[str, Any]
CBOR, JSON = "application/cbor", "application/json"
REALS, INTEGERS = 86, 78
ENTRY_TYPES = {REALS: "<f8", INTEGERS: "<i4"}
VECTORS = ("x", "dual", "vardual", "b", "c", "values")
# The wire does not tell 3.0 from 3.
REAL_NUMBERS = ("objective_value", "dual_objective_value", "value", "reduced_cost", "activity", "dual")


class Answer(dict[str, Any]):
    """The fields of the service's answer, also as attributes. Vectors are NumPy arrays."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"This answer has no {name}. It has {', '.join(self)}.")
        return self[name]


def _write_array(encoder: cbor2.CBOREncoder, value: Any) -> None:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        tag = INTEGERS if value.dtype.kind in "iu" else REALS
        encoder.encode(cbor2.CBORTag(tag, value.astype(ENTRY_TYPES[tag], copy=False).tobytes()))
    else:
        encoder.encode(_to_plain(value))


def _to_plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"A {type(value).__name__} cannot be sent to conicd.")


def encode(body: Json, media_type: str) -> bytes:
    if media_type == CBOR:
        return cbor2.dumps(body, default=_write_array)
    return json.dumps(body, separators=(",", ":"), default=_to_plain).encode()


def _with_arrays(value: Any, name: str = "") -> Any:
    if isinstance(value, cbor2.CBORTag):
        return np.frombuffer(value.value, ENTRY_TYPES[value.tag]).copy()
    if isinstance(value, Mapping):
        return Answer({key: _with_arrays(part, key) for key, part in value.items()})
    if isinstance(value, list):
        return np.array(value, dtype=float) if name in VECTORS else [_with_arrays(part) for part in value]
    return float(value) if name in REAL_NUMBERS and value is not None else value


def decode(data: bytes, media_type: str) -> Answer:
    answer: Answer = _with_arrays(cbor2.loads(data) if media_type.startswith(CBOR) else json.loads(data))
    return answer
