"""CVXPY's own tests of a solver, all but the integer ones."""

import os

import pytest
from cvxpy.tests import solver_test_helpers

from conicd import ConicdSolver

# It imports the solver SDPA, and runs only on a build of that with extended precision.
FOR_SDPA_ONLY = "test_lp_7"

CHECKS = [
    pytest.param(getattr(group, name), id=f"{title}.{name}")
    for title, group in vars(solver_test_helpers).items()
    if title.startswith("StandardTest")
    for name in dir(group)
    if name.startswith("test_") and not name.startswith("test_mi_") and name != FOR_SDPA_ONLY
]


def test_the_checks_were_found():
    assert len(CHECKS) > 30


@pytest.mark.parametrize("check", CHECKS)
def test_standard(check):
    check(solver=ConicdSolver(os.environ["CONICD_URL"]))
