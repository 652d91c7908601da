// Problems that a remedy solves in place of the user's.
import { absoluteDot, dot, reals } from "../linalg/arrays.js";
import { emptyMatrix } from "../linalg/sparse.js";
import type { Problem } from "./problem.js";

/** The same constraints with no objective: infeasible exactly when the problem is. */
export function feasibilityProblem(problem: Problem): Problem {
  return { ...problem, c: reals(problem.c.length), P: emptyMatrix(problem.c.length), offset: 0 };
}

/** Passes over the rays, each of which disturbs the others a little less. */
const PASSES = 30;

/**
 * Moves b until these dual rays gain nothing, by shares of its entries that are least in the sense of least squares.
 * @param leastShare What each ray's margin is taken to be at first, at least.
 */
export function reconciledProblem(problem: Problem, rays: readonly Float64Array[], leastShare: number): Problem {
  const b = problem.b.slice();
  for (let pass = 0; pass < (rays.length > 1 ? PASSES : 1); pass++) {
    for (const ray of rays) {
      const terms = b.map((entry, i) => entry * ray[i]);
      const gain = leastShare > 0 ? Math.max(-dot(b, ray), leastShare * absoluteDot(b, ray)) : -dot(b, ray);
      const weight = gain / dot(terms, terms);
      terms.forEach((term, i) => (b[i] += b[i] * weight * term));
    }
  }
  return { ...problem, b };
}
