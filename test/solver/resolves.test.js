// Re-solves: each way to an answer is taken where it should be, and none changes the answer.
import assert from "node:assert/strict";
import t from "tap";
import { prepare, solve } from "#dist/solver/index.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { Solver } from "#dist/solver/solver.js";
import { assertNear, near, range, times } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { matches, throws } from "../support/matches.js";
import { ALL_CONES, conePair, feasibleProblem, LINEAR as LINEAR_CONES, randomCone } from "../support/planted.js";
import { LINEAR, overFreeVariables, slowProblem, slowQuadratic } from "../support/problems.js";
import { forSeeds, generator } from "../support/random.js";

const shifted = (cone, first) => ({ ...cone, indices: cone.indices.map((index) => index + first) });

/** Each changes the prepared problem, and returns the problem that it now is. */
const CHANGES = {
  few(random, prepared, problem) {
    const name = random.pick(["b", "c"]);
    const index = random.whole(0, problem[name].length - 1);
    const value = problem[name][index] + random.pick([0.01, 0.3]) * random.between(-1, 1);
    prepared.update({ [name]: { indices: [index], values: [value] } });
    return { ...problem, [name]: problem[name].with(index, value) };
  },
  whole(random, prepared, problem) {
    const [name, size] = [random.pick(["b", "c"]), random.pick([1e-6, 1e-2, 0.2])];
    const changes = { [name]: problem[name].map((value) => value * (1 + size * random.between(-1, 1))) };
    prepared.update(changes);
    return { ...problem, ...changes };
  },
  values(random, prepared, problem) {
    const A = problem.A.map((row) => row.map((value) => value * random.pick([1, 1, random.between(0.97, 1.03)])));
    prepared.update({ A });
    return { ...problem, A };
  },
  entry(random, prepared, problem) {
    const [i, j] = [random.whole(0, problem.b.length - 1), random.whole(0, problem.c.length - 1)];
    const value = random.pick([0, random.between(-0.2, 0.2)]);
    prepared.update({ A: { rows: [i], cols: [j], values: [value] } });
    return { ...problem, A: problem.A.with(i, problem.A[i].with(j, value)) };
  },
  curvature(random, prepared, problem) {
    const weight = random.pick([0, 0, random.between(0.1, 1)]);
    const P = problem.c.map((_, i) => problem.c.map((_, j) => (i === j ? weight : 0)));
    prepared.update({ P });
    return { ...problem, P };
  },
  rows(random, prepared, problem, names, x = problem.c.map(() => 0)) {
    const cone = randomCone(random, random.pick(names.filter((name) => name !== "Zero")));
    const A = cone.indices.map(() => random.vector(x.length).map((value) => random.pick([0, value])));
    const [inside] = conePair(random, cone, A.length, true);
    const b = times(A, x).map((value, i) => value + inside[i] + random.between(-0.5, 0.5));
    prepared.addConstraints({ A, b, constr_cones: [cone] });
    const cones = [...problem.constr_cones, shifted(cone, problem.b.length)];
    return { ...problem, A: [...problem.A, ...A], b: [...problem.b, ...b], constr_cones: cones };
  },
  columns(random, prepared, problem, names) {
    const cone = randomCone(random, random.pick(names.filter((name) => name !== "Free")));
    const A = problem.b.map(() => random.vector(cone.indices.length).map((value) => random.pick([0, value])));
    const c = conePair(random, cone, cone.indices.length, true)[1];
    prepared.addVariables({ c, A, var_cones: [cone] });
    const grown = [...problem.c, ...c];
    return {
      ...problem,
      c: grown,
      A: problem.A.map((row, i) => [...row, ...A[i]]),
      P: problem.P && grown.map((_, i) => grown.map((_, j) => problem.P[i]?.[j] ?? 0)),
      var_cones: [...problem.var_cones, shifted(cone, problem.c.length)],
    };
  },
};
const DRAWN = [
  "few",
  "few",
  "few",
  "few",
  "whole",
  "whole",
  "values",
  "values",
  "entry",
  "curvature",
  "rows",
  "columns",
];

for (const [title, names, wanted] of [
  ["linear cones", LINEAR_CONES, ["basis", "unchanged", "corrected", "newton", "warm"]],
  ["all cones", ALL_CONES, ["unchanged", "corrected", "newton", "warm"]],
]) {
  const stages = new Set();
  forSeeds(t, `forty changes of every kind in ${title} each give the answer of a fresh solve`, 25, (random) => {
    let { problem } = feasibleProblem(random, { names });
    const prepared = prepare(problem);
    for (let step = 0, { x } = prepared.solve(); step < 40; step++) {
      problem = CHANGES[random.pick(DRAWN)](random, prepared, problem, names, x && problem.c.map((_, j) => x[j] ?? 0));
      const [warm, fresh] = [prepared.solve({ polish: step % 7 === 0 }), solve(problem, { max_iterations: 499 })];
      stages.add(warm.stage);
      // A problem on the border has no firm answer to compare with.
      if (!/^(Optimal|Infeasible|Unbounded)$/.test(fresh.status)) continue;
      assert.equal(warm.status, fresh.status, `step ${step}`);
      assertCertificate(problem, warm);
      if (warm.status !== "Optimal") continue;
      assertNear(warm.objective_value, fresh.objective_value, 1e-6);
      ({ x } = warm);
    }
    prepared.free();
  });
  t.same(
    wanted.filter((stage) => !stages.has(stage)),
    [],
    "by every way",
  );
}

const stageAfter = (prepared, changes) => {
  prepared.update(changes);
  const { status, stage, iterations, warm_started: isWarm } = prepared.solve();
  assert.deepEqual([status, isWarm], ["Optimal", true]);
  return [stage, iterations];
};

t.test("the old answer, then the kept factors, then new ones", async (t) => {
  // The nearest point to (2, 2) with x + y ≤ 2 and x ≤ 5.
  const P = [
    [1, 0],
    [0, 1],
  ];
  const prepared = prepare({ ...overFreeVariables([-2, -2], ["NonNeg", [1, 1, 2], [1, 0.1, 5]]), P });
  prepared.solve();
  t.same(stageAfter(prepared, { b: [2, 4] }), ["unchanged", 0]);
  t.same(stageAfter(prepared, { b: [2.1, 4] }), ["newton", 1]);
  t.same(stageAfter(prepared, { b: [2.3, 4] }), ["corrected", 0]);
  t.same(stageAfter(prepared, { c: [-2.1, -2] }), ["corrected", 0]);
  t.same(stageAfter(prepared, { A: { rows: [0], cols: [0], values: [1.001] } }), ["corrected", 0]);
  t.same(stageAfter(prepared, { P: { rows: [0], cols: [0], values: [1.001] } }), ["corrected", 0]);
  t.same(stageAfter(prepared, { b: [9, 4] }), ["newton", 2]);
});

for (const cone of ALL_CONES.slice(4)) {
  let finished = 0;
  forSeeds(t, `Newton's method in ${cone}`, 10, (random) => {
    const { problem } = feasibleProblem(random, { names: [cone, cone, "Free"] });
    const prepared = prepare({ ...problem, P: problem.c.map((_, i) => problem.c.map((_, j) => Number(i === j))) });
    prepared.solve();
    const [stage, iterations] = stageAfter(prepared, { c: problem.c.map((cost) => cost + random.between(0, 0.002)) });
    finished += Number(stage !== "warm" && iterations <= 2);
  });
  t.ok(finished >= 9, `finishes ${finished} of 10 small changes within two factorisations`);
}

t.test("presolve is not replayed where a reduction rests on the changed entry", async (t) => {
  const P = [
    [1, 0],
    [0, 1],
  ];
  const posed = (slope) => ({ ...overFreeVariables([0, 0], ["Zero", [1, 1, 2], [2, slope, 4]]), P });
  const prepared = prepare(posed(2));
  near(t, prepared.solve().x, [1, 1], "with a repeated row");
  prepared.update({ A: posed(3).A });
  const result = prepared.solve();
  near(t, result.x, [2, 0], "without");
  t.equal(result.warm_started, true);
});

t.test("where quick tries keep failing, a long one is made, and kept to", async (t) => {
  // Twelve steps of a turning state, under a bounded force. Each solve starts a quarter turn on.
  const n = 48;
  const row = (entries, b = 0) => [...range(n).map((j) => entries[j] ?? 0), b];
  const [cos, sin] = [Math.cos(1), Math.sin(1)];
  const dynamics = range(12).flatMap((k) => {
    const before = (first, second) => (k > 0 ? { [4 * k - 4]: first, [4 * k - 3]: second } : {});
    return [
      row({ ...before(-cos, sin), [4 * k]: 1, [4 * k + 2]: -0.3 }),
      row({ ...before(-sin, -cos), [4 * k + 1]: 1, [4 * k + 3]: -0.1 }),
    ];
  });
  const forces = range(12).map((k) => ["SOC", row({}, 1), row({ [4 * k + 2]: 1 }), row({ [4 * k + 3]: 1 })]);
  const P = range(n).map((i) => range(n).map((j) => (i !== j ? 0 : i % 4 < 2 ? 1 : 0.1)));
  const prepared = prepare({ ...overFreeVariables(range(n).fill(0), ["Zero", ...dynamics], ...forces), P });
  const stages = range(16).map((k) => {
    prepared.update({ b: { indices: [0, 1], values: [3 * Math.cos(1.6 * k), 3 * Math.sin(1.6 * k)] } });
    return prepared.solve().stage;
  });
  t.same(stages.slice(1, 4), ["warm", "warm", "warm"]);
  t.same(new Set(stages.slice(-6)), new Set(["newton"]));
});

t.test("a linear program goes on from its basis, in a solver that has never seen it too", async (t) => {
  const problem = slowProblem(300);
  const first = new Solver(readProblem(problem), "reusable");
  matches(t, first.solve(), { stage: "cold", polished: false });
  const changed = readProblem({ ...problem, b: problem.b.with(0, 2.5), c: problem.c.with(1, 0.8) });
  const second = Object.assign(new Solver(changed, "reusable"), { warmStart: first.warmStart });
  first.problem = { ...first.problem, b: changed.b, c: changed.c };
  const [kept, restored] = [first.solve(), second.solve()];
  for (const result of [kept, restored]) {
    matches(t, result, { status: "Optimal", stage: "basis", warm_started: true });
    t.ok(result.pivots > 0 && result.pivots < 100, `${result.pivots} pivots`);
  }
  t.equal(kept.timings.ordering, 0);
  near(t, kept.objective_value, restored.objective_value, "the objective", 1e-12);
});

t.test("a basis that costs more than a cold solve is given up", async (t) => {
  const [problem, random] = [slowProblem(300), generator(1)];
  const solver = new Solver(readProblem(problem), "reusable");
  solver.solve();
  const steps = range(3).map(() => {
    solver.warmStart = { ...solver.warmStart, allowance: 0 };
    solver.problem = { ...solver.problem, b: solver.problem.b.map(() => random.between(0.1, 3)) };
    const { status, stage } = solver.solve();
    return [status, stage, solver.warmStart.basis !== undefined];
  });
  t.same(
    steps,
    [true, false, false].map((hasBasis) => ["Optimal", "warm", hasBasis]),
  );
  t.equal(solver.solve({ polish: true }).polished, true);
});

t.test("noise in A is no constraint to a basis either", async (t) => {
  const bounds = ["NonNeg", [-1, 0, 0], [1, 0, 5], [0, -1, 0], [0, 1, 5]];
  const prepared = prepare(overFreeVariables([0, -1], ["Zero", [1, Math.cos(Math.PI / 2), 0]], bounds));
  prepared.solve();
  prepared.update({ b: [0, 0, 5, -1, 4] });
  matches(t, prepared.solve(), { status: "Optimal", stage: "basis", objective_value: -4 });
});

t.test("polish gives a vertex of a face of optima, by every way there", async (t) => {
  // Any split of 1 is optimal.
  const problem = overFreeVariables(
    [1, 1, 1],
    ["Zero", [1, 1, 1, 1]],
    ["NonNeg", [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0], [1, 2, 3, 9]],
  );
  const prepared = prepare(problem);
  t.ok(Math.min(...prepared.solve().x) > 0.1, "without it, an interior point");
  const polished = {
    basis: prepared.solve({ polish: true }),
    crossover: prepare(problem).solve({ polish: true }),
    simplex: solve(problem, { polish: true }),
  };
  for (const [stage, result] of Object.entries(polished))
    t.same([result.stage, result.polished, [...result.x].sort()], [stage, true, [0, 0, 1]]);
  const slab = overFreeVariables([0, 0], ["NonNeg", [1, 1, 3], [-1, -1, 1], [1, -1, 2], [-1, 1, 5]]);
  const { x } = solve(slab, { polish: true });
  t.equal(times(slab.A, x).filter((value, i) => value === slab.b[i]).length, 2, "free variables at 0 are no vertex");
});

t.test("polish makes a quadratic program's active set exact", async (t) => {
  const problem = slowQuadratic(200);
  const [plain, exact] = [solve(problem), solve(problem, { polish: true })];
  t.same([plain.polished, exact.polished, exact.stage], [false, true, "polished"]);
  t.ok(plain.x.every((value) => value > 0));
  t.ok(exact.x.every((value, j) => (value === 0 ? exact.vardual[j] > 0 : Math.abs(exact.vardual[j]) < 1e-13)));
  t.ok(exact.x.includes(0));
  near(t, exact.objective_value, plain.objective_value, "the objective", 1e-7);
  const weak = { c: [0], P: [[1]], A: [], b: [], constr_cones: [], var_cones: [{ cone: "NonNeg", indices: [0] }] };
  t.same([...solve(weak, { polish: true }).x], [0], "also with no force");
});

t.test("a refused growth changes nothing, and names its place", async (t) => {
  const prepared = prepare(LINEAR);
  const cone = [{ cone: "NonNeg", indices: [0] }];
  throws(t, () => prepared.addConstraints({ A: [[1]], b: [1], constr_cones: cone }), { pointer: "/A/0" });
  throws(t, () => prepared.addConstraints({ A: [[1, 1]], b: [1], constr_cones: [{ cone: "Zero", indices: [2] }] }), {
    message: /new rows run from 0 to 0/,
  });
  throws(t, () => prepared.addVariables({ c: [1], A: [[1], [1]], var_cones: [] }), { pointer: "/var_cones" });
  near(t, prepared.solve().x, [1.2, 1.6], "x");
  prepared.addVariables({ c: [0.5], A: [[1], [1]], var_cones: [{ cone: "NonNeg", indices: [1] }], index_base: 1 });
  matches(t, prepared.solve(), { stage: "basis", pivots: 1 });
});
