// Each stage, and each status that is not firm, reached on purpose.
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { InteriorPoint } from "#dist/solver/ipm/interior-point.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { Run } from "#dist/solver/run.js";
import { Search } from "#dist/solver/search.js";
import { DEFAULT_SETTINGS } from "#dist/solver/settings.js";
import { STAGES } from "#dist/solver/stages.js";
import { near, range } from "../support/algebra.js";
import { matches } from "../support/matches.js";
import { dualised } from "../support/planted.js";
import { fixture, INFEASIBLE, LINEAR } from "../support/problems.js";

const caseOf = (name) => JSON.parse(fixture(`cases/${name}.json`));
const FLAT = {
  c: [0, -1],
  P: [
    [1, 0],
    [0, 0],
  ],
  A: [[1, -1]],
  b: [1],
  constr_cones: [{ cone: "NonNeg", indices: [0] }],
  var_cones: [{ cone: "Free", indices: [0, 1] }],
};

t.test("the stages that a problem reaches by itself", async (t) => {
  const reached = {
    presolve: caseOf("reported/all-zero-matrix"),
    warm: { ...LINEAR, start: { x: [1.2, 1.6] } },
    cold: LINEAR,
    refined: caseOf("no-interior/tangent-balls"),
    rescaled: caseOf("far/quartic-bound"),
    extended: caseOf("stiff/h-infinity-lag-cascade"),
    aligned: caseOf("stiff/log-det-polynomial-design"),
  };
  for (const [stage, problem] of Object.entries(reached)) {
    const log = [];
    const result = solve(problem, {}, { onIteration: (line) => log.push(line) });
    t.same(
      [result.stage, log.at(-1)?.stage ?? stage, /^(Optimal|Infeasible)$/.test(result.status)],
      [stage, stage, true],
    );
  }
});

t.test("each later stage can give the answer alone", async (t) => {
  const alone = {
    feasibility: [INFEASIBLE, "Infeasible"],
    recession: [FLAT, "Unbounded"],
    ...Object.fromEntries(
      ["extended", "cautious", "reequilibrated", "unregularised", "unreduced"].map((name) => [
        name,
        [LINEAR, "Optimal"],
      ]),
    ),
  };
  t.same(
    Object.keys(alone),
    STAGES.slice(7).map(({ name }) => name),
  );
  for (const [name, [input, claim]] of Object.entries(alone)) {
    const problem = readProblem(input);
    const run = new Run(problem, DEFAULT_SETTINGS, {});
    const search = new Search(problem, run, InteriorPoint.build(problem, "full", run));
    STAGES.find((stage) => stage.name === name).run(search);
    t.same([search.isSettled, search.best.evidence.claim], [true, claim], name);
  }
});

/** x on the boundary of a rotated cone: 2 x z ≥ 1 with x ≤ 0 is infeasible, but ever more nearly feasible as z grows. */
const WEAKLY_INFEASIBLE = {
  ...{
    c: [0, 0],
    A: [
      [-1, 0],
      [0, -1],
      [0, 0],
      [1, 0],
    ],
    b: [0, 0, 1, 0],
  },
  constr_cones: [
    { cone: "SOCRotated", indices: range(3) },
    { cone: "NonNeg", indices: [3] },
  ],
  var_cones: [{ cone: "Free", indices: range(2) }],
};

t.test("an answer that is not firm says why", async (t) => {
  const cutShort = (problem, status) => {
    const results = range(40).map((most) =>
      solve(problem, { max_iterations: most, presolve: false, tolerance: 1e-12 }),
    );
    return results.find((result) => result.status === status);
  };
  matches(t, cutShort(LINEAR, "AlmostOptimal"), { warnings: [{ code: "digits_lost" }] });
  matches(t, cutShort(INFEASIBLE, "AlmostInfeasible"), { warnings: [{ code: "inexact_ray", detail: /row \d/ }] });
  matches(t, cutShort(dualised(INFEASIBLE), "AlmostUnbounded") ?? solve(dualised(WEAKLY_INFEASIBLE)), {
    status: "AlmostUnbounded",
    warnings: [{ code: "inexact_ray" }],
  });
  const tangent = caseOf("no-interior/tangent-balls");
  matches(t, solve(tangent, { tolerance: 1e-13 }), {
    status: "AlmostOptimal",
    warnings: [{ code: "no_interior", detail: /SOC cone at \/constr_cones\/\d/ }],
  });
  const sparse = readProblem(tangent).A;
  const A = tangent.b.map(() => tangent.c.map(() => 0));
  for (const j of tangent.c.keys())
    for (let at = sparse.starts[j]; at < sparse.starts[j + 1]; at++) A[sparse.indices[at]][j] = sparse.values[at];
  matches(t, solve(dualised({ ...tangent, A }), { tolerance: 1e-13 }), {
    status: "AlmostOptimal",
    warnings: [{ code: "not_attained" }],
  });
});

t.test("a far optimum is never a firm ray", async (t) => {
  // The least z with z ≥ exp(x) and x ≥ level, and the least end of a chain that doubles.
  for (const level of [20, 30, 45, 80]) {
    const result = solve({ ...caseOf("far/exp-bound"), b: [-level, 0, 1, 0] });
    t.notOk(/^(Infeasible|Unbounded)$/.test(result.status), `exp(${level}) is ${result.status}`);
    if (result.status === "Optimal") near(t, result.objective_value, Math.exp(level), "its value");
  }
  const chain = (n) => ({
    ...{ c: range(n).map((j) => Number(j === n - 1)), b: range(n).map((i) => Number(i === 0)) },
    A: range(n).map((i) => range(n).map((j) => (j === i ? 1 : j === i - 1 ? -2 : 0))),
    ...{ constr_cones: [{ cone: "NonPos", indices: range(n) }], var_cones: [{ cone: "Free", indices: range(n) }] },
  });
  for (const presolve of [true, false]) {
    near(t, solve(chain(36), { presolve }).objective_value, 2 ** 35, "the chain's end");
    for (const n of [50, 90])
      t.notOk(/^(Infeasible|Unbounded)$/.test(solve(chain(n), { presolve }).status), `a chain of ${n}`);
  }
});
