// The rule, and the tests' own checker, must each refuse what is nearly right.
import t from "tap";
import { judge } from "#dist/solver/acceptance/rule.js";
import { near, norm, plus, range, times, transposed, dot } from "../support/algebra.js";
import { assertCertificate } from "../support/certificate.js";
import { matches, throws } from "../support/matches.js";
import { statementOf } from "../support/method.js";
import { emptyInterval, INFEASIBLE, LINEAR, overFreeVariables } from "../support/problems.js";

const verdictOn = (problem, claim, u) =>
  judge(statementOf(problem), claim, Float64Array.from(u), { tolerance: 1e-8, checkpoint: () => undefined });

function resultAt({ c, A, b, objective_offset: offset = 0 }, status, x, dual) {
  const vardual = plus(times(transposed(A, c.length), dual), c, Number(status === "Optimal"));
  return { status, x, dual, vardual, objective_value: dot(c, x) + offset, dual_objective_value: offset - dot(b, dual) };
}

function accepts(t, problem, claim, x, y) {
  t.equal(verdictOn(problem, claim, [...x, ...y]).grade, "firm");
  t.doesNotThrow(() => assertCertificate(problem, resultAt(problem, claim, x, y)));
}

function refuses(t, problem, claim, x, y, reason, grade = "rejected") {
  matches(t, verdictOn(problem, claim, [...x, ...y]), { grade, reason });
  throws(t, () => assertCertificate(problem, resultAt(problem, claim, x, y)), { name: "AssertionError" });
}

t.test("an optimum, and none that is moved by a millionth", async (t) => {
  const exact = [1.2, 1.6, -0.4, -0.2];
  accepts(t, LINEAR, "Optimal", exact.slice(0, 2), exact.slice(2));
  for (const k of exact.keys()) {
    const moved = exact.with(k, exact[k] + 1e-6);
    refuses(t, LINEAR, "Optimal", moved.slice(0, 2), moved.slice(2), {}, "almost");
  }
  for (const entry of [NaN, Infinity, 1e200])
    matches(t, verdictOn(LINEAR, "Optimal", exact.with(0, entry)), {
      grade: "rejected",
      reason: { condition: "finite" },
    });
});

t.test("a large row excuses no other", async (t) => {
  const problem = overFreeVariables([0, 0], ["Zero", [1, 1, 1e9]], ["NonNeg", [0, 1, 1]]);
  accepts(t, problem, "Optimal", [1e9 - 1, 1], [0, 0]);
  refuses(t, problem, "Optimal", [1e9 - 1.5, 1.5], [0, 0], { condition: "primal", index: 3 });
});

t.test("where the origin lies excuses no more than rounding", async (t) => {
  for (const now of [0, 1.7e9, 1.7e12]) {
    // b - a ≥ 50, a ≤ now and b ≥ now + 9.
    const span = overFreeVariables([-1, 1], ["NonNeg", [1, -1, -50], [1, 0, now], [0, -1, -now - 9]]);
    accepts(t, span, "Optimal", [now, now + 50], [1, 0, 0]);
    refuses(t, span, "Optimal", [now, now + 9], [0, 1, 1], { condition: "primal", index: 2 });
    const idle = { ...span, c: [0, 0] };
    refuses(
      t,
      idle,
      "Optimal",
      [now + 0.25, now + 60],
      [0, 0, 0],
      { condition: "primal", index: 3 },
      now > 1e12 ? "almost" : undefined,
    );
    const disc = overFreeVariables([0], ["SOC", [0, 5], [1, now]]);
    accepts(t, disc, "Optimal", [now + 5], [0, 0]);
    refuses(t, disc, "Optimal", [now + 6], [0, 0], { condition: "primal" }, now > 1e12 ? "almost" : undefined);
  }
});

t.test("a point buys no tolerance by growing", async (t) => {
  const problem = overFreeVariables([0, 0], ["Zero", [1, -1, 0]], ["NonNeg", [-1, 0, 0]]);
  accepts(t, problem, "Optimal", [1e14, 1e14], [0, 0]);
  refuses(t, problem, "Optimal", [1e14, 1e14 + 2 ** -6], [0, 0], { condition: "primal", index: 2 }, "almost");
});

t.test("a large entry excuses no other of its cone", async (t) => {
  // exp(x) ≤ 1e9, where x may exceed log 1e9 by its own share and not by that of 1e9.
  const problem = overFreeVariables([0], ["ExpPrimal", [-1, 0], [0, 1], [0, 1e9]]);
  accepts(t, problem, "Optimal", [Math.log(1e9)], [0, 0, 0]);
  refuses(t, problem, "Optimal", [Math.log(1e9) + 1], [0, 0, 0], { condition: "primal", index: 1 });
  // A matrix with the diagonal (1e9, 1, 1), and 1.5 between the two ones.
  const entries = (value) => [1e9, 0, 0, 1, value * Math.SQRT2, 1].map((entry) => [0, entry]);
  accepts(t, overFreeVariables([0], ["SDP", ...entries(1)]), "Optimal", [0], range(6).fill(0));
  refuses(t, overFreeVariables([0], ["SDP", ...entries(1.5)]), "Optimal", [0], range(6).fill(0), {
    condition: "primal",
  });
});

t.test("a small cost is no leftover of a zero", async (t) => {
  // min x - 1e-9 z with 1 ≤ x, 0 ≤ z and x + z ≤ 1e9.
  const problem = overFreeVariables([1, -1e-9], ["NonNeg", [-1, 0, -1], [0, -1, 0], [1, 1, 1e9]]);
  accepts(t, problem, "Optimal", [1, 1e9 - 1], [1 + 1e-9, 0, 1e-9]);
  refuses(t, problem, "Optimal", [1, 0], [1, 0, 0], { condition: "dual", index: 1 }, "almost");
  refuses(t, { ...problem, c: [1, -2e-13] }, "Optimal", [1, 0], [1, 0, 0], { condition: "dual", index: 1 }, "almost");
});

t.test("a constant of 1e-12 must be met, but to no more than steps in doubles can give", async (t) => {
  // min x + z with 1 ≤ x, 1e-12 ≤ z and x + z ≤ 5.
  const problem = overFreeVariables([1, 1], ["NonNeg", [-1, 0, -1], [0, -1, -1e-12], [1, 1, 5]]);
  accepts(t, problem, "Optimal", [1, 7e-13], [1, 1, 0]);
  refuses(t, problem, "Optimal", [1, 0], [1, 1, 0], { condition: "primal", index: 3 }, "almost");
});

t.test("a small residual under a large multiplier", async (t) => {
  const uneven = { ...LINEAR, A: [[2e-10, 1e-10], LINEAR.A[1]], b: [4e-10, 6] };
  accepts(t, uneven, "Optimal", [1.2, 1.6], [-4e9, -0.2]);
  refuses(t, uneven, "Optimal", [0, 2], [-4e9, -0.2], {});
});

t.test("a large objective excuses no other part, and no offset that cancels it", async (t) => {
  const bounds = ["NonNeg", [-1, 0, -1e9], [0, -1, -1]];
  accepts(t, overFreeVariables([1, 1], bounds), "Optimal", [1e9, 1], [1, 1]);
  refuses(t, overFreeVariables([1, 1], bounds), "Optimal", [1e9, 2], [1, 1], { condition: "parts" });
  const far = overFreeVariables([1], ["NonNeg", [-1, -1e6]]);
  accepts(t, far, "Optimal", [1e6 + 1e-3], [1]);
  refuses(t, { ...far, objective_offset: -1e6 }, "Optimal", [1e6 + 1e-3], [1], { condition: "objective" });
});

t.test("rounded data must have the digits to decide the objective", async (t) => {
  // min t with t ≥ x - far and x = far, whose value is 0 only if both hold the same number.
  const posed = (far) => overFreeVariables([1, 0], ["Zero", [0, 1, far]], ["NonNeg", [-1, 1, far]]);
  for (const far of [1e13, 1e6 * Math.PI]) accepts(t, posed(far), "Optimal", [0, far], [-1, 1]);
  refuses(t, posed(1e13 * Math.SQRT2), "Optimal", [0, 1e13 * Math.SQRT2], [-1, 1], { condition: "data" }, "almost");
});

t.test("a ray must gain, and be exact", async (t) => {
  accepts(t, INFEASIBLE, "Infeasible", [0], [1, -1]);
  refuses(t, INFEASIBLE, "Infeasible", [0], [1, -1.001], { condition: "ray" });
  refuses(t, INFEASIBLE, "Infeasible", [0], [-1, 1], { condition: "gain" });
  refuses(t, { ...LINEAR, c: [-1, 0] }, "Unbounded", [1, -0.01], [0, 0], { condition: "ray" });
  // max x with x ≤ 1e9 z and z ≤ 1: by its norm, (1, 1e-9) is a ray.
  const bounded = overFreeVariables([-1, 0], ["NonNeg", [1, -1e9, 0], [0, 1, 1]]);
  refuses(t, bounded, "Unbounded", [1, 1e-9], [0, 0], { condition: "exact", index: 3 }, "almost");
  // min t with t ≥ |x - z|: large entries that cancel must not hide that t is negative.
  const distance = overFreeVariables([0, 0, 1], ["NonNeg", [1, -1, -1, 0], [-1, 1, -1, 0]]);
  for (const far of [1e12, 1e17])
    refuses(t, distance, "Unbounded", [far, far, -1], [0, 0], { condition: "exact" }, "almost");
  // The less it gains, the more exact it must be.
  const slight = verdictOn(emptyInterval(1e-9), "Infeasible", [0, 1, 1]);
  t.equal(slight.grade, "firm");
  near(t, slight.margin * 1e9, 0.5, "the margin");
  t.equal(verdictOn(emptyInterval(1e-9), "Infeasible", [0, 1, 1 + 1e-11]).grade, "almost");
  t.equal(verdictOn(emptyInterval(1), "Infeasible", [0, 1, 1 + 1e-11]).grade, "firm");
});

t.test("a semidefinite violation is never understated", async (t) => {
  for (const order of [3, 41]) {
    // All ones, less a multiple of the identity.
    const packed = (shift) =>
      range(order).flatMap((j) => range(order - j).map((i) => (i === 0 ? 1 - shift : Math.SQRT2)));
    const violation = (shift) => {
      const x = packed(shift);
      const problem = {
        c: x.map(() => 0),
        A: [],
        b: [],
        constr_cones: [],
        var_cones: [{ cone: "SDP", indices: range(x.length) }],
      };
      return verdictOn(problem, "Optimal", x).residuals.primal * (1 + norm(x));
    };
    t.ok(violation(0) <= 1e-8);
    t.ok(violation(1e-6) >= 1e-6 && violation(1e-6) <= 3e-5);
  }
});
