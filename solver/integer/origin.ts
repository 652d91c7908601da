// Where the search counts from. Its linear programs and its presolve have the digits only for small numbers.
import { isLinear, Kind, kindsByIndex } from "../cones/kinds.js";
import { FAR } from "../form/origin.js";
import { largest } from "../linalg/arrays.js";
import type { Problem } from "../problem/problem.js";
import { withRows } from "./extension.js";
import type { ContinuousSolver } from "./faces.js";

/** The cost that pulls a far variable towards 0, as a share of the least cost. */
const PULL = 1e-3;

/** Of the relaxation's solutions that are about as good as x, a small one. What is far from 0 in that has to be. */
export function smallSolution(problem: Problem, x: Float64Array, solve: ContinuousSolver): Float64Array {
  if (!(largest(x) > FAR)) return x;
  const pull =
    PULL * (problem.c.reduce((least, cost) => Math.min(least, Math.abs(cost) || least), largest(problem.c)) || 1);
  const signs = x.map((entry) => (Math.abs(entry) > FAR ? Math.sign(entry) : 0));
  const sides = [1, -1].map((sign) => ({
    ...{ kind: Kind.NonNeg, sign, constant: 0 },
    variables: Int32Array.from(signs.keys()).filter((j) => signs[j] === sign),
  }));
  const pulled = { ...problem, c: problem.c.map((cost, j) => cost + problem.sense * pull * signs[j]) };
  const found = solve(
    withRows(
      pulled,
      sides.filter(({ variables }) => variables.length > 0),
    ),
    {},
  );
  return found.status.endsWith("Optimal") && found.x ? found.x : x;
}

/** Whole numbers near the far entries of x, and 0 for the rest. A cone that is not linear keeps its own origin. */
export function originNear({ variableCones }: Problem, x: Float64Array): Float64Array {
  const kinds = kindsByIndex(variableCones);
  return x.map((entry, j) => (Math.abs(entry) > FAR && isLinear(kinds[j]) ? Math.round(entry) : 0));
}
