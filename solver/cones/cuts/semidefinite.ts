// Any vector w gives the cut w'Xw ≥ 0.
import { largest, reals } from "../../linalg/arrays.js";
import { diagonalEntries, forEachEntry, triangleOrder } from "../../linalg/triangle.js";
import type { Workspace } from "../../linalg/workspace.js";
import type { ConeCuts, Normal } from "./cuts.js";

/** Each cut is dense in the block's entries. */
const MOST_CUTS = 20;
/** A smaller eigenvalue, beside the largest, is what the iterations have left of a zero. */
const LEAST_EIGENVALUE = 1e-9;

/** ww' for the eigenvectors whose values have this sign, the largest first. */
function eigenvectorCuts(packed: Float64Array, sign: number, space: Workspace): Normal[] {
  const order = triangleOrder(packed.length);
  return space.temporarily(() => {
    const [matrix, vectors, values] = [order * order, order * order, order].map((size) => space.reals(size));
    forEachEntry(order, (i, j, at) => (matrix[i + j * order] = sign * packed[at] * (i === j ? 1 : Math.SQRT1_2)));
    space.kernels.diagonalise(order, matrix, space.reals(2 * order), values, vectors);
    const least = LEAST_EIGENVALUE * largest(values);
    const chosen = [...values.keys()].filter((k) => values[k] > least).sort((a, b) => values[b] - values[a]);
    return chosen.slice(0, MOST_CUTS).map((k) => {
      const [w, cut] = [vectors.subarray(k * order), reals(packed.length)];
      forEachEntry(order, (i, j, at) => (cut[at] = w[i] * w[j] * (i === j ? 1 : Math.SQRT2)));
      return cut;
    });
  });
}

export const SEMIDEFINITE_CUTS: ConeCuts = {
  signs: (size) => diagonalEntries(size).map((entry) => [entry, 1]),
  separate: (x, _alpha, space) => eigenvectorCuts(x, -1, space),
  decompose: (y, _alpha, space) => eigenvectorCuts(y, 1, space),
};
