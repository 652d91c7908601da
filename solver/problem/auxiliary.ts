// Problems that a remedy solves in place of the user's.
import { type ConeList, isLinear, Kind } from "../cones/kinds.js";
import { absoluteDot, dot, reals } from "../linalg/arrays.js";
import { compress, emptyMatrix, type Sparse } from "../linalg/sparse.js";
import { unboundedRows } from "./free-rows.js";
import type { Problem } from "./problem.js";

/** The same constraints with no objective: infeasible exactly when the problem is. */
export function feasibilityProblem(problem: Problem): Problem {
  return { ...problem, c: reals(problem.c.length), P: emptyMatrix(problem.c.length), offset: 0 };
}

/** The linear constraints alone, with no objective. Their rays are rays of the problem. */
export function linearConstraints(problem: Problem): Problem {
  const freed = (cones: ConeList): ConeList => ({
    ...cones,
    kinds: cones.kinds.map((kind) => (isLinear(kind) ? kind : Kind.Free)),
  });
  const { constraintCones, variableCones } = problem;
  return {
    ...feasibilityProblem(problem),
    constraintCones: freed(constraintCones),
    variableCones: freed(variableCones),
  };
}

function columnsOfEntries({ starts, indices }: Sparse): Int32Array {
  const columns = new Int32Array(indices.length);
  for (let j = 0; j + 1 < starts.length; j++) columns.fill(j, starts[j], starts[j + 1]);
  return columns;
}

/** The linear objective over the directions that stay feasible and have Px = 0: unbounded exactly when there is a ray. */
export function recessionProblem(problem: Problem): Problem {
  const { A, P, b, c, constraintCones: cones } = problem;
  const rows = b.length + c.length;
  const zeros = reals(rows);
  for (const row of unboundedRows(problem)) zeros[row] = b[row];
  const columns = [...columnsOfEntries(A), ...columnsOfEntries(P)];
  return {
    ...problem,
    b: zeros,
    A: compress(
      c.length,
      columns,
      [...A.indices, ...P.indices.map((row) => b.length + row)],
      [...A.values, ...P.values],
    ),
    P: emptyMatrix(c.length),
    constraintCones: {
      kinds: Int32Array.from([...cones.kinds, Kind.Zero]),
      starts: Int32Array.from([...cones.starts, rows]),
      indices: Int32Array.from({ length: rows }, (_, at) => (at < b.length ? cones.indices[at] : at)),
      alphas: Float64Array.from([...cones.alphas, 0]),
    },
  };
}

/** A ray is a combination of the earlier ones if they leave less than this share of it. */
const DEPENDENT = 1e-7;

/**
 * Moves b until these dual rays gain nothing, by shares of its entries that are least in the sense of least squares.
 * Gram-Schmidt gives each ray a direction of its own, which leaves the earlier ones as they are.
 * @param leastShare What each ray's margin is taken to be, at least.
 */
export function reconciledProblem(problem: Problem, rays: readonly Float64Array[], leastShare: number): Problem {
  const b = problem.b.slice();
  const directions: Float64Array[] = [];
  for (const ray of rays) {
    const terms = b.map((entry, i) => entry * ray[i]);
    const own = terms.slice();
    for (const earlier of directions) {
      const overlap = dot(own, earlier);
      for (let i = 0; i < own.length; i++) own[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(own, own));
    if (length <= DEPENDENT * Math.sqrt(dot(terms, terms))) continue;
    const gain = leastShare > 0 ? Math.max(-dot(b, ray), leastShare * absoluteDot(b, ray)) : -dot(b, ray);
    own.forEach((share, i) => (b[i] += (b[i] * gain * share) / length ** 2));
    directions.push(own.map((share) => share / length));
  }
  return { ...problem, b };
}
