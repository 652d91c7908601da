// Semidefinite problems whose structure the solver looks for.
import { Matrix } from "ml-matrix";
import { range } from "./algebra.js";
import { searchOf } from "./method.js";

/** The place of entry (i, j), with i ≥ j, in a packed matrix. */
export const packedPlace = (order, i, j) => j * order - (j * (j + 1)) / 2 + i;

/** min C • X with a unit diagonal, where `weights` lists the entries [i, j, C_ij] of the lower triangle. */
export function unitDiagonalProblem(order, weights) {
  const c = range((order * (order + 1)) / 2).fill(0);
  for (const [i, j, weight] of weights) c[packedPlace(order, i, j)] = weight * (i === j ? 1 : Math.SQRT2);
  const rows = range(order);
  return {
    c,
    A: { format: "coo", rows, cols: rows.map((i) => packedPlace(order, i, i)), values: rows.map(() => 1) },
    b: rows.map(() => 1),
    constr_cones: [{ cone: "Zero", indices: rows }],
    var_cones: [{ cone: "SDP", indices: range(c.length) }],
  };
}

export const randomSquare = (random, order) => new Matrix(range(order).map(() => random.vector(order)));

/** The classes that the solver chooses for a problem's cones. */
export function coneClasses(input, presolve = "full") {
  return searchOf(input, presolve).method.cones.all.map((cone) => cone.constructor.name);
}
