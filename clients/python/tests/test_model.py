"""The model without CVXPY."""

import os
import subprocess
import sys

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from conicd import ConicdError, Model
from conicd._service import Service

URL = os.environ["CONICD_URL"]
A = np.array([[2.0, 1], [1, 3]])


@pytest.fixture
def model():
    with Model(URL, c=[1, 1], A=A, b=[4, 6], constr_cones=[("NonPos", 2)], var_cones=[("NonNeg", 2)]) as loaded:
        yield loaded


def test_it_is_changed_solved_and_swept(model):
    assert model.solve().x == pytest.approx([1.2, 1.6])
    model.update(b=[4, 7], A=sp.csr_array(2 * A))
    assert model.solve(tolerance=1e-9).objective_value == pytest.approx(1.5)
    assert model.solve(A=A, P=np.eye(2), start={"x": [1, 2]}).objective_value == pytest.approx(5.5)
    results = model.sweep([{"P": np.zeros((2, 2))}, {"b": [-np.inf, 10], "c": [0, 0]}], vectors=["x"])
    assert [result.objective_value for result in results] == pytest.approx([3, 5])
    assert "dual" not in results[0]


def test_derivatives_and_gradients(model):
    model.solve()
    assert model.derivative(b=[1, 0]).x == pytest.approx([0.6, -0.2])
    gradient = model.gradient(x=[1, 0])
    assert gradient.b == pytest.approx([0.6, -0.2])
    assert gradient.A.toarray() == pytest.approx(-np.outer([0.6, -0.2], [1.2, 1.6]))


def test_a_conflict(model):
    assert model.solve(A=[[-1, -1], [1, 3]]).status == "Infeasible"
    conflict = model.conflict()
    assert (conflict.constraints, conflict.variables, conflict.minimal) == ([0], [0, 1], True)


def test_a_refused_change_leaves_it_as_it_was(model):
    for change in ({"P": -np.eye(2)}, {"A": np.ones((3, 2))}, {"b": [1]}):
        with pytest.raises(ConicdError) as refusal:
            model.solve(**change)
        assert refusal.value.code == "invalid_problem"
    assert model.solve().objective_value == pytest.approx(2.8)


def test_the_block_frees_it():
    with Model(URL, c=[1], A=[[1]], b=[1], constr_cones=[("NonPos", 1)]) as model:
        path = f"/models/{model.id}"
    with pytest.raises(ConicdError, match="no model"):
        Service.at(URL, None).call("GET", path)


def test_it_needs_no_cvxpy():
    program = f"""
import sys
sys.modules["cvxpy"] = None
from conicd import Model
print(round(Model({URL!r}, c=[1], A=[[1]], b=[3], constr_cones=[("NonPos", 1)]).solve().objective_value))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "3\n"


def test_it_grows_and_is_whole_after_the_service_has_lost_it(model):
    model.solve(P=np.eye(2) / 100)
    model.add_constraints([[1, 0]], [2], [("NonPos", 1)])
    model.add_variables([0.5], [[0], [3], [0]], [{"cone": "NonNeg", "indices": [0]}])
    with pytest.raises(ConicdError, match="shape of A"):
        model.add_constraints([[1, 0]], [2], [("NonPos", 1)])
    result = model.solve()
    assert result.warm_started
    assert result.x == pytest.approx([2, 0, 4 / 3], abs=1e-6)
    Service.at(URL, None).discard(f"/models/{model.id}")
    assert model.solve().x == pytest.approx(result.x, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_vertices_and_ranges_are_those_of_highs(seed):
    random, (rows, columns) = np.random.default_rng(seed), (12, 20)
    A = sp.csr_array(random.uniform(0.1, 1, (rows, columns)) * (random.random((rows, columns)) < 0.6))
    b, c, highs = random.uniform(1, 2, rows), -random.uniform(1, 2, columns), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(columns, np.zeros(columns), np.full(columns, np.inf))
    highs.changeColsCost(columns, np.arange(columns), c)
    highs.addRows(rows, np.full(rows, -np.inf), b, A.nnz, A.indptr[:-1], A.indices, A.data)
    highs.run()
    with Model(URL, c=c, A=A, b=b, constr_cones=[("NonNeg", rows)], var_cones=[("NonNeg", columns)]) as loaded:
        result, ranges = loaded.solve(polish=True), loaded.ranges()
    solution, theirs = highs.getSolution(), highs.getRanging()[1]
    assert result.polished
    assert result.x == pytest.approx(solution.col_value, abs=1e-11)
    assert np.array_equal(result.x == 0, np.array(solution.col_value) == 0)
    assert ranges["c"]["lower"] == pytest.approx(theirs.col_cost_dn.value_[:columns])
    assert ranges["c"]["upper"] == pytest.approx(theirs.col_cost_up.value_[:columns])
    # For a row that is not active, HiGHS says how far its activity could be forced.
    active = result.dual > 0
    assert ranges["b"]["lower"] == pytest.approx(np.where(active, theirs.row_bound_dn.value_, solution.row_value))
    assert ranges["b"]["upper"] == pytest.approx(np.where(active, theirs.row_bound_up.value_, np.inf))
