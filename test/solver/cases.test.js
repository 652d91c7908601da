import t from "tap";
import { solve } from "#dist/solver/index.js";
import { near } from "../support/algebra.js";
import { fixture, INFEASIBLE, LINEAR, overFreeVariables, slowProblem } from "../support/problems.js";
import { matches, throws } from "../support/matches.js";
import { assertCertificate } from "../support/certificate.js";

/** Their answers cannot be written in doubles to the tolerance, and so must not be firm. */
const BEYOND_DOUBLES = ["reciprocal/inverse-product.json", "origin/localisation-sdp.json"];

for (const line of fixture("cases/expected.csv").toString().trim().split("\n").slice(1)) {
  const [file, status, objective] = line.split(",");
  const problem = JSON.parse(fixture(`cases/${file}`));
  t.test(file, async (t) => {
    if (BEYOND_DOUBLES.includes(file))
      return matches(t, solve(problem), { status: /^(NumericalError|IterationLimit)$/, warnings: { length: 1 } });
    if (file.startsWith("no-ray/"))
      return matches(t, solve(problem), { status: "AlmostUnbounded", warnings: [{ code: "no_ray" }] });
    // Faces are found by presolve.
    for (const presolve of /^(no-interior|pinned)/.test(file) ? [true] : [true, false]) {
      const result = solve(problem, { presolve });
      t.equal(result.status, status);
      if (objective) near(t, result.objective_value, Number(objective), "the objective");
      // A rounded P is solved as a nearby one.
      if (!file.startsWith("rounded/")) t.doesNotThrow(() => assertCertificate(problem, result), "the promise");
    }
  });
}

t.test("an equation of large terms holds to its constant's tolerance, in any units", async (t) => {
  // The least z with z ≥ exp(x) and x ≥ 25. The two multipliers of x are 7e10, and must cancel.
  for (const unit of [1, 2 ** -8, 2 ** -16]) {
    for (const rows of [1, 2 ** 10, 2 ** -10]) {
      const cone = ["ExpPrimal", [-unit * rows, 0, 0], [0, 0, rows], [0, -rows * 2 ** 16, 0]];
      const { status, dual } = solve(overFreeVariables([0, 2 ** 16], ["NonNeg", [-unit, 0, -25]], cone));
      t.equal(status, "Optimal");
      t.ok(Math.abs(dual[0] + rows * dual[1]) <= 1e-8, `x in units of ${unit}, the cone in ${rows}`);
    }
  }
});

t.test("a maximum comes back in the user's sign, with the minimisation's duals", async (t) => {
  const result = solve({ ...LINEAR, c: [-1, -1], sense: "max", objective_offset: 10 });
  near(t, [result.objective_value, result.dual_objective_value, ...result.dual], [7.2, 7.2, -0.4, -0.2], "the answer");
  const concave = {
    c: [2],
    P: [[-2]],
    A: [],
    b: [],
    constr_cones: [],
    var_cones: [{ cone: "Free", indices: [0] }],
    sense: "max",
  };
  near(t, solve(concave).objective_value, 1, "the top of 2x - x²");
});

t.test("a far bound neither spoils an optimum nor hides a conflict", async (t) => {
  for (const far of [1e9, 1e13, 1e19]) {
    const bounded = ({ A, b, constr_cones: cones, ...rest }) => ({
      ...{ ...rest, A: [...A, A[0].map((_, j) => j + 1)], b: [...b, far] },
      constr_cones: [...cones, { cone: "NonNeg", indices: [2] }],
    });
    for (const presolve of [true, false]) {
      t.equal(solve(bounded(LINEAR), { presolve }).status, "Optimal");
      near(t, solve(bounded(LINEAR), { presolve }).x, [1.2, 1.6], `x under ${far}`);
      t.equal(solve(bounded({ ...INFEASIBLE, c: [0] }), { presolve }).status, "Infeasible");
    }
  }
});

t.test("a limit returns the best iterate with its residuals", async (t) => {
  const stopped = solve(slowProblem(200), { max_iterations: 2 });
  matches(t, stopped, { status: "IterationLimit", iterations: 2, x: { length: 200 }, dual: { length: 200 } });
  t.ok(stopped.residuals.gap > 1e-5);
  t.equal(solve(slowProblem(200), { time_limit: 1e-9 }).status, "TimeLimit");
  throws(t, () => solve(slowProblem(2000), {}, { memoryLimit: 2 ** 20 }), { name: "MemoryLimitError" });
  throws(t, () => solve(LINEAR, { tolerence: 1 }), { pointer: "/settings/tolerence" });
});

t.test("a cancellation is seen inside a factorisation", async (t) => {
  let [iterations, looks] = [0, 0];
  // The first look after an iteration is between iterations; those that follow come from the kernels.
  const result = solve(
    slowProblem(3000),
    {},
    { onIteration: () => iterations++, isCancelled: () => iterations > 0 && ++looks > 2 },
  );
  t.same([result.status, iterations, result.iterations], ["Cancelled", 1, 2]);
});
