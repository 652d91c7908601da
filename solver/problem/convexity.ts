import { ints, reals } from "../linalg/arrays.js";
import { SparseLdl } from "../linalg/ldl.js";
import { compress, type Sparse, tidy, transpose } from "../linalg/sparse.js";
import { Workspace } from "../linalg/workspace.js";
import { InvalidProblemError } from "./input.js";

/** Rounding in the program that wrote P, relative to the diagonal, that is forgiven. */
const ASYMMETRY = 1e-10;
const INDEFINITENESS = 1e-8;

function entry({ starts, indices, values }: Sparse, row: number, column: number): number {
  let low = starts[column];
  let high = starts[column + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (indices[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low < starts[column + 1] && indices[low] === row ? values[low] : 0;
}

/** Returns (P + P') / 2, which must be P but for rounding. */
export function symmetrise(P: Sparse, base: number): Sparse {
  const size = P.starts.length - 1;
  const count = P.values.length;
  const rows = ints(2 * count);
  const columns = ints(2 * count);
  const halves = reals(2 * count);
  let exact = true;
  for (let j = 0; j < size; j++) {
    for (let at = P.starts[j]; at < P.starts[j + 1]; at++) {
      const i = P.indices[at];
      const value = P.values[at];
      const mirror = entry(P, j, i);
      exact &&= mirror === value;
      if (
        mirror !== value &&
        Math.abs(value - mirror) > ASYMMETRY * Math.sqrt(Math.abs(entry(P, i, i) * entry(P, j, j)))
      ) {
        const a = i + base;
        const b = j + base;
        throw new InvalidProblemError(
          "/P",
          `P is not symmetric: entry (${a}, ${b}) is ${value} but (${b}, ${a}) is ${mirror}. Give both triangles.`,
        );
      }
      rows[at] = columns[count + at] = i;
      columns[at] = rows[count + at] = j;
      halves[at] = halves[count + at] = value / 2;
    }
  }
  return exact ? P : tidy(transpose(compress(size, rows, columns, halves), size));
}

/** A variable at which the matrix with a unit diagonal and these entries below it fails to factor, or -1. */
function findBadPivot(
  size: number,
  rows: Int32Array,
  columns: Int32Array,
  values: Float64Array,
  memoryLimit?: number,
): number {
  const space = Workspace.acquire(memoryLimit);
  try {
    const ldl = new SparseLdl(space, { size, rows, columns, cliques: [] });
    for (let at = 0; at < values.length; at++) ldl.factor.values[ldl.slots[at]] = values[at];
    ldl.factor.signs.fill(1);
    ldl.factorise(space.reals(size).fill(1 + INDEFINITENESS), 0, 0);
    const column = ldl.factor.pivots.findIndex((pivot) => !(pivot > 0));
    return column < 0 ? -1 : ldl.order[column];
  } finally {
    space.release();
  }
}

/** Requires sense times P to be positive semidefinite, in a way that the variables' units do not affect. */
export function requireConvex(P: Sparse, sense: number, base: number, memoryLimit?: number): void {
  const refuse = (variable: number): never => {
    const need = sense > 0 ? "positive semidefinite" : "negative semidefinite, as it must be to maximise";
    throw new InvalidProblemError(
      "/P",
      `P is not ${need}: it fails at variable ${variable + base}. Only convex problems can be solved.`,
    );
  };
  const size = P.starts.length - 1;
  const roots = reals(size);
  for (let j = 0; j < size; j++) {
    roots[j] = Math.sqrt(sense * entry(P, j, j));
    if (P.starts[j] < P.starts[j + 1] && !(roots[j] > 0)) refuse(j);
  }
  const rows = ints(P.values.length >> 1);
  const columns = ints(P.values.length >> 1);
  const values = reals(P.values.length >> 1);
  let count = 0;
  let dominant = true;
  for (let j = 0; j < size; j++) {
    let sum = 0;
    for (let at = P.starts[j]; at < P.starts[j + 1]; at++) {
      const i = P.indices[at];
      if (i !== j) sum += Math.abs(P.values[at]);
      if (i <= j) continue;
      rows[count] = i;
      columns[count] = j;
      values[count++] = (sense * P.values[at]) / (roots[i] * roots[j]);
    }
    dominant &&= sum <= roots[j] ** 2 * (1 + INDEFINITENESS);
  }
  if (dominant) return;
  const bad = findBadPivot(
    size,
    rows.subarray(0, count),
    columns.subarray(0, count),
    values.subarray(0, count),
    memoryLimit,
  );
  if (bad >= 0) refuse(bad);
}
