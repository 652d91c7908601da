// A matrix variable with all its n² entries, of which a cone holds the symmetric part.
import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, plus, range } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { forSeeds } from "../support/random.js";
import { chainOf } from "../support/method.js";

/** Each pair of entries is tied by an equation, or else left free, which the costs may make unbounded. */
function wholeMatrixProblem(random) {
  const order = random.whole(3, 5);
  const entries = (weight) => range(order * order).map((k) => weight(k % order, Math.floor(k / order)));
  const pairs = range(order).flatMap((j) => range(order - j).map((below) => [j + below, j]));
  const rowOf = ([i, j], own, mirror) =>
    entries((p, q) => (p === i && q === j ? own : p === j && q === i ? mirror : 0));
  const cone = pairs.map(([i, j]) => rowOf([i, j], i === j ? -1 : -Math.SQRT1_2, -Math.SQRT1_2));
  const ties = pairs
    .filter(([i, j], k) => i !== j && k % random.pick([1, 1, 1, 1, 2]) === 0)
    .map((pair) => rowOf(pair, 1, -1));
  const equations = [entries((i, j) => Number(i === j)), random.vector(order * order), ...ties];
  return {
    c: random.vector(order * order),
    A: [...cone, ...equations],
    b: [...cone.map(() => 0), random.pick([1, 1, 1, -1]), ...equations.slice(1).map(() => random.between(-0.05, 0.05))],
    constr_cones: [
      { cone: "SDP", indices: range(cone.length) },
      { cone: "Zero", indices: equations.map((_, k) => cone.length + k) },
    ],
    var_cones: [{ cone: "Free", indices: range(order * order) }],
  };
}

const statuses = new Set();

forSeeds(t, "the cone passes to the variables, and the answers stay as they were", 60, (random) => {
  let problem = wholeMatrixProblem(random);
  const { blocks, split } = chainOf(problem, "reusable").form;
  assert.ok(blocks.every(({ indices }) => indices[0] < split));
  const prepared = prepare(problem);
  for (let round = 0; round < 2; round++) {
    const [result, plain] = [prepared.solve(), solve(problem, { presolve: false })];
    statuses.add(result.status);
    assert.equal(result.status, plain.status);
    assertCertificate(problem, result);
    if (result.status === "Optimal") assertNear(result.objective_value, plain.objective_value, 1e-6);
    const [b, c] = [problem.b, problem.c].map((vector) => plus(vector, random.vector(vector.length), 0.01));
    problem = { ...problem, b, c };
    prepared.update(problem);
  }
});

t.same([...statuses].sort(), ["Infeasible", "Optimal", "Unbounded"]);
