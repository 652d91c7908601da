// Any y in a cone's dual gives the cut y'x ≥ 0. Each y here is built from a formula that puts it on the dual's boundary,
// so a cut is valid however rough the point or the multiplier that it came from.
import type { Workspace } from "../../linalg/workspace.js";

export type Normal = ArrayLike<number>;

export interface ConeCuts {
  /** The first cuts: the entries that have a sign, each with that sign. */
  signs(size: number): (readonly [entry: number, sign: number])[];
  /** Cuts that x breaks, if it is outside. */
  separate(x: Float64Array, alpha: number, space: Workspace): Normal[];
  /** Extreme rays of the dual that, with the signs, imply the cut of a multiplier. */
  decompose(y: Float64Array, alpha: number, space: Workspace): Normal[];
}

/** The cut that lies furthest from x, among those that x breaks. One with an entry that is no number is passed over. */
export function deepest(x: Normal, normals: readonly (readonly number[])[]): Normal[] {
  let [best, most]: [Normal[], number] = [[], 0];
  for (const y of normals) {
    const depth = -y.reduce((sum, entry, i) => sum + entry * x[i], 0) / Math.hypot(...y);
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

export function nonnegative(...entries: number[]): ConeCuts["signs"] {
  return () => entries.map((entry) => [entry, 1]);
}
