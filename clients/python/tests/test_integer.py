"""Integer variables: against HiGHS and SCIP, and against enumeration where no peer has the cones."""

import itertools
import os

import cvxpy as cp
import numpy as np
import pyscipopt
import pytest
import urllib3
from random_models import CONVEX, SIZE

from conicd import ConicdError, ConicdSolver, Model

URL = os.environ["CONICD_URL"]
SOLVER = ConicdSolver(URL)
SEEDS = range(int(os.environ.get("DIFFERENTIAL_RUNS", "200")) // 5)
KNAPSACK = {"c": [5, 6, 3, 7], "A": [[4, 4, 3, 5]], "b": [10], "constr_cones": [("NonNeg", 1)], "sense": "max"}
pytestmark = pytest.mark.filterwarnings("ignore")


def mixed_model(seed, is_curved):
    """Whole amounts, and continuous ones that binaries switch on. Some have no whole point."""
    rng = np.random.default_rng(seed)
    whole, on, flow = cp.Variable(5, integer=True), cp.Variable((2, 3), boolean=True), cp.Variable((2, 3), nonneg=True)
    x = cp.hstack([whole, cp.vec(flow, order="C")])
    A = rng.integers(-9, 10, (7, 11)) * (rng.random((7, 11)) < 0.6)
    b = A @ rng.uniform(0, 2, 11)
    rules = [A[1:] @ x <= b[1:] + rng.uniform(0, 3, 6), A[0] @ x == b[0], cp.abs(whole) <= 6]
    rules += [flow <= rng.choice([4, 100]) * on, cp.sum(on) <= rng.integers(0, 5)]
    cost = rng.normal(size=11) @ x + cp.sum(cp.multiply(rng.uniform(0, 3, (2, 3)), on))
    if is_curved:
        cost += rng.choice([cp.sum_squares, cp.norm2])(rng.normal(size=(4, 11)) @ x - rng.normal(size=4))
        rules.append(cp.norm(x[3:8] - 1) <= 3)
    return cp.Problem(cp.Minimize(cost) if seed % 2 else cp.Maximize(7 - cost), rules)


def assert_solution(problem, optimum):
    assert problem.status == cp.OPTIMAL
    assert problem.objective.value == pytest.approx(optimum, rel=1e-5, abs=1e-5)
    assert max(np.max(rule.violation()) for rule in problem.constraints) < 1e-6
    for variable in problem.variables():
        if variable.attributes["integer"] or variable.attributes["boolean"]:
            assert np.array_equal(variable.value, np.round(variable.value))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("peer", [cp.HIGHS, cp.SCIP])
def test_it_agrees_with_a_peer(peer, seed):
    ours, theirs = (mixed_model(seed, peer == cp.SCIP) for _ in range(2))
    ours.solve(solver=SOLVER, relative_gap=0)
    theirs.solve(solver=peer, **({"mip_rel_gap": 0} if peer == cp.HIGHS else {}))
    assert ours.status == theirs.status
    if theirs.status == cp.OPTIMAL:
        assert_solution(ours, theirs.objective.value)


@pytest.mark.parametrize("atom", range(len(CONVEX)))
def test_each_atom_agrees_with_enumeration(atom):
    def model(z):
        rng, x = np.random.default_rng(atom), cp.Variable(SIZE)
        e = rng.uniform(-1, 1, (SIZE, 2)) @ z + x + rng.uniform(-1, 1, SIZE)
        cost = CONVEX[atom](e) + rng.uniform(-0.2, 0.2, 2) @ z
        return cp.Problem(cp.Minimize(cost), [cp.norm(x) <= 0.3, cp.abs(z) <= 1.5])

    z = cp.Parameter(2)
    fixed, values = model(z), []
    for z.value in map(np.array, itertools.product((-1, 0, 1), repeat=2)):
        values.append(fixed.solve(solver=cp.CLARABEL))
    ours = model(cp.Variable(2, integer=True))
    ours.solve(solver=SOLVER, relative_gap=0)
    assert_solution(ours, min(values))


def test_a_parameter_changes_and_a_limit_keeps_the_best_point():
    rng, pick, target = np.random.default_rng(0), cp.Variable(40, boolean=True), cp.Parameter(5)
    weights = rng.integers(0, 100, (5, 40))
    problem = cp.Problem(cp.Minimize(cp.norm1(weights @ pick - target)))
    target.value = weights.sum(axis=1) // 2
    first = problem.solve(solver=SOLVER, max_nodes=200)
    assert (problem.status, problem.solver_stats.extra_stats["nodes"]) == (cp.USER_LIMIT, 200)
    assert first == pytest.approx(np.abs(weights @ pick.value - target.value).sum())
    target.value = weights @ pick.value
    assert problem.solve(solver=SOLVER, max_nodes=1) == pytest.approx(0, abs=1e-7)
    assert problem.status == cp.OPTIMAL


def test_the_model_takes_types(capsys):
    with Model(URL, **KNAPSACK, binaries=[True] * 4) as model:
        result = model.solve(verbose=True)
        assert (result.objective_value, result.objective_bound, list(result.x)) == (13, 13, [0, 1, 0, 1])
        assert "*" in capsys.readouterr().out
        with pytest.raises(ConicdError, match="without integer variables"):
            model.ranges()
        assert [each.objective_value for each in model.sweep([{"b": [8]}, {"b": [12]}])] == [11, 16]
        model.add_variables(c=[1], A=[[1]], var_cones=[("NonNeg", 1)], integers=[0])
        assert model.solve(b=[10.5]).objective_value == 14
        model.set_variable_types(binaries=range(4))
        assert model.solve().objective_value == pytest.approx(14.5)


def choices(seed):
    """Special ordered sets and indicators, in SCIP's own terms."""
    rng, model = np.random.default_rng(seed), pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(f"x{j}", lb=-rng.integers(0, 3), ub=rng.integers(1, 6), obj=rng.normal()) for j in range(9)]
    model.addConsSOS1(x[:3], name="one")
    model.addConsSOS2(x[3:8], weights=list(rng.permutation(5) + 1.0), name="two")
    for k in range(2):
        switch = model.addVar(f"z{k}", vtype="B", obj=rng.normal() - 1)
        row = pyscipopt.quicksum(int(weight) * each for weight, each in zip(rng.integers(-3, 4, 9), x, strict=True))
        model.addConsIndicator(row <= 1, switch, name=f"if{k}")
    model.addCons(pyscipopt.quicksum(x) <= 4)
    return model


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_choices_in_the_files_that_scip_writes(ending, seed, tmp_path):
    model, path = choices(seed), tmp_path / f"model.{ending}"
    model.writeProblem(str(path))
    model.optimize()
    headers = {"Authorization": f"Bearer {os.environ.get('CONICD_API_KEY')}"}
    result = urllib3.request("POST", f"{URL}/v1/solve?relative_gap=0", body=path.read_bytes(), headers=headers).json()
    assert result.get("objective_value") == pytest.approx(model.getObjVal(), abs=1e-6), result
