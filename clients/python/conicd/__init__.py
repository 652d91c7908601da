"""Solve conic problems with conicd, from NumPy and SciPy or through CVXPY, PuLP or Pyomo."""

from importlib import import_module
from typing import Any

from conicd._errors import ConicdError, ConicdWarning
from conicd._model import Model

__all__ = ["ConicdError", "ConicdSolver", "ConicdWarning", "Model", "conflict"]

try:
    from conicd._conflict import conflict
    from conicd._registration import register as _register
    from conicd._solver import ConicdSolver
except ImportError as error:
    _without_cvxpy = error
else:
    _register()


def __getattr__(name: str) -> Any:
    """Each modelling library is an extra, which only its own part needs."""
    if name in ("cvxpylayers", "pulp", "pyomo"):
        return import_module(f"conicd.{name}")
    if name in ("ConicdSolver", "conflict"):
        raise ImportError(
            f"{name} needs CVXPY 1.9 or later: install conicd with its extra [cvxpy]."
        ) from _without_cvxpy
    raise AttributeError(f"module 'conicd' has no attribute {name!r}")
