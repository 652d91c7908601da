"""Beside HiGHS through the same library."""

import numpy as np
import pulp
import pytest

from conicd import ConicdError, ConicdWarning
from conicd.pulp import CONICD

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def planted(seed, sense, category="Continuous"):
    """It is feasible and bounded, with every kind of bound and row, and names that MPS cannot hold."""
    random, problem = np.random.default_rng(seed), pulp.LpProblem("a_plan", sense)
    bounds = [(0, None), (None, None), (-3, 4), (None, 5), (1, 1), (-6, -1), (0, 9), (2, None)]
    x = [pulp.LpVariable(f"größe ({k}, *)", *ends, category) for k, ends in enumerate(bounds)]
    inside = [1, 0, 0, 0, 1, -2, 3, 3]
    problem += pulp.lpDot(random.normal(size=8), x) + 7
    for k, row in enumerate(random.normal(size=(6, 8))):
        side, level = pulp.lpDot(row, x), row @ inside
        problem += [side <= level + 2, side >= level - 2, side == level][k % 3 if k < 5 else 0], f"row {k}"
    for k, variable in enumerate(x):
        problem += variable <= 20 + k
        problem += variable >= -20 - k
    return problem


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
@pytest.mark.parametrize("seed", range(5))
def test_values_duals_and_reduced_costs(seed, sense):
    ours, theirs = planted(seed, sense), planted(seed, sense)
    assert ours.solve(CONICD(msg=False)) == theirs.solve(pulp.HiGHS(msg=False)) == pulp.LpStatusOptimal
    assert ours.objective.value() == pytest.approx(theirs.objective.value())
    # PuLP's HiGHS minimises the negated objective, and leaves its duals so. Ours are rates of the user's objective.
    for mine, other in zip(ours.variables(), theirs.variables(), strict=True):
        assert (mine.varValue, mine.dj) == pytest.approx((other.varValue, sense * other.dj), abs=1e-6)
    for name, row in ours.constraints.items():
        assert row.pi == pytest.approx(sense * theirs.constraints[name].pi, abs=1e-6)
        assert row.slack == pytest.approx(-theirs.constraints[name].value(), abs=1e-6)


@pytest.mark.parametrize("mip", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_integers(seed, mip):
    ours, theirs = (planted(seed, pulp.LpMaximize, "Integer") for _ in range(2))
    for problem in (ours, theirs):
        del problem.constraints["row_2"]
    assert ours.solve(CONICD(mip, False, gapRel=0)) == theirs.solve(pulp.HiGHS(mip, False, gapRel=0)) == 1
    assert ours.objective.value() == pytest.approx(theirs.objective.value())
    assert all(variable.varValue.is_integer() for variable in ours.variables()) == mip


def small(lower, upper, rows):
    problem, x = pulp.LpProblem(sense=pulp.LpMaximize), pulp.LpVariable("x", lower, upper)
    problem += x
    for row in rows(x):
        problem += row
    return problem, x


@pytest.mark.parametrize(
    ("lower", "upper", "rows", "status"),
    [
        (0, 1, lambda x: [x >= 2], "Infeasible"),
        (0, -1, lambda x: [x >= -5], "Infeasible"),
        (0, None, lambda x: [x >= 2], "Unbounded"),
    ],
)
def test_without_a_solution_no_value_is_left(lower, upper, rows, status):
    problem, x = small(lower, upper, rows)
    assert pulp.LpStatus[problem.solve(pulp.HiGHS(msg=False))] == status
    assert (pulp.LpStatus[problem.solve(CONICD(msg=False))], x.varValue) == (status, None)


def test_no_objective_no_rows_and_a_variable_without_a_cost():
    problem, x = small(0, 3, lambda x: [])
    assert (problem.solve(CONICD(msg=False)), x.varValue) == (1, pytest.approx(3))
    problem, y = pulp.LpProblem(), pulp.LpVariable("y", cat="Integer")
    problem += 2 * y == -6
    assert (problem.solve(CONICD(msg=False)), y.varValue) == (1, -3)


def test_special_ordered_sets():
    problem, x = pulp.LpProblem(sense=pulp.LpMaximize), [pulp.LpVariable(f"x{k}", 0, 1) for k in range(4)]
    problem += pulp.lpDot([5, 1, 2, 4.5], x)
    problem.sos2["neighbours"] = {variable: k for k, variable in enumerate(x)}
    problem.solve(CONICD(msg=False))
    assert [variable.varValue for variable in x] == pytest.approx([0, 0, 1, 1], abs=1e-6)


def market_split(with_slack):
    weights, problem = np.random.default_rng(0).integers(1, 1000, (4, 40)), pulp.LpProblem()
    x = [pulp.LpVariable(f"x{k}", cat="Binary") for k in range(40)]
    slacks = [pulp.LpVariable(f"s{k}", 0, None if with_slack else 0) for k in range(4)]
    problem += pulp.lpSum(slacks)
    for row, slack in zip(weights.tolist(), slacks, strict=True):
        problem += pulp.lpDot(row, x) + slack == sum(row) // 2
    return problem


def test_limits():
    problem = market_split(True)
    problem.solve(CONICD(msg=False, maxNodes=5))
    assert (problem.status, problem.sol_status) == (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
    assert problem.valid(1e-6)
    problem, solver = market_split(False), CONICD(msg=False, timeLimit=0.05)
    problem.solve(solver)
    assert (problem.status, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
    assert solver.result["status"] == "TimeLimit"


def test_the_log_is_shown_unless_msg_is_off(capsys):
    solver = CONICD()
    planted(0, pulp.LpMinimize).solve(solver)
    lines = capsys.readouterr().out.splitlines()
    assert sum(line[:4].strip().isdigit() for line in lines) == solver.result["iterations"] > 0
    assert lines[-1].startswith("Optimal after")
    planted(0, pulp.LpMinimize).solve(CONICD(msg=False))
    assert capsys.readouterr().out == ""


def test_a_start_is_ignored_with_a_warning():
    with pytest.warns(ConicdWarning, match="warmStart has no effect"):
        assert planted(0, pulp.LpMinimize).solve(CONICD(msg=False, warmStart=True)) == pulp.LpStatusOptimal
    solver = CONICD(msg=False)
    solver.optionsDict["warmStart"] = True
    with pytest.warns(ConicdWarning, match="warmStart has no effect"):
        assert planted(0, pulp.LpMinimize).solve(solver) == pulp.LpStatusOptimal


def test_a_setting_that_does_not_exist_is_named():
    with pytest.raises(ConicdError, match="tolerence"):
        planted(0, pulp.LpMinimize).solve(CONICD(msg=False, tolerence=1e-6))
