// The simplex method by itself: no presolve and no other method stands behind it here.
import assert from "node:assert/strict";
import t from "tap";
import { judge } from "#dist/solver/acceptance/rule.js";
import { Statement } from "#dist/solver/form/statement.js";
import { solve } from "#dist/solver/index.js";
import { compress } from "#dist/solver/linalg/sparse.js";
import { Workspace } from "#dist/solver/linalg/workspace.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { crossOver } from "#dist/solver/simplex/crossover.js";
import { LinearProgram } from "#dist/solver/simplex/program.js";
import { Simplex } from "#dist/solver/simplex/simplex.js";
import { Snapshot } from "#dist/solver/simplex/snapshot.js";
import { assertNear, dot, near, range, times } from "../support/algebra.js";
import { dualised, feasibleProblem, infeasibleProblem, LINEAR, repeated, rescaled } from "../support/planted.js";
import { overFreeVariables, slowProblem } from "../support/problems.js";
import { forSeeds } from "../support/random.js";
import { withRows } from "../support/whole.js";

const INTERIOR = { max_iterations: 200 };

/** The verdict on what the method ends with, from the slack basis or from a point. */
function bySimplex(problem, point) {
  const [statement, space] = [new Statement(readProblem(problem)), Workspace.acquire()];
  const program = new LinearProgram(space, statement.form);
  const { simplex } = program;
  if (point) {
    program.loadPoint(Float64Array.from(point));
    assert.ok(crossOver(simplex.basis, Infinity));
  }
  const [crossed, pushes] = [program.crossedBounds(), simplex.basis.pivots];
  const end = crossed ? "Infeasible" : simplex.solve();
  const u = crossed ?? (end === "Optimal" ? program.solution() : program.ray(1e-15));
  const { grade, objectives } = judge(statement, end, u, { tolerance: 1e-8, checkpoint() {} });
  space.release();
  assert.equal(grade, "firm");
  return { end, objective: objectives?.primal, pivots: simplex.basis.pivots - pushes };
}

forSeeds(t, "it finds a planted optimum, in any units and with repeated rows", 300, (random) => {
  const { problem, objective } = feasibleProblem(random, { names: LINEAR, known: true });
  const found = bySimplex(problem);
  assert.equal(found.end, "Optimal");
  assertNear(found.objective, objective, 1e-9);
  assertNear(bySimplex(repeated(random, problem)).objective, objective, 1e-9);
  assert.equal(bySimplex(rescaled(random, problem, 4)).end, "Optimal");
});

forSeeds(t, "it finds both kinds of ray", 200, (random) => {
  const problem = infeasibleProblem(random, LINEAR);
  assert.equal(bySimplex(problem).end, "Infeasible");
  assert.equal(bySimplex(dualised(problem)).end, "Unbounded");
});

/** Each of n jobs to one of n machines, at costs with many ties: degenerate on both sides. */
function assignment(random, n) {
  return {
    c: range(n * n).map(() => random.whole(1, 3)),
    A: range(2 * n).map((i) => range(n * n).map((j) => Number(i < n ? j % n === i : Math.floor(j / n) === i - n))),
    b: range(2 * n).fill(1),
    constr_cones: [{ cone: "Zero", indices: range(2 * n) }],
    var_cones: [{ cone: "NonNeg", indices: range(n * n) }],
  };
}

forSeeds(t, "degenerate problems end, and a crossover leaves the simplex method nothing to do", 20, (random) => {
  for (const problem of [assignment(random, 14), dualised(assignment(random, 14))]) {
    const { x, dual, objective_value: objective } = solve(problem, INTERIOR);
    assertNear(bySimplex(problem).objective, objective, 1e-7);
    const crossed = bySimplex(problem, [...x, ...dual]);
    assertNear(crossed.objective, objective, 1e-7);
    assert.equal(crossed.pivots, 0);
  }
});

t.test("Beale's example does not cycle, and a basis that fills in gets more room", async (t) => {
  const signs = range(4).map((j) => range(5).map((k) => -Number(j === k)));
  const rows = [[0.25, -60, -0.04, 9, 0], [0.5, -90, -0.02, 3, 0], [0, 0, 1, 0, 1], ...signs];
  near(t, bySimplex(overFreeVariables([-0.75, 150, -0.02, 6], ["NonNeg", ...rows])).objective, -0.05, "Beale's", 1e-12);
  near(t, bySimplex(slowProblem(500)).objective, solve(slowProblem(500)).objective_value, "the covering problem");
});

const toSparse = (rows) => {
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]])));
  return compress(rows.length, ...range(3).map((k) => entries.map((entry) => entry[k])));
};

/** The largest value of n items within 0 and 1, under rows of weights that may fill half. It has room for more rows. */
function knapsack(random, space, n, count) {
  const weights = () => range(n).map(() => random.pick([0, random.whole(1, 9)]));
  const simplex = new Simplex(space, n, { rows: count + 5, entries: n * (count + 5) });
  const { basis } = simplex;
  const [rows, costs] = [[], range(n).map(() => -random.whole(1, 9))];
  const add = (row = weights()) => {
    basis.addRows(toSparse([row]));
    basis.tableau.lower[n + rows.length] = -row.reduce((sum, weight) => sum + weight / 2, 0);
    rows.push(row);
  };
  range(count).forEach(() => add());
  basis.tableau.upper.fill(1, 0, n);
  basis.tableau.costs.set(costs);
  const posed = () => {
    const { lower, upper } = basis.tableau;
    const unit = (j, sign) => range(n).map((k) => (k === j ? sign : 0));
    const bounds = range(n).flatMap((j) => [
      [...unit(j, 1), upper[j]],
      [...unit(j, -1), -lower[j]],
    ]);
    return overFreeVariables(costs, ["NonNeg", ...rows.map((row, i) => [...row, -lower[n + i]]), ...bounds]);
  };
  return { simplex, rows, costs, add, posed };
}

forSeeds(t, "bounds change, rows come and go, and a saved basis comes back", 25, (random) => {
  const space = Workspace.acquire();
  const { simplex, rows, add, posed } = knapsack(random, space, 16, 6);
  const { basis } = simplex;
  const saved = new Uint8Array(32);
  for (let step = 0; step < 20; step++) {
    const [j, move] = [random.whole(0, 15), random.pick(["fix", "fix", "free", "add", "drop"])];
    if (move === "fix") basis.tableau.lower[j] = basis.tableau.upper[j] = random.whole(0, 1);
    if (move === "free") [basis.tableau.lower[j], basis.tableau.upper[j]] = [0, 1];
    if (move === "add" && rows.length < 11) add();
    if (move === "drop" && j < rows.length) (basis.dropRows((row) => row === j), rows.splice(j, 1));
    const wanted = solve(posed(), INTERIOR);
    assert.equal(simplex.solve(), wanted.status);
    if (wanted.status !== "Optimal") continue;
    assertNear(simplex.objective, wanted.objective_value, 1e-7);
    basis.save(saved);
    basis.choose((variable) => variable >= 16);
    basis.restore(saved);
    const { pivots } = basis;
    assert.deepEqual([simplex.solve(), basis.pivots], ["Optimal", pivots]);
  }
  space.release();
});

forSeeds(t, "a tree with a cutoff finds the best whole point, and allocates nothing", 10, (random) => {
  const [space, n] = [Workspace.acquire(), 11];
  const { simplex, rows, costs } = knapsack(random, space, n, 4);
  const { lower, upper, values } = simplex.basis.tableau;
  const [ends, top] = [new Set(), space.reals(0).byteOffset];
  let best = 0;
  const visit = () => {
    const end = simplex.solve({ cutoff: best - 0.5 });
    ends.add(end);
    if (end !== "Optimal") return;
    const j = range(n).find((k) => Math.abs(values[k] - Math.round(values[k])) > 1e-9);
    if (j === undefined) return void (best = Math.min(best, Math.round(simplex.objective)));
    for (const value of [0, 1]) visit((lower[j] = upper[j] = value));
    [lower[j], upper[j]] = [0, 1];
  };
  visit();
  const fits = (x) => times(rows, x).every((weight, i) => weight <= -lower[n + i]);
  const points = range(2 ** n).map((bits) => range(n).map((j) => (bits >> j) & 1));
  assert.equal(best, Math.min(...points.filter(fits).map((x) => dot(costs, x))));
  assert.ok(ends.has("Cutoff") && !ends.has("Failed"));
  assert.equal(space.reals(0).byteOffset, top);
  space.release();
});

forSeeds(t, "a quick re-solve agrees with a full one, and a snapshot takes it back", 30, (random) => {
  const [space, n] = [Workspace.acquire(), 30];
  const { simplex } = knapsack(random, space, n, 8);
  const [{ lower, upper, values }, snapshot] = [simplex.basis.tableau, new Snapshot(space, simplex.basis)];
  assert.equal(simplex.solve(), "Optimal");
  const first = simplex.objective;
  const fractional = range(n).filter((j) => Math.abs(values[j] - Math.round(values[j])) > 1e-9);
  snapshot.take();
  for (const j of fractional) {
    lower[j] = upper[j] = random.whole(0, 1);
    const [end, quick] = [simplex.resolve({}), simplex.objective];
    assert.equal(simplex.solve(), end);
    assertNear(simplex.objective, quick, 1e-9);
    [lower[j], upper[j]] = [0, 1];
    snapshot.restore();
    const { pivots } = simplex.basis;
    assert.deepEqual([simplex.resolve({}), simplex.basis.pivots], ["Optimal", pivots]);
    assertNear(simplex.objective, first, 1e-9);
  }
  assert.ok(fractional.length > 0);
  space.release();
});

forSeeds(t, "the factors solve as the matrix does, after updates and from dependent columns", 60, (random) => {
  const [space, m, n] = [Workspace.acquire(), random.whole(1, 40), 60];
  const density = random.pick([0.05, 0.2, 1]);
  const drawn = range(m).map(() => range(n / 2).map(() => (random.between(0, 1) < density ? random.between(1, 3) : 0)));
  const A = drawn.map((row) => [...row, ...row.map((value, j) => value - (row[j + 1] ?? 0))]);
  const { basis } = new Simplex(space, n, { rows: m, entries: m * n });
  const { kernels, tableau, factor } = basis;
  basis.addRows(toSparse(A));
  basis.choose(() => random.between(0, 1) < 0.6, 1e-6);
  const entry = (i, j) => (j < n ? A[i][j] : Number(j - n === i));
  for (let update = 0; update < 25; update++) {
    if (factor.isDue) assert.ok(basis.refactor());
    const B = range(m).map((i) => range(m).map((position) => entry(i, tableau.basic[position])));
    const j = random.pick(range(n + m).filter((k) => tableau.positions[k] < 0));
    kernels.computeEnteringColumn(tableau, factor.lu, j);
    const column = [...tableau.column.values];
    assertNear(
      times(B, column),
      range(m).map((i) => entry(i, j)),
      1e-7,
      "the column",
    );
    const position = column.findIndex((value) => Math.abs(value) > 0.3);
    if (position < 0) continue;
    kernels.computeInverseRow(tableau, factor.lu, position);
    const product = range(m).map((k) =>
      dot(
        B.map((row) => row[k]),
        tableau.inverseRow.values,
      ),
    );
    assertNear(
      product,
      range(m).map((k) => Number(k === position)),
      1e-7,
      "the row",
    );
    basis.exchange(j, position, false);
  }
  space.release();
});

forSeeds(t, "one pivot passes thousands of bounds, in the order of their ratios", 5, (random) => {
  const [space, n] = [Workspace.acquire(), 5000];
  const items = range(n).map(() => ({ weight: random.whole(1, 99), worth: random.whole(1, 99) }));
  const simplex = new Simplex(space, n, { rows: 1, entries: n });
  const { lower, upper, costs } = simplex.basis.tableau;
  simplex.basis.addRows(toSparse([items.map(({ weight }) => weight)]));
  items.forEach(({ worth }, j) => ([upper[j], costs[j]] = [1, -worth]));
  let [room, best] = [20 * n, 0];
  lower[n] = -room;
  for (const { weight, worth } of items.toSorted((a, b) => b.worth / b.weight - a.worth / a.weight)) {
    best += worth * Math.min(1, room / weight);
    room = Math.max(0, room - weight);
  }
  const before = simplex.work;
  assert.equal(simplex.solve(), "Optimal");
  assertNear(-simplex.objective, best, 1e-10);
  assert.ok(simplex.basis.pivots <= 3);
  assert.ok(simplex.work - before < 100 * n, `${(simplex.work - before) / n} visits for each column`);
  space.release();
});

forSeeds(t, "a row of the tableau that is all but a ray gives no pivot in its rounded zeros", 30, (random) => {
  // A row asks for less than the optimum, so the ray is the optimal duals. Twin columns make its zeros.
  const [m, n] = [60, 120];
  const size = () => 10 ** random.between(-4, 4);
  const twins = (draw) =>
    range(n)
      .map(draw)
      .flatMap((value) => [value, 0.3 * value]);
  const A = range(m).map(() => twins(() => (random.between(0, 1) < 0.06 ? random.between(-1, 1) * size() : 0)));
  const cones = {
    constr_cones: [{ cone: "Zero", indices: range(m) }],
    var_cones: [{ cone: "NonNeg", indices: range(2 * n) }],
  };
  const problem = {
    ...cones,
    A,
    b: times(
      A,
      twins(() => random.between(0, 1)),
    ),
    c: twins(size),
  };
  const { status, objective_value: least } = solve(problem);
  assert.equal(status, "Optimal");
  const cut = withRows({ ...problem, c: twins(() => 0) }, "NonNeg", [problem.c], [0.99 * least - 1e-3]);
  const space = Workspace.acquire();
  assert.equal(new LinearProgram(space, new Statement(readProblem(cut)).form).simplex.solve(), "Infeasible");
  space.release();
});
