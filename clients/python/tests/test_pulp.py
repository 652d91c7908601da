"""Beside HiGHS through the same library. They run with PuLP 3 and with PuLP 4."""

import numpy as np
import pulp
import pytest

from conicd import ConicdError, ConicdWarning
from conicd.pulp import CONICD

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
OPTIMAL, INFEASIBLE, UNBOUNDED = 1, -1, -2


def solve(problem, solver):
    return problem.solve(solver).status if IS_PULP_4 else problem.solve(solver)


def planted(seed, sense, category="Continuous"):
    """It is feasible and bounded, with every kind of bound and row, and names that MPS cannot hold."""
    random, problem = np.random.default_rng(seed), pulp.LpProblem("a_plan", sense)
    bounds = [(0, None), (None, None), (-3, 4), (None, 5), (1, 1), (-6, -1), (0, 9), (2, None)]
    x = [problem.add_variable(f"größe ({k}, *)", *ends, category) for k, ends in enumerate(bounds)]
    has_equation = category == "Continuous"
    inside = [1, 0, 0, 0, 1, -2, 3, 3]
    problem += pulp.lpDot(random.normal(size=8), x) + 7
    for k, row in enumerate(random.normal(size=(6, 8))):
        side, level = pulp.lpDot(row, x), row @ inside
        problem += (
            [side <= level + 2, side >= level - 2, side == level][k % 3 if k < 5 and has_equation else k % 2],
            f"row {k}",
        )
    for k, variable in enumerate(x):
        problem += variable <= 20 + k
        problem += variable >= -20 - k
    return problem


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
@pytest.mark.parametrize("seed", range(5))
def test_values_duals_and_reduced_costs(seed, sense):
    ours, theirs = planted(seed, sense), planted(seed, sense)
    assert solve(ours, CONICD(msg=False)) == solve(theirs, pulp.HiGHS(msg=False)) == OPTIMAL
    assert ours.objective.value() == pytest.approx(theirs.objective.value())
    # PuLP 3's HiGHS minimises the negated objective, and leaves its duals so. Ours are rates of the user's objective.
    sign = 1 if IS_PULP_4 else sense
    for mine, other in zip(ours.variables(), theirs.variables(), strict=True):
        assert (mine.varValue, mine.dj) == pytest.approx((other.varValue, sign * other.dj), abs=1e-6)
    for row, other in zip(ours.constraints(), theirs.constraints(), strict=True):
        assert row.pi == pytest.approx(sign * other.pi, abs=1e-6)
        assert row.slack == pytest.approx(-other.value(), abs=1e-6)


@pytest.mark.parametrize("mip", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_integers(seed, mip):
    ours, theirs = (planted(seed, pulp.LpMaximize, "Integer") for _ in range(2))
    assert solve(ours, CONICD(mip, False, gapRel=0)) == solve(theirs, pulp.HiGHS(mip, False, gapRel=0)) == 1
    assert ours.objective.value() == pytest.approx(theirs.objective.value())
    assert all(variable.varValue.is_integer() for variable in ours.variables()) == mip


def small(lower, upper, rows):
    problem = pulp.LpProblem(sense=pulp.LpMaximize)
    x = problem.add_variable("x", lower, upper)
    problem += x
    for row in rows(x):
        problem += row
    return problem, x


@pytest.mark.parametrize(
    ("lower", "upper", "rows", "status"),
    [
        (0, 1, lambda x: [x >= 2], INFEASIBLE),
        (0, -1, lambda x: [x >= -5], INFEASIBLE),
        (0, None, lambda x: [x >= 2], UNBOUNDED),
    ],
)
def test_without_a_solution_no_value_is_left(lower, upper, rows, status):
    problem, x = small(lower, upper, rows)
    assert solve(problem, pulp.HiGHS(msg=False)) == status
    assert (solve(problem, CONICD(msg=False)), x.varValue) == (status, None)


def test_no_objective_no_rows_and_a_variable_without_a_cost():
    problem, x = small(0, 3, lambda x: [])
    assert (solve(problem, CONICD(msg=False)), x.varValue) == (1, pytest.approx(3))
    problem = pulp.LpProblem()
    y = problem.add_variable("y", cat="Integer")
    problem += 2 * y == -6
    assert (solve(problem, CONICD(msg=False)), y.varValue) == (1, -3)


def test_special_ordered_sets():
    problem = pulp.LpProblem(sense=pulp.LpMaximize)
    x = [problem.add_variable(f"x{k}", 0, 1) for k in range(4)]
    problem += pulp.lpDot([5, 1, 2, 4.5], x)
    weights = {variable: k for k, variable in enumerate(x)}
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos2, "neighbours", weights)
    else:
        problem.sos2["neighbours"] = weights
    solve(problem, CONICD(msg=False))
    assert [variable.varValue for variable in x] == pytest.approx([0, 0, 1, 1], abs=1e-6)


def market_split(with_slack):
    weights, problem = np.random.default_rng(0).integers(1, 1000, (4, 40)), pulp.LpProblem()
    x = [problem.add_variable(f"x{k}", cat="Binary") for k in range(40)]
    slacks = [problem.add_variable(f"s{k}", 0, None if with_slack else 0) for k in range(4)]
    problem += pulp.lpSum(slacks)
    for row, slack in zip(weights.tolist(), slacks, strict=True):
        problem += pulp.lpDot(row, x) + slack == sum(row) // 2
    return problem


def test_limits():
    stopped, empty, solver = market_split(True), market_split(False), CONICD(msg=False, timeLimit=0.05)
    first, second = stopped.solve(CONICD(msg=False, maxNodes=5)), empty.solve(solver)
    assert stopped.valid(1e-6)
    assert solver.result["status"] == "TimeLimit"
    if IS_PULP_4:
        assert (first.status, first.has_solution) == (pulp.LpSolveStatus.NodeLimit, True)
        assert first.best_bound < first.objective
        assert (second.status, second.has_solution) == (pulp.LpSolveStatus.TimeLimit, False)
    else:
        assert (first, stopped.sol_status) == (OPTIMAL, pulp.LpSolutionIntegerFeasible)
        assert (second, empty.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


def test_the_constant_and_every_digit_arrive():
    problem, solver = pulp.LpProblem(sense=pulp.LpMaximize), CONICD(msg=False)
    x, y = problem.add_variable("x", 0, None, "Integer"), problem.add_variable("y", 0, 0.30000000000000004)
    problem += x + y - 17000000000000
    problem += x <= 17000000000006
    assert (solve(problem, solver), x.varValue) == (OPTIMAL, 17000000000006)
    assert solver.result["objective_value"] == pytest.approx(problem.objective.value(), abs=0.01)


def test_the_usual_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual = {"threads": 0, "keepFiles": True, "timeMode": "elapsed", "presolve": True, "logPath": "log", "path": None}
    solver = CONICD(msg=False, options=["tolerance 1e-7", "polish=false"], **usual).copy()
    assert (solve(planted(0, pulp.LpMinimize), solver), solver.result.get("polished")) == (OPTIMAL, False)
    assert "Optimal after" in (tmp_path / "log").read_text()
    assert (tmp_path / "a_plan-pulp.lp").read_text().startswith("min")
    with pytest.warns(ConicdWarning, match="timeMode has no effect"):
        solve(planted(0, pulp.LpMinimize), CONICD(msg=False, timeMode="cpu", keepFiles=False))


def test_the_log_is_shown_unless_msg_is_off(capsys):
    solver = CONICD()
    solve(planted(0, pulp.LpMinimize), solver)
    lines = capsys.readouterr().out.splitlines()
    assert sum(line[:4].strip().isdigit() for line in lines) == solver.result["iterations"] > 0
    assert lines[-1].startswith("Optimal after")
    solve(planted(0, pulp.LpMinimize), CONICD(msg=False))
    assert capsys.readouterr().out == ""


def test_a_start_is_ignored_with_a_warning():
    with pytest.warns(ConicdWarning, match="warmStart has no effect"):
        assert solve(planted(0, pulp.LpMinimize), CONICD(msg=False, warmStart=True)) == OPTIMAL
    solver = CONICD(msg=False)
    solver.optionsDict["warmStart"] = True
    with pytest.warns(ConicdWarning, match="warmStart has no effect"):
        assert solve(planted(0, pulp.LpMinimize), solver) == OPTIMAL


def test_a_setting_that_does_not_exist_is_named():
    with pytest.raises(ConicdError, match="tolerence"):
        solve(planted(0, pulp.LpMinimize), CONICD(msg=False, tolerence=1e-6))
