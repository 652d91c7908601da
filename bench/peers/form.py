"""A problem in conicd's JSON, and the one-sided form that the peers take."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Vector = NDArray[np.float64]
ORDER = ["Zero", "NonNeg", "SOC", "SDP", "ExpPrimal", "PowPrimal"]


@dataclass
class Answer:
    """`claim` is Optimal, Infeasible, Unbounded or Failed, perhaps after Almost. `z` has the duals of the rows."""

    claim: str
    seconds: float
    iterations: int
    x: Vector
    z: Vector


@dataclass
class StandardForm:
    """Minimise x'Px/2 + c'x with h - Gx in `cones`, which come in ORDER, and x free."""

    P: Any
    c: Vector
    G: Any
    h: Vector
    cones: list[tuple[str, int, float]]
    #: Takes conicd's b to h; its transpose takes z to conicd's y.
    from_rows: Any

    def count(self, name: str) -> int:
        return sum(size for kind, size, _ in self.cones if kind == name)


def triangle_order(size: int) -> int:
    return int((np.sqrt(8 * size + 1) - 1) / 2 + 0.5)


def _standardise(name: str, size: int) -> tuple[str, Any]:
    """A cone of ORDER, and the map into it: None for the identity."""
    if name == "NonPos":
        return "NonNeg", -sp.identity(size)
    if name == "SOCRotated":
        return "SOC", sp.block_diag([np.array([[1, 1], [1, -1]]) / np.sqrt(2), sp.identity(size - 2)])
    if name not in ORDER:
        raise ValueError(f"no peer takes the cone {name}")
    return name, None


def _matrix(data: dict[str, Any] | None, shape: tuple[int, int]) -> Any:
    return sp.csc_matrix((data["values"], data["indices"], data["indptr"]) if data else shape, shape=shape, dtype=float)


def load(path: str) -> StandardForm:
    data = json.loads(Path(path).read_text())
    rows, columns = len(data["b"]), len(data["c"])
    blocks = []
    for offset, cones in ((0, data["constr_cones"]), (rows, data["var_cones"])):
        for cone in (cone for cone in cones if cone["cone"] != "Free"):
            indices = np.array(cone["indices"], int)
            blocks.append((*_standardise(cone["cone"], len(indices)), indices + offset, cone.get("alpha", 0.0)))
    blocks.sort(key=lambda block: ORDER.index(block[0]))
    targets, sources, values, start = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)], 0
    for _, mapping, indices, _ in blocks:
        own = np.arange(len(indices))
        row, column, value = (own, own, np.ones(len(own))) if mapping is None else sp.find(mapping)
        targets.append(start + row)
        sources.append(indices[column])
        values.append(value)
        start += len(indices)
    entries = (np.concatenate(values), (np.concatenate(targets), np.concatenate(sources)))
    mapping = sp.csc_matrix(entries, shape=(start, rows + columns))
    sign = 1.0 if data["sense"] == "min" else -1.0
    return StandardForm(
        P=sign * _matrix(data.get("P"), (columns, columns)),
        c=sign * np.array(data["c"], float),
        G=sp.csc_matrix(mapping @ sp.vstack([_matrix(data["A"], (rows, columns)), -sp.identity(columns)])),
        h=mapping[:, :rows] @ np.array(data["b"], float),
        cones=[(name, len(indices), alpha) for name, _, indices, alpha in blocks],
        from_rows=mapping[:, :rows],
    )
