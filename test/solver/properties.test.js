import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, plus, times } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import {
  dualised,
  feasibleProblem,
  infeasibleProblem,
  LINEAR,
  permuted,
  repeated,
  rescaled,
  withCopiedCones,
  withCurvature,
} from "../support/planted.js";
import { forSeeds } from "../support/random.js";
import { besideLargeNumbers, withinLargeRow } from "../support/disguises.js";

function expect(problem, status, objective, result = solve(problem)) {
  assert.equal(result.status, status);
  assertCertificate(problem, result);
  if (objective !== undefined) assertNear(result.objective_value, objective, 1e-6, "the objective");
  return result.objective_value;
}

const anyFeasible = (random) => feasibleProblem(random, { quadratic: random.pick([true, false]) }).problem;

forSeeds(t, "planted optima are found", 150, (random) => {
  const { problem, objective } = feasibleProblem(random, { known: true, quadratic: random.pick([true, false]) });
  expect(problem, "Optimal", objective);
});

forSeeds(t, "planted rays are found, on both sides", 100, (random) => {
  const problem = infeasibleProblem(random);
  expect(problem, "Infeasible");
  expect(dualised(problem), "Unbounded");
  expect(withCurvature(random, problem), "Infeasible");
  expect(withCurvature(random, dualised(problem), problem.ray), "Unbounded");
});

forSeeds(t, "a problem that is infeasible on both sides is Infeasible", 40, (random) => {
  const { c, A, b, ...cones } = infeasibleProblem(random);
  const var_cones = [...cones.var_cones, { cone: "NonNeg", indices: [c.length] }];
  expect({ ...cones, var_cones, c: [...c, -100], A: A.map((row) => [...row, 0]), b }, "Infeasible");
});

forSeeds(t, "permuting, repeating, copying or skipping presolve changes nothing", 80, (random) => {
  const problem = anyFeasible(random);
  const objective = expect(problem, "Optimal");
  for (const same of [permuted(random, problem), repeated(random, problem), withCopiedCones(problem)])
    expect(same, "Optimal", objective);
  expect(problem, "Optimal", objective, solve(problem, { presolve: false }));
  if (!problem.P) expect(dualised(problem), "Optimal", -objective);
});

/** With what each adds to an optimum. Every answer is also held row by row, by the certificate. */
const DISGUISES = {
  "other units, over twenty orders of magnitude,": [(random, problem) => rescaled(random, problem, 5), 0],
  "unrelated large numbers": [besideLargeNumbers, 2],
};

for (const [name, [disguise, added]] of Object.entries(DISGUISES)) {
  forSeeds(t, `${name} change no status and no optimum`, 100, (random) => {
    const { problem, objective } = feasibleProblem(random, { known: true, quadratic: random.pick([true, false]) });
    expect(disguise(random, problem), "Optimal", objective + added);
    const infeasible = infeasibleProblem(random);
    expect(disguise(random, infeasible), "Infeasible");
    expect(disguise(random, dualised(infeasible)), "Unbounded");
  });
}

t.test("a large row through all variables gives no wrong answer, and costs few firm ones", async (t) => {
  let [posed, firm] = [0, 0];
  forSeeds(t, "every firm answer is right", 100, (random) => {
    const { problem, objective } = feasibleProblem(random, { known: true, quadratic: random.pick([true, false]) });
    const infeasible = infeasibleProblem(random);
    const planted = [
      [problem, "Optimal", objective + 1],
      [infeasible, "Infeasible"],
      [dualised(infeasible), "Unbounded"],
    ];
    for (const [plain, status, value] of planted) {
      const disguised = withinLargeRow(random, plain);
      const result = solve(disguised);
      posed++;
      if (!/^(Optimal|Infeasible|Unbounded)$/.test(result.status)) continue;
      firm++;
      expect(disguised, status, value, result);
    }
  });
  t.ok(firm >= 0.98 * posed, `${firm} of ${posed} are firm`);
});

forSeeds(t, "repeated constraints that disagree in the ninth digit change no optimum", 100, (random) => {
  const problem = repeated(random, repeated(random, anyFeasible(random)));
  const b = problem.b.map((value) => value * (1 + 1e-9 * random.between(-1, 1)));
  expect({ ...problem, b }, "Optimal", expect(problem, "Optimal"));
});

forSeeds(t, "leftovers in place of zeros change no optimum", 300, (random) => {
  const { problem } = feasibleProblem(random, { names: LINEAR, known: true });
  const round = (vector) => vector.map((value) => Math.round(value) + 0);
  const whole = { ...problem, A: problem.A.map(round), b: round(problem.b), c: round(problem.c) };
  const tidy = solve(whole);
  // Where every constant that counts is a leftover, nothing tells it from data in small units.
  const hasData = (vector, cones, idle) =>
    cones.some(({ cone, indices }) => cone !== idle && indices.some((index) => vector[index] !== 0));
  if (
    tidy.status !== "Optimal" ||
    !hasData(whole.b, whole.constr_cones, "Free") ||
    !hasData(whole.c, whole.var_cones, "Zero")
  )
    return;
  const blur = (vector) => vector.map((value) => value + 1e-15 * random.between(-1, 1));
  const result = solve({ ...whole, b: blur(whole.b), c: blur(whole.c) });
  assert.equal(result.status, "Optimal");
  assertNear(result.objective_value, tidy.objective_value, 1e-6, "the objective");
});

forSeeds(t, "the size of b or of c changes only the size of the answer", 60, (random) => {
  const { problem } = feasibleProblem(random);
  const [name, factor] = [random.pick(["b", "c"]), 10 ** random.pick([-9, -6, 6])];
  const result = solve({ ...problem, [name]: problem[name].map((value) => factor * value) }, { presolve: false });
  assert.equal(result.status, "Optimal");
  // A vector that is zero wherever it counts has no size.
  const [cones, idle] = name === "b" ? [problem.constr_cones, "Free"] : [problem.var_cones, "Zero"];
  if (cones.every(({ cone, indices }) => cone === idle || indices.every((index) => problem[name][index] === 0))) return;
  assertNear(result.objective_value / factor, expect(problem, "Optimal"), 1e-6);
});

forSeeds(t, "presolve restores solutions and rays of degenerate linear problems", 300, (random) => {
  const { problem } = feasibleProblem(random, { names: LINEAR, known: true });
  const round = (vector) => vector.map((value) => Math.round(value) + 0);
  const whole = repeated(random, { ...problem, A: problem.A.map(round), b: round(problem.b), c: round(problem.c) });
  const plain = solve(whole, { presolve: false });
  assert.match(plain.status, /^(Optimal|Infeasible|Unbounded)$/);
  expect(whole, plain.status, plain.objective_value ?? undefined);
});

forSeeds(t, "a warm solve agrees with a cold one", 80, (random) => {
  const problem = anyFeasible(random);
  const prepared = prepare(problem);
  prepared.solve();
  for (const size of [1e-4, 1e-2, 1]) {
    const c = plus(problem.c, random.vector(problem.c.length), random.pick([0, size]));
    const moved = { ...problem, c, b: plus(problem.b, times(problem.A, random.vector(c.length)), size) };
    const cold = solve(moved);
    prepared.update(moved);
    expect(moved, cold.status, cold.objective_value ?? undefined, prepared.solve());
  }
  prepared.free();
});
