// The tests' own check of an answer, on a problem with dense rows and listed indices. It shares no code with the solver.
import assert from "node:assert/strict";
import { EigenvalueDecomposition } from "ml-matrix";
import { assertNear, dot, fromPacked, norm, plus, times, transposed } from "./algebra.js";

const DUALS = {
  Free: "Zero",
  Zero: "Free",
  ExpPrimal: "ExpDual",
  ExpDual: "ExpPrimal",
  PowPrimal: "PowDual",
  PowDual: "PowPrimal",
};

export const dualCones = (cones) => cones.map((cone) => ({ ...cone, cone: DUALS[cone.cone] ?? cone.cone }));

/** Whether a point is in the cone once it is moved inwards by `slack`. */
export function isInside({ cone, alpha }, point, slack) {
  const [x, y, z] = point;
  const power = (a, b) => a >= 0 && b >= 0 && a ** alpha * b ** (1 - alpha) >= Math.abs(z);
  return {
    Free: () => true,
    Zero: () => norm(point) <= slack,
    NonNeg: () => point.every((value) => value >= -slack),
    NonPos: () => point.every((value) => value <= slack),
    SOC: () => x + slack >= Math.hypot(...point.slice(1)),
    SOCRotated: () => Math.min(x, y) >= -slack && 2 * (x + slack) * (y + slack) >= Math.hypot(...point.slice(2)) ** 2,
    SDP: () => Math.min(...new EigenvalueDecomposition(fromPacked(point)).realEigenvalues) >= -slack,
    ExpPrimal: () => y + slack > 0 && (y + slack) * Math.exp((x - slack) / (y + slack)) <= z + slack,
    ExpDual: () => x < slack && (slack - x) * Math.exp((y + slack) / (x - slack) - 1) <= z + slack,
    PowPrimal: () => power(x + slack, y + slack),
    PowDual: () => power((x + slack) / alpha, (y + slack) / (1 - alpha)),
  }[cone]();
}

export function assertCertificate({ c, A, b, P, constr_cones: K1, var_cones: K2 }, result, tolerance = 1e-7) {
  const [x, y] = [result.x, result.dual].map((vector) => vector && Array.from(vector));
  const inside = (cones, vector, scale, what) =>
    cones.forEach((cone) =>
      assert.ok(
        isInside(
          cone,
          cone.indices.map((i) => vector[i]),
          tolerance * scale,
        ),
        `${what} is outside ${cone.cone}`,
      ),
    );
  const [Ax, Px, Aty] = [
    x && times(A, x),
    x && (P ? times(P, x) : x.map(() => 0)),
    y && times(transposed(A, c.length), y),
  ];
  if (result.status.endsWith("Infeasible")) {
    assertNear(dot(b, y), -1, 1e-6, "b'y");
    inside(dualCones(K1), y, 1 + norm(y), "y");
    inside(dualCones(K2), Aty, 1 + norm(y), "A'y");
  } else if (result.status.endsWith("Unbounded")) {
    assertNear(dot(c, x), -1, 1e-6, "c'x");
    inside(K2, x, 1 + norm(x), "x");
    inside(K1, plus(Ax, Ax, -2), 1 + norm(x), "-Ax");
    assert.ok(norm(Px) <= tolerance * (1 + norm(x)), "Px is not 0");
  } else {
    const [s, dualScale] = [plus(plus(c, Aty), Px), 1 + norm([...c, ...Aty, ...Px])];
    inside(K1, plus(b, Ax, -1), 1 + norm([...b, ...Ax]), "b - Ax");
    inside(K2, x, 1 + norm(x), "x");
    inside(dualCones(K1), y, 1 + norm(y), "y");
    inside(dualCones(K2), s, dualScale, "s");
    assert.ok(norm(plus(s, result.vardual, -1)) <= tolerance * dualScale, "vardual is not s");
    assertNear(dot(c, x) + dot(x, Px) / 2, result.objective_value, tolerance, "the objective");
    assertNear(-dot(b, y) - dot(x, Px) / 2, result.objective_value, tolerance, "the dual objective");
  }
}
