"""CVXPY's own tests of a solver."""

import os

import pytest
from cvxpy.tests import solver_test_helpers

from conicd import ConicdSolver

# It imports the solver SDPA, and runs only on a build of that with extended precision.
FOR_SDPA_ONLY = "test_lp_7"
# They insist that bounds arrive apart from the rows. Their problems are solved below.
FOR_NATIVE_BOUNDS = ("test_lp_bound_attr", "test_qp_bound_attr")

CHECKS = [
    pytest.param(getattr(group, name), id=f"{title}.{name}")
    for title, group in vars(solver_test_helpers).items()
    if title.startswith("StandardTest")
    for name in dir(group)
    if name.startswith("test_") and name not in (FOR_SDPA_ONLY, *FOR_NATIVE_BOUNDS)
]


def test_the_checks_were_found():
    assert len(CHECKS) > 30


@pytest.mark.parametrize("check", CHECKS)
def test_standard(check):
    check(solver=ConicdSolver(os.environ["CONICD_URL"]))


@pytest.mark.parametrize("name", FOR_NATIVE_BOUNDS)
def test_bounds_as_an_attribute(name):
    helper = getattr(solver_test_helpers, name.removeprefix("test_"))()
    helper.solve(ConicdSolver(os.environ["CONICD_URL"]))
    helper.verify_objective(places=4)
    helper.verify_primal_values(places=4)
