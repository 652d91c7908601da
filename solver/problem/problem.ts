import { type ConeList, Kind } from "../cones/kinds.js";
import { reals } from "../linalg/arrays.js";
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
  /** The choices that were made in reading it. */
  readonly warnings?: readonly Warning[];
}

/** A `b` of this size, on the loose side of a linear inequality, means no bound. */
export const NO_BOUND = 1e20;

/** The rows that their `b` leaves without a bound. */
export function unboundedRows({ b, constraintCones: { kinds, starts, indices } }: Problem): number[] {
  const rows: number[] = [];
  for (let k = 0; k < kinds.length; k++) {
    if (kinds[k] !== Kind.NonNeg && kinds[k] !== Kind.NonPos) continue;
    const sign = kinds[k] === Kind.NonNeg ? 1 : -1;
    for (let at = starts[k]; at < starts[k + 1]; at++) if (sign * b[indices[at]] >= NO_BOUND) rows.push(indices[at]);
  }
  return rows;
}

/** A point of both problems: u = (x, y), and v = (s, r) with r the slack that stands for b - Ax. */
export interface Candidate {
  readonly u: Float64Array;
  readonly v: Float64Array;
}

export function zeroPoint(size: number): Candidate {
  return { u: reals(size), v: reals(size) };
}
