// The steps in double-double arithmetic, alone.
import assert from "node:assert/strict";
import t from "tap";
import { addScaled, dot, factor, logarithm, multiply, scaled, widen } from "#dist/solver/linalg/double-double.js";
import { canAffordExtended } from "#dist/solver/extended/layout.js";
import { REMEDIES } from "#dist/solver/search/remedies.js";
import { assertNear, range } from "../support/algebra.js";
import { ALL_CONES, dualised, feasibleProblem, infeasibleProblem } from "../support/planted.js";
import { fixture, slowProblem } from "../support/problems.js";
import { forSeeds } from "../support/random.js";
import { searchOf } from "../support/method.js";

const NAMES = ALL_CONES.filter((name) => !name.startsWith("Pow"));
const distance = (x, y) => Math.max(...addScaled(scaled(1, x), -1, y).map(Math.abs));

function solveExtended(input) {
  const search = searchOf(input, "off");
  const remedy = REMEDIES.inaccurate.find(({ name }) => name === "extended");
  remedy.apply(search);
  search.method.space.release();
  return search.findings;
}

forSeeds(t, "logarithms and linear systems hold to 27 digits", 30, (random) => {
  const [x, y] = range(2).map(() => widen([Math.exp(random.between(-60, 60))]));
  assert.ok(distance(logarithm(dot(x, y)), addScaled(logarithm(x), 1, logarithm(y))) < 1e-27);
  const [matrix, solution] = range(2).map(() => widen(random.vector(25)));
  const image = multiply(5, matrix, solution);
  assert.ok(distance(factor(5, matrix)(image), solution) < 1e-27);
});

forSeeds(t, "planted optima are found", 60, (random) => {
  const { problem, objective } = feasibleProblem(random, {
    names: NAMES,
    known: true,
    quadratic: random.pick([true, false]),
  });
  const { isSettled, best } = solveExtended(problem);
  assert.deepEqual([isSettled, best.verdict.claim], [true, "Optimal"]);
  assertNear(best.verdict.objectives.primal, objective, 1e-6, "the objective");
});

forSeeds(t, "planted rays are found, on both sides", 20, (random) => {
  const problem = infeasibleProblem(random, NAMES);
  for (const [input, claim] of [
    [problem, "Infeasible"],
    [dualised(problem), "Unbounded"],
  ]) {
    const { best } = solveExtended(input);
    assert.deepEqual([best.verdict.claim, best.verdict.grade], [claim, "firm"]);
  }
});

t.test("an optimum beyond even these digits is not taken for a nearer one", async (t) => {
  const findings = solveExtended(JSON.parse(fixture("cases/stiff/log-det-polynomial-design.json")));
  t.equal(findings.isNearOptimum, false);
});

t.test("a large problem is not tried", async (t) => {
  t.equal(canAffordExtended(searchOf(slowProblem(3000), "off").method.reduced), false);
});
