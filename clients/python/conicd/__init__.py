"""Solve CVXPY problems on a conicd service."""

from conicd._service import ConicdError
from conicd._solver import ConicdSolver

__all__ = ["ConicdError", "ConicdSolver"]
