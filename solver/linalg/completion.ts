// Semidefinite matrices on a chordal pattern: completing one (Grone et al., 1984), and splitting one into a sum over
// the cliques (Agler et al., 1988). Matrices are packed triangles, with entries off the diagonal times sqrt(2).
import { dot, reals } from "./arrays.js";
import type { Clique } from "./clique-tree.js";
import { forEachEntry, triangleIndex, triangleOrder, triangleSize } from "./triangle.js";

/** A pivot below this share of its diagonal entry is what rounding has left of a zero. */
const ZERO_PIVOT = 1e-14;

const packing = (i: number, j: number): number => (i === j ? 1 : Math.SQRT2);

/** The lower triangle, by columns, of the submatrix on some vertices. */
function submatrix(packed: Float64Array, vertices: readonly number[]): Float64Array {
  const [order, size] = [triangleOrder(packed.length), vertices.length];
  const matrix = reals(size * size);
  forEachEntry(size, (i, j) => {
    matrix[i + j * size] = packed[triangleIndex(order, vertices[i], vertices[j])] / packing(i, j);
  });
  return matrix;
}

/** LDL' of the first `count` columns, in place, with `shift` on their diagonal. The rest becomes the Schur complement. */
function eliminate(matrix: Float64Array, size: number, count: number, shift: number): void {
  const diagonal = reals(count).map((_, k) => matrix[k + k * size]);
  for (let k = 0; k < count; k++) {
    const pivot = matrix[k + k * size] + shift;
    for (let j = k + 1; j < size; j++) {
      const multiplier = pivot > ZERO_PIVOT * Math.abs(diagonal[k]) ? matrix[j + k * size] / pivot : 0;
      for (let i = j; i < size && multiplier !== 0; i++) matrix[i + j * size] -= multiplier * matrix[i + k * size];
      matrix[j + k * size] = multiplier;
    }
  }
}

/**
 * Fills the entries outside the cliques so that X + shift I has the largest determinant. From the root down, for own
 * vertices N, shared ones S and the others R so far: X_NR = X_NS inverse(X_SS + shift I) X_SR.
 */
export function completeMatrix(
  packed: Float64Array,
  cliques: readonly Clique[],
  shift: number,
  checkpoint: () => void,
): void {
  const order = triangleOrder(packed.length);
  const done: number[] = [];
  for (const { vertices, ownCount } of cliques.toReversed()) {
    checkpoint();
    const [own, shared] = [vertices.slice(0, ownCount), vertices.slice(ownCount)];
    const [size, count] = [vertices.length, shared.length];
    const factor = submatrix(packed, [...shared, ...own]);
    eliminate(factor, size, count, shift);
    const weights = own.map((_, n) => {
      const row = reals(count);
      for (let k = count - 1; k >= 0; k--) {
        row[k] = factor[count + n + k * size];
        for (let i = k + 1; i < count; i++) row[k] -= row[i] * factor[i + k * size];
      }
      return row;
    });
    const isShared = new Set(shared);
    const column = reals(count);
    for (const other of done.filter((vertex) => !isShared.has(vertex))) {
      for (let k = 0; k < count; k++) column[k] = packed[triangleIndex(order, shared[k], other)];
      for (let n = 0; n < ownCount; n++) packed[triangleIndex(order, own[n], other)] = dot(weights[n], column);
    }
    for (const vertex of own) done.push(vertex);
  }
}

/** Packed matrices, one on each clique, that sum to the given one and are semidefinite if it is. It is overwritten. */
export function splitMatrix(packed: Float64Array, cliques: readonly Clique[]): Float64Array[] {
  const order = triangleOrder(packed.length);
  return cliques.map(({ vertices, ownCount }) => {
    const size = vertices.length;
    const rest = submatrix(packed, vertices);
    eliminate(rest, size, ownCount, 0);
    const part = reals(triangleSize(size));
    forEachEntry(size, (i, j, at) => {
      const entry = triangleIndex(order, vertices[i], vertices[j]);
      const left = j < ownCount ? 0 : rest[i + j * size] * packing(i, j);
      part[at] = packed[entry] - left;
      packed[entry] = left;
    });
    return part;
  });
}
