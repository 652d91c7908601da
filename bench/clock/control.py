"""Model predictive control in closed loop, and where the time of a step goes."""

from statistics import median
from time import perf_counter
from typing import Any
from unittest.mock import patch

import cvxpy as cp
import numpy as np
from tables import print_table, seconds_of

from conicd import ConicdSolver
from conicd._endpoint import Endpoint, connect

STATES, INPUTS, HORIZON, STEPS = 16, 6, 40, 60


class Controller:
    def __init__(self, drive: Any) -> None:
        self.state, self.dynamics = cp.Parameter(STATES), cp.Parameter((STATES, STATES))
        path, self.inputs = cp.Variable((STATES, HORIZON + 1)), cp.Variable((INPUTS, HORIZON))
        constraints = [
            path[:, 0] == self.state,
            path[:, 1:] == self.dynamics @ path[:, :-1] + drive @ self.inputs,
            cp.norm(self.inputs, axis=0) <= 1,
        ]
        self.problem = cp.Problem(cp.Minimize(cp.sum_squares(path) + cp.sum_squares(self.inputs) / 10), constraints)

    def step(self, state: Any, dynamics: Any, solver: Any) -> float:
        self.state.value, self.dynamics.value = state, dynamics
        seconds = seconds_of(self.problem.solve, solver=solver)
        if self.problem.status != "optimal":
            raise SystemExit(f"A control step ended {self.problem.status}.")
        return seconds


def run_loop(url: str, drift: float, calls: list[float]) -> list[float]:
    """Median milliseconds: ours, Clarabel's, and of ours the client's, the wire's, the service's and the solver's."""
    random = np.random.default_rng(2)
    rotation, drive = np.linalg.qr(random.normal(size=(STATES, STATES)))[0], random.normal(size=(STATES, INPUTS)) / 4
    ours, theirs, state, steps = Controller(drive), Controller(drive), 3 * random.normal(size=STATES), []
    for _ in range(STEPS):
        dynamics = 0.99 * rotation * (1 + drift * random.uniform(-1, 1, rotation.shape))
        calls.clear()
        total, peer = ours.step(state, dynamics, ConicdSolver(url)), theirs.step(state, dynamics, "CLARABEL")
        served, solver = sum(calls), ours.problem.solver_stats.solve_time
        wire = seconds_of(connect(url, None).send, "GET", "/cones", None, {})
        steps.append([total, peer, total - served, wire, served - wire - solver, solver])
        state = dynamics @ state + drive @ ours.inputs.value[:, 0] + random.normal(size=STATES) / 3
    return [1000 * median(column) for column in zip(*steps[2:], strict=True)]


def bench_control(url: str) -> None:
    calls: list[float] = []
    send = Endpoint.send

    def timed_send(*arguments: Any, **options: Any) -> Any:
        began, response = perf_counter(), send(*arguments, **options)
        calls.append(perf_counter() - began)
        return response

    with patch.object(Endpoint, "send", timed_send):
        loops = {"The state": run_loop(url, 0, calls), "The dynamics too": run_loop(url, 0.01, calls)}
    heads = ["What moves", "Ratio", "conicd", "Clarabel", "Client", "Wire", "Service and store", "Solver"]
    print_table("Milliseconds a step", heads, [[name, times[0] / times[1], *times] for name, times in loops.items()])
