"""The solver by its name, and what else CVXPY's users expect of one."""

import os
import pickle
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest

import conicd
from conicd import ConicdError, ConicdSolver, ConicdWarning

URL, KEY = os.environ["CONICD_URL"], os.environ["CONICD_API_KEY"]


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, **options)


def test_the_name_works_wherever_a_solver_is_named():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.norm(x - 3)), [x <= [0, -1]])
    assert "CONICD" in cp.installed_solvers()
    for options in ({"solver": "CONICD"}, {"solver": "conicd"}, {"solver_path": [("CONICD", {"tolerance": 1e-9})]}):
        assert (problem.solve(**options), problem.solver_stats.solver_name) == (pytest.approx(5), "CONICD")


def test_an_infinite_constant_is_refused_unless_it_is_a_loose_bound():
    x = cp.Variable(2)
    loose = [x >= [1, -np.inf], x <= np.inf]
    assert cp.Problem(cp.Minimize(x[0]), loose).solve(solver="CONICD") == pytest.approx(1)
    for wrong in (x[1] == np.inf, x[1] >= np.inf, cp.SOC(cp.Constant(np.inf), x)):
        with pytest.raises(ValueError, match="not the loose side"):
            cp.Problem(cp.Minimize(x[0]), [*loose, wrong]).solve(solver="CONICD")


def test_a_solver_path_goes_on_after_a_solve_without_a_point():
    problem = cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 3) + 1))
    assert problem.solve(solver_path=[("CONICD", {"time_limit": 1e-9}), "CLARABEL"]) == pytest.approx(1, abs=1e-6)
    assert problem.solver_stats.solver_name == "CLARABEL"


@pytest.mark.parametrize("solver", ["CONICD", ConicdSolver(URL)])
def test_a_perspective(solver):
    x, s = cp.Variable(), cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.perspective(cp.square(x), s)), [x >= 2, s <= 4])
    assert problem.solve(solver=solver) == pytest.approx(1)


def test_the_default_solver_of_a_problem_stays_what_it_was():
    code = """
import cvxpy as cp
def defaults():
    x, k = cp.Variable(2), cp.Variable(integer=True)
    costs = [cp.norm1(x), cp.sum_squares(x), cp.norm(x), cp.log_sum_exp(x), cp.lambda_max(cp.diag(x)), cp.abs(k)]
    return [cp.Problem(cp.Minimize(cost)).get_problem_data(None)[1].solver.name() for cost in costs]
before = defaults()
import conicd
assert defaults() == before, defaults()
"""
    assert python(code).stderr == b""


def test_the_warnings_of_other_solvers_still_name_the_users_line():
    with pytest.warns(UserWarning, match="inaccurate") as caught:
        cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 3))).solve(solver="CLARABEL", max_iter=1)
    assert caught[0].filename == __file__


def test_a_cvxpy_without_the_table_of_names_still_takes_the_object():
    code = """
import cvxpy as cp
del cp.reductions.solvers.defines.SOLVER_MAP_CONIC
import conicd
"""
    assert b"cannot be given the name CONICD. Use solver=ConicdSolver()." in python(code).stderr


def differences(problem, parameter, read, **options):
    """Central differences of what `read` returns, along each entry of the parameter."""
    middle, step, rates = np.array(parameter.value), 1e-4, []
    for unit in np.eye(middle.size):
        ends = []
        for sign in (1, -1):
            parameter.value = middle + sign * step * unit.reshape(middle.shape)
            problem.solve(solver="CONICD", tolerance=1e-10, polish=True, **options)
            ends.append(read())
        rates.append((ends[0] - ends[1]) / (2 * step))
    parameter.value = middle
    return np.reshape(rates, middle.shape)


@pytest.mark.parametrize("penalty", [cp.sum_squares, cp.norm, cp.log_sum_exp, lambda x: cp.lambda_max(cp.diag(x))])
def test_backward_and_derivative_agree_with_differences(penalty):
    random = np.random.default_rng(1)
    matrix = random.normal(size=(4, 3))
    matrix[0, 0] = 0
    A, b, weight = (
        cp.Parameter((4, 3), value=matrix),
        cp.Parameter(4, value=random.normal(size=4)),
        cp.Parameter(pos=True),
    )
    x, along, weight.value = cp.Variable(3), random.normal(size=3), 0.3
    problem = cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) + weight * penalty(x)), [cp.sum(x) >= 1])
    expected = {parameter: differences(problem, parameter, lambda: along @ x.value) for parameter in (A, b, weight)}
    problem.solve(solver="CONICD", requires_grad=True)
    x.gradient = along
    problem.backward()
    for parameter, gradient in expected.items():
        assert parameter.gradient == pytest.approx(gradient, abs=1e-4)
        parameter.delta = random.normal(size=parameter.shape)
    problem.derivative()
    assert along @ x.delta == pytest.approx(sum(np.sum(p.delta * g) for p, g in expected.items()), abs=1e-4)


def test_derivatives_of_a_geometric_program():
    x, y, area = cp.Variable(pos=True), cp.Variable(pos=True), cp.Parameter(pos=True, value=4)
    problem = cp.Problem(cp.Minimize(x + y), [x * y >= area])
    problem.solve(solver="CONICD", gp=True, requires_grad=True)
    problem.backward()
    assert area.gradient == pytest.approx(0.5, abs=1e-6)


def test_derivatives_that_cannot_be_had_are_refused():
    x, k, level = cp.Variable(), cp.Variable(integer=True), cp.Parameter(value=1.5)
    with pytest.raises(ValueError, match="integer"):
        cp.Problem(cp.Minimize(k), [k >= level]).solve(solver="CONICD", requires_grad=True)
    with pytest.raises(cp.error.DPPError):
        cp.Problem(cp.Minimize(x), [x >= level * level]).solve(solver="CONICD", requires_grad=True)
    problem = cp.Problem(cp.Minimize(x), [x >= level, x <= 2])
    problem.solve(solver="CONICD", requires_grad=True)
    problem.solve(solver="CONICD")
    with pytest.raises(ValueError, match="requires_grad"):
        problem.backward()
    level.value = 3
    problem.solve(solver="CONICD", requires_grad=True)
    with pytest.raises(cp.SolverError, match="infeasible"):
        problem.backward()


def subset_sum():
    """It has one solution, which a search does not find in a node."""
    random = np.random.default_rng(0)
    weights, chosen, x = random.integers(1, 1000, (4, 40)), random.integers(0, 2, 40), cp.Variable(40, boolean=True)
    return cp.Problem(cp.Minimize(cp.norm(x - 0.25)), [weights @ x == weights @ chosen]), x, chosen


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_values_are_an_incumbent():
    problem, x, chosen = subset_sum()
    with pytest.raises(ConicdError, match="limit on nodes") as raised:
        problem.solve(solver="CONICD", max_nodes=1)
    assert raised.value.code == "no_solution"
    x.value = chosen
    with pytest.raises(ConicdError, match="limit on nodes"):
        problem.solve(solver="CONICD", max_nodes=1, warm_start=False)
    problem.solve(solver="CONICD", max_nodes=1)
    assert (problem.status, list(x.value)) == ("user_limit", list(chosen))


def test_values_are_a_start_without_integers_too():
    x, centre = cp.Variable(3), np.array([1.0, 2, -3])
    for value in (None, [1, 2, 0], [1e30, -5, 0]):
        problem, x.value = cp.Problem(cp.Minimize(cp.sum_squares(x - centre)), [x >= 0]), value
        assert problem.solve(solver="CONICD") == pytest.approx(9)
        assert value == [1e30, -5, 0] or problem.solver_stats.extra_stats["warm_started"] == (value is not None)


def test_start_goes_with_parameters():
    x, level = cp.Variable(2), cp.Parameter(value=1)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= level])
    for level.value in (1, 2):
        assert problem.solve(solver="CONICD", start={"x": [1, 1]}) == pytest.approx(2 * level.value)
        assert problem.solver_stats.extra_stats["warm_started"]


def test_a_time_limit_before_the_first_iterate_says_so():
    problem = cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 3)))
    with pytest.raises(cp.SolverError, match="reached time_limit before it had a point"):
        problem.solve(solver="CONICD", time_limit=1e-9)
    assert problem.solver_stats.extra_stats["status"] == "TimeLimit"


def test_assume_psd_takes_a_slightly_indefinite_matrix_and_no_other():
    def least_risk(correlation):
        x, P = cp.Variable(3, nonneg=True), np.array([[1, correlation, 0], [correlation, 1, 0], [0, 0, 1]])
        return cp.Problem(cp.Minimize(cp.quad_form(x, P, assume_PSD=True)), [cp.sum(x) == 1]).solve(solver="CONICD")

    with pytest.warns(ConicdWarning, match="negative ones are taken as 0") as caught:
        assert least_risk(1.01) == pytest.approx(0.5, abs=0.005)
    assert [warning.message.code for warning in caught] == ["p_clipped"]
    assert caught[0].filename == __file__
    with pytest.raises(ConicdError, match="not positive semidefinite"):
        least_risk(2)


def test_a_pickle_holds_no_key_and_works_where_there_is_one(monkeypatch):
    monkeypatch.delenv("CONICD_API_KEY")
    x, level, solver = cp.Variable(), cp.Parameter(value=2), ConicdSolver(URL, api_key=KEY)
    problem = cp.Problem(cp.Minimize(x), [x >= level])
    problem.solve(solver=solver)
    stored = pickle.dumps((problem, solver))
    assert KEY.encode() not in stored + repr(vars(solver)).encode()
    problem, solver = pickle.loads(stored)
    assert problem.solve(solver=solver) == pytest.approx(2)
    code = "import pickle, sys; p, s = pickle.load(sys.stdin.buffer); print(round(p.solve(solver=s)))"
    assert python(code, input=stored, env=os.environ | {"CONICD_API_KEY": KEY}).stdout == b"2\n"


def conflicts():
    x, k, X, g = cp.Variable(3), cp.Variable(integer=True), cp.Variable((2, 2), symmetric=True), cp.Variable(pos=True)
    level, positive = cp.Parameter(value=4), cp.Variable(nonneg=True)
    return {
        "linear": ([x[0] + x[1] >= level, x <= 1], [x[2] == 0, x[0] >= -9]),
        "norm": ([cp.norm(x) <= 1, x[0] >= 2], [cp.abs(x[1]) <= 5, cp.exp(x[2]) <= 7]),
        "cone": ([cp.SOC(x[0], x[1:]), x[0] == -1], [x[1] <= 3]),
        "semidefinite": ([X >> 0, cp.trace(X) <= 1, X[0, 1] == 2], [X[0, 0] <= 5]),
        "integer": ([k >= 0.2, k <= 0.8], [k <= 7, x >= k]),
        "attribute": ([positive <= -1], [x >= 0]),
        "domain": ([cp.sqrt(x[0]) >= -5, x[0] <= -1], [x[1] >= 0]),
        "constant": ([cp.Constant(1) <= 0], [x >= 0]),
        "geometric": ([g**2 <= 1, g**-1 <= 0.5], [g <= 9]),
    }


@pytest.mark.parametrize("kind", conflicts())
def test_a_conflict_is_made_of_the_users_own_constraints(kind):
    guilty, innocent = conflicts()[kind]
    found = conicd.conflict(cp.Problem(cp.Minimize(1), innocent[:1] + guilty + innocent[1:]), gp=kind == "geometric")
    assert [id(constraint) for constraint in found] == [id(constraint) for constraint in guilty]


def test_a_conflict_among_many_leaves_the_problem_as_it_was():
    x = cp.Variable(200)
    chain = [x[k + 1] >= x[k] + 1 for k in range(199)]
    cap = x[104] <= x[100] + 3
    problem = cp.Problem(cp.Minimize(x[0]), [*chain, cap])
    problem.solve(solver=ConicdSolver(URL))
    certificate = cap.dual_value
    assert [each.id for each in conicd.conflict(problem)] == [each.id for each in [*chain[100:104], cap]]
    assert (problem.status, cap.dual_value, x.value) == ("infeasible", certificate, None)
    with pytest.raises(ValueError, match="feasible, so it has no conflict"):
        conicd.conflict(cp.Problem(cp.Minimize(x[0]), chain))
