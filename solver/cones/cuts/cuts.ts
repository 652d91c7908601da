// Any y in a cone's dual gives the cut y'x ≥ 0. Each y here is built from a formula that puts it on the dual's boundary,
// so a cut is valid however rough the point or the multiplier that it came from.
import type { Workspace } from "../../linalg/workspace.js";

export type Normal = ArrayLike<number>;

/** An upper bound on an entry for a positive direction, and else a lower one. One that is no number says nothing. */
export type EntryBound = readonly [entry: number, direction: number, bound: number];

export interface ConeCuts {
  /** The first cuts: the entries that have a sign, each with that sign. */
  signs(size: number): (readonly [entry: number, sign: number])[];
  /** For a cone of three entries: the way in which each can move without leaving it, or 0. */
  readonly recession?: readonly number[];
  /** The value of such an entry from which on x is in the cone, if the others have their signs. */
  boundary?(x: Normal, entry: number, alpha: number): number;
  /** For a cone of three entries, with their signs: what their bounds imply for each other. */
  narrow?(least: readonly number[], most: readonly number[], alpha: number): EntryBound[];
  /** Cuts that x breaks, if it is outside. */
  separate(x: Float64Array, alpha: number, space: Workspace): Normal[];
  /** Extreme rays of the dual that, with the signs, imply the cut of a multiplier. */
  decompose(y: Float64Array, alpha: number, space: Workspace): Normal[];
}

/** Of three entries: the cut that lies furthest from x, among those that x breaks. One that is no number is passed over. */
export function deepest(x: Normal, normals: readonly (readonly number[])[]): Normal[] {
  let [best, most]: [Normal[], number] = [[], 0];
  for (const y of normals) {
    const depth = -(y[0] * x[0] + y[1] * x[1] + y[2] * x[2]) / Math.sqrt(y[0] ** 2 + y[1] ** 2 + y[2] ** 2);
    if (depth > most) [best, most] = [[y], depth];
  }
  return best;
}

/** The cuts of the cone whose points a symmetric linear map takes onto those of another. */
export function cutsThrough(
  cuts: ConeCuts,
  signs: ConeCuts["signs"],
  map: (x: Normal, alpha: number, isInverse: boolean) => Float64Array,
): ConeCuts {
  return {
    signs,
    separate: (x, alpha, space) => cuts.separate(map(x, alpha, false), alpha, space).map((y) => map(y, alpha, false)),
    decompose: (y, alpha, space) =>
      cuts.decompose(map(y, alpha, true), alpha, space).map((ray) => map(ray, alpha, false)),
  };
}

/** The least size of a number in a range. */
export function leastSize(least: number, most: number): number {
  return Math.max(0, least, -most);
}

export function nonnegative(...entries: number[]): ConeCuts["signs"] {
  return () => entries.map((entry) => [entry, 1]);
}
