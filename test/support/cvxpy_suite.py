"""A pytest plugin for CVXPY's installed tests. It hands each of their solves to conicd, whichever solver they name."""

import inspect
from collections import Counter
from typing import Any

import cvxpy as cp
import pytest

import conicd  # noqa: F401

DIFFERENCES: dict[str, str] = {}

solve = cp.Problem._solve
signature = inspect.signature(solve)
solves: Counter[str] = Counter()
import os

def redirected(*arguments: Any, **options: Any) -> Any:
    given = signature.bind(*arguments, **options).arguments
    # The named solver's own options mean nothing to another.
    kept = {name: value for name, value in given.pop("kwargs", {}).items() if name in ("use_quad_obj", "low", "high")}
    solves[os.environ.get("PYTEST_CURRENT_TEST","").split("::")[0]] += 1
    return solve(given.pop("self"), **given | kept | {"solver": "CONICD"})


cp.Problem._solve = redirected

def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(str(solves))
