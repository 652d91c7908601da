"""A pytest plugin that runs CVXPY's installed tests, and hands each solve to conicd, whichever solver it names."""

import inspect
import re
import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import cvxpy as cp
import hypothesis
import pytest

import conicd  # noqa: F401 It registers the solver.

#: Tests of other solvers' own interfaces.
LEFT_OUT = r"test_(conic_solvers|qp_solvers|custom_solver|clarabel.*|.*_write|openmp_conflict)\.py"
FEWEST_SOLVES = 5000

#: The tests that must fail, by their reason.
DIFFERENCES = {
    "It expects the solver that it names to refuse the problem, or to be given it in another form.": """
        test_explicit_powcone3d_errors_when_unsupported test_approx_false_errors_without_power_cone_support
        test_qp_solver_not_allowed test_invalid_solvers test_invalid_solver test_value_solve_kwargs
        test_qp_chain_has_no_cone_format TestDcp::test_quad_over_lin TestGeoMeanApprox::test_approx_warning
        test_miqp_warning TestBackward::test_unsupported_solver""",
    "It reads the named solver's own log, statistics or failure.": """
        test_solver_verbose test_solver_stats test_solve_solver_path test_multiply_solver_failure_during_bisection""",
    "The solution is not unique, and it expects the named solver's.": """
        TestLinearCone::test_matrix_lp test_psd_duals TestDgp2Dcp::test_paper_example_eye_minus_inv""",
    "It wants more digits of x than the tolerance gives where the objective is flat.": """
        TestParamQuadProg::test_highs_var_bounds""",
    "It wants duals of an unbounded problem, which has none.": "TestProblem::test_scalar_lp",
}

solve = cp.Problem._solve
signature = inspect.signature(solve)
solves = 0


def redirected(*arguments: Any, **options: Any) -> Any:
    global solves
    solves += 1
    given = signature.bind(*arguments, **options).arguments
    # The named solver's own options mean nothing to another.
    kept = {name: value for name, value in given.pop("kwargs", {}).items() if name in ("use_quad_obj", "low", "high")}
    return solve(given.pop("self"), **given | kept | {"solver": "CONICD"})


def redirected_for_derivatives(*arguments: Any, **options: Any) -> Any:
    return (redirected if options.get("requires_grad") else solve)(*arguments, **options)


@pytest.fixture(autouse=True)
def check_derivatives_against_named_solver(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    """Finite differences over 1e-5 need the tight tolerance that those tests give the solver they name."""
    if request.path.name == "test_derivative.py":
        monkeypatch.setattr(cp.Problem, "_solve", redirected_for_derivatives)
        # They skip unless they can import it, though conicd takes its place.
        monkeypatch.setitem(sys.modules, "diffcp", module_from_spec(ModuleSpec("diffcp", None)))


def pytest_configure(config: pytest.Config) -> None:
    cp.Problem._solve = redirected
    hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=10)
    hypothesis.settings.load_profile("seeded")


def pytest_ignore_collect(collection_path: Path) -> bool:
    if collection_path.is_dir():
        return collection_path.name == "nlp_tests"
    return bool(re.fullmatch(LEFT_OUT, collection_path.name)) or b".solve(" not in collection_path.read_bytes()


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for reason, names in DIFFERENCES.items():
        for name in names.split():
            (item,) = (item for item in items if item.nodeid.endswith(f"::{name}"))
            item.add_marker(pytest.mark.xfail(reason=reason, strict=True))


def pytest_sessionfinish(session: pytest.Session) -> None:
    if solves < FEWEST_SOLVES:
        print(f"\nOnly {solves} solves came to conicd.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
