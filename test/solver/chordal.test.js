// A large block with sparse data is solved clique by clique, and its answer comes back whole.
import assert from "node:assert/strict";
import { Matrix } from "ml-matrix";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, range, toPacked } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { dualised } from "../support/planted.js";
import { forSeeds } from "../support/random.js";
import { chainOf } from "../support/method.js";

const ORDER = 90;

/** The relaxation of the largest cut of a path with a few short chords. */
function maximumCut(random, diagonal = 1) {
  const weights = Matrix.zeros(ORDER, ORDER);
  for (const i of range(ORDER - 3)) {
    for (const j of [i + 1, i + random.pick([2, 3])]) {
      const weight = random.between(-1, 1);
      weights.set(i, j, weight).set(j, i, weight);
    }
  }
  const c = toPacked(weights);
  return {
    ...{ c, A: range(ORDER).map((i) => toPacked(Matrix.zeros(ORDER, ORDER).set(i, i, 1))) },
    b: range(ORDER).map((i) => (i === 40 ? diagonal : 1)),
    constr_cones: [{ cone: "Zero", indices: range(ORDER) }],
    var_cones: [{ cone: "SDP", indices: range(c.length) }],
  };
}

const blocksOf = (problem) => chainOf(problem, "full").form.blocks.length;

forSeeds(t, "on either side it has the answer of the whole block", 2, (random) => {
  for (const problem of [maximumCut(random), dualised(maximumCut(random))]) {
    const result = solve(problem);
    assert.ok(blocksOf(problem) > 2);
    assert.deepEqual([result.status, result.stage], ["Optimal", "cold"]);
    assertCertificate(problem, result);
    assertNear(result.objective_value, solve(problem, { presolve: false }).objective_value, 1e-7);
  }
});

forSeeds(t, "a ray comes back whole", 1, (random) => {
  const infeasible = maximumCut(random, -1);
  for (const [problem, status] of [
    [infeasible, "Infeasible"],
    [dualised(infeasible), "Unbounded"],
  ]) {
    const result = solve(problem);
    assert.equal(result.status, status);
    assertCertificate(problem, result);
  }
});

forSeeds(t, "a start is split over the cliques, and a cost outside them is not lost", 1, (random) => {
  const problem = maximumCut(random);
  const cold = solve(problem);
  const started = solve({ ...problem, start: { x: cold.x, dual: cold.dual } });
  assert.equal(started.status, "Optimal");
  assert.ok(started.iterations <= cold.iterations / 2, `${started.iterations} of ${cold.iterations}`);
  const prepared = prepare(problem);
  prepared.solve();
  const c = problem.c.with(ORDER - 1, 5);
  prepared.update({ c });
  assertNear(prepared.solve().objective_value, solve({ ...problem, c }, { presolve: false }).objective_value, 1e-7);
});
