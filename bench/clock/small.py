"""Small solves on a private service, from a fresh interpreter, beside Clarabel in the same process."""

import json
import os
import subprocess
import sys
from statistics import median
from time import perf_counter
from typing import Any

from tables import print_table, seconds_of

RUNS = 5
SPANS = ((1, 10), (10, 100), (100, 500))


def make(cp: Any, random: Any, cap: Any) -> Any:
    """Least squares on a capped simplex, with 5 variables."""
    x = cp.Variable(5)
    error = cp.norm(random.normal(size=(8, 5)) @ x - random.normal(size=8))
    return cp.Problem(cp.Minimize(error), [cp.sum(x) == 1, x >= 0, x <= cap])


def measure(is_parametric: bool) -> list[float]:
    began = perf_counter()
    import conicd  # noqa: F401, I001 It comes first, as its import is timed.
    import cvxpy as cp
    import numpy as np

    imported, cap, pairs = perf_counter(), cp.Parameter(), []
    for k in range(SPANS[-1][1]):
        cap.value = 0.5 + np.sin(k) / 10
        if k == 0 or not is_parametric:
            ours, theirs = (make(cp, np.random.default_rng(k), cap if is_parametric else cap.value) for _ in range(2))
        own = seconds_of(ours.solve, solver="CONICD")
        if k == 0:
            first = perf_counter() - began
        pairs.append((own, seconds_of(theirs.solve, solver="CLARABEL")))
        if not np.isclose(ours.value, theirs.value, 1e-6):
            raise SystemExit(f"Solve {k} has {ours.value}, and Clarabel has {theirs.value}.")
    spans = [1000 * median(own - peer for own, peer in pairs[start:end]) for start, end in SPANS]
    return [imported - began, first, 1000 * median(peer for _, peer in pairs), *spans]


def bench_small() -> None:
    env = {name: value for name, value in os.environ.items() if not name.startswith("CONICD_")}
    rows = []
    for kind in ("new", "parameter"):
        runs = [json.loads(subprocess.check_output([sys.executable, __file__, kind], env=env)) for _ in range(RUNS)]
        title = "A new problem" if kind == "new" else "A new parameter"
        rows.append([title, *(median(column) for column in zip(*runs, strict=True))])
    spans = [f"Solves {start + 1} to {end}, ms more" for start, end in SPANS]
    print_table("A private service", ["Each time", "Import, s", "First answer, s", "Clarabel, ms", *spans], rows)


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1] == "parameter")))
