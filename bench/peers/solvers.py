"""Each peer, on one thread at 1e-8. Only its own setup and solve are timed."""

from dataclasses import replace
from time import perf_counter
from typing import Any

import clarabel
import ecos
import highspy
import numpy as np
import piqp
import scipy.sparse as sp
from form import Answer, StandardForm, Vector, triangle_order

TOLERANCE = 1e-8
CLARABEL_CLAIMS = {"Solved": "Optimal", "PrimalInfeasible": "Infeasible", "DualInfeasible": "Unbounded"}


def _clarabel_cone(name: str, size: int, alpha: float) -> Any:
    if name == "SDP":
        return clarabel.PSDTriangleConeT(triangle_order(size))
    if name in ("ExpPrimal", "PowPrimal"):
        return clarabel.PowerConeT(alpha) if alpha else clarabel.ExponentialConeT()
    return {"Zero": clarabel.ZeroConeT, "NonNeg": clarabel.NonnegativeConeT, "SOC": clarabel.SecondOrderConeT}[name](
        size
    )


def _by_upper_triangles(form: StandardForm) -> Any:
    """The order of the rows in which each triangle is the upper one by columns."""
    order, start = np.arange(len(form.h)), 0
    for name, size, _ in form.cones:
        if name == "SDP":
            column, row = np.triu_indices(triangle_order(size))
            order[start : start + size] = start + np.lexsort((column, row))
        start += size
    return order


def run_clarabel(form: StandardForm, walk: Vector | None = None) -> Answer:
    """With `walk`, whose rows are values of b, what is timed is the mean of the updates and their solves."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    if walk is not None:
        settings.presolve_enable = settings.chordal_decomposition_enable = False
    order = _by_upper_triangles(form)
    data = (sp.triu(form.P, format="csc"), form.c, sp.csc_matrix(form.G.tocsr()[order]), form.h[order])
    solver = clarabel.DefaultSolver(*data, [_clarabel_cone(*cone) for cone in form.cones], settings)
    solution = solver.solve()
    seconds = solution.solve_time
    if walk is not None:
        steps, began = [(form.from_rows @ b)[order] for b in walk], perf_counter()
        for h in steps:
            solver.update(b=h)
            solution = solver.solve()
        seconds = (perf_counter() - began) / len(steps)
    status = str(solution.status)
    claim = "Almost" * status.startswith("Almost") + CLARABEL_CLAIMS.get(status.removeprefix("Almost"), "Failed")
    return Answer(claim, seconds, solution.iterations, np.array(solution.x), np.array(solution.z)[np.argsort(order)])


def run_ecos(form: StandardForm) -> Answer:
    equations, triples = form.count("Zero"), form.count("ExpPrimal") // 3
    # Its exponential cone has the last two entries exchanged.
    order = np.arange(len(form.h))
    order[len(order) - 3 * triples :] += np.tile([0, 1, -1], triples)
    G, h = form.G.tocsr()[order], form.h[order]
    dims = {"l": form.count("NonNeg"), "q": [size for name, size, _ in form.cones if name == "SOC"], "e": triples}
    equal = (sp.csc_matrix(G[:equations]), h[:equations]) if equations else ()
    result = ecos.solve(form.c, sp.csc_matrix(G[equations:]), h[equations:], dims, *equal, verbose=False, max_iters=200)
    info = result["info"]
    claim = {0: "Optimal", 1: "Infeasible", 2: "Unbounded"}.get(info["exitFlag"] % 10 if info["exitFlag"] >= 0 else -1)
    z = np.concatenate([result["y"], result["z"]])[order]
    claim = "Almost" * (info["exitFlag"] >= 10) + (claim or "Failed")
    return Answer(claim, info["timing"]["runtime"], info["iter"], result["x"], z)


def _split_bounds(form: StandardForm) -> tuple[Any, Any, Vector, Vector, Any]:
    """Rows of one entry become bounds, one a side for each variable, as the solver's users would give them."""
    G, count = form.G.tocsr(), len(form.c)
    single = np.flatnonzero((np.diff(G.indptr) == 1) & (np.arange(G.shape[0]) >= form.count("Zero")))
    sources, limits = np.full((2, count), -1), np.array([[-np.inf], [np.inf]]).repeat(count, axis=1)
    for row in single:
        column, entry = G.indices[G.indptr[row]], G.data[G.indptr[row]]
        if sources[int(entry > 0), column] < 0:
            sources[int(entry > 0), column], limits[int(entry > 0), column] = row, form.h[row] / entry
    kept = np.setdiff1d(np.arange(G.shape[0]), sources)

    def join_duals(of_rows: Vector, of_lower: Vector, of_upper: Vector) -> Vector:
        z = np.zeros(G.shape[0])
        z[kept] = of_rows
        for rows, duals in zip(sources, (of_lower, of_upper), strict=True):
            z[rows[rows >= 0]] = duals[rows >= 0] / np.abs(G.data[G.indptr[rows[rows >= 0]]])
        return z

    return G[kept], form.h[kept], limits[0], limits[1], join_duals


def run_highs(form: StandardForm, walk: Vector | None = None) -> Answer:
    """With `walk`, what is timed is the mean of the solves that go on from its basis, without the changes of bounds."""
    G, h, lower, upper, join_duals = _split_bounds(form)
    G, lp, solver = G.tocsc(), highspy.HighsLp(), highspy.Highs()
    lp.num_row_, lp.num_col_ = G.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = form.c, lower, upper
    lp.row_lower_, lp.row_upper_ = np.where(np.arange(len(h)) < form.count("Zero"), h, -np.inf), h
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = G.indptr, G.indices, G.data
    options = {"primal_feasibility_tolerance": TOLERANCE, "dual_feasibility_tolerance": TOLERANCE}
    for name, value in (options | {"output_flag": False, "threads": 1}).items():
        solver.setOptionValue(name, value)
    began = perf_counter()
    solver.passModel(lp)
    solver.run()
    first, steps = perf_counter() - began, []
    for b in [] if walk is None else walk:
        _, h, lower, upper, join_duals = _split_bounds(replace(form, h=form.from_rows @ b))
        rows, columns = np.arange(len(h)), np.arange(len(lower))
        solver.changeRowsBounds(len(h), rows, np.where(rows < form.count("Zero"), h, -np.inf), h)
        solver.changeColsBounds(len(lower), columns, lower, upper)
        began = perf_counter()
        solver.run()
        steps.append(perf_counter() - began)
    seconds, solution = float(np.mean(steps or [first])), solver.getSolution()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Answer("Failed", seconds, 0, form.c, form.h)
    costs = np.array(solution.col_dual)
    z = join_duals(-np.array(solution.row_dual), np.maximum(costs, 0), np.maximum(-costs, 0))
    return Answer("Optimal", seconds, solver.getInfo().simplex_iteration_count, np.array(solution.col_value), z)


def run_piqp(form: StandardForm) -> Answer:
    G, h, lower, upper, join_duals = _split_bounds(form)
    split, solver = form.count("Zero"), piqp.SparseSolver()
    solver.settings.eps_abs = solver.settings.eps_rel = TOLERANCE
    solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = TOLERANCE
    equal, unequal = (sp.csc_matrix(G[:split]), h[:split]), (sp.csc_matrix(G[split:]), None, h[split:])
    began = perf_counter()
    solver.setup(form.P, form.c, *equal, *unequal, lower, upper)
    solved = solver.solve() == piqp.PIQP_SOLVED
    seconds, result = perf_counter() - began, solver.result
    z = join_duals(np.concatenate([result.y, result.z_u]), result.z_bl, result.z_bu)
    return Answer("Optimal" if solved else "Failed", seconds, result.info.iter, result.x, z)
