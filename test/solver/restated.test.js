// A model that is restated keeps its answer: from another origin, along an idle direction, beside rounded or large data.
import assert from "node:assert/strict";
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { dot, norm, plus, times } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { isInside } from "../support/cones.js";
import { forSeeds } from "../support/random.js";
import { movedWithSquares, RESTATEMENTS, schedule } from "../support/restatements.js";

const isConclusive = ({ status }) => /^(Optimal|Infeasible|Unbounded)$/.test(status);
const sizeOf = (row) => row.reduce((sum, value) => sum + Math.abs(value), 0);

/** Fewer iterations keep a linear program from the simplex method. */
const KINDS = {
  "by pivots": [{}, {}],
  "by interior points": [{}, { max_iterations: 499 }],
  "in mixed cones": [{ curved: true }, {}],
  "with integers": [{ whole: true }, { relative_gap: 0, max_nodes: 500 }],
  "with integers in mixed cones": [{ whole: true, curved: true }, { max_nodes: 200 }],
};

/** Whatever its status, it is judged on the plain model, where there is no large number to hide behind. */
function assertSame(plain, expected, { problem, back, origin = 0 }, result) {
  const [{ status, objective_bound: bound }, least] = [result, expected.objective_value];
  const rounding = 8 * Number.EPSILON * origin;
  const slack = 1e-4 * (1 + Math.abs(least)) + 2 * rounding * sizeOf(plain.c);
  if (isConclusive(result)) assert.equal(status, expected.status);
  if (isConclusive(result) && result.nodes === undefined) assertCertificate(problem, result);
  if (typeof bound === "number" && least !== null)
    assert.ok(bound <= least + slack, `the bound ${bound} passes ${least}`);
  if (!(status === "Optimal" || (result.nodes !== undefined && result.x))) return;
  assert.ok(norm([...result.x.subarray(0, plain.c.length)]) <= origin + 1e4, "it has run off");
  const x = back([...result.x]);
  const slacks = plus(plain.b, times(plain.A, x), -1);
  for (const cone of plain.constr_cones) {
    const allowed = cone.indices.map((i) => 1e-4 + rounding * sizeOf(plain.A[i]));
    const entries = cone.indices.map((i) => slacks[i]);
    assert.ok(isInside(cone, entries, allowed), `outside ${cone.cone} at ${cone.indices[0]}`);
  }
  const objective = dot(plain.c, x) + (plain.P ? dot(x, times(plain.P, x)) / 2 : 0);
  if (status === "Optimal") assert.ok(Math.abs(objective - least) <= slack, `${objective} for ${least}`);
}

for (const [way, restate] of Object.entries({ ...RESTATEMENTS, movedWithSquares })) {
  for (const [kind, [options, settings]] of Object.entries(KINDS)) {
    const counts = { posed: 0, conclusive: 0 };
    forSeeds(t, `${way}, ${kind}`, options.whole ? 20 : 40, (random) => {
      const linear = schedule(random, options);
      const { plain = linear, ...restated } = restate(random, linear);
      const expected = solve(plain, { relative_gap: 0 });
      assert.ok(isConclusive(expected));
      const result = solve(restated.problem, settings);
      assertSame(plain, expected, restated, result);
      counts.posed++;
      counts.conclusive += isConclusive(result);
    });
    // A search along an idle direction has no end.
    if (way !== "drifting" || !options.whole) t.ok(counts.conclusive >= 0.9 * counts.posed, JSON.stringify(counts));
  }
}
