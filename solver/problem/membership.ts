// How far a vector lies outside a product of cones.
import type { ConeList } from "../cones/kinds.js";
import { CONES } from "../cones/table.js";
import { reals } from "../linalg/arrays.js";

/** The worst violation by a finite vector of the cones, or of their duals. It may be overstated up to `resolution`. */
export function violation(
  { kinds, starts, indices, alphas }: ConeList,
  dual: boolean,
  vector: Float64Array,
  resolution: number,
  checkpoint: () => void,
): number {
  const search = { known: 0, resolution, checkpoint };
  let entries = reals(0);
  for (let k = 0; k < kinds.length; k++) {
    const first = starts[k];
    if (entries.length !== starts[k + 1] - first) entries = reals(starts[k + 1] - first);
    for (let at = 0; at < entries.length; at++) entries[at] = vector[indices[first + at]];
    const { geometry } = CONES[dual ? CONES[kinds[k]].dual : kinds[k]];
    search.known = Math.max(search.known, geometry.violation(entries, alphas[k], search));
  }
  return search.known;
}
