// How far a matrix is from semidefinite. Nothing here is shared with the kernels whose work it checks.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { reals } from "../linalg/arrays.js";
import { triangleIndex, triangleOrder, triangleSize } from "./cones.js";

/** Above this order, bounding the least eigenvalue by a few factorisations is much cheaper than finding it. */
const LARGEST_DECOMPOSED = 12;

/** Four entries of a Cholesky factor by rows at once: those of rows i to i + 3 in column j. */
function solveFourRows(lower: Float64Array, i: number, j: number): void {
  const own = triangleSize(j);
  const a = triangleSize(i);
  const b = a + i + 1;
  const c = b + i + 2;
  const d = c + i + 3;
  let [sumA, sumB, sumC, sumD] = [lower[a + j], lower[b + j], lower[c + j], lower[d + j]];
  for (let k = 0; k < j; k++) {
    const known = lower[own + k];
    sumA -= lower[a + k] * known;
    sumB -= lower[b + k] * known;
    sumC -= lower[c + k] * known;
    sumD -= lower[d + k] * known;
  }
  lower[a + j] = sumA / lower[own + j];
  lower[b + j] = sumB / lower[own + j];
  lower[c + j] = sumC / lower[own + j];
  lower[d + j] = sumD / lower[own + j];
}

function isDefinite(order: number, packed: Float64Array, shift: number, checkpoint: () => void): boolean {
  const lower = reals(packed.length);
  for (let j = 0, at = 0; j < order; j++) {
    for (let i = j; i < order; i++, at++) lower[triangleSize(i) + j] = i === j ? packed[at] + shift : packed[at] * Math.SQRT1_2;
  }
  for (let top = 0; top < order; top += 4) {
    if (top % 64 === 60) checkpoint();
    const whole = top + 4 <= order;
    if (whole) for (let j = 0; j < top; j++) solveFourRows(lower, top, j);
    for (let i = top; i < Math.min(top + 4, order); i++) {
      const row = triangleSize(i);
      for (let j = whole ? top : 0; j <= i; j++) {
        const own = triangleSize(j);
        let sum = lower[row + j];
        for (let k = 0; k < j; k++) sum -= lower[row + k] * lower[own + k];
        if (j === i && !(sum > 0)) return false;
        lower[row + j] = j === i ? Math.sqrt(sum) : sum / lower[own + j];
      }
    }
  }
  return true;
}

/** An upper bound on minus the least eigenvalue, which need not be sharper than `resolution`. */
export function semidefiniteViolation(packed: Float64Array, resolution: number, checkpoint: () => void): number {
  const order = triangleOrder(packed.length);
  if (isDefinite(order, packed, order > LARGEST_DECOMPOSED ? resolution : 0, checkpoint)) {
    return order > LARGEST_DECOMPOSED ? resolution : 0;
  }
  if (order <= LARGEST_DECOMPOSED) {
    const matrix = new Matrix(order, order);
    for (let j = 0; j < order; j++) {
      for (let i = 0; i < order; i++) matrix.set(i, j, packed[triangleIndex(order, i, j)] * (i === j ? 1 : Math.SQRT1_2));
    }
    return -Math.min(...new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues);
  }
  const norm = Math.sqrt(packed.reduce((sum, entry) => sum + entry * entry, 0));
  for (let shift = 9 * resolution; shift > 0 && shift < norm; shift *= 10) {
    if (isDefinite(order, packed, shift, checkpoint)) return shift;
  }
  return norm;
}
