// What the solver says of untidy data, and of an answer that is not firm.
import t from "tap";
import { solve } from "#dist/solver/index.js";
import { readProblem } from "#dist/solver/problem/read.js";
import { near, range } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { turningControl } from "../support/hard.js";
import { matches } from "../support/matches.js";
import { dualised } from "../support/planted.js";
import { caseOf, emptyInterval, INFEASIBLE, LINEAR, overFreeVariables } from "../support/problems.js";
import { generator } from "../support/random.js";

const codesOf = ({ status, warnings }) => [status, ...warnings.map(({ code }) => code)];

t.test("a row of rounding noise is no constraint, but a small row is", async (t) => {
  const withRow = (cone, row) => overFreeVariables([-1, -1], ["NonNeg", [1, 0, 1], [0, 1, 1]], [cone, row]);
  const noise = [
    withRow("Zero", [0.1 + 0.2 - 0.3, 0, 0]),
    withRow("Zero", [0, 0, 0.1 + 0.2 - 0.3]),
    withRow("NonNeg", [Math.cos(Math.PI / 2), Math.sin(Math.PI), -1e-17]),
  ];
  for (const problem of noise) {
    for (const presolve of [true, false]) {
      const result = solve(problem, { presolve });
      matches(t, result, { status: "Optimal", warnings: { length: 1, 0: { code: "noise_rows", detail: /row 2 / } } });
      near(t, [...result.x, result.dual[2]], [1, 1, 0], "what was meant");
    }
  }
  const small = solve(withRow("NonNeg", [1e-12, 1e-12, 1e-12]));
  t.same(codesOf(small), ["Optimal"]);
  near(t, small.objective_value, -1, "the small row holds");
  const uneven = {
    ...LINEAR,
    A: [
      [2e-11, 1e-11],
      [1e7, 3e7],
    ],
    b: [4e-11, 6e7],
  };
  near(t, solve(uneven).objective_value, 2.8, "beside large rows too");
});

t.test("noise beside other entries of A forces nothing", async (t) => {
  // max z for x, z in [0, 5] with x + cos(π/2) z = 0, and then with z at least 1.
  const bounds = (least) => ["NonNeg", [-1, 0, 0], [1, 0, 5], [0, -1, -least], [0, 1, 5]];
  for (const least of [0, 1]) {
    const problem = overFreeVariables([0, -1], ["Zero", [1, Math.cos(Math.PI / 2), 0]], bounds(least));
    const result = solve(problem);
    t.equal(result.status, "Optimal");
    near(t, [...result.x], [0, 5], "what was meant");
    t.doesNotThrow(() => assertCertificate(problem, result));
  }
  const meant = solve(overFreeVariables([0, -1], ["NonNeg", [1, 1e-16, 1], [-1, 0, 0], [0, 1, 3e16]]));
  near(t, meant.objective_value / 1e16, -1, "a tiny entry of a large variable holds");
});

t.test("noise in b does not mislead the choice of units", async (t) => {
  matches(t, solve(turningControl(generator(1), 800)), { status: "Optimal", stage: "cold" });
});

t.test("data that disagree in the ninth digit are solved, and in the seventh are not", async (t) => {
  const sums = (excess) =>
    overFreeVariables([1, 2], ["Zero", [1, 1, 1], [3, 3, 3 + 3 * excess]], ["NonNeg", [-1, 0, 0], [0, -1, 0]]);
  for (const posed of [emptyInterval, sums]) {
    const result = solve(posed(1e-9));
    t.same(codesOf(result), ["Optimal", "inconsistent_data"]);
    matches(t, result.warnings[0].detail, /rows (0, 1|1, 0) /);
    near(t, result.objective_value, 1, "the objective");
    t.doesNotThrow(() => assertCertificate(posed(1e-9), result));
    t.same(codesOf(solve(posed(1e-6))), ["Infeasible"]);
  }
});

/** Two sources meet a demand of 1, and the cheaper one has the given capacity. It is counted in the given unit. */
const sources = (capacity, unit = 1) =>
  overFreeVariables([1 / unit, 2], ["NonNeg", [-1 / unit, -1, -1], [-1, 0, 0], [1, 0, capacity]]);

t.test("a leftover in place of a zero makes no ray", async (t) => {
  const freeToGrow = overFreeVariables([1, 0.3 - 0.1 - 0.2], ["NonNeg", [-1, 0, -1], [1, -1, 0]]);
  const posed = [...[0.3 - 0.1 - 0.2, -1e-12, -5e-11].map((capacity) => [sources(capacity), 2]), [freeToGrow, 1]];
  for (const [problem, objective] of posed) {
    const result = solve(problem);
    t.same(codesOf(result), ["Optimal", "inconsistent_data"]);
    near(t, result.objective_value, objective, "what was meant");
    t.doesNotThrow(() => assertCertificate(problem, result));
    near(t, solve(problem, { presolve: false }).objective_value, objective, "without presolve too");
  }
});

t.test("small data are no leftovers", async (t) => {
  t.same(codesOf(solve(sources(-1e-9))), ["Infeasible", "barely_infeasible"]);
  t.same(codesOf(solve(sources(-5e-11), { tolerance: 1e-12 })), ["Infeasible"]);
  t.same(codesOf(solve(sources(-1e-12, 1e-12))), ["Infeasible", "barely_infeasible"], "picofarads");
  t.equal(solve(overFreeVariables([1, -1e-12], ["NonNeg", [-1, 0, -1], [1, -1, 0]])).status, "Unbounded");
  // A demand of 1e-11 at a price of 1e11, beside two rows that disagree in their ninth digit.
  const rows = [
    [-1, 0, -1],
    [1, 0, 1 - 1e-9],
    [0, -1, -1e-11],
    [1, 1, 5],
  ];
  near(t, solve(overFreeVariables([1, 1e11], ["NonNeg", ...rows])).objective_value, 2, "the demand is met");
});

t.test("an infeasibility below the tolerance in the user's units says so", async (t) => {
  const tiny = overFreeVariables([1], ["NonNeg", [-1, -2e-9], [1, 1e-9]]);
  matches(t, solve(tiny), { status: "Infeasible", warnings: [{ code: "barely_infeasible", detail: /5.0e-10/ }] });
});

t.test("an optimum that is only approached comes with a point that has its value", async (t) => {
  // min 1e4 t with t z ≥ 1, as CVXPY writes it.
  const result = solve(overFreeVariables([1e4, 0], ["SOC", [-1, -1, 0], [-1, 1, 0], [0, 0, 2]]));
  t.equal(result.status, "Optimal");
  near(t, [result.objective_value, 1e4 / result.x[1]], [0, 0], "the value, and that at x");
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

t.test("an answer that doubles cannot hold says so", async (t) => {
  // The least b - a with k(b - a) ≥ 100, in milliseconds since 1970. Rounding lets some of them pass.
  const unsure = [3, 7, 11, 13].flatMap((k) => {
    const result = solve(overFreeVariables([-1, 1], ["NonNeg", [k, -k, -100]], ["Zero", [1, 0, 1.7e12]]));
    t.ok(Math.abs(result.objective_value - 100 / k) < 1e-3);
    return result.status === "Optimal" ? [] : [result];
  });
  t.ok(unsure.length > 0);
  for (const result of unsure)
    matches(t, result, { warnings: [{ code: "badly_scaled", detail: /rounding of large/ }] });
});
