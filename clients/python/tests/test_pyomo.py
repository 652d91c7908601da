"""Beside HiGHS through the same library."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import kernel

import conicd.pyomo  # noqa: F401
from conicd import ConicdError, ConicdWarning

ENDED = pyo.TerminationCondition


def solve(model, **options):
    return pyo.SolverFactory("conicd").solve(model, **options)


def planted(seed, sense, domain=pyo.Reals):
    """It is feasible and bounded, with every kind of bound and row."""
    random, model = np.random.default_rng(seed), pyo.ConcreteModel("max größe")
    bounds = [(0, None), (None, None), (-3, 4), (None, 5), (1, 3), (-6, -1), (0, 9), (2, None)]
    model.x = pyo.Var(range(8), domain=domain, bounds=lambda _, k: bounds[k])
    x, inside = np.array(list(model.x.values())), [1, 0, 0, 0, 1, -2, 3, 3]
    model.x[4].fix(1)
    model.cost = pyo.Objective(expr=random.normal(size=8) @ x + 7, sense=sense)
    model.rows = pyo.ConstraintList()
    for k, row in enumerate(random.normal(size=(7, 8))):
        level = row @ inside
        is_equation = k == 0 and domain is pyo.Reals
        ends = (level, level) if is_equation else [(level - 1, level + 1), (None, level + 2), (level - 2, None)][k % 3]
        model.rows.add((ends[0], row @ x, ends[1]))
    for k in (0, 1, 3, 7):
        model.rows.add((-20 - k, model.x[k], 20 + k))
    return model


def with_suffixes(model):
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("seed", range(4))
def test_values_duals_and_reduced_costs(seed, sense, labels):
    ours, theirs = (with_suffixes(planted(seed, sense)) for _ in range(2))
    results = solve(ours, symbolic_solver_labels=labels)
    pyo.assert_optimal_termination(results)
    pyo.assert_optimal_termination(pyo.SolverFactory("appsi_highs").solve(theirs))
    assert [results.problem.lower_bound, results.problem.upper_bound, ours.cost()] == pytest.approx([theirs.cost()] * 3)
    assert results.problem.sense == sense
    for k in set(range(8)) - {4}:
        assert ours.x[k].value == pytest.approx(theirs.x[k].value, abs=1e-6)
        assert ours.rc[ours.x[k]] == pytest.approx(theirs.rc[theirs.x[k]], abs=1e-6)
    for k in ours.rows:
        assert ours.dual[ours.rows[k]] == pytest.approx(theirs.dual[theirs.rows[k]], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_integers(seed):
    ours, theirs = (planted(seed, pyo.maximize, pyo.Integers) for _ in range(2))
    solve(with_suffixes(ours), options={"relative_gap": 0})
    pyo.SolverFactory("appsi_highs").solve(theirs, options={"mip_rel_gap": 0})
    assert ours.cost() == pytest.approx(theirs.cost())
    assert all(float(variable.value).is_integer() for variable in ours.x.values())


@pytest.mark.parametrize(("upper", "ended"), [(1, ENDED.infeasible), (None, ENDED.unbounded)])
def test_without_a_solution_no_value_is_loaded(upper, ended):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, upper))
    model.cost, model.row = pyo.Objective(expr=-model.x), pyo.Constraint(expr=model.x >= 2)
    assert pyo.SolverFactory("appsi_highs").solve(model, load_solutions=False).solver.termination_condition == ended
    assert (solve(model).solver.termination_condition, model.x.value) == (ended, None)


def test_quadratic_terms_and_sets():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), bounds=(0, 9))
    model.cost = pyo.Objective(expr=(x[0] - 3) ** 2 + (x[1] - 4) ** 2 + (x[2] - x[0]) ** 2)
    model.ball = pyo.Constraint(expr=x[0] ** 2 + x[1] ** 2 <= 1)
    solve(model)
    assert [each.value for each in x.values()] == pytest.approx([0.6, 0.8, 0.6], abs=1e-4)
    model.one = pyo.SOSConstraint(var=x, sos=1)
    solve(model)
    assert model.cost() == pytest.approx(18, abs=1e-4)
    model.ball.set_value(x[0] ** 2 + x[1] ** 2 >= 1)
    with pytest.raises(ConicdError, match="convex"):
        solve(model)


def market_split(with_slack):
    weights, model = np.random.default_rng(0).integers(1, 1000, (4, 40)), pyo.ConcreteModel()
    model.x, model.slack = pyo.Var(range(40), domain=pyo.Binary), pyo.Var(range(4), bounds=(0, 1e5 * with_slack))
    model.cost = pyo.Objective(expr=sum(model.slack.values()))
    x = np.array(list(model.x.values()))
    model.rows = pyo.Constraint(range(4), rule=lambda m, k: weights[k] @ x + m.slack[k] == weights[k].sum() // 2)
    return model


def test_limits():
    model = market_split(True)
    results = solve(model, options={"max_nodes": 5})
    assert results.solver.termination_condition == ENDED.maxEvaluations
    assert results.problem.lower_bound < results.problem.upper_bound == pytest.approx(model.cost())
    model = market_split(False)
    assert (solve(model, timelimit=0.05).solver.termination_condition, model.x[0].value) == (ENDED.maxTimeLimit, None)


def test_tee_shows_the_log_and_a_solution_can_be_loaded_later(capsys):
    model = planted(0, pyo.minimize)
    results = solve(model, tee=True, load_solutions=False)
    assert capsys.readouterr().out.splitlines()[-1].startswith("Optimal after")
    assert model.x[0].value is None
    model.solutions.load_from(results)
    assert model.cost() == pytest.approx(results.problem.upper_bound)
    assert pyo.SolverFactory("conicd").available()


@pytest.mark.parametrize(("name", "sense"), [("max_error", pyo.minimize), ("min_yield", pyo.maximize)])
def test_the_sense_is_the_models_whatever_its_names(name, sense):
    model = market_split(True)
    model.cost.deactivate()
    model.add_component(name, pyo.Objective(expr=int(sense) * model.cost.expr, sense=sense))
    found = solve(model, symbolic_solver_labels=True, options={"max_nodes": 5}).problem
    assert found.sense == sense
    assert found.lower_bound < found.upper_bound


@pytest.mark.parametrize("name", ["gen", "bin", "semi", "end", "bounds", "st", "free", "inf", "sos", "max", "int"])
@pytest.mark.parametrize("domain", [pyo.Binary, pyo.NonNegativeIntegers])
def test_a_variable_may_be_called_as_a_keyword_of_the_file(name, domain):
    model = pyo.ConcreteModel()
    model.add_component(name, x := pyo.Var(domain=domain))
    model.other = pyo.Var(domain=domain)
    model.cost = pyo.Objective(expr=x + model.other, sense=pyo.maximize)
    model.first, model.second = pyo.Constraint(expr=2 * x <= 1), pyo.Constraint(expr=2 * model.other <= 3)
    solve(model, symbolic_solver_labels=True)
    assert (x.value, model.other.value) == (0, 1)


def test_the_default_piecewise_function():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    model.f = pyo.Piecewise(model.y, model.x, pw_pts=[0, 1, 2, 3], f_rule=[0, 3, 1, 4], pw_constr_type="EQ")
    model.row, model.cost = pyo.Constraint(expr=model.x <= 2.5), pyo.Objective(expr=model.y, sense=pyo.maximize)
    solve(model)
    assert model.cost() == pytest.approx(3)


def test_the_usual_options(tmp_path, capsys):
    model, log = planted(0, pyo.maximize), tmp_path / "log"
    usual = {"warmstart": False, "timelimit": float("inf"), "options": {"threads": 0}, "use_signal_handling": False}
    pyo.assert_optimal_termination(solve(model, tee=True, logfile=str(log), **usual))
    assert "Optimal after" in log.read_text() == capsys.readouterr().out
    with pytest.warns(ConicdWarning, match="warmstart has no effect"):
        solve(model, warmstart=True)


def test_a_file_and_a_model_of_the_kernel(tmp_path):
    block = kernel.block()
    block.x = kernel.variable(lb=0, ub=2)
    block.cost = kernel.objective(block.x, sense=kernel.maximize)
    assert (solve(block).problem.sense, block.x.value) == (pyo.maximize, pytest.approx(2))
    block.write(path := str(tmp_path / "model.lp"))
    assert solve(path).problem.upper_bound == pytest.approx(2)
