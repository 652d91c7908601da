// What a prepared problem can do besides new b and c.
import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { assertNear, near, range } from "../support/algebra.js";
import { throws } from "../support/matches.js";
import { feasibleProblem, infeasibleProblem, LINEAR as LINEAR_CONES } from "../support/planted.js";
import { caseOf, LINEAR, overFreeVariables, slowProblem, slowQuadratic } from "../support/problems.js";
import { forSeeds } from "../support/random.js";

forSeeds(t, "new values of A and P give the answer of a fresh solve", 80, (random) => {
  const { problem } = feasibleProblem(random, { quadratic: true });
  const prepared = prepare(problem);
  prepared.solve();
  const A = problem.A.map((row) => row.map((value) => value * random.between(0.99, 1.01)));
  prepared.update({ A, P: { rows: [0], cols: [0], values: [problem.P[0][0] + 1] } });
  const P = problem.P.with(0, problem.P[0].with(0, problem.P[0][0] + 1));
  const [warm, cold] = [prepared.solve(), solve({ ...problem, A, P })];
  assert.equal(warm.status, cold.status);
  if (cold.status === "Optimal") assertNear(warm.objective_value, cold.objective_value, 1e-6);
});

t.test("on the same pattern there is no new ordering, and fewer iterations", async (t) => {
  const problem = slowQuadratic(300);
  const prepared = prepare(problem);
  const cold = prepared.solve();
  prepared.update({
    A: { ...problem.A, values: problem.A.values.map((value, at) => value * (1 + 0.01 * Math.sin(at))) },
  });
  const warm = prepared.solve();
  t.same([warm.status, warm.warm_started, warm.timings.ordering], ["Optimal", true, 0]);
  t.ok(warm.iterations < cold.iterations);
});

t.test("entries can be set, added and removed, and a refusal changes nothing", async (t) => {
  const prepared = prepare(LINEAR);
  prepared.update({ A: { rows: [1, 2], cols: [2, 1], values: [0, 0] }, index_base: 1 });
  near(t, prepared.solve().x, [2, 2], "without the entries off the diagonal");
  prepared.update({ A: { rows: [0, 1], cols: [1, 0], values: [1, 1] } });
  throws(t, () => prepared.update({ b: [9, 9], P: { rows: [0], cols: [1], values: [1] } }), { pointer: "/P" });
  throws(t, () => prepared.update({ A: { rows: [0, 0], cols: [1, 1], values: [1, 2] } }), { pointer: "/A/values" });
  near(t, prepared.solve().objective_value, 2.8, "as at first");
});

t.test("a good start halves the iterations, whole or as x alone", async (t) => {
  const problem = slowProblem(400);
  const { x, dual, iterations } = solve(problem);
  for (const start of [{ x, dual }, { x }]) {
    const result = solve({ ...problem, start });
    t.same([result.status, result.warm_started], ["Optimal", true]);
    t.ok(2 * result.iterations <= iterations, `${result.iterations} for ${iterations}`);
  }
});

forSeeds(t, "a wild start never changes the answer", 100, (random) => {
  const { problem } = feasibleProblem(random);
  const wild = (length) =>
    random.pick([undefined, random.vector(length).map((v) => v * 10 ** random.pick([-9, 0, 2, 12]))]);
  const start = { x: wild(problem.c.length), dual: wild(problem.b.length), vardual: wild(problem.c.length) };
  const [started, cold] = [solve({ ...problem, start }), solve(problem)];
  assert.equal(started.status, "Optimal");
  assertNear(started.objective_value, cold.objective_value, 1e-6);
});

/** Its members, each as [field, cone], with every other index free. */
function restricted(problem, members) {
  const side = (field, count) => {
    const held = members.filter(([own]) => own === field).map(([, cone]) => cone);
    return [
      ...held,
      { cone: "Free", indices: range(count).filter((i) => !held.some(({ indices }) => indices.includes(i))) },
    ];
  };
  const cones = {
    constr_cones: side("constr_cones", problem.b.length),
    var_cones: side("var_cones", problem.c.length),
  };
  return { ...problem, ...cones, c: problem.c.map(() => 0) };
}

forSeeds(t, "a conflict is infeasible, and feasible without any one member", 60, (random) => {
  const problem = infeasibleProblem(random);
  const prepared = prepare(problem);
  prepared.solve();
  const { constraints, variables, minimal } = prepared.conflict();
  const members = Object.entries({ constr_cones: constraints, var_cones: variables }).flatMap(([field, chosen]) =>
    problem[field]
      .flatMap((cone) =>
        LINEAR_CONES.includes(cone.cone) ? cone.indices.map((i) => ({ ...cone, indices: [i] })) : [cone],
      )
      .filter(({ indices }) => chosen.includes(indices[0]))
      .map((cone) => [field, cone]),
  );
  assert.ok(minimal);
  assert.equal(solve(restricted(problem, members)).status, "Infeasible");
  for (const k of members.keys()) assert.equal(solve(restricted(problem, members.toSpliced(k, 1))).status, "Optimal");
});

t.test("at its time limit a conflict is still one, but not minimal", async (t) => {
  const prepared = prepare({ ...LINEAR, b: [-4, 6], constr_cones: [{ cone: "Zero", indices: [0, 1] }] });
  prepared.solve();
  t.same(prepared.conflict({ time_limit: 1e-9 }), { constraints: [0, 1], variables: [0, 1], minimal: false });
  t.equal(prepared.conflict().minimal, true);
});

t.test("a prior set to 0 by a change costs no more than in a fresh load", async (t) => {
  // min Σ x log(x / prior) with Σ x = 1, over x and the terms.
  const unit = (j) => range(6).map((k) => Number(k === j));
  const posed = (priors) =>
    overFreeVariables(
      [0, 0, 0, 1, 1, 1],
      ["Zero", [1, 1, 1, 0, 0, 0, 1]],
      ...priors.map((prior, j) => [
        "ExpPrimal",
        [...unit(3 + j), 0],
        [...unit(j).map((v) => -v), 0],
        [...unit(-1), prior],
      ]),
    );
  const prepared = prepare(posed([0.2, 0.3, 0.5]));
  prepared.solve();
  prepared.update({ b: posed([0, 0.3, 0.5]).b });
  const [changed, fresh] = [prepared.solve(), solve(posed([0, 0.3, 0.5]))];
  t.same([changed.status, fresh.status], ["Optimal", "Optimal"]);
  near(t, changed.objective_value, -Math.log(0.8), "the objective");
  t.ok(changed.iterations <= fresh.iterations + 2, `${changed.iterations} for ${fresh.iterations}`);
});

t.test("a rescue leaves nothing behind that a later solve could depend on", async (t) => {
  for (const name of ["far/quartic-bound", "stiff/log-det-polynomial-design", "pinned/kl-radius-zero"]) {
    const prepared = prepare(caseOf(name));
    const [first, second] = range(2).map(() => prepared.solve({ warm_start: false }));
    t.not(first.stage, "cold");
    t.same(
      [second.status, second.stage, second.iterations, second.x],
      ["Optimal", first.stage, first.iterations, first.x],
      name,
    );
  }
});
