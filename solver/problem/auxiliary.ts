// Problems that have the rays of another, and less to them.
import { Kind } from "../cones/kinds.js";
import { reals } from "../linalg/arrays.js";
import { compress, emptyMatrix, type Sparse } from "../linalg/sparse.js";
import { type Problem, unboundedRows } from "./problem.js";

/** The same constraints with no objective: infeasible exactly when the problem is. */
export function feasibilityProblem(problem: Problem): Problem {
  return { ...problem, c: reals(problem.c.length), P: emptyMatrix(problem.c.length) };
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
