import { type ConeList, isLinear } from "../cones/kinds.js";
import { reals } from "../linalg/arrays.js";
import { ExactSum } from "../linalg/exact-sum.js";
import type { Sparse } from "../linalg/sparse.js";
import type { Warning } from "./warning.js";

/** A checked problem. Its matrices are compressed by columns, sorted, and hold no zeros. */
export interface Problem {
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly A: Sparse;
  /** Both triangles; empty for a linear objective. */
  readonly P: Sparse;
  readonly constraintCones: ConeList;
  readonly variableCones: ConeList;
  readonly offset: number;
  /** 1 to minimise and -1 to maximise: what is minimised is this times the objective. */
  readonly sense: number;
  /** Each is sorted, and absent if it would be empty. No variable is in both. */
  readonly integers?: Int32Array;
  readonly binaries?: Int32Array;
  /** The choices that were made in reading it. */
  readonly warnings?: readonly Warning[];
}

export function isLinearProgram({ P, constraintCones, variableCones }: Problem): boolean {
  return P.values.length === 0 && constraintCones.kinds.every(isLinear) && variableCones.kinds.every(isLinear);
}

/** With the user's sign and offset, and rounded once, since those may cancel. */
export function objectiveAt({ P, c, offset }: Problem, x: Float64Array): number {
  const [sum, slope] = [new ExactSum().from(offset), new ExactSum()];
  for (let j = 0; j < c.length; j++) {
    if (x[j] === 0) continue;
    sum.add(c[j], x[j]);
    if (P.starts[j] === P.starts[j + 1]) continue;
    const { value } = slope.from(0).addLine(P, j, x);
    sum.add(value, x[j] / 2).add(slope.add(-value).value, x[j] / 2);
  }
  return sum.value;
}

/** A `b` of this size, on the loose side of a linear inequality, means no bound. */
export const NO_BOUND = 1e20;

/** The largest size of those that are bounds at all. */
export function largestBound(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++)
    if (Math.abs(values[i]) > most && Math.abs(values[i]) < NO_BOUND) most = Math.abs(values[i]);
  return most;
}

/** A point of both problems: u = (x, y), and v = (s, r) with r the slack that stands for b - Ax. */
export interface Candidate {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

export function zeroPoint(size: number): Candidate {
  return { u: reals(size), v: reals(size) };
}

/** The largest entry of each row of A, and of each column. */
export function lineMaxima({ A, b, c }: Problem): { rows: Float64Array; columns: Float64Array } {
  const [rows, columns] = [reals(b.length), reals(c.length)];
  for (let j = 0; j < c.length; j++) {
    for (let at = A.starts[j]; at < A.starts[j + 1]; at++) {
      rows[A.indices[at]] = Math.max(rows[A.indices[at]], Math.abs(A.values[at]));
      columns[j] = Math.max(columns[j], Math.abs(A.values[at]));
    }
  }
  return { rows, columns };
}
