// A semidefinite block in the eigenvectors Q of its Nesterov-Todd scaling. See cones/spectral.ts.
import { Ints, NO_INTS, Pick, Reals } from "./arrays";
import { spend } from "./checkpoints";
import { diagonalise } from "./eigen";
import { addProduct } from "./product";
import { DENSE_SPEEDUP, multiplySquare, transpose } from "./symmetric";
import { clear, copy } from "./vector";

/** out = L √D */
function writeRoot(order: i32, lower: Reals, pivots: Reals, out: Reals): void {
  clear(order * order, out);
  for (let j = 0; j < order; j++) {
    const root = sqrt(pivots[j]);
    out[j + j * order] = root;
    for (let i = j + 1; i < order; i++) out[i + j * order] = root * lower[i + j * order];
  }
}

/**
 * The G with GUG = V. From the roots U = CC' and V = EE', with Z = E'C and Z'Z = SΛS', it is (EZS) Λ^(-3/2) (EZS)'.
 * `scratch` holds three matrices and three vectors.
 */
export function findScalingMatrix(
  order: i32,
  lowerU: Reals,
  pivotsU: Reals,
  lowerV: Reals,
  pivotsV: Reals,
  scratch: Reals,
  out: Reals,
): void {
  const first = scratch,
    second = first.from(order * order),
    third = second.from(order * order),
    values = third.from(order * order);
  writeRoot(order, lowerU, pivotsU, out);
  transpose(order, out, first);
  writeRoot(order, lowerV, pivotsV, out);
  transpose(order, out, second);
  multiplySquare(order, first, second, third); // Z'
  multiplySquare(order, out, third, first); // EZ
  multiplySquare(order, third, third, second); // Z'Z
  diagonalise(order, second, values.from(order), values, third);
  transpose(order, third, second);
  multiplySquare(order, first, second, third); // EZS
  for (let i = 0; i < order; i++) values[i] = 1 / (abs(values[i]) * sqrt(abs(values[i])));
  clear(order * order, out);
  addProduct(order, order, order, 1, third, order, values, third, order, false, NO_INTS, out, order);
}

/** Matrix i is the sum of value (e_row e_column' + e_column e_row') over its entries from starts[i]. */
@unmanaged
export class SparseMatrices {
  count: i32;
  starts: Ints;
  rows: Ints;
  columns: Ints;
  values: Reals;
}

/**
 * The lower triangle of S_ij = the sum over packed entries k of weights_k (Q'A_iQ)_k (Q'A_jQ)_k.
 * `scratch` holds `order` columns of `count` numbers: one column of all the Q'A_iQ at a time.
 */
export function weighRotatedProducts(
  matrices: SparseMatrices,
  order: i32,
  vectors: Reals,
  weights: Reals,
  scratch: Reals,
  out: Reals,
): void {
  const count = matrices.count,
    starts = matrices.starts,
    rows = matrices.rows,
    columns = matrices.columns,
    values = matrices.values;
  clear(count * count, out);
  for (let l = 0; l < order; l++) {
    const right = vectors.from(l * order);
    for (let k = l; k < order; k++) {
      const left = vectors.from(k * order),
        rotated = scratch.from((k - l) * count);
      const packing = k == l ? 1.0 : Math.SQRT2;
      for (let i = 0, at = 0; i < count; i++) {
        let sum = 0.0;
        for (const end = starts[i + 1]; at < end; at++)
          sum += values[at] * (left[rows[at]] * right[columns[at]] + left[columns[at]] * right[rows[at]]);
        rotated[i] = packing * sum;
      }
    }
    spend(2.0 * DENSE_SPEEDUP * (order - l) * starts[count]);
    addProduct(count, count, order - l, 1, scratch, count, weights, scratch, count, true, NO_INTS, out, count);
    weights = weights.from(order - l);
  }
}

/**
 * The packed Q f(sign Λ) Q' with f(λ) = max(λ, 0) + lift / max(|λ|, √lift). With no lift, that is the projection of
 * sign QΛQ' onto the cone. `scratch` holds two matrices and a vector.
 */
export function composePositivePart(
  order: i32,
  vectors: Reals,
  values: Reals,
  sign: f64,
  lift: f64,
  scratch: Reals,
  out: Reals,
): void {
  const used = scratch.from(order * order),
    weights = used.from(order * order);
  let rank = 0;
  for (let k = 0; k < order; k++) {
    const value = sign * values[k];
    if (lift == 0 && value <= 0) continue;
    copy(order, vectors.from(k * order), used.from(rank * order));
    weights[rank++] = Pick.larger(value, 0) + lift / Pick.larger(abs(value), sqrt(lift));
  }
  clear(order * order, scratch);
  if (rank > 0) addProduct(order, order, rank, 1, used, order, weights, used, order, true, NO_INTS, scratch, order);
  for (let j = 0, at = 0; j < order; j++)
    for (let i = j; i < order; i++) out[at++] = scratch[i + j * order] * (i == j ? 1 : Math.SQRT2);
}

/** Multiplies a packed matrix, entry by entry, by the divided differences of max(λ, 0). */
export function weighByPositiveParts(order: i32, values: Reals, packed: Reals): void {
  for (let j = 0, at = 0; j < order; j++) {
    for (let i = j; i < order; i++, at++) {
      const positive = Pick.larger(values[i], 0) + Pick.larger(values[j], 0);
      packed[at] *= positive > 0 ? positive / (abs(values[i]) + abs(values[j])) : 0;
    }
  }
}
