"""Against the service at CONICD_URL, which wants the key in CONICD_API_KEY."""

import gc
import multiprocessing
import os
import pickle

import cvxpy as cp
import numpy as np
import pytest

from conicd import ConicdError, ConicdSolver, ConicdWarning
from conicd._service import Service

URL = os.environ["CONICD_URL"]
SERVICE = Service(URL, os.environ["CONICD_API_KEY"])


def model_ids():
    return {model["id"] for model in SERVICE.call("GET", "/models?limit=1000")[0]["models"]}


def covering():
    x, demand, price = cp.Variable(2, nonneg=True), cp.Parameter(2, value=[4, 6]), cp.Parameter(2, value=[1, 1])
    return cp.Problem(cp.Minimize(price @ x), [np.array([[2, 1], [1, 3]]) @ x >= demand]), demand, price


@pytest.fixture
def calls(monkeypatch):
    made, call = [], Service.call

    def record(self, method, path, *rest):
        changes = (rest[0] or {}).get("changes", {}) if rest else {}
        made.append(" ".join([method, *path.split("/")[3:], *changes]))
        return call(self, method, path, *rest)

    monkeypatch.setattr(Service, "call", record)
    return made


def test_a_new_solver_sends_only_the_changed_vectors_and_is_warm(calls):
    problem, demand, price = covering()
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(2.8)
    assert problem.constraints[0].dual_value == pytest.approx([0.4, 0.2])
    assert problem.solver_stats.num_iters > 0
    demand.value = [4, 7]
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(3.0)
    price.value = [2, 2]
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(6.0)
    assert calls == ["PUT", "POST solve", "POST solve b", "POST solve c"]
    assert problem.solver_stats.extra_stats["warm_started"]
    assert (problem.solver_stats.extra_stats["stage"], problem.solver_stats.num_iters) == ("basis", 0)


def test_a_parameter_in_the_matrix_or_the_constant_is_sent_alone(calls):
    x, slope, fee = cp.Variable(), cp.Parameter(value=2), cp.Parameter(value=0)
    problem = cp.Problem(cp.Minimize(x + fee), [slope * x >= 8, x <= np.inf])
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(4)
    slope.value = 4
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(2)
    fee.value = 10
    problem.solve(solver=ConicdSolver(URL), max_iterations=np.int64(50))
    assert problem.solution.opt_val == pytest.approx(12)
    assert calls == ["PUT", "POST solve", "POST solve A", "POST solve objective_offset"]


def test_a_problem_without_parameters_is_stored_only_when_solved_again(calls):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.norm(x - 3)), [x <= [0, -1]])
    for is_warm in (False, True):
        assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(5)
        assert problem.solver_stats.extra_stats["warm_started"] == is_warm
    assert calls == ["POST", "PUT", "POST solve"]


def test_it_recovers_a_lost_model_and_frees_its_own():
    gc.collect()
    before = model_ids()
    problem, demand, _ = covering()
    problem.solve(solver=ConicdSolver(URL))
    (mine,) = model_ids() - before
    SERVICE.discard(f"/models/{mine}")
    demand.value = [4, 7]
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(3.0)
    assert mine in model_ids()
    del problem
    gc.collect()
    assert mine not in model_ids()


def test_a_solved_problem_can_be_pickled():
    problem, _, _ = covering()
    problem.solve(solver=ConicdSolver(URL))
    assert pickle.loads(pickle.dumps(problem)).solve(solver=ConicdSolver(URL)) == pytest.approx(2.8)


def test_what_the_first_release_pickled_with_a_problem_still_solves():
    problem, _, _ = covering()
    problem._solver_cache["CONICD"] = pickle.loads(b"cconicd._model\nRemoteModel\n.")(SERVICE)
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(2.8)


def test_verbose_shows_each_iteration(capsys):
    problem, _, _ = covering()
    assert problem.solve(solver=ConicdSolver(URL), verbose=True) == pytest.approx(2.8)
    numbers = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line[:4].strip().isdigit()]
    assert numbers == [str(k + 1) for k in range(problem.solver_stats.num_iters)]


def test_refusals_name_their_cause():
    with pytest.raises(ConicdError, match="no valid key"):
        covering()[0].solve(solver=ConicdSolver(URL, api_key="another"))
    with pytest.raises(ConicdError, match="tolerence"):
        covering()[0].solve(solver=ConicdSolver(URL), tolerence=1e-6)


@pytest.mark.parametrize("as_attribute", [False, True])
def test_a_large_matrix_variable_is_eliminated(as_attribute):
    # Left in the Newton matrix, a block of this order would pass the service's limit on memory.
    order = 250
    X = cp.Variable((order, order), **{"PSD" if as_attribute else "symmetric": True})
    costs = np.diag(np.arange(order) + 2.0) + 0.001
    problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(costs, X))), [cp.trace(X) == 1] + [X >> 0] * (not as_attribute))
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(np.linalg.eigvalsh(costs)[0])


def test_a_hinge_loss_gets_no_inferred_bounds():
    w, features, labels = cp.Variable(2), np.array([[1.0, 2], [3, -4]]), np.array([1, -1])
    problem = cp.Problem(cp.Minimize(cp.sum(cp.pos(1 - cp.multiply(labels, features @ w)))))
    assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(0, abs=1e-7)


def test_the_tolerance_applies_to_the_value_with_its_constant():
    x, centre = cp.Variable(3), np.array([1000.0, 1200, -0.5])
    expanded = cp.sum_squares(x) - 2 * centre @ x + centre @ centre
    assert cp.Problem(cp.Minimize(expanded), [x >= 0]).solve(solver=ConicdSolver(URL)) == pytest.approx(0.25, abs=1e-7)


def test_warnings_reach_python():
    x, covariance = cp.Variable(2, nonneg=True), np.array([[1, 1.000002], [1.000002, 1]])
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, cp.psd_wrap(covariance))), [cp.sum(x) == 1])
    with pytest.warns(ConicdWarning, match="within rounding") as caught:
        assert problem.solve(solver=ConicdSolver(URL)) == pytest.approx(1, abs=1e-5)
    assert [warning.message.code for warning in caught] == ["p_nearly_semidefinite"]


def test_untidy_data_give_what_was_meant_and_a_warning():
    x = cp.Variable(2)
    untidy = {"noise_rows": 0.1 * x + 0.2 * x == 0.3 * x, "inconsistent_data": x >= 1 + 1e-9}
    for code, constraint in untidy.items():
        with pytest.warns(ConicdWarning) as caught:
            value = cp.Problem(cp.Maximize(cp.sum(x)), [constraint, x <= 1]).solve(solver=ConicdSolver(URL))
        assert (value, [warning.message.code for warning in caught]) == (pytest.approx(2), [code])


INHERITED = {}


def solve_inherited(level):
    INHERITED["demand"].value = [4, level]
    return INHERITED["problem"].solve(solver=ConicdSolver(URL))


def test_forked_children_each_get_their_own_answer():
    INHERITED["problem"], INHERITED["demand"], _ = covering()
    assert solve_inherited(6) == pytest.approx(2.8)
    levels = np.linspace(3, 11, 200)
    with multiprocessing.get_context("fork").Pool(4) as pool:
        assert pool.map(solve_inherited, levels, chunksize=1) == pytest.approx(1.6 + 0.2 * levels)
    assert solve_inherited(7) == pytest.approx(3.0)
    assert INHERITED.pop("problem").solver_stats.extra_stats["warm_started"]
