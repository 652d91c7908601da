"""The hook of cvxpylayers, called as a layer calls it. PyTorch, which only converts the arrays, is not installed."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpylayers.utils.parse_args import parse_args

from conicd import ConicdError
from conicd._service import Service
from conicd.cvxpylayers import CONICD


def layer_of(penalty, is_constrained=True):
    x, A, b, weight = cp.Variable(3), cp.Parameter((2, 3)), cp.Parameter(2), cp.Parameter(nonneg=True)
    cost = weight * penalty(x - 1) + b[0] * x[0] / 10 + cp.sum(A) * x[1] / 100
    problem = cp.Problem(cp.Minimize(cost), [A @ x == b] * is_constrained)
    solver = CONICD(tolerance=1e-10)
    context = parse_args(problem, [x], [A, b, weight], None, custom_solver=solver)
    solver.setup(context)
    maps = (context.reduced_P.reduced_mat, context.q, context.reduced_A.reduced_mat)

    def solve(values):
        stacked = np.column_stack([values, np.ones(len(values))])
        data = [None if each is None else (each @ stacked.T).T for each in maps]
        return solver.solve_numpy_batch(*data, context.cone_dims, {}, True)

    return solver, maps, solve


@pytest.mark.parametrize("kind", [[cp.sum_squares], [cp.norm], [cp.log_sum_exp], [cp.sum_squares, False]])
def test_a_batch_is_one_sweep_and_its_gradients_agree_with_differences(kind, monkeypatch):
    (solver, maps, solve), random, paths, call = layer_of(*kind), np.random.default_rng(0), [], Service.call
    values, direction = random.uniform(0.5, 2, (4, 9)), random.normal(size=(4, 9))
    monkeypatch.setattr(Service, "call", lambda *given: paths.append(given[2].split("/")[3:]) or call(*given))
    x, y, state = solve(values)
    assert paths == [[], ["sweep"]]

    in_x, in_y = random.normal(size=x.shape), random.normal(size=y.shape)
    gradients = zip(maps, solver.derivative_numpy_batch(in_x, in_y, state), strict=True)
    in_values = sum(gradient @ each for each, gradient in gradients if each is not None)[:, :-1]
    ends = [solve(values + step * direction) for step in (1e-5, -1e-5)]
    above, below = ((x * in_x).sum(1) + (y * in_y).sum(1) for x, y, _ in ends)
    assert (in_values * direction).sum(1) == pytest.approx((above - below) / 2e-5, rel=1e-3, abs=1e-3)


def test_a_problem_of_the_batch_without_a_solution_is_named():
    values = np.ones((2, 9))
    # The weight comes first, then b, then A, whose two rows are alike.
    values[1, 2] = 2
    with pytest.raises(ConicdError, match="Problem 1 of the batch has ended as Infeasible"):
        layer_of(cp.norm)[2](values)


@pytest.mark.parametrize("kind", ["boolean", "integer", "finite set"])
def test_a_discrete_problem_is_refused_and_not_relaxed(kind):
    x, target = cp.Variable(2, boolean=kind == "boolean", integer=kind == "integer"), cp.Parameter(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [cp.FiniteSet(x, [0, 1])] * (kind == "finite set"))
    solver = CONICD()
    with pytest.raises(ValueError, match="integer or boolean variables"):
        solver.setup(parse_args(problem, [x], [target], None, custom_solver=solver))
