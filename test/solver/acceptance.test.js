// The verifier must refuse what is nearly right.
import t from "tap";
import { readProblem } from "#dist/solver/problem/read.js";
import { semidefiniteViolation } from "#dist/solver/cones/semidefinite-check.js";
import { Verifier } from "#dist/solver/problem/verify.js";
import { Matrix } from "ml-matrix";
import { toPacked } from "../support/algebra.js";
import { INFEASIBLE, LINEAR } from "../support/problems.js";

const nothing = () => undefined;
const errorOf = (problem, claim, u) =>
  new Verifier(readProblem(problem), 1e-8, nothing).measure(claim, {
    u: Float64Array.from(u),
    v: new Float64Array(u.length),
  }).error;

t.test("an optimum", async (t) => {
  const exact = [1.2, 1.6, -0.4, -0.2];
  t.ok(errorOf(LINEAR, "Optimal", exact) < 1e-15);
  for (const k of exact.keys()) t.ok(errorOf(LINEAR, "Optimal", exact.with(k, exact[k] + 1e-6)) > 1e-8);
  t.equal(errorOf(LINEAR, "Optimal", exact.with(0, NaN)), Infinity);
});

t.test("a small residual under a large multiplier", async (t) => {
  const uneven = {
    ...LINEAR,
    A: [
      [2e-10, 1e-10],
      [1, 3],
    ],
    b: [4e-10, 6],
  };
  t.ok(errorOf(uneven, "Optimal", [0, 2, -4e9, -0.2]) > 0.01);
});

t.test("rays", async (t) => {
  t.equal(errorOf(INFEASIBLE, "Infeasible", [0, 1, -1]), 0);
  t.ok(errorOf(INFEASIBLE, "Infeasible", [0, 1, -1.001]) > 1e-4);
  t.equal(errorOf(INFEASIBLE, "Infeasible", [0, -1, 1]), Infinity);
  t.ok(errorOf({ ...LINEAR, c: [-1, 0] }, "Unbounded", [1, -0.01, 0, 0]) > 1e-3);
});

t.test("a semidefinite violation is never understated", async (t) => {
  for (const order of [3, 41]) {
    const violation = (shift) =>
      semidefiniteViolation(
        Float64Array.from(toPacked(Matrix.ones(order, order).add(Matrix.eye(order).mul(shift)))),
        1e-9,
        nothing,
      );
    t.ok(violation(0) <= 1e-9);
    t.ok(violation(-1e-6) >= 0.999e-6 && violation(-1e-6) <= 1e-5);
  }
});
