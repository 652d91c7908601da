// The special forms of a semidefinite block give the answers of the general one.
import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, dot, plus, range, toPacked } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { dualised } from "../support/planted.js";
import { forSeeds } from "../support/random.js";
import { coneClasses, packedPlace, randomSquare, unitDiagonalProblem } from "../support/semidefinite.js";

function withDenseRows(problem) {
  const A = problem.b.map(() => problem.c.map(() => 0));
  problem.A.values.forEach((value, at) => (A[problem.A.rows[at]][problem.A.cols[at]] = value));
  return { ...problem, A };
}

function solveFirmly(problem, settings) {
  const result = solve(problem, settings);
  assert.deepEqual([result.status, result.stage], ["Optimal", "cold"]);
  assertCertificate(problem, result);
  return result;
}

/** The correlation matrix nearest to a packed target, by half the squared distance, less a constant, and by the norm. */
function nearestCorrelation(order, target) {
  const base = withDenseRows(unitDiagonalProblem(order, []));
  const size = target.length;
  const squared = { ...base, c: target.map((value) => -value), P: Matrix.eye(size).to2DArray() };
  const copies = range(size + 1).map((k) => range(size + 1).map((j) => -Number(j === (k + size) % (size + 1))));
  const normed = {
    c: [...base.c, 1],
    A: [...base.A.map((row) => [...row, 0]), ...copies],
    b: [...base.b, 0, ...squared.c],
    constr_cones: [...base.constr_cones, { cone: "SOC", indices: range(size + 1, order) }],
    var_cones: [...base.var_cones, { cone: "Free", indices: [size] }],
  };
  return { squared, normed };
}

forSeeds(t, "a block under a square or a norm is solved in its eigenvectors", 2, (random) => {
  const order = random.whole(13, 18);
  const target = toPacked(randomSquare(random, order));
  const { squared, normed } = nearestCorrelation(order, target);
  for (const problem of [squared, normed, dualised(normed)]) assert.ok(coneClasses(problem).includes("SpectralBlock"));
  const distance = Math.sqrt(2 * solveFirmly(squared).objective_value + dot(target, target));
  assertNear(solveFirmly(normed).objective_value, distance, 1e-7);
  assertNear(-solveFirmly(dualised(normed)).objective_value, distance, 1e-7);
  const uneven = { ...squared, P: squared.P.with(1, squared.P[1].with(1, 2)) };
  assert.deepEqual(coneClasses(uneven), ["Semidefinite"]);
  solveFirmly(uneven);
});

forSeeds(t, "it takes new values, weights that are no longer even among them, and has derivatives", 1, (random) => {
  const { squared } = nearestCorrelation(13, toPacked(randomSquare(random, 13)));
  const prepared = prepare(squared);
  prepared.solve({ tolerance: 1e-10 });
  const direction = random.vector(squared.c.length);
  const { x } = prepared.derivative({ c: direction });
  const [ahead, behind] = [1e-3, -1e-3].map(
    (step) => solve({ ...squared, c: plus(squared.c, direction, step) }, { tolerance: 1e-10 }).x,
  );
  assertNear(
    x,
    plus(ahead, behind, -1).map((change) => change / 2e-3),
    1e-2,
  );
  let problem = squared;
  for (const changes of [{ b: squared.b.with(0, 1.1) }, { P: squared.P.with(1, squared.P[1].with(1, 5)) }]) {
    prepared.update(changes);
    const result = prepared.solve();
    assert.equal(result.status, "Optimal");
    assertCertificate((problem = { ...problem, ...changes }), result);
  }
});

const ORDER = 90;
const WHOLE = { presolve: false };

function ringCut(random) {
  const weights = range(ORDER - 1).map((i) => [i + 1, i, random.between(-1, 1)]);
  return withDenseRows(unitDiagonalProblem(ORDER, [...weights, [ORDER - 1, 0, 1], [50, 20, -1]]));
}

/** The same problem with C + 1e-300, which has no zeros. */
const withFullCosts = (problem) => ({ ...problem, c: problem.c.map((cost) => cost || 1e-300) });

forSeeds(t, "a block with sparse data divides by a sparse factor", 1, (random) => {
  const problem = ringCut(random);
  assert.deepEqual(coneClasses(problem, "off"), ["SparseSlackBlock"]);
  assert.deepEqual(coneClasses(withFullCosts(problem), "off"), ["Semidefinite"]);
  const wanted = solveFirmly(withFullCosts(problem), WHOLE).objective_value;
  assertNear(solveFirmly(problem, WHOLE).objective_value, wanted, 1e-7);
  assertNear(-solveFirmly(dualised(problem), WHOLE).objective_value, wanted, 1e-7);
});

forSeeds(t, "a new cost outside the sparse pattern counts", 1, (random) => {
  const problem = ringCut(random);
  const prepared = prepare(problem);
  prepared.solve(WHOLE);
  const c = problem.c.with(packedPlace(ORDER, 70, 10), 5);
  prepared.update({ c });
  const result = prepared.solve(WHOLE);
  assert.equal(result.status, "Optimal");
  assertCertificate({ ...problem, c }, result);
});

forSeeds(t, "dense and sparse constraints share a Schur complement", 4, (random) => {
  const [order, count] = [random.whole(8, 14), random.whole(13, 30)];
  const density = () => random.pick([0.05, 0.3, 1]);
  const A = range(count)
    .map(density)
    .map((share) => toPacked(randomSquare(random, order)).map((value) => (random.between(0, 1) < share ? value : 0)));
  const identity = toPacked(Matrix.eye(order));
  const problem = {
    ...{ c: identity, A, b: A.map((row) => dot(row, identity)) },
    constr_cones: [{ cone: "Zero", indices: range(count) }],
    var_cones: [{ cone: "SDP", indices: range(identity.length) }],
  };
  // A wrong column would be hidden by the later stages, or by many more iterations.
  assert.ok(solveFirmly(problem, WHOLE).iterations <= 20);
});
